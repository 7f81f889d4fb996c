"""`usage-term data export`"""

from pathlib import Path
from typing import Annotated

import typer

from usage_term.cli.app import data_app, stdout
from usage_term.cli.printing import print_notes, print_warnings

FORMATS = "A .nc, .xlsx or .har file, or a folder for CSV files (no extension)."


@data_app.command("export")
def export(
    source: Annotated[str, typer.Argument(help="A shipped database, the path of your own, or results.")] = "us2013",
    out: Annotated[Path | None, typer.Option(help=f"{FORMATS} [default: out/SOURCE.xlsx]")] = None,
    aggregation: Annotated[str | None, typer.Option(help="A shipped aggregation, or the path of a mapping.")] = None,
) -> None:
    """Write a database as netCDF, xlsx, HAR or CSV files, or a run's results as xlsx or HAR."""
    from usage_term.database.formats.exchange import is_results, require_destination, summary, write_database
    from usage_term.database.opening import open_database
    from usage_term.database.shipped import DATABASES
    from usage_term.files.netcdf import read_netcdf
    from usage_term.results.dataset import FORMAT_VERSION
    from usage_term.results.exporting import export_results
    from usage_term.results.results import RESULTS_FILE

    out = out or Path("out", f"{Path(source).resolve().stem}.xlsx")
    results = Path(source, RESULTS_FILE) if Path(source).is_dir() else Path(source)
    if aggregation is None and source not in DATABASES and is_results(results):
        export_results(read_netcdf(results, FORMAT_VERSION), out)
        stdout.print(f"Wrote {out}.")
        return
    require_destination(out, None if source in DATABASES else source, aggregation)
    database = open_database(source, aggregation, Path())
    write_database(database, out)
    print_warnings(database.attrs.get("warnings", "").splitlines())
    print_notes(database.attrs.get("notes", "").splitlines())
    stdout.print(f"Wrote {out}: {summary(database)}.")
