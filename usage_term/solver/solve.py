"""Reach a solution: from the best guess, by steps in the exogenous values if that fails, then by the next method."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from usage_term.arrays import Array
from usage_term.errors import SolveError
from usage_term.solver.diagnosis import worst_equations
from usage_term.solver.graph import Values
from usage_term.solver.system import Problem, Solved, System, largest

TOLERANCE = 1e-8  # No solution has a larger residual.
TARGET = 1e-10  # Methods aim lower, so that identities between many equations hold to the tolerance too.
NEAR = 1e-3  # From such residuals Newton needs two steps at most, so a search for a better start does not pay.
SMALLEST_STEP = 1 / 128
MAX_STEPS = 40


class Method(Protocol):
    name: str

    def __call__(self, problem: Problem, start: Array, target: float) -> tuple[Array, int]: ...


@dataclass(frozen=True)
class Solution:
    values: Solved
    residual: float
    iterations: int
    method: str


class MethodFailed(SolveError):
    """The method itself broke down, which says nothing about the equations."""


class NotSolved(Exception):
    """Carries the solution nearest to the one wanted, and how much of the way it is."""

    def __init__(self, worst: str, nearest: Values, fraction: float) -> None:
        super().__init__(worst)
        self.nearest, self.fraction = nearest, fraction


def solve(
    system: System,
    values: Values,
    known: Values,
    methods: Sequence[Method],
    guesses: Iterable[Array] = (),
    favorites: Iterable[Array] = (),
) -> Solution:
    """Solve for the exogenous cells in `values`. `known` is a solution for other exogenous values.

    It starts from one of `favorites` if that is near, and otherwise from the best of them and the `guesses`.
    """
    problem = Problem(system, values)
    start = _best_guess(problem, favorites, guesses, known)
    failures, breakdowns = [], []
    for method in methods:
        try:
            vector, residual, iterations = _attempt(problem, start, method)
            if residual > TOLERANCE:
                vector, more = _step_through(system, values, known, method)
                residual, iterations = largest(problem.residuals(vector)), iterations + more
        except NotSolved as failure:
            failures.append(failure)
            continue
        except MethodFailed as breakdown:
            breakdowns.append(breakdown)
            continue
        return Solution(problem.solved(vector), residual, iterations, method.name)
    raise max(failures, key=lambda failure: failure.fraction) if failures else breakdowns[0]


def _best_guess(problem: Problem, favorites: Iterable[Array], guesses: Iterable[Array], known: Values) -> Array:
    tried = []
    for group, enough in ((favorites, NEAR), (guesses, TARGET)):
        for guess in group:
            residuals = problem.residuals(guess)
            if (worst := largest(residuals)) <= enough:
                return guess
            tried.append((np.linalg.norm(residuals) if worst < np.inf else np.inf, guess))
    return min(tried, key=lambda each: each[0])[1] if tried else problem.system.unknowns(known)


def _attempt(problem: Problem, start: Array, method: Method) -> tuple[Array, float, int]:
    residual = largest(problem.residuals(start))
    if residual <= TARGET or residual == np.inf:
        return start, residual, 0
    vector, iterations = method(problem, start, TARGET)
    return vector, largest(problem.residuals(vector)), iterations


def _step_through(system: System, values: Values, known: Values, method: Method) -> tuple[Array, int]:
    """Move the exogenous values from the known solution's to the wanted ones, halving a step that fails."""
    done, step, iterations = 0.0, 0.5, 0
    vector, slope, nearest = system.unknowns(known), np.zeros(system.size), known
    unmet = Problem(system, values).residuals(vector)
    for _ in range(MAX_STEPS):
        reach = min(1.0, done + step)
        problem = Problem(system, values if reach == 1 else _between(system, known, values, reach))
        found, residual, taken = _attempt(problem, vector + (reach - done) * slope, method)
        iterations += taken
        if residual <= TOLERANCE:
            if reach == 1:
                return found, iterations
            slope, nearest = (found - vector) / (reach - done), system.with_unknowns(problem.values, found)
            done, vector, step = reach, found, 1.5 * step
        else:
            unmet, step = problem.residuals(found), (reach - done) / 2
            if step < SMALLEST_STEP:
                break
    ending = getattr(method, "last_failure", "")
    raise NotSolved(worst_equations(system, unmet) + (f" ({ending})" if ending else ""), nearest, done)


def _between(system: System, first: Values, last: Values, fraction: float) -> Values:
    mixed = dict(last)
    for name, variable in system.templates.variables.items():
        if not system.fixed[name].any():
            continue
        if variable.positive:
            mixed[name] = np.asarray(first[name] * (last[name] / first[name]) ** fraction)
        else:
            mixed[name] = np.asarray(first[name] + fraction * (last[name] - first[name]))
    return mixed
