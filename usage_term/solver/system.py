"""One square system: a model's equations under one choice of unknowns. Years and shocks change only numbers."""

from collections import Counter
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from math import isnan, prod
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from usage_term.arrays import Array
from usage_term.solver.graph import Graph, Labels, Values
from usage_term.solver.jacobian import Jacobian, Pattern
from usage_term.solver.nodes import UNKNOWN, Cells, Node
from usage_term.solver.program import Program
from usage_term.solver.templates import Index, Rule, Templates

Fixed = Mapping[str, NDArray[np.bool_]]


@dataclass(frozen=True)
class Equation:
    name: str
    axes: list[int]
    residual: Node
    rows: NDArray[np.int64]  # Row numbers, arranged like the residual.
    span: slice


class System:
    """`fixed` marks the exogenous cells of each variable; `point` is any set of values where all is defined.

    With `logarithmic`, a positive variable is solved for as its logarithm, and an equation with one alone on its left
    is compared in logarithms. That keeps it positive, makes the residual relative and the system nearly linear.
    """

    def __init__(
        self, templates: Templates, labels: Labels, point: Values, fixed: Fixed, logarithmic: bool = True
    ) -> None:
        self.templates, self.labels, self.fixed, self.point = templates, labels, fixed, point
        self._afterwards = _definitions_nothing_uses(templates, fixed)
        solved_later = {rule.left[1] for rule in self._afterwards}
        self.free = {name: ~fixed[name] for name in templates.variables if name not in solved_later}
        self.free = {name: cells for name, cells in self.free.items() if cells.any()}
        self._in_part = {name for name, cells in self.free.items() if not cells.all()}
        self.columns, start = {}, 0
        for name, cells in self.free.items():
            self.columns[name] = slice(start, start := start + int(cells.sum()))
        self.size = start
        self._in_logs = np.zeros(self.size, dtype=bool)
        for name, span in self.columns.items():
            self._in_logs[span] = logarithmic and templates.variables[name].positive
        self._graph = Graph(templates, labels, point, self.free)
        self.equations: list[Equation] = []
        self.height = 0
        for rule in templates.equations.values():
            if rule not in self._afterwards:
                self._add_equation(rule, logarithmic)
        self._right_sides: dict[str, tuple[Node, Callable[[Any], Array]]] = {}
        self._programs: dict[tuple[Node, Program | None], Program] = {}
        self._patterns: dict[bool, Pattern] = {}
        self._cells: dict[str, tuple[NDArray[np.int64], NDArray[np.int64]]] = {}

    def for_parameters(self, point: Values, fixed: Fixed) -> "System | None":
        """What compiling with these would give, but sooner. None if the result would have another form."""
        if not same_closure(fixed, self.fixed) or (graph := self._graph.for_parameters(point)) is None:
            return None
        twin = copy(self)
        twin.point, twin.fixed, twin._graph = point, fixed, graph
        twin._right_sides, twin._programs = dict(self._right_sides), dict(self._programs)
        twin._patterns = {linked: pattern.on(graph) for linked, pattern in self._patterns.items()}
        for located in ("pattern", "linked_pattern"):
            vars(twin).pop(located, None)
        return twin

    def shape_of(self, name: str) -> tuple[int, ...]:
        return tuple(len(self.labels[members]) for members in self.templates[name].sets)

    def unknowns(self, values: Values) -> Array:
        parts = [values[name][self.free[name]] if name in self._in_part else values[name] for name in self.free]
        vector: Array = np.concatenate(parts, axis=None)
        with np.errstate(all="ignore"):
            return np.log(vector, out=vector, where=self._in_logs)

    def with_unknowns(self, values: Values, vector: Array) -> Values:
        with np.errstate(all="ignore"):
            levels = np.exp(vector, out=vector.copy(), where=self._in_logs)
        updated = dict(values)
        for name, cells in self.free.items():
            found = levels[self.columns[name]]
            if name in self._in_part:
                updated[name] = np.array(values[name])
                updated[name][cells] = found
            else:
                updated[name] = found.reshape(cells.shape)
        return updated

    def complete(self, values: Values, known: "_Known | None" = None) -> "Solved":
        """Add the variables that no other equation uses, which were left out of the solve."""
        solved = Solved(values, self, known)
        for rule in reversed(self._afterwards):
            solved[rule.left[1]] = solved.right_side(rule)
        return solved

    def rows_of(self, name: str) -> NDArray[np.int64]:
        """An equation's row numbers, by its own indices."""
        equation = next(equation for equation in self.equations if equation.name == name)
        return self._graph.collector(equation.axes)(equation.rows).astype(np.int64)

    def row_name(self, row: int) -> str:
        equation = next(equation for equation in self.equations if row < equation.span.stop)
        position = np.flatnonzero(self.rows_of(equation.name) == row)[0]
        return self.templates.cell_name(equation.name, self.labels, int(position))

    def column_name(self, column: int) -> str:
        name = next(name for name, span in self.columns.items() if column < span.stop)
        position = np.flatnonzero(self.free[name])[column - self.columns[name].start]
        return self.templates.cell_name(name, self.labels, int(position))

    def groups(self, set_name: str) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each row and each column, its position in one set, or -1 if it is not indexed by that set."""

        def positions(name: str) -> NDArray[np.int64]:
            sets, shape = self.templates[name].sets, self.shape_of(name)
            return np.indices(shape)[sets.index(set_name)] if set_name in sets else np.full(shape, -1)

        return self._by_row_and_column(positions)

    def cells(self, set_name: str) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """For each row and each column, a number for its label in one set and in the first of its other sets.

        It is -1 if there is no other. Sets with the same labels, such as goods and industries, count as one.
        """
        starts: dict[tuple[str, ...], int] = {}
        width = len(self.labels[set_name]) + 1

        def numbers(name: str) -> NDArray[np.int64]:
            sets, shape = self.templates[name].sets, self.shape_of(name)
            others = [axis for axis, members in enumerate(sets) if members != set_name]
            if not others:
                return np.full(shape, -1)
            axis, positions = others[0], np.indices(shape)
            start = starts.setdefault(tuple(self.labels[sets[axis]]), sum(map(len, starts)))
            block = positions[sets.index(set_name)] + 1 if set_name in sets else 0
            return np.asarray((start + positions[axis]) * width + block)

        if set_name not in self._cells:
            self._cells[set_name] = self._by_row_and_column(numbers)
        return self._cells[set_name]

    def _by_row_and_column(
        self, numbers: Callable[[str], NDArray[np.int64]]
    ) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        rows = np.empty(self.height, dtype=np.int64)
        for equation in self.equations:
            rows[self.rows_of(equation.name)] = numbers(equation.name)
        return rows, np.concatenate([numbers(name)[cells] for name, cells in self.free.items()])

    @cached_property
    def pattern(self) -> Pattern:
        """Of the Jacobian with every entry written out."""
        return self._pattern(linked=False)

    @cached_property
    def linked_pattern(self) -> Pattern:
        """Of the Jacobian with its dense parts kept as factors."""
        return self._pattern(linked=True)

    def _pattern(self, linked: bool) -> Pattern:
        # Zero shares show as zero derivatives at a point with nothing special about it.
        random = np.random.default_rng(0)
        anywhere = {
            name: (self.point[name] + 1e-4) * random.uniform(0.999, 1.001, self.shape_of(name))
            for name in self.templates.variables
        }
        given, varying = self._residual_programs
        memory = self._graph.memory()
        given.run(memory, anywhere)
        varying.run(memory, anywhere)
        if linked not in self._patterns:
            equations = [(equation.residual, equation.rows) for equation in self.equations]
            self._patterns[linked] = Pattern(self._graph, equations, self.size, {*given.kept, *varying.kept}, linked)
        self._patterns[linked].locate(self._column_numbers, memory, anywhere)
        return self._patterns[linked]

    def _column_numbers(self, cells: Cells) -> NDArray[np.int64]:
        """-1 for the cells that are fixed."""
        numbers, span = np.full(self.shape_of(cells.name), -1), self.columns[cells.name]
        numbers[self.free[cells.name]] = np.arange(span.start, span.stop)
        return self._graph.arrange(numbers, cells)

    @cached_property
    def _residual_programs(self) -> tuple[Program, Program]:
        """What depends on exogenous values alone, and the rest."""
        residuals = [equation.residual for equation in self.equations]
        given = Program(self._graph, [node for node in Program(self._graph, residuals).kept if node.kind != UNKNOWN])
        return given, Program(self._graph, residuals, set(given.kept))

    def _add_equation(self, rule: Rule, logarithmic: bool) -> None:
        graph = self._graph
        axes, left, right = graph.sides(rule)
        if logarithmic and left.operation == "item" and self.templates.variables[left.detail.name].positive:
            left, right = graph.apply("log", left), graph.apply("log", right)
        span = slice(self.height, self.height + prod(graph.shape(axes)))
        rows = np.arange(span.start, span.stop).reshape(graph.shape(axes))
        self.equations.append(Equation(rule.name, axes, graph.apply("sub", left, right), rows, span))
        self.height = span.stop

    def evaluate(self, rule: Rule, values: Values, known: "_Known") -> Array:
        """A rule's right side. `known` keeps what is small to store and slow to find, for other rules at this point."""
        graph = self._graph
        if rule.name not in self._right_sides:
            axes, _, node = graph.sides(rule)
            self._right_sides[rule.name] = node, graph.collector(axes)
        node, collect = self._right_sides[rule.name]
        if node in known.values:
            return collect(known.values[node])
        if (node, known.last) not in self._programs:
            self._programs[node, known.last] = Program(graph, [node], known.values)
        program = self._programs[node, known.last]
        memory: Any = _Slots(graph.constants, {each.slot: known.values[each] for each in program.inputs})
        program.run(memory, values)
        known.last = program
        for each in program.reusable:
            known.values[each] = memory[each.slot]
        return collect(memory[node.slot])


