"""What a database holds. A database is a plain xarray Dataset that passes `validate`.

Each dimension is declared once in DIMENSIONS, and each array once in FIELDS. The balance checks, their repair,
aggregation, the division of states and the file formats all read these declarations.

Money is in millions at producers' prices; imported flows include duty.

Attributes: `format_version`, `name`, `aggregation`, `base_year`, `currency`, and optionally `vintages`,
`warnings` and `notes` (one item a line; every run repeats the last two).
"""

import hashlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from usage_term import limits
from usage_term.errors import InputError, label_key

FORMAT_VERSION = 1
SOURCES = ("domestic", "imported")
UNEMPLOYED = ("S", "L")
MONEY = "millions"


@dataclass(frozen=True)
class Dimension:
    """A database lists a dimension's labels, unless they are `fixed` or it `repeats` those of another."""

    required: bool = False
    limit: int = 1000  # The most labels that a user's database may list
    repeats: str = ""
    fixed: tuple[str, ...] = ()


DIMENSIONS: dict[str, Dimension] = {
    "source": Dimension(required=True, fixed=SOURCES),
    "status": Dimension(required=True, fixed=UNEMPLOYED),
    "good": Dimension(required=True, repeats="industry"),  # Each industry makes one good.
    "origin": Dimension(required=True, repeats="region"),
    "industry": Dimension(required=True, limit=limits.MAX_INDUSTRIES),
    "region": Dimension(required=True, limit=limits.MAX_REGIONS),
    "occupation": Dimension(required=True, limit=limits.MAX_OCCUPATIONS),
    "state": Dimension(),
    "major_group": Dimension(),
    "bea_industry": Dimension(),
    "margin": Dimension(repeats="industry"),  # The trade or transport service that carries a good
    "government": Dimension(fixed=("federal", "state_local")),
    "resource": Dimension(fixed=("cropland", "pasture", "minerals")),
    "partner": Dimension(limit=250),
}
# The dimensions whose labels a database lists.
SETS = {name: dimension for name, dimension in DIMENSIONS.items() if not (dimension.repeats or dimension.fixed)}


@dataclass(frozen=True)
class Account:
    """One who pays or is paid. With a `balance` there is an account for each cell of `dims`, and it must pay out
    exactly what it receives. The others, such as households, may save or borrow."""

    name: str
    dims: tuple[str, ...] = ()
    balance: str = ""  # As messages name it: "payments = receipts", or the reverse with `receipts_first`
    receipts_first: bool = False

    def at(self, *dims: str) -> "Account":
        """The same account, for a flow in which other dimensions say whose it is."""
        return replace(self, dims=dims)


INDUSTRY = Account("industry", ("industry", "region"), "costs = sales")
MARKET = Account("market for the domestic good", ("good", "region"), "domestic use = shipments received", True)
INVESTORS = Account("investment in the good", ("good", "region"), "investment by source = by industry")
BALANCED_ACCOUNTS = (INDUSTRY, MARKET, INVESTORS)
HOUSEHOLDS, GOVERNMENT, SAVINGS = Account("households"), Account("government"), Account("savings")
LABOR, CAPITAL, ABROAD = Account("labor"), Account("capital"), Account("rest of the world")
SELLER = {"domestic": MARKET, "imported": ABROAD}  # Who is paid for a purchase from each source


@dataclass(frozen=True)
class Field:
    """One array of a database.

    `weight` and `part_of` name other fields, or totals of `accounts.TOTALS`. These are summed over the dimensions
    that this field lacks.
    """

    header: str  # In HAR files. Tables and netCDF variables bear the field's own name.
    dims: tuple[str, ...]
    units: str
    description: str
    _: KW_ONLY
    lowest: float = 0.0
    highest: float = np.inf
    required: bool = True
    default: float | None = None  # Fills a required field that a user leaves out; docs/model.md gives the origins.
    # A flow of money has both of these. It enters their balances, and is scaled when these are repaired.
    payer: Account | None = None
    payee: Account | Mapping[str, Account] | None = None
    # A rate or elasticity is averaged, with the sum of these as weights. Any other field is summed.
    weight: tuple[str, ...] = ()
    # An amount that lies inside another never exceeds it, and keeps its share when that is scaled, moved or divided.
    part_of: str = ""
    adds_up: bool = False  # The parts are the whole of it, as imports by partner would be of imports.

    @property
    def is_rate(self) -> bool:
        return bool(self.weight)


_USE = ("source", "good", "region")
_GOOD = ("good", "region")
_SECTOR = ("industry", "region")
_MARGINS = ("margin", "good", "region")
_LABOR = ("occupation", "industry", "region")

