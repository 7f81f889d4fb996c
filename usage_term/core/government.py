"""Public consumption: a CES bundle per region that moves with private consumption."""

from typing import Any

import numpy as np
import pyomo.core as pyo
import xarray as xr

from cge_declarations import parameter, positive, real
from usage_term.arrays import ratio
from usage_term.core.ces import declare_elasticity, elasticity_values, price_index, shares
from usage_term.core.parameters import CoreParameters
from usage_term.database.grouping.naming import name_in_sentence
from usage_term.modeling.benchmark import Benchmark
from usage_term.solver.graph import Values

# How far a region's consumption must move, apart from the nation's, before it matters that federal purchases follow.
NOTABLE_GAP = 0.02
# The same for consumption per person in the baseline, where forecasts can start a spiral of income and purchases.
NOTABLE_DRIFT = 0.15


def build(m: pyo.Block) -> None:
    _declare(m)
    _equations(m)


# fmt: off
def _declare(m: pyo.Block) -> None:
    declare_elasticity(m, "government", doc="Substitution between goods in public consumption")
    m.government_share = parameter(m.goods, m.regions, doc="The good's share of public consumption")
    m.government_demand = real(
        m.goods, m.regions, start=1, low=0, doc="Public purchases of the good", unit="index", exogenous=True,
        acts_on="government_use",
        multiplies=("government_use", "government_use"),
    )
    m.government_shift = positive(
        m.regions, doc="The region's public over its private consumption", exogenous=True, weight="regional_gdp",
    )
    m.national_government_shift = positive(doc="Public over private consumption in every region", exogenous=True)
    m.government_volume = positive(
        m.regions, doc="The public bundle, before government_demand", grows_with="economy", weight="regional_gdp",
    )
    m.government_unit_cost = positive(m.regions, doc="Price of the public bundle", nominal=True, weight="regional_gdp")
    m.government_spending = real(
        m.regions, start=1, doc="Public spending on goods", unit="index", nominal=True, grows_with="economy",
        weight="regional_gdp",
    )
# fmt: on


def _equations(m: pyo.Block) -> None:
    @m.Constraint(m.regions, doc="Public consumption moves with private consumption")
    def government_rule(m: Any, r: str) -> Any:
        return m.government_volume[r] == m.household_volume[r] * m.government_shift[r] * m.national_government_shift

    @m.Constraint(m.regions, doc="The public bundle is a CES of goods")
    def government_cost(m: Any, r: str) -> Any:
        def average(f: Any) -> Any:
            return sum(m.government_share[g, r] * f(m.government_price[g, r]) for g in m.goods)

        return m.government_unit_cost[r] == price_index(average, m.government_elasticity, m.government_is_one)

    @m.Expression(m.goods, m.regions, doc="Public purchases of a good at base-year relative prices")
    def government_orders(m: Any, g: str, r: str) -> Any:
        return m.government_demand[g, r] * m.government_volume[r]

    @m.Expression(m.goods, m.regions, doc="The effect of relative prices on public purchases")
    def government_substitution(m: Any, g: str, r: str) -> Any:
        return (m.government_unit_cost[r] / m.government_price[g, r]) ** m.government_elasticity

    @m.Expression(m.goods, m.regions, doc="Public purchases of a good")
    def government_use(m: Any, g: str, r: str) -> Any:
        return m.government_orders[g, r] * m.government_substitution[g, r]

    @m.Constraint(m.regions, doc="What government pays for its purchases")
    def government_budget(m: Any, r: str) -> Any:
        return m.government_spending[r] == sum(
            m.government_share[g, r] * m.government_price[g, r] * m.government_use[g, r] for g in m.goods
        )


def calibrate(flows: Benchmark, parameters: CoreParameters) -> Values:
    return {
        **elasticity_values("government", parameters.government),
        "government_share": shares(flows["government_use"].sum(0), 0),
    }


def warnings(dataset: xr.Dataset) -> list[str]:
    if "federal_purchases" in dataset or "state_share" not in dataset:  # The second is no US database.
        return []
    return [*_policy_gap(dataset), *_baseline_drift(dataset)]


def _baseline_drift(dataset: xr.Dataset) -> list[str]:
    spending, people = (  # By year and region, and in NumPy, since every case of a sweep comes here.
        array.variable.transpose("case", "year", "region", ...).values[0]
        for array in (dataset.private_consumption, dataset.workforce.sum("occupation"))
    )
    relative = (spending / spending.sum(1, keepdims=True)) / (people / people.sum(1, keepdims=True))
    drift = ratio(relative[-1] - relative[0], relative[0])
    region = np.abs(drift).argmax()
    if not abs(drift[region]) > NOTABLE_DRIFT:
        return []
    name = name_in_sentence(dataset, "region", dataset.region.values[region])
    return [
        f"In the baseline, consumption per person in {name} moves {drift[region]:+.0%} against the nation's by "
        f"{dataset.year.values[-1]}. Federal purchases follow it in this model, which can feed on itself where they "
        'are large. Check that region against preset = "estimated", or budgets = true under [government].'
    ]


def _policy_gap(dataset: xr.Dataset) -> list[str]:
    baseline, policy = dataset.private_consumption.values
    gaps = policy / baseline - (policy.sum(1) / baseline.sum(1))[:, None]
    year, region = np.unravel_index(np.abs(gaps).argmax(), gaps.shape)
    if abs(gaps[year, region]) < NOTABLE_GAP:
        return []
    change = policy[year, region] / baseline[year, region] - 1
    return [
        "In this model federal purchases, such as defense, follow local consumption, which in "
        f"{name_in_sentence(dataset, 'region', dataset.region.values[region])} is {change:+.1%} from the baseline "
        f"in {dataset.year.values[year]}. That exaggerates regional effects. They stay put with "
        'preset = "estimated", or budgets = true under [government].'
    ]
