"""usage-term data build-counties"""

from pathlib import Path
from typing import Annotated

import typer

from usage_term.cli.app import data_app, stderr, stdout


@data_app.command("build-counties")
def build_counties(
    sources: Annotated[Path, typer.Option(metavar="DIR", help="The folder that holds economy/.")],
    out: Annotated[Path, typer.Option(help="The file to write.")] = Path("counties2013.nc"),
) -> None:
    """Estimate counties' shares of their states, and their commuting, from public statistics."""
    from usage_term.database.counties import build
    from usage_term.files.netcdf import write_netcdf

    stderr.print("Filling withheld cells, state by state.")
    counties = build.build_counties(sources / "economy")
    write_netcdf(counties, out)
    stdout.print(
        f"Wrote {out}: {counties.sizes['county']:,} areas. {float(counties.job_estimated.mean()):.0%} of job cells "
        f"and {float(counties.gdp_estimated.mean()):.0%} of GDP cells were withheld and are estimates."
    )
