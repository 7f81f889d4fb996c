"""Totals, at base-year prices, and the limits of a run's results."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyomo.core as pyo
import xarray as xr

from cge_declarations import define, expression, parameter, positive, report
from usage_term.arrays import ratio
from usage_term.database.grouping.naming import name_in_sentence
from usage_term.edfs.assumptions import Assumptions, weights
from usage_term.edfs.state_groups import local_and_outside
from usage_term.modeling.benchmark import Benchmark
from usage_term.solver.graph import Values

FOREIGN_PRICES = ("tariff", "foreign_tariff", "import_price", "export_demand_price")
LARGE_REGION = 0.5  # Of the nation's GDP
FELT_THERE = 0.05  # Of the largest effect on any region
_FLOWS = ("output", "inputs", "household", "government", "investment", "inventories", "exports", "imports", "duty")


def build(m: pyo.Block) -> None:
    for flow in (*_FLOWS, "domestic_use"):
        m.add_component(f"base_{flow}", parameter(m.goods, m.regions, doc=f"Base-year {flow} over the region's GDP"))
    _regions(m)
    _nation(m)
    _industries(m)
    _accounts(m)


def _everywhere(m: Any, cell: Callable[[str, str], Any]) -> Any:
    return sum(m.gdp_weight[r] * sum(cell(g, r) for g in m.goods) for r in m.regions)


# fmt: off
def _regions(m: pyo.Block) -> None:
    volume = partial(expression, m, m.regions, report=True, measured_in="gdp")

    @volume(doc="Real private consumption")
    def private_consumption(m: Any, r: str) -> Any:
        return sum(m.base_household[g, r] * m.household_use[g, r] for g in m.goods)

    @volume(doc="Real regional consumption")
    def regional_consumption(m: Any, r: str) -> Any:
        return m.private_consumption[r] + sum(m.base_government[g, r] * m.government_use[g, r] for g in m.goods)

    @m.Expression(m.regions, doc="Real investment")
    def regional_investment(m: Any, r: str) -> Any:
        return sum(m.base_investment[i, r] * m.investment[i, r] for i in m.industries)

    @define(m, m.regions, doc="Real regional GDP", kind=positive, grows_with="economy", report=True, measured_in="gdp")
    def regional_gdp(m: Any, r: str) -> Any:
        return sum(
            m.base_output[i, r] * m.output[i, r] - m.base_inputs[i, r] * m.input_use[i, r]
            + m.base_duty[i, r] * m.imports[i, r]
            for i in m.industries
        )

    @m.Expression(m.regions, doc="Tariff revenue, which the model gives to no one")
    def duty(m: Any, r: str) -> Any:
        return sum(m.tariff_paid[g, r] * m.import_value[g, r] for g in m.goods)

    report(m, "tariff_revenue", m.regions, level="duty", doc="Tariff revenue", nominal=True, measured_in="gdp")


def _nation(m: pyo.Block) -> None:
    volume = partial(define, m, unit="base-year GDP", grows_with="economy", report=True, measured_in="gdp")

    @volume(doc="Real GDP", kind=positive)
    def real_gdp(m: Any) -> Any:
        return m.national_value_added

    @volume(doc="Real consumption, private and public")
    def real_consumption(m: Any) -> Any:
        return sum(m.gdp_weight[r] * m.regional_consumption[r] for r in m.regions)

    @volume(doc="Real fixed investment")
    def real_investment(m: Any) -> Any:
        return sum(m.gdp_weight[r] * m.regional_investment[r] for r in m.regions)

    @volume(doc="Export volume")
    def export_volume(m: Any) -> Any:
        return _everywhere(m, lambda g, r: m.base_exports[g, r] * m.exports[g, r])

    @volume(doc="Import volume")
    def import_volume(m: Any) -> Any:
        return _everywhere(m, lambda g, r: m.base_imports[g, r] * m.imports[g, r])


def _industries(m: pyo.Block) -> None:
    """National totals, which a forecast or a swap can give."""
    for flow in ("jobs", "output", "imports"):
        m.add_component(f"share_of_{flow}", parameter(m.industries, m.regions, doc=f"The region's share of {flow}"))
    total = partial(define, m, m.industries, kind=positive)

    @total(doc="The industry's jobs in the nation", grows_with="people", acts_on="jobs", weight="jobs")
    def industry_employment(m: Any, i: str) -> Any:
        return sum(m.share_of_jobs[i, r] * m.industry_jobs[i, r] for r in m.regions)

    @total(doc="The industry's output in the nation", grows_with="economy", acts_on="output", weight="output")
    def industry_output(m: Any, i: str) -> Any:
        return sum(m.share_of_output[i, r] * m.output[i, r] for r in m.regions)

    @total(doc="The nation's imports of the good", grows_with="economy", acts_on="imports", weight="imports")
    def industry_imports(m: Any, i: str) -> Any:
        return sum(m.share_of_imports[i, r] * m.imports[i, r] for r in m.regions)


def _accounts(m: pyo.Block) -> None:
    m.supplier_share = parameter(m.goods, m.destinations, m.regions, doc="Share of a region's purchases from others")

    @m.Expression(m.goods, m.regions, doc="What is supplied to the region's market, less its demand")
    def excess_supply(m: Any, g: str, r: str) -> Any:
        claimed = sum(m.supplier_share[g, s, r] * m.outside_share[g, s] for s in m.destinations)
        domestic = m.local_purchases[g, r] + claimed * m.outside_purchases[g, r] - m.demand[g, r]
        imported = m.imports[g, r] - m.demand[g, r]
        return m.base_domestic_use[g, r] * domestic + (m.base_imports[g, r] + m.base_duty[g, r]) * imported

    @expression(
        m, doc="Sales that no buyer's demand accounts for, since market shares need not add up to 1",
        report="Unmatched sales", measured_in="gdp", is_balance=True,
    )
    def unmatched_sales(m: Any) -> Any:
        return _everywhere(m, lambda g, r: m.excess_supply[g, r])

    @expression(
        m, doc="Value added = final spending + unmatched sales: the first over the second, less one",
        must_be_zero="Some output has no buyer, or some purchase no seller",
    )
    def spending_gap(m: Any) -> Any:
        stocks = _everywhere(m, lambda g, r: m.base_inventories[g, r] * m.output[g, r])
        spending = m.real_consumption + m.real_investment + stocks + m.export_volume - m.import_volume
        return m.real_gdp / (spending + m.unmatched_sales) - 1
# fmt: on


def calibrate(base: Benchmark, assumed: Assumptions) -> Values:
    flows = {
        "output": base.output,
        "inputs": base["intermediate_use"].sum((0, 1)),
        "household": base["household_use"].sum(0),
        "government": base["government_use"].sum(0),
        "investment": base["investment"].sum(0),
        "inventories": base["inventories"],
        "exports": base["exports"],
        "imports": base.imports,
        "duty": base["import_duty"],
        "domestic_use": base.use[0],
    }
    _, between = local_and_outside(base["trade"], assumed.interstate)
    return {f"base_{name}": flow / base.gdp for name, flow in flows.items()} | {
        "share_of_jobs": weights(base["jobs"].sum(0), 1),
        "share_of_output": weights(base.output, 1),
        "share_of_imports": weights(base.imports, 1),
        "supplier_share": ratio(between, between.sum(1, keepdims=True)),
    }


def _is_moved(result: xr.DataArray) -> bool:
    baseline, policy = result.values
    return not np.allclose(baseline, policy, rtol=1e-8, atol=1e-12)


def _shocked_large_region(dataset: xr.Dataset, assumed: Assumptions) -> str | None:
    """A region that is most of the nation and whose states are unknown, if the shock moves its costs or its size."""
    gdp = dataset.regional_gdp.values[0, 0]
    if len(gdp) == 1 or gdp.max() <= LARGE_REGION * gdp.sum() or assumed.interstate[:, gdp.argmax()].any():
        return None
    costs = (dataset.unit_cost.fillna(0) * dataset.output.isel(case=0)).sum("industry")
    effects = [np.abs(ratio(each.values[1], each.values[0], 1.0) - 1).max(0) for each in (costs, dataset.regional_gdp)]
    effect = np.maximum(*effects)
    return str(dataset.region.values[gdp.argmax()]) if effect[gdp.argmax()] > FELT_THERE * effect.max() else None


def warnings(dataset: xr.Dataset, assumed: Assumptions) -> list[str]:
    found = []
    if _is_moved(dataset.output):
        found.append(
            'With model = "edfs" no budget, interest rate or exchange rate limits the nation, so national totals are '
            "sums of regional multiplier effects, and no forecast for the nation. Quote the regions."
        )
        if large := _shocked_large_region(dataset, assumed):
            found.append(
                f"The shock reaches {name_in_sentence(dataset, 'region', large)}, "
                "which is most of the nation, and the database does not say which states "
                'it holds. With model = "edfs" it then counts as one local market, and a small change in its '
                "share of its own market is a large one in what it buys from the other regions, so their results can "
                "be several times too large or have the wrong sign. Before you quote them, divide that region, or "
                "give the database its state_share and industry_share."
            )
    if shocked := [name for name in FOREIGN_PRICES if name in dataset and _is_moved(dataset[name])]:
        found.append(
            f"The published EDFS model has no {' or '.join(shocked)}. The step from there to exports, import shares "
            "and costs is ours. It holds domestic producers' prices at their costs, and returns no tariff revenue."
        )
    if (rate := dataset.unemployment_rate).min() < 0:
        where = name_in_sentence(dataset, "region", rate.min(("case", "year")).idxmin().item())
        found.append(
            f"The unemployment rate turns negative in {where}: nothing in this model stops jobs from outgrowing the "
            "labor force. Do not quote the results there."
        )
    return found
