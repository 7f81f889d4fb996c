"""One HTML file of text, tables and charts, which loads nothing from outside itself."""

import re
from base64 import b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from hashlib import sha256
from importlib.resources import files
from itertools import count, groupby
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined, Template
from markupsafe import Markup, escape

from usage_term.files.atomic import atomic_file
from usage_term.results.charts import Figure
from usage_term.results.charts.saving import as_svg

_TWO_DECIMALS = "z,.2f"


@dataclass(frozen=True, eq=False)
class Table:
    """The index is shown if it has a name. Floats take `number_format`, one or one by column, and NaN is a dash."""

    frame: pd.DataFrame
    caption: str = ""
    number_format: str | Mapping[str, str] = _TWO_DECIMALS
    folded: bool = False  # Shown when the reader clicks the caption
    row_formats: Sequence[str] = ()  # In place of `number_format`, where each row has its own units


@dataclass(frozen=True)
class Notice:
    """A paragraph that must not be missed."""

    text: str


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Headline:
    """A number in large type. Neighbors share a row."""

    label: str
    value: str
    detail: str = ""


@dataclass(frozen=True)
class Interactive:
    """Our own markup, styles and scripts, which are not escaped. Users' text belongs in `data`. One to a page."""

    markup: str
    styles: str
    data: str  # JSON, which the scripts find in the element page-data
    scripts: Sequence[str]


Block = str | Table | Notice | Code | Headline | Figure | Interactive


@dataclass(frozen=True)
class Section:
    """A str is a paragraph. Neighboring charts stand side by side on a wide screen. An empty section is left out."""

    heading: str
    blocks: Sequence[Block]


def render_page(title: str, sections: Sequence[Section], subtitle: str = "") -> str:
    """All text is escaped."""
    numbers = count(1)
    grouped = [
        (section.heading, [(kind, list(run)) for kind, run in groupby(section.blocks, _kind)])
        for section in sections
        if section.blocks
    ]
    blocks = (block for section in sections for block in section.blocks)
    interactive = next((block for block in blocks if isinstance(block, Interactive)), None)
    # The browser runs only the scripts that have these digests.
    scripts = interactive.scripts if interactive else []
    digests = [b64encode(sha256(script.encode()).digest()).decode() for script in scripts]
    return _template().render(
        title=title,
        subtitle=subtitle,
        sections=grouped,
        interactive=interactive,
        digests=digests,
        inline=lambda figure: _inline(figure, f"c{next(numbers)}-"),
    )


@cache
def _template() -> Template:
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters["cells"] = _cells
    return environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))


def write_page(path: Path, title: str, sections: Sequence[Section], subtitle: str = "") -> None:
    page = render_page(title, sections, subtitle)
    with atomic_file(path) as temporary:
        temporary.write_bytes(page.encode("utf-8", errors="replace"))


def _kind(block: Block) -> str:
    return "Figure" if isinstance(block, Figure) else "Text" if isinstance(block, str) else type(block).__name__


def _cells(table: Table) -> list[list[tuple[str, bool]]]:
    """The header and then the rows. Each cell has its text, and whether its column holds numbers."""
    frame = table.frame.reset_index(drop=not any(table.frame.index.names), allow_duplicates=True)
    numeric = [pd.api.types.is_numeric_dtype(dtype) for dtype in frame.dtypes]
    given = table.number_format
    formats = [given if isinstance(given, str) else given.get(name, _TWO_DECIMALS) for name in frame.columns]

    def text(value: Any, number_format: str) -> str:
        if pd.isna(value):
            return "\N{EN DASH}"
        return format(value, number_format) if pd.api.types.is_float(value) else str(value)

    rows = [frame.columns, *frame.itertuples(index=False, name=None)]
    by_row = [formats, *([[each] * len(formats) for each in table.row_formats] or [formats] * len(frame))]
    return [list(zip(map(text, row, each), numeric, strict=True)) for row, each in zip(rows, by_row, strict=True)]


def _inline(figure: Figure, prefix: str) -> Markup:
    """Matplotlib has escaped the text. The charts of a page must not share an id."""
    svg = as_svg(figure)
    body = svg[svg.index("<svg") + len("<svg") :]
    body = re.sub(r"<[^>]+>", lambda tag: re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", tag[0]), body)
    return Markup(f'<svg role="img" aria-label="{escape(figure.get_label())}"{body}')
