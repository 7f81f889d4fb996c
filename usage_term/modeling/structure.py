"""A model's formulas and declarations, before it has numbers."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from graphlib import CycleError
from typing import Any

import pyomo.core as pyo
import xarray as xr

from cge_declarations import Declaration, Report, declaration_of, dimension_of, reports_of
from usage_term.errors import InputError, suggestion
from usage_term.modeling.benchmark import Benchmark
from usage_term.solver.outline import Outline
from usage_term.solver.templates import Index, Rule, Templates
from usage_term.solver.tracing import read_templates

Build = Callable[[pyo.Block], None]
Members = tuple[tuple[str, tuple[str, ...]], ...]  # Each dimension of the database, with its labels


@dataclass(frozen=True)
class Module:
    """One part of a model.

    `build` declares its components. It must be hashable, and equal only to a `build` that declares the same.
    `calibrate` gives their base-year values by name. `warnings` reads the results, and says what limits them.
    """

    name: str
    build: Build
    calibrate: Callable[[Benchmark], Mapping[str, Any]] | None = None
    warnings: Callable[[xr.Dataset], list[str]] | None = None
    is_extension: bool = False
    has_open_parameters: bool = False  # A scenario may change those that it declares with a value.


class Structure:
    """What a list of modules declares, on given labels."""

    def __init__(self, builds: tuple[Build, ...], members: Members) -> None:
        self.builds, self.members = builds, members
        outline = Outline(dict(members), formulas_only=True)
        self.declared_by: dict[str, int] = {}  # For each component, the position of its module.
        self.replaced_by: dict[str, int] = {}  # The last module to change its rule.
        for position, build in enumerate(builds):
            build(outline)
            names = (component.local_name for component in outline.component_objects())
            self.declared_by = dict.fromkeys(names, position) | self.declared_by
            self.replaced_by |= dict.fromkeys(outline.replaced, position)
            outline.replaced.clear()
        self.templates = read_templates(outline)
        sets = list(outline.component_objects(pyo.Set))
        self.labels = {members.local_name: tuple(members) for members in sets}
        self.dimensions = {members.local_name: dimension_of(members) for members in sets}
        self.declarations: dict[str, Declaration] = {
            component.local_name: declaration_of(component)
            for component in outline.component_objects((pyo.Var, pyo.Expression))
        }
        self.reports = {name: self.as_report(name) for name, each in self.declarations.items() if each.report}
        self.reports |= {each.name: each for block in outline.block_data_objects() for each in reports_of(block)}
        self._facts: dict[str, dict[str, Any]] = {}
        self._require_consistent()

    def __reduce__(self) -> tuple[Any, ...]:
        return structure_of, (self.builds, self.members)

    def expanded(self, members: Mapping[str, Sequence[str]] | None = None) -> pyo.ConcreteModel:
        """An ordinary Pyomo model with one constraint for each index, on these labels or the database's."""
        model = Outline(members or dict(self.members))
        for build in self.builds:
            build(model)
        model.run_rules(self.templates.expression_order)
        return model

    def as_report(self, name: str) -> Report:
        return Report(name, self.templates[name].sets, name, self.declarations[name])

    def dims(self, sets: Sequence[str]) -> tuple[str, ...]:
        return tuple(self.dimensions[members].name for members in sets)

    def shape(self, sets: Sequence[str]) -> tuple[int, ...]:
        return tuple([len(self.labels[members]) for members in sets])

    def having(self, fact: str) -> Mapping[str, Any]:
        """The variables and named expressions whose declaration gives this fact, each with its value."""
        if fact not in self._facts:
            declarations = self.declarations.items()
            self._facts[fact] = {name: value for name, each in declarations if (value := getattr(each, fact))}
        return self._facts[fact]

    @cached_property
    def baseline_templates(self) -> Templates:
        """The baseline is its own reference, so there each variable with `baseline_of` is what it refers to."""
        templates, aliases = self.templates, {}
        for name, source in self.having("baseline_of").items():
            variable = templates.variables[name]
            indices = tuple(Index(number, members) for number, members in enumerate(variable.sets, 1))
            formula = ("item", source, tuple(Index(index.number, "") for index in indices))
            aliases[name] = Rule(name, variable.sets, variable.doc, indices, formula)
        variables = {name: each for name, each in templates.variables.items() if name not in aliases}
        return Templates(templates.parameters, variables, templates.expressions | aliases, templates.equations)

    @cached_property
    def digest(self) -> str:
        """A hash of the equations, the default closure and the links between years and cases."""
        templates = self.templates
        parts: list[Any] = [
            (name, rule.sets, rule.left, rule.right)
            for name, rule in sorted((templates.expressions | templates.equations).items())
        ]
        for name, variable in sorted(templates.variables.items()):
            each = self.declarations[name]
            links = (each.grows_with, each.next_year, each.baseline_of, each.in_baseline_replaces)
            parts.append((name, variable.sets, variable.fixed, links))
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]

    def broken_assumptions(self) -> Iterator[tuple[str, str]]:
        """Each formula or result that rests on a rule which a later module changed, with that rule."""
        declarations = {name: each.declaration for name, each in self.reports.items()} | self.declarations
        for name, declaration in declarations.items():
            for assumed in declaration.assumes:
                if self.replaced_by.get(assumed, -1) > self.replaced_by.get(name, -1):
                    yield name, assumed

    def _require_consistent(self) -> None:
        for fact in ("next_year", "baseline_of", "in_baseline_replaces"):
            for name, other in self.having(fact).items():
                if other not in self.declarations:
                    raise InputError(
                        f'{name}, {fact}: no variable or named expression "{other}". '
                        f"{suggestion(other, self.declarations)}"
                    )
                mine, its = ([self.labels[each] for each in self.templates[one].sets] for one in (name, other))
                if mine != its:
                    raise InputError(f"{name}, {fact}: {name} and {other} must have the same indices.")
                if fact != "in_baseline_replaces" and not getattr(self.templates[name], "fixed", False):
                    raise InputError(f"{name}, {fact}: this gives it its value, so declare it with exogenous=True.")
        try:
            _ = self.baseline_templates.expression_order
        except CycleError as error:
            raise InputError(f"baseline_of leads in a circle: {', '.join(error.args[1])}.") from None
        for each in (*self.reports.values(), *map(self.as_report, self.templates.variables)):
            if len(set(dims := self.dims(each.sets))) < len(dims) or {"case", "year", "run"} & set(dims):
                raise InputError(
                    f"{each.name} is indexed by {', '.join(dims)}. Scenarios and results need a different name for "
                    "each index, other than case, year and run. Make a second set with dimension."
                )
        fullest: dict[str, tuple[str, ...]] = {}
        for members, labels in sorted(self.labels.items(), key=lambda item: -len(item[1])):
            dim = self.dimensions[members].name
            if not set(labels) <= set(fullest.setdefault(dim, labels)):
                raise InputError(f'The set {members} has other labels than the dimension "{dim}". Rename it.')
        self.coordinates = fullest


@lru_cache(maxsize=16)
def structure_of(builds: tuple[Build, ...], members: Members) -> Structure:
    return Structure(builds, members)
