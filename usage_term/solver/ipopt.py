"""Solve a square system with Ipopt: our residuals and Jacobian as constraints, and no objective."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from usage_term.solver.graph import Array
from usage_term.solver.system import Problem, largest

OPTIONS: dict[str, str | int | float] = {
    "print_level": 0,
    "sb": "yes",
    "max_iter": 20,
    "alpha_red_factor": 0.25,
    "tol": 1e-14,  # Our own residual test stops the iteration.
    "constr_viol_tol": 1e-14,
    "nlp_scaling_method": "none",
    "constr_mult_init_max": 0.0,  # Multipliers mean nothing here, and estimating them costs a factorization.
    # The regional totals make a few rows dense, which this ordering (QAMD) sets aside.
    "mumps_pivot_order": 6,
    "mumps_permuting_scaling": 0,
}


class _Callbacks:
    def __init__(self, problem: Problem, start: Array, target: float) -> None:
        import cyipopt

        self._undefined = cyipopt.CyIpoptEvaluationError
        self.problem, self.target = problem, target
        self.best, self.best_residual, self.iterations = start, np.inf, 0

    def objective(self, vector: Array) -> float:
        return 0.0

    def gradient(self, vector: Array) -> Array:
        return np.zeros_like(vector)

    def constraints(self, vector: Array) -> Array:
        residuals = self.problem.residuals(vector)
        worst = largest(residuals)
        if worst == np.inf:
            raise self._undefined
        if worst < self.best_residual:
            self.best, self.best_residual = vector.copy(), worst
        return residuals

    def jacobianstructure(self) -> tuple[NDArray[Any], NDArray[Any]]:
        return self.problem.system.pattern.rows, self.problem.system.pattern.columns

    def jacobian(self, vector: Array) -> Array:
        if self.best_residual <= self.target:  # Ipopt asks once more before it lets us stop.
            return np.zeros(len(self.problem.system.pattern.rows))
        entries: Array = self.problem.jacobian(vector).data
        if not np.isfinite(entries).all():
            raise self._undefined
        return entries

    # In a square system the step does not depend on the Hessian, and an identity gives MUMPS pivots that it can use.
    def hessianstructure(self) -> tuple[NDArray[Any], NDArray[Any]]:
        return np.arange(self.problem.system.size), np.arange(self.problem.system.size)

    def hessian(self, vector: Array, multipliers: Array, objective_factor: float) -> Array:
        return np.ones_like(vector)

    def intermediate(self, restoring: int, iteration: int, *progress: float) -> bool:
        self.iterations = iteration
        # A smaller step in the shock gets further than Ipopt's restoration phase, and sooner.
        return self.best_residual > self.target and not restoring


class Ipopt:
    name = "ipopt"

    def __call__(self, problem: Problem, start: Array, target: float) -> tuple[Array, int]:
        """The best point found, and the iterations taken. The caller judges it by its residuals."""
        import cyipopt

        callbacks, size = _Callbacks(problem, start, target), problem.system.size
        solver = cyipopt.Problem(n=size, m=size, problem_obj=callbacks, cl=np.zeros(size), cu=np.zeros(size))
        for option, value in OPTIONS.items():
            solver.add_option(option, value)
        solver.solve(start)
        solver.close()
        return callbacks.best, callbacks.iterations
