"""UMRIO's test of whether a region is a closed labor market."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

CLOSED_ABOVE = 0.9


def labor_market_closure(counties: xr.Dataset, region_of: NDArray[np.int_], labels: Sequence[str]) -> pd.DataFrame:
    """By region, the share of earnings made there that goes to residents, and of residents' that is made there."""
    work, home = region_of[counties.workplace.values], region_of[counties.home.values]
    earnings = counties.earnings.values.astype(float)
    local = np.bincount(work, earnings * (work == home), len(labels))
    return pd.DataFrame(
        {
            "paid_to_residents": local / np.bincount(work, earnings, len(labels)),
            "earned_at_home": local / np.bincount(home, earnings, len(labels)),
        },
        index=list(labels),
    )


def open_market_warnings(closure: pd.DataFrame) -> list[str]:
    failing = [
        f"{region} ({paid:.1%}, {earned:.1%})"
        for region, paid, earned in closure.itertuples()
        if min(paid, earned) <= CLOSED_ABOVE
    ]
    warning = (
        f"Not a closed labor market: {'; '.join(failing)}. The figures are the estimated shares of the region's "
        f"earnings that go to residents, and of residents' earnings that are made there; both should exceed "
        f"{CLOSED_ABOVE:.0%}. The model has people live where they work, so consider joining it to a neighbor."
    )
    return [warning] if failing else []
