"""Our arrays are too small for threads to pay, and their number changes the last digits of a matrix product."""

from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from typing import ParamSpec, TypeVar

from threadpoolctl import ThreadpoolController

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@cache
def _pools() -> ThreadpoolController:
    import_module("scipy.linalg")  # The controller knows only the libraries that are loaded.
    return ThreadpoolController()


def in_one_thread(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    @wraps(function)
    def limited(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        with _pools().limit(limits=1):
            return function(*arguments, **options)

    return limited