# fmt: off
FIELDS: dict[str, Field] = {
    "intermediate_use": Field(
        "UINT", ("source", "good", "industry", "region"), MONEY, "Goods used in production",
        payer=INDUSTRY, payee=SELLER,
    ),
    "household_use": Field("UHOU", _USE, MONEY, "Goods bought by households", payer=HOUSEHOLDS, payee=SELLER),
    "government_use": Field("UGOV", _USE, MONEY, "Goods bought by government", payer=GOVERNMENT, payee=SELLER),
    "investment_use": Field("UINV", _USE, MONEY, "Goods bought by investors", payer=INVESTORS, payee=SELLER),
    "investment": Field(
        "INVE", ("good", "industry", "region"), MONEY, "Investment goods by investing industry",
        payer=SAVINGS, payee=INVESTORS,
    ),
    "inventories": Field(
        "STOK", _GOOD, MONEY, "Own output added to inventories",
        lowest=-np.inf, default=0.0, payer=SAVINGS, payee=INDUSTRY.at("good", "region"),
    ),
    "exports": Field(
        "EXPO", _GOOD, MONEY, "Exports abroad, by region of origin", payer=ABROAD, payee=INDUSTRY.at("good", "region"),
    ),
    "trade": Field(
        "TRAD", ("good", "origin", "region"), MONEY, "Domestic goods shipped from origin to region, itself too",
        payer=MARKET, payee=INDUSTRY.at("good", "origin"),
    ),
    "import_duty": Field(
        "DUTY", _GOOD, MONEY, "Duty included in the region's imported flows", default=0.0, part_of="imported_use",
    ),
    "wage_bill": Field("WAGE", _LABOR, MONEY, "Compensation of employees", payer=INDUSTRY, payee=LABOR),
    "jobs": Field("JOBS", _LABOR, "persons", "Employment"),
    "capital_income": Field("CAPI", _SECTOR, MONEY, "Gross operating surplus", payer=INDUSTRY, payee=CAPITAL),
    "production_tax": Field(
        "PTAX", _SECTOR, MONEY, "Taxes less subsidies on production",
        lowest=-np.inf, default=0.0, payer=INDUSTRY, payee=GOVERNMENT,
    ),
    "capital_stock": Field("KSTK", _SECTOR, MONEY, "Net capital stock", required=False),
    "depreciation_rate": Field(
        "DEPR", _SECTOR, "per year", "Depreciation over the capital stock", highest=1.0, weight=("capital",),
    ),
    "labor_tax_rate": Field(
        "LTAX", ("occupation", "region"), "fraction", "Payroll and income tax on wages",
        highest=0.99, weight=("wage_bill",),
    ),
    "benefit_rate": Field(
        "BENE", ("status", "region"), "fraction", "Benefit over the average before-tax wage",
        lowest=1e-6, highest=1.0, weight=("wage_bill",),
    ),
    "unemployment_rate": Field(
        "UNEM", ("occupation", "region"), "fraction", "The unemployed over them and the employed",
        highest=0.9, required=False, weight=("labor_force",),
    ),
    "long_term_share": Field(
        "ULNG", ("occupation", "region"), "fraction", "Share of the unemployed out of work for 52 weeks or more",
        highest=1.0, required=False, weight=("unemployed",),
    ),
    "inexperienced_share": Field(
        "UNEW", ("occupation", "region"), "fraction", "Share of the unemployed who have never had a job",
        highest=1.0, required=False, weight=("unemployed",),
    ),
    "discouraged_rate": Field(
        "DISC", ("occupation", "region"), "fraction", "Those who want a job but are not looking, over the labor force",
        highest=1.0, required=False, weight=("labor_force",),
    ),
    "armington_elasticity": Field(
        "SARM", ("good",), "1", "Substitution between domestic and imported", default=2.0, weight=("total_use",),
    ),
    "sourcing_elasticity": Field(
        "SREG", ("good",), "1", "Substitution between regions of origin", default=1.0, weight=("domestic_use",),
    ),
    "factor_elasticity": Field(
        "SFAC", ("industry",), "1", "Substitution between labor and capital",
        default=0.5, weight=("wage_bill", "capital_income"),
    ),
    "export_elasticity": Field(
        "SEXP", ("good",), "1", "Price elasticity of export demand, sign dropped", default=4.0, weight=("exports",),
    ),
    "state_share": Field(
        "STSH", ("state", "region"), "fraction", "Share of each US state (postal code) in the region",
        highest=1.0, required=False,
    ),
    "occupation_share": Field(
        "OCSH", ("major_group", "occupation"), "fraction",
        "Share of each SOC major group (11, 13, ... 53) in the occupation", highest=1.0, required=False,
    ),
    "industry_share": Field(
        "INSH", ("bea_industry", "industry"), "fraction", "Share of each of the master's industries in the industry",
        highest=1.0, required=False,
    ),
    "household_margins": Field(
        "MHOU", _MARGINS, MONEY, "The part of households' purchases of the margin that delivers the good",
        required=False, part_of="household_services",
    ),
    "investment_margins": Field(
        "MINV", _MARGINS, MONEY, "The part of investors' purchases of the margin that delivers the good",
        required=False, part_of="investment_services",
    ),
    "export_margins": Field(
        "MEXP", _MARGINS, MONEY, "The part of the region's exports of the margin that delivers any region's good",
        required=False, part_of="exported_services",
    ),
    "federal_use": Field(
        "UFED", _USE, MONEY, "The federal part of government_use", required=False, part_of="government_use",
    ),
    "public_investment": Field(
        "IPUB", ("government", "industry", "region"), MONEY, "The part of investment that each government makes",
        required=False, part_of="investment",
    ),
    "proprietor_income": Field(
        "PROP", _SECTOR, MONEY, "The part of capital_income that goes to farmers and other proprietors",
        required=False, part_of="capital_income",
    ),
    "resource_user_income": Field(
        "RESU", ("resource", "industry", "region"), MONEY,
        "The part of capital_income earned where the resource is used; its rent is some of that",
        required=False, part_of="capital_income",
    ),
    "partner_imports": Field(
        "PIMP", ("good", "partner"), MONEY, "National imports from the partner, before duty",
        required=False, part_of="imports", adds_up=True,
    ),
    "partner_duty": Field(
        "PDUT", ("good", "partner"), MONEY, "Duty on national imports from the partner",
        required=False, part_of="import_duty", adds_up=True,
    ),
    "partner_exports": Field(
        "PEXP", ("good", "partner"), MONEY, "National exports to the partner",
        required=False, part_of="exports", adds_up=True,
    ),
    # Weighted by trade, not use: a large service that is hardly imported says nothing of how a group's imports respond.
    "partner_elasticity": Field(
        "SPAR", ("good",), "1", "Substitution between partners' goods", required=False, weight=("imports",),
    ),
    "estimated_armington_elasticity": Field(
        "EARM", ("good",), "1", "Substitution between domestic and imported, from published estimates",
        required=False, weight=("imports",),
    ),
    "estimated_export_elasticity": Field(
        "EEXP", ("good",), "1", "Price elasticity of export demand, from published estimates",
        required=False, weight=("exports",),
    ),
}
# fmt: on
FLOWS = tuple(name for name, field in FIELDS.items() if field.payer)


