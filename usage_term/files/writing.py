"""Tables for spreadsheets, in which text stays text. A frame's index is written if it has a name."""

import csv
import io
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic_core import to_json

from usage_term.errors import InputError
from usage_term.files.atomic import atomic_file
from usage_term.files.cells import FORMULA_LIKE
from usage_term.files.ownership import keep_aside

SHEET_ROWS = 1_048_576
SHEET_COLUMNS = 16_384
CELL_CHARACTERS = 32_767
_LONG_TABLE = 1_000  # Rows
_WORKBOOK_MARK = b"Written by usage-term"  # A spreadsheet drops the archive's comment when it saves.
_CONTROL_CHARACTERS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.reset_index(drop=not any(frame.index.names))


def _guarded(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and FORMULA_LIKE.match(value) else value


def write_csv(frame: pd.DataFrame, path: Path | str) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe before it, which our reader removes."""
    frame = _flat(frame).rename(columns=_guarded)
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        if any(_guarded(value) is not value for value in frame[name].unique()):
            frame[name] = frame[name].map(_guarded)
    text = _as_csv(frame)
    with atomic_file(path) as temporary:
        # Excel needs the byte-order mark to recognise UTF-8, and other programs are happier without one.
        temporary.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def _as_csv(frame: pd.DataFrame) -> str:
    """What pandas would write. It is slow at long tables, whose columns are floats or a few labels over and over."""
    options: dict[str, Any] = {"index": False, "lineterminator": "\n"}
    columns = [column for _, column in frame.items()]
    is_plain = (column.dtype in ("float64", "int64") or pd.api.types.is_string_dtype(column) for column in columns)
    if len(frame) < _LONG_TABLE or len(columns) < 2 or not all(is_plain):
        return str(frame.to_csv(**options))
    rows = map(",".join, zip(*map(_csv_cells, columns), strict=True))
    return str(frame[:0].to_csv(**options)) + "\n".join(rows) + "\n"


def _as_text(numbers: NDArray[np.float64]) -> list[str]:
    """As `repr` gives them, and NaN blank. Pydantic is four times as quick, and differs only in writing exponents."""
    texts = to_json(numbers.tolist()).decode()[1:-1].split(",")
    is_plain = (numbers == 0) | ((np.abs(numbers) >= 1e-4) & (np.abs(numbers) < 1e15))
    for position, number in zip(np.flatnonzero(~is_plain).tolist(), numbers[~is_plain].tolist(), strict=True):
        texts[position] = repr(number) if number == number else ""
    return texts


def _csv_cells(column: pd.Series) -> list[str]:
    if column.dtype == "float64":
        return _as_text(column.to_numpy())
    codes, labels = pd.factorize(column)  # A missing label has the code -1.
    quoted = []
    for label in labels.tolist():
        csv.writer(line := io.StringIO(), lineterminator="\n").writerow([label, ""])
        quoted.append(line.getvalue().removesuffix(",\n"))
    return list(np.array([*quoted, ""], dtype=object)[codes].tolist())


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path | str) -> None:
    """One sheet for each frame. Names are cut to what Excel allows, and NaN is a blank cell."""
    from openpyxl import Workbook
    from openpyxl.writer.excel import ExcelWriter

    frames = {name: _flat(frame) for name, frame in sheets.items()}
    for name, frame in frames.items():
        if len(frame) >= SHEET_ROWS or frame.shape[1] > SHEET_COLUMNS:
            raise InputError(
                f"{path}: {name} has {len(frame):,} rows and {frame.shape[1]:,} columns, more than a sheet holds. "
                "Use CSV or netCDF."
            )
    book = Workbook(write_only=True)
    with atomic_file(path) as temporary:
        try:
            for name, frame in frames.items():
                sheet = book.create_sheet(_sheet_title(name, book.sheetnames))
                sheet.freeze_panes = "A2"
                for letter, (_, column) in zip("ABCD", frame.head(100).items(), strict=False):
                    if lengths := [len(value) for value in column if isinstance(value, str)]:
                        sheet.column_dimensions[letter].width = min(max(*lengths, 10) + 2, 45)
                for row in chain([frame.columns], frame.itertuples(index=False, name=None)):
                    sheet.append([_cell(sheet, value) for value in row])
            with ZipFile(temporary, "w", ZIP_DEFLATED) as archive:
                archive.comment = _WORKBOOK_MARK
                ExcelWriter(book, archive).write_data()
        finally:
            # A sheet left open after a full disk would print a traceback when it is collected.
            for sheet in book.worksheets:
                with suppress(Exception):
                    sheet.close()
                with suppress(Exception):
                    sheet._writer.close()
        if Path(path).is_file() and not _is_ours(path):
            keep_aside(Path(path), copy=True)


def _is_ours(path: Path | str) -> bool:
    with suppress(BadZipFile), ZipFile(path) as archive:
        return archive.comment == _WORKBOOK_MARK
    return False


def _sheet_title(name: str, taken: list[str]) -> str:
    title = stem = re.sub(r"[\\/*?:\[\]']", "_", name)[:31]
    number = 1
    while title.casefold() in map(str.casefold, taken):
        number += 1
        title = f"{stem[:27]}~{number}"
    return title


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, str):
        if len(value) > CELL_CHARACTERS:  # openpyxl would cut it without a word.
            raise InputError(
                f'The text "{value[:40]}" on the sheet {sheet.title} has {len(value):,} characters, and a cell holds '
                f"{CELL_CHARACTERS:,}. Use CSV or netCDF."
            )
        value = _CONTROL_CHARACTERS.sub(" ", value)
        return _typed(sheet, value, "s") if value.startswith(("=", "#", "+", "-", "@")) else value
    if isinstance(value, float) and not math.isnan(value):
        if math.isinf(value):
            return str(value)
        # openpyxl writes 16 digits, and some numbers need 17.
        return value if float(f"{value:.16g}") == value else _typed(sheet, repr(float(value)), "n")
    return None if pd.isna(value) else value


def _typed(sheet: Any, text: str, data_type: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, text)
    cell.data_type = data_type
    if data_type == "s":
        cell.quotePrefix = True  # Still text after the user edits the cell
    return cell
