"""The cells of a CSV file or a workbook, before anything is known about their meaning."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any

from usage_term.errors import InputError, label_key, suggestion
from usage_term.files.text import read_text, require_file
from usage_term.limits import MAX_TEXT_BYTES

HEADER_SEARCH_ROWS = 60
# A spreadsheet would run such text as a formula; in a CSV file we write an apostrophe before it.
FORMULA_LIKE = re.compile(r"\s*'*[=+\-@]")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\xad")) | {0xA0: " ", 0x202F: " "}


class Percentage(float):
    """A workbook's number that is displayed with a percent sign: 0.25 for 25%."""


class Unusable(str):
    """Stands for a workbook's cell that is neither text nor a number, and says why."""


Cell = str | float
Row = tuple[int, list[Cell]]


@dataclass(frozen=True)
class Grid:
    """Rows that are not blank, each with its number in the file. A blank cell is ""."""

    source: str
    rows: list[Row]
    delimiter: str = ""

    def place(self, row: int) -> str:
        return f"{self.source}, row {row}"


def is_workbook(path: Path) -> bool:
    require_file(path, MAX_TEXT_BYTES)
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(f"{path} is an old .xls workbook, or has a password. Save it as a plain .xlsx workbook.")
    return start == b"PK\x03\x04" or path.suffix.lower() in (".xlsx", ".xlsm")


def read_grid(path: Path, fit: Callable[[list[Row]], int], sheet: str | None = None) -> Grid:
    """One table's cells. `fit` scores opening rows, which settles the delimiter, or the sheet if none is named."""
    if not is_workbook(path):
        return _read_delimited(path, fit)
    grids = read_workbook(path)
    if sheet is not None:
        for name, grid in grids.items():
            if label_key(name) == label_key(sheet):
                return grid
        raise InputError(f'{path}: no sheet "{sheet}". {suggestion(sheet, grids)}')
    scores = {name: fit(grid.rows[:HEADER_SEARCH_ROWS]) for name, grid in grids.items()}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and scores[best[0]] > 0:
        raise InputError(f"{path}: the sheets {' and '.join(best)} could each be the table. Keep one of them.")
    return grids[best[0]] if best else Grid(str(path), [])


def _tidy(text: str) -> str:
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).strip()


def _read_delimited(path: Path, fit: Callable[[list[Row]], int]) -> Grid:
    text = read_text(path)

    def opening_fit(delimiter: str) -> int:
        return fit(list(islice(_split(text[:1_000_000], delimiter, path, strict=False), HEADER_SEARCH_ROWS)))

    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    delimiter = declared[1] if declared and declared[1] in ",;\t|" else max(",;\t|", key=opening_fit)
    rows = list(_split(text, delimiter, path, strict=True))
    return Grid(str(path), rows[1:] if declared else rows, delimiter)


def _split(text: str, delimiter: str, path: Path, strict: bool) -> Iterator[Row]:
    number = 0
    try:
        for number, cells in enumerate(csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True), 1):
            row: list[Cell] = list(map(_text_cell, cells))
            if any(row):
                yield number, row
    except csv.Error as error:
        if strict:
            raise InputError(f"{path}, row {number + 1}: {error}. Look for a quote that is never closed.") from None


@lru_cache(maxsize=4096)  # Labels recur on every row.
def _text_cell(text: str) -> str:
    text = _tidy(text)
    if text.startswith("'") and FORMULA_LIKE.match(text, 1):
        return text[1:].strip()
    if text.startswith('="') and text.endswith('"') and text[2:-1].isalnum():  # How exporters keep leading zeros
        return text[2:-1]
    return text


def read_workbook(path: Path) -> dict[str, Grid]:
    """Every sheet that has cells. A formula counts as the value that the spreadsheet last saved for it."""
    require_file(path, MAX_TEXT_BYTES)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_TEXT_BYTES:
                raise InputError(f"{path} unpacks to more than the limit of {MAX_TEXT_BYTES / 1e6:,.0f} MB.")
            with _opened(path, data_only=True) as book:
                sheets = {
                    sheet.title: _sheet_rows(sheet, archive.read(sheet._worksheet_path), path)
                    for sheet in book.worksheets
                }
    except InputError:
        raise
    except Exception as error:  # openpyxl has no exception of its own for a damaged file
        raise InputError(f"{path} is not an xlsx workbook, or is damaged ({error}). Save it again.") from None
    return {name: Grid(f'{path}, sheet "{name}"', rows) for name, rows in sheets.items() if rows}


@contextmanager
def _opened(path: Path, data_only: bool) -> Iterator[Any]:
    from openpyxl import load_workbook

    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.simplefilter("ignore")  # About styles and extensions, which we do not read
        with closing(load_workbook(file, read_only=True, data_only=data_only, keep_links=False)) as book:
            yield book


def _numbered(sheet: Any) -> Iterable[tuple[int, Any]]:
    sheet.reset_dimensions()  # Some programs store a wrong extent, which would cut the table short.
    return enumerate(sheet.iter_rows(), 1)


def _sheet_rows(sheet: Any, markup: bytes, path: Path) -> list[Row]:
    from openpyxl.utils import range_boundaries

    formulas: set[tuple[int, int]] = set()
    if re.search(rb"[<:]f[ >/]", markup):
        with _opened(path, data_only=False) as book:
            for _, cells in _numbered(book[sheet.title]):
                formulas.update((cell.row, cell.column) for cell in cells if cell.data_type == "f")
    rows = {number: [_value(cell, formulas) for cell in cells] for number, cells in _numbered(sheet) if cells}
    rows = {number: row for number, row in rows.items() if any(cell != "" for cell in row)}
    # A label merged down several rows belongs to each of them. Read-only openpyxl does not list merged cells.
    for area in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', markup):
        column, top, _, bottom = range_boundaries(area.decode())
        label = rows.get(top, [])[column - 1 : column]
        for number in range(top + 1, min(bottom, 2**20) + 1):
            if label and number in rows:
                rows[number] += [""] * (column - len(rows[number]))
                rows[number][column - 1] = label[0]
    return list(rows.items())


def _value(cell: Any, formulas: set[tuple[int, int]]) -> Cell:
    value = cell.value
    if value is None:
        if formulas and cell.data_type == "n" and (getattr(cell, "row", 0), getattr(cell, "column", 0)) in formulas:
            return Unusable("a formula with no saved value. Open the workbook in a spreadsheet and save it")
        return ""
    if cell.data_type == "e":
        return Unusable(f"the error {value}")
    if isinstance(value, str | bool):
        return _tidy(str(value))
    if isinstance(value, int | float):
        shown = cell.number_format
        return Percentage(value) if "%" in shown and "%" in re.sub(r'"[^"]*"|\\.', "", shown) else float(value)
    return Unusable(f"a date ({value}). Format the cell as text or as a number, and type it again")
