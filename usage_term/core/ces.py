"""CES price indexes in calibrated share form, and the shares that go into them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import ArrayLike

from cge_declarations import parameter
from usage_term.arrays import Array, ratio
from usage_term.solver.graph import Values

# Nearer to 1 than this, rounding in the CES formula approaches the solver's target, so it is taken as Cobb-Douglas.
NEARLY_ONE = 5e-5


def declare_elasticity(model: pyo.Block, name: str, *sets: pyo.Set, doc: str) -> None:
    model.add_component(f"{name}_elasticity", parameter(*sets, doc=doc))
    model.add_component(f"{name}_is_one", parameter(*sets, doc=f"1 where {name}_elasticity is 1 (Cobb-Douglas)"))


def elasticity_values(name: str, elasticity: ArrayLike) -> Values:
    is_one = np.abs(np.asarray(elasticity) - 1) < NEARLY_ONE
    return {f"{name}_elasticity": np.where(is_one, 1.0, elasticity), f"{name}_is_one": is_one * 1.0}


def price_index(average: Callable[[Callable[[Any], Any]], Any], elasticity: Any, is_one: Any) -> Any:
    """The unit cost of a CES bundle. `average(f)` is the share-weighted sum of f(price) over its inputs.

    A rule cannot branch on an index, so a mask picks between CES and its Cobb-Douglas limit.
    """
    power = 1 - elasticity + is_one
    return average(lambda price: price**power) ** ((1 - is_one) / power) * pyo.exp(is_one * average(pyo.log))


def shares(flows: Array, axis: int, otherwise: ArrayLike = 1.0) -> Array:
    """Shares along an axis. Where there is no flow they follow `otherwise`, or else are equal.

    An empty cell thus keeps a well-defined price and quantity index, which carry no weight anywhere.
    """
    for fallback in (otherwise, 1.0):
        if ((total := flows.sum(axis, keepdims=True)) > 0).all():
            return np.asarray(flows / total)
        flows = np.where(total > 0, flows, fallback)
    return ratio(flows, flows.sum(axis, keepdims=True))
