"""The one reader of users' tables: CSV, TSV or xlsx."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path
from statistics import mode

import numpy as np
import pandas as pd

from usage_term.errors import InputError, label_key, suggestion
from usage_term.files.cells import HEADER_SEARCH_ROWS, Cell, Grid, Row, Unusable, read_grid
from usage_term.files.numbers import read_numbers

_WORD = re.compile(r"(?!(?:nan|inf|infinity|n/?a)$)[^\W\d]", re.IGNORECASE)
_REMARKS = re.compile(r"(note|remark|comment|description)s?")  # Columns that are for people alone


@dataclass(frozen=True)
class Table:
    """`frame` has the columns that the file has, under the names asked for; its index is the file's row number."""

    source: str
    frame: pd.DataFrame

    def place(self, row: int) -> str:
        return f"{self.source}, row {row}"


def name_key(name: Cell) -> str:
    """What is left of the name of a column, sheet or file without case, spaces, underscores and hyphens."""
    return label_key(str(name)).replace("_", "").replace("-", "")


def read_table(
    path: Path | str,
    *,
    labels: Sequence[str],
    numbers: Sequence[str],
    optional: Collection[str] = (),
    sheet: str | None = None,
) -> Table:
    """Read a table with one header row, below any titles.

    An optional column may be absent, and is then absent from the frame. Its cells may be blank: "" or NaN.
    """
    grid = read_grid(Path(path), partial(header_fit, [*labels, *numbers]), sheet)
    return table_in(grid, labels=labels, numbers=numbers, optional=optional)


def header_fit(names: Sequence[str], rows: list[Row]) -> int:
    """The most names that any one row has."""
    keys = set(map(name_key, names))
    return max((len(keys.intersection(map(name_key, cells))) for _, cells in rows), default=0)


def table_in(grid: Grid, *, labels: Sequence[str], numbers: Sequence[str], optional: Collection[str] = ()) -> Table:
    """`read_table` for cells that are already read."""
    start, positions = _find_header(grid, [*labels, *numbers], optional)
    body = grid.rows[start + 1 :]
    if not body:
        raise InputError(f"{grid.source}: the table has a header but no rows.")
    remarks = {at for at, cell in enumerate(grid.rows[start][1]) if cell != ""} - set(positions.values())
    _refuse_stray_cells(grid, body, {*positions.values(), *remarks})
    _refuse_split_numbers(grid, body, remarks & {positions[name] + 1 for name in numbers if name in positions})
    cells = {name: [row[at] if at < len(row) else "" for _, row in body] for name, at in positions.items()}
    index = [number for number, _ in body]
    for name, column in cells.items():
        if name not in optional and "" in column:
            raise InputError(f"{grid.place(index[column.index('')])}: {name} is blank. Fill it in, or remove the row.")
    columns: dict[str, object] = {name: _labels(cells[name], grid, index) for name in labels if name in cells}
    label_columns, number_columns = list(columns), [name for name in numbers if name in cells]
    entries = [(row, name, cell) for name in number_columns for row, cell in zip(index, cells[name], strict=True)]
    columns.update(zip(number_columns, np.reshape(read_numbers(entries, grid), (-1, len(index))), strict=True))
    frame = pd.DataFrame(columns, index=pd.Index(index, name="row"))
    if label_columns:
        _refuse_repeats(grid, index, list(zip(*(frame[name].tolist() for name in label_columns), strict=True)))
    return Table(grid.source, frame)


def _find_header(grid: Grid, names: Sequence[str], optional: Collection[str]) -> tuple[int, dict[str, int]]:
    """The header's position among the rows, and each column's position in it."""
    scores = [header_fit(names, [row]) for row in grid.rows[:HEADER_SEARCH_ROWS]]
    if not any(scores):
        raise InputError(f"{grid.source}: no header row was found. The columns are: {', '.join(names)}.")
    start = scores.index(max(scores))
    number, header = grid.rows[start]
    known = {name_key(name): name for name in names}
    positions: dict[str, int] = {}
    for position, cell in enumerate(header):
        name = known.get(name_key(cell))
        if name is None:
            if cell == "" or _REMARKS.fullmatch(name_key(cell)):
                continue
            raise InputError(
                f'{grid.place(number)}: unknown column "{cell}". {suggestion(str(cell), names)} '
                'A column named "note" is not read.'
            )
        if positions.setdefault(name, position) != position:
            raise InputError(f'{grid.place(number)}: the column "{name}" appears twice. Keep one.')
    missing = [name for name in names if name not in positions and name not in optional]
    if missing:
        raise InputError(f"{grid.place(number)}: the header lacks the column {' and '.join(missing)}.")
    return start, positions


def _refuse_stray_cells(grid: Grid, body: list[Row], positions: set[int]) -> None:
    hint = " In a comma-separated file, a cell with a comma needs quotes." if grid.delimiter == "," else ""
    for number, row in body:
        for position, cell in enumerate(row):
            if position not in positions and cell != "":
                raise InputError(
                    f'{grid.place(number)}: "{cell}" is in column {position + 1}, which has no name.{hint}'
                )


