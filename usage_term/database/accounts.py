"""Totals of a database, and the balances that must hold between them.

Arrays of one database have the same labels. Adding a `variable` skips xarray's slow check of that.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from usage_term.database.schema import BALANCED_ACCOUNTS, FIELDS, INDUSTRY, Account, cell_name
from usage_term.errors import InputError, short_list

TOLERANCE = 1e-9


def _total(array: xr.DataArray, *dims: str) -> xr.DataArray:
    return array.sum(dims, skipna=False)


def summed_to(array: xr.DataArray, dims: Sequence[str]) -> xr.DataArray:
    """The sum over every dimension that is not in `dims`."""
    return _total(array, *(str(dim) for dim in array.dims if dim not in dims))


@dataclass(frozen=True)
class Payment:
    """A flow of money, or the part of it that goes to one source."""

    field: str
    payer: Account
    payee: Account
    amounts: xr.Variable


def payments(database: xr.Dataset) -> Iterator[Payment]:
    """Every flow of money that the schema declares and the database holds."""
    for name, field in FIELDS.items():
        if name not in database or field.payer is None or field.payee is None:
            continue
        if isinstance(field.payee, Account):
            yield Payment(name, field.payer, field.payee, database.variables[name])
        else:
            for source, seller in field.payee.items():
                position = database.indexes["source"].get_loc(source)
                yield Payment(name, field.payer, seller, database.variables[name].isel(source=position))


def _account_total(database: xr.Dataset, account: Account, entries: list[tuple[Account, Payment]]) -> xr.DataArray:
    total = np.zeros([database.sizes[dim] for dim in account.dims])
    for party, payment in entries:
        if party.name == account.name:
            others = [dim for dim in payment.amounts.dims if dim not in party.dims]
            total += payment.amounts.sum(others, skipna=False).transpose(*party.dims).values
    return xr.DataArray(total, _coordinates(database, account.dims), account.dims)


def _coordinates(database: xr.Dataset, dims: Sequence[str]) -> xr.Coordinates:
    return xr.Coordinates({dim: database.variables[dim] for dim in dims}, {dim: database.xindexes[dim] for dim in dims})


def paid_by(database: xr.Dataset, account: Account) -> xr.DataArray:
    return _account_total(database, account, [(payment.payer, payment) for payment in payments(database)])


def received_by(database: xr.Dataset, account: Account) -> xr.DataArray:
    return _account_total(database, account, [(payment.payee, payment) for payment in payments(database)])


def value_added(database: xr.Dataset) -> xr.DataArray:
    """By industry and region: all that an industry pays other than for goods, production taxes included."""
    return paid_by(database.drop_vars("intermediate_use", errors="ignore"), INDUSTRY)


def costs(database: xr.Dataset) -> xr.DataArray:
    """The value of output by industry and region, from what was paid to make it."""
    return _total(database.intermediate_use, "source", "good") + value_added(database).variable


def sales(database: xr.Dataset) -> xr.DataArray:
    """The value of output by industry and region, from where it went."""
    return received_by(database, INDUSTRY)


def final_use(database: xr.Dataset) -> xr.DataArray:
    """Households', government's and investors' purchases by source, good and region."""
    return database.household_use + database.variables["government_use"] + database.variables["investment_use"]


def total_use(database: xr.Dataset) -> xr.DataArray:
    """All users' purchases by source, good and region."""
    if "total_use" in database:  # A master's detail has this sum in place of intermediate_use, which is too large.
        return database.total_use
    return _total(database.intermediate_use, "industry") + final_use(database).variable


def imports(database: xr.Dataset) -> xr.DataArray:
    """By good and region of use, before duty."""
    return total_use(database).sel(source="imported", drop=True) - database.import_duty


def regional_gdp(database: xr.Dataset) -> xr.DataArray:
    """GDP from incomes; duty counts where the import is used."""
    return _total(value_added(database), "industry") + _total(database.import_duty, "good").variable


def expenditure_gdp(database: xr.Dataset) -> float:
    return float(final_use(database).sum() + (database.inventories + database.exports - imports(database)).sum())


def labor_force(database: xr.Dataset) -> xr.DataArray:
    """By occupation and region, counting one person for each job. Without an unemployment rate, the jobs alone."""
    return _total(database.jobs, "industry") / (1 - database.get("unemployment_rate", 0.0))


def unemployed(database: xr.Dataset) -> xr.DataArray:
    return labor_force(database) * database.get("unemployment_rate", 0.0)


def _as_margins(purchases: xr.DataArray) -> xr.DataArray:
    return purchases.rename(good="margin")


# What a field's `weight` or `part_of` may name, besides other fields.
TOTALS: dict[str, Callable[[xr.Dataset], xr.DataArray]] = {
    "total_use": total_use,
    "domestic_use": lambda database: total_use(database).sel(source="domestic", drop=True),
    "imported_use": lambda database: total_use(database).sel(source="imported", drop=True),
    "imports": imports,
    "labor_force": labor_force,
    "unemployed": unemployed,
    "household_services": lambda database: _as_margins(database.household_use.sel(source="domestic", drop=True)),
    "investment_services": lambda database: _as_margins(database.investment_use.sel(source="domestic", drop=True)),
    "exported_services": lambda database: _as_margins(database.exports),
    "capital": lambda database: database["capital_stock" if "capital_stock" in database else "capital_income"],
}


def amount(database: xr.Dataset, name: str, dims: Sequence[str]) -> xr.DataArray:
    """A field or one of TOTALS, summed over the dimensions that are not in `dims`."""
    return summed_to(TOTALS[name](database) if name in TOTALS else database[name], dims)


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
    gaps = []
    for account in BALANCED_ACCOUNTS:
        paid, received = paid_by(database, account), received_by(database, account)
        left, right = (received, paid) if account.receipts_first else (paid, received)
        size = np.maximum(np.abs(left.values), np.abs(right.values))
        relative = (np.abs(left.values - right.values) / np.where(size > 0, size, 1.0)).ravel()
        gaps += [
            Gap(account.balance, cell_name(left, int(at)), left.values.flat[at], right.values.flat[at], relative[at])
            for at in np.argsort(-relative)[:each]
        ]
    return sorted(gaps, key=lambda gap: -gap.relative)


def gaps_over(database: xr.Dataset, limit: float) -> list[Gap]:
    """Every gap larger than `limit`, worst first."""
    each = 1
    while True:  # Naming a cell is slow, so look no deeper than the gaps go.
        gaps = [gap for gap in balance_gaps(database, each) if gap.relative > limit]
        if len(gaps) < each:
            return gaps
        each *= 16


def gap_listing(gaps: Sequence[Gap]) -> str:
    count = "1 gap" if len(gaps) == 1 else f"{len(gaps):,} gaps, worst first"
    return f"{count}:\n  " + short_list(map(str, gaps), 10, "\n  ")


def require_balance(database: xr.Dataset, place: str) -> None:
    if gaps := gaps_over(database, TOLERANCE):
        raise InputError(f"{place}: the database does not balance. It has {gap_listing(gaps)}")
