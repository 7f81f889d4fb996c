"""What the paper says in words, put as tests. Unless one says otherwise, it is about the last year."""

from collections.abc import Iterator, Mapping

import pandas as pd

from usage_term.analysis.replication.figures import path
from usage_term.analysis.replication.sensitivity import HIT, SHELTERED, long_run_unemployed, paths
from usage_term.analysis.replication.simulations import MACHINERY, Column
from usage_term.results.results import Results

LAST_SHOCK = 2016
INSENSITIVE = 0.03  # Our reading, in percentage points, of macro results that hardly differ.
NEGLIGIBLE = 0.1  # And, in percent, of a negligible loss of jobs.
Verdict = tuple[str, str, bool, str]  # The paper's section, the statement, whether it holds here, and our numbers.


def industry_groups(output: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The industries of Charts 2.4a-e, which are runs of Table 2.1."""
    return {
        "primary products": output.loc[:, :"OresRocks"],
        "housing, construction and utilities": output[["OwnOccDwell", "Construction", "ElecSupply", "OthUtilities"]],
        "other manufactures": output.loc[:, "FoodDrnkTob":"MiscManuf"].drop(columns=MACHINERY),
        "machinery": output[[MACHINERY]],
        "services": output.loc[:, "Trade":"Govt"],
    }


def statement_table(columns: Mapping[str, Column]) -> pd.DataFrame:
    rows: dict[str, dict[str, object]] = {}
    for name, column in columns.items():
        results = column.experiment
        verdicts = (*_macro(results), *_industries(results), *_labor(results), *_sensitivity(column.sensitivity))
        for section, statement, holds, numbers in verdicts:
            rows.setdefault(statement, {"section": section}).update({name: bool(holds), f"{name}_numbers": numbers})
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("statement")


def _listed(values: pd.Series | dict[str, float], form: str = "z.2f") -> str:
    return ", ".join(f"{label} {value:{form}}" for label, value in values.items())


def _macro(results: Results) -> Iterator[Verdict]:
    trade = ("terms_of_trade", "real_exchange_rate", "import_volume", "export_volume")
    names = (*trade, "employment", "capital", "real_gdp", "real_consumption", "labor_supply")
    years = pd.DataFrame({name: path(results, name) for name in names}).iloc[1:]
    last, jobs = years.iloc[-1], years.employment
    falls = (years[list(trade)] < 0).all(axis=None)
    yield (
        "2.1",
        "The terms of trade, the real exchange rate, imports and exports fall",
        falls,
        _listed(last[list(trade)]),
    )
    numbers = _listed({"lowest": jobs.min(), "last": last.employment})
    yield "2.1", "Employment recovers, but not fully", jobs.min() < last.employment < 0, numbers
    factors = last[["capital", "real_gdp", "employment"]]
    yield (
        "2.1",
        "Capital falls more than GDP, and GDP more than jobs",
        factors.is_monotonic_increasing,
        _listed(factors),
    )
    below, numbers = (years.real_consumption < years.real_gdp).all(), _listed(last[["real_consumption", "real_gdp"]])
    yield "2.1", "Consumption falls more than GDP in every year", below, numbers
    slack = (jobs < years.labor_supply) & (years.labor_supply < 0)
    numbers = f"In {slack.sum()} of {len(slack)} years; last: {_listed(last[['labor_supply', 'employment']], 'z.3f')}"
    yield "2.5", "Labor supply falls, but less than jobs, in every year", slack.all(), numbers


def _industries(results: Results) -> Iterator[Verdict]:
    output = path(results, "output", "industry")
    primary, local, manufactures, _, services = (group.iloc[-1] for group in industry_groups(output).values())
    yield "2.2", "Every primary product gains", (primary > 0).all(), f"Lowest: {_listed(primary.nsmallest(2))}"
    gaining = (manufactures > 0).sum()
    yield "2.2", "Most other manufactures gain", gaining > len(manufactures) / 2, f"{gaining} of {len(manufactures)}"
    worst = manufactures.idxmin() == "MetalProds" and manufactures.min() < 0
    yield "2.2", "Of these, metal products lose most", worst, _listed(manufactures.nsmallest(2))
    dips = {"Construction": output.Construction.min(), "investment": path(results, "real_investment").min()}
    yield "2.2", "Construction dips below investment", dips["Construction"] < dips["investment"], _listed(dips)
    local = local.drop("Construction")
    yield "2.2", "Housing and utilities shrink", (local < 0).all(), _listed(local)
    numbers = _listed(pd.concat([services.nlargest(1), services[["OthService"]]]).drop_duplicates())
    yield "2.2", "Of the services, OthService gains most", services.idxmax() == "OthService", numbers


def _labor(results: Results) -> Iterator[Verdict]:
    jobs, nation = path(results, "employment", "occupation").iloc[-1], path(results, "employment").iloc[-1]
    yield "2.3", "Production workers lose most", jobs.idxmin() == "Production", _listed(jobs.nsmallest(2))
    yield "2.3", "Farm workers gain most", jobs.idxmax() == "FarmFishFor", _listed(jobs.nlargest(2))
    around = pd.Series({"Service": jobs.Service, "all": nation, "Transport": jobs.Transport})
    yield (
        "5",
        "Service jobs do worse than the nation's, Transport better",
        around.is_monotonic_increasing,
        _listed(around),
    )
    names = ("employment", "wage", "workforce", "labor_supply")
    jobs, wages, people, supply = (path(results, name, "region").iloc[-1].sort_values() for name in names)
    order = list(jobs.index)
    yield "2.4", "IN loses most jobs, and LA gains", order[0] == "IN" and jobs.LA > 0, _listed(jobs[["IN", "LA"]])
    ranked = order[:2] + order[-2:] == ["IN", "IL", "RoUSA", "LA"]
    yield "2.4", "From the worst, regions rank IN, IL, then RoMisVal and OH, RoUSA, LA", ranked, _listed(jobs)
    yield "2.5", "Regions rank the same by wages as by jobs", list(wages.index) == order, _listed(wages)
    first = path(results, "employment", region="LA").iloc[1:].loc[:LAST_SHOCK]
    yield "2.5", f"LA loses under {NEGLIGIBLE}% of its jobs at first", first.min() > -NEGLIGIBLE, _listed(first)
    rates = path(results, "non_employment_rate", "region")
    for year in (LAST_SHOCK, rates.index[-1]):
        yield (
            "2.5",
            f"Non-employment is up in every region in {year}",
            rates.loc[year].min() > 0,
            _listed(rates.loc[year]),
        )
    for region, statement, holds in (
        ("IN", "IN loses people, and more labor supply", supply.IN < people.IN < 0),
        ("LA", "LA gains people, and less labor supply", people.LA > supply.LA > 0),
    ):
        yield "2.5", statement, holds, _listed({"people": people[region], "supply": supply[region]})


def _sensitivity(runs: Mapping[str, Results]) -> Iterator[Verdict]:
    for measure, units, form in (("percent", "percent", ".2f"), ("difference", "people", ",.0f")):
        hit, sheltered = (long_run_unemployed(runs, group, measure).max() for group in (HIT, SHELTERED))
        rising, falling = ("; ".join(f"{peak:{form}}" for peak in peaks) for peaks in (hit, sheltered))
        yield "5", f"Chart 5.1's peaks rise from simulation 1 to 4, in {units}", hit.is_monotonic_increasing, rising
        yield "5", f"Halved mobility raises Chart 5.1's peak, in {units}", hit.iloc[3] > hit.iloc[2], rising
        yield "5", f"Chart 5.4's peaks fall from 1 to 4, in {units}", sheltered.is_monotonic_decreasing, falling
    for label, variable in (("GDP", "real_gdp"), ("Employment", "employment")):
        deviations = paths(runs, variable)
        gap = (deviations.max(axis="columns") - deviations.min(axis="columns")).max()
        statement = f"{label} paths of the four simulations are within {INSENSITIVE} points"
        yield "5", statement, gap <= INSENSITIVE, f"Widest gap {gap:.3f}"