def _refuse_split_numbers(grid: Grid, body: list[Row], remarks: set[int]) -> None:
    """Without quotes, the end of 1,5 or 12,000 would pass for a remark on the number before it."""
    for number, row in body if grid.delimiter == "," else ():
        for at in remarks:
            if at < len(row) and re.fullmatch(r"[\d.]+([eE][-+]?\d+)? ?[%)]?", str(row[at])):
                raise InputError(
                    f'{grid.place(number)}: "{row[at - 1]},{row[at]}" could be one number, or a number and a remark. '
                    "Put the number in quotes, or a word in the remark."
                )


def _labels(column: list[Cell], grid: Grid, numbers: list[int]) -> list[str]:
    first_rows = dict(zip(reversed(column), reversed(numbers), strict=True))
    texts = {cell: _label(cell, grid, row) for cell, row in first_rows.items()}
    return list(map(texts.__getitem__, column))


def _label(cell: Cell, grid: Grid, row: int) -> str:
    if isinstance(cell, Unusable):
        raise InputError(f"{grid.place(row)}: a label is {cell}.")
    if isinstance(cell, str) and grid.delimiter and cell.count("\n") > 1:
        raise InputError(f"{grid.place(row)}: a label runs over several lines. Look for a quote that is never closed.")
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def _refuse_repeats(grid: Grid, numbers: Sequence[int], labels: Sequence[tuple[str, ...]]) -> None:
    key = lru_cache(maxsize=None)(label_key)
    seen: dict[tuple[str, ...], int] = {}
    for number, row in zip(numbers, labels, strict=True):
        first = seen.setdefault(tuple(map(key, row)), number)
        if first != number:
            raise InputError(f"{grid.place(number)}: [{', '.join(filter(None, row))}] repeats row {first}. Keep one.")


def read_matrix(path: Path | str) -> pd.DataFrame:
    """A square with the same labels along its top and down its side. Columns come back in the order of the rows.

    A blank on the diagonal reads as 0.
    """
    grid = read_grid(Path(path), lambda rows: _matrix_header(rows)[0])
    matches, start = _matrix_header(grid.rows)
    if not matches:
        raise InputError(f"{grid.source}: expected a square with the same labels in its first row and first column.")
    (top, header), body = grid.rows[start], grid.rows[start + 1 :]
    side = mode(_label_position(row) for _, row in body)
    # R writes no cell above the row labels.
    if (
        side == 0
        and header[0] != ""
        and all(len(row) == len(header) + 1 and row[-1] != "" for _, row in body[:-1] or body)
    ):
        header = ["", *header]
    names = [_label(row[side] if side < len(row) else "", grid, number) for number, row in body]
    _refuse_repeats(grid, [number for number, _ in body], [(name,) for name in names])
    across = [(_label(cell, grid, top), at) for at, cell in enumerate(header) if at != side and cell != ""]
    down = set(map(code_key, names))
    remarks = {at for name, at in across if _REMARKS.fullmatch(name_key(name)) and code_key(name) not in down}
    across = [(name, at) for name, at in across if at not in remarks]
    positions = {code_key(name): at for name, at in across}
    for name, at in across:
        if positions[code_key(name)] != at or code_key(name) not in down:
            raise InputError(f'{grid.place(top)}: the column "{name}" is repeated, or has no row of that name.')
    for name, (number, _) in zip(names, body, strict=True):
        if code_key(name) not in positions:
            raise InputError(f'{grid.place(number)}: the row "{name}" has no column of that name.')
    _refuse_stray_cells(grid, body, {side, *positions.values(), *remarks})
    _refuse_split_numbers(grid, body, remarks)
    entries = []
    for own, (number, row) in zip(names, body, strict=True):
        for name in names:
            at = positions[code_key(name)]
            cell = row[at] if at < len(row) else ""
            if name == own and cell in ("", "-", "\u2013", "\u2014"):
                cell = 0.0
            elif cell == "":
                raise InputError(f'{grid.place(number)}: the cell under "{name}" is blank. Write 0 if it is zero.')
            entries.append((number, f'the cell under "{name}"', cell))
    return pd.DataFrame(np.reshape(read_numbers(entries, grid), (len(names), -1)), index=names, columns=names)


def code_key(cell: Cell) -> str:
    """`label_key`, and without the leading zeros that spreadsheets drop."""
    key = label_key(cell if isinstance(cell, str) else f"{cell:.15g}")
    return (key.lstrip("0") or "0") if key.isdigit() else key


def _label_position(row: list[Cell]) -> int:
    """The first cell that is a word or, where labels are codes, the first that is filled."""
    filled = [position for position, cell in enumerate(row) if cell != ""]
    return next((position for position in filled if _WORD.match(str(row[position]))), filled[0])


def _matrix_header(rows: list[Row]) -> tuple[int, int]:
    """How many labels the likeliest header shares with the rows below it, and its position."""
    side = [code_key(row[_label_position(row)]) for _, row in rows]
    scores = [
        len(set(map(code_key, row)).intersection(side[at + 1 :]))
        for at, (_, row) in enumerate(rows[:HEADER_SEARCH_ROWS])
    ]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)
