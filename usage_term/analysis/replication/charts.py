"""Our version of each chart in the paper, under the paper's number."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from usage_term.analysis.replication.figures import PERCENT, POINTS, path
from usage_term.analysis.replication.sensitivity import HIT, SHELTERED, long_run_unemployed, paths
from usage_term.analysis.replication.simulations import Column
from usage_term.analysis.replication.statements import industry_groups

_NAMES = {
    "real_gdp": "GDP",
    "real_consumption": "Consumption",
    "real_investment": "Investment",
    "export_volume": "Exports",
    "import_volume": "Imports",
    "terms_of_trade": "Terms of trade",
    "real_exchange_rate": "Real exchange rate",
    "capital": "Capital",
    "employment": "Employment",
    "wage": "Real wage",
    "labor_supply": "Labor supply",
}


@dataclass(frozen=True, eq=False)
class Drawing:
    number: str
    title: str
    paths: pd.DataFrame
    units: str = PERCENT
    regional: bool = False  # Whether it depends much on where machinery is.
    variant: str = ""


def drawings(column: Column) -> Iterator[Drawing]:
    results, runs = column.experiment, column.sensitivity

    def national(*variables: str) -> pd.DataFrame:
        return pd.DataFrame({_NAMES[variable]: path(results, variable) for variable in variables})

    def by_region(number: str, title: str, variable: str, units: str = PERCENT) -> Drawing:
        return Drawing(number, f"{title} by region", path(results, variable, "region"), units, regional=True)

    def unemployed(number: str, group: tuple[str, str]) -> Iterator[Drawing]:
        title = f"Long-run unemployed {group[0]} workers in {group[1]}"
        for measure, units, variant in (("percent", PERCENT, ""), ("difference", "people above baseline", "_people")):
            yield Drawing(number, title, long_run_unemployed(runs, group, measure), units, group == HIT, variant)

    yield Drawing("2.1", "Real GDP and spending", national("real_gdp", "real_consumption", "real_investment"))
    yield Drawing("2.2", "Trade", national("export_volume", "import_volume", "terms_of_trade", "real_exchange_rate"))
    yield Drawing("2.3", "GDP, factors and the wage", national("real_gdp", "capital", "employment", "wage"))
    for letter, (name, output) in zip(
        "abcde", industry_groups(path(results, "output", "industry")).items(), strict=True
    ):
        yield Drawing(f"2.4{letter}", f"Output of {name}", output)
    yield Drawing("2.5", "Employment by occupation", path(results, "employment", "occupation"))
    jobs = path(results, "employment", "region").assign(US=path(results, "employment"))
    yield Drawing("2.6", "Employment by region", jobs, regional=True)
    yield Drawing("2.7", "The national labor market", national("labor_supply", "employment", "wage"))
    yield by_region("2.8", "Real wage", "wage")
    yield by_region("2.9", "Non-employment rate", "non_employment_rate", POINTS)
    yield by_region("2.10", "Working-age population", "workforce")
    yield by_region("2.11", "Labor supply", "labor_supply")
    yield from unemployed("5.1", HIT)
    yield Drawing("5.2", "Real GDP in the four simulations", paths(runs, "real_gdp"))
    yield Drawing("5.3", "Employment in the four simulations", paths(runs, "employment"))
    yield from unemployed("5.4", SHELTERED)
