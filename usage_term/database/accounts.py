"""Totals of a database, and the balances that must hold between them."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from usage_term.database.schema import cell_name
from usage_term.errors import InputError

TOLERANCE = 1e-9


def _total(array: xr.DataArray, *dims: str) -> xr.DataArray:
    return array.sum(dims, skipna=False)


def value_added(database: xr.Dataset) -> xr.DataArray:
    """By industry and region, production taxes included."""
    return _total(database.wage_bill, "occupation") + database.capital_income + database.production_tax


def costs(database: xr.Dataset) -> xr.DataArray:
    """The value of output by industry and region, from what was paid to make it."""
    return _total(database.intermediate_use, "source", "good") + value_added(database)


def sales(database: xr.Dataset) -> xr.DataArray:
    """The value of output by industry and region, from where it went."""
    shipped = _total(database.trade, "region").rename(origin="region")
    return (shipped + database.exports + database.inventories).rename(good="industry")


def final_use(database: xr.Dataset) -> xr.DataArray:
    """Households', government's and investors' purchases by source, good and region."""
    return database.household_use + database.government_use + database.investment_use


def total_use(database: xr.Dataset) -> xr.DataArray:
    """All users' purchases by source, good and region."""
    return _total(database.intermediate_use, "industry") + final_use(database)


def imports(database: xr.Dataset) -> xr.DataArray:
    """By good and region of use, before duty."""
    return total_use(database).sel(source="imported", drop=True) - database.import_duty


def regional_gdp(database: xr.Dataset) -> xr.DataArray:
    """GDP from incomes; duty counts where the import is used."""
    return _total(value_added(database), "industry") + _total(database.import_duty, "good")


def expenditure_gdp(database: xr.Dataset) -> float:
    return float(final_use(database).sum() + (database.inventories + database.exports - imports(database)).sum())


@dataclass(frozen=True)
class Gap:
    """How far apart the two sides of one balance are in one cell."""

    balance: str
    cell: str
    left: float
    right: float
    relative: float

    def __str__(self) -> str:
        return f"{self.balance} [{self.cell}]: {self.left:.10g} against {self.right:.10g} (gap {self.relative:.1e})"


def balance_gaps(database: xr.Dataset, each: int = 1) -> list[Gap]:
    """The `each` worst cells of every balance, worst first."""
    balances = {
        "costs = sales": (costs(database), sales(database)),
        "domestic use = shipments received": (
            total_use(database).sel(source="domestic", drop=True),
            _total(database.trade, "origin"),
        ),
        "investment by source = by industry": (
            _total(database.investment_use, "source"),
            _total(database.investment, "industry"),
        ),
    }
    gaps = []
    for balance, (left, right) in balances.items():
        size = np.maximum(np.abs(left.values), np.abs(right.values))
        relative = (np.abs(left.values - right.values) / np.where(size > 0, size, 1.0)).ravel()
        gaps += [
            Gap(balance, cell_name(left, int(at)), left.values.flat[at], right.values.flat[at], relative[at])
            for at in np.argsort(-relative)[:each]
        ]
    return sorted(gaps, key=lambda gap: -gap.relative)


def require_balance(database: xr.Dataset, place: str) -> None:
    gaps = [gap for gap in balance_gaps(database, each=3) if gap.relative > TOLERANCE]
    if gaps:
        raise InputError(f"{place}: the database does not balance. The worst gaps:\n  " + "\n  ".join(map(str, gaps)))
