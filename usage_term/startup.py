"""Changes to the whole process, which are therefore for the command line and our own workers alone."""

import ctypes
import gc
import os
import sys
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
    if "--allow-extensions" not in sys.argv:  # pandas does without Arrow too, but a user's code may want it.
        sys.modules.setdefault("pyarrow", None)  # type: ignore[arg-type]


def import_lightly(module: str) -> None:
    """Import one of our modules without what its libraries load only because it is installed."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # A run would start the others and never use them.
    gc.disable()  # Imports make many objects and little garbage.
    import_module("pyomo.common.dependencies")
    import_module("numpy")  # Pyomo sees this, and learns its types of number.
    # It also watches for the import of SciPy and Matplotlib, and then loads all of scipy.stats and pyplot.
    sys.meta_path[:] = [finder for finder in sys.meta_path if not type(finder).__module__.startswith("pyomo")]
    import_module(module)
    gc.freeze()  # The collector need not look through the imports again.
    gc.set_threshold(50_000)  # Compiling a model makes many objects, which all live until its run ends.
    gc.enable()
