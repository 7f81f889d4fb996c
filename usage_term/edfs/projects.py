"""Plants that open or close. As in the article's demand experiment, they sell to outsiders and displace no one."""

from functools import partial
from typing import Any

import pyomo.core as pyo

from cge_declarations import parameter, real, report
from usage_term.core.projects import count_as_investment
from usage_term.modeling.benchmark import Benchmark
from usage_term.solver.graph import Values
from usage_term.solver.outline import amend, set_aside


# fmt: off
def build(m: pyo.Block) -> None:
    sector, given = (m.industries, m.regions), partial(real, exogenous=True, internal=True)
    m.project_output = given(*sector, doc="Output of new plants", unit="index", grows_with="economy")
    m.closed_share = given(*sector, doc="The part of the industry that is closed", unit="fraction")
    m.project_purchases = given(
        m.goods, m.regions, doc="Goods bought to build plants, over base-year demand", grows_with="economy",
    )
    m.project_investment = given(*sector, doc="The same by investing industry", unit="millions", grows_with="economy")
    m.base_demand = parameter(m.goods, m.regions, doc="Base-year demand over the region's GDP")
    set_aside(m.sales, "ordinary_sales", "Sales before projects")

    @m.Expression(*sector, doc="What projects add to output")
    def added_output(m: Any, i: str, r: str) -> Any:
        return m.project_output[i, r] - m.closed_share[i, r] * m.ordinary_sales[i, r]

    @amend(m.sales)
    def with_plants(m: Any, before: Any, g: str, r: str) -> Any:
        return before + m.added_output[g, r]

    @amend(m.excess_supply)
    def with_their_sales(m: Any, before: Any, g: str, r: str) -> Any:
        return before + (m.base_output[g, r] - m.base_inventories[g, r]) * m.added_output[g, r]

    count_as_investment(m, "base_demand")
    report(
        m, "direct_output", *sector, level="added_output", doc="Output of the projects themselves",
        measured_in="output", is_balance=True,
    )
# fmt: on


def calibrate(base: Benchmark) -> Values:
    return {"base_demand": base.use.sum(0) / base.gdp}
