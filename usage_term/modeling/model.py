"""A list of modules, calibrated to one database."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyomo.core as pyo
import xarray as xr
from numpy.typing import NDArray

from cge_declarations import Declaration
from labor_module import load_values
from usage_term.arrays import Array
from usage_term.errors import InputError, find_label, suggestion
from usage_term.modeling.benchmark import Benchmark, matching_axes, summed_onto
from usage_term.modeling.structure import Module, Structure, structure_of
from usage_term.solver.graph import Labels, Values
from usage_term.solver.system import Fixed, System
from usage_term.solver.templates import Templates


@dataclass(frozen=True)
class Model:
    """`values` has the base-year value of every parameter and variable."""

    modules: tuple[Module, ...]
    structure: Structure
    flows: Benchmark
    values: Values
    compile: Callable[[Templates, Labels, Values, Fixed], System] = System
    _summed: dict[tuple[str, tuple[str, ...]], Array] = field(default_factory=dict, repr=False)

    @property
    def templates(self) -> Templates:
        return self.structure.templates

    @property
    def labels(self) -> Labels:
        return self.structure.labels

    def declaration(self, name: str) -> Declaration:
        return self.structure.declarations[name]

    def dims(self, name: str) -> tuple[str, ...]:
        return self.structure.dims(self.templates[name].sets)

    def cell_name(self, name: str, flat_position: int) -> str:
        """Such as "tariff[MetalProds, IN]"."""
        return self.templates.cell_name(name, self.labels, flat_position)

    def flow(self, name: str, sets: tuple[str, ...]) -> Array:
        """A base-year flow or a parameter, summed so that it broadcasts against an array over these sets."""
        if (name, sets) not in self._summed:
            source = self.flows.flows.get(name)
            source = xr.Variable(self.dims(name), self.values[name]) if source is None else source
            self._summed[name, sets] = summed_onto(source, [self.structure.dimensions[each] for each in sets])
        return self._summed[name, sets]

    def in_use(self, name: str) -> NDArray[np.bool_]:
        """False for the empty cells of a variable or named expression."""
        sets = self.templates[name].sets
        used = [self.flow(flow, sets) != 0 for flow in _flows_acted_on(self.declaration(name))]
        return np.broadcast_to(np.logical_or.reduce(used) if used else True, self.structure.shape(sets))

    def default_closure(self) -> Fixed:
        return {name: np.full(self.values[name].shape, each.fixed) for name, each in self.templates.variables.items()}

    def system(self, fixed: Fixed, baseline: bool = False) -> System:
        templates = self.structure.baseline_templates if baseline else self.templates
        return self.compile(templates, self.labels, self.values, fixed)

    def is_users(self, name: str) -> bool:
        """Whether an extension declared it."""
        return name in self.structure.declared_by and self.modules[self.structure.declared_by[name]].is_extension

    def newest_first(self, name: str) -> int:
        """A sort key for components. A fault is likeliest in what the last module added or changed."""
        return -max(self.structure.declared_by[name], self.structure.replaced_by.get(name, 0))

    def expand(self, values: Values, fixed: Fixed) -> pyo.ConcreteModel:
        """An ordinary Pyomo model with one constraint per index, holding these values."""
        model = self.structure.expanded()
        load_values(model, values)
        for variable in model.component_objects(pyo.Var):
            for index, is_fixed in zip(variable.index_set(), fixed[variable.local_name].flat, strict=True):
                variable[index].fixed = bool(is_fixed)
        return model


def _flows_acted_on(declaration: Declaration) -> tuple[str, ...]:
    return (declaration.acts_on,) if isinstance(declaration.acts_on, str) else declaration.acts_on


def calibrate(
    modules: Sequence[Module], database: xr.Dataset, parameters: Mapping[str, float] | None = None, place: str = ""
) -> Model:
    """`parameters` are the user's values for extensions' parameters, and `place` is where they were given."""
    members = tuple(
        (str(dim), tuple(map(str, each.values.tolist()))) for dim, each in database.coords.variables.items()
    )
    structure, base = structure_of(tuple(module.build for module in modules), members), Benchmark(database)
    declared = {**structure.templates.parameters, **structure.templates.variables}
    base.values = {name: _shaped(each.initial, name, structure, "") for name, each in declared.items()}
    chosen = _users_parameters(parameters or {}, modules, structure, place)
    base.values |= chosen  # First, since a calibration may derive other values from them.
    for module in modules:
        for name, given in (module.calibrate(base) if module.calibrate else {}).items():
            origin = f"{module.name}, calibrate"
            if name not in declared:
                raise InputError(f'{origin}: no parameter or variable "{name}". {suggestion(name, declared)}')
            base.values[name] = chosen.get(name, _shaped(given, name, structure, origin))
    for name, source in structure.having("baseline_of").items():
        if source in declared:
            base.values[name] = base.values[source]
    for name, values in base.values.items():
        if not np.isfinite(values).all():
            cell = structure.templates.cell_name(name, structure.labels, int(np.isfinite(values).argmin()))
            raise InputError(
                f"{modules[structure.declared_by[name]].name}: {cell} has no value, or is not finite. "
                "Give one where it is declared or in calibrate, and mind cells where the database has no flow."
            )
    model = Model(tuple(modules), structure, base, base.values)
    _require_known_flows(model)
    return model


def _users_parameters(
    given: Mapping[str, float], modules: Sequence[Module], structure: Structure, place: str
) -> Values:
    """The core's parameters have scenario keys of their own."""
    own = [
        name
        for name, each in structure.templates.parameters.items()
        if not each.sets
        for module in [modules[structure.declared_by[name]]]
        if module.is_extension or (module.has_open_parameters and np.isfinite(each.initial))
    ]
    owner = "module" if any(module.has_open_parameters for module in modules) else "extension"
    for name in given:
        if name not in own:
            advice = suggestion(name, own) if own else "No extension declares a parameter that is one number."
            raise InputError(f'{place}: no {owner} has a parameter "{name}". {advice}')
    return {name: np.array(number, float) for name, number in given.items()}


