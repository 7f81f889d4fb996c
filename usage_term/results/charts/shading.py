"""Signed numbers as text, and as shades: darker is larger, orange is a fall and blue a rise."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from usage_term.results.charts.style import FAINT, INK, MUTED, NOTE_FONT
from usage_term.results.wording import decimals_for, signed
from usage_term.rounding import rounded

KEY_HEIGHT = 32.0
_FALLS = ("#8f3500", "#d9660f", "#f3a261", "#fbd9b9")
_RISES = ("#cde2f1", "#8bbbdd", "#3f8cc2", "#0b4f80")
SHADES = np.array([*_FALLS, "#f3f3f3", *_RISES])


def number_labels(values: np.ndarray) -> list[str]:
    decimals = decimals_for(values)
    return [signed(value if decimals else rounded(value), decimals) for value in values.ravel()]


class Shading:
    """Classes that grow as 1, 2, 5, 10, so that one extreme cell does not leave all others pale.

    With `fine` the darker ones are closer together. The gray class stays as narrow, since it reads as no change.
    """

    def __init__(self, values: np.ndarray, fine: bool = False) -> None:
        largest = np.abs(values[np.isfinite(values)]).max(initial=0)

        def bounds(*ladder: float) -> np.ndarray:
            steps = np.outer(10.0 ** np.arange(-8, 16), ladder).ravel()
            return steps[steps < (largest if largest > 1e-6 else 1)][-len(_RISES) :]

        self.steps = bounds(1, 2, 5)
        if fine:
            self.steps[1:] = bounds(1, 1.5, 2, 3, 4, 5, 6, 8)[1:]

    def classes(self, values: np.ndarray) -> np.ndarray:
        """From -4 to 4."""
        values = np.nan_to_num(values)
        return (np.sign(values) * np.searchsorted(self.steps, np.abs(values), side="right")).astype(int)

    def _is_darkest(self, value: float) -> bool:
        return bool(abs(self.classes(np.array(value))) == len(_RISES))

    def ink(self, value: float) -> str:
        return "white" if self._is_darkest(value) else INK

    def borders(self, values: np.ndarray) -> list[str]:
        """A dark line would not part two neighbors of the darkest shade."""
        return [FAINT if self._is_darkest(value) else MUTED for value in values]

    def colors(self, values: np.ndarray) -> np.ndarray:
        return np.where(np.isfinite(values), SHADES[self.classes(values) + len(_FALLS)], "white")

    def fill(self, axes: Axes, x: np.ndarray, y: np.ndarray, values: np.ndarray) -> None:
        """Unit squares about the given centers. One without a value is struck through."""
        known = np.isfinite(values)
        faces = self.colors(values)
        axes.add_collection(PolyCollection(_squares(x, y), facecolors=faces, edgecolors="white", linewidths=1))
        if not known.all():
            strokes = [np.column_stack([at - 0.35, at + 0.35, at * np.nan]).ravel() for at in (x[~known], y[~known])]
            axes.plot(*strokes, color=FAINT, linewidth=0.7)

    def draw_key(self, figure: Figure, above: Axes) -> None:
        """In the top KEY_HEIGHT points of the margin under `above`."""
        width, height = figure.get_size_inches() * 72
        key = figure.add_axes((0.5 - 170 / width, above.get_position().y0 - 16 / height, 340 / width, 8 / height))
        places = np.arange(len(SHADES))
        key.add_collection(PolyCollection(_squares(places, 0 * places), facecolors=SHADES, edgecolors="white"))
        key.set(xlim=(-0.5, len(SHADES) - 0.5), ylim=(-0.5, 0.5))
        key.set_axis_off()
        for place, bound in enumerate([*-self.steps[::-1], *self.steps]):
            text = f"{bound:+,g}".replace("-", "\N{MINUS SIGN}")
            key.text(place + 0.5, -0.8, text, size=NOTE_FONT, color=MUTED, ha="center", va="top")


def _squares(x: np.ndarray, y: np.ndarray) -> list[np.ndarray]:
    return list(np.column_stack([x, y])[:, None] + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2)
