"""A library's number of threads changes the last digits of a matrix product, so we hold it at one.

Where a second thread pays, we divide the work ourselves, in a way that does not depend on the machine.
"""

import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import cache, wraps
from importlib import import_module
from threading import Lock
from typing import Any, ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@cache
def _pools(has_ipopt: bool) -> ThreadpoolController:
    """The controller knows only the libraries that are loaded, and Ipopt brings its own."""
    import_module("scipy.linalg")
    return ThreadpoolController()


class _SharedLimit:
    """The limit holds for the whole process, so the user's own comes back only when the last of our calls ends."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._calls = 0
        self._first: Any = None

    def __enter__(self) -> None:
        pools = _pools("cyipopt" in sys.modules)
        with self._lock:
            limit = pools.limit(limits=1)  # Every time, since OpenMP keeps a limit for each thread.
            if not self._calls:
                self._first = limit
            self._calls += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._calls -= 1
            if not self._calls:
                self._first.restore_original_limits()


_limit = _SharedLimit()


def in_one_thread(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    @wraps(function)
    def limited(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with _limit:
            return function(*arguments, **options)

    return limited


def side_by_side(first: Callable[[], Result], second: Callable[[], Result]) -> tuple[Result, Result]:
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(copy_context().run, second)  # The context has NumPy's handling of errors.
        return first(), other.result()
