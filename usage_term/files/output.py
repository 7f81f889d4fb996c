"""An output folder that holds one run's files at a time, and leaves everyone else's alone.

No system replaces several files in one step. So publishing sets the old side files aside, replaces the main file
in one step, and then brings in the new side files: whatever is visible belongs to the same run as the main file.
A journal lets the next run undo the first part, or finish the last. New results that cannot be put in place
are moved to a folder of their own, such as new-1.
"""

import errno
import hashlib
import json
import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from usage_term.errors import InputError
from usage_term.files.atomic import atomic_file, flush_to_disk
from usage_term.files.ownership import keep_aside

__all__ = ["Output", "atomic_file", "output_folder"]

log = logging.getLogger(__name__)

RECORDS = ".usage-term"
RECORD_VERSION = 1
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _read_record(path: Path) -> dict[str, Any]:
    """A record that cannot be read claims no files, so nothing is removed on its word."""
    try:
        record = json.loads(path.read_text(encoding="utf-8"))
        names = [PureWindowsPath(name) for name in record["files"]]
        inside = not any(name.anchor or ".." in name.parts for name in names)
        if record["version"] == RECORD_VERSION and isinstance(record["files"], dict) and inside:
            return dict(record)
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return {"files": {}}


class Output:
    """Write into `staging`, then call `publish`."""

    def __init__(self, folder: Path, content: str) -> None:
        self.folder = folder
        self._content = content
        self.staging = folder / RECORDS / "staging"
        self.draft = folder / RECORDS / "draft"  # For files that are begun before the staged ones are published.
        self._previous = folder / RECORDS / "previous"
        self._manifest = folder / RECORDS / "manifest.json"
        self._journal = folder / RECORDS / "journal.json"
        self._is_rescued = False

    def publish(self, replace: bool = True, last: str | None = None) -> None:
        """Put the staged files in place of our earlier ones or, without `replace`, beside them.

        A file is ours if we wrote it and it has not changed since. Any other file that has a name we need is
        renamed, from report.html to report.kept-1.html, with a warning.
        A staged folder, such as charts, always replaces all that we had in the folder of that name.
        `last` names a file without which the others are of no use: it is the first to go and the last to come.
        """
        if not _files_in(self.staging):
            return
        try:
            self._replace_main_file(replace, last)
        except OSError as error:
            if isinstance(error, PermissionError):
                cause = f"{error.filename or 'One of its files'} cannot be replaced. Is it open elsewhere, as in Excel?"
            else:
                cause = f"{error.strerror or error}".rstrip(".") + "."
            rescued = self._rescue()
            whereabouts = f" The new files are in {rescued}." if rescued else ""
            raise OSError(f"{self.folder} was not updated. {cause}{whereabouts}") from error
        try:
            self._settle()
        except OSError as error:
            raise OSError(
                f"{self.folder} has the new results, but some of their files still wait in {self.staging} ({error}). "
                "The next command into that folder puts them in place."
            ) from error
        self.staging.mkdir()

    def _replace_main_file(self, replace: bool, last: str | None) -> None:
        """All that can be refused comes before the last step, which decides whose results the folder holds."""
        staged = {name: _digest(self.staging / name) for name in _files_in(self.staging)}
        for name in staged:
            flush_to_disk(self.staging / name)
        earlier = _read_record(self._manifest)["files"]
        renewed = {name.partition("/")[0] for name in staged}
        outdated = [name for name in earlier if replace or name.partition("/")[0] in renewed]
        leaving = [name for name in outdated if self._is_intact(name, earlier[name])]
        main = min(
            staged, key=lambda name: (name == last, name not in leaving, "/" in name, not name.endswith(".nc"), name)
        )
        record: dict[str, Any] = {"version": RECORD_VERSION, "content": self._content, "main": main, "last": last}
        record["files"] = {name: digest for name, digest in earlier.items() if name not in outdated} | staged
        with atomic_file(self._journal) as temporary:
            temporary.write_text(json.dumps(record, indent=1), encoding="utf-8")
        for name in sorted(leaving, key=lambda name: (name != last, name.endswith(".nc"))):
            if name != main:
                (self._previous / name).parent.mkdir(parents=True, exist_ok=True)
                (self.folder / name).replace(self._previous / name)
        for name in staged:
            if name not in leaving:
                self._make_room(name)
        (self.staging / main).replace(self.folder / main)

    def _rescue(self) -> Path | None:
        """Keep the staged files in a new folder within ours. None if even that fails."""
        folders = (self.folder / f"new-{number}" for number in count(1))
        rescued = next(folder for folder in folders if not os.path.lexists(folder))
        with suppress(OSError):
            self._follow_journal()
        try:
            if self._journal.exists():  # It will take a missing staged file for one that was published.
                shutil.copytree(self.staging, rescued)
            else:
                self.staging.rename(rescued)
        except OSError:
            return None
        with suppress(OSError):  # So that `usage-term report` knows them for ours.
            files = {name: _digest(rescued / name) for name in _files_in(rescued)}
            record = {"version": RECORD_VERSION, "content": self._content, "files": files}
            with atomic_file(Output(rescued, self._content)._manifest) as temporary:
                temporary.write_text(json.dumps(record, indent=1), encoding="utf-8")
        self._is_rescued = True
        return rescued

    def _rescue_results(self) -> None:
        """After a fault between solving and publishing. A staged netCDF file is whole, and may have taken hours."""
        if self._is_rescued or self._journal.exists() or not any(self.staging.glob("*.nc")):
            return
        if rescued := self._rescue():
            log.warning(f"Warning: {self.folder} was not updated. What was solved is in {rescued}.")

    def _require_same_content(self) -> None:
        """New results replace earlier results, but never a database that we wrote, nor a database results."""
        earlier = _read_record(self._manifest)
        held = earlier.get("content", self._content)
        if held != self._content and any((self.folder / name).exists() for name in earlier["files"]):
            raise InputError(f"{self.folder} holds {held}. Choose another folder for {self._content}.")

    def _is_intact(self, name: str, digest: str) -> bool:
        path = self.folder / name
        return path.is_file() and path.resolve() == self.folder.resolve() / name and _digest(path) == digest

    def _make_room(self, name: str) -> None:
        target = self.folder
        for part in Path(name).parts:
            target /= part
            is_last = target == self.folder / name
            if target.is_symlink() or (target.exists() and (is_last or not target.is_dir())):
                keep_aside(target)
            if not is_last:
                target.mkdir(exist_ok=True)

    def _follow_journal(self) -> None:
        """Finish a publication that got as far as its main file, and undo one that did not."""
        if not self._journal.exists():
            return
        journal = _read_record(self._journal)
        main = journal.get("main")
        finish = isinstance(main, str) and not (self.staging / main).exists()
        source = self.staging if finish else self._previous
        for name in sorted(_files_in(source), key=lambda name: name == journal.get("last")):
            self._make_room(name)
            (source / name).replace(self.folder / name)
        if finish:
            for name in _files_in(self._previous):
                for parent in Path(name).parents[:-1]:
                    with suppress(OSError):
                        (self.folder / parent).rmdir()
            self._journal.replace(self._manifest)
        else:
            self._journal.unlink()

    def _settle(self) -> None:
        """Leave the folder with one run's files, and clear our scratch."""
        self._follow_journal()
        for scratch in (self.staging, self._previous):
            if scratch.exists():
                shutil.rmtree(scratch)


