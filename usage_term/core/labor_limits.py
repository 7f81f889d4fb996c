"""Warnings for the runs that meet a limit of the labor market's equations."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from labor_module import Assumptions, LayoffCurve
from labor_module.declarations import CAP_ADVICE
from labor_module.observed import Targets
from usage_term.arrays import Array, ratio
from usage_term.database.grouping.naming import name_in_sentence
from usage_term.rounding import whole

SMALLEST_LOSS = 1e-4  # Of a region's jobs. An industry that loses fewer gets no warning.
LASTING_EFFECT = 0.003  # Of the nation's jobs, from the third year on.
SLOW_WAGES = 0.25  # The fitted wage_speed is below this, and the paper's preset is well above.
LARGEST_MISS = 0.05  # Of the unemployed, between the base year's groups and the database's.


def labor_warnings(dataset: xr.Dataset, assumptions: Assumptions) -> list[str]:
    scenario = json.loads(dataset.attrs["scenario"])
    return [
        *(_fixed_wages_exceeded(dataset, scenario) if assumptions.capped_hiring else _over_hiring(dataset)),
        *(() if assumptions.displacement else _losses_without_dismissals(dataset, scenario)),
        *_national_rate(dataset, assumptions),
        *_missed_targets(dataset, assumptions),
        *_lasting_national_effect(dataset, scenario, assumptions),
    ]


def _peak(dataset: xr.Dataset, values: Array) -> str:
    year, occupation, region = np.unravel_index(values.argmax(), values.shape)
    market = f"{_name(dataset, 'occupation', occupation)} in {_name(dataset, 'region', region)}"
    return f"{market} in {dataset.year.values[year]}"


def _name(dataset: xr.Dataset, dim: str, position: int | np.integer) -> str:
    return name_in_sentence(dataset, dim, dataset[dim].values[position])


def _over_hiring(dataset: xr.Dataset) -> Iterator[str]:
    by_case = np.where(dataset.workforce.values > 0, dataset.acceptance.values, 0.0)
    for case, acceptance in zip(dataset.case.values, by_case, strict=True):
        if acceptance.max() > 1 + 1e-9:
            yield (
                f"In the {case} run, {(acceptance > 1 + 1e-9).any(0).sum()} of {acceptance[0].size} labor markets "
                f"at times hire more people than applied, so jobs there grow too easily and unemployment is too low. "
                f"Acceptance, or hires per applicant, peaks at {acceptance.max():.3f} for "
                f"{_peak(dataset, acceptance)}. {CAP_ADVICE}."
            )


def _fixed_wages_exceeded(dataset: xr.Dataset, scenario: dict[str, Any]) -> Iterator[str]:
    names = {*np.atleast_1d(scenario["closure"]["name"]), *(swap["fix"]["variable"] for swap in scenario["swap"])}
    baseline, policy = dataset.wage_premium.values
    extra = np.expm1(policy - baseline)
    if names & {"fixed_real_wages", "short_run", "wage"} and extra.max() > 1e-6:
        yield (
            f"The closure fixes real wages, but {(extra > 1e-6).any(0).sum()} of {extra[0].size} labor markets at "
            "times run out of applicants, and there employers pay more until the jobs can be filled. That premium "
            f"peaks at {extra.max():.2%} for {_peak(dataset, extra)}. Jobs there grow less than at a fixed wage. "
            'See wage_premium, or set hiring = "uncapped" under [labor] to hold wages whatever the supply.'
        )


def _losses_without_dismissals(dataset: xr.Dataset, scenario: dict[str, Any]) -> Iterator[str]:
    """The largest loss of jobs that is too fast for attrition, if the region's dismissals hardly answer it.

    Only where the scenario singles out a place, as a plant's closing does. Other runs have it among their caveats.
    """
    entries = [entry for kind in ("shock", "project", "disaster") for entry in scenario.get(kind, ())]
    names_a_place = any("region" in each for entry in entries for each in (entry, *entry.get("rows", ())))
    if dataset.sizes["year"] < 2 or not names_a_place:
        return
    baseline, policy = dataset.employment.values.sum(2)  # [year, industry, region]
    lost = policy[:-1] * ratio(baseline[1:], baseline[:-1]) - policy[1:]
    extra = np.diff(dataset.dismissal_rate.values, axis=0)[0] * dataset.incumbents.values[1]
    dismissed = extra.sum(1)[1:, None]
    fast = policy[1:] < (1 - LayoffCurve.attrition) * policy[:-1]
    missed = lost * (fast & (dismissed < lost / 4) & (lost > SMALLEST_LOSS * policy[:-1].sum(1, keepdims=True)))
    if missed.max() > 0:
        year, industry, region = np.unravel_index(missed.argmax(), missed.shape)
        more = dismissed[year, 0, region]
        yield (
            "This run understates the harm to workers who lose their jobs, since it dismisses people only when a "
            f"whole occupation shrinks fast. In {dataset.year.values[year + 1]}, "
            f"{_name(dataset, 'industry', industry)} "
            f"in {_name(dataset, 'region', region)} loses {whole(missed.max())} jobs, yet the region has "
            f"{f'only {whole(more)}' if more >= 1 else 'no'} more dismissals. With "
            'displacement = "industry" under [labor], as in preset = "estimated", each industry dismisses its own.'
        )


def _lasting_national_effect(dataset: xr.Dataset, scenario: dict[str, Any], assumptions: Assumptions) -> Iterator[str]:
    wages_follow_the_rule = set(np.atleast_1d(scenario["closure"]["name"])) <= {"paper", "fixed_trade_balance"}
    baseline, policy = dataset.activity.values[:, 3:, :, 0].sum((2, 3))
    is_lasting = np.abs(policy / baseline - 1).max(initial=0) > LASTING_EFFECT
    if (
        scenario["preset"] == "estimated"
        and assumptions.wage_speed < SLOW_WAGES
        and wages_follow_the_rule
        and is_lasting
    ):
        yield (
            f"The lasting change in national jobs, GDP and welfare rests on slow wages (wage_speed = "
            f"{assumptions.wage_speed:g}). The preset's speed was fitted to differences between states, is imprecise, "
            "and leaves out monetary policy. With wage_speed = 0.5 under [labor] a national effect on jobs "
            "can be half as large, so try that before quoting it."
        )


def _national_rate(dataset: xr.Dataset, assumptions: Assumptions) -> Iterator[str]:
    if assumptions.non_employment_rate is None:
        return
    if assumptions.unemployment is None:
        yield (
            "non_employment_rate gives every region about the same rate, and counts those who are not looking for "
            'work. With unemployment = "observed" under [labor], as in preset = "estimated", each has its own '
            "unemployment rate."
        )
    else:
        rate = dataset.unemployed.values[0, 0].sum() / dataset.labor_force.values[0, 0].sum()
        yield (
            f"non_employment_rate = {assumptions.non_employment_rate:g} counts those who want a job but are not "
            f"looking. The base year's unemployment rate is {rate:.2%}, and they make up the rest. To set the "
            "unemployment rate itself, give unemployment_rate instead."
        )


def _missed_targets(dataset: xr.Dataset, assumptions: Assumptions) -> Iterator[str]:
    if assumptions.unemployment is None:
        return
    jobs = dataset.activity.values[0, 0, :, 0]
    targets = Targets.of(assumptions.unemployment, jobs, assumptions.non_employment_rate)
    for name, target in (
        ("long_term_unemployed", targets.long_term),
        ("inexperienced_unemployed", targets.inexperienced),
        ("discouraged", targets.discouraged),
    ):
        found, wanted = dataset[name].values[0, 0], target * jobs
        if np.abs(found - wanted).sum() > LARGEST_MISS * (targets.unemployed * jobs).sum():
            yield (
                f"The base year has the unemployment rates that it was given, but cannot match {name} in every market "
                f"with these [labor] values: it has {whole(found.sum())} in all where the data imply "
                f"{whole(wanted.sum())}. Quote changes in it, not its level, or go back to the preset's values."
            )
