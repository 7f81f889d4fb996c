"""Measures taken inside this process. Each yields rows of a table in docs/performance.md."""

import gc
import re
import time
from collections import Counter
from unittest.mock import patch

import numpy as np

from labor_module import read_values
from tests.benchmarks import stock_route
from tests.benchmarks.whole_runs import tariff
from tests.random_scenarios import outcome
from usage_term import Scenario
from usage_term.api import run_experiment
from usage_term.database.shipped import load_database
from usage_term.simulation.experiment import prepare
from usage_term.simulation.methods import new_methods
from usage_term.simulation.shocks import apply_shocks
from usage_term.simulation.years import baseline_years
from usage_term.solver.newton import Newton
from usage_term.solver.solve import solve
from usage_term.solver.system import Problem, System


def timed(action):
    start = time.perf_counter()
    result = action()
    return time.perf_counter() - start, result


def one_year(bench):
    """The first year of the collapse, from the baseline's solution. Ours are the best of three."""
    stock_route.build_library(bench.folder)
    experiment = prepare(Scenario.load("machinery_collapse").updated(horizon={"last_year": 2016}))
    known = list(baseline_years(experiment, ["newton"]))[1].values
    values = known | apply_shocks(experiment.changes, known, 2014, experiment.model)
    compiling, system = timed(
        lambda: System(experiment.model.templates, experiment.model.labels, known, experiment.policy_closure)
    )
    compiling += timed(lambda: system.linked_pattern)[0]
    expanding, model = timed(lambda: stock_route.expanded(experiment, system, values))
    seconds, theirs = timed(lambda: stock_route.solve(model))[0], read_values(model)
    yield "Stock route", f"{seconds:.2f}", "", ""
    for name, what in (("ipopt", "Our Ipopt"), ("newton", "Newton, with a new preconditioner")):
        runs = [timed(lambda name=name: solve(system, values, known, new_methods([name]))) for _ in range(3)]
        ours, solution = min(runs, key=lambda run: run[0])
        gap = max(np.abs(solution.values[each] - theirs[each]).max() for each in system.free)
        assert gap < 1e-7, gap
        yield what, f"{ours:.3f}", f"{seconds / ours:.0f} x", f"{gap:.0e}"
    yield "Not counted: expanding the model for the stock route", f"{expanding:.2f}", "", ""
    yield "Not counted: compiling ours", f"{compiling:.2f}", "", ""


def residuals(bench):
    """Where the years' time goes, from a prepared experiment to its results."""
    parts = ((Problem, "residuals"), (Problem, "linearized"), (Newton, "_step"))
    for what, scenario in (
        ("The years of `machinery_collapse`", "machinery_collapse"),
        ("The years of `machinery_collapse_states`", "machinery_collapse_states"),
        ("The three years of `detail`", tariff(bench, "detail", 3)),
    ):
        experiment, spent = prepare(Scenario.load(scenario)), Counter()

        def clocked(owner, name, spent=spent):
            method = getattr(owner, name)

            def call(*arguments):
                seconds, result = timed(lambda: method(*arguments))
                spent[name] += seconds
                return result

            return patch.object(owner, name, call)

        gc.collect()  # Of what the measures before this one left.
        with clocked(*parts[0]), clocked(*parts[1]), clocked(*parts[2]):
            whole = timed(lambda experiment=experiment: run_experiment(experiment, ["newton"]))[0]
        shares = (f"{seconds / whole:.0%}" for seconds in (*(spent[name] for _, name in parts), whole - spent.total()))
        yield what, f"{whole:.1f}", *shares, f"{whole / spent['residuals']:.1f} x"


def aggregation(bench):
    """The third year of the tariff, in percent from the baseline."""
    for name in ("tiny", "paper", "states", "summary", "detail"):
        results = run_experiment(prepare(Scenario.load(tariff(bench, name, 3))), ["newton"])
        variables = ("real_gdp", "employment", "wage", "real_consumption", "export_volume", "import_volume")
        totals = (f"{float(results.deviation(variable)[-1]):+.2f}" for variable in variables)
        jobs = results.deviation("employment", by="industry").isel(year=-1)
        size = " x ".join(str(results.dataset.sizes[dim]) for dim in ("industry", "region", "occupation"))
        yield f"`{name}`: {size}", *totals, f"{float(jobs.min()):+.1f} to {float(jobs.max()):+.1f}"


def robustness(bench):
    """200 seeded scenarios at the paper's size, to 2018."""
    database = load_database()
    yield from _counted([outcome(seed, database, 2018) for seed in range(200)])


def estimated_robustness(bench):
    """The same under the estimated preset, on `tiny` to 2016. One that over-hires or has a negative stock raises."""
    database = load_database("us2013", "tiny")
    for kind, count in _counted([outcome(seed, database, 2016, "estimated") for seed in range(200)]):
        yield f"`estimated`. {kind.replace('T14 hires so many more than applied that unemployment', 'a stock')}", count


def _counted(outcomes):
    kinds = {
        "Solved, with all identities holding to 1e-8": "^solved",
        "Stopped: T14 hires so many more than applied that unemployment turns negative": "turns negative",
        "Stopped: an industry's capital would be idle at any positive rental": "idle",
        "Stopped: households cannot pay for subsistence": "subsistence",
        "Stopped: another cause, such as investment that feeds on its own return": "",
    }
    counts = Counter(next(kind for kind, sign in kinds.items() if re.search(sign, each)) for each in outcomes)
    for kind in kinds:
        yield kind, str(counts[kind])
