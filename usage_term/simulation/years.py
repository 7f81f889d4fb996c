"""The year loop: each year of the baseline, and each year of the policy run against it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, tee

import numpy as np

from usage_term.arrays import Array
from usage_term.errors import SolveError
from usage_term.modeling.model import Model
from usage_term.simulation.disasters import Rebuilding
from usage_term.simulation.experiment import Experiment
from usage_term.simulation.failures import broken_identity, likely_cause, negative_stock
from usage_term.simulation.families import FAMILIES
from usage_term.simulation.forecasts import forecast_closure, forecast_hint, forecast_values
from usage_term.simulation.growth import one_year_on
from usage_term.simulation.idle_capital import restore_capital
from usage_term.simulation.long_run import with_steady_growth
from usage_term.simulation.methods import new_methods
from usage_term.simulation.shocks import apply_shocks, at_levels
from usage_term.solver.extrapolation import Misses
from usage_term.solver.graph import Values
from usage_term.solver.solve import NotSolved, Solution, solve
from usage_term.solver.system import Fixed, same_closure


class Case:
    """Solves one year after another under one closure. Unless it is not `guarded`, a broken identity stops it."""

    def __init__(self, name: str, model: Model, fixed: Fixed, solvers: list[str], guarded: bool = True) -> None:
        self.name, self.model, self._guarded = name, model, guarded
        self.system = model.system(fixed, baseline=name == "baseline")
        self._methods, self._misses = new_methods(solvers), Misses()

    def solve(self, year: int, values: Values, known: Values, guesses: Iterable[Values] = ()) -> Solution:
        return self._solve(year, values, known, map(self.system.unknowns, guesses))

    def solve_next(
        self, year: int, values: Values, known: Values, guess: Values, others: Iterable[Values] = ()
    ) -> Solution:
        """For one year after another, each with a `guess` that is made in the same way."""
        start, misses = self.system.unknowns(guess), self._misses
        starts = chain([start], misses.repeated(start), map(self.system.unknowns, others))
        solution = self._solve(year, values, known, starts, misses.continued(start))
        misses.add(start, self.system.unknowns(solution.values))
        return solution

    def _solve(
        self, year: int, values: Values, known: Values, starts: Iterable[Array], favorites: Iterable[Array] = ()
    ) -> Solution:
        try:
            solution = solve(self.system, values, known, self._methods, starts, favorites)
        except NotSolved as failure:
            cause = likely_cause(failure, known, self.model)
            raise SolveError(f"{year} ({self.name}) did not converge. Largest residuals: {failure}. {cause}") from None
        if fault := negative_stock(solution.values, self.model):
            raise SolveError(f"{year} ({self.name}) has no meaningful solution: {fault}")
        if self._guarded and (fault := broken_identity(solution.values, self.model)):
            raise SolveError(f"{year} ({self.name}) solves, but its results are wrong. {fault}")
        return solution


def _taken_from(solved: Values, model: Model, link: str) -> Values:
    """The variables that declare this link, with the values of what it names."""
    return {name: solved[source] for name, source in model.structure.having(link).items()}


def _grown(start: Values, new: Values, old: Values, case: Case) -> Values:
    """A guess: each unknown changes from `start` as it did from `old` to `new`, in proportion where that is safe."""

    def grown(name: str) -> Array:
        growth = new[name] / old[name]
        if case.model.templates.variables[name].positive:
            return np.asarray(start[name] * growth)
        safe = (growth > 0.5) & (growth < 2)
        return np.asarray(np.where(safe, start[name] * growth, start[name] + new[name] - old[name]))

    with np.errstate(all="ignore"):
        return start | {name: grown(name) for name in case.system.free if new[name] is not old[name]}


def _standing_or_growing(last: Values, before: Values, case: Case) -> Iterator[Values]:
    yield last
    yield _grown(last, last, before, case)


def baseline_years(experiment: Experiment, solvers: list[str], guarded: bool = True) -> Iterator[Solution]:
    model, targets, case = experiment.model, experiment.targets, None
    before: Values = model.values
    last = before
    for year, trend in zip(experiment.years, experiment.trends, strict=True):
        fixed = forecast_closure(experiment.baseline_closure, targets, year)
        if case is None or not same_closure(fixed, case.system.fixed):
            case = Case("baseline", model, fixed, solvers, guarded)
        values = last | trend | (_taken_from(last, model, "next_year") if year > experiment.years[0] else {})
        if experiment.workforce and year > experiment.years[0]:
            values |= experiment.workforce.next_year(last, values, year - experiment.years[0])
        values |= forecast_values(targets, year, last, model.values | trend)
        balanced = one_year_on(last, model, experiment.scenario.baseline) if year > experiment.years[0] else last
        try:
            solution = case.solve_next(year, values, last, balanced, _standing_or_growing(last, before, case))
        except SolveError as error:
            raise SolveError(f"{error}{forecast_hint(targets, year, model)}") from None
        solved = solution.values.changed(_taken_from(solution.values, model, "baseline_of"))
        before, last = (last if year > experiment.years[0] else solved), solved
        yield replace(solution, values=solved)


def both_cases(
    experiment: Experiment, baseline: Iterable[Solution], solvers: list[str], guarded: bool = True
) -> Iterator[tuple[Solution, Solution]]:
    """The baseline and the policy run, year by year. The policy run inherits the baseline's exogenous values."""
    model, years = experiment.model, iter(baseline)
    case = Case("policy", model, experiment.policy_closure, solvers, guarded)
    rebuilding, others = Rebuilding(experiment.disasters, model), None
    if experiment.projects and (experiment.changes or experiment.disasters):
        # A project's size is counted from what the other shocks alone would do, which takes a run of its own.
        years, again = tee(years)
        others = both_cases(replace(experiment, projects=[]), again, solvers, guarded)
        next(others)
    base_year = next(years)
    yield base_year, base_year
    last: Values = base_year.values
    last_reference = last
    idle = np.zeros(last["output"].shape)
    for year, reference in zip(experiment.years[1:], years, strict=False):
        values = reference.values | ({} if experiment.static else _taken_from(last, model, "next_year"))
        changes = at_levels(experiment.changes, reference.values, model)
        if experiment.workforce and not experiment.static:
            drivers = values | apply_shocks(changes, values, year, model)
            values |= experiment.workforce.next_year(last, drivers, year - experiment.years[0])
        values |= apply_shocks(changes, values, year, model)
        if not experiment.static and "capital_in_use" in values:
            values["capital_stock"], idle = restore_capital(idle, last, values, experiment.policy_closure)
        values |= rebuilding.values_in(year, values, last)
        same_deviation = _grown(reference.values, last, last_reference, case)
        if experiment.projects:
            without = next(others)[1] if others else reference
            plants, same_deviation = FAMILIES[experiment.scenario.model].project_year(
                experiment.projects, year, without.values, same_deviation, model
            )
            values |= plants
        solution = case.solve_next(year, values, last, same_deviation)
        if np.any(experiment.policy_closure.get("activity_growth", False)):
            solution = with_steady_growth(solution, reference.values, model.flows.market_jobs, year, case.solve)
        last_reference, last = reference.values, solution.values
        yield reference, solution
