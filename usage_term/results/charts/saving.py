"""Charts as SVG and PNG. The same chart gives the same bytes."""

import io
from pathlib import Path
from weakref import WeakKeyDictionary

from matplotlib.figure import Figure

from usage_term.files.atomic import atomic_file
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


@style()
def save_chart(figure: Figure, folder: Path, name: str) -> None:
    """Writes NAME.png and NAME.svg."""
    with atomic_file(folder / f"{name}.png") as temporary:
        figure.savefig(temporary, format="png", metadata={"Software": None}, pil_kwargs={"compress_level": 3})
    with atomic_file(folder / f"{name}.svg") as temporary:
        temporary.write_bytes(as_svg(figure).encode("utf-8"))
