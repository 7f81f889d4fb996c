"""What `compare` returns, and what its folder holds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from usage_term.analysis.comparison.differences import comparison_warnings
from usage_term.analysis.comparison.outcomes import outcome_tables, side_by_side, summary_table
from usage_term.errors import InputError
from usage_term.files.netcdf import write_netcdf
from usage_term.files.output import Output, output_folder
from usage_term.files.writing import write_csv, write_workbook
from usage_term.results.deviations import Choice
from usage_term.results.named_table import with_heading_in_corner
from usage_term.results.publishing import report_may_fail
from usage_term.results.results import Results
from usage_term.results.wording import short_repr

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CONTENT = "a comparison"  # So that it never replaces a run, which may be one of those it compares.


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """`runs` has the Results by name. Each is measured from its own baseline."""

    runs: dict[str, Results]

    @cached_property
    def warnings(self) -> list[str]:
        return comparison_warnings(self.runs)

    @property
    def notes(self) -> list[str]:
        return [f"{name}: {note}" for name, results in self.runs.items() for note in results.notes]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """One table for each headline outcome, with a row for each year and a column for each run."""
        return {name: table for name, (table, _) in outcome_tables(self.runs).items()}

    def summary(self) -> pd.DataFrame:
        """The headline outcomes in the last year that the runs share."""
        return summary_table(self.runs)

    def table(
        self, variable: str, by: str | Sequence[str] = (), measure: str = "percent", **selection: Choice
    ) -> pd.DataFrame:
        """Any variable's deviations, with a column for each run. The rows are the labels of `by`, and the years."""
        return side_by_side(self.runs, variable, by, measure, selection)[0]

    def plot(
        self, variable: str, *, measure: str = "percent", title: str | None = None, **selection: Choice
    ) -> "Figure":
        """Any variable's deviations over the years, with a line for each run."""
        from usage_term.analysis.comparison.report import chart_note
        from usage_term.results.charts.lines import line_chart

        if "by" in selection:
            raise InputError('plot: a comparison has a line for each run. Choose a label, as in region="IN".')
        table, name, units = side_by_side(self.runs, variable, (), measure, selection)
        return line_chart(table, title=title or name, units=units, note=chart_note(self.runs))

    def save(self, folder: str | Path, report: bool = True) -> None:
        """Write what `usage-term compare` writes."""
        with output_folder(folder, CONTENT) as output:
            publish_comparison(self, output, report)

    def __repr__(self) -> str:
        return short_repr("Comparison", "", self.warnings, runs=self.runs, tables=self.tables)


def publish_comparison(comparison: Comparison, output: Output, report: bool) -> Path | None:
    """The runs go in first, so that nothing that fails later can lose a solve. Gives the report's path, if any."""
    stage_runs(comparison.runs, output.staging / "runs")
    output.publish()
    tables = {"summary": comparison.summary(), **comparison.tables}
    for name, table in tables.items():
        write_csv(with_heading_in_corner(table), output.staging / "tables" / f"{name}.csv")
        if name != "summary":  # Its rows have different units, which no one rounding suits.
            table.to_latex(output.staging / "tables" / f"{name}.tex", encoding="utf-8")
    sheets = {name: with_heading_in_corner(table) for name, table in tables.items()}
    if comparison.notes:
        sheets["notes"] = pd.DataFrame({"note": comparison.notes})
    if comparison.warnings:
        sheets = {"warnings": pd.DataFrame({"warning": comparison.warnings})} | sheets
    write_workbook(sheets, output.staging / "comparison.xlsx")
    output.publish(replace=False)
    if report:
        from usage_term.analysis.comparison.report import write_report

        with report_may_fail(f"The tables and the runs are saved in {output.folder}."):
            write_report(comparison.runs, comparison.warnings, output.staging)
            output.publish(replace=False)
            return output.folder / "report.html"
    return None


def stage_runs(runs: Mapping[str, Results], folder: Path) -> None:
    """The number keeps the order, and keeps apart names that differ only in characters that a file name cannot have."""
    for number, (name, results) in enumerate(runs.items(), 1):
        stem = re.sub(r"[^\w-]+", "_", name).strip("_")[:50]
        write_netcdf(results.dataset, folder / f"{number}_{stem}.nc")
