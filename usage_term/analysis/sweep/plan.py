"""Every case checked against its database before any is solved."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import psutil
import xarray as xr

from labor_module.offers import STATUSES
from usage_term.analysis.sweep.design import Design, at
from usage_term.analysis.sweep.fingerprints import fingerprints
from usage_term.analysis.sweep.outcomes import STANDARD_NAMES
from usage_term.api import solvers_for
from usage_term.database.schema import checksum
from usage_term.errors import InputError
from usage_term.limits import MAX_FILE_BYTES
from usage_term.results.catalogue import CATALOGUE
from usage_term.results.dataset import CASES
from usage_term.results.deviations import total
from usage_term.simulation.experiment import Experiment, open_database, prepare
from usage_term.simulation.methods import memory_needed
from usage_term.simulation.scenario import Scenario

KEEP_PREPARED_BYTES = 400 * 10**6  # Beyond this, a case is prepared again when its turn comes.
COPIES_IN_MEMORY = 2.5  # Of sweep.nc, while its statistics are taken.
Labels = dict[str, list[str] | list[int]]


@dataclass(frozen=True)
class Job:
    name: str
    fingerprint: str
    baseline: str  # Jobs with the same one may share a baseline.
    solvers: list[str]
    # The pickled Experiment. It holds all that was read from files, so a worker needs none of them.
    packed: Callable[[], bytes]


@dataclass(frozen=True)
class Plan:
    jobs: list[Job]
    labels: Labels  # Those of all cases together.
    worker_bytes: float


def make_plan(design: Design, solver: str, progress: Callable[[int, int], None]) -> Plan:
    scenarios = {scenario.database.model_dump_json(): scenario for scenario in design.scenarios.values()}

    @lru_cache(maxsize=8)
    def opened(section: str) -> tuple[xr.Dataset, str]:
        database = open_database(scenarios[section])
        return database, checksum(database)

    def pack(scenario: Scenario) -> bytes:
        return pickle.dumps(prepare(scenario, opened(scenario.database.model_dump_json())[0]))

    jobs, layouts, kept, worker_bytes = [], [], 0, 0.0
    for name, scenario in design.scenarios.items():
        with at(partial(design.place, name)):
            database, database_checksum = opened(scenario.database.model_dump_json())
            experiment = prepare(scenario, database)
            solvers = solvers_for(experiment, solver, many_runs=True)
        if (layout := _labels(experiment)) not in layouts:
            layouts.append(layout)
            _require_comparable(design, layouts)
            size = (len(layout["industry"]), len(layout["region"]), len(layout["occupation"]))
            worker_bytes = max(worker_bytes, memory_needed(size, len(experiment.years), solvers[0]))
        packed = partial(pack, scenario)
        if kept < KEEP_PREPARED_BYTES:
            content = pickle.dumps(experiment)
            packed, kept = partial(bytes, content), kept + len(content)
        baseline, fingerprint = fingerprints(experiment, database_checksum, solvers)
        jobs.append(Job(name, fingerprint, baseline, solvers, packed))
        progress(len(jobs), len(design.scenarios))
    return Plan(jobs, _union(layouts), worker_bytes)


def _labels(experiment: Experiment) -> Labels:
    own = {dim: experiment.database[dim].values.tolist() for dim in ("occupation", "industry", "region")}
    return {"case": list(CASES), "year": list(experiment.years), "status": list(STATUSES), **own}


def _union(layouts: list[Labels]) -> Labels:
    return {dim: list(dict.fromkeys(label for each in layouts for label in each[dim])) for dim in layouts[0]}  # type: ignore[misc]


def _outline(labels: Labels) -> xr.Dataset:
    """Results of the right shape that take no memory."""
    variables = {}
    for name, entry in CATALOGUE.items():
        dims = ("case", "year", *entry.dims)
        variables[name] = (dims, np.broadcast_to(1.0, [len(labels[dim]) for dim in dims]))
    return xr.Dataset(variables, coords=labels)


def _require_comparable(design: Design, layouts: list[Labels]) -> None:
    """Checks the newest layout: it must fit beside the others, and have every outcome."""
    first, newest = layouts[0]["year"][0], layouts[-1]["year"][0]
    if first != newest:
        raise InputError(f"{design.source}: the cases have base years {first} and {newest}. Use one sweep for each.")
    size, free = len(design.scenarios) * _outline(_union(layouts)).nbytes, psutil.virtual_memory().available
    if size > MAX_FILE_BYTES or COPIES_IN_MEMORY * size > free:
        raise InputError(
            f"{design.source}: sweep.nc would hold {size / 1e9:,.1f} GB for {len(design.scenarios):,} cases and need "
            f"{COPIES_IN_MEMORY * size / 1e9:,.1f} GB of memory. {free / 1e9:.1f} GB is free, and the limit for a "
            f"file is {MAX_FILE_BYTES / 1e9:g} GB. Use fewer cases, fewer years or a coarser aggregation."
        )
    for number, outcome in enumerate(design.sweep.outcome, 1):
        with at(f"{design.source}, outcome {number}"):
            if outcome.name in STANDARD_NAMES:
                raise InputError(f'every sweep has an outcome called "{outcome.name}". Choose another name.')
            total(_outline(layouts[-1]), outcome.variable, **outcome.selection)
