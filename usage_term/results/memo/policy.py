"""What a scenario changes, in sentences."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import xarray as xr

from usage_term.database.grouping.naming import names_in_sentence
from usage_term.errors import InputError, label_key
from usage_term.results.deviations import positions_of
from usage_term.results.wording import name_of
from usage_term.simulation.scenario.rows import EVERY_LABEL
from usage_term.simulation.scenario.shock import OPERATIONS

Entry = dict[str, Any]
TARIFFS = ("tariff", "quota_tariff")
TRADE = (*TARIFFS, "foreign_tariff", "import_price", "export_demand", "export_demand_price", "exports", "imports")
_MOST_ENTRIES, _MOST_NAMES = 6, 4

# The commonest variables: a subject, and how an industry, a partner and a region attach to it.
_SUBJECTS = {
    "tariff": ("the tariff on imports", "of", "from", "into"),
    "quota_tariff": ("the further tariff on imports", "of", "from", "into"),
    "foreign_tariff": ("the foreign tariff on exports", "of", "to", "from"),
    "import_price": ("the world price of imports", "of", "from", "into"),
    "export_demand": ("foreign demand for exports", "of", "to", "from"),
    "export_demand_price": ("the price that foreigners will pay for exports", "of", "to", "from"),
    "exports": ("the volume of exports", "of", "to", "from"),
    "imports": ("the volume of imports", "of", "from", "into"),
    "imports_by_partner": ("the volume of imports", "of", "from", "into"),
    "government_demand": ("government purchasing", "of", "", "in"),
    "federal_demand": ("federal purchasing", "of", "", "in"),
    "trade_cost": ("the cost of shipping between regions", "for", "", "in"),
}
_PLAIN = {
    "productivity": "the productivity of all inputs",
    "input_productivity": "the productivity of intermediate inputs",
    "capital_productivity": "the productivity of capital",
    **{f"{scope}labor_productivity": "labor productivity" for scope in ("", "regional_", "national_")},
    "production_tax": "the tax on production",
    "labor_tax": "the tax on wages",
    "benefit_rate": "the ratio of unemployment benefits to wages",
    "capital_in_use": "the capital in use",
    "new_entrants": "the number of entrants to the workforce",
    "immigration": "net immigration",
    "fertility": "the birth rate",
    "mobility_preference": "workers' willingness to move between regions",
    "occupation_preference": "workers' willingness to change occupation",
    **{name: name for name in ("output", "employment", "investment")},
}
_CLOSURES = {
    "market_clearing_wages": "Wages move at once to keep each labor market's employment rate at the baseline's.",
    "fixed_real_wages": "Real wages are held at the baseline's.",
    "fixed_trade_balance": "The trade balance is held at the baseline's.",
    "short_run": "Each year is a short run of its own, with the baseline's capital and real wages.",
    "long_run": "Each year is a long run of its own, in which capital and workers have fully adjusted.",
}


def scenario_of(dataset: xr.Dataset) -> dict[str, Any]:
    return dict(json.loads(dataset.attrs["scenario"]))


def events(dataset: xr.Dataset) -> list[tuple[str, Entry]]:
    """The projects, disasters and shocks, each with its kind."""
    scenario = scenario_of(dataset)
    return [(kind, entry) for kind in ("project", "disaster", "shock") for entry in scenario.get(kind, ())]


def variable_named(entry: Entry) -> str:
    return label_key("_".join(entry.get("variable", "").split()))


def labels_named(dataset: xr.Dataset, dim: str, word: str) -> list[str]:
    """The labels that a scenario's word stands for, or none if it is narrower than they are."""
    split = json.loads(dataset.attrs.get("split_groups", "{}")).get(dim, {})
    if pieces := next((each for group, each in split.items() if label_key(group) == label_key(word)), None):
        return list(pieces)
    try:
        return list(map(str, dataset[dim].values[positions_of(dataset, dim, word, dim)])) if dim in dataset.dims else []
    except InputError:
        return []


