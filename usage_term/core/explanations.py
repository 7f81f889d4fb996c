"""The parts of an industry's output, by buyer, and of a change in its price, by cost. `Results.explain` adds them up.

Each part is worked out from its own formula, and none as a remainder. So what another module adds to demand or to
costs, without declaring it `part_of` output or price, is left over and is shown as that.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from cge_declarations import report
from usage_term.arrays import Array, ratio
from usage_term.core.trade import FINAL_USERS, weighted_demand
from usage_term.modeling.reporting import Year, once
from usage_term.solver.outline import set_aside

Formula = Callable[[Year], Array]
_SLICE = 50_000  # Cells. Arrays over goods, industries and regions are too large for the processor's cache.


def build(m: pyo.Block) -> None:
    _buyers(m)
    _costs(m)


def report_sales(m: pyo.Block, buyer: str, doc: str, sales: Formula) -> None:
    """`sales` is over the region's base-year sales of the good, as `m.sales` is."""
    report(
        m, f"sales_to_{buyer}", m.goods, m.regions, doc=doc, measured_in="output", part_of="output", internal=True,
        level=lambda year: sales(year) * (1 - ratio(year.base["inventories"], year.base.output)), omit_if_all=0.0,
    )  # fmt: skip


def _shipped(year: Year) -> Array:
    return year["shipment_share"] * year["shipments_to_users"]


def _buyers(m: pyo.Block) -> None:
    def domestic_use(user: str, m: Any, g: str, r: str) -> Any:
        return weighted_demand(m, user, "domestic", g, r) / m.domestic_price[g, r] ** m.armington_elasticity[g]

    for user in ("industry", *FINAL_USERS):
        doc = f"The part of domestic_purchases that is {user} use"
        use = pyo.Expression(m.goods, m.regions, rule=lambda m, g, r, *, u=user: domestic_use(u, m, g, r), doc=doc)
        m.add_component(f"domestic_{user}_use", use)
    set_aside(m.shipments, "shipments_to_users", "Shipments, before any extension adds to them")

    def at_home(buyer: str, doc: str, use: Formula) -> None:
        """A region's users share one mix of origins, so each takes its part of every shipment that arrives."""

        def sales(year: Year) -> Array:
            part = use(year) / year["domestic_demand"]
            return np.asarray(once(_shipped, year) @ part[:, :, None])[:, :, 0]

        report_sales(m, buyer, doc, sales)

    def public_use(level: str, year: Year) -> Array:
        bought = year[f"{level}_orders"] * year[f"{level}_purchases_kept"]
        return year["domestic_government_use"] * ratio(bought, year["government_orders"])

    at_home("industries", "Industries, as inputs", lambda year: year["domestic_industry_use"])
    at_home("households", "Households", lambda year: year["domestic_household_use"])
    if m.component("shop_margins") is not None:
        doc = "Households, as margins on other goods"
        at_home("shoppers", doc, lambda year: year["is_carrier"].T @ year["shop_margins"])
    at_home("investors", "Investors", lambda year: year["domestic_investor_use"])
    if m.component("federal_orders") is None:
        at_home("government", "Government", lambda year: year["domestic_government_use"])
    else:
        at_home("federal", "Federal government", partial(public_use, "federal"))
        at_home("state_local", "State and local governments", partial(public_use, "state_local"))
    report_sales(m, "foreigners", "Exports", lambda year: year["export_share"] * year["exports"])
    report(
        m, "sales_to_inventories", m.goods, m.regions, doc="Inventories", level="output", measured_in="inventories",
        part_of="output", internal=True, omit_if_all=0.0,
    )  # fmt: skip


def _costs(m: pyo.Block) -> None:
    def cost(name: str, doc: str, log_change: Callable[["_Costs"], Array]) -> None:
        def level(year: Year) -> Array:
            if year.values is year.baseline_values:
                return np.zeros(())
            costs = once(_Costs, year)
            return costs.moved("price").mean() * log_change(costs)

        report(
            m, f"price_from_{name}", m.industries, m.regions, doc=doc, level=level, unit="index", nominal=True,
            weight="output", is_balance=True, part_of="price", internal=True, omit_if_all=0.0,
        )  # fmt: skip

    cost("domestic_inputs", "Domestic inputs", lambda costs: costs.inputs[0])
    cost("imported_inputs", "Imported inputs, with their tariffs", lambda costs: costs.inputs[1])
    cost("labor", "Wages", lambda costs: costs.labor_weight * costs.moved("labor_price").log_change)
    cost("capital", "Return on capital", lambda costs: costs.capital_weight * costs.moved("rental").log_change)
    if m.component("resources") is not None:
        cost("rent", "Rent of land and reserves", _Costs.rents)
    cost("tax", "Taxes on production", lambda costs: -costs.moved(lambda year: 1 - year["production_tax"]).log_change)
    cost("productivity", "Productivity", _Costs.productivity)


