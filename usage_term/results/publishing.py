"""What a run's folder holds. The numbers go in first, so that nothing that fails later can lose them."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr

from usage_term.errors import InputError, find_label
from usage_term.files.netcdf import write_netcdf
from usage_term.files.output import Output
from usage_term.files.writing import write_csv
from usage_term.processes import Standby, meanwhile
from usage_term.results import tables

log = logging.getLogger(__name__)

RESULTS_FILE = "results.nc"
INCOMPLETE_FILE = "results.incomplete.nc"
EXPORT_FORMATS = ("xlsx", "har")
_DRAFTED_UP_TO = 5_000  # Industries x regions. Beyond, a copy of the process takes much memory to save a second.


def export_formats(given: Iterable[str] | None) -> list[str]:
    return list(dict.fromkeys(EXPORT_FORMATS[find_label(x, EXPORT_FORMATS, "format", "--export")] for x in given or ()))


@contextmanager
def report_drafter(database: xr.Dataset, output: Output, wanted: bool) -> Iterator[Standby]:
    """A process that loads what drawing needs while the years are solved, and then drafts the report."""
    drafter = Standby()

    def get_ready() -> None:
        from usage_term.results.report import run

        run.get_ready(database)

    try:
        if wanted and database.sizes["industry"] * database.sizes["region"] <= _DRAFTED_UP_TO:
            drafter.start(get_ready, partial(_write_report, folder=output.draft, source=RESULTS_FILE))
        yield drafter
    finally:
        drafter.stop()


def publish_numbers(dataset: xr.Dataset, output: Output) -> str:
    """Gives the name of the netCDF file. An incomplete run has its own, and leaves an earlier result in place."""
    if not dataset.attrs["complete"]:
        write_netcdf(dataset, output.staging / INCOMPLETE_FILE)
        output.publish(replace=False)
        return INCOMPLETE_FILE
    makers = reversed(tables.table_makers(dataset).items())  # The longest are near the end.
    with meanwhile(*(partial(_write_table, make, output.staging / f"{name}.csv") for name, make in makers)):
        write_netcdf(dataset, output.staging / RESULTS_FILE)
    output.publish()
    return RESULTS_FILE


def _write_table(make: Callable[[], pd.DataFrame], path: Path) -> None:
    write_csv(make(), path)


def publish_exports(dataset: xr.Dataset, output: Output, source: str, formats: Iterable[str]) -> None:
    for suffix in formats:
        from usage_term.results.exporting import export_results

        export_results(dataset, output.staging / f"{Path(source).stem}.{suffix}")
        output.publish(replace=False)


def publish_report(dataset: xr.Dataset, output: Output, source: str, drafter: Standby | None = None) -> Path:
    if drafter and drafter.succeeded():
        for file in output.draft.iterdir():
            file.replace(output.staging / file.name)
    else:
        _write_report(dataset, output.staging, source)
    output.publish(replace=False)
    return output.folder / _page_name(source)


def _page_name(source: str) -> str:
    return "report.html" if source == RESULTS_FILE else f"report.{Path(source).stem.removeprefix('results.')}.html"


def _write_report(dataset: xr.Dataset, folder: Path, source: str) -> None:
    """Only results.nc gets report.html and charts/, so the files of two runs in one folder are never confused."""
    from usage_term.results.report.run import write_report

    write_report(dataset, folder / _page_name(source), folder / "charts" if source == RESULTS_FILE else None)


def publish_exports_and_report(
    dataset: xr.Dataset, output: Output, source: str, report: bool, formats: Iterable[str], drafter: Standby | None
) -> Path | None:
    """After `publish_numbers`. Gives the report's path, if there is one."""
    saved = f"The results are saved in {output.folder / source}"
    try:
        publish_exports(dataset, output, source, formats)
    except (InputError, OSError) as error:
        raise type(error)(f"{error} {saved}.") from error
    page = None
    if report:
        with report_may_fail(f"{saved}; `usage-term report` tries again."):
            page = publish_report(dataset, output, source, drafter)
    return page


@contextmanager
def report_may_fail(reassurance: str) -> Iterator[None]:
    """Once the numbers are published, a fault in drawing is only a warning."""
    try:
        yield
    except Exception as error:
        log.warning(f"Warning: the report could not be made ({type(error).__name__}: {error}). {reassurance}")
