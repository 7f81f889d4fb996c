"""Shocks as changes to the baseline's exogenous values."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from usage_term.core.model import Model, templates
from usage_term.errors import InputError
from usage_term.simulation.cells import cell_labels, select
from usage_term.simulation.scenario import Scenario
from usage_term.simulation.scenario.shock import OPERATIONS
from usage_term.solver.graph import Values
from usage_term.solver.system import Fixed

# These accumulate, so a shock that stays would be counted again every year.
STOCKS = {"capital_stock": "capital_in_use", "foreign_liabilities": "foreign_financing"}


@dataclass(frozen=True)
class Change:
    """One shock in one of its years. It stays in force from then on."""

    place: str
    variable: str
    cells: NDArray[np.bool_]
    year: int
    operation: str
    size: float


def resolve_shocks(scenario: Scenario, model: Model, fixed: Fixed, years: range, aggregation: str) -> list[Change]:
    """The changes in the order that they apply: by year, then as listed."""
    changes = []
    for number, shock in enumerate(scenario.shock, 1):
        place = f"{scenario._source}, shock {number}"
        name, cells = select(shock, model, place, aggregation)
        if name in STOCKS:
            raise InputError(f"{place}: {name} accumulates from year to year. Shock {STOCKS[name]} instead.")
        if (free := cells & ~fixed[name]).any():
            raise InputError(
                f"{place}: {cell_labels(name, model, int(free.argmax()))} is endogenous, so it cannot be shocked."
            )
        operation = next(operation for operation in OPERATIONS if getattr(shock, operation) is not None)
        for year in shock.years or [years[1]]:
            if year not in years[1:]:
                raise InputError(
                    f"{place}: the year {year} is outside the horizon. Shocks can fall from {years[1]} to "
                    f"{years[-1]}; {years[0]} is the base year."
                )
            changes.append(Change(place, name, cells, year, operation, getattr(shock, operation)))
    return sorted(changes, key=lambda change: change.year)


def apply_shocks(changes: Sequence[Change], baseline: Values, year: int, model: Model) -> Values:
    """The shocked variables' values in one year. Refuses a value outside its variable's range."""
    shocked: Values = {}
    for change in changes:
        if change.year <= year:
            values = shocked.setdefault(change.variable, np.array(baseline[change.variable]))
            with np.errstate(over="ignore"):
                if change.operation == "percent":
                    values[change.cells] *= 1 + change.size / 100
                else:
                    values[change.cells] = change.size + (values[change.cells] if change.operation == "add" else 0)
    for change in reversed(changes):
        if change.year <= year:
            _require_in_range(change, shocked, year, model)
    return shocked


def _require_in_range(change: Change, shocked: Values, year: int, model: Model) -> None:
    variable, values = templates().variables[change.variable], shocked[change.variable]
    too_low = values <= 0 if variable.positive else values < variable.lowest
    wrong = change.cells & (too_low | (values > variable.highest) | ~np.isfinite(values))
    if wrong.any():
        position = int(wrong.argmax())
        if too_low.flat[position]:
            rule = "stay positive" if variable.positive else f"be at least {variable.lowest:g}"
        else:
            rule = f"be at most {variable.highest:g}" if np.isfinite(variable.highest) else "be finite"
        raise InputError(
            f"{change.place}: {cell_labels(change.variable, model, position)} would be {values.flat[position]:g} "
            f"in {year}, but it must {rule}."
        )


def idle_shocks(changes: Sequence[Change], model: Model) -> list[str]:
    """Warnings about percentage changes of zero, which change nothing."""
    touched, warnings = set(), {}
    for change in changes:
        values = model.values[change.variable][change.cells]
        if change.operation == "percent" and change.variable not in touched and not values.any():
            warnings[change.place] = (
                f"{change.place} changes nothing: {change.variable} is zero there, and percent multiplies it. "
                "Use add or value."
            )
        elif change.operation != "percent":
            touched.add(change.variable)
    return list(warnings.values())
