"""The results of one run."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd
import xarray as xr

from usage_term.errors import InputError
from usage_term.files.netcdf import read_netcdf
from usage_term.files.output import Output, output_folder
from usage_term.processes import Standby
from usage_term.results import deviations, tables, workers
from usage_term.results.dataset import FORMAT_VERSION
from usage_term.results.deviations import Choice
from usage_term.results.explain import explain
from usage_term.results.memo.memo import Memo
from usage_term.results.named_table import run_table
from usage_term.results.publishing import (
    EXPORT_FORMATS,
    INCOMPLETE_FILE,
    RESULTS_FILE,
    publish_exports_and_report,
    publish_numbers,
)
from usage_term.results.wording import outline

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# What a folder with no results.nc holds, by the file that tells.
_OTHER_FOLDERS = {
    INCOMPLETE_FILE: f"only an incomplete run. To use its solved years, name {INCOMPLETE_FILE} in it",
    "sweep.nc": "a sweep, not one run. SweepResults.load opens its sweep.nc",
    "replication.csv": "a replication, whose report `usage-term replicate` writes. "
    "For one of its runs, name public.nc or paper_shares.nc in it",
}


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    dataset: xr.Dataset

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Open a run's folder, or its netCDF file."""
        path = Path(path) / RESULTS_FILE if Path(path).is_dir() else Path(path)
        if path.name == RESULTS_FILE and path.parent.is_dir() and not path.exists():
            found = (held for name, held in _OTHER_FOLDERS.items() if path.with_name(name).exists())
            raise InputError(f"{path.parent} holds {next(found, f'no {RESULTS_FILE}. Name the folder of a run')}.")
        dataset = read_netcdf(path, FORMAT_VERSION)
        if "scenario" not in dataset.attrs or "employment" not in dataset or "run" in dataset.dims:
            raise InputError(f"{path} does not hold the results of one run.")
        return cls(dataset)

    def __repr__(self) -> str:
        return "\n  Note: ".join([outline("Results", self.dataset, self.warnings), *self.notes])

    @property
    def warnings(self) -> list[str]:
        return str(self.dataset.attrs.get("warnings", "")).splitlines()

    @property
    def notes(self) -> list[str]:
        """Routine facts about how the run was set up. Unlike a warning, none puts a result in doubt."""
        return str(self.dataset.attrs.get("notes", "")).splitlines()

    def total(self, variable: str, by: str | Sequence[str] = (), **selection: Choice) -> xr.DataArray:
        """Levels by case and year, for the selected labels, combined over the dimensions not in `by`."""
        return deviations.total(self.dataset, variable, by, **selection)

    def deviation(
        self, variable: str, by: str | Sequence[str] = (), measure: str = "percent", **selection: Choice
    ) -> xr.DataArray:
        """The policy run against the baseline: in percent, or with measure="difference" in the variable's units."""
        return deviations.compare(self.total(variable, by, **selection), measure)

    def table(
        self, variable: str | Sequence[str], by: str | Sequence[str] = (), measure: str = "percent", **selection: Choice
    ) -> pd.DataFrame:
        """`deviation` as a DataFrame, with a row for each label or variable and a column for each year.

        `columns.name` has its name and units, which `to_excel` and `to_latex` keep.
        """
        return run_table(self.dataset, variable, by, measure, selection)

    def explain(self, variable: str, year: int | None = None, **labels: Choice) -> pd.DataFrame:
        """Split a change from the baseline: "output" by buyer, "price" by cost, or "employment" by industry.

        The columns `difference` and `percent` add up to `deviation` for those labels, by default in the last year.
        """
        return explain(self.dataset, variable, year, labels)

    def summary(self) -> pd.DataFrame:
        """Headline deviations in percent: the largest, its year, and the last year's."""
        return tables.summary(self.dataset, named=False)  # Programs look its rows up by label.

    def ranges(self) -> pd.DataFrame:
        """Each headline by year, with its `low` and `high` under other assumptions, and the one that `matters_most`."""
        if not (memo := Memo(self.dataset)).ranges:
            raise InputError("ranges: these results have none. Run with uncertainty=True, or --uncertainty.")
        return memo.range_table()

    def plot(
        self,
        variable: str | Sequence[str],
        by: str | Sequence[str] = (),
        measure: str = "percent",
        *,
        kind: str | None = None,
        year: int | None = None,
        title: str | None = None,
        **selection: Choice,
    ) -> "Figure":
        """A chart of `deviation` with the same arguments, as a Matplotlib Figure.

        `kind` is "lines", "bars", "heatmap", "map" or "tiles". By default two dimensions give a heat map, one
        dimension and a `year` give bars, and the rest give lines. All but lines show one year, by default the last.
        """
        from usage_term.results.charts.plot import plot

        return plot(self.dataset, variable, by, measure, kind=kind, year=year, title=title, **selection)

    def follow_workers(
        self,
        occupation: workers.Labels = None,
        region: workers.Labels = None,
        *,
        status: str = "empl",
        year: int | None = None,
        discount_rate: float = 0.0,
        industry: workers.Labels = None,
        displaced: bool = False,
        scar: float = 0.0,
    ) -> xr.Dataset:
        """What becomes of the people who have `status` in `year`, by default the base year, in both cases.

        Under the preset "estimated", `industry` picks its staff, and `displaced=True` only those whom the shock
        displaces in `year`, by default in any. `scar` is a lasting loss of their earnings that you assume, such as 0.2.
        """
        staff: dict[str, Any] = {"industry": industry, "displaced": displaced, "scar": scar}
        return workers.follow_workers(self.dataset, occupation, region, status, year, discount_rate, **staff)

    def export(self, path: str | Path) -> None:
        """Write every variable to a .xlsx or .har file, as the name says."""
        from usage_term.results.exporting import export_results

        export_results(self.dataset, path)

    def save(self, folder: str | Path, report: bool = True) -> None:
        """Write what `usage-term run` writes."""
        with output_folder(folder) as output:
            publish_run(self.dataset, output, report)


def publish_run(
    dataset: xr.Dataset, output: Output, report: bool, formats: Sequence[str] = (), drafter: Standby | None = None
) -> Path | None:
    """The numbers, then the exports and the report. Gives the report's path, if there is one."""
    if drafter and dataset.attrs["complete"]:
        drafter.hand_over(dataset)
    source = publish_numbers(dataset, output)
    if source == INCOMPLETE_FILE:  # Nothing was cleared, so what was made from an earlier one must be made again.
        report = report or (output.folder / "report.incomplete.html").exists()
        formats = [suffix for suffix in EXPORT_FORMATS if (output.folder / source).with_suffix(f".{suffix}").exists()]
    return publish_exports_and_report(dataset, output, source, report, formats, drafter)
