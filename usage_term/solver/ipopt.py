"""Solve a square system with Ipopt: our residuals and Jacobian as constraints, and no objective."""

from collections.abc import Mapping
from importlib import import_module
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from usage_term.arrays import Array
from usage_term.solver.solve import MethodFailed
from usage_term.solver.system import Problem, largest

OPTIONS: dict[str, object] = {
    "option_file_name": "",  # Otherwise Ipopt obeys any ipopt.opt in the working folder.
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
# With a trace of regularization MUMPS can do without pivoting, scaling and refinement, which take half of its time.
QUICK: dict[str, object] = {
    "perturb_always_cd": "yes",
    "jacobian_regularization_value": 1e-13,
    "mumps_pivtol": 0.0,
    "mumps_scaling": 0,
    "fast_step_computation": "yes",
}
HOW_TO_GET = "To get it, use Python 3.13 or earlier on Linux, x86 Windows or Apple silicon, or conda-forge's cyipopt."
# Ipopt's return codes. After the first kind a smaller step in the shock may succeed; after the second nothing will.
_GAVE_UP = {
    2: "the equations seemed to have no solution nearby",
    3: "its steps became too small",
    4: "its steps diverged",
    5: "it found no step that lowered the residuals",  # We stop it when it turns to its restoration phase.
    -1: "it reached its limit of iterations",
    -2: "it found no step that lowered the residuals",
    -3: "its linear solver found no step",
    -13: "an equation or a derivative was undefined",
}
_BROKE_DOWN = {
    -10: "it found fewer unknowns than equations",
    -11: "it refused the problem's definition",
    -12: "it refused an option, or lacks the linear solver MUMPS",
    -100: "it met an internal error",
    -101: "it met an internal error",
    -102: "it ran out of memory",
    -199: "it met an internal error",
}
_one_at_a_time = Lock()  # MUMPS, Ipopt's linear solver, keeps its state in global variables.


def why_unavailable() -> str | None:
    """None if Ipopt can be used."""
    try:
        import_module("cyipopt")
    except (ImportError, OSError) as error:
        absent = isinstance(error, ModuleNotFoundError) and error.name == "cyipopt"
        return "Ipopt is not installed" if absent else f"Ipopt cannot be loaded ({error})"
    return None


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
        if self.best_residual <= self.target:  # Ipopt asks once more before it lets us stop, unless we refuse.
            self.iterations += 1
            raise self._undefined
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


def _attempt(problem: Problem, start: Array, target: float, options: Mapping[str, object]) -> tuple[_Callbacks, int]:
    """What one run of Ipopt found, and its status."""
    import cyipopt

    callbacks, size = _Callbacks(problem, start, target), problem.system.size
    with _one_at_a_time:
        solver = cyipopt.Problem(n=size, m=size, problem_obj=callbacks, cl=np.zeros(size), cu=np.zeros(size))
        try:
            for option, value in options.items():
                solver.add_option(option, value)
            return callbacks, solver.solve(start)[1]["status"]
        finally:
            solver.close()


class Ipopt:
    name = "ipopt"
    last_failure = ""  # How the last attempt that missed its target ended.
    _is_careful = False  # From the first time that the QUICK options fail.

    def __call__(self, problem: Problem, start: Array, target: float) -> tuple[Array, int]:
        """The best point found, and the iterations taken. The caller judges it by its residuals."""
        if reason := why_unavailable():  # A sweep's worker may lack what its client has.
            raise MethodFailed(f"{reason}. {HOW_TO_GET}")
        callbacks, status = _attempt(problem, start, target, OPTIONS | ({} if self._is_careful else QUICK))
        if callbacks.best_residual > target:
            if not self._is_careful:
                self._is_careful = True
                vector, iterations = self(problem, start, target)
                return vector, callbacks.iterations + iterations
            if status in _BROKE_DOWN:
                raise MethodFailed(
                    f"Ipopt broke down: {_BROKE_DOWN[status]} (status {status}). The scenario may well have a "
                    "solution: use --solver newton."
                )
            self.last_failure = f"Ipopt's status {status}: {_GAVE_UP.get(status, 'it stopped short of our tolerance')}"
        return callbacks.best, callbacks.iterations
