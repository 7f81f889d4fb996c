"""The shipped county estimates. Shares are of the county's state; `workplace` and `home` are positions in `county`."""

from functools import cache

import xarray as xr

from usage_term.files.netcdf import read_netcdf
from usage_term.resources import DATA

FORMAT_VERSION = 1
PATH = DATA / "counties2013.nc"


@cache
def load_counties() -> xr.Dataset:
    return read_netcdf(PATH, FORMAT_VERSION)
