"""Cheaper forms of an operation that is about to join a graph.

A zero mask or an elasticity of 0 or 1 drops out. Powers and sums of products are rearranged so that few operations
have three or more axes.
"""

from collections.abc import Sequence
from functools import partial, reduce
from typing import TYPE_CHECKING

import numpy as np

from usage_term.arrays import Array
from usage_term.solver.nodes import CONSTANT, MANY_AXES, UNKNOWN, Node

if TYPE_CHECKING:
    from usage_term.solver.graph import Graph

SPECIAL = (0, 1, -1, 2)  # The numbers that shortcuts look for


def rewritten(graph: "Graph", operation: str, *operands: Node) -> Node | None:
    """None if the operation is best as it is written."""
    shortcut = _shortcut(graph, operation, *operands)
    if shortcut or len(operands[0].axes | operands[-1].axes) < MANY_AXES:
        return shortcut
    return _power_of_power(graph, operation, *operands) or _factor_by_factor(graph, operation, *operands)


def _shortcut(graph: "Graph", operation: str, first: Node, second: Node | None = None) -> Node | None:
    if second is None:
        return None
    if operation in ("add", "sub") and second.equals(0):
        return first
    if operation in ("mul", "div", "pow") and second.equals(1):
        return first
    if (operation == "add" and first.equals(0)) or (operation == "mul" and (first.equals(1) or second.equals(0))):
        return second
    if operation == "add" and second.operation == "neg":
        return graph.apply("sub", first, second.operands[0])
    if operation in ("mul", "div") and first.equals(0):
        return first
    if operation == "pow" and (second.equals(0) or first.equals(1)):
        return graph.number(1.0)
    if operation == "pow" and second.equals(-1):
        return graph.apply("div", graph.number(1.0), first)
    if operation == "pow" and second.equals(2):
        return graph.apply("mul", first, first)
    return None


def _power_of_power(graph: "Graph", operation: str, base: Node, *power: Node) -> Node | None:
    """(x**a)**b is x**a / x if ab = a - 1, as in a CES demand. A division is ten times as quick as a power."""
    if not operation == base.operation == "pow" or not base.operands[1].kind == power[0].kind == CONSTANT:
        return None
    inner, first_power = base.operands
    holds = power[0].axes <= base.axes and graph.holds(_is_one_less, first_power, power[0])
    return graph.apply("div", base, inner) if holds else None


def _is_one_less(a: Array, b: Array) -> bool:
    """Whether ab = a - 1, with an a for which the two forms also agree where x is zero or negative."""
    return bool(np.all((np.abs(a * b - a + 1) < 1e-14) & (a < 0) & ((a % 1 != 0) | (a == -1))))


def _factor_by_factor(graph: "Graph", operation: str, base: Node, *power: Node) -> Node | None:
    """(ab)**p is a**p b**p and log(ab) is log a + log b, which is less work if a and b have different axes."""
    if operation not in ("pow", "log") or base.operation not in ("mul", "div"):
        return None
    first, second = base.operands
    if not (first.positive and second.positive) or first.axes == second.axes:
        return None
    axes = base.axes.union(*(each.axes for each in power))
    varying = [each for each in (first, second) if each.kind == base.kind]
    if any(each.kind == UNKNOWN for each in power) or any(
        each.axes.union(*(other.axes for other in power)) == axes for each in varying
    ):
        return None
    joined = base.operation if operation == "pow" else {"mul": "add", "div": "sub"}[base.operation]
    return graph.apply(joined, graph.apply(operation, first, *power), graph.apply(operation, second, *power))


def contracted(graph: "Graph", node: Node, axis: int) -> Node:
    """A sum of products as one contraction of two arrays, times the factors that do not have the axis."""
    if node.operation in ("add", "sub"):
        return graph.apply(node.operation, *(graph.total(term, axis) for term in node.operands))
    factors = _factors(graph, node, axis)
    inside = [factor for factor in factors if axis in factor.axes]
    outside = _product(graph, [factor for factor in factors if axis not in factor.axes])
    if separable := next(filter(_is_separable_sum, inside), None):
        inside.remove(separable)
        terms = (graph.total(_product(graph, [*inside, term]), axis) for term in separable.operands)
        return graph.apply("mul", outside, graph.apply(separable.operation, *terms))
    first, second = map(partial(_product, graph), _halves(inside))
    if axis not in first.axes & second.axes:  # One factor, or constants whose product is uniform.
        whole = graph.apply("mul", first, second)
        return graph.apply(
            "mul", outside, graph.plain_sum(whole, axis) if axis in whole.axes else graph.total(whole, axis)
        )
    return graph.apply("mul", outside, graph.dot(first, second, axis))


def _factors(graph: "Graph", node: Node, axis: int) -> list[Node]:
    if axis in node.axes and len(node.axes) >= MANY_AXES:
        first, last = (node.operands or (node,))[0], (node.operands or (node,))[-1]
        if node.operation == "mul":
            return [*_factors(graph, first, axis), *_factors(graph, last, axis)]
        if node.operation == "neg":
            return [graph.number(-1.0), *_factors(graph, first, axis)]
        if node.operation == "div" and not first.equals(1):
            return [*_factors(graph, first, axis), graph.apply("div", graph.number(1.0), last)]
    return [node]


def _product(graph: "Graph", factors: Sequence[Node]) -> Node:
    """Small factors first, and among equals those that change least, so that partial products are cheap."""
    groups: dict[frozenset[int], Node] = {}
    for factor in sorted(factors, key=lambda each: (len(each.axes), each.kind, each.rank)):
        known = groups.get(factor.axes)
        groups[factor.axes] = factor if known is None else graph.apply("mul", known, factor)
    return reduce(partial(graph.apply, "mul"), groups.values(), graph.number(1.0))


def _is_separable_sum(node: Node) -> bool:
    """Whether it is a sum with many axes, whose terms that change most have fewer."""
    return (
        node.operation in ("add", "sub")
        and len(node.axes) >= MANY_AXES
        and all(term.kind < node.kind or term.axes < node.axes for term in node.operands)
    )


def _halves(factors: list[Node]) -> tuple[list[Node], list[Node]]:
    """Two groups of factors, whose products need few operations over all the axes when the unknowns change."""
    axes = frozenset().union(*(factor.axes for factor in factors))
    wide = [factor for factor in factors if factor.axes == axes]
    narrow = [factor for factor in factors if factor.axes != axes]
    kind = max(factor.kind for factor in factors)
    steady = [factor for factor in wide if factor.kind < kind]
    if steady and len(steady) < len(wide):
        return steady, [factor for factor in factors if factor not in steady]
    if not narrow:
        return wide[:-1], wide[-1:]
    leader = max(narrow, key=lambda factor: (factor.kind, len(factor.axes)))
    return [f for f in factors if not f.axes <= leader.axes], [f for f in factors if f.axes <= leader.axes]
