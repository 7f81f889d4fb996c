"""NumPy functions that sum along one axis, for arrays in a graph's layout: one axis for each index, from the right."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from usage_term.arrays import Array


def spreading(axes: Collection[int]) -> tuple[Any, ...]:
    """The index that takes an array with one dimension for each of the axes to the graph's layout."""
    return (*(slice(None) if axis in axes else None for axis in range(min(axes, default=0), 0)), ...)


def squeezing(axes: Collection[int]) -> tuple[Any, ...]:
    """The opposite of `spreading`."""
    return (*(slice(None) if axis in axes else 0 for axis in range(min(axes, default=0), 0)), ...)


def summing(axis: int, kept: frozenset[int]) -> Callable[[Array], Array]:
    trim: tuple[Any, ...] = (*(0,) * (min(kept, default=0) - axis), ...)
    return lambda array: np.add.reduce(array, axis=axis, keepdims=True)[trim]


def contracting(first: frozenset[int], second: frozenset[int], axis: int) -> Callable[[Array, Array], Array]:
    kept = (first | second) - {axis}
    letters = {each: chr(ord("a") + position) for position, each in enumerate(sorted(first | second))}
    formula = "{},{}->{}".format(*("".join(letters[each] for each in sorted(axes)) for axes in (first, second, kept)))
    left, right, spread = squeezing(first), squeezing(second), spreading(kept)
    if first - second and second - first:  # Only a product of two matrices is worth handing to BLAS.
        return lambda a, b: np.einsum(formula, a[left], b[right], optimize=a.size + b.size > 10_000)[spread]
    return lambda a, b: np.einsum(formula, a[left], b[right])[spread]
