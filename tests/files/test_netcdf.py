import netCDF4
import numpy as np
import pytest
import xarray as xr

from usage_term.errors import InputError
from usage_term.files.netcdf import read_netcdf, write_netcdf

DATASET = xr.Dataset(
    {"a": (("region", "year"), np.r_[np.nan, 1:1200].reshape(2, 600), {"units": "years"})},
    {"region": ["Québec", "=1"]},
    {"format_version": 2},
)


@pytest.fixture
def path(tmp_path):
    write_netcdf(DATASET, tmp_path / "é.nc")
    return tmp_path / "é.nc"


def test_round_trip_and_plain_xarray(path):
    xr.testing.assert_identical(read_netcdf(path, 2), DATASET)
    xr.testing.assert_identical(xr.load_dataset(path), DATASET)


def test_a_newer_version_says_so(path):
    with pytest.raises(InputError, match="version 2, which is newer"):
        read_netcdf(path, 1)


def test_a_users_edit_is_not_damage(path):
    with netCDF4.Dataset(path, "r+") as file:
        file["a"][0, 1] = 7
    assert read_netcdf(path, 2)["a"][0, 1] == 7


def test_damage_anywhere_is_refused(path):
    whole = path.read_bytes()
    for at in [*range(0, len(whole) - 20, 197), len(whole) - 10]:
        flipped = whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :]
        for damaged in (whole[:at], whole[:at].ljust(len(whole), b"\0"), flipped):
            path.write_bytes(damaged)
            with pytest.raises(InputError, match="damaged"):
                read_netcdf(path, 2)


def test_a_classic_file_that_is_cut_short(path):
    DATASET.to_netcdf(path, format="NETCDF3_64BIT")
    xr.testing.assert_equal(read_netcdf(path, 2), DATASET)
    path.write_bytes(path.read_bytes()[:-100])
    with pytest.raises(InputError, match="cut short"):
        read_netcdf(path, 2)
