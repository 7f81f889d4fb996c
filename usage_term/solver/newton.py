"""Semismooth Newton with a line search. GMRES finds each step."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from math import hypot, inf, log

import numpy as np
from scipy.linalg import solve_triangular

from usage_term.arrays import Array
from usage_term.solver.jacobian import Jacobian
from usage_term.solver.preconditioner import BorderedBlocks, BorderedCells
from usage_term.solver.system import Problem, System, largest

MAX_ITERATIONS = 30
SHORTEST_STEP = 1 / 256
LONGEST_RISE = 3.0  # Mostly in logarithms: twentyfold. A fall cannot overflow, so it is not limited.
KRYLOV_STEPS = 80
NEGLIGIBLE = 0.01
STALE = 0.75  # A preconditioner is made again once GMRES gains digits at this fraction of its first pace.
FIRST_SOLVES = 3  # That pace is the slowest of so many, since a solve that needs few digits gains them quickly.
WRITE_OUT_UP_TO = 6_000_000  # Entries of the Jacobian's dense parts; the last resort factorizes them all.

Operator = Callable[[Array], Array]


class Newton:
    """Keeps its preconditioner from one solve to the next, so use one for each system."""

    name = "newton"

    def __init__(self, block_set: str) -> None:
        self._block_set = block_set
        self._preconditioner: Operator | None = None
        self._first_paces: list[float] = []

    def __call__(self, problem: Problem, start: Array, target: float) -> tuple[Array, int]:
        """The last point reached, and the iterations taken. The caller judges it by its residuals."""
        vector, residuals = start, problem.residuals(start)
        moved = np.inf  # Since the Jacobian was worked out.
        for iteration in range(MAX_ITERATIONS):
            worst = largest(residuals)
            if worst <= target or worst == np.inf:
                return vector, iteration
            # No closer than Newton's own error allows, or than the target needs.
            accuracy = min(0.01, max(0.1 * worst, 0.5 * target / worst))
            if moved * worst > target:  # Otherwise the last Jacobian is near enough to finish with.
                jacobian, moved = problem.linearized(vector), 0.0
            step = self._step(problem.system, jacobian, -residuals, accuracy)
            found = None if step is None else line_search(problem.residuals, vector, residuals, step)
            if found is None:
                self._preconditioner = None
                return vector, iteration + 1
            moved += largest(found[0] - vector)
            vector, residuals = found
        return vector, MAX_ITERATIONS

    def _step(self, system: System, jacobian: Jacobian, right_side: Array, accuracy: float) -> Array | None:
        if self._preconditioner is not None:
            step, pace = gmres(jacobian, self._preconditioner, right_side, accuracy)
            if pace and len(self._first_paces) < FIRST_SOLVES:
                self._first_paces.append(pace)
            elif pace < STALE * min(self._first_paces) and isinstance(self._preconditioner, BorderedCells):
                self._preconditioner = None
            if pace:
                return step
        if not jacobian.is_finite():
            return None
        found = None
        for make, cycles in self._preconditioners(system, jacobian):
            with suppress(RuntimeError):
                self._preconditioner = make()
                found, pace = gmres(jacobian, self._preconditioner, right_side, accuracy, cycles)
                self._first_paces = [pace]
                if pace:
                    break
        return found

    def _preconditioners(self, system: System, jacobian: Jacobian) -> Iterator[tuple[Callable[[], Operator], int]]:
        """From the cheapest to the surest, each with the cycles of GMRES that it may take."""
        yield lambda: BorderedCells(jacobian.pooled(), *system.cells(self._block_set)), 1
        groups, is_small = system.groups(self._block_set), jacobian.dense_entries <= WRITE_OUT_UP_TO
        matrix = jacobian.written_out(0.0 if is_small else NEGLIGIBLE)
        yield lambda: BorderedBlocks(matrix, *groups, NEGLIGIBLE), 1 if is_small else 3
        if is_small:
            yield lambda: BorderedBlocks(matrix, *groups, 0.0), 3


def gmres(
    matrix: Operator, preconditioner: Operator, right_side: Array, accuracy: float, cycles: int = 1
) -> tuple[Array, float]:
    """A solution, and the logarithm of the factor by which each step cut the residual: 0 if `accuracy` was not met.

    It is preconditioned on the right, so it measures the true residual. SciPy's GMRES takes a Python loop to
    orthogonalize each step, which costs more than our matrix and preconditioner together.
    """
    solution, residual, steps = np.zeros_like(right_side), right_side, 0
    first = float(np.linalg.norm(right_side))
    with np.errstate(all="ignore"):
        for cycle in range(cycles):
            if cycle:
                residual = right_side - matrix(solution)
            change, left, taken = _cycle(lambda vector: matrix(preconditioner(vector)), residual, accuracy * first)
            solution, steps = solution + preconditioner(change), steps + taken
            if left <= accuracy * first:
                return solution, log(first / left) / steps if left else inf
    return solution, 0.0


def _cycle(operator: Operator, residual: Array, enough: float) -> tuple[Array, float, int]:
    """The best combination of Krylov vectors, the norm of the residual that it leaves, and the steps taken."""
    basis, triangle = np.empty((KRYLOV_STEPS + 1, len(residual))), np.zeros((KRYLOV_STEPS, KRYLOV_STEPS))
    sides, rotations = [float(np.linalg.norm(residual))], list[tuple[float, float]]()
    basis[0] = residual / sides[0]
    for step in range(KRYLOV_STEPS):
        known, vector = basis[: step + 1], operator(basis[step])
        overlaps = known @ vector
        vector -= overlaps @ known
        length = float(vector @ vector) ** 0.5
        if length**2 < 0.01 * (overlaps @ overlaps):  # So much cancelled that rounding matters.
            again = known @ vector
            vector, overlaps = vector - again @ known, overlaps + again
            length = float(vector @ vector) ** 0.5
        column = overlaps.tolist()
        for row, (cosine, sine) in enumerate(rotations):
            upper, lower = column[row], column[row + 1]
            column[row], column[row + 1] = cosine * upper + sine * lower, cosine * lower - sine * upper
        diagonal = hypot(column[step], length)
        if not 0 < diagonal < inf:
            break
        cosine, sine, column[step] = column[step] / diagonal, length / diagonal, diagonal
        rotations.append((cosine, sine))
        triangle[: step + 1, step] = column
        sides[step:] = cosine * sides[step], -sine * sides[step]
        if abs(sides[-1]) <= enough:
            break
        np.multiply(vector, 1 / length, out=basis[step + 1])
    count = len(rotations)
    weights = solve_triangular(triangle[:count, :count], np.array(sides[:count]), check_finite=False)
    return weights @ basis[:count], abs(sides[-1]), max(count, 1)


def line_search(
    residuals_at: Callable[[Array], Array], vector: Array, residuals: Array, step: Array
) -> tuple[Array, Array] | None:
    norm = np.linalg.norm(residuals)
    length = LONGEST_RISE / max(step.max(), LONGEST_RISE)
    while length >= SHORTEST_STEP:
        trial = vector + length * step
        trial_residuals = residuals_at(trial)
        if largest(trial_residuals) < norm and np.linalg.norm(trial_residuals) < (1 - 1e-4 * length) * norm:
            return trial, trial_residuals
        length /= 2
    return None
