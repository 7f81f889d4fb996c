"""Read each Pyomo rule once, as a formula in its indices. The only user of Pyomo's template interface.

A rule runs with a stand-in for each index. Whatever would need the index's label is refused, since Python would
otherwise answer for the stand-in and give a wrong formula without a word.
"""

import builtins
import dis
import sys
import threading
import traceback
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from graphlib import CycleError
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.component import ComponentData
from pyomo.core.expr import numeric_expr as numeric
from pyomo.core.expr import template_expr
from pyomo.core.expr.relational_expr import EqualityExpression

from usage_term.arrays import Array
from usage_term.errors import InputError, suggestion
from usage_term.solver.outline import rule_of, sets_of
from usage_term.solver.templates import Formula, Index, Parameter, Rule, Templates, Variable

_OPERATIONS = {
    numeric.SumExpression: "add",
    numeric.ProductExpression: "mul",
    numeric.DivisionExpression: "div",
    numeric.PowExpression: "pow",
    numeric.NegationExpression: "neg",
}
_FUNCTIONS = ("exp", "log", "sqrt")
_KINDS = (pyo.Set, pyo.Param, pyo.Var, pyo.Expression, pyo.Constraint, pyo.Block)
_MASK = "Multiply by a parameter that is 1 for the labels you mean and 0 for the others"
_USE_SUM = "Write sum(... for r in m.regions), with no square brackets"
_ONE_READER = threading.RLock()
_SUM = builtins.sum


class _Unreadable(Exception):
    """Its message says what a rule did, and what to write instead."""


class _StandIn(template_expr.IndexTemplate):
    __slots__ = ()
    __hash__ = None  # type: ignore[assignment]

    def __call__(self, exception: bool = True) -> NoReturn:
        raise template_expr.TemplateExpressionError(self, "an index has no value")

    def _refuse(self, *others: Any) -> NoReturn:
        raise _Unreadable(f"it looks at the label of an index, but one formula must serve every label. {_MASK}")

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = __bool__ = __format__ = _refuse

    def __str__(self) -> str:
        is_for_a_message = sys._getframe(1).f_globals.get("__name__", "").startswith("pyomo.")
        return "index" if is_for_a_message else self._refuse()


@cache
def _traced_set(kind: type) -> type:
    def iterate(members: Any) -> Iterator[_StandIn]:
        caller = sys._getframe(1)
        # A loop over a stand-in runs once, so enumerate would always count 0 and zip would take one item.
        if _reader.active and "CALL" in dis.opname[caller.f_code.co_code[caller.f_lasti]]:
            raise _Unreadable(
                f"it hands {members.local_name} to a function, such as enumerate, zip or list. Write "
                f"sum(... for label in m.{members.name}), and keep numbers for its labels in a parameter"
            )
        return _reader.iterate(members)

    return type(kind.__name__, (kind,), {"__slots__": (), "__iter__": iterate})


@cache
def _traced_component(kind: type) -> type:
    def refuse(component: Any, *arguments: Any, **options: Any) -> NoReturn:
        raise _Unreadable(f"it runs over the cells of {component.local_name}. {_USE_SUM}")

    return type(kind.__name__, (kind,), {"__slots__": (), "keys": refuse, "__len__": refuse})


class _Reader(threading.local):
    """Tells which loops over sets belong to which sum."""

    def __init__(self) -> None:
        self.active = False
        self.start()

    def start(self) -> None:
        self.numbers = count(1)
        self.running: list[_StandIn] = []
        self.outside_sums: set[int] = set()

    def index(self, members: Any) -> _StandIn:
        return _StandIn(members, 0, next(self.numbers))

    def iterate(self, members: Any) -> Iterator[_StandIn]:
        index = self.index(members)
        self.running.append(index)
        self.outside_sums.add(index._id)
        yield index
        self.running.pop()

    def sum(self, terms: Iterable[Any], start: Any = 0) -> Any:
        depth = len(self.running)
        for term in terms:
            if indices := self.running[depth:]:
                self.outside_sums -= {index._id for index in indices}
                term = template_expr.TemplateSumExpression((term,), [(index,) for index in indices])
            start = start + term
        return start


_reader = _Reader()


def _sum_in_any_thread(*arguments: Any, **options: Any) -> Any:
    return (_reader.sum if _reader.active else _SUM)(*arguments, **options)


@contextmanager
def _tracing(model: pyo.Block) -> Iterator[None]:
    """Changes this model's own sets and no others, so Pyomo stays as it is for other threads."""
    sets = list(model.component_objects(pyo.Set))
    indexed = [each for each in model.component_objects((pyo.Param, pyo.Var, pyo.Expression)) if each.is_indexed()]
    with _ONE_READER:
        for component in (*sets, *indexed):
            kind: Any = type(component)
            component.__class__ = _traced_set(kind) if component.ctype is pyo.Set else _traced_component(kind)
        builtins.sum = _sum_in_any_thread
        try:
            yield
        finally:
            builtins.sum = _SUM
            for component in (*sets, *indexed):
                component.__class__ = type(component).__base__


