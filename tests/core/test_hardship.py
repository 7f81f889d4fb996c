import numpy as np
import pytest

from tests.economies import random_economy
from tests.running import prepared, run_on
from tests.solving import solved_values
from usage_term import SolveError
from usage_term.simulation.failures import likely_cause
from usage_term.solver.solve import NotSolved

ECONOMY, ON = random_economy(), {"needs_give_way": True}
RUIN = {"last_year": 2014, "shock": [{"variable": "subsistence", "region": "Region1", "percent": 150}]}


def test_needs_are_cut_in_proportion_to_what_is_left():
    """Half of spending is above needs. At the floor a quarter of that half remains, so a fifth of all spending."""
    with pytest.raises(SolveError, match="subsistence"):
        run_on(ECONOMY, **RUIN)
    policy = solved_values(prepared(ECONOMY, economy=ON, **RUIN))[-1][1]
    assert policy["luxury_spending"][0] / 2 / policy["household_spending"][0] == pytest.approx(0.2)
    assert policy["needs_met"][0] < 0.9 and policy["needs_met"][1] == pytest.approx(1)
    assert any("Consumption in Region1 falls" in each for each in run_on(ECONOMY, economy=ON, **RUIN).warnings)


def test_an_ordinary_shock_is_unaffected():
    shock = [{"variable": "productivity", "percent": -3}]
    on, off = (run_on(ECONOMY, last_year=2014, shock=shock, economy=economy).dataset for economy in (ON, {}))
    np.testing.assert_allclose(on.output, off.output, rtol=1e-9)


@pytest.mark.parametrize(("left_above_needs", "cause"), [(0.9, "would be idle"), (0.1, "subsistence")])
def test_rentals_that_collapse_with_their_regions_households_are_not_the_cause(left_above_needs, cause):
    model = prepared(ECONOMY).model
    shares = {"rental": 0.01, "luxury_spending": left_above_needs}
    fallen = {name: share * model.values[name] for name, share in shares.items()}
    assert cause in likely_cause(NotSolved("", model.values | fallen, 0.5), model.values, model)
