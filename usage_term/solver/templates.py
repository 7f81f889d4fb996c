"""Read each indexed Pyomo component once, as a formula in its indices. The only user of Pyomo's template interface.

A formula is a nested tuple:
("number", 2.0), ("item", name, indices), ("sum", indices, body), or an operation and its operands, ("mul", a, b).
An index is an `Index` or a label.
"""

import builtins
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.component import ComponentData
from pyomo.core.expr import numeric_expr as numeric
from pyomo.core.expr import template_expr
from pyomo.core.expr.relational_expr import EqualityExpression

Formula = tuple[Any, ...]


class Index(NamedTuple):
    number: int
    set_name: str


@dataclass(frozen=True, eq=False)
class Component:
    name: str
    sets: tuple[str, ...]
    doc: str


@dataclass(frozen=True, eq=False)
class Variable(Component):
    initial: float
    fixed: bool
    positive: bool
    lowest: float
    highest: float


@dataclass(frozen=True, eq=False)
class Rule(Component):
    """A named expression (`right` alone) or an equation."""

    indices: tuple[Index, ...]
    right: Formula
    left: Formula = ()


@dataclass
class Templates:
    """A whole model, whatever the size of its sets. Components go by their local names."""

    dimensions: dict[str, str] = field(default_factory=dict)  # A set's doc names its dimension.
    parameters: dict[str, Component] = field(default_factory=dict)
    variables: dict[str, Variable] = field(default_factory=dict)
    expressions: dict[str, Rule] = field(default_factory=dict)
    equations: dict[str, Rule] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Component:
        return (
            self.parameters.get(name) or self.variables.get(name) or self.expressions.get(name) or self.equations[name]
        )

    def cell_name(self, name: str, labels: Mapping[str, Sequence[str]], flat_position: int) -> str:
        """Such as "market_clearing[MachineEqp, IN]"."""
        members = [labels[set_name] for set_name in self[name].sets]
        position = np.unravel_index(flat_position, [len(each) for each in members])
        inside = ", ".join(each[int(index)] for each, index in zip(members, position, strict=True))
        return f"{name}[{inside}]" if members else name

    @cached_property
    def uses(self) -> dict[str, list[str]]:
        """For each equation, a name for every time that it is used."""
        return {name: [*self._items(rule.left), *self._items(rule.right)] for name, rule in self.equations.items()}

    def _items(self, formula: Formula) -> Iterator[str]:
        """The names that a formula uses, through named expressions too."""
        match formula:
            case ("item", name, _):
                yield name
                if name in self.expressions:
                    yield from self._items(self.expressions[name].right)
            case ("sum", _, body):
                yield from self._items(body)
            case (operation, *operands) if operation != "number":
                for operand in operands:
                    yield from self._items(operand)


_OPERATIONS = {
    numeric.SumExpression: "add",
    numeric.ProductExpression: "mul",
    numeric.DivisionExpression: "div",
    numeric.PowExpression: "pow",
    numeric.NegationExpression: "neg",
}
_ONE_READER = threading.Lock()


def read_templates(model: pyo.Block) -> Templates:
    """The templates of a constructed model. One member in each set is enough."""
    names = [component.local_name for component in model.component_objects()]
    if repeated := {name for name in names if names.count(name) > 1}:
        raise ValueError(f"Components must have distinct local names: {sorted(repeated)}")
    templates = Templates({members.local_name: members.doc for members in model.component_objects(pyo.Set)})
    for parameter in model.component_objects(pyo.Param):
        templates.parameters[parameter.local_name] = Component(*_describe(parameter))
    for variable in model.component_objects(pyo.Var):
        cell = next(iter(variable.values()))
        templates.variables[variable.local_name] = Variable(
            *_describe(variable),
            initial=cell.value,
            fixed=cell.fixed,
            positive=cell.domain is pyo.PositiveReals,
            lowest=-float("inf") if cell.lb is None else cell.lb,
            highest=float("inf") if cell.ub is None else cell.ub,
        )
    for expression in model.component_objects(pyo.Expression):
        body, indices = _templatize(expression, expression._rule)
        templates.expressions[expression.local_name] = Rule(*_describe(expression), indices, _formula(body))
    for constraint in model.component_objects(pyo.Constraint):
        body, indices = _templatize(constraint, constraint.rule)
        if not isinstance(body, EqualityExpression):
            raise ValueError(f"{constraint.name} is not an equation")
        left, right = map(_formula, body.args)
        templates.equations[constraint.local_name] = Rule(*_describe(constraint), indices, right, left)
    return templates


def _describe(component: Any) -> tuple[str, tuple[str, ...], str]:
    sets = component.index_set().subsets() if component.is_indexed() else ()
    return component.local_name, tuple(members.local_name for members in sets), component.doc or ""


def _templatize(component: Any, rule: Any) -> tuple[Any, tuple[Index, ...]]:
    reader = threading.get_ident()

    def in_this_thread_only(block: Any, indices: tuple[Any, ...]) -> Any:
        # Pyomo replaces the built-in sum while it reads a rule. Other threads, such as Dask's, need the real one.
        template_sum = builtins.sum

        def either_sum(*arguments: Any, **options: Any) -> Any:
            return (template_sum if threading.get_ident() == reader else real_sum)(*arguments, **options)

        builtins.sum = either_sum
        return rule(block, indices or None)

    with _ONE_READER:
        real_sum = builtins.sum
        index_set = component.index_set() if component.is_indexed() else None
        body, indices = template_expr.templatize_rule(component.parent_block(), in_this_thread_only, index_set)
    sets = _describe(component)[1]
    return body, tuple(Index(index._id, name) for index, name in zip(indices, sets, strict=True))


def _formula(node: Any) -> Formula:
    if isinstance(node, int | float):
        return ("number", float(node))
    if isinstance(node, ComponentData):  # A scalar, or one cell read by its labels.
        index = () if node.index() is None else node.index()
        return ("item", node.parent_component().local_name, index if isinstance(index, tuple) else (index,))
    if isinstance(node, template_expr.GetItemExpression):
        component, *indices = node.args
        return ("item", component.local_name, tuple(i if isinstance(i, str) else Index(i._id, "") for i in indices))
    if isinstance(node, template_expr.TemplateSumExpression):
        summed = tuple(Index(index._id, index._set.local_name) for (index,) in node.template_iters())
        return ("sum", summed, _formula(node.template_args()[0]))
    if isinstance(node, numeric.UnaryFunctionExpression):
        return (node.getname(), _formula(node.args[0]))
    for kind, operation in _OPERATIONS.items():
        if isinstance(node, kind):
            return (operation, *map(_formula, node.args))
    raise ValueError(f"Cannot read {type(node).__name__} in an equation: {node}")
