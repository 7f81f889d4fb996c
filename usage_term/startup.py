"""Changes to the whole process, which are therefore for the command line and our own workers alone."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module

_M_TRIM_THRESHOLD, _M_MMAP_MAX = -1, -4  # From glibc's malloc.h


def reuse_memory() -> None:
    """By default glibc hands a large array back when it is freed, and the system must clear it for the next one."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(None)
            library.mallopt(_M_TRIM_THRESHOLD, 2**31 - 1)
            library.mallopt(_M_MMAP_MAX, 0)


def do_without_dask() -> None:
    """xarray loads Dask's arrays and its distributed client to ask whether an array is theirs. None is."""
    for package in ("dask", "distributed"):
        sys.modules.setdefault(package, None)  # type: ignore[arg-type]


def _do_without_extras() -> None:
    """pandas works without Arrow, and cyipopt without its link to scipy.optimize."""
    sys.modules.setdefault("pyarrow", None)  # type: ignore[arg-type]
    if "scipy" not in sys.modules:
        sys.modules["scipy"] = None  # type: ignore[assignment]
        with suppress(Exception):  # Choosing a solver tries again, and tells the cause.
            import_module("cyipopt")
        del sys.modules["scipy"]


def quick_exit() -> Callable[[], None]:
    """Call what it gives after a success. Python then ends without taking its modules apart, which is slow.

    What was registered with `atexit` before this call is then left undone.
    """
    succeeded: list[bool] = []

    @atexit.register  # The first to register is the last to run.
    def end() -> None:
        if succeeded:
            for stream in filter(None, (sys.stdout, sys.stderr)):  # One that was closed at the start is None.
                stream.flush()
            os._exit(0)

    return lambda: succeeded.append(True)


def import_lightly(module: str, extras: bool = True) -> None:
    """Import one of our modules without what its libraries load only because it is installed.

    Without `extras` some of that cannot be had later either, so a user's code needs them.
    """
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # A run would start the others and never use them.
    gc.disable()  # Imports make many objects and little garbage.
    import_module("pyomo.common.dependencies")
    import_module("numpy")  # Pyomo sees this, and learns its types of number.
    # It also watches for the import of SciPy and Matplotlib, and then loads all of scipy.stats and pyplot.
    sys.meta_path[:] = [finder for finder in sys.meta_path if not type(finder).__module__.startswith("pyomo")]
    if not extras:
        _do_without_extras()
    import_module(module)
    gc.freeze()  # The collector need not look through the imports again.
    gc.set_threshold(50_000)  # Compiling a model makes many objects, which all live until its run ends.
    gc.enable()
