"""`usage-term data aggregate`"""

from pathlib import Path
from typing import Annotated

import typer

from usage_term.cli.app import data_app, stdout
from usage_term.cli.commands.data_export import FORMATS
from usage_term.cli.printing import print_notes, print_warnings


@data_app.command("aggregate")
def aggregate(
    mapping: Annotated[str, typer.Argument(help="A TOML, CSV or xlsx mapping; or paper, states or tiny.")],
    out: Annotated[Path | None, typer.Option(help=f"{FORMATS} [default: out/MAPPING.nc]")] = None,
    database: Annotated[str, typer.Option(help="A shipped database, or the path of your own.")] = "us2013",
    county_mix: Annotated[
        str, typer.Option(help="Manufacturing in regions of counties: state (the state's mix), or plants.")
    ] = "state",
) -> None:
    """Group a database's industries, regions and occupations, and save the result."""
    from usage_term.database.formats.exchange import require_destination, summary, write_database
    from usage_term.database.opening import open_database

    out = out or Path("out", f"{Path(mapping).stem}.nc")
    require_destination(out, database, mapping)
    grouped = open_database(database, mapping, Path(), county_mix=county_mix)
    write_database(grouped, out)
    print_warnings(grouped.attrs.get("warnings", "").splitlines())
    print_notes(grouped.attrs.get("notes", "").splitlines())
    if "members" in grouped.attrs:
        stdout.print(grouped.attrs["members"])
    stdout.print(f"Wrote {out}: {summary(grouped)}.")
