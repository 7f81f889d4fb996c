"""What a run reports: each variable's dimensions, units, source in the model, and how it adds up."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from usage_term.core.benchmark import Benchmark
from usage_term.solver.graph import Array, Values

PEOPLE = ("occupation", "status", "region")
MARKET = ("occupation", "region")
SECTOR = ("industry", "region")
REGION = ("region",)
REAL = "million {base_year} {currency}"
NOMINAL = "million {currency}"
PAY = "{base_year} {currency} per year"
INDEX = "index, {base_year} = 1"


@dataclass(frozen=True)
class Entry:
    """`combine` is "sum", "average", "index:WEIGHT" (the baseline's weights) or "mean:WEIGHT" (each case's own)."""

    dims: tuple[str, ...]
    units: str
    long_name: str
    combine: str = "sum"


@dataclass(frozen=True)
class Reported:
    """An `Entry` whose level follows from one solved year."""

    dims: tuple[str, ...]
    units: str
    long_name: str
    level: Callable[[Values, Benchmark], Array]
    combine: str = "sum"


def _with_new(by_activity: Array) -> Array:
    """The status New is not an activity."""
    return np.pad(by_activity, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)


def _activity(v: Values, base: Benchmark) -> Array:
    return np.concatenate([v["employment"][:, None], v["unemployment"]], axis=1) * base.market_jobs[:, None]


def _after_tax_wage(v: Values, base: Benchmark) -> Array:
    pay = base.wage * (1 - v["base_labor_tax"]) * v["take_home_pay"]
    benefit = (base.wage * v["job_share"]).sum(0) * v["base_benefit_rate"] * v["benefit"]
    return 1e6 * _with_new(np.concatenate([pay[:, None], np.broadcast_to(benefit, v["unemployment"].shape)], axis=1))


def _non_employment_rate(v: Values, base: Benchmark) -> Array:
    without_work = v["unemployment"].sum(1)
    return without_work / (without_work + v["employment"])


def _wage_bill(v: Values, base: Benchmark) -> Array:
    return (base["wage_bill"] * v["jobs"]).sum(1) * v["wage"] * v["consumer_price"]


def _trade_price(name: str, *volumes: str) -> Callable[[Values, Benchmark], Array]:
    """The price of no exports, or of no imports, is undefined."""
    return lambda v, base: np.where(all(v[volume] > 0 for volume in volumes), v[name], np.nan)


def _as_solved(name: str) -> Callable[[Values, Benchmark], Array]:
    return lambda v, base: v[name]


def _people(name: str) -> Callable[[Values, Benchmark], Array]:
    return lambda v, base: v[name] * base.market_jobs


def _national(name: str) -> Callable[[Values, Benchmark], Array]:
    return lambda v, base: v[name] * base.gdp.sum()


def _regional(name: str) -> Callable[[Values, Benchmark], Array]:
    return lambda v, base: v[name] * base.gdp


CATALOGUE: dict[str, Reported] = {
    "activity": Reported(PEOPLE, "persons", "H: people by activity", lambda v, base: _with_new(_activity(v, base))),
    "category": Reported(
        PEOPLE,
        "persons",
        "CAT: people at the start of the year",
        lambda v, base: v["category"] * base.market_jobs[:, None],
    ),
    "last_activity": Reported(
        PEOPLE,
        "persons",
        "H(t-1): people by last year's activity",
        lambda v, base: _with_new(v["last_activity"] * base.market_jobs[:, None]),
    ),
    "continuation_rate": Reported(
        PEOPLE,
        "fraction",
        "CR: share of last year's activity that forms this year's category",
        lambda v, base: _with_new(v["continuation_rate"]),
        "mean:last_activity",
    ),
    "after_tax_wage": Reported(PEOPLE, PAY, "ATW: real wage after tax, or benefit", _after_tax_wage, "index:activity"),
    "wage": Reported(
        MARKET, PAY, "BTW: real wage before tax", lambda v, base: 1e6 * base.wage * v["wage"], "index:employment"
    ),
    "wage_bill": Reported(MARKET, NOMINAL, "Nominal wage bill, before tax", _wage_bill),
    "labor_tax": Reported(
        MARKET,
        "fraction",
        "T: tax rate on wages",
        lambda v, base: v["labor_tax"] - v["labor_tax_cut"],
        "mean:wage_bill",
    ),
    "labor_supply": Reported(MARKET, "persons", "L: labor supply", _people("labor_supply")),
    "outside_offers": Reported(
        MARKET,
        "persons",
        "Labor supply from all but the market's incumbents",
        lambda v, base: (v["labor_supply"] - v["staying_offers"]) * base.market_jobs,
    ),
    "vacancies": Reported(MARKET, "persons", "V: vacancies", _people("vacancies")),
    "incumbents": Reported(
        MARKET, "persons", "CAT(empl): incumbents", lambda v, base: v["category"][:, 0] * base.market_jobs
    ),
    "dismissal_rate": Reported(
        MARKET, "fraction", "SF: dismissal rate", _as_solved("dismissal_rate"), "mean:incumbents"
    ),
    "acceptance": Reported(
        MARKET, "ratio", "Vacancies over outside offers", _as_solved("acceptance"), "mean:outside_offers"
    ),
    "workforce": Reported(
        MARKET, "persons", "Workforce: employed and non-employed", lambda v, base: _activity(v, base).sum(1)
    ),
    "non_employment_rate": Reported(MARKET, "fraction", "Non-employment rate", _non_employment_rate, "mean:workforce"),
    "employment": Reported(
        ("occupation", *SECTOR), "persons", "D: employment", lambda v, base: v["jobs"] * base["jobs"]
    ),
    "output": Reported(SECTOR, REAL, "Output", lambda v, base: v["output"] * base.output),
    "price": Reported(SECTOR, INDEX, "Producer price", _as_solved("price"), "index:output"),
    "capital": Reported(
        SECTOR,
        REAL,
        "Capital in use",
        lambda v, base: v["capital"] * base["investment"].sum(0) / v["trend_investment_rate"],
    ),
    "capital_services": Reported(
        SECTOR, REAL, "Capital in use, at base-year rentals", lambda v, base: v["capital"] * base["capital_income"]
    ),
    "rental": Reported(SECTOR, INDEX, "Rental of capital", _as_solved("rental"), "index:capital_services"),
    "investment": Reported(SECTOR, REAL, "Investment", lambda v, base: v["investment"] * base["investment"].sum(0)),
    "exports": Reported(SECTOR, REAL, "Exports, by region of origin", lambda v, base: v["exports"] * base["exports"]),
    "imports": Reported(SECTOR, REAL, "Imports, by region of use", lambda v, base: v["imports"] * base.imports),
    "regional_gdp": Reported(REGION, REAL, "Real regional GDP", _regional("regional_gdp")),
    "regional_consumption": Reported(REGION, REAL, "Real regional consumption", _regional("regional_consumption")),
    "private_consumption": Reported(
        REGION,
        REAL,
        "Real private consumption",
        lambda v, base: v["household_volume"] * v["base_household"] * base.gdp,
    ),
    "consumer_price": Reported(
        REGION, INDEX, "Consumer prices", _as_solved("consumer_price"), "index:private_consumption"
    ),
    "tariff_revenue": Reported(REGION, NOMINAL, "Tariff revenue", _regional("duty")),
    "real_gdp": Reported((), REAL, "Real GDP", _national("real_gdp")),
    "real_consumption": Reported((), REAL, "Real consumption, private and public", _national("real_consumption")),
    "real_investment": Reported((), REAL, "Real fixed investment", _national("real_investment")),
    "export_volume": Reported((), REAL, "Export volume", _national("export_volume")),
    "import_volume": Reported((), REAL, "Import volume", _national("import_volume")),
    "terms_of_trade": Reported(
        (), INDEX, "Terms of trade", _trade_price("terms_of_trade", "export_volume", "import_volume")
    ),
    "real_exchange_rate": Reported(
        (), INDEX, "Real exchange rate (up: appreciation)", _trade_price("real_exchange_rate", "import_volume")
    ),
    "trade_balance": Reported(
        (), NOMINAL, "Exports less imports", lambda v, base: v["trade_balance"] * v["exchange_rate"] * base.gdp.sum()
    ),
    "foreign_liabilities": Reported(
        (),
        NOMINAL,
        "Net foreign liabilities run up since the base year",
        lambda v, base: v["foreign_liabilities"] * v["exchange_rate"] * base.gdp.sum(),
    ),
    "gdp_income": Reported((), NOMINAL, "Nominal GDP from incomes", _national("gdp_income")),
    "gdp_expenditure": Reported((), NOMINAL, "Nominal GDP from expenditure", _national("gdp_expenditure")),
    "walras_gap": Reported(
        (), "fraction of GDP", "Saving less investment less the current account", _as_solved("walras_gap")
    ),
}
