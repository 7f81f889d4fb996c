"""Telling a file that we wrote from one that a user made or edited, which must never be lost."""

import logging
import os
import shutil
import zipfile
from itertools import count
from pathlib import Path

from usage_term.files.atomic import atomic_file

log = logging.getLogger(__name__)

# A spreadsheet drops the archive's comment when it saves.
WORKBOOK_MARK = b"Written by usage-term"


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


def keep_unless_ours(path: Path) -> None:
    """Call before replacing a netCDF, HAR or xlsx file that a user named."""
    from usage_term.files import har, netcdf  # Output folders need neither, nor their slow imports.

    if path.is_file() and not (netcdf.seal_holds(path) or har.seal_holds(path) or _is_marked_workbook(path)):
        keep_aside(path, copy=True)


def _is_marked_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment == WORKBOOK_MARK
    except zipfile.BadZipFile:
        return False
