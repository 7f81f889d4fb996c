"""The look of every chart, and its place on paper.

Draw inside `with style():`, or decorate the function with `@style()`, and start from `new_chart`.
Margins come from measured text, since Matplotlib's layout engines would double the time of a report.
"""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from threading import RLock
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

INK, MUTED, GRID, FAINT = "#1a1a1a", "#555555", "#e4e4e4", "#c4c4c4"
# Okabe and Ito's palette for color-blind readers, darkened where needed to serve as text.
COLORS = ("#0065a0", "#c24f00", "#007a5a", INK, "#a8487f", "#8f6600", "#3a87b5", "#666666")
DASHES = ("-", (0, (5, 2)), (0, (1, 1.4)), (0, (6, 1.5, 1, 1.5)))
MARKERS = ("o", "s", "^", "D", "v", "x")

# Lengths are in points.
WIDTH = 420.0
FONT, TITLE_FONT, NOTE_FONT = 9.0, 11.0, 8.0
LEADING = 1.25
EDGE = 6.0

_SETTINGS: dict[Any, Any] = {
    **{key: value for key, value in matplotlib.rcParamsDefault.items() if not key.startswith(("backend", "interact"))},
    "text.parse_math": False,  # "$5 to $6" is not a formula.
    "text.hinting": "no_hinting",  # It is slow, and at our resolution it is not seen.
    "svg.fonttype": "none",
    "svg.hashsalt": "usage-term",
    "pdf.fonttype": 42,
    # Matplotlib ships DejaVu Sans. A browser that lacks it takes Verdana, which is as wide.
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "font.size": FONT,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": GRID,
    "grid.linewidth": 0.6,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "ytick.major.size": 0,
    "lines.linewidth": 1.5,
    "lines.markersize": 3.5,
    "hatch.linewidth": 0.5,
    "legend.frameon": False,
    "savefig.dpi": 200,
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_drawing = RLock()  # Matplotlib has one set of settings for all threads.


@contextmanager
def style() -> Iterator[None]:
    """Our settings in place of the user's, which come back afterwards."""
    with _drawing:
        nested = matplotlib.rcParams["svg.hashsalt"] == _SETTINGS["svg.hashsalt"]  # Applying them again is slow.
        with nullcontext() if nested else matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing from")  # In SVG, the reader's own fonts supply it.
            yield


class Chart(Figure):
    """A Figure that keeps its style when saved, and shows in a notebook without pyplot."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with style():  # Tick labels are made while drawing.
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def line_style(position: int) -> dict[str, Any]:
    """Arguments of `Axes.plot`. The first 28 differ in dash or marker, so they can be told apart in gray."""
    marked = position - len(DASHES)  # Four dashes and six markers would recur after 12, so we skip one there.
    return {
        "color": COLORS[position % len(COLORS)],
        "linestyle": DASHES[position % len(DASHES)],
        "marker": "" if marked < 0 else MARKERS[(marked + marked // 12) % len(MARKERS)],
    }


def plain(text: object) -> str:
    """One line, without the characters that XML forbids."""
    return _UNPRINTABLE.sub(" ", str(text))


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = FONT, weight: str = "normal") -> float:
    font = FontProperties(family="DejaVu Sans", size=size, weight=weight)
    return max(text_to_path.get_text_width_height_descent(line, font, ismath=False)[0] for line in text.split("\n"))


def wrap(text: object, width: float, size: float = FONT, weight: str = "normal") -> str:
    """Broken into lines no wider than `width`: between words if possible. Nothing is cut off."""
    rest, lines = plain(text).strip(), []
    while len(rest) > 1 and (needed := text_width(rest, size, weight)) > width:
        end = max(1, int(len(rest) * width / needed))
        while end > 1 and text_width(rest[:end], size, weight) > width:
            end -= 1
        end = max(rest.rfind(" ", 0, end + 1), 0) or end
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return "\n".join([*lines, rest])


def text_height(text: str, size: float = FONT) -> float:
    return (text.count("\n") + 1) * size * LEADING if text else 0.0


def new_chart(
    title: str,
    units: str,
    note: str = "",
    *,
    height: float = 190,
    width: float = WIDTH,
    left: float = 40,
    right: float = 12,
    top: float = 8,
    bottom: float = 22,
) -> tuple[Chart, Axes]:
    """Title and units above one Axes that is `height` tall, and a note below. The margins are for the Axes' labels."""
    room = width - 2 * EDGE
    heading, subheading = wrap(title, room, TITLE_FONT, "bold"), wrap(units, room)
    footing = wrap(note, room, NOTE_FONT)
    below = EDGE + text_height(footing, NOTE_FONT) + bottom
    under_title = EDGE + text_height(heading, TITLE_FONT) + 2
    whole = below + height + top + text_height(subheading) + under_title
    figure = Chart(figsize=(width / 72, whole / 72))
    figure.set_label(plain(f"{title} ({units})" if units else title))
    figure.text(EDGE / width, 1 - EDGE / whole, heading, size=TITLE_FONT, weight="bold", va="top")
    figure.text(EDGE / width, 1 - under_title / whole, subheading, color=MUTED, va="top")
    figure.text(EDGE / width, EDGE / whole, footing, size=NOTE_FONT, color=MUTED, va="bottom")
    return figure, figure.add_axes((left / width, below / whole, 1 - (left + right) / width, height / whole))
