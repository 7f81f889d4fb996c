"""All cases as one Dataset: a run's variables, with a leading `run` dimension."""

import re
import unicodedata
import zlib
from collections.abc import Container, Hashable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from usage_term.analysis.sweep.design import Design, as_text
from usage_term.analysis.sweep.plan import Plan
from usage_term.analysis.sweep.store import Store

LONGEST_NAME_BYTES = 255
_SHARED = ("format_version", "package_version", "library_versions", "database", "aggregation", "vintages", "solver")


def coordinate_name(label: str, taken: Container[Hashable] = ()) -> str:
    """netCDF lists coordinates with spaces between them, takes a slash for a group, and limits a name's length."""
    name = re.sub(r"[\s/\x00-\x1f\x7f]", "_", unicodedata.normalize("NFC", label))
    if len(name.encode()) <= LONGEST_NAME_BYTES and name not in taken:
        return name
    return f"{name.encode()[:200].decode(errors='ignore')}~{zlib.crc32(label.encode()):08x}"


def assemble(design: Design, plan: Plan, store: Store, failures: Mapping[str, str]) -> xr.Dataset:
    """`failures` has reasons by fingerprint. A failed run is NaN, and so is a year or label that a run lacks."""
    arrays: dict[str, tuple[tuple[str, ...], np.ndarray, dict[str, Any]]] = {}
    records: list[dict[str, Any]] = []
    labels: dict[str, list[Any]] = {}
    for job in plan.jobs:  # The outlines are read again below, since thousands of them would fill the memory.
        if job.fingerprint not in failures:
            for dim, own in store.outline(job.fingerprint)["labels"].items():
                labels[dim] = list(dict.fromkeys([*labels.get(dim, ()), *own]))
    for run, job in enumerate(plan.jobs):
        if job.fingerprint in failures:
            records.append({"scenario": design.scenarios[job.name].model_dump_json(exclude_none=True)})
            continue
        outline = store.outline(job.fingerprint)
        values = store.values(job.fingerprint, outline)
        records.append(outline["attrs"])
        where = {dim: [labels[dim].index(label) for label in own] for dim, own in outline["labels"].items()}
        for name, (dims, attributes) in outline["variables"].items():
            if name not in arrays:
                shape = [len(plan.jobs), *(len(labels[dim]) for dim in dims)]
                arrays[name] = (("run", *dims), np.full(shape, np.nan), attributes)
            if arrays[name][0][1:] != tuple(dims):  # Two models divide it differently, so only the first one's is kept.
                continue
            same = all(outline["labels"][dim] == labels[dim] for dim in dims)
            arrays[name][1][run][... if same else np.ix_(*(where[dim] for dim in dims))] = values[name]

    count = len(plan.jobs)
    about_runs = {
        "weight": (np.full(count, 1 / count), "Weight in the design, whether the run was solved or not"),
        "solved": (np.array([job.fingerprint not in failures for job in plan.jobs]), "Whether the run was solved"),
        "failure": ([failures.get(job.fingerprint, "") for job in plan.jobs], "Why the run was not solved"),
        "warnings": ([record.get("warnings", "") for record in records], "The run's warnings, one to a line"),
        "scenario": ([record["scenario"] for record in records], "The run's resolved scenario, as JSON"),
        "database_checksum": ([record.get("database_checksum", "") for record in records], "The run's database"),
    }
    dataset = xr.Dataset(arrays, coords={"run": [job.name for job in plan.jobs], **labels})
    for name, (column, long_name) in about_runs.items():
        # As objects, texts take only their own length.
        dataset[name] = (
            "run",
            np.array(column, object if isinstance(column, list) else None),
            {"long_name": long_name},
        )
    for label, column in design.parameters.items():
        name = coordinate_name(label, dataset.variables)
        dataset.coords[name] = ("run", _coordinate(column), {"long_name": label, "varied": 1})
    solved = [record for record in records if "solver" in record]
    shared = {name: list(dict.fromkeys(record[name] for record in solved)) for name in _SHARED}
    dataset.attrs = {
        **{name: found[0] if len(found) == 1 else "; ".join(map(str, found)) for name, found in shared.items()},
        "title": design.sweep.title or design.source,
        "method": design.sweep.method,
        "sweep": design.sweep.model_dump_json(exclude_none=True),
    }
    if notes := dict.fromkeys(note for record in solved for note in record.get("notes", "").splitlines()):
        dataset.attrs["notes"] = "\n".join(notes)
    return dataset


def _coordinate(values: list[Any]) -> np.ndarray:
    if all(value is None or type(value) in (int, float) for value in values):
        return np.array(values, dtype=float)
    return np.array([as_text(value) for value in values], dtype=object)


def varied(dataset: xr.Dataset) -> dict[str, np.ndarray]:
    """Each varied parameter's value in each run."""
    return {array.long_name: array.values for array in dataset.coords.values() if "varied" in array.attrs}
