"""Opening a scenario and running it from start to end."""

import sys
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from itertools import islice
from os import PathLike
from pathlib import Path
from types import FrameType
from typing import Any
from warnings import warn

import pyomo.core as pyo
import xarray as xr

from cge_declarations import declaration_of
from usage_term.database import opening
from usage_term.errors import InputError, SolveError, find_label
from usage_term.modeling.extensions import Extension
from usage_term.resources import RUNS
from usage_term.results.dataset import CASES, Recorder, dataset_of
from usage_term.results.results import Results
from usage_term.simulation.experiment import Experiment, open_database, prepare
from usage_term.simulation.failures import IDENTITY_TOLERANCE
from usage_term.simulation.forecasts import forecast_closure
from usage_term.simulation.methods import choose_solvers
from usage_term.simulation.partners import with_partners_grouped
from usage_term.simulation.scenario import Scenario, as_scenario
from usage_term.simulation.scenario.rows import with_tables_read
from usage_term.simulation.years import baseline_years, both_cases
from usage_term.solver.expanded import solve_in_place
from usage_term.solver.solve import Solution
from usage_term.threads import in_one_thread

Progress = Callable[[int, int], None]
Extensions = Any  # One or a list of: a path, a function of the model, or an object with `build`.


def run(
    scenario: Scenario | str | Path,
    solver: str = "auto",
    progress: Progress | None = None,
    *,
    allow_extensions: bool = False,
    extensions: Extensions = (),
    uncertainty: bool = False,
) -> Results:
    """Solve the baseline and the policy run of a Scenario, a TOML file or a shipped scenario.

    `progress(done, total)` is called after each year. A SolveError has the years that were solved as `results`.
    What the command would print as a warning is a UserWarning. `allow_extensions` lets the scenario run the Python
    files that it names, and `extensions` adds others. `uncertainty` adds `ranges` from up to ten reruns.
    """
    experiment = prepare_and_warn(scenario, allow_extensions, extensions)
    results = run_experiment(experiment, solvers_for(experiment, solver), progress=progress)
    if uncertainty:
        from usage_term.analysis.uncertainty import with_ranges  # It loads Dask, which one run can do without.

        results = with_ranges(results, experiment, solver, lambda stage: nullcontext(lambda done, total: None))
    warn_user(results.warnings, given=experiment.warnings)
    return results


def load_database(
    name: Scenario | str | Path = "us2013", aggregation: str | Path | None = None, *, county_mix: str | None = None
) -> xr.Dataset:
    """A validated, balanced database: a shipped one, the user's by its path, or the one that a scenario uses.

    `aggregation` is a shipped name or the path of a mapping. `county_mix = "plants"` gives regions of counties the
    manufacturing that they have plants for, and not their state's mix. A scenario names its own of both.
    """
    is_text = isinstance(name, str | PathLike)
    if is_text and not (str(name).casefold().endswith(".toml") or _is_shipped_scenario(str(name))):
        mapping = None if aggregation is None else str(aggregation)
        mix = "state" if county_mix is None else str(county_mix)
        database = opening.open_database(str(name), mapping, Path(), county_mix=mix)
    elif aggregation is None and county_mix is None:
        scenario = with_tables_read(open_scenario(name))
        database = with_partners_grouped(scenario, open_database(scenario))
    else:
        key = "county_mix" if aggregation is None else "aggregation"
        raise InputError(
            f"load_database: a scenario names its own {key}. "
            f'To change it, use scenario.updated(database={{"{key}": ...}}).'
        )
    warn_user(database.attrs.get("warnings", "").splitlines())
    return database


def _is_shipped_scenario(name: str) -> bool:
    return not Path(name).exists() and name in (file.stem for file in RUNS.glob("*.toml"))


