"""A region that is a group of states trades as its states do.

The article's market shares are those of one state, or of part of one. A group's trade with itself also holds what its
states sell to each other. Counted as local supply, that would leave "Rest of the US" buying only a few percent from
outside, and a loss of 1% of its own market would raise its orders from the other regions by tens of percent.
"""

from functools import cache

import numpy as np
import xarray as xr

from usage_term.arrays import Array, ratio
from usage_term.database.grouping.lookup import WHOLE
from usage_term.database.master import trade_by_state
from usage_term.database.shipped import DATABASES, load_master


def interstate_share(database: xr.Dataset) -> Array:
    """By good and region: the part of the region's sales to itself that crosses a state line.

    It is 0 unless the region is known to hold two whole states or more. The states' trade is the shipped database's.
    """
    share = np.zeros(database.trade.shape[:2])
    if "state_share" not in database or "industry_share" not in database:
        return share
    name = database.attrs.get("name")
    for region in np.flatnonzero((database.state_share >= WHOLE).sum("state").values > 1):
        trade = _trade_of_states(name if name in DATABASES else DATABASES[0])
        held = database.state_share.isel(region=region).reindex(state=trade.origin.values, fill_value=0.0).values
        members = database.industry_share.reindex(bea_industry=trade.code.values, fill_value=0.0).values
        inside = trade.values * np.outer(held, held)
        crossing = inside * (1 - np.eye(len(held)))
        share[:, region] = ratio(crossing.sum((1, 2)) @ members, inside.sum((1, 2)) @ members)
    return share


def local_and_outside(trade: Array, interstate: Array) -> tuple[Array, Array]:
    """Local supply by good and region, and all other trade by good, origin and destination."""
    local = np.einsum("grr->gr", trade) * (1 - interstate)
    return local, trade - local[:, :, None] * np.eye(trade.shape[1])


@cache
def _trade_of_states(name: str) -> xr.DataArray:
    master = load_master(name)
    labels = {"code": master.industry.values, "origin": master.state.values}
    return xr.DataArray(trade_by_state(master), labels, ("code", "origin", "destination"))
