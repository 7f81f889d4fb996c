"""Formulas as a graph of NumPy operations that broadcast over index sets.

Each index has its own array axis, counted from the right. Equal operations are made once, and whatever depends on
parameters alone is worked out at once.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from copy import copy
from functools import partial, reduce
from math import prod
from operator import methodcaller
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from usage_term.arrays import Array
from usage_term.solver.contraction import contracting, spreading, summing
from usage_term.solver.nodes import CONSTANT, EXOGENOUS, MANY_AXES, UNKNOWN, Cells, Node
from usage_term.solver.rewrites import SPECIAL, contracted, rewritten
from usage_term.solver.templates import Formula, Index, Rule, Templates

Values = dict[str, Array]
Labels = Mapping[str, Sequence[str]]

TOO_LARGE_TO_KEEP = 2_000_000  # Cells. Such a result is worked out again, a slice at a time, wherever it is used.
_COPIED_UP_TO = 50_000  # Cells. A copy has its axes in the order of the graph's, which is quicker to work with.
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "neg": np.negative,
    "log": np.log,
    "exp": np.exp,
    "sqrt": np.sqrt,
}


class _Likeness(NamedTuple):
    """All that the graph's form depends on, of a constant's value."""

    special: float | None
    is_uniform: bool
    positive: bool


def _described(value: Array, axes: frozenset[int]) -> tuple[Any, _Likeness]:
    """An array whose cells are all the same becomes one number."""
    first = float(value.flat[0]) + 0.0  # Adding zero turns -0.0 into 0.0.
    if value.flat[-1] == first == value.flat[value.size // 3] and (value == first).all():
        return first, _Likeness(first if first in SPECIAL else None, True, first > 0)
    if len(axes) >= MANY_AXES:
        return value.copy() if value.size <= _COPIED_UP_TO else value, _Likeness(None, False, False)
    return value.copy(), _Likeness(None, False, bool(value.min() > 0))


_Recipe = Callable[["Graph"], Array]


class Graph:
    def __init__(self, templates: Templates, labels: Labels, parameters: Values, unknown: Collection[str]) -> None:
        self.templates, self.labels, self.parameters, self.unknown = templates, labels, parameters, unknown
        self.read: set[str] = set()  # The parameters and variables that some node reads.
        self.constants: list[Any] = []  # By slot; None for a node that varies.
        self._made: dict[Any, Node] = {}
        self._recipes: list[tuple[_Recipe, frozenset[int], _Likeness, int]] = []  # Of constants, with their slots
        self._axes: dict[tuple[str, int], int] = {}
        self._sizes: dict[int, int] = {}
        self._shapes: dict[frozenset[int], tuple[int, ...]] = {}
        self._members: dict[int, Sequence[str]] = {}

    def for_parameters(self, parameters: Values) -> "Graph | None":
        """A copy with other constants, or None if these parameters would give the graph another form."""
        twin = copy(self)
        for name, held in vars(self).items():
            if isinstance(held, list | dict | set):
                setattr(twin, name, held.copy())
        twin.parameters = parameters
        with np.errstate(all="ignore"):
            for recipe, axes, likeness, slot in self._recipes:
                twin.constants[slot], found = _described(recipe(twin), axes)
                if found != likeness:
                    return None
        return twin

    def shape(self, axes: Collection[int]) -> tuple[int, ...]:
        if (key := frozenset(axes)) not in self._shapes:
            self._shapes[key] = tuple(self._sizes[axis] if axis in key else 1 for axis in range(min(key, default=0), 0))
        return self._shapes[key]

    def size(self, axes: Collection[int]) -> int:
        return prod(self.shape(axes))

    def members(self, axis: int) -> Sequence[str]:
        return self._members[axis]

    def arrange(self, array: NDArray[Any], cells: Cells) -> NDArray[Any]:
        """A component's array with its dimensions on the axes that `cells` gives them."""
        return self._arranger(cells)(array)

    def collector(self, axes: Sequence[int]) -> Callable[[Any], Array]:
        """The opposite of `arrange`: it copies a node's value to an array with a dimension for each of `axes`."""
        shape, order, spread = [self._sizes[axis] for axis in axes], np.argsort(axes).tolist(), spreading(axes)

        def collect(value: Any) -> Array:
            array = np.empty(shape)
            array.transpose(order)[spread] = value
            return array

        return collect

    def sides(self, rule: Rule) -> tuple[list[int], Node, Node]:
        """A rule's own axes, its left side and its right side."""
        bound, in_use = self._bind(rule.indices, {}, frozenset())
        left, right = (self._build(side or ("number", 0.0), bound, in_use) for side in (rule.left, rule.right))
        return [bound[index.number] for index in rule.indices], left, right

    def number(self, value: float) -> Node:
        key = ("number", value)
        if key not in self._made:
            value = float(value) + 0.0
            self._add(key, value, "number", (), value, frozenset(), CONSTANT, _rank(value), positive=value > 0)
        return self._made[key]

    def apply(self, operation: str, *operands: Node) -> Node:
        key = (operation, *operands)
        node = self._made.get(key)
        if node is None:
            axes = operands[0].axes | operands[-1].axes
            node = self._made[key] = rewritten(self, operation, *operands) or self._operation(
                key, operation, operands, None, axes, _FUNCTIONS[operation]
            )
        return node

    def total(self, node: Node, axis: int) -> Node:
        """The sum along an axis."""
        if axis not in node.axes:
            return self.apply("mul", self.number(float(self._sizes[axis])), node)
        key = ("total", node, axis)
        if key not in self._made:
            is_wide = len(node.axes) >= MANY_AXES
            self._made[key] = contracted(self, node, axis) if is_wide else self.plain_sum(node, axis)
        return self._made[key]

    def plain_sum(self, node: Node, axis: int) -> Node:
        key, axes = ("sum", node, axis), node.axes - {axis}
        return self._made.get(key) or self._operation(key, "sum", (node,), axis, axes, summing(axis, axes))

    def dot(self, first: Node, second: Node, axis: int) -> Node:
        """The sum of their product along an axis that both have."""
        key, axes = ("dot", first, second, axis), (first.axes | second.axes) - {axis}
        return self._made.get(key) or self._operation(
            key, "dot", (first, second), axis, axes, contracting(first.axes, second.axes, axis)
        )

    def holds(self, test: Callable[..., bool], *constants: Node) -> bool:
        """A test of constants' values. The answer is a constant itself, so that `for_parameters` asks again."""

        def recipe(graph: Graph) -> Array:
            return np.asarray(test(*[graph.constants[node.slot] for node in constants]), float)

        return self._constant((test, *constants), recipe, frozenset(), 0).equals(1)

    def memory(self, start: Sequence[Any] = ()) -> list[Any]:
        """A slot for every node, with the constants filled in. `start` is a memory made earlier, which is copied."""
        return [*start, *self.constants[len(start) :]]

    def _bind(
        self, indices: Sequence[Index], bound: Mapping[int, int], in_use: frozenset[int]
    ) -> tuple[dict[int, int], frozenset[int]]:
        """Give each index the first axis of its set that no enclosing index holds."""
        bound = dict(bound)
        for number, set_name in reversed(indices):
            depth = 0
            while (axis := self._axes.setdefault((set_name, depth), -len(self._axes) - 1)) in in_use:
                depth += 1
            self._sizes[axis], self._members[axis] = len(self.labels[set_name]), self.labels[set_name]
            bound[number], in_use = axis, in_use | {axis}
        return bound, in_use

    def _build(self, formula: Formula, bound: Mapping[int, int], in_use: frozenset[int]) -> Node:
        match formula:
            case ("number", value):
                return self.number(value)
            case ("item", name, indices):
                places = tuple(
                    self.labels[set_name].index(index) if isinstance(index, str) else bound[index.number]
                    for index, set_name in zip(indices, self.templates[name].sets, strict=True)
                )
                return self._item(Cells(name, places), in_use)
            case ("sum", indices, body):
                bound, in_use = self._bind(indices, bound, in_use)
                return reduce(self.total, [bound[i.number] for i in indices], self._build(body, bound, in_use))
            case (operation, operand):
                return self.apply(operation, self._build(operand, bound, in_use))
            case _:
                operands = [self._build(operand, bound, in_use) for operand in formula[1:]]
                return reduce(partial(self.apply, formula[0]), operands)

    def _item(self, cells: Cells, in_use: frozenset[int]) -> Node:
        if rule := self.templates.expressions.get(cells.name):
            if (cells, in_use) not in self._made:
                bound = {index.number: place for index, place in zip(rule.indices, cells.places, strict=True)}
                self._made[cells, in_use] = self._build(rule.right, bound, in_use)
            return self._made[cells, in_use]
        if cells in self._made:
            return self._made[cells]
        axes, arrange, rank = frozenset(cells.axes), self._arranger(cells), _rank(*cells)
        self.read.add(cells.name)
        if cells.name in self.templates.parameters:
            return self._constant(cells, lambda graph: arrange(graph.parameters[cells.name]), axes, rank)
        kind = UNKNOWN if cells.name in self.unknown else EXOGENOUS
        positive = self.templates.variables[cells.name].positive
        return self._add(cells, None, "item", (), cells, axes, kind, rank, arrange, positive)

    def _arranger(self, cells: Cells) -> Callable[[NDArray[Any]], NDArray[Any]]:
        pick = (*(slice(None) if place < 0 else place for place in cells.places), ...)
        order, shape = np.argsort(cells.axes).tolist(), self.shape(cells.axes)
        if len(order) == len(cells.places) and order == sorted(order):
            return methodcaller("reshape", shape)
        return lambda array: array[pick].transpose(order).reshape(shape)

    def _operation(
        self, key: Any, operation: str, operands: tuple[Node, ...], detail: Any, axes: frozenset[int], function: Any
    ) -> Node:
        first, last = operands[0], operands[-1]
        kind, rank = max(first.kind, last.kind), _rank(operation, detail, first.rank, last.rank)
        if kind == CONSTANT and self.size(axes) < TOO_LARGE_TO_KEEP:

            def recipe(graph: Graph) -> Array:
                return np.asarray(function(*[graph.constants[node.slot] for node in operands]))

            return self._constant(key, recipe, axes, rank)
        if operation == "pow" and kind == EXOGENOUS and len(first.axes) >= MANY_AXES:
            function = _power_of_shifter
        positive = operation == "exp" or (
            first.positive and operation not in ("sub", "neg", "log") and (last.positive or operation == "pow")
        )
        return self._add(key, None, operation, operands, detail, axes, kind or EXOGENOUS, rank, function, positive)

    def _constant(self, key: Any, recipe: _Recipe, axes: frozenset[int], rank: int) -> Node:
        with np.errstate(all="ignore"):
            value, likeness = _described(recipe(self), axes)
        if likeness.special is None:
            kept = frozenset() if likeness.is_uniform else axes
            node = self._add(key, value, "constant", (), None, kept, CONSTANT, rank, positive=likeness.positive)
        else:
            node = self._made.setdefault(key, self.number(value))
        self._recipes.append((recipe, axes, likeness, node.slot))
        return node

    def _add(self, key: Any, value: Any, *fields: Any, **options: Any) -> Node:
        self._made[key] = node = Node(len(self.constants), *fields, **options)
        self.constants.append(value)
        return node


def _power_of_shifter(base: Array, power: Array) -> Array:
    """A large exogenous array, such as trade costs, is 1 wherever it is not shocked."""
    result = np.ones(np.broadcast(base, power).shape)
    return np.asarray(np.power(base, power, out=result, where=base != 1))


def _rank(*parts: object) -> int:
    return crc32(repr(parts).encode())
