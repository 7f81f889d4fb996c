"""The comparison's page and charts."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import pandas as pd

from usage_term.analysis.comparison.differences import baselines_differ
from usage_term.analysis.comparison.outcomes import (
    OUTCOMES,
    last_shared_year,
    outcome_tables,
    side_by_side,
    summary_table,
)
from usage_term.database.grouping.naming import label_names
from usage_term.results import sizes
from usage_term.results.charts.lines import line_chart
from usage_term.results.charts.saving import save_chart
from usage_term.results.memo.memo import Memo
from usage_term.results.report.page import Block, Notice, Section, Table, write_page
from usage_term.results.report.record import assumptions
from usage_term.results.results import Results
from usage_term.results.wording import WITHOUT_A_JOB, decimals_for, with_names
from usage_term.rounding import rounded


def chart_note(runs: Mapping[str, Results]) -> str:
    """A chart travels without its page, so it says itself if the baselines differ."""
    return "The runs have different baselines. Each is measured from its own." if baselines_differ(runs) else ""


def write_report(runs: Mapping[str, Results], warnings: Sequence[str], folder: Path) -> None:
    charts: list[Block] = []
    tables: list[Block] = []
    note = chart_note(runs)
    for name, (table, units) in outcome_tables(runs).items():
        chart = line_chart(table, title=OUTCOMES[name].title, units=units, note=note)
        save_chart(chart, folder / "charts", name)
        charts.append(chart)
        tables.append(Table(table.map(rounded), table.columns.name, _number_format(table), folded=True))
    summary = summary_table(runs).map(rounded)
    memos = {name: Memo(results.dataset) for name, results in runs.items()}
    sections = [
        Section(
            "Summary",
            [
                *map(Notice, warnings),
                "Each number is a run's change from its own baseline: what would have happened without its shocks. "
                "Consumer prices are measured against the numeraire, by default the exchange rate, so their change is "
                "no forecast of inflation.",
                Table(_about(runs), "The runs"),
                *(f"{name}: {' '.join([*memo.changed(), *runs[name].notes])}" for name, memo in memos.items()),
                Table(
                    summary, summary.columns.name, row_formats=[_number_format(row) for _, row in summary.iterrows()]
                ),
                *([WITHOUT_A_JOB] if any("activity" in results.dataset for results in runs.values()) else []),
                *map(Notice, dict.fromkeys(memo.limit() for memo in memos.values())),
            ],
        ),
        Section("Over the years", [*charts, *tables]),
        Section("Whose jobs", _jobs_by_group(runs)),
        *(Section(f"Assumptions of {name}", assumptions(results.dataset).blocks) for name, results in runs.items()),
    ]
    write_page(folder / "report.html", f"{len(runs)} runs compared", sections, "; ".join(runs))


def _number_format(numbers: pd.DataFrame | pd.Series) -> str:
    return f"z,.{decimals_for(numbers.to_numpy(float))}f"


def _about(runs: Mapping[str, Results]) -> pd.DataFrame:
    rows = [
        (
            name,
            data.attrs.get("title", ""),
            data.database,
            data.aggregation,
            f"{data.year.values[0]}-{data.year.values[-1]}",
        )
        for name, data in ((name, results.dataset) for name, results in runs.items())
    ]
    return pd.DataFrame(rows, columns=["Run", "Title", "Database", "Aggregation", "Years"])


def _jobs_by_group(runs: Mapping[str, Results]) -> list[Block]:
    """Only for the dimensions in which all runs have the same groups."""
    year, datasets = last_shared_year(runs), [results.dataset for results in runs.values()]
    blocks: list[Block] = []
    for dim in ("region", "occupation", "industry"):
        if (
            year
            and datasets[0].sizes[dim] > 1
            and len({frozenset(label_names(data, dim).values()) for data in datasets}) == 1
        ):
            table = side_by_side(runs, "employment", dim, "percent", {"year": year})[0]
            large = {
                name: with_names(each.dataset, sizes.large_enough(each.dataset, "employment", dim).to_series())
                for name, each in runs.items()
            }
            shown = table.where(pd.DataFrame(large))
            blocks.append(
                Table(shown, f"{table.columns.name}, by {dim}", _number_format(shown), folded=len(shown) > 12)
            )
            if shown.isna().any(axis=None):
                blocks.append(f"A dash is a group too small for a percentage: {sizes.rule(datasets[0])}.")
    return blocks
