"""The national forecast, which the article takes from outside.

A region's equations compare it with the nation. In the baseline the nation is the sum of the regions, so they share out
its totals. In the policy run the nation stays at the baseline's values, as in the article's simulations.
"""

from collections.abc import Callable
from typing import Any

import pyomo.core as pyo

from cge_declarations import define, dimension, positive


def national_total(m: pyo.Block, *sets: pyo.Set, doc: str, **facts: Any) -> Callable[[Callable[..., Any]], None]:
    """Define a total of the regions, and beside it `baseline_<name>`: the article's value for the nation."""

    def add(rule: Callable[..., Any]) -> None:
        define(m, *sets, doc=doc, kind=positive, **facts)(rule)
        held = positive(*sets, doc=f"{doc}, in the baseline", exogenous=True, baseline_of=rule.__name__, **facts)
        m.add_component(f"baseline_{rule.__name__}", held)

    return add


def build(m: pyo.Block) -> None:
    m.occupations = dimension("occupation", m.labels["occupation"])
    m.goods = dimension("industry", m.labels["industry"], _in_database="good")
    m.industries = dimension("industry", m.labels["industry"])
    m.regions = dimension("region", m.labels["region"])
    m.destinations = dimension("destination", m.labels["region"])

    m.spending_trend = positive(doc="Balanced growth", exogenous=True, internal=True, grows_with="economy")
    m.national_demand = positive(
        doc="The national forecast of consumption, investment and public purchases, over its trend", exogenous=True
    )

    @m.Expression(doc="The national forecast of consumption, investment and public purchases")
    def national_spending(m: Any) -> Any:
        return m.national_demand * m.spending_trend

    @define(
        m,
        doc="Jobs over the potential labor force, in the nation. The baseline finds the demand that keeps it steady",
        kind=positive,
        in_baseline_replaces="national_demand",
    )
    def national_employment_rate(m: Any) -> Any:
        return m.national_employment / sum(m.labor_force_weight[r] * m.potential_labor_force[r] for r in m.regions)
