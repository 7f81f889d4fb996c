"""Derivatives of a graph's nodes, as more nodes of that graph."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from usage_term.solver.graph import Graph
from usage_term.solver.nodes import MANY_AXES, UNKNOWN, Cells, Node

# A smaller or thinner array is quicker as entries of a sparse matrix.
LINKED_FROM = 1_000  # Cells
THINNEST_LINK = 5  # Rows or columns of each matrix
_NOT_BY_CELL = ("item", "sum", "dot")


@dataclass(frozen=True)
class Link:
    """A dense part of the chain rule that is left unmultiplied: the sum along `axis` of `weights` x d `source`.

    It stands in for a variable, with a cell for each position on its `axes`.
    """

    weights: Node
    source: Node
    axis: int
    axes: frozenset[int]


Slopes = dict[Cells | Link, Node]


def _uses(roots: Iterable[Node]) -> Counter[Node]:
    """How often each node that changes with the unknowns is a root or an operand."""
    uses, pending = Counter[Node](), list(roots)
    while pending:
        if (node := pending.pop()).kind == UNKNOWN:
            uses[node] += 1
            pending += node.operands if uses[node] == 1 else ()
    return uses


class Derivatives:
    """Gives a node's slope in each group of unknown cells that it depends on and, if `linked`, in each Link.

    Cells that are read along a summed axis keep that axis in their slope: each is a column of its own.
    """

    def __init__(self, graph: Graph, roots: Iterable[Node], linked: bool) -> None:
        self._graph, self._linked, self._uses = graph, linked, _uses(roots)
        self._slopes: dict[Node, Slopes] = {}
        self._inner: dict[tuple[Node, frozenset[int]], dict[Node, Node]] = {}

    def __call__(self, node: Node) -> Slopes:
        if node.kind != UNKNOWN:
            return {}
        if node not in self._slopes:
            self._slopes[node] = self._differentiate(node)
        return self._slopes[node]

    def _differentiate(self, node: Node) -> Slopes:
        graph, result = self._graph, Slopes()
        if node.operation == "item":
            return {node.detail: graph.number(1.0)}
        if node.operation not in ("sum", "dot"):
            self._pass_down(result, graph.number(1.0), node)
            return result
        axis, axes = node.detail, node.axes | {node.detail}
        for source, weights in self._through_operands(node, axes).items():
            if axis not in source.axes:
                self._chain(result, graph.total(weights, axis), source, node.axes)
            elif self._linked and self._is_dense(axes, source, axis):
                self._add(result, Link(weights, source, axis, node.axes), graph.number(1.0))
            else:
                self._chain(result, weights, source, node.axes)
        return result

    def _pass_down(self, result: Slopes, weight: Node, node: Node) -> None:
        """Add `weight` x d `node`. An operand that nothing else uses needs no slopes of its own, which saves work."""
        for position, operand in enumerate(node.operands):
            if operand.kind != UNKNOWN:
                continue
            factor = self._times_partial(weight, node, position)
            if self._uses[operand] == 1 and operand.axes == node.axes and operand.operation not in _NOT_BY_CELL:
                self._pass_down(result, factor, operand)
            else:
                for cells, slope in self(operand).items():
                    self._add(result, cells, self._graph.apply("mul", factor, slope))

    def _times_partial(self, weight: Node, node: Node, position: int) -> Node:
        if (node.operation, position) in (("div", 0), ("log", 0)) and len(node.axes) < MANY_AXES:
            return self._graph.apply("div", weight, node.operands[-1])
        return self._graph.apply("mul", weight, self._partial(node, position))

    def _is_dense(self, axes: frozenset[int], source: Node, axis: int) -> bool:
        size = self._graph.size
        is_thick = source.axes < axes and min(size([axis]), size(axes - source.axes)) >= THINNEST_LINK
        return is_thick and len(axes) >= MANY_AXES and size(axes) >= LINKED_FROM

    def _chain(self, result: Slopes, weights: Node, source: Node, kept: frozenset[int]) -> None:
        """Add the sum of `weights` x d `source` along the source's axes that are not `kept`."""
        graph, summed = self._graph, source.axes - kept
        for cells, slope in self(source).items():
            slope = graph.apply("mul", weights, slope)
            for axis in sorted(summed.difference(cells.axes)):
                slope = graph.total(slope, axis)
            if isinstance(cells, Link) and (left := cells.axes - cells.source.axes) <= summed:
                # Where all that the link spreads over is summed again, its weights can be summed first.
                others = (kept | slope.axes) - cells.axes
                if not others and cells.axis not in kept:
                    slope = graph.apply("mul", slope, cells.weights)
                    for axis in sorted(left):
                        slope = graph.total(slope, axis)
                    self._chain(result, slope, cells.source, kept)
                    continue
            self._add(result, cells, slope)

    def _within(self, node: Node, axes: frozenset[int]) -> dict[Node, Node]:
        """The slopes of a node in the nearest nodes that have fewer `axes`, or are variables or sums."""
        if node.axes != axes or len(axes) < MANY_AXES or node.operation in _NOT_BY_CELL:
            return {node: self._graph.number(1.0)}
        if (node, axes) not in self._inner:
            self._inner[node, axes] = self._through_operands(node, axes)
        return self._inner[node, axes]

    def _through_operands(self, node: Node, axes: frozenset[int]) -> dict[Node, Node]:
        result: dict[Node, Node] = {}
        apply = self._graph.apply
        if node.operation == "mul" and node.operands[0] is node.operands[1]:
            twice = apply("mul", self._graph.number(2.0), node.operands[0])
            return {
                source: apply("mul", twice, slope) for source, slope in self._within(node.operands[0], axes).items()
            }
        for position, operand in enumerate(node.operands):
            if operand.kind == UNKNOWN:
                for source, slope in self._within(operand, axes).items():
                    self._add(result, source, apply("mul", self._partial(node, position), slope))
        return result

    def _add(self, slopes: dict[Any, Node], key: object, term: Node) -> None:
        slopes[key] = self._graph.apply("add", slopes[key], term) if key in slopes else term

    def _partial(self, node: Node, position: int) -> Node:
        apply, number = self._graph.apply, self._graph.number
        first, last = node.operands[0], node.operands[-1]
        match node.operation, position:
            case ("add" | "sum", _) | ("sub", 0):
                return number(1.0)
            case ("neg", _) | ("sub", 1):
                return number(-1.0)
            case ("mul" | "dot", _):
                return node.operands[1 - position]
            case ("div", 0) | ("log", _):
                return apply("div", number(1.0), last)
            case ("div", 1):
                return apply("neg", apply("mul", node, node) if first.equals(1) else apply("div", node, last))
            case ("pow", 0):
                return apply("mul", last, apply("div", node, first))
            case ("pow", 1):
                return apply("mul", node, apply("log", first))
            case ("exp", _):
                return node
            case ("sqrt", _):
                return apply("div", number(0.5), node)
        raise ValueError(f"No derivative for {node.operation}")
