"""Small stand-ins for scenarios with long tables of shocks, which show most faults at a fraction of the cost."""

from collections.abc import Iterable
from contextlib import suppress

from usage_term.errors import InputError
from usage_term.files.text import typed_path
from usage_term.simulation.scenario import Scenario
from usage_term.simulation.scenario.rows import with_table_read
from usage_term.simulation.scenario.shock import OPERATIONS, Row, Shock

_LONG_TABLE = 2000  # Rows
_LARGE_FILE = 10**6  # Bytes


def with_first_rows_only(scenario: Scenario) -> Scenario | None:
    """The scenario with the first rows of its tables, if one is in a large file. Wrong labels mostly show there.

    Its shocks have no size, since some rows without the others might take a variable out of its range.
    """
    with suppress(InputError, OSError):  # What is wrong with a file is left for the reading of all of it to say.
        folder = scenario._folder
        large = [
            shock.table is not None and typed_path(folder, shock.table).stat().st_size > _LARGE_FILE
            for shock in scenario.shock
        ]
        if any(large):
            shocks = [with_table_read(shock, folder, "", _LONG_TABLE) for shock in scenario.shock]
            if not any(shock._is_schedule for shock in shocks):  # A part of a schedule may be at fault by itself.
                return scenario.model_copy(update={"shock": list(map(_without_size, shocks))})
    return None


def _without_size(shock: Shock) -> Shock:
    rows = [{key: cell for key, cell in row.items() if key not in OPERATIONS} for row in shock.rows or ()]
    return shock.model_copy(update=dict.fromkeys(OPERATIONS) | {"percent": 0.0, "rows": rows or None})


def telling_rows(scenario: Scenario) -> Scenario | None:
    """The scenario with each table of shocks cut to the few rows that show a wrong label, year or blank.

    Trying those first finds a fault in the millionth row as quickly as one in the first. None if no table is long.
    """
    if all(len(shock.rows or ()) <= _LONG_TABLE or shock._is_schedule for shock in scenario.shock):
        return None
    shocks = [
        shock.model_copy(update={"rows": _first_uses(shock.rows)}) if shock.rows and not shock._is_schedule else shock
        for shock in scenario.shock
    ]
    return scenario.model_copy(update={"shock": shocks})


def _first_uses(rows: list[Row]) -> list[Row]:
    def firsts(values: Iterable[object]) -> Iterable[int]:
        """The position at which each value first occurs, given the values from last to first."""
        return dict(zip(values, range(len(rows) - 1, -1, -1), strict=True)).values()

    kept = set(firsts(map(tuple, reversed(rows))))  # Each way of filling some columns and leaving others blank
    for column in {column for at in kept for column in rows[at]} - {"row", *OPERATIONS}:
        kept.update(firsts(row.get(column) for row in reversed(rows)))
    # Where most rows have a label of their own, nothing is saved by trying them all twice.
    chosen = sorted(kept)[: _LONG_TABLE if len(kept) > len(rows) / 2 else None]
    return [{"row": at + 1} | rows[at] for at in chosen]
