"""What, besides their shocks, makes runs differ."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import xarray as xr

from usage_term.errors import short_list
from usage_term.results.results import Results
from usage_term.simulation.scenario import Scenario

SAME_WITHIN = 1e-5  # Relative. Two solvers agree on one baseline more closely than this.
_BASELINE_LEVELS = ("real_gdp", "employment", "output", "wage", "price", "workforce")
_NOT_SETTINGS = ("format_version", "title", "horizon", "shock", "project", "disaster")


def comparison_warnings(runs: Mapping[str, Results]) -> list[str]:
    """Each run is held against the first. The runs' own warnings follow."""
    (first_name, first), *others = runs.items()
    warnings = []
    for name, other in others:
        keys = short_list(_differing_settings(first.dataset, other.dataset), 6)
        if cause := _baseline_difference(first.dataset, other.dataset):
            warnings.append(
                f'The baselines of "{first_name}" and "{name}" differ: {cause}. '
                + (f"Their scenarios differ in {keys}. " if keys else "")
                + "Each run is measured from its own baseline, so the gap between them is not due to the shocks alone."
            )
        elif keys:
            warnings.append(
                f'"{first_name}" and "{name}" have the same baseline but differ in {keys}, '
                "so the gap between them is not due to the shocks alone."
            )
    for name, results in runs.items():
        if not results.dataset.attrs.get("complete", 1):
            warnings.append(f"{name}: the run is incomplete, and was solved only to {int(results.dataset.year[-1])}.")
        warnings += [f"{name}: {warning}" for warning in results.warnings]
    return warnings


def baselines_differ(runs: Mapping[str, Results]) -> bool:
    first, *others = runs.values()
    return any(_baseline_difference(first.dataset, other.dataset) for other in others)


def _baseline_difference(first: xr.Dataset, other: xr.Dataset) -> str:
    """Judged by the numbers, since a database or a forecast table can change under one name."""
    if first.year[0] != other.year[0]:
        return (
            f"they start in {int(first.year[0])} and {int(other.year[0])}, and count money in different years' prices"
        )
    for dim in ("industry", "region", "occupation"):
        if set(first[dim].values) != set(other[dim].values):
            return f"their {dim} labels differ, and a label that both have may not cover the same things"
    gaps = {}
    for name in _BASELINE_LEVELS:
        if name in first and name in other:
            ours, theirs = xr.align(first[name].sel(case="baseline"), other[name].sel(case="baseline"))
            size = (abs(ours) + abs(theirs)) / 2
            gaps[name] = float((abs(ours - theirs) / size.where(size > 1e-6 * size.max())).max())
    widest = max(gaps, key=lambda name: gaps[name])
    if gaps[widest] > SAME_WITHIN:
        return f"the widest gap in any year and cell is {100 * gaps[widest]:.2g}%, in {widest}"
    if first.attrs.get("database_checksum") != other.attrs.get("database_checksum"):
        return "their databases are not the same"
    return ""


def _differing_settings(first: xr.Dataset, other: xr.Dataset) -> list[str]:
    """The scenario keys with different values. A key that an older release did not store has today's default."""
    defaults = dict(_flat(json.loads(Scenario().model_dump_json(exclude_none=True))))
    ours, theirs = (defaults | dict(_flat(json.loads(each.attrs["scenario"]))) for each in (first, other))
    keys = [key for key in ours | theirs if ours.get(key) != theirs.get(key)]
    if first.attrs.get("database_checksum") == other.attrs.get("database_checksum"):
        keys = [key for key in keys if not key.startswith("database.")]  # One database can go by several names.
    return [key for key in keys if key.partition(".")[0] not in _NOT_SETTINGS]


def _flat(scenario: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, section in scenario.items():
        if isinstance(section, dict):
            yield from ((f"{name}.{key}", value) for key, value in section.items())
        else:
            yield name, section
