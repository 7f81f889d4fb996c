from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from usage_term.cli.app import data_app, stdout

if TYPE_CHECKING:
    import xarray as xr


@data_app.command()
def show(
    name: Annotated[str, typer.Argument(help="A shipped database, or the path of a database or master.")] = "us2013",
    aggregation: Annotated[
        str | None,
        typer.Option(help="A shipped aggregation (paper by default for a master), or the path of a mapping."),
    ] = None,
    details: Annotated[
        bool,
        typer.Option(
            "--details", help="For a master, add the builder's adjustments, and the states against BEA's figures."
        ),
    ] = False,
) -> None:
    """Print a database's labels, totals, vintages and balance checks."""
    from usage_term.database.master import read_master
    from usage_term.database.opening import open_database
    from usage_term.database.shipped import DATABASES, load_master
    from usage_term.errors import label_key
    from usage_term.files.text import typed_path

    database = open_database(name, aggregation, Path())
    master = None
    if details:
        master = load_master(name) if label_key(name) in DATABASES else read_master(typed_path(Path(), name))
    _print_database(database)
    if master is not None:
        _print_details(master)


def _print_database(database: "xr.Dataset") -> None:
    from usage_term.database import accounts, summary
    from usage_term.database.schema import labels_of

    about = database.attrs
    stdout.print(f'{about["name"]}, aggregation "{about["aggregation"]}", base year {about["base_year"]}')
    for dim, heading in (("industry", "Industries"), ("region", "Regions"), ("occupation", "Occupations")):
        labels = labels_of(database, dim)
        stdout.print(f"\n{heading} ({len(labels)})\n{', '.join(labels)}", soft_wrap=False)
    stdout.print(f"\nTotals (millions of {about['currency']}; jobs in persons)")
    for total, value in summary.totals(database).items():
        stdout.print(f"  {total:<32}{value:>14,.0f}")
    stdout.print("\n" + summary.regional_totals(database).to_string(float_format="{:,.0f}".format, index_names=False))
    for heading in ("members", "vintages", "notes", "warnings"):
        if about.get(heading):
            stdout.print("\n  ".join([f"\n{heading.capitalize()}", *about[heading].splitlines()]))
    stdout.print(f"\nBalance checks (largest relative gap; the limit is {accounts.TOLERANCE:g})")
    for gap in accounts.balance_gaps(database):
        stdout.print(
            f"  {gap.balance:<36}{gap.relative:.1e}  {'ok' if gap.relative <= accounts.TOLERANCE else 'FAILS'}"
        )


def _print_details(master: "xr.Dataset") -> None:
    from usage_term.database.summary import state_comparison

    stdout.print("\nMeasured by the builder")
    for measure, value in master.measured.to_series().items():
        stdout.print(f"  {value:>14,.{0 if abs(value) > 100 or value.is_integer() else 3}f}  {measure}")
    states = state_comparison(master)
    formats = {column: "{:z.1f}".format if "%" in column else "{:,.0f}".format for column in states}
    stdout.print("\nStates against BEA's published figures\n" + states.to_string(formatters=formats))
