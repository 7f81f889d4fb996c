"""netCDF files that show when they are damaged.

HDF5 checks only parts of a file, and can crash on damage elsewhere. So we end each file with a checksum of all
that precedes it. Other readers ignore those bytes, and a program that changes the file drops them.
"""

import shutil
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import xarray as xr

from usage_term.errors import InputError
from usage_term.files.atomic import atomic_file
from usage_term.files.seal import MARK, crc
from usage_term.files.text import require_file
from usage_term.limits import MAX_FILE_BYTES

_SEAL = struct.Struct("<16sI")
_COMPRESS_BELOW_BYTES = 32 * 10**6  # Compressing large results would take longer than solving for them.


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
    dataset = dataset.drop_encoding()
    compress = {"zlib": True, "complevel": 1} if dataset.nbytes < _COMPRESS_BELOW_BYTES else {}
    encoding = {
        name: compress for name, array in dataset.data_vars.items() if array.dtype.kind in "fiu" and array.size > 500
    }
    with atomic_file(path) as temporary:
        temporary.touch()  # netCDF reports every failure to create a file as "permission denied".
        try:
            dataset.to_netcdf(temporary, engine="netcdf4", encoding=encoding)
        except (RuntimeError, PermissionError) as error:
            free = shutil.disk_usage(temporary.parent).free
            raise OSError(f"is the disk full, or a quota reached? {free / 1e6:,.0f} MB are free ({error})") from None
        seal = _SEAL.pack(MARK, crc(temporary, 0, temporary.stat().st_size))
        with temporary.open("ab") as file:
            file.write(seal)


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
    with path.open("rb") as file:
        start = file.read(4)
    if seal_holds(path) is False:
        raise InputError(f"{path} is damaged: it does not match its checksum. Copy it or make it again.")
    # The netCDF library reads the missing end of a classic file as zeros, where SciPy refuses it.
    engine = "scipy" if start in (b"CDF\x01", b"CDF\x02") else "netcdf4"
    options = {"mmap": False} if engine == "scipy" else {}
    try:
        with (
            warnings.catch_warnings(action="ignore", category=xr.SerializationWarning),
            xr.open_dataset(
                path.resolve(), engine=engine, decode_times=False, decode_timedelta=False, backend_kwargs=options
            ) as dataset,
        ):
            yield dataset
    except InputError:
        raise
    except Exception as error:  # Damage surfaces as almost any exception.
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path} is not a netCDF file, or is cut short or damaged ({cause}).") from None


def require_version(found: object, supported: int, place: str) -> None:
    version = str(found).strip().removesuffix(".0")
    if not version.isdecimal() or len(version) > 9 or int(version) < 1:
        raise InputError(f'{place}: format_version is "{found}"; it must be a whole number, such as {supported}.')
    if int(version) > supported:
        raise InputError(
            f"{place} has format version {version}, which is newer than this usage-term reads ({supported}). "
            "Upgrade usage-term."
        )
