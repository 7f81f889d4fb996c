"""What a database holds. A database is a plain xarray Dataset that passes `validate`.

Each industry makes one good, so `good` repeats the labels of `industry`, and `origin` those of `region`.
Money is in millions at producers' prices; imported flows include duty.

Attributes: `format_version`, `name`, `aggregation`, `base_year`, `currency`, and optionally `vintages` and
`warnings` (one item a line; every run repeats the warnings).
"""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from usage_term.errors import InputError, label_key

FORMAT_VERSION = 1
SOURCES = ("domestic", "imported")
UNEMPLOYED = ("S", "L")


@dataclass(frozen=True)
class Field:
    dims: tuple[str, ...]
    units: str
    description: str
    lowest: float = 0.0
    highest: float = np.inf
    required: bool = True
    default: float | None = None  # Fills a required field that a user leaves out; docs/model.md gives the origins.


MONEY = "millions"
_USE = ("source", "good", "region")
_SECTOR = ("industry", "region")
_LABOR = ("occupation", "industry", "region")

FIELDS: dict[str, Field] = {
    "intermediate_use": Field(("source", "good", "industry", "region"), MONEY, "Goods used in production"),
    "household_use": Field(_USE, MONEY, "Goods bought by households"),
    "government_use": Field(_USE, MONEY, "Goods bought by government"),
    "investment_use": Field(_USE, MONEY, "Goods bought by investors"),
    "investment": Field(("good", "industry", "region"), MONEY, "Investment goods by investing industry"),
    "inventories": Field(("good", "region"), MONEY, "Own output added to inventories", -np.inf, default=0.0),
    "exports": Field(("good", "region"), MONEY, "Exports abroad, by region of origin"),
    "trade": Field(("good", "origin", "region"), MONEY, "Domestic goods shipped from origin to region, itself too"),
    "import_duty": Field(("good", "region"), MONEY, "Duty included in the region's imported flows", default=0.0),
    "wage_bill": Field(_LABOR, MONEY, "Compensation of employees"),
    "jobs": Field(_LABOR, "persons", "Employment"),
    "capital_income": Field(_SECTOR, MONEY, "Gross operating surplus"),
    "production_tax": Field(_SECTOR, MONEY, "Taxes less subsidies on production", -np.inf, default=0.0),
    "capital_stock": Field(_SECTOR, MONEY, "Net capital stock", required=False),
    "depreciation_rate": Field(_SECTOR, "per year", "Depreciation over the capital stock", highest=1.0),
    "labor_tax_rate": Field(("occupation", "region"), "fraction", "Payroll and income tax on wages", highest=0.99),
    "benefit_rate": Field(("status", "region"), "fraction", "Benefit over the average before-tax wage", 1e-6, 1.0),
    "armington_elasticity": Field(("good",), "1", "Substitution between domestic and imported", default=2.0),
    "sourcing_elasticity": Field(("good",), "1", "Substitution between regions of origin", default=1.0),
    "factor_elasticity": Field(("industry",), "1", "Substitution between labor and capital", default=0.5),
    "export_elasticity": Field(("good",), "1", "Price elasticity of export demand, sign dropped", default=4.0),
    "state_share": Field(
        ("state", "region"), "fraction", "Share of each US state (postal code) in the region", 0, 1, required=False
    ),
    "occupation_share": Field(
        ("major_group", "occupation"),
        "fraction",
        "Share of each SOC major group (11, 13, ... 53) in the occupation",
        highest=1.0,
        required=False,
    ),
}


def assemble(
    arrays: Mapping[str, ArrayLike], labels: Mapping[str, Sequence[str]], **attributes: str | int
) -> xr.Dataset:
    """A database from arrays laid out as in FIELDS. `labels` needs industry, region and occupation."""
    coords = {"source": SOURCES, "status": UNEMPLOYED, "good": labels["industry"], "origin": labels["region"], **labels}
    database = xr.Dataset(
        coords={dim: np.array(members, dtype=str) for dim, members in coords.items()},
        attrs={"format_version": FORMAT_VERSION, "name": "", "aggregation": "", "currency": "USD", **attributes},
    )
    for name, field in FIELDS.items():
        values = arrays.get(name, field.default)
        if values is not None:
            full = np.broadcast_to(values, [len(coords[dim]) for dim in field.dims]).astype(float, order="C")
            database[name] = (field.dims, full, {"units": field.units, "long_name": field.description})
    return database


def labels_of(database: xr.Dataset, dim: str) -> list[str]:
    return [str(label) for label in database[dim].values]


def cell_name(array: xr.DataArray, flat_position: int) -> str:
    """The labels of one cell, such as "MachineEqp, IN"."""
    position = np.unravel_index(flat_position, array.shape)
    return ", ".join(str(array[dim].values[index]) for dim, index in zip(array.dims, position, strict=True))


def validate(database: xr.Dataset, place: str) -> None:
    """Refuse a database whose layout or values are wrong. `accounts.require_balance` checks the sums."""
    if "base_year" not in database.attrs:
        raise InputError(f"{place}: the database has no base_year.")
    for name, field in FIELDS.items():
        if name in database:
            _validate_field(database[name], field, place)
        elif field.required:
            raise InputError(f'{place}: the database has no "{name}" ({field.description.lower()}).')
    for dim in ("industry", "region", "occupation"):
        labels = labels_of(database, dim)
        keys = [label_key(label) for label in labels]
        for label, key in zip(labels, keys, strict=True):
            if not key or keys.count(key) > 1:
                raise InputError(f'{place}: the {dim} label "{label}" is blank or repeated (case and spaces aside).')
    expected = {
        "good": labels_of(database, "industry"),
        "origin": labels_of(database, "region"),
        "source": list(SOURCES),
        "status": list(UNEMPLOYED),
    }
    for dim, labels in expected.items():
        if labels_of(database, dim) != labels:
            raise InputError(f"{place}: the labels of {dim} must be {', '.join(labels)}, in that order.")
    unmatched = (database.jobs.values > 0) != (database.wage_bill.values > 0)
    if unmatched.any():
        cell = cell_name(database.jobs, int(unmatched.argmax()))
        raise InputError(f"{place}: [{cell}] has jobs without a wage_bill, or a wage_bill without jobs.")


def _validate_field(array: xr.DataArray, field: Field, place: str) -> None:
    if array.dims != field.dims:
        raise InputError(f"{place}: {array.name} must have the dimensions {field.dims}, not {array.dims}.")
    values = array.values
    wrong = ~np.isfinite(values) | (values < field.lowest) | (values > field.highest)
    if wrong.any():
        position = int(wrong.argmax())
        raise InputError(
            f"{place}: {array.name}[{cell_name(array, position)}] is {values.flat[position]:g}; "
            f"it must be a finite number from {field.lowest:g} to {field.highest:g}."
        )


def checksum(database: xr.Dataset) -> str:
    """A digest of labels and numbers that does not depend on the file they came from."""
    digest = hashlib.sha256()
    for name in sorted(map(str, database.variables)):
        values = database[name].values
        digest.update(name.encode())
        is_number = values.dtype.kind == "f"
        # Adding zero turns -0.0 into 0.0.
        digest.update((values + 0.0).astype("<f8").tobytes() if is_number else repr(values.tolist()).encode())
    return digest.hexdigest()
