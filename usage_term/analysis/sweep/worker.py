"""What runs on a worker. The Pyomo model is built once and kept by `core.model.templates`."""

import gc
import pickle
import signal
from threading import Lock

from threadpoolctl import threadpool_limits

from usage_term.analysis.sweep.store import encode
from usage_term.api import run_experiment
from usage_term.core.model import templates
from usage_term.errors import InputError, SolveError
from usage_term.simulation.years import baseline_years
from usage_term.solver.solve import Solution

_one_at_a_time = Lock()  # Neither Pyomo's templates nor Ipopt can be shared by a worker's threads.
_last_baseline: dict[str, list[Solution]] = {}


def settle_in() -> None:
    """For a worker that we started ourselves."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and the sweep's own stops the workers.
    templates()
    gc.freeze()  # The collector need not look through the imports again.


def solve_case(packed: bytes, baseline_fingerprint: str, solvers: list[str]) -> bytes | str:
    """The encoded results, or why there are none."""
    with _one_at_a_time, threadpool_limits(1):
        experiment = pickle.loads(packed)
        try:
            if baseline_fingerprint not in _last_baseline:
                _last_baseline.clear()
                _last_baseline[baseline_fingerprint] = list(baseline_years(experiment, solvers))
            return encode(run_experiment(experiment, solvers, _last_baseline[baseline_fingerprint]).dataset)
        except (SolveError, InputError) as error:
            return str(error)
        except Exception as error:  # Whatever happens to one case, the others go on.
            return f"Unexpected {type(error).__name__}: {error}"
