"""The balanced path, from what each variable is declared to grow with."""

import numpy as np

from usage_term.modeling.model import Model
from usage_term.simulation.scenario.baseline import BaselineSection
from usage_term.solver.graph import Values
from usage_term.solver.system import Fixed


def _grown(values: Values, names: list[str], model: Model, baseline: BaselineSection, years: int) -> Values:
    rates = {
        "people": baseline.workforce_growth,
        "pay": baseline.productivity_growth,
        "economy": baseline.balanced_growth,
        "world": baseline.balanced_growth if baseline.world_growth is None else baseline.world_growth,
    }
    grown = {}
    for name in names:
        declared = model.declaration(name)
        power = model.values[declared.growth_power] if declared.growth_power else 1
        grown[name] = np.asarray(values[name] * (1 + rates[str(declared.grows_with)]) ** (years * power))
    return grown


def _growing(model: Model) -> list[str]:
    return [name for name in model.structure.having("grows_with") if name in model.templates.variables]


def trend_values(baseline: BaselineSection, model: Model, fixed: Fixed, years: int) -> list[Values]:
    """The baseline's exogenous values by year. With the default world growth, no relative price of a good moves."""
    names = [
        name
        for name in _growing(model)
        if fixed[name].all() and not (model.declaration(name).next_year or model.declaration(name).baseline_of)
    ]
    return [_grown(model.values, names, model, baseline, elapsed) for elapsed in range(years)]


def one_year_on(solved: Values, model: Model, baseline: BaselineSection) -> Values:
    """A year of balanced growth. It is the baseline's first guess and, with equal trends, its solution."""
    return solved | _grown(solved, _growing(model), model, baseline, 1)
