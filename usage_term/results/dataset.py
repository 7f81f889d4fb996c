"""Solved years as one xarray Dataset of levels."""

import json
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import NamedTuple

import numpy as np
import xarray as xr

from usage_term import __version__
from usage_term.arrays import Array
from usage_term.database.grouping.naming import record_of_names
from usage_term.database.schema import checksum
from usage_term.modeling.extensions import Extension
from usage_term.modeling.reporting import Levels, reports_for
from usage_term.results.population import population_of, population_results
from usage_term.results.projects import KEPT_FOR_PROJECTS, project_results
from usage_term.simulation.experiment import Experiment
from usage_term.solver.graph import Values
from usage_term.solver.solve import Solution

FORMAT_VERSION = 1
CASES = ("baseline", "policy")
_LIBRARIES = ("pyomo", "cyipopt", "cyipopt-wheels", "numpy", "scipy", "xarray")


class _Effort(NamedTuple):
    residual: float
    iterations: int
    method: str


class Recorder:
    """Keeps of each solved year only what the results need. `parts` are those that `explain` adds up."""

    def __init__(self, experiment: Experiment, parts: bool = True) -> None:
        self.experiment, self.years = experiment, 0
        model = experiment.model
        self.levels = Levels(model, reports_for(model, experiment.recorded, parts), len(experiment.years))
        self.efforts: tuple[list[_Effort], ...] = ([], [])
        self.populations: tuple[list[tuple[Array, Array]], ...] = ([], [])
        self.for_projects: list[Values] = []

    def add(self, baseline: Solution, policy: Solution) -> None:
        self.levels.add(baseline.values, policy.values)
        for case, solution in enumerate((baseline, policy)):
            self.efforts[case].append(_Effort(solution.residual, solution.iterations, solution.method))
            if workforce := self.experiment.workforce:
                self.populations[case].append(population_of(workforce, solution.values, not self.years))
        if self.experiment.scenario.project:
            self.for_projects.append({name: policy.values[name] for name in KEPT_FOR_PROJECTS})
        self.years += 1


def build_dataset(
    experiment: Experiment, solved: Iterable[tuple[Solution, Solution]], parts: bool = True
) -> xr.Dataset:
    """`solved` has the baseline and the policy solution of each year, and may stop short of the horizon."""
    recorder = Recorder(experiment, parts)
    for year in solved:
        recorder.add(*year)
    return dataset_of(recorder)


def dataset_of(recorder: Recorder) -> xr.Dataset:
    experiment, cases = recorder.experiment, recorder.efforts
    database, model = experiment.database, experiment.model
    variables, labels = recorder.levels.variables()
    labels |= {"case": list(CASES), "year": np.array(experiment.years[: recorder.years])}
    for name, field, long_name in (
        ("max_residual", "residual", "Largest residual of any equation"),
        ("iterations", "iterations", "Solver iterations"),
    ):
        levels = np.array([[getattr(year, field) for year in case] for case in cases])
        variables[name] = (("case", "year"), levels, {"units": "1", "long_name": long_name})
    dataset = xr.Dataset(variables, labels)
    if experiment.workforce:
        dataset.update(population_results(experiment, recorder.populations))
    of_projects, project_warnings = project_results(experiment, dataset, recorder.for_projects)
    shares = {name: database[name] for name in ("state_share", "occupation_share") if name in database}
    dataset.update(of_projects | shares)
    scenario = experiment.scenario.updated(horizon={"last_year": experiment.years[-1]})
    dataset.attrs = {
        "format_version": FORMAT_VERSION,
        "title": scenario.title,
        "complete": int(recorder.years == len(experiment.years)),
        "scenario": scenario.model_dump_json(exclude_none=True),
        "package_version": __version__,
        "library_versions": _library_versions(),
        "database": database.attrs.get("name", ""),
        "aggregation": database.attrs.get("aggregation", ""),
        **{name: database.attrs[name] for name in ("members", "partner_members") if name in database.attrs},
        "names": record_of_names(database),
        "vintages": database.attrs.get("vintages", ""),
        "database_checksum": checksum(database),
        "solver": ", ".join(dict.fromkeys(year.method for case in cases for year in case)),
        "model": scenario.model,
        "preset": scenario.preset,
        "equations_hash": model.structure.digest,
    }
    if "pieces" in database.attrs:  # Under another name, since in results a split group's label is what is left of it.
        dataset.attrs["split_groups"] = database.attrs["pieces"]
    if "notes" in database.attrs:
        dataset.attrs["notes"] = database.attrs["notes"]
    if extensions := [module.build for module in model.modules if isinstance(module.build, Extension)]:
        dataset.attrs["extensions"] = json.dumps([{"name": each.name, "source": each.source} for each in extensions])
        changed = [name for name, by in model.structure.replaced_by.items() if model.modules[by].is_extension]
        dataset.attrs["changed_by_extensions"] = " ".join(changed)
    if experiment.schedules:
        dataset.attrs["schedules"] = json.dumps(experiment.schedules)
    limits = [warning for module in model.modules if module.warnings for warning in module.warnings(dataset)]
    dataset.attrs["warnings"] = "\n".join([*experiment.warnings, *project_warnings, *limits])
    return dataset


@cache
def _library_versions() -> str:
    versions = {}
    for library in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return json.dumps(versions)
