"""Where a present value of welfare nets years of gain against years of loss."""

import numpy as np
import xarray as xr

from usage_term.database.grouping.naming import names_in_sentence
from usage_term.results.deviations import compare, total
from usage_term.results.memo.policy import listed
from usage_term.rounding import money

_NOTABLE = 0.01  # The smaller side, over the larger
_NOISE = 1e-8  # Of GDP


def opposite_years_in_words(dataset: xr.Dataset) -> list[str]:
    """A sentence on the nation's present value, if its years differ in sign."""
    if "equivalent_variation_pv" not in dataset or not _has_both_signs(by_year := _discounted(dataset), dataset):
        return []
    gains, losses = (
        f"{money(float(side.sum()), dataset.equivalent_variation_pv.units)} in {_spans(side.year.values)}"
        for side in (by_year[by_year > 0], by_year[by_year < 0])
    )
    return [
        f"The present value of equivalent variation nets gains of {gains} against losses of {losses}, "
        "so it depends much on the horizon and the discount rate."
    ]


def regions_with_opposite_years(dataset: xr.Dataset) -> list[str]:
    mixed = _has_both_signs(_discounted(dataset, "region"), dataset)
    if dataset.sizes["region"] == 1 or not mixed.any():
        return []
    regions = listed(names_in_sentence(dataset, "region", mixed.region.values[mixed.values]))
    return [f"In {regions}, the region's own present value nets years of gain against years of loss."]


def _discounted(dataset: xr.Dataset, *by: str) -> xr.DataArray:
    """Each year's part of the present value."""
    return compare(total(dataset, "equivalent_variation_pv", by), "difference").diff("year")


def _has_both_signs(by_year: xr.DataArray, dataset: xr.Dataset) -> xr.DataArray:
    gains, losses = by_year.clip(min=0).sum("year"), -by_year.clip(max=0).sum("year")
    noise = _NOISE * float(dataset.gdp_income[0, 0])
    return (gains > _NOTABLE * losses + noise) & (losses > _NOTABLE * gains + noise)


def _spans(years: np.ndarray) -> str:
    runs = np.split(years, np.flatnonzero(np.diff(years) > 1) + 1)
    return listed([f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs])
