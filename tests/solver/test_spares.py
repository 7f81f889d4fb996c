"""A sweep's worker compiles once for many cases, and must give what a run of its own gives."""

from dataclasses import replace

import pytest

from tests.economies import random_economy
from tests.running import COLLAPSE, prepared
from usage_term.api import run_experiment
from usage_term.solver import spares
from usage_term.solver.system import System

# Each case, and whether it has the form of an earlier one. Elasticities of 1 and 2 and shares of 0 simplify formulas.
CASES = [
    ({"labor": {"wage_speed": 0.3}, "shock": []}, False),
    ({"labor": {"wage_speed": 0.7, "location_mobility": 0.02}}, True),
    ({"labor": {"location_mobility": 0.0}}, False),
    ({"elasticities": {"armington": 1.0}}, False),
    ({"elasticities": {"armington": 1.0}, "labor": {"occupation_mobility": 0.05}}, True),
    ({"labor": {"location_mobility": 0.1}}, True),
    ({"closure": {"name": "short_run"}}, False),
]


@pytest.mark.parametrize("solver", ["newton", pytest.param("ipopt", marks=pytest.mark.ipopt)])
def test_results_are_those_of_a_fresh_run_to_the_last_digit(solver, monkeypatch):
    compiled, kept, economy = [], spares.Spares(), random_economy(4, 3, 3, empty_cells=True)
    monkeypatch.setattr(spares, "System", lambda *arguments: compiled.append(1) or System(*arguments))
    for sections, is_known in CASES:
        experiment = prepared(economy, last_year=2015, **{"shock": COLLAPSE} | sections)
        compiled.clear()
        reusing = replace(experiment, model=replace(experiment.model, compile=kept.system))
        assert run_experiment(reusing, [solver]).dataset.identical(run_experiment(experiment, [solver]).dataset)
        assert bool(compiled) != is_known, sections