def read_templates(model: pyo.Block) -> Templates:
    """The formulas of an Outline, or of any model whose equations have rules."""
    _require_known_parts(model)
    templates = Templates()
    for parameter in model.component_objects(pyo.Param):
        templates.parameters[parameter.local_name] = Parameter(*_describe(parameter), _given_values(parameter))
    for variable in model.component_objects(pyo.Var):
        templates.variables[variable.local_name] = _variable(variable)
    labels = {members.local_name: list(members) for members in model.component_objects(pyo.Set)}
    components = list(model.component_objects((pyo.Expression, pyo.Constraint), active=True))
    with _tracing(model):
        for component in components:
            rules = templates.expressions if component.ctype is pyo.Expression else templates.equations
            rules[component.local_name] = _read_rule(component, labels)
    try:
        _ = templates.expression_order
    except CycleError as error:
        raise InputError(
            f"These named expressions are defined by each other: {', '.join(error.args[1][1:])}. "
            "To build on what an expression was, use amend. For a true circle, make one of them a variable."
        ) from None
    return templates


def _require_known_parts(model: pyo.Block) -> None:
    components = list(model.component_objects())
    for name, times in Counter(component.local_name for component in components).items():
        if times > 1:
            raise InputError(f'Two parts of the model are called "{name}". Choose another name for the new one.')
    own = set(map(id, components))
    for component in components:
        name = component.local_name
        if component.ctype not in _KINDS or (component.ctype in (pyo.Set, pyo.Block) and component.is_indexed()):
            raise InputError(
                f"{name} is a Pyomo {type(component).__name__}. A module can hold only sets of labels, parameters, "
                "variables, named expressions and equations."
            )
        if component.ctype is pyo.Set and not (len(component) and all(type(label) is str for label in component)):
            raise InputError(f'The set {name} needs labels that are text, such as initialize=["low", "high"].')
        if component.ctype is not pyo.Set and not set(map(id, sets_of(component))) <= own:
            raise InputError(f"{name} is indexed by a list. Make that a set of the model first, with dimension.")


def _describe(component: Any) -> tuple[str, tuple[str, ...], str]:
    return component.local_name, tuple(members.local_name for members in sets_of(component)), component.doc or ""


def _given_values(parameter: Any) -> float | Array:
    default = parameter.default()
    if not parameter._data and (default is pyo.Param.NoValue or isinstance(default, int | float)):
        return np.nan if default is pyo.Param.NoValue else float(default)
    numbers = dict.fromkeys(parameter.index_set())
    numbers |= {index: pyo.value(cell, exception=False) for index, cell in parameter.items()}
    return _as_array(parameter, list(numbers.values()))


def _as_array(component: Any, numbers: list[Any]) -> Array:
    try:
        return np.array(numbers, dtype=float).reshape([len(members) for members in sets_of(component)])
    except (TypeError, ValueError):
        raise InputError(f"The values of {component.local_name} must be numbers.") from None


def _variable(variable: Any) -> Variable:
    cells = list(variable._data.values())
    first, name = cells[0], variable.local_name
    whole = len(cells) == len(variable.index_set())
    kinds = {(cell.fixed, cell.bounds, cell.domain.name, None if whole else cell.value) for cell in cells}
    if len(kinds) > 1 or not (whole or len(cells) == 2):
        raise InputError(
            f"Single cells of {name} cannot be set in build: they are all fixed or all free, with the same bounds. "
            "Give their values in calibrate, and fix or free some with a [[swap]]."
        )
    if not first.is_continuous():
        raise InputError(f"{name} must be continuous.")
    return Variable(
        *_describe(variable),
        initial=_as_array(variable, [variable[index].value for index in variable.index_set()])
        if whole
        else first.value,
        fixed=first.fixed,
        positive=first.domain is pyo.PositiveReals,
        lowest=-np.inf if first.lb is None else first.lb,
        highest=np.inf if first.ub is None else first.ub,
    )


def _read_rule(component: Any, labels: Mapping[str, list[str]]) -> Rule:
    _reader.start()
    stand_ins = tuple(map(_reader.index, sets_of(component)))
    indices = tuple(Index(index._id, index._set.local_name) for index in stand_ins)
    try:
        if not hasattr(rule_of(component), "_fcn"):
            raise _Unreadable("it has no rule. Write it as a function, under @m.Constraint or @m.Expression")
        _reader.active = True
        try:
            body = rule_of(component)(component.parent_block(), stand_ins or None)
        finally:
            _reader.active = False
        if _reader.outside_sums:
            raise _Unreadable(f"it loops over a set outside sum. {_USE_SUM}")
        if component.ctype is pyo.Expression:
            return Rule(*_describe(component), indices, _formula(body, labels))
        if not isinstance(body, EqualityExpression):
            raise _Unreadable("it must give one equation, as in `return left == right`")
        sides = body.args
        if isinstance(sides[0], type(sides[1])) and type(sides[0]) is not type(sides[1]):
            sides = sides[::-1]  # Python asked the right side first, as it does a subclass.
        left, right = (_formula(side, labels) for side in sides)
        return Rule(*_describe(component), indices, right, left)
    except Exception as error:
        cause = str(error) if isinstance(error, _Unreadable) else describe_error(error)
        cause = sentence(cause)
        raise InputError(
            f"{place_of(error) or _place_of_rule(component)}The rule of {component.local_name} cannot be used: {cause}"
        ) from error


def sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


def _place_of_rule(component: Any) -> str:
    """For a fault that shows only in what the rule gave back."""
    function = getattr(rule_of(component), "_fcn", None)
    code = getattr(getattr(function, "as_written", function), "__code__", None)
    return f"{Path(code.co_filename).name}, line {code.co_firstlineno}: " if code else ""


def place_of(error: BaseException) -> str:
    """The last line of a user's own code that led to the error, as the start of a message."""
    libraries = ("usage_term", "cge_declarations", "labor_module", "site-packages", "dist-packages", "pyomo")
    frames = [
        frame
        for frame in traceback.extract_tb(error.__traceback__)
        if not (set(Path(frame.filename).parts) & set(libraries) or frame.filename.startswith("<frozen"))
    ]
    return f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}: " if frames else ""


def describe_error(error: Exception) -> str:
    text = str(error.args[0] if isinstance(error, KeyError) and error.args else error).strip()
    if "_StandIn" in text:
        return f"it uses an index as a label, but one formula must serve every label. {_MASK}"
    if (
        isinstance(error, template_expr.TemplateExpressionError)
        or "Cannot convert non-constant" in text
        or "to float" in text
    ):
        return (
            "it asks for the value of a part of the model, as `if`, `max` and Python's `math` do. "
            f"Use Pyomo's {', '.join(_FUNCTIONS)}, and parameters as masks"
        )
    if isinstance(error, AttributeError) and isinstance(error.obj, pyo.Block) and error.name:
        homes = {each.local_name: f"m.{each.name}" for each in error.obj.model().component_objects()}
        advice = f"Write {homes[error.name]}" if error.name in homes else suggestion(error.name, homes)
        return f'the model has no "{error.name}" there. {advice}'
    return f"{type(error).__name__}: {text.partition(chr(10))[0].rstrip('.')}"


def _formula(node: Any, labels: Mapping[str, list[str]]) -> Formula:
    if isinstance(node, int | float | np.integer):
        return ("number", float(node))
    if isinstance(node, ComponentData):  # A scalar, or one cell read by its labels.
        index = () if node.index() is None else node.index()
        return ("item", node.parent_component().local_name, index if isinstance(index, tuple) else (index,))
    if isinstance(node, template_expr.GetItemExpression):
        component, *indices = node.args
        return ("item", component.local_name, _indices(component, indices, labels))
    if isinstance(node, template_expr.TemplateSumExpression):
        summed = tuple(Index(index._id, index._set.local_name) for (index,) in node.template_iters())
        return ("sum", summed, _formula(node.template_args()[0], labels))
    if isinstance(node, numeric.UnaryFunctionExpression) and node.getname() in _FUNCTIONS:
        return (node.getname(), _formula(node.args[0], labels))
    for kind, operation in _OPERATIONS.items():
        if isinstance(node, kind):
            return (operation, *(_formula(operand, labels) for operand in node.args))
    what = "an index as a number" if isinstance(node, _StandIn) else getattr(node, "getname", type(node).__name__)
    raise _Unreadable(
        f"it uses {what() if callable(what) else what}. A formula can hold numbers, parameters, variables, "
        f"named expressions, + - * / **, sum, {', '.join(_FUNCTIONS)}"
    )


def _indices(component: Any, indices: list[Any], labels: Mapping[str, list[str]]) -> tuple[Index | str, ...]:
    name, sets, _ = _describe(component)
    layout = f"{name} is indexed by {', '.join(sets)}"
    if len(indices) != len(sets) or not all(isinstance(index, str | _StandIn) for index in indices):
        raise _Unreadable(f"{layout}, and needs one index or label for each")
    for index, members in zip(indices, sets, strict=True):
        if isinstance(index, str) and index not in labels[members]:
            raise _Unreadable(f'{members} has no "{index}". {suggestion(index, labels[members])}')
        if not isinstance(index, str) and labels[index._set.local_name] != labels[members]:
            raise _Unreadable(
                f"{layout}, but an index over {index._set.local_name} stands in the place of {members}. "
                "Check the order. For only some of the labels, loop over a plain list or use a mask"
            )
    numbers = [index._id for index in indices if not isinstance(index, str)]
    if len(set(numbers)) < len(numbers):
        raise _Unreadable(f"it reads {name} with one index twice. Sum over the second, times a mask of the diagonal")
    return tuple(index if isinstance(index, str) else Index(index._id, "") for index in indices)
