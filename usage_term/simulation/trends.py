"""The baseline's exogenous values, year by year."""

from usage_term.core.model import Model
from usage_term.simulation.scenario.baseline import BaselineSection
from usage_term.solver.graph import Values


def trend_values(baseline: BaselineSection, model: Model, elapsed: int) -> Values:
    """With the default world growth, every quantity grows at one rate and no relative price of a good moves."""
    world = baseline.balanced_growth if baseline.world_growth is None else baseline.world_growth
    growth = {
        "new_entrants": baseline.workforce_growth,
        "labor_productivity": baseline.productivity_growth,
        "subsistence": baseline.productivity_growth,
        "export_demand": world,
        "foreign_financing": world,
    }
    return {name: model.values[name] * (1 + rate) ** elapsed for name, rate in growth.items()}
