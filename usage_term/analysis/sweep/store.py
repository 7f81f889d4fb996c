"""Finished cases on disk, each under its fingerprint, until sweep.nc holds them.

They are NumPy archives, since writing netCDF would take a good part of the time that solving takes.
"""

import io
import json
import math
import shutil
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from usage_term.files.atomic import atomic_file
from usage_term.files.output import RECORDS

FORMAT_VERSION = 1


def encode(dataset: xr.Dataset) -> bytes:
    arrays = {str(name): dataset.variables[name] for name in dataset.data_vars}
    outline = {
        "attrs": dataset.attrs,
        "labels": {str(dim): dataset[dim].values.tolist() for dim in dataset.dims},
        "variables": {name: (array.dims, array.attrs) for name, array in arrays.items()},
    }
    file = io.BytesIO()
    values = np.concatenate([array.values.ravel() for array in arrays.values()])
    np.savez(file, outline=json.dumps(outline), values=values)
    return file.getvalue()


class Store:
    def __init__(self, out: Path) -> None:
        self.folder = out / RECORDS / f"cases-{FORMAT_VERSION}"

    def _path(self, fingerprint: str) -> Path:
        return self.folder / f"{fingerprint}.npz"

    def saved(self) -> set[str]:
        """The fingerprints of the cases that are here and undamaged."""
        return {path.stem for path in self.folder.glob("*.npz") if _is_whole(path)}

    def save(self, fingerprint: str, content: bytes) -> None:
        with atomic_file(self._path(fingerprint)) as temporary:
            temporary.write_bytes(content)

    def outline(self, fingerprint: str) -> dict[str, Any]:
        """The attributes, labels and variables that `encode` recorded."""
        with np.load(self._path(fingerprint)) as archive:
            return dict(json.loads(archive["outline"].item()))

    def values(self, fingerprint: str, outline: Mapping[str, Any]) -> dict[str, np.ndarray]:
        with np.load(self._path(fingerprint)) as archive:
            values = archive["values"]
        shapes = {
            name: [len(outline["labels"][dim]) for dim in dims] for name, (dims, _) in outline["variables"].items()
        }
        parts = np.split(values, np.cumsum([math.prod(shape) for shape in shapes.values()])[:-1])
        return {name: part.reshape(shape) for (name, shape), part in zip(shapes.items(), parts, strict=True)}

    def clear(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def _is_whole(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.testzip() is None and sorted(archive.namelist()) == ["outline.npy", "values.npy"]
    except Exception:  # Damage surfaces as almost any exception.
        return False
