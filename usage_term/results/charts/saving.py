"""Charts as SVG and PNG. The same chart gives the same bytes."""

import io
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from weakref import WeakKeyDictionary

from matplotlib.figure import Figure

from usage_term.files.atomic import atomic_file
from usage_term.processes import meanwhile
from usage_term.results.charts.style import style

# A chart that is both saved and put on a page is drawn once, unless it was changed in between.
_drawn: WeakKeyDictionary[Figure, str] = WeakKeyDictionary()


@style()
def as_svg(figure: Figure) -> str:
    if figure.stale or figure not in _drawn:
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
        _drawn[figure], figure.stale = text.getvalue(), False
    return _drawn[figure]


def save_chart(figure: Figure, folder: Path, name: str) -> None:
    """Writes NAME.png and NAME.svg."""
    _save_png(figure, folder, name)
    _save_svg(figure, folder, name)


@contextmanager
def saving_charts(figures: Mapping[str, Figure], folder: Path | None) -> Iterator[None]:
    """Saves the figures, if there is a folder. Another process may start on the PNGs, which take longest."""
    if folder is None:
        yield
        return
    with style(), meanwhile(*(partial(_save_png, figure, folder, name) for name, figure in figures.items())):
        yield
        for name, figure in figures.items():
            _save_svg(figure, folder, name)


@style()
def _save_png(figure: Figure, folder: Path, name: str) -> None:
    with atomic_file(folder / f"{name}.png") as temporary:
        figure.savefig(temporary, format="png", metadata={"Software": None}, pil_kwargs={"compress_level": 1})


def _save_svg(figure: Figure, folder: Path, name: str) -> None:
    with atomic_file(folder / f"{name}.svg") as temporary:
        temporary.write_bytes(as_svg(figure).encode("utf-8"))
