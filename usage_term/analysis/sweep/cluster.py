"""Starting Dask's workers or reaching the user's, and leaving them again."""

import logging
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from importlib.machinery import ModuleSpec
from threading import Thread
from typing import TypeVar

import dask.config
import psutil
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from usage_term import __version__
from usage_term.analysis.sweep.forking import WORKER_ENVIRONMENT, start_method
from usage_term.analysis.sweep.settling import SettleIn
from usage_term.errors import InputError
from usage_term.machine import free_memory, slurm_processors

Result = TypeVar("Result")

CONNECT_SECONDS = 10
WAIT_FOR_WORKER_SECONDS = 60
START_SECONDS = 600
CLOSE_SECONDS = 20
IDLE_CLOSE_SECONDS = 0.5  # A worker that takes longer is solving a case that nobody waits for.
_LOOPBACK = "127.0.0.1"
_CLIENT_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "2GB"}
_LOCAL_SETTINGS: dict[str, object] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    "distributed.scheduler.worker-ttl": None,  # A long factorization answers no heartbeat.
    "distributed.scheduler.allowed-failures": 0,  # We retry a dead worker's cases ourselves, one at a time.
    # Otherwise Dask drops a worker for good if it is absent 15 seconds after a death, as in a slow or second restart.
    "distributed.deploy.lost-worker-timeout": "1000d",
    # Dask's defaults interrupt the solver a hundred times a second.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.system-monitor.interval": "10s",
    **{f"distributed.nanny.pre-spawn-environ.{name}": value for name, value in WORKER_ENVIRONMENT.items()},
}


def in_background(function: Callable[[], Result]) -> Future[Result]:
    """For calls to Dask that may never return. Unlike a pool's, this thread does not keep Python from exiting."""
    future: Future[Result] = Future()

    def call() -> None:
        try:
            future.set_result(function())
        except BaseException as error:
            future.set_exception(error)

    Thread(target=call, daemon=True).start()
    return future


class Connection:
    """A cluster that starts while the caller does other work, and starts again if it is wanted after `close`."""

    def __init__(self) -> None:
        self._stack = ExitStack()
        self._opening: Future[Client] | None = None

    def start(self, connect: Callable[[], AbstractContextManager[Client]]) -> None:
        self._open = lambda: self._stack.enter_context(connect())
        self._opening = in_background(self._open)

    def client(self) -> Client:
        self._opening = self._opening or in_background(self._open)
        if not wait([self._opening], START_SECONDS).done:
            raise TimeoutError(f"Dask's workers were not ready after {START_SECONDS} seconds.")
        return self._opening.result()

    def is_ready(self) -> bool:
        return self._opening is not None and self._opening.done() and not self._opening.exception()

    def close(self) -> None:
        if self._opening is not None:
            wait([self._opening], CLOSE_SECONDS)
            self._opening = None
            self._stack.close()


def processors() -> int:
    return int(min(CPU_COUNT, slurm_processors() or CPU_COUNT))


def local_workers(wanted: int | None, cases: int, bytes_each: float) -> int:
    """By default one for each processor, as far as memory allows."""
    free = free_memory()
    fitting = max(1, int(free // bytes_each))
    count = min(wanted or min(processors(), fitting), cases)
    if count > fitting:
        raise InputError(
            f"--workers: each needs about {bytes_each / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB is free. "
            f"Use at most {fitting}."
        )
    return count


@contextmanager
def local_cluster(workers: int) -> Iterator[Client]:
    """Processes on this machine, which listen to this machine alone."""
    method = {"distributed.worker.multiprocessing-method": start_method()}
    with dask.config.set(_CLIENT_SETTINGS | _LOCAL_SETTINGS | method), _without_main_script():
        try:
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                processes=True,
                host=_LOOPBACK,
                dashboard_address=None,
                # Dask opens an HTTP port even with no dashboard and no routes.
                scheduler_kwargs={"dashboard": False, "dashboard_address": f"{_LOOPBACK}:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
        except RuntimeError as error:  # Dask wraps any cause in this, such as a full temporary folder.
            raise OSError(f"Dask's workers could not start ({error.__cause__ or error}).") from None
        closing = ExitStack()
        closing.callback(cluster.close)
        try:
            client = Client(cluster, set_as_default=False)
            closing.callback(client.close)
            client.register_plugin(SettleIn())
            yield client
        finally:
            processes, closed = local_processes(cluster), in_background(closing.close)
            for seconds in (IDLE_CLOSE_SECONDS, CLOSE_SECONDS):
                processes += local_processes(cluster)
                wait([closed], seconds)
                for process in processes:
                    with suppress(psutil.Error):
                        process.kill()


def local_processes(cluster: LocalCluster) -> list[psutil.Process]:
    processes = []
    for nanny in list(cluster.workers.values()):
        if process_id := nanny.pid:
            with suppress(psutil.Error):
                processes.append(psutil.Process(process_id))
    return processes


@contextmanager
def _without_main_script() -> Iterator[None]:
    """Python runs the user's script again in each new process, where it would start the sweep again.

    It leaves out a main module whose name is "__main__", and our workers need nothing from it.
    """
    main = sys.modules["__main__"]
    given = getattr(main, "__spec__", None)
    if given is not None and given.name == "__main__":  # Another thread's sweep has seen to it.
        yield
        return
    main.__spec__ = ModuleSpec("__main__", None)
    try:
        yield
    finally:
        main.__spec__ = given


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
        try:
            _require_workers(client, address)
            yield client
        finally:
            wait([in_background(client.close)], CLOSE_SECONDS)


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
