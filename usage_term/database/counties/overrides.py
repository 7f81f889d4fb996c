"""What an analyst knows better than the county data: a region's jobs in an industry, and its exports."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from usage_term.database import accounts
from usage_term.database.counties.trade import with_local_sales
from usage_term.database.schema import labels_of
from usage_term.errors import InputError, find_label


class Override(NamedTuple):
    region: str
    industry: str
    value: float
    place: str  # Where it was written


def locate(overrides: Sequence[Override], industries: list[str], regions: list[str]) -> dict[tuple[int, int], Override]:
    """The overrides by position of industry and region."""
    cells: dict[tuple[int, int], Override] = {}
    for override in overrides:
        cell = (
            find_label(override.industry, industries, "industry", override.place),
            find_label(override.region, regions, "region", override.place),
        )
        if cell in cells:
            raise InputError(f"{override.place}: {override.industry} in {override.region} is given twice. Keep one.")
        if not 0 <= override.value < np.inf:
            raise InputError(f"{override.place}: the value is {override.value:g}; it must be 0 or more.")
        cells[cell] = override
    return cells


def override_exports(database: xr.Dataset, overrides: Sequence[Override]) -> xr.Dataset:
    """Set the shares of output that are sold outside their region, at home or abroad. Only `trade` changes."""
    industries = labels_of(database, "industry")
    cells = locate(overrides, industries, labels_of(database, "region"))
    trade, output = database.trade.values.copy(), accounts.sales(database).values
    local = np.full(output.shape, np.nan)
    for (good, region), override in cells.items():
        if output[good, region] <= 0:
            raise InputError(f"{override.place}: {override.region} has no output of {override.industry} to export.")
        supply, demand = trade[good, region].sum(), trade[good, :, region].sum()
        least_local = max(0.0, supply + demand - trade[good].sum())
        kept = output[good, region] - database.inventories.values[good, region]
        lowest, highest = (kept - np.array([min(supply, demand), least_local])) / output[good, region]
        if not lowest < override.value < highest:
            raise InputError(
                f"{override.place}: the export share of {override.industry} in {override.region} must be between "
                f"{lowest:.4f} and {highest:.4f}, not {override.value:g}. Outside that range the region, or the rest "
                "of the nation, would buy more of the good than it uses."
            )
        local[good, region] = supply + database.exports.values[good, region] - override.value * output[good, region]
    for good, place in {good: override.place for (good, _), override in cells.items()}.items():
        try:
            trade[good] = with_local_sales(trade[good], local[good])
        except (ArithmeticError, np.linalg.LinAlgError):
            raise InputError(
                f"{place}: trade in {industries[good]} cannot be balanced with these export shares together. "
                "Bring them nearer to the estimates, or drop one."
            ) from None
    return database.assign(trade=database.trade.copy(data=trade))
