"""Tables of tariffs by product or partner, which are read as schedules print them."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from usage_term.database.partners.rates import read_rates
from usage_term.errors import InputError
from usage_term.files.cells import HEADER_SEARCH_ROWS, read_grid
from usage_term.files.grid import Cell, Grid, name_key
from usage_term.files.numbers import IN_PERCENT, has_percent_sign
from usage_term.files.tables import Table, header_fit, table_in, warn_of_mixed_signs
from usage_term.simulation.scenario.shock import DIMENSIONS, GOODS, OPERATIONS, Shock

_IN_POINTS = {"add_points": "add", "value_points": "value"}
LABELS = (*DIMENSIONS, "year", *GOODS)
WHOLE_NUMBERS = ("until", "phase_in")
_NUMBERS = (*OPERATIONS, *WHOLE_NUMBERS)
_RATE_WITH_UNIT = re.compile(rf"(add|value)[ _(\[]*(in )?({IN_PERCENT.pattern}|percentage points)[)\]]?", re.IGNORECASE)


def read_shock_table(path: Path, shock: Shock, most: int | None) -> Table:
    """Rates in points come back as fractions under add and value, and count as having a percent sign."""
    points = tuple(_IN_POINTS) if shock._is_tariff else ()
    names = [*LABELS, *_NUMBERS, *points]
    grid = read_grid(path, partial(header_fit, names), shock.sheet, most)
    header = max(grid.rows[:HEADER_SEARCH_ROWS], key=lambda row: header_fit(names, [row]), default=(0, []))[1]

    def has(*columns: str) -> bool:
        return bool(header_fit(columns, [(0, header)]))

    by_product = bool(shock.product) or has(*GOODS)
    as_printed = shock._is_tariff and (by_product or bool(shock.partner) or has("partner", *points))
    if as_printed:
        header[:] = map(_with_unit_named, header)
    table = table_in(
        grid,
        labels=LABELS,
        numbers=(*_NUMBERS, *points),
        optional=names,
        unread=("add", "value", *points) if as_printed else (),
        may_repeat=has(*GOODS),  # Published lists do. The schedule refuses a repeat with another rate.
    )
    return _with_rates_read(table, grid) if as_printed else table


def _with_unit_named(cell: Cell) -> Cell:
    """A heading such as "add (%)" or "value pp" says that its column is in percentage points."""
    found = _RATE_WITH_UNIT.fullmatch(str(cell))
    return f"{name_key(found[1])}_points" if found else cell


def _with_rates_read(table: Table, grid: Grid) -> Table:
    frame, signs = table.frame, {}
    for column in frame.columns.intersection(["add", "value", *_IN_POINTS]):
        name, in_points, cells = _IN_POINTS.get(column, column), column in _IN_POINTS, frame[column].tolist()
        if in_points and name in table.frame:
            raise InputError(f"{table.source}: it has both {name} and {column}. Keep one.")
        rates = read_rates(dict(zip(frame.index.tolist(), cells, strict=True)), grid.source, in_points, grid.delimiter)
        signs[name] = np.fromiter(map(has_percent_sign, cells), bool) | in_points
        frame = frame.drop(columns=column).assign(**{name: rates})
        warn_of_mixed_signs(name, np.array(rates), signs[name], grid, frame.index.tolist())
    return replace(table, frame=frame, percent_signs=signs)