class _Move:
    """A positive number in the baseline and in the policy run."""

    def __init__(self, baseline: Array, policy: Array) -> None:
        self.baseline, self.log_change = baseline, np.log(policy / baseline)

    def mean(self, power: Array | float = 1.0) -> Array:
        """The logarithmic mean, (b - a) / log(b / a), of its two values raised to this power."""
        change = power * self.log_change
        return np.asarray(self.baseline**power * ratio(np.expm1(change), change, otherwise=1.0))


class _Costs:
    """Each cost's part of the log change in price: the log change in its own price, times its share of costs.

    The shares are logarithmic means of the two cases' (Sato-Vartia), with which the parts of a CES add up exactly.
    """

    def __init__(self, year: Year) -> None:
        self.year = replace(year)  # A copy, since `year` keeps this object, and a circle of references is freed late.
        self.factor_power = 1 - year["factor_elasticity"][:, None]
        cases, has_none = (year.baseline, year), ~year["input_share"].any(0)
        prices = [np.einsum("gir,gir->ir", case["input_share"], case["input_price"]) + has_none for case in cases]
        inputs = [price / case["input_productivity"] for price, case in zip(prices, cases, strict=True)]
        factors = [case["factor_share"] * case["factor_price"] for case in cases]
        self._unit_cost = _Move(*(~has_none * cost + rest for cost, rest in zip(inputs, factors, strict=True))).mean()
        self._input_price = _Move(*prices).mean()
        self._input_weight = ~has_none * _Move(*inputs).mean() / self._unit_cost

    def moved(self, what: str | Formula) -> _Move:
        cases = (self.year.baseline, self.year)
        return _Move(*(case[what] if isinstance(what, str) else what(case) for case in cases))

    @cached_property
    def inputs(self) -> Array:
        """The parts of domestic and of imported inputs."""
        year, power = self.year, 1 - self.year["armington_elasticity"][:, None]
        domestic, imported = (
            source.mean(power) * source.log_change for source in map(self.moved, ("domestic_price", "landed_price"))
        )
        parts, width = np.zeros((2, *self._unit_cost.shape)), max(1, _SLICE // self._unit_cost.size)
        for goods in (slice(start, start + width) for start in range(0, len(power), width)):
            mix = _Move(year.baseline["input_price"][goods], year["input_price"][goods])
            spent = year["input_share"][goods] * mix.mean() / mix.mean(power[goods, None])
            abroad = spent * year["industry_import_share"][goods]
            parts[0] += np.einsum("gir,gr->ir", spent - abroad, domestic[goods])
            parts[1] += np.einsum("gir,gr->ir", abroad, imported[goods])
        return np.asarray(self._input_weight / self._input_price * parts)

    def _factor_weight(self, share: Array, price: str | Formula) -> Array:
        bundle = self.moved("factor_price")
        of_costs = self.year["factor_share"] * bundle.mean() / self._unit_cost
        return of_costs * share * self.moved(price).mean(self.factor_power) / bundle.mean(self.factor_power)

    @cached_property
    def labor_weight(self) -> Array:
        share = 1 - self.year["capital_share"]
        return self._factor_weight(share, lambda year: year["labor_price"] / year["labor_efficiency"])

    @cached_property
    def capital_weight(self) -> Array:
        share = self.year["capital_share"] * self.year.values.get("made_capital_share", 1.0)
        return self._factor_weight(share, lambda year: year["rental"] / year["capital_efficiency"])

    def rents(self) -> Array:
        weights = self._factor_weight(self.year["capital_share"] * self.year["rent_share"], "rent")
        return np.asarray((weights * self.moved("rent").log_change).sum(0))

    def productivity(self) -> Array:
        weights = {
            "productivity": np.ones(()),
            "input_productivity": self._input_weight,
            "labor_efficiency": self.labor_weight,
            "capital_efficiency": self.capital_weight,
        }
        return -np.asarray(sum(weight * self.moved(name).log_change for name, weight in weights.items()))
