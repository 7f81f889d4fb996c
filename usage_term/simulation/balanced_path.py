"""A year of balanced growth. It is the baseline's first guess and, with equal trends, its solution."""

import numpy as np

from usage_term.simulation.scenario.baseline import BaselineSection
from usage_term.solver.graph import Array, Values

_PEOPLE = ("employment", "labor_supply", "vacancies", "unemployment", "distant_offers", "regional_workforce")
_PAY = ("wage", "average_wage", "benefit_wage", "labor_price", "baseline_take_home_pay")
_PULLS = ("pull_both", "pull_region", "pull_occupation")
_BOTH = (
    "output",
    "domestic_demand",
    "investment",
    "luxury_spending",
    "household_spending",
    "household_volume",
    "government_spending",
    "government_volume",
    "wages_paid",
    "labor_income",
    "regional_income",
    "gdp_income",
)


def one_year_on(solved: Values, baseline: BaselineSection) -> Values:
    people, pay = 1 + baseline.workforce_growth, 1 + baseline.productivity_growth
    factors: dict[tuple[str, ...], float | Array] = {
        _PEOPLE: people,
        _PAY: pay,
        _PULLS: pay ** solved["supply_elasticity"],
        _BOTH: people * pay,
    }
    return solved | {name: np.asarray(solved[name] * factor) for names, factor in factors.items() for name in names}
