"""Pyomo components that carry their declarations. `facts` are always the fields of a Declaration."""

from collections.abc import Callable, Iterable
from typing import Any

import pyomo.core as pyo
from pyomo.core.base.var import IndexedVar, ScalarVar

from cge_declarations.records import Declaration, Dimension, declared

Rule = Callable[..., Any]


class _IndexedVariable(IndexedVar):
    def construct(self, data: Any = None) -> None:
        self._dense = not getattr(self.model(), "formulas_only", False)
        super().construct(data)
        if not self._dense:
            # A model that is only read as formulas needs no more than its first and last cells. They show the start
            # and the bounds, and whether a later change was meant for all cells.
            for end in (1, -1):
                _ = self[tuple(members.at(end) for members in self.index_set().subsets())]
        if self.declaration.exogenous:
            self.fix()


class _ScalarVariable(ScalarVar):
    def construct(self, data: Any = None) -> None:
        super().construct(data)
        if self.declaration.exogenous:
            self.fix()


def _variable(sets: tuple[pyo.Set, ...], declaration: Declaration, **options: Any) -> pyo.Var:
    doc = f"{declaration.doc} [{declaration.unit}]" if declaration.unit else declaration.doc
    variable = (_IndexedVariable if sets else _ScalarVariable)(*sets, doc=doc, **options)
    variable.declaration = declaration
    return variable


def positive(*sets: pyo.Set, doc: str, unit: str = "index", **facts: Any) -> pyo.Var:
    """A variable that starts at 1 and stays above zero."""
    return _variable(sets, declared(doc=doc, unit=unit, **facts), within=pyo.PositiveReals, initialize=1.0)


def real(
    *sets: pyo.Set, doc: str, start: float = 0.0, low: float | None = None, high: float | None = None, **facts: Any
) -> pyo.Var:
    """A variable of either sign. A shock may take it from `low` to `high`."""
    return _variable(sets, declared(doc=doc, **facts), initialize=start, bounds=(low, high))


def parameter(*sets: pyo.Set, doc: str, value: float | None = None) -> pyo.Param:
    """Numbers that are the same in every year and case: `value`, or what the module's `calibrate` gives."""
    return pyo.Param(*sets, mutable=True, within=pyo.Reals, doc=doc, **({} if value is None else {"default": value}))


def dimension(name: str, labels: Iterable[str], *, _in_database: str | None = None) -> pyo.Set:
    members = pyo.Set(initialize=list(labels), doc=name)
    members.dimension = Dimension(name, _in_database)
    return members


def expression(block: pyo.Block, *sets: pyo.Set, doc: str, **facts: Any) -> Callable[[Rule], None]:
    """Add a named expression, called as the decorated rule is. It adds no unknown."""

    def add(rule: Rule) -> None:
        component = pyo.Expression(*sets, rule=rule, doc=doc)
        component.declaration = declared(doc=doc, **facts)
        block.add_component(rule.__name__, component)

    return add


def define(block: pyo.Block, *sets: pyo.Set, doc: str, kind: Rule = real, **facts: Any) -> Callable[[Rule], None]:
    """Add a variable, called as the decorated rule is, and the equation that sets it. A swap can fix it."""

    def add(rule: Rule) -> None:
        def definition(block: Any, *index: str) -> Any:
            variable = block.component(rule.__name__)
            return variable[index] == rule(block, *index) if sets else variable == rule(block)

        definition.as_written = rule  # type: ignore[attr-defined]  # For messages, which name its line.
        variable = kind(*sets, doc=doc, **facts)
        block.add_component(rule.__name__, variable)
        block.add_component(f"{rule.__name__}_definition", pyo.Constraint(*sets, rule=definition, doc=variable.doc))

    return add
