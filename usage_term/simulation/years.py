"""The year loop: each year of the baseline, and each year of the policy run against it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

import labor_module
from usage_term.core.model import Model, templates
from usage_term.errors import SolveError
from usage_term.simulation.balanced_path import one_year_on
from usage_term.simulation.experiment import Experiment
from usage_term.simulation.failures import likely_cause, negative_stock
from usage_term.simulation.forecasts import forecast_closure, forecast_hint, forecast_values
from usage_term.simulation.idle_capital import restore_capital
from usage_term.simulation.long_run import settled
from usage_term.simulation.methods import new_methods
from usage_term.simulation.shocks import apply_shocks
from usage_term.solver.graph import Array, Values
from usage_term.solver.solve import NotSolved, Solution, solve
from usage_term.solver.system import Fixed, System

# The named expressions that are kept with each solution, for the next year and for results.
KEPT = (
    "take_home_pay",
    "benefit",
    "category",
    "staying_offers",
    "stayers",
    "attraction",
    "outside_attraction",
    "total_pull",
    "next_capital_stock",
    "next_foreign_liabilities",
    "capital",
    "jobs",
    "exports",
    "imports",
    "household_use",
    "household_price",
    "regional_consumption",
    "regional_investment",
    "duty",
    "walras_gap",
)


class Case:
    """Solves one year after another under one closure."""

    def __init__(self, name: str, model: Model, fixed: Fixed, solvers: list[str]) -> None:
        self.name, self.model = name, model
        self.system = System(templates(), model.labels, model.values, fixed)
        self._methods = new_methods(solvers)

    def solve(self, year: int, values: Values, known: Values, guesses: Iterable[Values] = ()) -> Solution:
        starts = [self.system.unknowns(guess) for guess in guesses]
        try:
            solution = solve(self.system, values, known, self._methods, starts)
        except NotSolved as failure:
            cause = likely_cause(failure, known, self.model)
            raise SolveError(f"{year} ({self.name}) did not converge. Largest residuals: {failure}. {cause}") from None
        solved = solution.values | self.system.expressions(KEPT, solution.values)
        if fault := negative_stock(solved, self.model):
            raise SolveError(f"{year} ({self.name}) has no meaningful solution: {fault}")
        return replace(solution, values=solved)


def _carried(solved: Values) -> Values:
    return labor_module.carry_forward(solved) | {
        "capital_stock": solved["next_capital_stock"],
        "foreign_liabilities": solved["next_foreign_liabilities"],
    }


def _grown(start: Values, new: Values, old: Values) -> Values:
    """A guess: each variable changes from `start` as it did from `old` to `new`, in proportion where that is safe."""

    def grown(name: str) -> Array:
        with np.errstate(all="ignore"):
            growth = new[name] / old[name]
            safe = templates().variables[name].positive | ((growth > 0.5) & (growth < 2))
            return np.asarray(np.where(safe, start[name] * growth, start[name] + new[name] - old[name]))

    return {name: start[name] if new[name] is old[name] else grown(name) for name in templates().variables}


def baseline_years(experiment: Experiment, solvers: list[str]) -> Iterator[Solution]:
    model, targets, case = experiment.model, experiment.targets, None
    before = last = model.values
    for year, trend in zip(experiment.years, experiment.trends, strict=True):
        fixed = forecast_closure(experiment.baseline_closure, targets, year)
        if case is None or not all(np.array_equal(fixed[name], case.system.fixed[name]) for name in fixed):
            case = Case("baseline", model, fixed, solvers)
        values = last | trend | (_carried(last) if year > experiment.years[0] else {})
        if experiment.workforce and year > experiment.years[0]:
            values |= experiment.workforce.next_year(last, values, year - experiment.years[0])
        values |= forecast_values(targets, year, last, model.values | trend)
        guesses = [one_year_on(last, experiment.scenario.baseline), last, _grown(last, last, before)]
        try:
            solution = case.solve(year, values, last, guesses)
        except SolveError as error:
            raise SolveError(f"{error}{forecast_hint(targets, year, model)}") from None
        solved = solution.values | labor_module.as_baseline(solution.values)
        before, last = (last if year > experiment.years[0] else solved), solved
        yield replace(solution, values=solved)


def both_cases(
    experiment: Experiment, baseline: Iterable[Solution], solvers: list[str]
) -> Iterator[tuple[Solution, Solution]]:
    """The baseline and the policy run, year by year. The policy run inherits the baseline's exogenous values."""
    model, years = experiment.model, iter(baseline)
    case = Case("policy", model, experiment.policy_closure, solvers)
    base_year = next(years)
    yield base_year, base_year
    last_reference = last = last_guess = base_year.values
    idle = np.zeros(last["capital"].shape)
    for year, reference in zip(experiment.years[1:], years, strict=False):
        values = reference.values | ({} if experiment.static else _carried(last))
        if experiment.workforce and not experiment.static:
            drivers = values | apply_shocks(experiment.changes, values, year, model)
            values |= experiment.workforce.next_year(last, drivers, year - experiment.years[0])
        values |= apply_shocks(experiment.changes, values, year, model)
        if not experiment.static:
            values["capital_stock"], idle = restore_capital(idle, last, values, experiment.policy_closure)
        same_deviation = _grown(reference.values, last, last_reference)
        solution = case.solve(year, values, last, [same_deviation, _grown(same_deviation, last, last_guess)])
        if experiment.policy_closure["activity_growth"].any():
            solution = settled(solution, reference.values, model.flows.market_jobs, year, case.solve)
        last_reference, last, last_guess = reference.values, solution.values, same_deviation
        yield reference, solution
