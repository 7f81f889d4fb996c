"""One value for each label, as bars that carry their numbers."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from usage_term.results.charts.shading import number_labels
from usage_term.results.charts.style import (
    COLORS,
    EDGE,
    MUTED,
    WIDTH,
    new_chart,
    style,
    text_height,
    text_width,
    wrap,
)

_CUT = 10.0


@style()
def bar_chart(values: pd.Series, *, title: str, units: str, note: str = "", cut: int = 0) -> Figure:
    """In the order given, from the top. `cut` is the number of bars above a place where others are left out."""
    values = values.dropna()
    labels, numbers = [wrap(label, 150) for label in values.index], number_labels(values.to_numpy())
    left = EDGE + 6 + max(map(text_width, labels), default=0)
    rows = np.array([text_height(label) + 3 for label in labels])
    gaps = _CUT * (np.arange(len(rows)) >= cut) * bool(cut)
    height = max(rows.sum() + _CUT * bool(cut), 20)
    figure, axes = new_chart(title, units, note, height=height, left=left, right=EDGE, bottom=8)
    centers, lengths = rows.cumsum() - rows / 2 + gaps, values.to_numpy().round(6)
    axes.barh(centers, lengths, 9.5, color=[COLORS[int(length < 0)] for length in lengths])
    low, high = lengths.min(initial=0), lengths.max(initial=0)
    room = 6 + max(map(text_width, numbers), default=0)
    per_point = (high - low or 1) / (WIDTH - left - EDGE - room * (1 + (low < 0)))
    start = low - (room if low < 0 else 1) * per_point
    axes.set(xlim=(start, start + (WIDTH - left - EDGE) * per_point), ylim=(height, 0), xticks=[], yticks=[])
    axes.spines["bottom"].set_visible(False)
    axes.axvline(0, color=MUTED, linewidth=0.7)
    if cut:
        axes.axhline(rows[:cut].sum() + _CUT / 2, color=MUTED, linewidth=0.7, linestyle=(0, (2, 3)))
    for center, length, label, number in zip(centers, lengths, labels, numbers, strict=True):
        side, align = (-3, "right") if length < 0 else (3, "left")
        axes.text(length + side * per_point, center, number, va="center", ha=align)
        axes.text(start - 5 * per_point, center, label, va="center", ha="right")
    return figure
