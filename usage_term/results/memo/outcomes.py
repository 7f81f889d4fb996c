"""Which numbers a run is summed up by. They depend on what it shocks."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd
import xarray as xr

from usage_term.database.grouping.naming import name_in_sentence
from usage_term.results.deviations import compare, total, widest_year
from usage_term.results.memo.policy import TARIFFS, events, labels_named, variable_named
from usage_term.rounding import IN_SENTENCES, IN_TABLES, decimal, money, whole

_MOST_REGIONS = 2  # More than these are shown together.


@dataclass(frozen=True)
class Outcome:
    """A deviation from the baseline."""

    label: str
    variable: str
    kind: Literal["people", "percent", "points", "money"]
    regions: tuple[str, ...] = ()  # None stands for the nation.
    place: str = "the nation"
    units: str = field(default="", compare=False)

    @property
    def key(self) -> str:
        """Stored ranges are found by this, which no change of wording alters."""
        return json.dumps([self.variable, self.kind, *self.regions])

    def deviation(self, dataset: xr.Dataset) -> xr.DataArray:
        """By year and, in a sweep, by run."""
        levels = total(dataset, self.variable, (), **({"region": self.regions} if self.regions else {}))
        change = compare(levels, "percent" if self.kind == "percent" else "difference")
        return 100 * change if self.kind == "points" else change

    def size(self, value: float) -> str:
        """Rounded, and without its sign."""
        if self.kind == "people":  # Direct jobs are the user's own number.
            return whole(value, IN_TABLES if self.variable == "direct_jobs" else IN_SENTENCES)
        if self.kind == "money":
            return money(value, self.units)
        return decimal(value) + ("%" if self.kind == "percent" else " points")

    def is_zero(self, value: float) -> bool:
        return pd.isna(value) or not self.size(value).partition(" ")[0].strip("0%")

    def signed(self, value: float) -> str:
        if pd.isna(value):
            return "\N{EN DASH}"
        return ("" if self.is_zero(value) else "+" if value > 0 else "\N{MINUS SIGN}") + self.size(value)


def peak_year(path: pd.Series) -> int:
    """The last year unless another is clearly further from the baseline."""
    size = path.abs().fillna(0)
    return int(size.index[-1]) if size.max() <= 1.01 * size.iloc[-1] + 1e-6 else widest_year(path)


def regions_shocked(dataset: xr.Dataset) -> tuple[list[str], bool]:
    """The regions that the scenario singles out, and whether it changes nothing elsewhere."""
    named = [
        {label for word in entry.get("region", ()) for label in labels_named(dataset, "region", word)}
        for _, entry in events(dataset)
    ]
    regions = [str(label) for label in dataset.region.values if any(label in each for each in named)]
    return (regions, all(named)) if 0 < len(regions) < dataset.sizes["region"] else ([], False)


def has_tariff(dataset: xr.Dataset) -> bool:
    return any(variable_named(entry) in TARIFFS for _, entry in events(dataset))


def headline_outcomes(dataset: xr.Dataset, most_affected: str | None) -> list[Outcome]:
    """The one that the run is chiefly about comes first."""
    regions, is_local = regions_shocked(dataset)
    regions = regions or ([most_affected] if most_affected else [])
    if len(regions) > _MOST_REGIONS:
        places = {tuple(regions): f"the {len(regions)} regions shocked"}
    else:
        places = {(region,): name_in_sentence(dataset, "region", region) for region in regions}
    local = [Outcome(f"Jobs in {name}", "employment", "people", labels, name) for labels, name in places.items()]
    nation = Outcome("Jobs in the nation" if local else "Jobs", "employment", "people")
    jobs = [*local, *_of_projects(dataset), nation] if is_local else [nation, *local, *_of_projects(dataset)]
    where = (tuple(regions), " and ".join(places.values())) if is_local else ((), "the nation")
    return [each for each in (*jobs, *_others(dataset, *where)) if each.variable in dataset or each.kind == "people"]


def _of_projects(dataset: xr.Dataset) -> Iterator[Outcome]:
    if "has_project" in dataset and "direct_jobs" in dataset:
        own = tuple(map(str, dataset.region.values[dataset.has_project.values > 0]))
        place = name_in_sentence(dataset, "region", own[0]) if len(own) == 1 else "the projects' regions"
        yield Outcome("Direct jobs", "direct_jobs", "people")
        yield Outcome(f"Other jobs in {place}", "other_jobs", "people", own, place)


def _others(dataset: xr.Dataset, regions: tuple[str, ...], place: str) -> Iterator[Outcome]:
    """For a local shock, those of its regions: the nation's would hardly move."""

    def outcome(label: str, variable: str, kind: Literal["people", "percent", "points"]) -> Outcome:
        return Outcome(f"{label} in {place}" if regions else label, variable, kind, regions, place)

    yield outcome("Real GDP", "regional_gdp" if regions else "real_gdp", "percent")
    yield outcome("Real wage", "wage", "percent")
    yield outcome("Real consumption", "regional_consumption" if regions else "real_consumption", "percent")
    if has_tariff(dataset) and "tariff_revenue" in dataset:
        yield outcome("Consumer prices", "consumer_price", "percent")
        yield Outcome("Tariff revenue", "tariff_revenue", "money", units=dataset.tariff_revenue.units)
    if "unemployment_rate" in dataset:
        yield outcome("Unemployment rate", "unemployment_rate", "points")
    elif "activity" in dataset:
        yield outcome("Long-run unemployed", "long_run_unemployed", "people")
    if "displaced" in dataset:
        yield outcome("Workers dismissed", "displaced", "people")
