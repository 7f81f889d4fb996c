"""Equivalent variation, from each region's linear expenditure system."""

from collections.abc import Sequence

import numpy as np

from usage_term.results.catalogue import PAY, REAL, REGION, Entry
from usage_term.simulation.experiment import Experiment
from usage_term.solver.graph import Array, Values

WELFARE = {
    "welfare": Entry(REGION, REAL, "Spending that gives the case's utility at baseline prices, for baseline people"),
    "equivalent_variation": Entry(REGION, REAL, "Equivalent variation per person, times the baseline workforce"),
    "equivalent_variation_per_person": Entry(
        REGION, PAY, "Equivalent variation per member of the workforce", "index:workforce"
    ),
    "equivalent_variation_pv": Entry(REGION, REAL, "Base-year present value of equivalent variation up to this year"),
}


def _money_metric(case: Values, baseline: Values) -> Array:
    """e(p0, u): spending per person that gives the case's utility at the baseline's prices and tastes.

    Utility is Cobb-Douglas in what is bought above subsistence, so e(p, u) = p'subsistence + u * prod(p ** beta).
    """
    budget, luxury = baseline["budget_share"], baseline["luxury_share"]
    needs = budget * (1 - luxury) * baseline["subsistence"]
    beta = budget * luxury / (budget * luxury).sum(0)
    spare = case["household_spending"] / case["regional_workforce"] - (needs * case["household_price"]).sum(0)
    cheaper = ((baseline["household_price"] / case["household_price"]) ** beta).prod(0)
    return (needs * baseline["household_price"]).sum(0) + spare * cheaper


def welfare_levels(experiment: Experiment, solved: Sequence[Sequence[Values]]) -> Values:
    """By case, year and region. `solved` has each case's years, the baseline first.

    People are counted as in the baseline, so a region does not gain merely because others move in. The baseline's
    national consumer prices turn each year's sums into base-year money.
    """
    flows, baseline = experiment.model.flows, solved[0]
    spending = flows["household_use"].sum((0, 1))
    scale = np.array([spending * year["regional_workforce"] / year["national_consumer_price"] for year in baseline])
    welfare = scale * np.array([list(map(_money_metric, case, baseline)) for case in solved])
    people = np.array(
        [flows.market_jobs.sum(0) * year["base_workforce"] * year["regional_workforce"] for year in baseline]
    )
    variation = welfare - welfare[0]
    discount = (1 + experiment.scenario.welfare.discount_rate) ** -np.arange(len(baseline))
    return {
        "welfare": welfare,
        "equivalent_variation": variation,
        "equivalent_variation_per_person": 1e6 * variation / people,
        "equivalent_variation_pv": (variation * discount[:, None]).cumsum(1),
    }
