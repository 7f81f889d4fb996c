"""A file that a user made or edited must never be lost."""

import logging
import os
import shutil
from itertools import count
from pathlib import Path

from usage_term.files.atomic import atomic_file

log = logging.getLogger(__name__)


def keep_aside(path: Path, copy: bool = False) -> None:
    """Give a file or folder a name such as report.kept-1.html, or copy a file to it."""
    names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in count(1))
    kept = next(name for name in names if not os.path.lexists(name))
    if copy:
        with atomic_file(kept) as temporary:
            shutil.copyfile(path, temporary)
    else:
        path.rename(kept)
    log.warning(f"Warning: {path} was not written by usage-term, or has been changed. It is kept as {kept.name}.")
