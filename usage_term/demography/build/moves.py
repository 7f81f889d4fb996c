"""Moves between counties, by state of origin and of destination."""

import numpy as np
import xarray as xr

from usage_term.database.build.sources import Sources
from usage_term.demography.build.tables import interstate_moves, states

# A survey sees nobody on some small routes. So this part of all moves is spread by the states' totals alone.
_UNSEEN = 0.02


def estimate_movers(sources: Sources, years: range) -> xr.DataArray:
    """Both directions of a route are averaged, since the labor module's base year has no net migration."""
    flows = np.mean([moves / people for moves, people in (interstate_moves(sources, year) for year in years)], axis=0)
    flows = (flows + flows.T) / 2
    by_size = np.outer(flows.sum(1), flows.sum(0)) * (1 - np.eye(len(flows)))
    flows = (1 - _UNSEEN) * flows + _UNSEEN * by_size * flows.sum() / by_size.sum()

    returns = sources.read("labor/migration/irs_stateoutflow1718")
    people, route = returns.numbers("n2"), returns["y2_state_name"]
    within, leaving = (
        people[route.str.endswith(f"Total Migration-{kind}")].groupby(returns["y1_statefips"]).sum()
        for kind in ("Same State", "US")
    )
    returns.require(states("fips"), leaving.index, "state")
    # The District of Columbia is one county, and has no such row.
    flows += np.diag(flows.sum(1) * (within / leaving).reindex(states("fips")).fillna(0).to_numpy())
    return xr.DataArray(
        flows,
        {"state": states(), "to_state": states()},
        attrs={"long_name": "Yearly movers between counties, per head of the nation"},
    )
