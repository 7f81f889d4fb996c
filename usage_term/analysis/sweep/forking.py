"""One process that imports what workers need, while ours imports and checks. Local workers are then copies of it."""

import atexit
import os
import signal
import sys
from contextlib import suppress
from multiprocessing import forkserver, resource_tracker

# Dask's own threshold hands back memory that the solver needs again at once.
WORKER_ENVIRONMENT = {
    "MALLOC_TRIM_THRESHOLD_": str(2**30),
    "MALLOC_MMAP_THRESHOLD_": str(2**25),
    **dict.fromkeys(("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"),
}

_has_server = False


def start_method() -> str:
    """How Dask is to start a local worker."""
    return "forkserver" if _has_server else "spawn"


def start_fork_server() -> None:
    """For the command line, which owns its process. Copying a process is safe enough on Linux alone."""
    global _has_server
    if sys.platform != "linux":
        return
    ours = os.environ.copy()
    # The server must find our modules, and none that merely lie in the working folder.
    os.environ.update(WORKER_ENVIRONMENT, PYTHONSAFEPATH="1", PYTHONPATH=os.pathsep.join(sys.path))
    forkserver.set_forkserver_preload(["usage_term.analysis.sweep.preloaded"])
    try:
        with suppress(OSError):  # Its socket needs a temporary folder with a short name. Workers can do without it.
            resource_tracker.ensure_running()
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # It inherits this, so Ctrl-C stops only us.
            forkserver.ensure_running()
            atexit.register(_stop_fork_server)
            _has_server = True
    finally:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        os.environ.clear()
        os.environ.update(ours)


def _stop_fork_server() -> None:
    """By itself it would end only after its imports, and the workers' processor time would not count as ours."""
    import psutil

    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if any(forkserver.__name__ in word for word in child.cmdline()):
                child.kill()
                child.wait(1)
