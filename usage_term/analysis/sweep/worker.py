"""What runs on a worker. It reads and compiles the equations once, and keeps them for the next case."""

import pickle
from dataclasses import replace
from threading import Lock

from usage_term.analysis.sweep.fingerprints import SOURCE
from usage_term.analysis.sweep.store import encode
from usage_term.api import run_experiment
from usage_term.errors import InputError, SolveError
from usage_term.simulation.years import baseline_years
from usage_term.solver.solve import Solution
from usage_term.solver.spares import Spares
from usage_term.threads import in_one_thread

_one_at_a_time = Lock()  # Neither Pyomo's templates nor Ipopt can be shared by a worker's threads.
_last_baseline: dict[str, list[Solution]] = {}
_spares = Spares()


@in_one_thread
def solve_case(packed: bytes, baseline_fingerprint: str, solvers: list[str], source: str) -> bytes | str:
    """The encoded results, or why there are none. `source` is the client's fingerprint of our code."""
    if source != SOURCE:
        raise InputError(
            "A worker has other source code of usage-term than this process has. If you have edited the code, "
            "restart Python. On your own cluster, install the same code everywhere and restart the workers."
        )
    with _one_at_a_time:
        experiment = pickle.loads(packed)
        experiment = replace(experiment, model=replace(experiment.model, compile=_spares.system))
        try:
            if baseline_fingerprint not in _last_baseline:
                _last_baseline.clear()
                _last_baseline[baseline_fingerprint] = list(baseline_years(experiment, solvers))
            results = run_experiment(experiment, solvers, _last_baseline[baseline_fingerprint], parts=False)
            return encode(results.dataset)
        except (SolveError, InputError) as error:
            return str(error)
        except Exception as error:  # Whatever happens to one case, the others go on.
            return f"Unexpected {type(error).__name__}: {error}"
