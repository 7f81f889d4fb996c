"""How far each assumption moves one outcome."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from usage_term.results.charts.lines import value_ticks
from usage_term.results.charts.style import COLORS, EDGE, INK, new_chart, style, text_height, text_width, wrap

_BAR = 7.0
_LOOKS: dict[str, dict[str, Any]] = {
    "at_low": {"facecolor": "white", "edgecolor": COLORS[1], "hatch": "/////", "linewidth": 0.6},
    "at_high": {"facecolor": COLORS[0], "edgecolor": COLORS[0], "linewidth": 0.6},
}


@style()
def tornado_chart(effects: pd.DataFrame, *, title: str, units: str, note: str = "") -> Figure:
    """Bars from `center` to `at_low` and to `at_high`, a pair for each label of the index, from the top."""
    labels = ["\n".join(wrap(line, 190) for line in label.split("\n")) for label in effects.index]
    rows = np.array([max(text_height(label), 2 * _BAR) + 5 for label in labels])
    sides = ["at_high"] if effects.at_low.equals(effects.center) else list(_LOOKS)
    left, top = EDGE + 6 + max(map(text_width, labels)), 8 + 14 * (len(sides) - 1)
    figure, axes = new_chart(title, units, note, height=rows.sum(), left=left, right=20, top=top)
    middles = rows.cumsum() - rows / 2
    for position, side in enumerate(sides):
        shift = _BAR * (position - (len(sides) - 1) / 2)
        axes.barh(middles + shift, effects[side] - effects.center, _BAR, effects.center, **_LOOKS[side])
    axes.axvline(effects.center.iloc[0], color=INK, linewidth=0.8)
    ticks, tick_labels, limits = value_ticks(effects[["center", *sides]].to_numpy(float).ravel(), zero=False)
    step = 1 + (len(ticks) * (max(map(text_width, tick_labels)) + 6) > figure.get_figwidth() * 72 - left - 20)
    axes.set_xticks(ticks[::step], tick_labels[::step])
    axes.set_yticks(middles, labels, color=INK)
    axes.set(xlim=limits, ylim=(rows.sum(), 0))
    axes.grid(axis="x")
    if len(sides) > 1:
        keys = [
            Patch(label=label, **look) for label, look in zip(("First value", "Second"), _LOOKS.values(), strict=True)
        ]
        axes.legend(handles=keys, loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0, borderpad=0.2)
    return figure
