"""Every case checked against its database before any result is kept."""

import copyreg
import io
import math
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import PosixPath, WindowsPath
from typing import Any

import xarray as xr

from usage_term.analysis.sweep.design import Design, at
from usage_term.analysis.sweep.fingerprints import fingerprints
from usage_term.analysis.sweep.outcomes import RESERVED_NAMES
from usage_term.api import solvers_for
from usage_term.database.schema import checksum
from usage_term.errors import InputError
from usage_term.limits import MAX_FILE_BYTES
from usage_term.machine import free_memory
from usage_term.results.dataset import build_dataset
from usage_term.results.deviations import compare, total
from usage_term.simulation.experiment import Experiment, open_database, prepare
from usage_term.simulation.methods import memory_needed
from usage_term.simulation.named import named_in
from usage_term.simulation.scenario import Scenario
from usage_term.simulation.scenario.rows import with_tables_read
from usage_term.simulation.years import baseline_years

KEEP_PREPARED_BYTES = 400 * 10**6  # Beyond this, a case is prepared again when its turn comes.
COPIES_IN_MEMORY = 2.5  # Of sweep.nc, while its statistics are taken.
Labels = dict[str, set[Any]]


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


def pickled(experiment: Experiment) -> bytes:
    """Paths travel as text. Linux cannot unpickle a Windows path, nor Windows a Linux one, and workers open none."""
    pickler = pickle.Pickler(content := io.BytesIO())
    as_text = dict.fromkeys((PosixPath, WindowsPath), lambda path: (str, (str(path),)))
    pickler.dispatch_table = copyreg.dispatch_table | as_text
    pickler.dump(experiment)
    return content.getvalue()


def make_plan(
    design: Design,
    solver: str,
    progress: Callable[[int, int], None],
    sized: Callable[[float], None] = lambda worker_bytes: None,
    checked: Callable[[Job], None] = lambda job: None,
) -> Plan:
    """So that workers can start in the meantime, `sized` is told the memory that one needs, and `checked` each job."""
    scenarios: dict[object, Scenario] = {}

    @lru_cache(maxsize=8)
    def opened_by(key: object) -> tuple[xr.Dataset, str]:
        database = open_database(scenarios[key])
        return database, checksum(database)

    def opened(scenario: Scenario) -> tuple[xr.Dataset, str]:
        key = scenario.database.model_dump_json(), named_in(with_tables_read(scenario))  # Names can split groups.
        scenarios.setdefault(key, scenario)
        return opened_by(key)

    def pack(scenario: Scenario) -> bytes:
        return pickled(prepare(scenario, opened(scenario)[0]))

    free = free_memory()  # Before our workers take any. They end before the results are put together.
    labels: Labels = {}
    jobs, kept, worker_bytes = {}, 0, 0.0
    shapes: dict[object, int] = {}  # With the bytes of one case
    chosen: dict[str, list[str]] = {}
    sizes: dict[str, str] = {}  # The first case of each size.
    for name, scenario in design.scenarios.items():
        sizes.setdefault(_size_key(scenario), name)
    for name in dict.fromkeys([*sizes.values(), *design.scenarios]):
        scenario = design.scenarios[name]
        with at(partial(design.place, name)):
            database, database_checksum = opened(scenario)
            experiment = prepare(scenario, database)
            # Once for each size, before our own workers take up the memory that the choice depends on.
            if (size_key := _size_key(scenario)) not in chosen:
                chosen[size_key] = solvers_for(experiment, solver, many_runs=True)
        solvers = chosen[size_key]
        members = [tuple(database[dim].values) for dim in ("industry", "region", "occupation")]
        if (shape := (*members, experiment.years, scenario.baseline.workforce)) not in shapes:
            shapes[shape] = len(pickled(experiment))
            _require_comparable(design, experiment, solvers, labels, free)
            size = (len(members[0]), len(members[1]), len(members[2]))
            worker_bytes = max(worker_bytes, memory_needed(size, len(experiment.years), solvers[0]))
        kept += shapes[shape]
        packed = partial(pickled, experiment) if kept < KEEP_PREPARED_BYTES else partial(pack, scenario)
        baseline, fingerprint = fingerprints(experiment, database_checksum, solvers)
        jobs[name] = Job(name, fingerprint, baseline, solvers, packed)
        if len(jobs) == len(sizes):
            sized(worker_bytes)
        checked(jobs[name])
        progress(len(jobs), len(design.scenarios))
    return Plan([jobs[name] for name in design.scenarios])


def _size_key(scenario: Scenario) -> str:
    return scenario.model_dump_json(include={"database": {"name", "aggregation"}, "horizon": True})


def _require_comparable(
    design: Design, experiment: Experiment, solvers: list[str], labels: Labels, free: float
) -> None:
    """A case of a new shape must have every outcome, and fit beside the others. Its labels join `labels`."""
    base_year = next(baseline_years(experiment, solvers))  # Calibration has solved it already.
    sample = build_dataset(experiment, [(base_year, base_year)], parts=False)
    if (first := min(labels.get("year", experiment.years))) != experiment.years[0]:
        raise InputError(
            f"{design.source}: the cases have base years {first} and {experiment.years[0]}. Use one sweep for each."
        )
    for dim in sample.dims:
        labels.setdefault(str(dim), set()).update(experiment.years if dim == "year" else sample[dim].values)
    cells = sum(math.prod(len(labels[str(dim)]) for dim in array.dims) for array in sample.data_vars.values())
    size = 8 * cells * len(design.scenarios)
    if size > MAX_FILE_BYTES or COPIES_IN_MEMORY * size > free:
        raise InputError(
            f"{design.source}: sweep.nc would hold {size / 1e9:,.1f} GB for {len(design.scenarios):,} cases and need "
            f"{COPIES_IN_MEMORY * size / 1e9:,.1f} GB of memory. {free / 1e9:.1f} GB is free, and the limit for a "
            f"file is {MAX_FILE_BYTES / 1e9:g} GB. Use fewer cases, fewer years or a coarser aggregation."
        )
    sample.attrs.pop("partner_members", None)  # Cases can differ in it, so sweep.nc knows partners by label only.
    for number, outcome in enumerate(design.sweep.outcome, 1):
        with at(f"{design.source}, outcome {number}"):
            if outcome.name in RESERVED_NAMES:
                raise InputError(f'every sweep has an outcome called "{outcome.name}". Choose another name.')
            levels = total(sample, outcome.variable, **outcome.selection)
            if outcome.measure == "percent" and compare(levels).isnull().all():
                raise InputError(f'{levels.name} is a balance, or is zero there. Use measure = "difference".')
