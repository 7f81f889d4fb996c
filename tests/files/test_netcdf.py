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


def test_a_windows_path_with_accents_never_reaches_the_library(path, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError

    monkeypatch.setattr("usage_term.files.netcdf._ASCII_PATHS_ONLY", True)
    with monkeypatch.context() as patch:
        patch.setattr(xr.backends.NetCDF4DataStore, "open", refuse)
        xr.testing.assert_identical(read_netcdf(path, 2), DATASET)
        write_netcdf(DATASET + 1, path)
        xr.testing.assert_equal(read_netcdf(path, 2), DATASET + 1)
    xr.testing.assert_equal(xr.load_dataset(path), DATASET + 1)


def test_a_file_that_is_not_ours_is_kept(path):
    path.write_bytes(b"theirs")
    write_netcdf(DATASET, path)
    assert path.with_stem("é.kept-1").read_bytes() == b"theirs"
