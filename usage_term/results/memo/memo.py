"""What a run found, and what to bear in mind before quoting it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import xarray as xr

from usage_term.database.grouping.naming import label_names, name_in_sentence
from usage_term.results import tables
from usage_term.results.budgets import financing_in_words
from usage_term.results.memo.outcomes import Outcome, has_tariff, headline_outcomes, peak_year
from usage_term.results.memo.policy import TRADE, events, listed, policy_in_words, scenario_of, variable_named
from usage_term.results.memo.ranges import Range, Ranges
from usage_term.results.trade import average_rates_in_words
from usage_term.rounding import decimal

NOISE = 1e-6
_HOW_TO_READ = (
    "Each figure is against the baseline, the same economy in the same year without the change. Where two years are "
    "given, the first has the widest gap."
)
_REVENUE_GOES = {
    "pooled": "joins national income",
    "per_person": "is paid out in equal sums to the whole workforce",
    "labor_tax": "pays for a cut in the tax on wages",
    "saved": "is saved",
}
_MORE_OR_FEWER = {
    "employment": "jobs",
    "long_run_unemployed": "people out of work for over a year",
    "displaced": "dismissals",
}
# docs/validation.md has the back-tests.
_NATIONAL_JOBS_MISSED = (
    "Trust who is hit more than the national total: in a back-test of cheaper imports, its change had the wrong sign."
)
# A slip in the scenario spoils every result, so its warning goes before those about the model's limits.
_URGENT = re.compile(r"Do not quote|, (shock|swap|project|disaster|forecast)\b")


@dataclass(frozen=True, eq=False)
class Finding:
    """An outcome's path, and the years that are worth quoting: the furthest from the baseline, and the last."""

    outcome: Outcome
    path: pd.Series
    ranges: Ranges | None

    @cached_property
    def years(self) -> list[int]:
        peak, last = peak_year(self.path), int(self.path.index[-1])
        return [last] if self.value(peak) == self.value(last) else [peak, last]

    @property
    def is_zero(self) -> bool:
        return self.outcome.is_zero(self.path[self.years[0]])

    def value(self, year: int) -> str:
        return self.outcome.signed(self.path[year])

    def range(self, year: int) -> Range | None:
        return self.ranges.of(self.outcome, self.path, year) if self.ranges else None

    def span(self, year: int) -> str:
        """The range in words, or nothing."""
        found = self.range(year)
        return " to ".join(dict.fromkeys(map(self.outcome.signed, (found.low, found.high)))) if found else ""

    def changes_sign(self, year: int) -> bool:
        found = self.range(year)
        return bool(
            found and found.low < 0 < found.high and not any(map(self.outcome.is_zero, (found.low, found.high)))
        )

    def in_words(self, up: str, down: str, noun: str = "") -> str:
        """Such as "1.2% lower in 2016 and 0.3% lower in 2027"."""

        def at(year: int) -> str:
            if self.outcome.is_zero(self.path[year]):
                return f"no {up} in {year}"
            way = down if self.path[year] < 0 else up
            way += f" {noun}" if noun and year == self.years[0] else ""
            return f"{self.outcome.size(self.path[year])} {way} in {year}"

        return " and ".join(map(at, self.years))


