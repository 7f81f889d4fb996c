"""The command groups, and the consoles that commands print to."""

import typer
from rich.console import Console

app = typer.Typer(
    help="When trade changes, who loses work, where, and for how long?",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
data_app = typer.Typer(help="Build, inspect, aggregate, export and import databases.", no_args_is_help=True)
app.add_typer(data_app, name="data")

# Markup is off so that users' labels and titles print as they were typed.
stdout = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
stderr = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)
