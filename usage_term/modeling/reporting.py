"""From the model's solved values to the levels that a run reports, as their declarations say."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from cge_declarations import Report
from cge_declarations.records import INDEX, MONEY, VOLUME
from usage_term.arrays import Array
from usage_term.database import schema
from usage_term.modeling.benchmark import Benchmark
from usage_term.modeling.model import Model
from usage_term.solver.graph import Values

Shared = TypeVar("Shared")


@dataclass(frozen=True)
class Year:
    """One solved year of one case, as a Report's `level` gets it."""

    values: Values
    baseline_values: Values
    base: Benchmark
    elapsed: int
    previous: "Year | None" = None  # Of the same case. The base year has none, nor has `baseline` or `previous`.
    _shared: dict[object, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __getitem__(self, name: str) -> Array:
        return self.values[name]

    @property
    def baseline(self) -> "Year":
        return Year(self.baseline_values, self.baseline_values, self.base, self.elapsed)


def once(work: Callable[[Year], Shared], year: Year) -> Shared:
    """What several results of one year have in common."""
    if work not in year._shared:
        year._shared[work] = work(year)
    shared: Shared = year._shared[work]
    return shared


def reports_for(model: Model, recorded: Iterable[str], parts: bool) -> list[Report]:
    """What every run reports, then the variables that this one shocks, swaps or finds, as the model has them."""
    structure = model.structure
    reports = [*structure.reports.values(), *(structure.as_report(n) for n in recorded if n not in structure.reports)]
    return [report for report in reports if parts or not report.declaration.part_of]


def units_of(report: Report, model: Model) -> str:
    """With braces for the base year and the currency."""
    declared = report.declaration
    if declared.measured_in:
        units = str(model.flows.flows[declared.measured_in].attrs["units"])
        return units if units != schema.MONEY else MONEY if declared.nominal else VOLUME
    return INDEX if declared.unit == "index" and declared.report else declared.unit or "1"


def title_of(report: Report) -> str:
    declared = report.declaration
    return declared.report if isinstance(declared.report, str) else declared.doc


def filled(units: str, base_year: object, currency: str) -> str:
    return units.replace("{base_year}", str(base_year)).replace("{currency}", currency)


def levels_of(report: Report, year: Year, model: Model) -> Array:
    """They may need broadcasting to the report's sets."""
    level: Array = year[report.level] if isinstance(report.level, str) else report.level(year)
    if (flow := report.declaration.measured_in) and not (report.chained and year.previous):
        level = level * model.flow(flow, report.sets)
    return level


class Levels:
    """Takes each year's results as it is solved, so that the solved values need not be kept."""

    def __init__(self, model: Model, reports: Sequence[Report], years: int) -> None:
        self._model, self._reports, self._elapsed = model, reports, 0
        self._previous: list[Year | None] = [None, None]
        self._levels = [
            np.empty((*(() if report.constant else (2, years)), *model.structure.shape(report.sets)))
            for report in reports
        ]

    def add(self, baseline: Values, policy: Values) -> None:
        for case, values in enumerate((baseline, policy)):
            year = Year(values, baseline, self._model.flows, self._elapsed, self._previous[case])
            for report, levels in zip(self._reports, self._levels, strict=True):
                if not report.constant:
                    levels[case, self._elapsed] = levels_of(report, year, self._model)
                elif not (case or self._elapsed):
                    levels[...] = levels_of(report, year, self._model)
            self._previous[case] = replace(year, previous=None)
        self._elapsed += 1

    def variables(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Of the years added so far, with their labels, as an xarray Dataset takes them."""
        model, variables = self._model, dict[str, Any]()
        for report, levels in zip(self._reports, self._levels, strict=True):
            leading, levels = ([], levels) if report.constant else (["case", "year"], levels[:, : self._elapsed])
            if report.omit_if_all is None or (levels != report.omit_if_all).any():
                levels = levels.cumsum(1) if report.cumulative else levels.cumprod(1) if report.chained else levels
                variables |= _variables(report, leading, levels, model)
        dims = {dim for each in variables.values() for dim in each[0]}
        return variables, {dim: list(labels) for dim, labels in model.structure.coordinates.items() if dim in dims}


def _variables(report: Report, leading: list[str], levels: Array, model: Model) -> dict[str, Any]:
    """The result as xarray takes it, with its weights if they are not a result themselves."""
    declared, structure, database = report.declaration, model.structure, model.flows.database.attrs
    dims, weight, variables = structure.dims(report.sets), declared.weight, {}
    if weight and weight not in structure.reports:
        flow = np.broadcast_to(model.flow(weight, report.sets), structure.shape(report.sets))
        attributes = {"units": "1", "long_name": f"Weights of {report.name}: {weight} in the base year"}
        weight = f"{report.name}_weight"
        variables[weight] = (dims, _with_every_label(np.array(flow), report.sets, model), attributes)
    if weight:
        combine = f"{'mean' if declared.own_weights else 'index'}:{weight}"
    else:
        is_amount = declared.measured_in or (declared.report and (not dims or report.level != report.name))
        combine = "sum" if is_amount else "average"
    described: dict[str, Any] = {
        "units": filled(units_of(report, model), database["base_year"], database.get("currency", "currency units")),
        "long_name": title_of(report),
        "combine": combine,
        **{name: float(model.values[name]) for name in report.records},
        **({"is_balance": 1} if declared.is_balance else {}),
        **({"part_of": declared.part_of} if declared.part_of else {}),
        **({"internal": 1} if declared.internal and declared.report else {}),
    }
    if model.is_users(report.name):
        described["from_extension"] = 1
    return {report.name: ((*leading, *dims), _with_every_label(levels, report.sets, model), described), **variables}


def _with_every_label(levels: Array, sets: tuple[str, ...], model: Model) -> Array:
    """NaN for the labels of a dimension that a set lacks, as activities lack the status New."""
    for axis, members in enumerate(sets, levels.ndim - len(sets)):
        own, every = model.labels[members], model.structure.coordinates[model.structure.dimensions[members].name]
        if own != every:
            padded = np.insert(levels, len(own), np.nan, axis)
            levels = padded.take([own.index(label) if label in own else -1 for label in every], axis)
    return levels
