"""A true map, on which each region is one shape with one number."""

from collections.abc import Mapping
from itertools import count

import numpy as np
import pandas as pd
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from usage_term.results.charts.outlines import CREDIT, Sheet
from usage_term.results.charts.shading import KEY_HEIGHT, Shading, number_labels
from usage_term.results.charts.states import TILES
from usage_term.results.charts.style import EDGE, WIDTH, new_chart, style, text_height, text_width, wrap

_FONT = 7.0
_WIDTH_FOR_MANY = 600.0
_LEAST_ROOM = 8.0


@style()
def region_map(
    values: pd.Series, names: Mapping[str, str], sheet: Sheet, *, title: str, units: str, note: str = ""
) -> Figure:
    """`values` is by label. A region that it leaves out, or that has no value, is white."""
    values = values.dropna()
    left, bottom, right, top = sheet.frame
    width = _WIDTH_FOR_MANY if len(values) > 20 else WIDTH
    scale = (width - 2 * EDGE) / (right - left)
    written, keys, unwritten, marks = {}, [], [], count(1)
    for label, number in zip(values.index, number_labels(values.to_numpy(float)), strict=True):
        room = scale * sheet.outlines[label].room if label in sheet.outlines else 0
        name = wrap(names[label], max(2.4 * room, 50), _FONT)
        if room < _LEAST_ROOM:
            unwritten.append(f"{names[label]} {number}")
        elif text_width(name, _FONT) < 2.4 * room and text_height(name, _FONT) < 1.5 * room:
            written[label] = f"{name}\n{number}"
        elif label in TILES and "(" not in names[label]:
            written[label] = f"{label}\n{number}"
        else:
            written[label] = f"({(mark := next(marks))})\n{number}"
            keys.append(f"({mark}) {names[label]}")
    notes = [f"{'; '.join(keys)}."] * bool(keys) + [f"Not labelled: {'; '.join(unwritten)}."] * bool(unwritten)
    notes += ["White: not shown."] * bool(sheet.outlines.keys() - set(values.index))
    margins = {"left": EDGE, "right": EDGE, "bottom": KEY_HEIGHT}
    footing = " ".join(filter(None, [*notes, note, CREDIT]))
    figure, axes = new_chart(title, units, footing, width=width, height=scale * (top - bottom), **margins)
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set_axis_off()
    # Where most regions are near the largest, wide classes would give them all one shade.
    shading = Shading(values.to_numpy(float), fine=values.abs().median() > values.abs().max() / 2)
    shapes = [
        Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in outline.rings))
        for outline in sheet.outlines.values()
    ]
    drawn = values.reindex(list(sheet.outlines)).to_numpy(float)
    faces, borders = shading.colors(drawn), shading.borders(drawn)
    axes.add_collection(PathCollection(shapes, facecolors=faces, edgecolors=borders, linewidths=0.35), autolim=False)
    shading.draw_key(figure, axes)
    for label, text in written.items():
        x, y = sheet.outlines[label].center
        ink = shading.ink(values[label])
        shown = axes.text(x, y, text, size=_FONT, color=ink, ha="center", va="center", linespacing=1)
        if ink == "white":  # It would vanish where it runs over a lake or a pale neighbor.
            shown.set_bbox({"boxstyle": "round,pad=0.05", "color": faces[list(sheet.outlines).index(label)]})
    return figure
