"""Pyomo's own SolverFactory("cyipopt"), whose missing library is built here from the source that Pyomo ships."""

import subprocess
from pathlib import Path

import pyomo.contrib.pynumero
import pyomo.environ as pyo
from pyomo.contrib.pynumero.asl import AmplInterface

HEADERS = Path("/usr/include/ampl-netlib-solvers")


def build_library(folder):
    if not HEADERS.is_dir():
        raise SystemExit("The stock route needs a compiler and the AMPL library: apt-get install g++ libamplsolver-dev")
    source = Path(pyomo.contrib.pynumero.__file__).parent / "src" / "AmplInterface.cpp"
    library = folder / "libpynumero_ASL.so"
    subprocess.run(
        ["g++", "-O2", "-shared", "-fPIC", f"-I{HEADERS}", source, "-lamplsolver", "-o", library], check=True
    )
    AmplInterface.libname = str(library)


def expanded(experiment, system, values):
    """The same equations that our solvers get, starting from the same point."""
    model = experiment.model.expand(values, experiment.policy_closure)
    solved = {equation.name for equation in system.equations}
    for constraint in model.component_objects(pyo.Constraint):
        if constraint.local_name not in solved:
            constraint.deactivate()
    model.nothing = pyo.Objective(expr=0)
    return model


def solve(model):
    solver = pyo.SolverFactory("cyipopt")
    pyo.assert_optimal_termination(solver.solve(model, options={"tol": 1e-10, "constr_viol_tol": 1e-10}))