class Memo:
    def __init__(self, dataset: xr.Dataset) -> None:
        self.dataset, self.summary, self.ranges = dataset, tables.summary(dataset), Ranges.stored_in(dataset)
        self.last = int(dataset.year[-1])
        self.shocks_trade = any(variable_named(entry) in TRADE for _, entry in events(dataset))

    def extremes(self, dim: str) -> dict[str, pd.Series]:
        """The rows of the summary for the worst and the best label."""
        labels = {name: label for label, name in label_names(self.dataset, dim).items()}
        starts = tuple(f"Jobs, {rank} {dim}: " for rank in ("worst", "best"))
        rows = ((str(title), row) for title, row in self.summary.iterrows())
        return {labels[title.partition(": ")[2]]: row for title, row in rows if title.startswith(starts)}

    def most_affected(self, dim: str) -> str | None:
        rows = self.extremes(dim)
        return max(rows, key=lambda label: abs(rows[label].largest), default=None)

    @cached_property
    def findings(self) -> list[Finding]:
        outcomes = headline_outcomes(self.dataset, self.most_affected("region"))
        return [Finding(each, each.deviation(self.dataset).to_series(), self.ranges) for each in outcomes]

    def changed(self) -> list[str]:
        return [*policy_in_words(self.dataset), *average_rates_in_words(self.dataset)]

    def found(self) -> list[str]:
        """Paragraphs on jobs, on the economy, and on who pays."""
        if not self.summary.largest.abs().max() > NOISE and all(each.is_zero for each in self.findings):
            return ["In every headline number, the policy run is the same as the baseline."]
        said: dict[bool, list[str]] = {True: [_HOW_TO_READ], False: []}
        for finding in self.findings:
            said[finding.outcome.kind in ("people", "points")] += [self._sentence(finding)]
        paragraphs = [said[True], list(self._spread()), said[False], financing_in_words(self.dataset)]
        return list(filter(None, (" ".join(filter(None, each)) for each in paragraphs)))

    def _sentence(self, finding: Finding) -> str:
        outcome = finding.outcome
        place = outcome.place[0].upper() + outcome.place[1:]
        if outcome.variable == "direct_jobs":
            return self._projects(finding)
        if finding.is_zero or outcome.variable == "other_jobs":
            return f"{outcome.label} hardly change." if outcome.variable == "employment" else ""
        if what := _MORE_OR_FEWER.get(outcome.variable):
            has = "have" if len(outcome.regions) > 1 else "has"
            return f"{place} {has} about {finding.in_words('more', 'fewer', what)}."
        subject = {"wage": "The r", "unemployment_rate": "The u"}.get(outcome.variable, outcome.label[0])
        verb = "are" if outcome.variable == "consumer_price" else "is"
        text = f"{subject}{outcome.label[1:]} {verb} {finding.in_words('higher', 'lower')}."
        if outcome.variable == "consumer_price" and "real_exchange_rate" in self.dataset:
            text += " That is at an unchanged exchange rate: a change in it would move prices and wages alike."
        if outcome.variable == "tariff_revenue" and "real_exchange_rate" in self.dataset:
            rule = scenario_of(self.dataset).get("closure", {}).get("tariff_revenue", "pooled")
            text += f" Any extra duty {_REVENUE_GOES[rule]}."
        return text

    def _projects(self, direct: Finding) -> str:
        other = next(each for each in self.findings if each.outcome.variable == "other_jobs")
        if direct.is_zero:
            return ""
        year = direct.years[0]
        return (
            f"In {year} the change in direct jobs, in the projects' own industries, is {direct.value(year)}, and in "
            f"other jobs in {other.outcome.place} {other.value(year)}."
        )

    def _spread(self) -> Iterator[str]:
        for dim, plural in (("region", "regions"), ("industry", "industries")):
            ends = [
                name_in_sentence(self.dataset, dim, label)
                + f" ({Outcome('', '', 'percent').signed(row.largest)} in {row.year:.0f})"
                for label, row in self.extremes(dim).items()
                if decimal(row.largest) != "0"
            ]
            if len(ends) == 2:
                yield f"Among {plural}, jobs fare worst in {ends[0]} and best in {ends[1]}."

    @cached_property
    def warnings(self) -> list[str]:
        """The gravest first. Of the rest, the later ones are about this run, and the earlier about its database."""
        lines = [line for line in str(self.dataset.attrs.get("warnings", "")).splitlines() if line.strip()]
        lines = [*filter(_URGENT.search, lines), *(line for line in reversed(lines) if not _URGENT.search(line))]
        if not self.dataset.attrs["complete"]:
            horizon = scenario_of(self.dataset)["horizon"]["last_year"]
            end = f"it was to end in {horizon}, but no solution was found for {self.last + 1}"
            lines.insert(0, f"This run is incomplete: {end}.")
        return lines

    def limit(self) -> str:
        """What this kind of result rests on most. It is the main caveat of a run that has no warning."""
        if "dismissal_rate" not in self.dataset or "displaced" in self.dataset:
            return self._rests_on()
        return (
            f"{self._rests_on()} This run dismisses people only when a whole occupation shrinks fast, so it "
            'understates the harm to those in a shrinking industry. preset = "estimated" follows them.'
        )

    def _rests_on(self) -> str:
        kinds = {kind for kind, _ in events(self.dataset)}
        variables = {variable_named(entry) for _, entry in events(self.dataset)}
        if self.dataset.attrs.get("model", "cge") != "cge":
            return "This model's coefficients are those published in 1992, and were not estimated again."
        if "project" in kinds:
            return (
                "A plant is taken to buy, pay and sell as its industry does on average, and no subsidy is counted "
                "unless it is shocked. National jobs depend above all on whose sales it takes or leaves. "
                "The plant's capital is not charged in full, so national GDP and welfare are no cost-benefit test."
            )
        if "disaster" in kinds:
            return "A disaster here is a loss of capital and its rebuilding, with no deaths or evacuation."
        if has_tariff(self.dataset):
            others = (
                "Other countries retaliate only as shocked"
                if "foreign_tariff" in variables
                else "No country retaliates"
            )
            return (
                f"{others}, and neither uncertainty nor monetary policy plays a part. The results rest on how readily "
                "buyers switch between domestic and foreign goods, and on how fast wages adjust. "
                f"Both are known only roughly. {_NATIONAL_JOBS_MISSED} In another, trade moved twice too far in a "
                "tariff's first two years."
            )
        return (
            "The size and length of a change in jobs rest on how fast wages adjust and how readily buyers switch "
            "suppliers, which are known only roughly. The model has no business cycle or monetary policy."
        ) + (f" {_NATIONAL_JOBS_MISSED}" if "import_price" in variables else "")

    def uncertainty(self) -> str:
        lead = self.findings[0]
        year = next((each for each in lead.years if " to " in lead.span(each)), lead.years[0])
        if not (found := lead.range(year)):
            return (
                "These numbers come from one set of assumptions, and have no range. "
                "A run with --uncertainty shows how far they move under others."
            )
        label = lead.outcome.label[0].lower() + lead.outcome.label[1:]
        text = f"Under other assumptions, the change in {label} in {year} "
        if found.matters_most:
            text += f"is from {lead.span(year)}. The assumption that matters most is {found.matters_most}."
        else:
            text += "is the same to two digits."
        unsure = [
            f"{each.outcome.label[0].lower()}{each.outcome.label[1:]} in {when}"
            for each in self.findings
            for when in each.years
            if each.changes_sign(when)
        ]
        return text + (f" Even the sign is uncertain for {listed(unsure, 6)}." if unsure else "")

    def range_table(self) -> pd.DataFrame:
        """Unrounded, in the outcome's own units."""
        units = {"people": "persons", "percent": "%", "points": "percentage points"}
        rows = [
            (each.outcome.label, year, unit, each.path[year], found.low, found.high, found.matters_most)
            for each in self.findings
            for unit in [units.get(each.outcome.kind, each.outcome.units)]
            for year in each.path.index[1:]
            if (found := each.range(year))
        ]
        columns = ["headline", "year", "units", "value", "low", "high", "matters_most"]
        return pd.DataFrame(rows, columns=columns).set_index(columns[:2])

    def range_rows(self) -> list[list[str]]:
        """For a reader: the header, and each headline in the years worth quoting."""
        rows = [
            [each.outcome.label, str(year), each.value(year), each.span(year), found.matters_most]
            for each in self.findings
            for year in each.years
            if (found := each.range(year))
        ]
        return [["From baseline", "Year", "This run", "Range", "Matters most"], *rows]