@dataclass
class _Known:
    """Values of nodes at one point. Each year asks for the same rules in the same order, so `last`, the program that
    ran last, tells which nodes they are."""

    values: dict[Node, Array]
    last: Program | None


class _Slots(dict[int, Any]):
    """A memory for a short program, which is quicker to make than one with every slot."""

    def __init__(self, constants: list[Any], filled: dict[int, Any]) -> None:
        super().__init__(filled)
        self._constants = constants

    def __missing__(self, slot: int) -> Any:
        return self._constants[slot]


class Solved(dict[str, Array]):
    """Parameters and variables by name. A named expression is worked out when it is first asked for.

    `solved | changes` is a plain dict without the expressions, so none of them can go stale.
    """

    def __init__(self, values: Values, system: System, known: "_Known | None" = None) -> None:
        super().__init__(values)
        self._system = system
        self._expressions: Values = {}
        self._known = known or _Known({}, None)

    def __missing__(self, name: str) -> Array:
        if name not in self._expressions:
            self._expressions[name] = self.right_side(self._system.templates.expressions[name])
        return self._expressions[name]

    def right_side(self, rule: Rule) -> Array:
        return self._system.evaluate(rule, self, self._known)

    def changed(self, changes: Values) -> "Solved":
        read = self._system._graph.read
        still_hold = all(name not in read or np.array_equal(self[name], new) for name, new in changes.items())
        return Solved(
            self | changes, self._system, _Known(dict(self._known.values), self._known.last) if still_hold else None
        )


