"""Running a scenario from start to end."""

from collections.abc import Callable, Iterable
from itertools import islice
from os import PathLike
from pathlib import Path
from warnings import warn

import pyomo.core as pyo

from usage_term.errors import InputError, SolveError, find_label
from usage_term.results.dataset import CASES, build_dataset
from usage_term.results.results import Results
from usage_term.simulation.experiment import Experiment, prepare
from usage_term.simulation.forecasts import forecast_closure
from usage_term.simulation.methods import choose_solvers
from usage_term.simulation.scenario import Scenario, as_scenario
from usage_term.simulation.years import baseline_years, both_cases
from usage_term.solver.solve import Solution
from usage_term.threads import in_one_thread

Progress = Callable[[int, int], None]


def run(scenario: Scenario | str | Path, solver: str = "auto", progress: Progress | None = None) -> Results:
    """Solve the baseline and the policy run of a Scenario, a TOML file or a shipped scenario.

    `progress(done, total)` is called after each year. A SolveError has the years that were solved as `results`.
    What the command would print as a warning is a UserWarning.
    """
    experiment = _prepared(scenario)
    results = run_experiment(experiment, solvers_for(experiment, solver), progress=progress)
    for warning in results.warnings:
        if warning not in experiment.warnings:
            warn(warning, stacklevel=2)
    return results


def _prepared(scenario: Scenario | str | Path) -> Experiment:
    """Warns before solving, since a likely slip in a shock may also be why the solve fails."""
    if not isinstance(scenario, Scenario | str | PathLike):
        raise InputError(
            f"scenario: give a Scenario, a TOML file or a shipped name, not a {type(scenario).__name__}. "
            "Scenario(**keys) makes one from a dict."
        )
    experiment = prepare(as_scenario(scenario))
    for warning in experiment.warnings:
        warn(warning, stacklevel=3)
    return experiment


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
) -> Results:
    """`baseline` is one that was solved before, for the same model, trends and baseline closure."""
    solved: list[tuple[Solution, Solution]] = []
    try:
        for year in both_cases(experiment, baseline or baseline_years(experiment, solvers), solvers):
            solved.append(year)
            if progress:
                progress(len(solved), len(experiment.years))
    except SolveError as error:
        error.results = Results(build_dataset(experiment, solved)) if solved else None
        raise
    return Results(build_dataset(experiment, solved))


def pyomo_model(scenario: Scenario | str | Path, year: int, case: str = "policy") -> pyo.ConcreteModel:
    """One year as an ordinary Pyomo model: solved values in place, exogenous variables fixed."""
    experiment = _prepared(scenario)
    which = find_label(case, CASES, "case", "pyomo_model")
    if year not in experiment.years:
        raise InputError(f"pyomo_model: {year} is outside the horizon, {experiment.years[0]}-{experiment.years[-1]}.")
    solvers = solvers_for(experiment, many_runs=True)
    years = both_cases(experiment, baseline_years(experiment, solvers), solvers)
    solution = next(islice(years, experiment.years.index(year), None))[which]
    closures = forecast_closure(experiment.baseline_closure, experiment.targets, year), experiment.policy_closure
    return experiment.model.expand(solution.values, closures[which])
