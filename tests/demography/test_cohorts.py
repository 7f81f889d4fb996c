"""The cohort step, against hand calculations, identities and MULTIREGION's national projection."""

import numpy as np
import pandas as pd
import pytest

from usage_term.demography.cohorts import advance, controlled_rates, labor_flows, moved
from usage_term.demography.estimates import load_estimates
from usage_term.demography.projection import Projection


def test_a_step_by_hand():
    people = np.array([[[100.0, 200, 50], [100, 100, 40]]])
    step = advance(people, np.array([0.1, 0.0, 0.2]), np.array([0, 0.5, 0]))
    # Women in the middle group: 200 at the start and 100 at the end.
    assert step.births == pytest.approx(75)
    np.testing.assert_allclose(step.people[0], [[75 * 0.488 * 0.9, 100, 200], [75 * 0.512 * 0.9, 100, 112]])
    assert step.deaths.sum() == pytest.approx(7.5 + 50 + 28)


@pytest.fixture(scope="module")
def multiregion(shared):
    def by_cohort(name, column):
        table = pd.read_csv(shared / "methods" / "multiregion_tables" / f"national_{name}.csv")
        if "sex" not in table:
            return table.set_index(table.columns[0]).loc[column].to_numpy()
        return np.array([table[table.sex == sex][str(column)] for sex in "FM"], dtype=float)

    return by_cohort


@pytest.mark.parametrize(("start", "deaths"), [(1975, 10_620), (1980, 11_279), (1985, 11_855)])
def test_multiregions_national_step(multiregion, start, deaths):
    arrivals = 5 * multiregion("immigrants_per_year", slice(None)).T[::-1] / 1000
    fertility = np.pad(sum(multiregion("births_per_1000", year) for year in (start, start + 5)) / 400, (3, 7))
    mortality = multiregion("deaths_per_1000", f"{start}-{start + 5}") / 200
    step = advance((multiregion("population_thousands", start) + arrivals)[None], mortality, fertility)
    assert step.deaths.sum() == pytest.approx(deaths, rel=0.001)
    np.testing.assert_allclose(step.people[0, :, 3:13], multiregion("population_thousands", start + 5)[:, 3:13], 0.004)
    if start == 1975:
        assert (round(step.deaths.sum()), round(step.births.sum())) == (10_631, 18_404)  # As docs/demography.md says


@pytest.mark.parametrize(
    ("year", "published", "ours"), [(1970, 85.9, 86.1), (1980, 101.8, 101.7), (1985, 107.7, 107.8)]
)
def test_multiregions_labor_force(multiregion, year, published, ours):
    rates = np.repeat(multiregion("participation_bls_pct", year) / 100, [1, 1, 2, 2, 2, 2, 3], axis=1)
    rates = np.pad(rates, ((0, 0), (3, 0))) * np.where(np.arange(16) == 3, 0.8, 1)  # Ages 16-19 of 15-19
    people = multiregion("population_thousands", year)[None] / 1000
    _, everyone = labor_flows(people, 0 * people, np.ones((2, 16)), rates)  # If all died, all would exit.
    assert everyone == pytest.approx(published, rel=0.003) and round(everyone[0], 1) == ours


def test_entrants_less_exits_is_the_change_in_the_labor_force():
    random = np.random.default_rng(0)
    residents, immigrants = random.uniform(1, 9, (2, 3, 2, 6))
    mortality, rates = random.uniform(0, 0.3, (3, 2, 6)), random.uniform(0, 1, (2, 6)) * (np.arange(6) > 0)
    entrants, exits = labor_flows(residents, immigrants, mortality, rates)
    after = advance(residents + immigrants, mortality, np.full(6, 0.1)).people
    np.testing.assert_allclose(entrants - exits, ((after - residents) * rates).sum((1, 2)))


def test_states_add_up_to_the_national_step():
    rates = Projection.of(load_estimates().sel(base_year=2013)).rates
    people, national = rates["population"], (rates["mortality"], rates["fertility"])
    local = controlled_rates(people, *national, rates["mortality_factor"], rates["fertility_factor"])
    states, nation = advance(people, *local), advance(people.sum(0, keepdims=True), *national)
    np.testing.assert_allclose(states.people.sum(0), nation.people[0], rtol=1e-12)
    assert np.ptp(local[1][:, 25]) > 0.3 * national[1][25]


def test_moves_meet_their_totals_and_conserve_every_cohort():
    random = np.random.default_rng(1)
    people, propensity, working = random.uniform(50, 90, (4, 2, 5)), *random.uniform(0, 1, (2, 2, 5))
    change = moved(people, np.array([-8.0, 5, -1, 4]), propensity, working)
    np.testing.assert_allclose((change * working).sum((1, 2)), [-8, 5, -1, 4])
    np.testing.assert_allclose(change.sum(0), 0, atol=1e-12)
    assert (people + moved(people, np.array([-1e6, 1e6, 0, 0]), propensity)).min() >= 0
