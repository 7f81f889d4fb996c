"""In a catastrophe households cut their basic needs too, where the linear expenditure system has no answer."""

from typing import Any

import pyomo.core as pyo
import xarray as xr

from cge_declarations import expression
from usage_term.core.utilization import log_shortfall
from usage_term.database.grouping.naming import name_in_sentence
from usage_term.solver.outline import amend

# An assumption. With the default Frisch parameter, it is reached when consumption per person has fallen by 37%.
LEAST_SPARE = 0.25


def build(m: pyo.Block) -> None:
    @expression(
        m,
        m.regions,
        doc="Share of their basic needs that households still buy",
        unit="fraction",
        report=True,
        weight="private_consumption",
    )
    def needs_met(m: Any, r: str) -> Any:
        spare = m.luxury_spending[r] / (m.consumer_price[r] * m.subsistence[r] * m.regional_workforce[r])
        return pyo.exp(log_shortfall(spare, LEAST_SPARE))

    @amend(m.basic_needs)
    def as_far_as_affordable(m: Any, before: Any, r: str) -> Any:
        return before * m.needs_met[r]


def warnings(dataset: xr.Dataset) -> list[str]:
    lowest = dataset.needs_met.min(["case", "year"])
    if lowest.min() > 1 - 1e-6:
        return []
    region = name_in_sentence(dataset, "region", lowest.idxmin().item())
    return [
        f"Consumption in {region} falls so far that households buy only {float(lowest.min()):.0%} of "
        "their basic needs. No elasticity was estimated on such a collapse, and welfare figures assume that needs are "
        "met. Do not quote this run; check the size of the shock."
    ]
