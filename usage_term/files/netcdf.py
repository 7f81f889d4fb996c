"""netCDF files that show when they are damaged.

HDF5 checks only parts of a file, and can crash on damage elsewhere. So we end each file with a checksum of all
that precedes it. Other readers ignore those bytes, and a program that changes the file drops them.
"""

import shutil
import struct
import sys
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import xarray as xr

from usage_term.errors import InputError
from usage_term.files.atomic import atomic_file
from usage_term.files.ownership import keep_aside
from usage_term.files.seal import MARK, crc
from usage_term.files.text import require_file
from usage_term.limits import MAX_FILE_BYTES

_SEAL = struct.Struct("<16sI")
_COMPRESS_BELOW_BYTES = 32 * 10**6  # Compressing large results would take longer than solving for them.
# There the netCDF library cannot open a path such as C:\Users\José, so we pass it the bytes instead.
_ASCII_PATHS_ONLY = sys.platform == "win32"


def _is_reachable(path: Path) -> bool:
    return not _ASCII_PATHS_ONLY or str(path.resolve()).isascii()


def seal_holds(path: Path) -> bool | None:
    """Whether the file matches its checksum; None if it has none."""
    length = path.stat().st_size - _SEAL.size
    with path.open("rb") as file:
        superblock = file.read(48).ljust(48)
        file.seek(max(length, 0))
        mark, stored = _SEAL.unpack(file.read().ljust(_SEAL.size))
    if mark == MARK:
        return stored == crc(path, 0, length)
    # The damage may have reached the checksum itself. HDF5 records where its own bytes end, so we can still tell.
    (end,) = struct.unpack_from("<Q", superblock, 40 if superblock[8] == 0 else 28)
    return False if superblock.startswith(b"\x89HDF") and length <= end < length + _SEAL.size else None


def write_netcdf(dataset: xr.Dataset, path: Path | str) -> None:
    """A file of that name is replaced if it is as we wrote it, and otherwise kept as a copy."""
    dataset, path = dataset.drop_encoding(), Path(path)
    compress = {"zlib": True, "complevel": 1} if dataset.nbytes < _COMPRESS_BELOW_BYTES else {}
    encoding = {
        name: compress for name, array in dataset.data_vars.items() if array.dtype.kind in "fiu" and array.size > 500
    }
    with atomic_file(path) as temporary:
        temporary.touch()  # netCDF reports every failure to create a file as "permission denied".
        try:
            if _is_reachable(temporary):
                dataset.to_netcdf(temporary, engine="netcdf4", encoding=encoding)
            else:
                temporary.write_bytes(_as_bytes(dataset, encoding))
        except (RuntimeError, PermissionError) as error:
            free = shutil.disk_usage(temporary.parent).free
            raise OSError(f"is the disk full, or a quota reached? {free / 1e6:,.0f} MB are free ({error})") from None
        seal = _SEAL.pack(MARK, crc(temporary, 0, temporary.stat().st_size))
        with temporary.open("ab") as file:
            file.write(seal)
        if path.is_file() and not seal_holds(path):
            keep_aside(path, copy=True)


def _as_bytes(dataset: xr.Dataset, encoding: dict[Any, Any]) -> memoryview:
    import netCDF4

    file = netCDF4.Dataset("memory", "w", memory=0)
    dataset.dump_to_store(xr.backends.NetCDF4DataStore(file), encoding=encoding)
    return memoryview(file.close())


def read_netcdf(path: Path | str, format_version: int) -> xr.Dataset:
    """The whole file, in memory. `format_version` is the newest that the caller understands."""
    with _opened(Path(path)) as dataset:
        require_version(dataset.attrs.get("format_version", format_version), format_version, str(path))
        if dataset.nbytes > MAX_FILE_BYTES:
            raise InputError(f"{path} unpacks to more than the limit of {MAX_FILE_BYTES / 1e6:,.0f} MB.")
        return dataset.load()


def netcdf_outline(path: Path) -> xr.Dataset:
    """The attributes and dimensions alone."""
    with _opened(path) as dataset:
        return xr.Dataset(coords={dim: dataset[dim].values for dim in dataset.indexes}, attrs=dataset.attrs)


@contextmanager
def _opened(path: Path) -> Iterator[xr.Dataset]:
    require_file(path, MAX_FILE_BYTES)
    if seal_holds(path) is False:
        raise InputError(f"{path} is damaged: it does not match its checksum. Copy it or make it again.")
    try:
        with (
            warnings.catch_warnings(action="ignore", category=xr.SerializationWarning),
            closing(_store(path)) as store,
        ):
            dataset = xr.open_dataset(store, engine="store", decode_times=False, decode_timedelta=False)
            dataset.set_close(None)  # Or it would carry the closed file to a sweep's workers.
            yield dataset
    except InputError:
        raise
    except Exception as error:  # Damage surfaces as almost any exception.
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} is not a netCDF file, or is cut short or damaged ({cause}).") from None


def _store(path: Path) -> xr.backends.AbstractDataStore:
    with path.open("rb") as file:
        # The netCDF library reads the missing end of a classic file as zeros, where SciPy refuses it.
        if file.read(4) in (b"CDF\x01", b"CDF\x02"):
            return xr.backends.ScipyDataStore(str(path), mmap=False)
    if _is_reachable(path):
        return xr.backends.NetCDF4DataStore.open(str(path.resolve()))
    import netCDF4

    return xr.backends.NetCDF4DataStore(netCDF4.Dataset("memory", memory=path.read_bytes()))


def require_version(found: object, supported: int, place: str) -> None:
    version = str(found).strip().removesuffix(".0")
    if not version.isdecimal() or len(version) > 9 or int(version) < 1:
        raise InputError(f'{place}: format_version is "{found}"; it must be a whole number, such as {supported}.')
    if int(version) > supported:
        raise InputError(
            f"{place} has format version {version}, which is newer than this usage-term reads ({supported}). "
            "Upgrade usage-term."
        )
