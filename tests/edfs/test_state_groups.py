"""A state's results should hardly depend on how the other states are grouped."""

from dataclasses import replace

import numpy as np
import pytest

from tests.running import run_on
from usage_term.database.shipped import checked_aggregate, load_master, shipped_aggregation
from usage_term.edfs.state_groups import interstate_share, local_and_outside


@pytest.fixture(scope="module")
def databases():
    """The industries of `tiny`, in its three regions and with every state apart."""
    master = load_master()
    tiny = shipped_aggregation("tiny", master)
    apart = replace(tiny, regions=shipped_aggregation("states", master).regions)
    return checked_aggregate(master, tiny), checked_aggregate(master, apart)


def test_a_group_supplies_locally_what_its_states_do(databases):
    grouped, apart = databases
    assert not interstate_share(apart).any()
    local, outside = local_and_outside(grouped.trade.values, interstate_share(grouped))
    members = grouped.state_share.sel(state=apart.region.values).values
    np.testing.assert_allclose(local, np.einsum("gss->gs", apart.trade.values) @ members, rtol=1e-6)
    np.testing.assert_allclose(local + outside.sum(1), grouped.trade.values.sum(1))


@pytest.mark.parametrize("shock", [{"variable": "tariff", "add": 0.1}, {"variable": "production_tax", "add": 0.01}])
def test_a_nationwide_shock_does_the_same_to_a_state_however_the_others_are_grouped(databases, shock):
    runs = [run_on(each, model="edfs", last_year=2017, shock=[shock]) for each in databases]
    grouped, apart = (run.deviation("employment", region="IN").values[1:] for run in runs)
    assert abs(apart).max() > 0.5
    np.testing.assert_allclose(grouped, apart, atol=0.15 * abs(apart).max())


def test_a_run_warns_when_its_shock_reaches_most_of_the_nation_and_its_states_are_unknown(databases):
    def warns(database, **shock):
        results = run_on(database, model="edfs", last_year=2015, shock=[shock])
        return any("reaches the rest of the US" in warning for warning in results.warnings)

    known, unknown = databases[0], databases[0].drop_dims("state")
    assert warns(unknown, variable="tariff", add=0.1)
    assert not warns(unknown, variable="production_tax", region="IN", add=0.01)
    assert not warns(known, variable="tariff", add=0.1)
