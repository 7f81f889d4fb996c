"""Real GDP by a chained Fisher index, as BEA measures it. It is only reported, and enters no equation."""

from collections.abc import Iterator

import numpy as np
import pyomo.core as pyo

from cge_declarations import report
from usage_term.arrays import Array, ratio
from usage_term.modeling.reporting import Year, once


def build(m: pyo.Block) -> None:
    report(m, "chained_gdp", level=_national_growth, chained=True, doc="Real GDP, chained", measured_in="gdp")
    report(
        m, "chained_regional_gdp", m.regions, level=_regional_growth, chained=True, measured_in="gdp",
        doc="Real regional GDP, chained. Regions do not add up exactly",
    )  # fmt: skip
    report(
        m, "nominal_regional_gdp", m.regions, level="regional_income", doc="Nominal regional GDP", nominal=True,
        measured_in="gdp",
    )  # fmt: skip


def _parts(year: Year) -> Iterator[tuple[Array, Array]]:
    """The prices and base-year volumes of the parts of regional GDP, with regions on the last axis.

    Over all regions, output less purchases from the regions leaves exports and inventories.
    """
    imports = year["base_imports"] * year["imports"]
    yield year["shop_price"], year["base_household"] * year["budget_share"] * year["household_use"]
    yield year["government_price"], year["base_government"] * year["government_share"] * year["government_use"]
    yield year["capital_price"], year["base_investment"] * year["investment"]
    yield year["price"], year["base_output"] * year["output"]
    world_price = (year["exchange_rate"] * year["import_price"])[:, None]
    yield np.where(imports > 0, ratio(year["import_value"], imports), world_price), -imports
    yield year["price"][:, :, None], -year["base_purchases"] * year["shipments"]


def _by_region(values: Array) -> Array:
    return np.asarray(values.reshape(-1, values.shape[-1]).sum(0))


def _valued(year: Year) -> Array:
    """Each region's GDP, by whose prices and then by whose volumes: last year's, and this year's."""
    years = (year.previous or year, year)
    value, unlisted = np.zeros((2, 2, 1)), np.array([each["regional_gdp"] for each in years])
    for part in zip(*map(_parts, years), strict=True):
        value = value + [[_by_region(price * volume) for _, volume in part] for price, _ in part]
        unlisted = unlisted - [_by_region(volume) for _, volume in part]
    # Anything that another module adds to real GDP is valued at the region's deflator.
    deflators = np.array([each["regional_income"] / each["regional_gdp"] for each in years])
    return np.asarray(value + deflators[:, None] * unlisted)


def _fisher(year: Year, weights: Array) -> Array:
    """Growth since last year: the geometric mean of that at last year's prices and that at this year's."""
    laspeyres, paasche = ((weights @ now) / (weights @ last) for last, now in once(_valued, year))
    with np.errstate(invalid="ignore"):  # After a huge shock GDP can be negative at the other year's prices.
        return np.asarray(np.sqrt(laspeyres * paasche))


def _national_growth(year: Year) -> Array:
    return _fisher(year, year["gdp_weight"])


def _regional_growth(year: Year) -> Array:
    return _fisher(year, np.eye(len(year["gdp_weight"])))
