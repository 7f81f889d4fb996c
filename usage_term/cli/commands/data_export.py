"""`usage-term data export`"""

from pathlib import Path
from typing import Annotated

import typer

from usage_term.cli.app import data_app, stdout

Source = Annotated[str, typer.Argument(metavar="DATABASE", help="A shipped database, or the path of your own.")]
Destination = Annotated[
    Path, typer.Option("--out", "-o", help="A .nc, .xlsx or .har file, or a folder for CSV files (no extension).")
]


@data_app.command("export")
def export(
    out: Destination,
    database: Source = "us2013",
    aggregation: Annotated[str | None, typer.Option(help="paper, states, tiny, or the path of a mapping.")] = None,
) -> None:
    """Write a database as netCDF, xlsx, HAR or CSV files. Given a results.nc, write it as xlsx or HAR."""
    from usage_term.database.exchange import is_results, require_destination, summary, write_database
    from usage_term.database.opening import open_database
    from usage_term.files.export import export_dataset
    from usage_term.files.netcdf import read_netcdf

    require_destination(out, database, aggregation)
    if aggregation is None and is_results(Path(database)):
        export_dataset(read_netcdf(database, None), out)
        stdout.print(f"Wrote {out}.")
        return
    opened = open_database(database, aggregation, Path())
    write_database(opened, out)
    stdout.print(f"Wrote {out}: {summary(opened)}.")
