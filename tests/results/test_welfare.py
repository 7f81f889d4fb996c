"""Equivalent variation against the household's problem, solved again from the goods that it bought."""

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.economies import random_economy
from tests.running import COLLAPSE, prepared, run_on
from tests.solving import solved_values
from usage_term.api import run_experiment
from usage_term.results.trade import terms_of_trade_in_words
from usage_term.results.welfare import opposite_years_in_words, regions_with_opposite_years
from usage_term.rounding import money

ECONOMY = random_economy()


def test_the_income_that_gives_the_policy_runs_utility_at_baseline_prices():
    experiment = prepared(
        ECONOMY,
        shock=COLLAPSE,
        elasticities={"expenditure": {"Industry1": 1.6, "Industry2": 0.5}, "frisch": -3},
        baseline={"world_growth": 0.06},
        welfare={"discount_rate": 0.1},
    )
    data = run_experiment(experiment, ["newton"]).dataset
    bought = ECONOMY.household_use.values.sum(0)[:, 0]
    people = data.workforce.sum("occupation").values[:, :, 0]
    elasticity = np.array([1.6, 0.5, 1])
    elasticity /= elasticity @ bought / bought.sum()
    beta = elasticity * bought / bought.sum()
    expected = []
    for year, (baseline, policy) in enumerate(solved_values(experiment)):
        needs = bought / people[0, 0] * (1 - elasticity / 3) * 1.015**year
        prices = baseline["household_price"][:, 0]
        utility = beta @ np.log(bought * policy["household_use"][:, 0] / people[1, year] - needs)

        def shortfall(income, needs=needs, prices=prices, utility=utility):
            return beta @ np.log(beta * (income - prices @ needs) / prices) - utility

        income = prices @ (bought * baseline["household_use"][:, 0]) / people[0, year]
        equivalent = brentq(shortfall, 1.001 * prices @ needs, 2 * income, xtol=1e-15)
        expected.append((equivalent - income) * people[0, year] / baseline["national_consumer_price"])
    ours = data.sel(case="policy", region="Region1")
    assert min(np.abs(expected[1:])) > 1
    np.testing.assert_allclose(ours.equivalent_variation, expected, atol=1e-6)
    np.testing.assert_allclose(ours.equivalent_variation_per_person, 1e6 * np.array(expected) / people[0], atol=1e-4)
    assert ours.equivalent_variation_pv[-1] == pytest.approx(sum(v / 1.1**t for t, v in enumerate(expected)))


def test_for_a_small_shock_it_is_the_change_in_real_consumption_per_person():
    results = run_on(ECONOMY, shock=[{"variable": "import_price", "percent": -0.01}])
    per_person = results.deviation("regional_consumption", by="region") - results.deviation("workforce", by="region")
    np.testing.assert_allclose(results.deviation("welfare", by="region")[1:], per_person[1:], rtol=1e-3)


def test_a_present_value_says_when_its_years_differ_in_sign():
    dearer = {"variable": "import_price", "percent": 10}
    then_cheaper = {"variable": "import_price", "years": [2016], "percent": -30}
    data = run_on(ECONOMY, shock=[dearer, then_cheaper], elasticities={"trade": "estimated"}).dataset
    yearly = data.equivalent_variation.sel(case="policy").sum("region").values / 1.04 ** np.arange(4)
    assert yearly[1] < 0 and yearly[2] < 0 < yearly[3]
    gains, losses = (money(each, "million 2013 USD") for each in (yearly[3], yearly[1:3].sum()))
    assert f"nets gains of {gains} in 2016 against losses of {losses} in 2014-2015" in terms_of_trade_in_words(data)[0]
    assert "In Region1 and Region2," in regions_with_opposite_years(data)[0]
    only_losses = data.sel(year=slice(2015))
    assert opposite_years_in_words(only_losses) == regions_with_opposite_years(only_losses) == []