def labels_by_dimension(sets: Mapping[str, Sequence[str]]) -> dict[str, Sequence[str]]:
    """The labels of the given sets, and of every dimension whose labels are fixed or repeat one of them."""
    implied = {
        name: dimension.fixed or sets[dimension.repeats]
        for name, dimension in DIMENSIONS.items()
        if dimension.fixed or dimension.repeats in sets
    }
    return {**implied, **sets}


def assemble(
    arrays: Mapping[str, ArrayLike],
    labels: Mapping[str, Sequence[str]],
    uncopied: Collection[str] = (),
    /,
    **attributes: str | int,
) -> xr.Dataset:
    """A database from arrays laid out as in FIELDS. `labels` has the sets: industry, region, occupation, and any
    optional one that the arrays use. The `uncopied` arrays are whole, and nothing else uses them."""
    given = {name: arrays.get(name, field.default) for name, field in FIELDS.items()}
    present = {name: values for name, values in given.items() if values is not None}
    used = {dim for name in present for dim in FIELDS[name].dims}
    coords = {
        dim: np.array(members, dtype=str)
        for dim, members in labels_by_dimension(labels).items()
        if dim in used or dim in labels or DIMENSIONS[dim].required
    }
    variables = {}
    for name, values in present.items():
        field = FIELDS[name]
        shape = [len(coords[dim]) for dim in field.dims]
        full = values if name in uncopied else np.broadcast_to(values, shape).astype(float, order="C")
        variables[name] = (field.dims, full, {"units": field.units, "long_name": field.description})
    unnamed = {"format_version": FORMAT_VERSION, "name": "", "aggregation": "", "currency": "USD"}
    return xr.Dataset(coords=coords, attrs=unnamed | attributes).assign(variables)


def sets_of(database: xr.Dataset) -> dict[str, list[str]]:
    """The labels of each set that the database has, as `assemble` takes them."""
    return {dim: labels_of(database, dim) for dim in SETS if dim in database.dims}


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
    sets = sets_of(database)
    for dim, labels in sets.items():
        keys = [label_key(label) for label in labels]
        for label, key in zip(labels, keys, strict=True):
            if not key or keys.count(key) > 1:
                raise InputError(f'{place}: the {dim} label "{label}" is blank or repeated (case and spaces aside).')
    for dim, expected in labels_by_dimension(sets).items():
        if dim in database.dims and labels_of(database, dim) != list(expected):
            raise InputError(f"{place}: the labels of {dim} must be {', '.join(expected)}, in that order.")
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
        values = database.variables[name].values
        digest.update(name.encode())
        if values.dtype.kind == "f":
            flat = values.reshape(-1)
            for start in range(0, flat.size, 2**16):  # Adding zero turns -0.0 into 0.0.
                digest.update((flat[start : start + 2**16] + 0.0).astype("<f8", copy=False).data)
        else:
            digest.update(repr(values.tolist()).encode())
    return digest.hexdigest()