def open_scenario(
    scenario: Scenario | str | Path, allow_extensions: bool = False, extensions: Extensions = ()
) -> Scenario:
    """Every public function and every command gets its scenario here."""
    if not isinstance(scenario, Scenario | str | PathLike):
        raise InputError(
            f"scenario: give a Scenario, a TOML file or a shipped name, not a {type(scenario).__name__}. "
            "Scenario(**keys) makes one from a dict."
        )
    given = extensions if isinstance(extensions, list | tuple) else [extensions]
    return as_scenario(scenario)._with_code(allow_extensions, map(Extension.from_script, given))


def prepare_and_warn(
    scenario: Scenario | str | Path, allow_extensions: bool = False, extensions: Extensions = ()
) -> Experiment:
    """Warns before solving, since a likely slip in a shock may also be why the solve fails."""
    experiment = prepare(open_scenario(scenario, allow_extensions, extensions))
    warn_user(experiment.warnings)
    return experiment


def warn_user(warnings: Iterable[str], given: Iterable[str] = ()) -> None:
    """A UserWarning at the line that called into this package, for each warning that was not `given` already."""
    frame: FrameType | None = sys._getframe()
    level, given = 1, set(given)
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, level = frame.f_back, level + 1
    for warning in warnings:
        if warning not in given:
            warn(warning, stacklevel=level)


def solvers_for(experiment: Experiment, solver: str = "auto", many_runs: bool = False) -> list[str]:
    sizes = experiment.database.sizes
    size = (sizes["industry"], sizes["region"], sizes["occupation"])
    return choose_solvers(solver, size, len(experiment.years), many_runs)


@in_one_thread
def run_experiment(
    experiment: Experiment,
    solvers: list[str],
    baseline: Iterable[Solution] | None = None,
    progress: Progress | None = None,
    parts: bool = True,
) -> Results:
    """`baseline` is one that was solved before, for the same model, trends and baseline closure.

    `parts` are those that `explain` adds up, which callers of many runs do without.
    """
    recorder = Recorder(experiment, parts)
    try:
        for year in both_cases(experiment, baseline or baseline_years(experiment, solvers), solvers):
            recorder.add(*year)
            if progress:
                progress(recorder.years, len(experiment.years))
    except SolveError as error:
        error.results = Results(dataset_of(recorder)) if recorder.years else None
        raise
    return Results(dataset_of(recorder))


def pyomo_model(
    scenario: Scenario | str | Path,
    year: int,
    case: str = "policy",
    *,
    allow_extensions: bool = False,
    extensions: Extensions = (),
) -> pyo.ConcreteModel:
    """One year as an ordinary Pyomo model: solved values in place, exogenous variables fixed."""
    experiment = prepare_and_warn(scenario, allow_extensions, extensions)
    which = find_label(case, CASES, "case", "pyomo_model")
    if year not in experiment.years:
        raise InputError(f"pyomo_model: {year} is outside the horizon, {experiment.years[0]}-{experiment.years[-1]}.")
    solvers = solvers_for(experiment, many_runs=True)
    years = both_cases(experiment, baseline_years(experiment, solvers), solvers)
    solution = next(islice(years, experiment.years.index(year), None))[which]
    closures = forecast_closure(experiment.baseline_closure, experiment.targets, year), experiment.policy_closure
    return experiment.model.expand(solution.values, closures[which])


@in_one_thread
def solve(model: pyo.ConcreteModel) -> float:
    """Solve a model from `pyomo_model` in place, after any changes to it. Gives the largest residual."""
    if not isinstance(model, pyo.Block):
        raise InputError(f"solve: give a model from pyomo_model, not a {type(model).__name__}. run solves a scenario.")
    residual = solve_in_place(model)
    for identity in model.component_objects(pyo.Expression):
        if cause := declaration_of(identity).must_be_zero:
            gap = max(abs(pyo.value(cell)) for cell in identity.values())
            if not gap <= IDENTITY_TOLERANCE:
                raise SolveError(f"The model solves, but its results are wrong: {identity.name} is {gap:.1e}. {cause}.")
    return residual
