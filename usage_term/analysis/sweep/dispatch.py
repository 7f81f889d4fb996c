"""Handing cases to Dask's workers, and carrying on when one dies or stops working. No wait here is without end."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress

import psutil
from distributed import Client, KilledWorker

from usage_term.analysis.sweep.cluster import Connection, in_background, local_processes
from usage_term.analysis.sweep.fingerprints import SOURCE
from usage_term.analysis.sweep.plan import Job
from usage_term.analysis.sweep.worker import solve_case
from usage_term.errors import InputError

LOOK_EVERY_SECONDS = 30  # While no case ends, we look this often whether any worker is at work.
IDLE_LOOKS = 2  # So many in a row, and the cases in hand are lost.
UNANSWERED_LOOKS = 60  # A worker in a long factorization answers nothing, so a silent one gets longer.
IDLE_PROCESSOR_SHARE = 0.03  # A waiting worker uses about a third of this.
ANSWER_SECONDS = 30
MOST_STALLS_IN_A_ROW = 3
_GO_ON = "If the sweep has an output folder, its finished cases are saved there: run it again to go on."
_DIED = "The worker died, also when this case ran alone. It may have run out of memory."
_STALLED = "The worker stopped working, also when this case ran alone."


class _Lost(str):
    """Why a case has no answer. The fault may have been another case's."""


class HeadStart:
    """Gives cases to idle workers while later ones are checked. No answer is used unless all pass."""

    def __init__(self, connection: Connection) -> None:
        self.workers = 0  # How many may be kept busy
        self.started: dict[Future[bytes | str], Job] = {}
        self._connection, self._waiting = connection, deque[Job]()
        self._seen: set[str] = set()
        self._busy: list[Future[bytes | str]] = []

    def offer(self, job: Job) -> None:
        if job.fingerprint not in self._seen:
            self._seen.add(job.fingerprint)
            self._waiting.append(job)
        self._busy = [future for future in self._busy if not future.done()]
        if len(self._busy) < self.workers and self._waiting and self._connection.is_ready():
            first = self._waiting.popleft()
            with suppress(Exception):  # It is submitted again with the rest, and then we tell the cause.
                self._busy.append(_submit(self._connection.client(), first))
                self.started[self._busy[-1]] = first


def solve_jobs(
    connection: Connection, jobs: Sequence[Job], running: dict[Future[bytes | str], Job] | None = None
) -> Iterator[tuple[Job, bytes | str]]:
    """Each job's results, or the reason that it failed, as soon as it ends. Some may be `running` already.

    A worker that dies takes with it the cases that were queued there, so each of those is tried again, alone.
    """
    # Cases that share a baseline go together, since a worker keeps only its last.
    rank = {baseline: position for position, baseline in enumerate(dict.fromkeys(job.baseline for job in jobs))}
    suspects, running = [], running or {}
    started = {job.fingerprint for job in running.values()}
    waiting = sorted((job for job in jobs if job.fingerprint not in started), key=lambda job: rank[job.baseline])
    try:
        for job, answer in _answers(connection, waiting, running, alone=False):
            if isinstance(answer, _Lost):
                suspects.append(job)
            else:
                yield job, answer
        for job, answer in _answers(connection, suspects, {}, alone=True):
            yield job, str(answer) if isinstance(answer, _Lost) else answer
    except InputError as error:
        raise InputError(f"{error} {_GO_ON}") from None
    except Exception as error:
        raise OSError(f"the Dask cluster failed ({type(error).__name__}: {error}). {_GO_ON}") from None


def _answers(
    connection: Connection, jobs: Sequence[Job], running: dict[Future[bytes | str], Job], alone: bool
) -> Iterator[tuple[Job, bytes | str]]:
    waiting, stalls = deque(jobs), 0
    while waiting or running:
        client = connection.client()
        # Keep a case in hand for each thread, without holding the whole sweep in the scheduler's memory.
        room = 1 if alone else 2 * max(1, _threads(client))
        while waiting and len(running) < room:
            job = waiting.popleft()
            running[_submit(client, job)] = job
        if ended := _wait_while_working(client, list(running)):
            stalls = 0
            for future in ended:
                yield running.pop(future), _Lost(_DIED) if _killed(future) else future.result()
            continue
        if (stalls := stalls + 1) == MOST_STALLS_IN_A_ROW:
            raise TimeoutError(f"its workers stopped working {stalls} times in a row")
        connection.close()  # The next client has new workers, if they are ours to start.
        while running:
            yield running.popitem()[1], _Lost(_STALLED)


def _submit(client: Client, job: Job) -> Future[bytes | str]:
    """Dask's own futures can block even when they are done, if the worker that holds the result dies."""
    task = client.submit(solve_case, job.packed(), job.baseline, job.solvers, SOURCE, pure=False)

    def fetch() -> bytes | str:
        try:
            answer: bytes | str = task.result()
        finally:
            task.release()
        return answer

    return in_background(fetch)


def _killed(future: Future[bytes | str]) -> bool:
    return isinstance(future.exception(), KilledWorker)


def _threads(client: Client) -> int:
    try:
        return sum(in_background(client.nthreads).result(ANSWER_SECONDS).values())
    except TimeoutError:
        raise TimeoutError("its scheduler does not answer") from None


def _wait_while_working(client: Client, futures: list[Future[bytes | str]]) -> set[Future[bytes | str]]:
    """The first cases to end, or none if no worker is at work. A case may take as long as it needs."""
    idle = unanswered = 0
    used: dict[int, float] | None = None
    while idle < IDLE_LOOKS and unanswered < UNANSWERED_LOOKS:
        for _ in range(LOOK_EVERY_SECONDS):  # Counted, since the clock runs on while a laptop sleeps.
            if ended := wait(futures, 1, FIRST_COMPLETED).done:
                return ended
        working: bool | None
        if not _threads(client):
            working = False
        elif client.cluster is None:
            working = _any_executing(client)
        else:
            before, used = used, _processor_seconds(client)
            least = IDLE_PROCESSOR_SHARE * LOOK_EVERY_SECONDS
            working = before is not None and any(used[process] - before.get(process, 0) > least for process in used)
        idle = idle + 1 if working is False else 0
        unanswered = unanswered + 1 if working is None else 0
    return set()


def _processor_seconds(client: Client) -> dict[int, float]:
    """Of each local worker. The system knows this even of one that is frozen."""
    used = {}
    for process in local_processes(client.cluster):
        with suppress(psutil.Error):
            times = process.cpu_times()
            used[process.pid] = times.user + times.system
    return used


def _any_executing(client: Client) -> bool | None:
    """Whether a worker of the user's cluster has a task in progress; None if one does not answer."""
    asking = in_background(lambda: client.run(lambda dask_worker: len(dask_worker.state.executing)))
    try:
        return any(asking.result(ANSWER_SECONDS).values())
    except OSError:
        return None
