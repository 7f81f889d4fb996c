"""Which groups are large enough for a percentage to mean something."""

from collections.abc import Sequence

import xarray as xr

from usage_term.results.deviations import Choice, total

_FEWEST_PEOPLE = 500
_SHARE_IN_A_SMALL_ECONOMY = 0.001


def _national_jobs(dataset: xr.Dataset) -> float:
    return float(dataset.employment.values[0, 0].sum())


def fewest_people(dataset: xr.Dataset) -> float:
    return float(f"{min(_FEWEST_PEOPLE, _SHARE_IN_A_SMALL_ECONOMY * _national_jobs(dataset)):.2g}")


def large_enough(dataset: xr.Dataset, variable: str, by: str | Sequence[str] = (), **selection: Choice) -> xr.DataArray:
    """Over `by`: whether the baseline has `fewest_people` in every year or, for money, as large a share of the nation.

    A price or a rate is as large as its weight.
    """
    basis = dataset[dataset[variable].attrs.get("combine", "sum").partition(":")[2] or variable]
    chosen = {dim: choice for dim, choice in selection.items() if dim != "year"}
    size = abs(total(dataset, str(basis.name), by, **chosen).sel(case="baseline", drop=True))
    floor: float | xr.DataArray = fewest_people(dataset)
    if basis.attrs.get("units") != "persons":
        floor = abs(total(dataset, str(basis.name)).sel(case="baseline", drop=True)) * floor / _national_jobs(dataset)
    return ((size >= floor) & (size > 0)).all("year")


def rule(dataset: xr.Dataset) -> str:
    return f"under {fewest_people(dataset):,g} people in the baseline, or as small a share of the nation"