def listed(words: Sequence[str], most: int = _MOST_NAMES) -> str:
    """Names may have commas of their own."""
    words = list(words) if len(words) <= most else [*words[: most - 1], f"{len(words) - most + 1:,} others"]
    if any("," in word for word in words[:-1]):
        return f"{'; '.join(words[:-1])}; and {words[-1]}"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def policy_in_words(dataset: xr.Dataset) -> list[str]:
    words = _Words(dataset)
    describe = {"project": words.project, "disaster": words.disaster, "shock": words.shock}
    entries = events(dataset)
    shown = entries if len(entries) <= _MOST_ENTRIES else entries[: _MOST_ENTRIES - 1]
    if len(shown) < len(entries):  # The highest rate is never left out: 0.8 may have been meant as 0.8%.
        highest = max(entries, key=lambda event: words.largest_rate(event[1]))
        shown = shown if highest in shown else [*shown, highest]
    sentences = [describe[kind](entry) for kind, entry in shown] or ["Nothing is shocked."]
    if left := len(entries) - len(shown):
        more = f"are {left:,} more changes" if left > 1 else "is one more change"
        sentences.append(f"There {more}, which the report lists.")
    return [sentence[0].upper() + sentence[1:] for sentence in (*sentences, *words.rules())]


def _number(value: float) -> str:
    """The user's own numbers keep their digits."""
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


