"""The jobs that projects add, beside what an input-output model gives."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from usage_term.arrays import ratio
from usage_term.database.grouping.naming import label_names, name_in_sentence
from usage_term.database.methods.input_output import origin_shares, system_of
from usage_term.errors import SolveError
from usage_term.simulation.experiment import Experiment
from usage_term.simulation.projects import LEEWAY
from usage_term.solver.graph import Values

MOST_ACCOUNTS = 5_000  # The input-output matrix is dense.
OWN_SUPPLIERS = 0.1  # Per direct job, above which it matters that the rest of a plant's industry is held still.
FORMATS = {"Direct": "+z,.0f", "Other": "+z,.0f", "Multiplier": "z.2f", "Input-output multiplier": "z.2f"}
EXPLANATION = (
    "Direct jobs are in the projects' own industries and regions. Other jobs are all the rest, building included, and "
    "net of those displaced. A multiplier is all jobs per direct job. The input-output model (type II) has fixed "
    "prices and wages, and displaces nobody."
)

KEPT_FOR_PROJECTS = ("project_purchases",)


def project_results(
    experiment: Experiment, dataset: xr.Dataset, policy: Sequence[Values]
) -> tuple[dict[str, Any], list[str]]:
    """Variables to add to the results, and warnings. `policy` has each year's values of KEPT_FOR_PROJECTS."""
    if not experiment.scenario.project or "direct_jobs" not in dataset:
        return {}, []
    own = np.isin(np.arange(dataset.sizes["region"]), [plant.cell[1] for plant in experiment.projects])
    variables, warnings = _input_output(experiment, dataset, policy)
    variables["has_project"] = ("region", own * 1.0, {"units": "1", "long_name": "1 for a region with a project"})
    return variables, [*_shortfalls(experiment, dataset), *warnings]


def _input_output(
    experiment: Experiment, dataset: xr.Dataset, policy: Sequence[Values]
) -> tuple[dict[str, Any], list[str]]:
    database, warnings = experiment.database, []
    unknown = "The projects have no input-output multiplier beside them, since"
    if (database.sizes["industry"] + 3) * database.sizes["region"] > MOST_ACCOUNTS:
        return {}, [
            f"{unknown} (industries + 3) x regions is above {MOST_ACCOUNTS:,}. For one, use a coarser aggregation."
        ]
    baseline = dataset.sel(case="baseline")
    per_dollar = ratio(baseline.employment.sum("occupation").values, baseline.output.values)
    # The same direct jobs in both models, where the industry has jobs.
    direct = np.where(per_dollar > 0, ratio(dataset.direct_jobs.values[1], per_dollar), dataset.direct_output.values[1])
    bought = np.array([year["project_purchases"] for year in policy]) * database.investment_use.values[0]
    demand = direct + np.einsum("gor,ygr->ygo", origin_shares(database), bought)
    system = system_of(database)
    columns = np.zeros((len(system.totals), 2 * len(demand)))
    columns[: system.producers] = np.concatenate([demand, direct]).reshape(columns.shape[1], -1).T
    try:
        response = system.respond("type_2", columns)[: system.producers].T
    except SolveError:
        return {}, [f"{unknown} that model has no finite answer for this database. The other results stand."]
    output, from_operating = response.reshape(2, *demand.shape)
    jobs = (output * per_dollar).sum(1)
    for plant in {plant.cell: plant for plant in experiment.projects if plant.size}.values():
        at = (slice(None), *plant.cell)
        if direct[at].any() and (extra := from_operating[at].sum() / direct[at].sum() - 1) > OWN_SUPPLIERS:
            industry = name_in_sentence(database, "industry", database.industry.values[plant.cell[0]])
            warnings.append(
                f"{plant.place}: the rest of {industry} in its region is held still, "
                f"which leaves out about {extra:.2f} suppliers' jobs per direct job. Name a narrower industry."
            )
    attributes = {
        "units": "persons",
        "long_name": "All jobs that projects add in an input-output model (type II)",
        "combine": "sum",
        "is_balance": 1,
    }
    return {"input_output_jobs": (("case", "year", "region"), np.stack([0 * jobs, jobs]), attributes)}, warnings


def _shortfalls(experiment: Experiment, dataset: xr.Dataset) -> list[str]:
    """An industry may shrink for other reasons until it is smaller than the plant that is to close."""
    warnings = []
    for plant in {plant.cell: plant for plant in experiment.projects if plant.size < 0}.values():
        here = [each for each in experiment.projects if each.cell == plant.cell]
        if len({bool(each.given.jobs) for each in here if each.size}) > 1:
            continue
        found = dataset["direct_jobs" if plant.given.jobs else "direct_output"].values[1, :, *plant.cell]
        for year, closed in zip(experiment.years, found, strict=False):
            if (asked := sum(each.share(year) * each.size for each in here)) < min(LEEWAY * closed, 0) - 1e-6:
                warnings.append(
                    f"{plant.place}: in {year} the industry there has only {-closed:,.0f} of the {-asked:,.0f} "
                    f"{'jobs' if plant.given.jobs else 'million in sales'} to close, so all of it closes. "
                    "The results are those of the smaller closing. Check the size, or name a wider industry."
                )
                break
    return warnings


def project_table(dataset: xr.Dataset) -> pd.DataFrame:
    """By year: the projects' own regions, the others together, and the nation."""
    policy = dataset.sel(case="policy", drop=True).isel(year=slice(1, None))
    jobs = xr.Dataset({"Direct": policy.direct_jobs.sum("industry"), "Other": policy.other_jobs.sum("industry")})
    jobs["Input-output"] = policy.get("input_output_jobs", np.nan * jobs.Direct)
    own, names = dataset.has_project.values > 0, label_names(dataset, "region")
    parts = [(names[region], jobs.sel(region=region, drop=True)) for region in jobs.region.values[own]]
    if not own.all():
        parts.append(("Other regions", jobs.isel(region=~own).sum("region", skipna=False)))
    if len(parts) > 1:
        parts.append(("All regions", jobs.sum("region", skipna=False)))
    table = pd.concat([part.to_dataframe() for _, part in parts], keys=[name for name, _ in parts], names=["Region"])
    direct = table.Direct.where(table.Direct.abs() > 1e-3)
    table["Multiplier"] = (table.Direct + table.Other) / direct
    table["Input-output multiplier"] = table.pop("Input-output") / direct
    return table.rename(index=str, level="year").rename_axis(["Region", "Year"])
