"""What several commands print."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table

from usage_term.cli.app import stderr, stdout


@contextmanager
def progress_bar(what: str) -> Iterator[Callable[[int, int], None]]:
    """Gives a function to call with the count done and the total."""
    columns = (TextColumn(what), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    others = set(threading.enumerate())
    with Progress(*columns, console=stderr, refresh_per_second=2) as bar:
        own = {thread for thread in threading.enumerate() if type(thread).__module__.startswith("rich.")} - others
        task = bar.add_task(what, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
    for thread in own:  # While it lingers, no second process can start.
        thread.join(1)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        stderr.print(f"Warning: {warning}")


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        stdout.print(f"Note: {note}")


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """Columns after the first `text_columns` hold numbers, and are set to the right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for position, name in enumerate(header):
        table.add_column(name, justify="left" if position < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    stdout.print(table, soft_wrap=False)