class _Words:
    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset, self.start = dataset, int(dataset.year[0]) + 1
        self.millions = str(dataset.real_gdp.units)

    def names(self, dim: str, words: Sequence[str] | None) -> str:
        """Empty for all."""
        if not words or EVERY_LABEL in map(label_key, words):
            return ""
        labels = (label for word in words for label in labels_named(self.dataset, dim, word) or [word])
        return listed(names_in_sentence(self.dataset, dim, dict.fromkeys(labels)))

    def subject(self, entry: Entry) -> str:
        name = variable_named(entry)
        if name in _SUBJECTS or name in _PLAIN:
            subject, of, partner, within = _SUBJECTS.get(name) or (_PLAIN[name], "in", "", "in")
        else:
            title = name_of(self.dataset[name]) if name in self.dataset else ""
            subject, of, partner, within = (
                f'"{title}" ({name})' if title else f"the variable {name}",
                "for",
                "for",
                "in",
            )
        places = [
            (f"{of} HS", listed(entry.get("product", ()))),
            (of, self.names("industry", entry.get("industry"))),
            ("for", self.names("occupation", entry.get("occupation"))),
            ("for those leaving", self.names("occupation", entry.get("from_occupation"))),
            ("for the", self.names("status", entry.get("status")).lower()),
            (partner, self.names("partner", entry.get("partner"))),
            (within, self.names("region", entry.get("region"))),
            ("from", self.names("region", entry.get("origin"))),
            ("to", self.names("region", entry.get("destination"))),
            *((f"for {dim}", listed(labels)) for dim, labels in entry.get("labels", {}).items()),
        ]
        return " ".join([subject, *(f"{link} {names}" for link, names in places if names)])

    def units(self, name: str) -> str:
        return self.dataset[name].units if name in self.dataset else ""

    def is_rate(self, name: str) -> bool:
        return self.units(name) in ("rate", "fraction") or name.endswith("tariff")

    def largest_rate(self, entry: Entry) -> float:
        if not self.is_rate(variable_named(entry)):
            return 0.0
        sizes = (each.get(key) for each in (entry, *entry.get("rows", ())) for key in ("add", "value"))
        return max((abs(size) for size in sizes if isinstance(size, int | float)), default=0.0)

    def size(self, name: str, operation: str, value: float) -> str:
        units, is_rate = self.units(name), self.is_rate(name)
        if operation == "percent":
            return f"{_number(value)}%{' of its own size' * is_rate}"
        if operation == "millions":
            return f"{_number(value)} {self.millions} a year"
        if is_rate:
            return _number(100 * value) + (
                "%" if operation == "value" else f" percentage point{'s' * (abs(value) != 0.01)}"
            )
        return _number(value) + " (the base year's level is 1)" * units.startswith("index")

    def shock(self, entry: Entry) -> str:
        rows, name = entry.get("rows", ()), variable_named(entry)
        years = sorted({*entry.get("years", ()), *(int(row["year"]) for row in rows if "year" in row)}) or [self.start]
        operation = next((each for each in OPERATIONS if each in entry), None)
        when = f"From {years[0]}" if len(years) == 1 else f"In each of {listed(list(map(str, years)), 5)}"
        if operation is None:
            change = "changes"
        elif operation == "value":
            change = f"is set to {self.size(name, operation, entry[operation])}"
        else:
            value = entry[operation]
            change = f"{'falls' if value < 0 else 'rises'} by {self.size(name, operation, abs(value))}"
            if operation == "percent" and len(years) > 1 and not rows and "until" not in entry:
                change += f" ({abs(100 * (1 + value / 100) ** len(years) - 100):,.1f}% in all)"
        if rows:
            when = f"From {years[0]}" if len(years) == 1 else f"In steps from {years[0]} to {years[-1]}"
            change += self.table(name, entry)
        return f"{when}, {self.subject(entry)} {change}{_duration(entry)}."

    def table(self, name: str, entry: Entry) -> str:
        rows = entry["rows"]
        keys = {key for row in rows for key in row}
        dims = {"product": "product", "bea_industry": "industry"}
        dims |= {dim: dim for dim in ("industry", "occupation", "partner", "region", "origin", "destination")}
        by = listed(list(dict.fromkeys(word for key, word in dims.items() if key in keys)), len(dims))
        source = entry.get("read_from") or "a table"
        text = f" as listed in {source} ({len(rows):,} row{'s' * (len(rows) > 1)}{f', by {by}' if by else ''})"
        spans = []
        for operation in OPERATIONS:
            if sizes := [row[operation] for row in rows if type(row.get(operation)) in (int, float)]:
                ends = [self.size(name, operation, each) for each in dict.fromkeys([min(sizes), max(sizes)])]
                span = f"of {ends[0]}" if len(ends) == 1 else f"from {ends[0].partition(' perc')[0]} to {ends[1]}"
                spans.append(f"{'values' if operation == 'value' else 'changes'} {span}")
        return f"{text}, which has {' and '.join(spans)}" if spans else text

    def project(self, entry: Entry) -> str:
        plant = f"a plant in {self.names('region', entry['region'])} ({self.names('industry', entry['industry'])})"
        year, size = entry.get("year", self.start), entry.get("jobs", entry.get("sales"))
        years = listed(list(map(str, entry.get("construction_years", [year]))), 5)
        cost = f"{_number(entry['investment'])} {self.millions}" if entry.get("investment") else ""
        if not size:
            return f"In {years}, {cost or 'nothing'} is spent on building {plant}, with no jobs or sales of its own."
        scale = f"{_number(abs(size))} " + ("jobs" if "jobs" in entry else f"{self.millions} of sales a year")
        text = f"In {year}, {plant} {'opens' if size > 0 else 'closes'} with {scale}{_duration(entry)}."
        if self.dataset.attrs.get("model", "cge") == "cge":
            rivals = "foreign producers" if entry.get("displaces") == "foreign" else "producers in other regions"
            text += f" Its sales {'are taken from' if size > 0 else 'go to'} {rivals}."
        return text + (f" Building it costs {cost}, in {years}." if cost else "")

    def disaster(self, entry: Entry) -> str:
        lost = f"{_number(entry['percent'])}% of the" if "percent" in entry else ""
        lost = lost or f"{_number(entry['millions'])} {self.millions} of"
        industries, years = self.names("industry", entry.get("industry")), entry["rebuilt_in"]
        regions = self.names("region", entry["region"]) or "every region"
        return (
            f"In {entry.get('year', self.start)}, a disaster destroys {lost} capital"
            f"{f' of {industries}' if industries else ''} in {regions}. "
            f"Insurers pay to rebuild {_number(100 * entry['insured'])}% of it and federal aid "
            f"{_number(100 * entry['federal_aid'])}%, over {years} year{'s' * (years > 1)}."
        )

    def rules(self) -> Iterator[str]:
        """How the model differs from the preset's."""
        scenario, attributes = scenario_of(self.dataset), self.dataset.attrs
        closures = scenario.get("closure", {}).get("name", ())
        yield from filter(None, map(_CLOSURES.get, [closures] if isinstance(closures, str) else closures))
        shocked = {variable_named(entry) for entry in scenario.get("shock", ())}
        for swap in scenario.get("swap", ()):
            path = "the baseline's path" + ", but for any shock to it" * (variable_named(swap["fix"]) in shocked)
            yield f"{self.subject(swap['fix'])} is held to {path}, and {self.subject(swap['free'])} adjusts."
        if forecast := dict.fromkeys(entry["variable"] for entry in scenario.get("forecast", ())):
            subjects = [name.replace("real_gdp", "real GDP") for name in forecast]
            yield f"The baseline follows forecasts of {listed(subjects)}."
        if extensions := [each["name"] for each in json.loads(attributes.get("extensions", "[]"))]:
            changed = listed(attributes.get("changed_by_extensions", "").split())
            yield (
                f"The model has equations of the author's own, in {listed(extensions)}"
                f"{f', which change {changed}' if changed else ''}."
            )


def _duration(entry: Entry) -> str:
    steps = f", reached in {entry['phase_in']} equal yearly steps" if entry.get("phase_in", 1) > 1 else ""
    return steps + (f", until the end of {entry['until']}" if "until" in entry else "")
