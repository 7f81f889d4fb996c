"""An output folder that holds one run's files at a time, and leaves everyone else's alone.

No system replaces several files in one step. So publishing sets the old side files aside, replaces the main file
in one step, and then brings in the new side files: whatever is visible belongs to the same run as the main file.
A journal lets the next run undo the first part, or finish the last.
"""

import hashlib
import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath
from typing import Any

from filelock import FileLock, Timeout

from usage_term.errors import InputError
from usage_term.files.atomic import atomic_file, flush_to_disk
from usage_term.files.ownership import keep_aside

__all__ = ["Output", "atomic_file", "output_folder"]

RECORDS = ".usage-term"
RECORD_VERSION = 1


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
        self._previous = folder / RECORDS / "previous"
        self._manifest = folder / RECORDS / "manifest.json"
        self._journal = folder / RECORDS / "journal.json"

    def publish(self, replace: bool = True, last: str | None = None) -> None:
        """Put the staged files in place of our earlier ones or, without `replace`, beside them.

        A file is ours if we wrote it and it has not changed since. Any other file that has a name we need is
        renamed, from report.html to report.kept-1.html, with a warning.
        `last` names a file without which the others are of no use: it is the first to go and the last to come.
        """
        staged = {name: _digest(self.staging / name) for name in _files_in(self.staging)}
        if not staged:
            return
        for name in staged:
            flush_to_disk(self.staging / name)
        earlier = _read_record(self._manifest)["files"]
        leaving = [name for name in earlier if (replace or name in staged) and self._is_intact(name, earlier[name])]
        main = min(
            staged, key=lambda name: (name == last, name not in leaving, "/" in name, not name.endswith(".nc"), name)
        )
        record: dict[str, Any] = {"version": RECORD_VERSION, "content": self._content, "main": main, "last": last}
        record["files"] = staged if replace else earlier | staged
        with atomic_file(self._journal) as temporary:
            temporary.write_text(json.dumps(record, indent=1), encoding="utf-8")
        try:
            for name in sorted(leaving, key=lambda name: (name != last, name.endswith(".nc"))):
                if name != main:
                    (self._previous / name).parent.mkdir(parents=True, exist_ok=True)
                    (self.folder / name).replace(self._previous / name)
            if main in leaving:
                (self.staging / main).replace(self.folder / main)
            else:
                self._bring_in(self.staging, main)
        except PermissionError as error:
            raise OSError(f"{self.folder} was not updated. Is one of its files open elsewhere? ({error})") from error
        finally:
            self._settle()
            self.staging.mkdir()

    def _require_same_content(self) -> None:
        """New results replace earlier results, but never a database that we wrote, nor a database results."""
        earlier = _read_record(self._manifest)
        held = earlier.get("content", self._content)
        if held != self._content and any((self.folder / name).exists() for name in earlier["files"]):
            raise InputError(f"{self.folder} holds {held}. Choose another folder for {self._content}.")

    def _is_intact(self, name: str, digest: str) -> bool:
        path = self.folder / name
        return path.is_file() and path.resolve() == self.folder.resolve() / name and _digest(path) == digest

    def _bring_in(self, source: Path, name: str) -> None:
        target = self.folder
        for part in Path(name).parts:
            target /= part
            is_last = target == self.folder / name
            if target.is_symlink() or (target.exists() and (is_last or not target.is_dir())):
                keep_aside(target)
            if not is_last:
                target.mkdir(exist_ok=True)
        (source / name).replace(target)

    def _settle(self) -> None:
        """Finish a publication that got as far as its main file, undo one that did not, and clear our scratch."""
        if self._journal.exists():
            journal = _read_record(self._journal)
            main = journal.get("main")
            finish = isinstance(main, str) and not (self.staging / main).exists()
            source = self.staging if finish else self._previous
            for name in sorted(_files_in(source), key=lambda name: name == journal.get("last")):
                self._bring_in(source, name)
            if finish:
                for name in _files_in(self._previous):
                    for parent in Path(name).parents[:-1]:
                        with suppress(OSError):
                            (self.folder / parent).rmdir()
                self._journal.replace(self._manifest)
            else:
                self._journal.unlink()
        for scratch in (self.staging, self._previous):
            if scratch.exists():
                shutil.rmtree(scratch)


@contextmanager
def output_folder(path: Path | str, content: str = "results") -> Iterator[Output]:
    """Hold a folder for one run. The system releases the lock if the process dies."""
    folder = Path(path)
    output, records = Output(folder, content), folder / RECORDS
    lock = FileLock(records / "lock", timeout=0)
    try:
        created = [parent for parent in (records, folder, *folder.parents) if not parent.exists()]
        records.mkdir(parents=True, exist_ok=True)
        lock.acquire()
        output._settle()
        output.staging.mkdir()
    except Timeout:
        raise InputError(f"{folder} is in use by another run. Wait for it, or choose another folder.") from None
    except OSError as error:
        lock.release()
        raise InputError(f"{folder} cannot be used as an output folder: {error.strerror}. Choose another.") from None
    try:
        output._require_same_content()
        yield output
    finally:
        with suppress(OSError):
            output._settle()
            if created and not output._manifest.exists():
                Path(lock.lock_file).unlink()
        lock.release()
        for empty in created:
            with suppress(OSError):
                empty.rmdir()
