"""The order in which to work out some of a graph's nodes.

An array over goods, industries and regions is too large for the processor's cache. Such arrays are made a slice at a
time, and only their sums are kept.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np

from usage_term.arrays import Array
from usage_term.solver import graph as graphs
from usage_term.solver.graph import Graph
from usage_term.solver.nodes import CONSTANT, MANY_AXES, UNKNOWN, Node
from usage_term.threads import side_by_side

SLICED_FROM = 100_000  # Cells, of a node that changes with the unknowns
SMALL = 1_000  # Cells
SLICE = 45_000  # Cells
TWO_THREADS_FROM = 4_000_000  # Cells
SLOW_COUNTS_AS = 20  # Cells, for each cell of a slow operation
SLOW_KEPT_UP_TO = 1_000_000  # Cells. Derivatives and results need these values again.
_SLOW = ("pow", "log", "exp")
_SUMS = ("sum", "dot")

# For a node, makes an array in the graph's layout that is to receive its value, in slices along the given axis.
Store = Callable[[int], Array]


class Program:
    """Fills the slots of the `outputs`, given those of the nodes that are `known`.

    `kept` are the nodes whose slots it fills, `reusable` those of them that are small to store beside the time
    that they take, and `inputs` the known ones that it reads. With `frugal`, only the outputs keep their values.
    """

    def __init__(self, graph: Graph, outputs: Iterable[Node], known: Collection[Node] = (), frugal: bool = False):
        wanted, needed, self.inputs = set(outputs), set[Node](), set[Node]()
        pending = list(wanted)
        while pending:
            node = pending.pop()
            if node in known:
                self.inputs.add(node)
            elif node.kind != CONSTANT and node not in needed:
                needed.add(node)
                pending += node.operands
        nodes = sorted(needed, key=lambda node: node.slot)
        sliced = {node for node in nodes if len(node.axes) >= MANY_AXES and _is_sliced(node, graph)}
        slow = {node for node in sliced if node.operation in _SLOW and graph.size(node.axes) <= SLOW_KEPT_UP_TO}
        wanted |= set() if frugal else slow
        self.kept = [node for node in nodes if node not in sliced or node in wanted]
        self.reusable = [
            node
            for node in self.kept
            if (node.operation in (*_SUMS, *_SLOW) and len(node.axes) < MANY_AXES)
            or graph.size(node.axes) <= SMALL
            or node in slow
        ]
        steps = _in_stages(graph, nodes, sliced, wanted) if sliced else nodes
        last_use = {operand: step for step in steps for operand in step.operands} if frugal else {}
        spent: dict[Any, list[int]] = {}
        for operand, step in last_use.items():
            if operand not in wanted and graph.size(operand.axes) > SMALL:
                spent.setdefault(step, []).append(operand.slot)
        self._steps = [(*_instruction(step), spent.get(step, ())) for step in steps]

    def run(self, memory: list[Any], values: Mapping[str, Array], stores: Mapping[Node, Store] | None = None) -> None:
        """`stores` may say where to put outputs that are made a slice at a time."""
        # A trial point may be outside an equation's domain; callers see that as a NaN residual.
        with np.errstate(all="ignore"):
            for count, slot, function, first, second, spent in self._steps:
                if count == 2:
                    memory[slot] = function(memory[first], memory[second])
                elif count == 1:
                    memory[slot] = function(memory[first])
                elif count == 0:
                    memory[slot] = function(values[first])
                else:
                    function(memory, stores or {})
                if spent:
                    for each in spent:
                        memory[each] = None


def _is_sliced(node: Node, graph: Graph) -> bool:
    if node.operation in (*_SUMS, "item"):
        return False
    return graph.size(node.axes) >= (SLICED_FROM if node.kind == UNKNOWN else graphs.TOO_LARGE_TO_KEEP)


def _instruction(step: "Node | _Pass") -> tuple[int, int, Any, Any, int]:
    if isinstance(step, _Pass):
        return -1, 0, step.run, 0, 0
    if not step.operands:
        return 0, step.slot, step.function, step.detail.name, 0
    return len(step.operands), step.slot, step.function, step.operands[0].slot, step.operands[-1].slot


def _in_stages(graph: Graph, nodes: list[Node], sliced: set[Node], wanted: set[Node]) -> list[Any]:
    """Results of sliced nodes that do not wait for each other share a pass, and so share the slices."""
    stage: dict[Node, int] = {}  # Odd for a pass, and even for the whole nodes between passes.
    for node in nodes:
        after = max((stage.get(operand, 0) for operand in node.operands), default=0)
        if node in sliced or sliced.isdisjoint(node.operands):
            stage[node] = after + after % 2
        else:
            stage[node] = after + after % 2 + 1

    def place(node: Node) -> tuple[int, list[int]]:
        if node in sliced or stage[node] % 2:
            return stage[node] | 1, sorted(node.axes.union(*(operand.axes for operand in node.operands)))
        return stage[node], []

    steps: list[Any] = []
    kept = [node for node in nodes if node not in sliced or node in wanted]
    for (_, axes), group in groupby(sorted(kept, key=place), place):
        members = list(group)
        steps += [_Pass(graph, members, sliced, axes)] if axes else members
    return steps


class _Pass:
    """Works out `results`, which are sliced nodes or sums of them, by going along one of their `axes`."""

    def __init__(self, graph: Graph, results: list[Node], sliced: set[Node], axes: list[int]) -> None:
        inner, pending = set[Node](), list(results)
        while pending:
            if (node := pending.pop()) not in inner:
                inner.add(node)
                pending += sliced.intersection(node.operands)
        self._graph, self._axes, self._results = graph, axes, results
        self._nodes = sorted(inner, key=lambda node: node.slot)
        self.operands = sorted({each for node in inner for each in node.operands} - inner, key=lambda node: node.slot)
        self._slowness = max(1, SLOW_COUNTS_AS * sum(node.operation in _SLOW for node in inner))
        last_use = {operand: node for node in self._nodes for operand in node.operands if operand in inner}
        self._steps = [
            (
                node.slot,
                node.function,
                [each.slot for each in node.operands],
                [each.slot for each, last in last_use.items() if last is node and each not in results],
            )
            for node in self._nodes
        ]

    def run(self, memory: list[Any], stores: Mapping[Node, Store]) -> None:
        graph, axis = self._graph, self._slowest_axis(memory)
        length, size = graph.size([axis]), graph.size(self._axes)
        width = max(1, SLICE * length // size)
        windows = [(..., slice(at, at + width), *(slice(None),) * (-axis - 1)) for at in range(0, length, width)]
        for node in self._results:
            if axis in node.axes:
                memory[node.slot] = stores[node](axis) if node in stores else np.empty(graph.shape(node.axes))
        work, middle = partial(self._go_along, memory, axis), len(windows) // 2
        if size * self._slowness < TWO_THREADS_FROM:
            sums = [work(windows)]
        else:
            sums = list(side_by_side(partial(work, windows[:middle]), partial(work, windows[middle:])))
        for slot in sums[0]:
            memory[slot] = sum(each[slot] for each in sums)

    def _go_along(self, memory: list[Any], axis: int, windows: Sequence[tuple[Any, ...]]) -> dict[int, Array]:
        """Fills these windows of the results that have the axis, and gives their part in the sums along it."""
        part = {node.slot: memory[node.slot] for node in self.operands}
        cut = [node.slot for node in self.operands if axis in node.axes]
        filled = [node.slot for node in self._results if axis in node.axes]
        sums = {node.slot: np.zeros(self._graph.shape(node.axes)) for node in self._results if axis not in node.axes}
        for window in windows:
            for slot in cut:
                part[slot] = memory[slot][window]
            for slot, function, operands, spent in self._steps:
                part[slot] = function(*[part[each] for each in operands])
                for each in spent:
                    del part[each]
            for slot in filled:
                memory[slot][window] = part[slot]
            for slot, total in sums.items():
                total += part[slot]
        return sums

    def _slowest_axis(self, memory: list[Any]) -> int:
        """The one along which slices of the largest operand are contiguous."""
        largest = max(self.operands, key=lambda node: (self._graph.size(node.axes), -node.kind))
        strides = memory[largest.slot].strides
        return max(sorted(largest.axes), key=lambda axis: strides[axis] * (self._graph.size([axis]) > 1))
