"""A levy on households' emissions. It uses every name of usage_term.extend, and every keyword of a declaration."""

from usage_term.extend import amend, define, dimension, expression, parameter, positive, real, replace


def build(m):
    m.gases = dimension("gas", ["carbon", "methane"])
    m.pass_through = parameter(doc="The part of the levy that reaches prices", value=1.0)
    m.emitter_share = parameter(m.regions, doc="The region's share of base-year household purchases")
    m.levy = real(
        m.gases, m.regions, doc="Levy on a gas", unit="rate", exogenous=True, start=0, low=-0.4, high=5,
        acts_on="household_use", weight="household_use", own_weights=True,
    )  # fmt: skip
    m.past_emissions = real(doc="Emissions of earlier years", exogenous=True, next_year="all_emissions")
    m.usual_emissions = positive(
        doc="The baseline's emissions", exogenous=True, grows_with="economy", baseline_of="emissions"
    )

    @define(m, doc="Emissions", kind=positive, grows_with="economy", report=True)
    def emissions(m):
        return sum(
            m.emitter_share[r] * m.budget_share[g, r] * m.household_use[g, r] for g in m.goods for r in m.regions
        )

    @expression(m, doc="Emissions so far")
    def all_emissions(m):
        return m.past_emissions + m.emissions

    @expression(m, doc="Emissions above the baseline's", is_balance=True, report=True)
    def extra_emissions(m):
        return m.emissions - m.usual_emissions

    @expression(m, m.regions, doc="The levies together", unit="rate")
    def total_levy(m, r):
        return sum(m.levy[k, r] for k in m.gases)

    @replace(m.total_levy)
    def passed_on(m, r):
        return m.pass_through * sum(m.levy[k, r] for k in m.gases)

    @amend(m.shop_price)
    def with_levy(m, before, g, r):
        return before * (1 + m.total_levy[r])

    @expression(m, m.regions, doc="Revenue from the levy", nominal=True, measured_in="gdp", report=True)
    def levy_revenue(m, r):
        spending = sum(m.budget_share[g, r] * m.shop_price[g, r] * m.household_use[g, r] for g in m.goods)
        return m.base_household[r] * spending * m.total_levy[r] / (1 + m.total_levy[r])

    @amend(m.pooled_income)
    def with_revenue(m, before, r):
        return before + m.levy_revenue[r]


def calibrate(base):
    bought = base.database.household_use.sum(["source", "good"])
    return {"emitter_share": bought / bought.sum()}
