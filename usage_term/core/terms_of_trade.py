"""How much the nation gains from changes in the prices of its exports and imports. It adds results, and no equation."""

from functools import partial

import numpy as np
import pyomo.core as pyo
import xarray as xr

from cge_declarations import report
from usage_term.arrays import Array, ratio
from usage_term.database.grouping.naming import names_in_sentence
from usage_term.errors import short_list
from usage_term.modeling.reporting import Year

# Exports of over twice the baseline's, at under nine tenths of its price, get a warning.
_SURGE, _CHEAP = 2.0, 0.9


def build(m: pyo.Block) -> None:
    in_millions = partial(report, m, measured_in="gdp", is_balance=True)
    in_millions("terms_of_trade_gain", level=_gain, doc="Gain from the terms of trade")
    in_millions(
        "terms_of_trade_gain_pv",
        cumulative=True,
        level=lambda year: _gain(year) / (1 + year["discount_rate"]) ** year.elapsed,
        doc="Base-year present value of the gain from the terms of trade up to this year",
    )


def warnings(results: xr.Dataset) -> list[str]:
    """A demand curve of constant elasticity finds foreign buyers for any amount, if the price falls far enough."""
    exports = results.exports.sum("region")
    price = (results.price * results.exports[0]).sum("region")
    growth, relative_price = (ratio(each.values[1], each.values[0], 1.0) for each in (exports, price))
    growth = np.where(relative_price < _CHEAP, growth, 1.0).max(0)
    surging = [at for at in np.argsort(-growth) if growth[at] > _SURGE]
    if not surging:
        return []
    labels = results.industry.values[surging].tolist()
    names = names_in_sentence(results, "industry", labels)
    goods = [f"{name} ({times:.1f} times)" for name, times in zip(names, growth[surging], strict=True)]
    return [
        f"Exports more than double because their price falls: {short_list(goods, 4)}. Export elasticities describe "
        "the long run and small changes, so this probably overstates how far foreign sales cushion these industries. "
        f"Try a lower `export` for {short_list(labels, 4)} under [elasticities]."
    ]


def _gain(year: Year) -> Array:
    """Each change in a foreign-currency price, times the mean of the two cases' volumes. Deflated as welfare is."""
    baseline = year.baseline

    def extra_cost(flow: str) -> Array:
        (price, volume), (old_price, old_volume) = (_trade(case, flow) for case in (year, baseline))
        return ((price - old_price) * (volume + old_volume) / 2 * year["gdp_weight"]).sum()

    gain = extra_cost("exports") - extra_cost("imports")
    return gain * baseline["exchange_rate"] / baseline["national_consumer_price"]


def _trade(year: Year, flow: str) -> tuple[Array, Array]:
    """Prices at the border in foreign currency, and volumes, by good and region."""
    volume = year[f"base_{flow}"] * year[flow]
    price = year["price"] if flow == "exports" else ratio(year["import_value"], volume)
    return price / year["exchange_rate"], volume
