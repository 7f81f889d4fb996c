"""A table of signed numbers as shaded cells."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from usage_term.results.charts.shading import KEY_HEIGHT, Shading, number_labels
from usage_term.results.charts.style import (
    EDGE,
    INK,
    NOTE_FONT,
    WIDTH,
    new_chart,
    style,
    text_height,
    text_width,
    wrap,
)

_MOST_NUMBERS = 300
_WIDEST = 800.0


@style()
def heat_map(cells: pd.DataFrame, *, title: str, units: str, note: str = "") -> Figure:
    """Each cell shows its number. Where there are too many for that, a rise has a plus sign, which survives gray."""
    values = cells.to_numpy(dtype=float).ravel()
    rows, columns = ([wrap(label, 130, NOTE_FONT) for label in labels] for labels in (cells.index, cells.columns))
    numbers = number_labels(values) if values.size <= _MOST_NUMBERS else []
    left = EDGE + 5 + max(text_width(label, NOTE_FONT) for label in rows)
    needed = 6 + max((text_width(number, NOTE_FONT) for number in numbers), default=0)
    if left + needed * len(columns) > _WIDEST:
        numbers, needed = [], 0
    if not numbers:
        note = f"A plus sign marks a rise; other shaded cells fall. {note}"
    column_width = max(needed, 3 + max(text_height(label, NOTE_FONT) for label in columns))
    column_width = max(column_width, (WIDTH - left - EDGE) / len(columns))
    longest = max(text_width(label, NOTE_FONT) for label in columns)
    upright = longest > column_width - 3
    top = 10 + (longest if upright else max(text_height(label, NOTE_FONT) for label in columns))
    row_height = (8 if numbers else 2) + max(text_height(label, NOTE_FONT) for label in rows)
    width, height = left + column_width * len(columns) + EDGE, row_height * len(rows)
    figure, axes = new_chart(
        title, units, note, width=width, height=height, left=left, right=EDGE, top=top, bottom=KEY_HEIGHT
    )
    axes.set(xlim=(-0.5, len(columns) - 0.5), ylim=(len(rows) - 0.5, -0.5))
    axes.set_axis_off()
    for row, label in enumerate(rows):
        axes.text(-0.5 - 4 / column_width, row, label, size=NOTE_FONT, ha="right", va="center")
    turned = {"rotation": 90, "rotation_mode": "anchor", "ha": "left", "va": "center"}
    for column, label in enumerate(columns):
        axes.text(column, -0.5 - 4 / row_height, label, size=NOTE_FONT, **(turned if upright else {"ha": "center"}))
    y, x = np.divmod(np.arange(values.size), len(columns))
    shading = Shading(values)
    shading.fill(axes, x, y, values)
    shading.draw_key(figure, axes)
    for at, number in enumerate(numbers):
        axes.text(x[at], y[at], number, size=NOTE_FONT, color=shading.ink(values[at]), ha="center", va="center")
    if not numbers:
        classes = shading.classes(values)
        for marked, color in (((classes > 0) & (classes < 3), INK), (classes >= 3, "white")):
            axes.plot(x[marked], y[marked], "+", color=color, markersize=4, markeredgewidth=0.7)
    return figure
