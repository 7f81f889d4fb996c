"""Tables of shocks and forecasts. Each row is one entry, which takes its other keys from the scenario."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from usage_term.errors import InputError
from usage_term.files.tables import read_table
from usage_term.files.text import typed_path
from usage_term.simulation.scenario import Scenario
from usage_term.simulation.scenario.shock import DIMENSIONS, OPERATIONS, FromTable

Entry = TypeVar("Entry", bound=FromTable)
EVERY_LABEL = "all"
_WHOLE = ("until", "phase_in")
# The columns that tell rows apart, and those that hold numbers.
_COLUMNS = {"shock": ((*DIMENSIONS, "year"), (*OPERATIONS, *_WHOLE)), "forecast": (("region", "year"), ("percent",))}


def with_tables_read(scenario: Scenario) -> Scenario:
    """The same scenario with each table's rows in place of its path, so that the results record them."""
    changes = {
        section: [
            _read(entry, section, scenario._folder, f"{scenario._source}, {section} {number}")
            for number, entry in enumerate(getattr(scenario, section), 1)
        ]
        for section in _COLUMNS
        if any(entry.table is not None for entry in getattr(scenario, section))
    }
    return scenario.updated(**changes) if changes else scenario


def _read(entry: FromTable, section: str, folder: Path, place: str) -> dict[str, Any]:
    keys = entry.model_dump(exclude_none=True, exclude={"table", "sheet"})
    if entry.table is None:
        return keys
    path = typed_path(folder, entry.table)
    labels, numbers = _COLUMNS[section]
    try:
        table = read_table(path, labels=labels, numbers=numbers, optional=(*labels, *numbers), sheet=entry.sheet)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    rows = [
        _row(cells, labels, f"{place}: {table.place(number)}") | {"row": number}
        for number, cells in zip(table.frame.index.tolist(), table.frame.to_dict("records"), strict=True)
    ]
    return keys | {"rows": rows, "read_from": table.source.replace(str(path), path.name)}


def _row(cells: dict[str, Any], labels: Sequence[str], place: str) -> dict[str, Any]:
    for column in labels:
        if cells.get(column) == "":  # It could mean "all" or "as above".
            every = "" if column == "year" else f', or write "{EVERY_LABEL}"'
            raise InputError(f"{place}: {column} is blank. Fill it in{every}.")
    row = {column: cell for column, cell in cells.items() if column in labels or not math.isnan(cell)}
    if "year" in row:
        if not (year := re.fullmatch(r"(\d{1,4})([.,]0{1,2})?", row["year"])):
            raise InputError(f'{place}: the year "{row["year"]}" must be one year in digits, such as 2025.')
        row["year"] = int(year[1])
    return row | {column: int(row[column]) for column in _WHOLE if column in row and row[column].is_integer()}


def entries(entry: Entry, place: str) -> Iterator[tuple[str, Entry]]:
    """The entry or its rows, each with its place. A row with "all" comes first, so that a narrower one can amend it."""
    if entry.rows is None:
        yield place, entry
        return
    shared = entry.model_dump(exclude_none=True, exclude={"rows", "read_from"})

    def breadth(numbered: tuple[int, dict[str, Any]]) -> int:
        return sum(str(cell).casefold() == EVERY_LABEL for cell in numbered[1].values())

    for number, row in sorted(enumerate(entry.rows, 1), key=breadth, reverse=True):
        here = ", ".join(filter(None, [place, entry.read_from, f"row {row.get('row', number)}"]))
        keys = {"years" if key == "year" else key: cell for key, cell in row.items() if key != "row"}
        if twice := keys.keys() & shared.keys():
            raise InputError(f"{here}: {min(twice)} is given both in the scenario and in the table. Keep one.")
        yield here, entry.checked(shared | keys, here)
