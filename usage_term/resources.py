"""Where the shipped data and scenarios are: inside the package when installed, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent
_ROOT = _PACKAGE if (_PACKAGE / "runs").is_dir() else _PACKAGE.parent

DATA = _ROOT / "data"
RUNS = _ROOT / "runs"