def _acquire(lock: BaseFileLock, folder: Path) -> None:
    try:
        lock.acquire()
    except (OSError, NotImplementedError) as error:
        if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
            raise
        log.warning(f"Warning: {folder} is on a drive without file locks. Start no second run into it meanwhile.")


@contextmanager
def output_folder(path: Path | str, content: str = "results") -> Iterator[Output]:
    """Hold a folder for one run. The system releases the lock if the process dies."""
    folder = Path(path)
    output, records = Output(folder, content), folder / RECORDS
    lock = FileLock(records / "lock", timeout=0)
    try:
        created = [parent for parent in (records, folder, *folder.parents) if not parent.exists()]
        records.mkdir(parents=True, exist_ok=True)
        _acquire(lock, folder)
        output._settle()
        if output.draft.exists():
            shutil.rmtree(output.draft)
        output.staging.mkdir()
    except Timeout:
        raise InputError(f"{folder} is in use by another run. Wait for it, or choose another folder.") from None
    except OSError as error:
        lock.release()
        raise InputError(f"{folder} cannot be used as an output folder: {error.strerror}. Choose another.") from None
    try:
        output._require_same_content()
        yield output
    except Exception:
        output._rescue_results()
        raise
    finally:
        shutil.rmtree(output.draft, ignore_errors=True)
        with suppress(OSError):
            output._settle()
            if created and not output._manifest.exists():
                Path(lock.lock_file).unlink()
        lock.release()
        for empty in created:
            with suppress(OSError):
                empty.rmdir()
