"""Tidy tables of deviations, and the closing summary."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import xarray as xr

from usage_term.database.grouping.naming import label_names
from usage_term.results.deviations import UNEMPLOYED, compare, total, widest_year
from usage_term.results.sizes import large_enough

CHECKS = ("max_residual", "iterations", "walras_gap")
_BREAKDOWNS = ((), ("industry",), ("occupation",), ("region",), ("occupation", "region"), ("industry", "region"))
# Tables with two dimensions get long, so they hold the main variables only.
_MAIN = ("employment", "output", "wage", "labor_supply", "non_employment_rate")


def deviation_tables(dataset: xr.Dataset) -> dict[str, pd.DataFrame]:
    """One table for each breakdown, with a row for each variable, year and label. Every result is in at least one."""
    return {name: make() for name, make in table_makers(dataset).items()}


def table_makers(dataset: xr.Dataset) -> dict[str, Callable[[], pd.DataFrame]]:
    names: dict[tuple[str, ...], list[str]] = {by: [] for by in _BREAKDOWNS}
    for name in dataset.data_vars:
        array = dataset.variables[name]
        if "case" in array.dims and name not in CHECKS and not array.attrs.get("internal"):
            for by in _breakdowns(str(name), tuple(str(dim) for dim in array.dims if dim not in ("case", "year"))):
                names.setdefault(by, []).append(str(name))
    return {"_".join(("by", *by)) if by else "national": partial(_table, dataset, by, names[by]) for by in names}


def _breakdowns(name: str, dims: tuple[str, ...]) -> list[tuple[str, ...]]:
    """A variable with other dimensions than the usual three is given by those, since a total over them may mislead."""
    if others := tuple(dim for dim in dims if (dim,) not in _BREAKDOWNS):
        return list(dict.fromkeys([others, dims if len(dims) == 2 else others]))
    return [by for by in _BREAKDOWNS if set(by) <= set(dims) and (len(by) < 2 or name in _MAIN)]


def _table(dataset: xr.Dataset, by: tuple[str, ...], names: list[str]) -> pd.DataFrame:
    levels = {name: total(dataset, name, by) for name in names}
    if by in _BREAKDOWNS and "industry" not in by and "activity" in dataset:
        levels |= {name: total(dataset, name, by) for name in UNEMPLOYED}
    index = pd.MultiIndex.from_product(
        [list(levels), *(dataset[dim].values for dim in ("year", *by))], names=["variable", "year", *by]
    )
    baseline, policy = np.concatenate([array.values.reshape(2, -1) for array in levels.values()], axis=1)
    columns = {
        "units": np.repeat([array.attrs["units"] for array in levels.values()], len(index) // len(levels)),
        "baseline": baseline,
        "policy": policy,
        "difference": policy - baseline,
        "percent": np.concatenate([compare(array).values.ravel() for array in levels.values()]),
    }
    return pd.DataFrame(columns, index=index).reset_index()


def summary(dataset: xr.Dataset, named: bool = True) -> pd.DataFrame:
    """Each headline variable's largest deviation and its last, then the hardest and least hit; in percent.

    Groups that are `large_enough` are ranked by their average over the years, since a shock may be over by the last.
    """
    headlines = {
        "Employment": "employment",
        "Real wage": "wage",
        "Real GDP": "real_gdp",
        **({"Real GDP, chained": "chained_gdp"} if "chained_gdp" in dataset else {}),
        "Real consumption": "real_consumption",
        "Real investment": "real_investment",
        "Exports": "export_volume",
        "Imports": "import_volume",
    }
    paths = {label: compare(total(dataset, name)) for label, name in headlines.items()}
    for dim in ("region", "occupation", "industry"):
        jobs = compare(total(dataset, "employment", dim))
        jobs = jobs.isel({dim: large_enough(dataset, "employment", dim).values})
        mean = jobs.values.mean(0)
        if mean.size > 1 and np.ptp(mean) > 1e-6:
            for rank, position in (("worst", mean.argmin()), ("best", mean.argmax())):
                label = jobs[dim].values[position]
                paths[f"Jobs, {rank} {dim}: {label_names(dataset, dim)[label] if named else label}"] = jobs.isel(
                    {dim: position}
                )
    rows = {}
    for label, path in paths.items():
        by_year = pd.Series(path.values, path.year.values)
        peak = widest_year(by_year)
        rows[label] = (by_year[peak], peak, by_year.iloc[-1])
    return pd.DataFrame.from_dict(rows, orient="index", columns=["largest", "year", "last"])
