"""Writing some files in a second process, while this one solves or writes others.

A job here must do nothing but write files, and do no harm if it runs twice. Where it fails in the second process it is
done again in the first, which raises the error.
"""

import ctypes
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

Job = Callable[[], object]
_MOST_SHARED = 256  # Jobs, since a byte stands for each.
_PR_SET_PDEATHSIG = 1  # From Linux's prctl.h

_allowed = False
_is_taken = False  # Whether the second core has one of our processes on it.


def allow_second_process() -> None:
    """For the command line, which owns its process. Copying a process is safe enough on Linux alone."""
    global _allowed
    _allowed = sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1


def _may_copy() -> bool:
    return _allowed and not _is_taken and threading.active_count() == 1


def _end_with(parent: int) -> None:
    """A copy that outlived a killed run would go on writing in its folder, which the next run may have taken."""
    if ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL)) or os.getppid() != parent:
        sys.exit()


class _Copy:
    """A copy of this process that does one job, if the system gives us one."""

    def __init__(self, job: Job) -> None:
        global _is_taken
        parent = os.getpid()
        try:
            self._number: int | None = os.fork()
        except OSError:
            self._number = None
        if self._number == 0:
            try:
                _end_with(parent)
                signal.signal(signal.SIGTERM, lambda *_: sys.exit())  # So that it stops its own copy on the way out.
                job()
                os._exit(0)
            finally:
                os._exit(1)
        _is_taken = self._number is not None

    def succeeded(self) -> bool:
        """Waits for it to end. It answers only once."""
        global _is_taken
        if self._number is None:
            return False
        try:
            status = os.waitpid(self._number, 0)[1]
        except ChildProcessError:  # We were started with SIGCHLD ignored, so it has ended and left no status.
            status = 1
        self._number, _is_taken = None, False
        return status == 0

    def stop(self) -> None:
        if self._number is not None:
            with suppress(OSError):
                os.kill(self._number, signal.SIGTERM)
            self.succeeded()


@contextmanager
def meanwhile(*jobs: Job) -> Iterator[None]:
    """A second process starts on the jobs, and this one joins in after the block. Put the longest first."""
    if not (_may_copy() and 0 < len(jobs) <= _MOST_SHARED):
        yield
        for job in jobs:
            job()
        return
    waiting, entrance = os.pipe()
    os.write(entrance, bytes(range(len(jobs))))
    os.close(entrance)
    done = set()

    def work() -> None:
        while taken := os.read(waiting, 1):
            jobs[taken[0]]()
            done.add(taken[0])

    copy = _Copy(work)
    try:
        yield
        work()
        if not copy.succeeded():
            for left in sorted(set(range(len(jobs))) - done):
                jobs[left]()
    finally:
        copy.stop()
        os.close(waiting)


class Standby:
    """A second process that gets ready while this one is busy, and then does a job on what it is handed."""

    def __init__(self) -> None:
        self._copy: _Copy | None = None
        self._entrance: int | None = None

    def start(self, get_ready: Job, job: Callable[[Any], object]) -> None:
        if not _may_copy():
            return
        way_out, entrance = os.pipe()

        def wait_for_work() -> None:
            os.close(entrance)  # Now the pipe ends when the first process does.
            get_ready()
            with os.fdopen(way_out, "rb") as pipe:
                job(pickle.load(pipe))

        self._copy, self._entrance = _Copy(wait_for_work), entrance
        os.close(way_out)

    def hand_over(self, argument: object) -> None:
        entrance, self._entrance = self._entrance, None
        if entrance is not None:
            with suppress(BrokenPipeError), os.fdopen(entrance, "wb") as pipe:
                pickle.dump(argument, pipe, pickle.HIGHEST_PROTOCOL)

    def succeeded(self) -> bool:
        """Waits for the job, if it was handed over. Otherwise, or if it failed, the job is the caller's to do."""
        if self._entrance is not None:
            self.stop()
        return self._copy is not None and self._copy.succeeded()

    def stop(self) -> None:
        if self._entrance is not None:
            os.close(self._entrance)
        if self._copy is not None:
            self._copy.stop()
        self._copy = self._entrance = None
