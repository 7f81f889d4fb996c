"""One linear expenditure system per region."""

from typing import Any

import pyomo.core as pyo

from labor_module.declarations import fix, parameter, positive, real
from usage_term.core.benchmark import Benchmark, CoreParameters
from usage_term.core.ces import shares
from usage_term.solver.graph import Values


def declare(m: pyo.Block) -> None:
    m.budget_share = parameter(m.goods, m.regions, doc="The good's share of household spending")
    m.luxury_share = parameter(m.goods, m.regions, doc="Share of the good's consumption that is above subsistence")
    m.base_workforce = parameter(m.regions, doc="Base-year workforce per job")
    m.subsistence = positive(m.regions, doc="Subsistence needs per person [index]")
    # These two are in no equation: the population projection reads them between the years.
    m.fertility = real(m.regions, start=1, low=0, high=10, doc="Birth rates, with a demographic workforce [index]")
    m.immigration = real(
        m.regions, start=1, low=0, high=20, doc="Net immigration, with a demographic workforce [index]"
    )
    fix(m.subsistence, m.fertility, m.immigration)
    m.regional_workforce = positive(m.regions, doc="The workforce: employed and non-employed [index]")
    m.consumer_price = positive(m.regions, doc="Consumer prices, with base-year weights [index]")
    m.luxury_spending = positive(m.regions, doc="Household spending above subsistence [index]")
    m.household_spending = positive(m.regions, doc="Household spending [index]")
    m.household_volume = positive(m.regions, doc="Household consumption at base-year prices [index]")


def add_equations(m: pyo.Block) -> None:
    @m.Constraint(m.regions, doc="People live where their labor market is")
    def head_count(m: Any, r: str) -> Any:
        b = m.labor
        people = sum(
            b.job_share[o, r] * (b.employment[o, r] + b.unemployment[o, "S", r] + b.unemployment[o, "L", r])
            for o in m.occupations
        )
        return m.regional_workforce[r] == people / m.base_workforce[r]

    @m.Expression(m.goods, m.regions, doc="Subsistence, plus a fixed share of what is left to spend")
    def household_use(m: Any, g: str, r: str) -> Any:
        needs = (1 - m.luxury_share[g, r]) * (m.subsistence[r] * m.regional_workforce[r])
        return needs + m.luxury_share[g, r] * m.luxury_spending[r] / m.household_price[g, r]

    @m.Constraint(m.regions, doc="The household budget")
    def household_budget(m: Any, r: str) -> Any:
        return m.household_spending[r] == sum(
            m.budget_share[g, r] * m.household_price[g, r] * m.household_use[g, r] for g in m.goods
        )

    @m.Constraint(m.regions, doc="Real household consumption")
    def household_consumption(m: Any, r: str) -> Any:
        return m.household_volume[r] == sum(m.budget_share[g, r] * m.household_use[g, r] for g in m.goods)

    @m.Constraint(m.regions, doc="The consumer price index, dwellings included")
    def cost_of_living(m: Any, r: str) -> Any:
        return m.consumer_price[r] == sum(m.budget_share[g, r] * m.household_price[g, r] for g in m.goods)


def calibrate(flows: Benchmark, parameters: CoreParameters, labor: Values) -> Values:
    budget = shares(flows["household_use"].sum(0), 0)
    elasticity = parameters.expenditure[:, None]
    return {
        "budget_share": budget,
        # Engel aggregation: expenditure elasticities must average one.
        "luxury_share": elasticity / (budget * elasticity).sum(0) / -parameters.frisch,
        "base_workforce": 1 + (labor["job_share"] * labor["unemployment"].sum(1)).sum(0),
    }
