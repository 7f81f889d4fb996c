"""Which cells are exogenous in the baseline and in the policy run."""

import numpy as np

from usage_term.core.model import Model
from usage_term.simulation.scenario import Scenario
from usage_term.solver.system import Fixed


def _swapped(fixed: Fixed, fix: str, free: str) -> Fixed:
    return {**fixed, fix: np.ones_like(fixed[fix]), free: np.zeros_like(fixed[free])}


def baseline_closure(model: Model) -> Fixed:
    """Each market keeps its employment-to-supply ratio, which leaves T12 to record the baseline wage."""
    fixed = _swapped(model.default_closure(), "employment_rate", "baseline_take_home_pay")
    return _swapped(fixed, "benefit_indexation", "benefit_wage")


def policy_closure(scenario: Scenario, model: Model) -> Fixed:
    fixed = model.default_closure()
    return _swapped(fixed, "benefit_indexation", "benefit_wage") if scenario.labor.benefits == "indexed" else fixed
