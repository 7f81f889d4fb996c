"""Solving cases on Dask."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice

import dask.config
import psutil
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster, as_completed

from usage_term import __version__
from usage_term.analysis.sweep.plan import Job
from usage_term.analysis.sweep.worker import settle_in, solve_case
from usage_term.errors import InputError

CONNECT_SECONDS = 10
WAIT_FOR_WORKER_SECONDS = 60
_LOOPBACK = "127.0.0.1"
_CLIENT_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "2GB"}
_LOCAL_SETTINGS: dict[str, object] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.scheduler.worker-ttl": None,  # A long factorization answers no heartbeat.
    # Dask's defaults interrupt the solver a hundred times a second, and hand back memory that it needs again at once.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": 2**30,
    "distributed.nanny.pre-spawn-environ.MALLOC_MMAP_THRESHOLD_": 2**25,
}


def local_workers(wanted: int | None, cases: int, bytes_each: float) -> int:
    """By default one for each processor, as far as memory allows."""
    free = psutil.virtual_memory().available
    fitting = max(1, int(free // bytes_each))
    count = min(wanted or min(CPU_COUNT, fitting), cases)
    if count > fitting:
        raise InputError(
            f"--workers: each needs about {bytes_each / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB is free. "
            f"Use at most {fitting}."
        )
    return count


@contextmanager
def local_cluster(workers: int) -> Iterator[Client]:
    """Processes on this machine, which listen to this machine alone."""
    with (
        dask.config.set(_CLIENT_SETTINGS | _LOCAL_SETTINGS),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=True,
            host=_LOOPBACK,
            dashboard_address=None,
            # Dask opens an HTTP port even with no dashboard and no routes.
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        client.run(settle_in)
        yield client


@contextmanager
def existing_cluster(address: str) -> Iterator[Client]:
    with dask.config.set(_CLIENT_SETTINGS):
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f'--scheduler: no Dask scheduler answers at "{address}" ({error}). '
                "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
            ) from None
        with client:
            _require_workers(client, address)
            yield client


def _require_workers(client: Client, address: str) -> None:
    def installed() -> str:  # Defined here so that it travels whole, to a worker that may lack the package.
        try:
            return f"usage-term {__import__('usage_term').__version__}"
        except ImportError:
            return "no usage-term"

    try:
        client.wait_for_workers(1, timeout=WAIT_FOR_WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"--scheduler: {address} has no workers. Start some with `dask worker {address}`.") from None
    for worker, found in client.run(installed).items():
        if found != f"usage-term {__version__}":
            raise InputError(f"--scheduler: the worker {worker} has {found}. Install version {__version__} there.")


def solve_jobs(client: Client, jobs: Sequence[Job]) -> Iterator[tuple[Job, bytes | str]]:
    """Each job's results, or the reason that it failed, as soon as it ends."""
    # Cases that share a baseline go together, since a worker keeps only its last.
    rank = {baseline: position for position, baseline in enumerate(dict.fromkeys(job.baseline for job in jobs))}
    waiting, finishing = iter(sorted(jobs, key=lambda job: rank[job.baseline])), as_completed(loop=client.loop)
    running: dict[object, Job] = {}

    def fill() -> None:
        """Keep a case in hand for each thread, without holding the whole sweep in the scheduler's memory."""
        room = 2 * max(1, sum(client.nthreads().values())) - len(running)
        for job in islice(waiting, max(0, room)):
            future = client.submit(solve_case, job.packed(), job.baseline, job.solvers, pure=False)
            running[future.key] = job
            finishing.add(future)

    fill()
    for future in finishing:
        try:
            result = future.result()
        except KilledWorker:
            result = "The worker died on each attempt. It may have run out of memory."
        except Exception as error:
            raise OSError(
                f"the Dask cluster failed ({type(error).__name__}: {error}). "
                "The finished cases are saved: give the same command to go on."
            ) from None
        yield running.pop(future.key), result
        future.release()
        fill()
