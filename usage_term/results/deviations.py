"""Adding up results, and comparing the policy run with the baseline."""

from collections.abc import Mapping, Sequence, Set

import numpy as np
import pandas as pd
import xarray as xr

from usage_term.arrays import ratio
from usage_term.database.grouping.lookup import LabelLookup
from usage_term.database.grouping.naming import STATUS_NAMES, label_names
from usage_term.errors import InputError, find_label, label_key

MEASURES = ("percent", "difference")
# Results of the first release do not mark these with is_balance.
_UNMARKED_BALANCES = ("trade_balance", "trade_balance_share", "foreign_liabilities", "foreign_financing", "walras_gap")
_CANCELLED = 1e-8  # Of the sum of its parts' sizes. The solver cannot tell a smaller total from zero.
_NEVER_COMBINED = ("run", "case", "year")
# Results that are one status of `activity`
UNEMPLOYED = {"short_run_unemployed": "S", "long_run_unemployed": "L"}
Choice = str | int | Sequence[str] | Sequence[int]


def variable_of(dataset: xr.Dataset, variable: str) -> xr.DataArray:
    """A stored result, or one of `UNEMPLOYED`."""
    if not isinstance(variable, str):
        raise InputError(f'results: name one variable, such as "employment", not {variable!r}.')
    if variable not in dataset.data_vars or "case" not in dataset.variables[variable].dims:
        names = [str(name) for name in dataset.data_vars if "case" in dataset.variables[name].dims]
        names += [name for name in UNEMPLOYED if "activity" in names and name not in names]
        variable = names[find_label(variable, names, "variable", "results")]
    if variable in dataset.data_vars:
        return dataset[variable]
    people = dataset.activity.sel(status=UNEMPLOYED[variable], drop=True)
    return people.rename(variable).assign_attrs(long_name=STATUS_NAMES[UNEMPLOYED[variable]])


def positions_of(
    dataset: xr.Dataset, dim: str, choice: Choice, place: str, lookup: LabelLookup | None = None
) -> list[int]:
    """Where the chosen labels are. A label can also be given by its code, or by the name that reports show."""
    labels, words = [str(label) for label in dataset[dim].values], _words(choice)
    if not set(words) <= set(labels):
        named = {label_key(name): label for label, name in label_names(dataset, dim).items()}
        named |= {label_key(label): "" for label in labels}
        words = [named.get(label_key(word)) or word for word in words]
    if not (found := (lookup or LabelLookup(dataset)).find(dim, words, labels, place)):
        raise InputError(f"{place}: the list for {dim} is empty. Leave {dim} out to take every label.")
    return found


def total(dataset: xr.Dataset, variable: str, by: str | Sequence[str] = (), **selection: Choice) -> xr.DataArray:
    """Levels in both cases, for the selected labels, combined over every dimension but `by` and the year.

    Quantities are summed. Prices and wages are averaged with the baseline's weights, so that a change in the mix is
    no change in price. Rates are averaged with each case's own weights. A price or rate of nothing is NaN.
    """
    array = variable_of(dataset, variable)
    dims = [str(dim) for dim in array.dims]
    by = list(dict.fromkeys(dims[find_label(dim, dims, "dimension", str(array.name))] for dim in _words(by or ())))
    positions: dict[str, int | list[int]] = {}
    lookup = LabelLookup(dataset)
    for dim, choice in selection.items():
        dim = dims[find_label(dim, dims, "dimension", str(array.name))]
        one = np.ndim(choice) == 0 and not isinstance(choice, Set)
        found = positions_of(dataset, dim, choice, str(array.name), lookup)
        positions[dim] = found[0] if one and len(found) == 1 and dim not in by else found
    lookup.log_notes()
    chosen = array.isel(positions) if positions else array
    kept = [*(dim for dim in _NEVER_COMBINED if dim in chosen.dims and dim not in by), *by]
    values = combined(dataset, array, kept, positions)
    coords = {name: each for name, each in chosen.coords.variables.items() if set(each.dims) <= set(kept)}
    indexes = {dim: index for dim, index in chosen.xindexes.items() if dim in coords}
    return xr.DataArray(values, xr.Coordinates(coords, indexes), kept, array.name, dict(array.attrs))


def combined(
    dataset: xr.Dataset, array: xr.DataArray, kept: Sequence[str], positions: Mapping[str, int | list[int]] = {}
) -> np.ndarray:
    """The numbers of `total`, by the dimensions `kept`. It is in NumPy because a report needs hundreds of them."""
    kind, _, weight_name = array.attrs.get("combine", "sum").partition(":")
    chosen = array.variable.isel(positions) if positions else array.variable
    values, over = chosen.values, tuple(axis for axis, dim in enumerate(chosen.dims) if dim not in kept)
    if kind == "sum" and "status" in array.dims:  # Some statuses have no meaning for some variables.
        result = np.where(np.isnan(values).all(over), np.nan, np.nansum(values, over))
    elif kind == "sum":
        result = values.sum(over)
        if (values < 0).any():  # Moves between regions cancel, and what rounding leaves must get no percentage.
            result = np.where(np.abs(result) < _CANCELLED * np.abs(values).sum(over), 0.0, result)
    elif kind == "average":
        result = ratio(np.nansum(values, over), (~np.isnan(values)).sum(over), np.nan)
    else:
        weight = dataset.variables[weight_name]
        if others := [dim for dim in weight.dims if dim not in array.dims]:
            weight = weight.sum(others, skipna=False)
        first_case = {"case": 0} if kind == "index" else {}
        weight = weight.isel({**positions, **first_case}, missing_dims="ignore")
        weights = weight.set_dims(dict(chosen.sizes)).values
        weights = np.where(np.isnan(values) | np.isnan(weights), 0.0, weights)
        whole = weights.sum(over)
        result = np.nansum(values * weights, over) / np.where(whole > 0, whole, np.nan)
    left = [dim for dim in chosen.dims if dim in kept]
    return np.asarray(result).transpose([left.index(dim) for dim in kept])


def _words(choice: Choice) -> list[str]:
    """One label or several, which may be the results' own coordinates."""
    return list(map(str, np.asarray(sorted(choice, key=str) if isinstance(choice, Set) else choice).ravel()))


def is_balance(array: xr.DataArray) -> bool:
    return bool(array.attrs.get("is_balance", array.name in _UNMARKED_BALANCES))


def compare(levels: xr.DataArray, measure: str = "percent") -> xr.DataArray:
    """Policy against baseline. A percentage of nothing, or of a balance that can change sign, is NaN."""
    measure = MEASURES[find_label(measure, MEASURES, "measure", "deviation")]
    if "case" not in levels.dims:
        raise InputError("deviation: it compares the two cases, so it cannot select one. Use total for levels.")
    cases = levels.indexes["case"]
    baseline = levels.isel(case=cases.get_loc("baseline"), drop=True)
    policy = levels.variable.isel(case=cases.get_loc("policy"))
    change, units = policy.values - baseline.values, levels.attrs.get("units", "")
    if measure == "percent":
        change, units = 100 * ratio(change, baseline.values * (not is_balance(levels)), np.nan), "% from baseline"
    compared = baseline.copy(deep=False, data=change)
    compared.attrs = {"units": units, "long_name": levels.attrs.get("long_name", "")}
    return compared


def widest_year(path: pd.Series) -> int:
    """The first of the years that only the solver's rounding tells apart, as it does under a static closure."""
    size = path.abs().fillna(0)
    return int((size >= (1 - 1e-6) * size.max() - 1e-6).idxmax())