def _shaped(given: Any, name: str, structure: Structure, place: str) -> Array:
    """An array by position, or a DataArray by its dimensions' names and labels."""
    sets = structure.templates[name].sets
    try:
        if isinstance(given, xr.DataArray):
            given = _aligned(given, sets, structure, f"{place}, {name}")
        return np.broadcast_to(np.asarray(given, float), structure.shape(sets))
    except (TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        layout = f"by {', '.join(sets)}, of shape {structure.shape(sets)}" if sets else "one number"
        raise InputError(f"{place}: {name} must be {layout}. {error}") from None


def _aligned(given: xr.DataArray, sets: tuple[str, ...], structure: Structure, place: str) -> Array:
    axes = matching_axes(given.dims, [structure.dimensions[members] for members in sets])
    for members, axis in zip(sets, axes, strict=True):
        if axis in given.coords:
            own = [str(label) for label in given[axis].values]
            given = given.isel({axis: [find_label(label, own, axis, place) for label in structure.labels[members]]})
    if extra := [str(dim) for dim in given.dims if dim not in axes]:
        raise InputError(f"{place}: it has no dimension {extra[0]}. Sum over that, or select one label.")
    return np.asarray(given.variable.set_dims(axes).values)


def _require_known_flows(model: Model) -> None:
    structure = model.structure
    declarations = structure.declarations | {name: each.declaration for name, each in structure.reports.items()}
    flows = [*model.flows.flows, *model.templates.parameters]
    for name, each in declarations.items():
        named: list[tuple[str, Any, list[str]]] = [("acts_on", flow, flows) for flow in _flows_acted_on(each)]
        named += [("measured_in", each.measured_in, list(model.flows.flows))] * bool(each.measured_in)
        named += [("weight", each.weight, [*structure.reports, *flows])] * bool(each.weight)
        for fact, flow, known in named:
            if flow not in known:
                raise InputError(f'{name}, {fact}: no flow "{flow}". {suggestion(str(flow), known)}')