class Problem:
    """A system with its exogenous values given: residuals and Jacobian as functions of the unknowns."""

    def __init__(self, system: System, values: Values) -> None:
        self.system, self.values = system, values
        given, self._program = system._residual_programs
        self._memory = system._graph.memory()
        given.run(self._memory, values)
        self._at: Array | None = None
        self._residuals: Array | None = None

    def residuals(self, vector: Array) -> Array:
        self._move_to(vector)
        if self._residuals is None:
            self._residuals = np.empty(self.system.height)
            for equation in self.system.equations:
                self._residuals[equation.span].reshape(equation.rows.shape)[...] = self._memory[equation.residual.slot]
        return self._residuals.copy()

    def jacobian(self, vector: Array) -> sparse.csr_array:
        return self._differentiate(self.system.pattern, vector).direct

    def linearized(self, vector: Array) -> Jacobian:
        """The Jacobian as an operator, which for a large model is much less work than its entries are."""
        return self._differentiate(self.system.linked_pattern, vector)

    def solved(self, vector: Array) -> "Solved":
        self._move_to(vector)
        known = {
            node: self._memory[node.slot] for program in self.system._residual_programs for node in program.reusable
        }
        return self.system.complete(self._current, _Known(known, self._program))

    def _differentiate(self, pattern: Pattern, vector: Array) -> Jacobian:
        self._move_to(vector)
        with np.errstate(all="ignore"):
            return pattern.at(self._memory, self._current, np.where(self.system._in_logs, np.exp(vector), 1.0))

    def _move_to(self, vector: Array) -> None:
        if self._at is None or not np.array_equal(vector, self._at):
            self._at, self._current = vector.copy(), self.system.with_unknowns(self.values, vector)
            self._program.run(self._memory, self._current)
            self._residuals = None


def same_closure(first: Fixed, second: Fixed) -> bool:
    return all(cells is second[name] or np.array_equal(cells, second[name]) for name, cells in first.items())


def largest(residuals: Array) -> float:
    """The largest absolute residual; infinite if any is undefined."""
    worst = float(np.abs(residuals).max())
    return np.inf if isnan(worst) else worst


def defined_variable(rule: Rule) -> str | None:
    """The x of an equation `x[its own indices] == ...` that has no x written on its right."""
    if rule.left[0] != "item" or rule.left[2] != tuple(Index(index.number, "") for index in rule.indices):
        return None
    return str(rule.left[1]) if sum(item[1] == rule.left[1] for item in rule.items()) == 1 else None


def _definitions_nothing_uses(templates: Templates, fixed: Fixed) -> list[Rule]:
    """Equations `x == ...` whose unknown x is in no equation but those before it in the list."""
    uses = {name: Counter(templates.uses[name]) for name in templates.equations}
    mentions = Counter(name for names in templates.uses.values() for name in names)
    found: list[Rule] = []
    candidates = [
        rule
        for rule in templates.equations.values()
        if defined_variable(rule) in templates.variables and not fixed[rule.left[1]].any()
    ]
    while rule := next((rule for rule in candidates if mentions[rule.left[1]] == 1), None):
        found.append(rule)
        candidates.remove(rule)
        mentions.subtract(uses[rule.name])
    return found
