"""Capped hiring, observed unemployment, displacement by industry and T12's deflator, inside the whole model."""

import numpy as np
import pytest
import xarray as xr

from labor_module.offers import STATUSES
from tests.economies import random_economy
from tests.labor.estimated_formulas import option_gaps
from tests.running import COLLAPSE, extended, identity_gaps, prepared, run_on
from usage_term import InputError, SolveError
from usage_term.api import run_experiment
from usage_term.database.schema import assemble, sets_of
from usage_term.extend import amend, real
from usage_term.files.netcdf import write_netcdf
from usage_term.results.deviations import compare
from usage_term.results.workers import flows_in, follow_workers, moves_between_regions, worst_hit

PLAIN = random_economy(3, 3, 3)
RATES = np.random.default_rng(0).uniform(0.02, 0.08, (3, 3))
RATES[0, 0] = 0.008  # Too few dismissals for the estimated spread of the layoff curve.
FIELDS = {"long_term_share": 0.12, "inexperienced_share": 0.1, "discouraged_rate": 0.04}
ECONOMY = assemble(
    {**PLAIN, "unemployment_rate": RATES, **{name: np.full((3, 3), value) for name, value in FIELDS.items()}},
    sets_of(PLAIN),
    **PLAIN.attrs,
)
EACH = {"hiring": "capped", "unemployment": "observed", "displacement": "industry", "local_price_weight": 0.3}
ALL = EACH | {"prospect_elasticity": 0.5, "benefits": "indexed"}
FLOOR = 0.17  # Just below the base year's vacancies in the market with the fewest.
BOOM = [{"variable": "productivity", "region": "Region2", "percent": 12}]
SLUMP = [{"variable": "export_demand", "region": "Region1", "percent": -90}]


def assert_flows_give_the_stocks(data):
    for year in range(1, data.sizes["year"]):
        flows = flows_in(data, 1, year)
        found = flows.activities(data.category.values[1, year])
        np.testing.assert_allclose(found, data.activity.values[1, year, :, :3], rtol=1e-7)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("options") / "results.nc"
    labor = ALL | {"vacancy_floor": FLOOR}
    write_netcdf(run_on(ECONOMY, last_year=2018, shock=BOOM + SLUMP, labor=labor).dataset, path)
    return xr.load_dataset(path)


def test_all_options_agree_with_a_recomputation_as_the_cap_binds_and_releases(stored):
    binding = (stored.wage_premium.values[1] > 1e-4).sum((1, 2))
    assert binding[0] == 0 and 0 < binding[1] < 9 and binding[-1] == 0
    assert np.isclose(stored.vacancies / stored.incumbents, FLOOR, atol=1e-9).any()
    gaps = option_gaps(stored, ECONOMY) | identity_gaps(stored)
    assert max(gaps.values()) < 1e-8, gaps
    assert stored.displaced.min() > 0


@pytest.mark.parametrize("key", ["local_price_weight", "same_year_search", "layoff_attrition"])
def test_the_recomputation_notices_a_wrong_parameter(stored, key):
    wrong = stored.assign_attrs(scenario=stored.scenario.replace(f'"{key}":0.', f'"{key}":0.1'))
    assert max(option_gaps(wrong, ECONOMY).values()) > 1e-5


@pytest.mark.parametrize("key", EACH)
def test_each_option_works_alone(key):
    data = run_on(ECONOMY, last_year=2015, shock=COLLAPSE, labor={key: EACH[key]}).dataset
    assert data.iterations.values[0].sum() == 0
    gaps = option_gaps(data, ECONOMY)
    assert max(gaps.values()) < 1e-8, gaps
    assert_flows_give_the_stocks(data)
    assert ("displaced" in data, "unemployment_rate" in data) == (key == "displacement", key == "unemployment")


def test_a_cap_that_does_not_bind_changes_nothing():
    shock = [{"variable": "export_demand", "percent": -3}]
    paper, capped = (run_on(PLAIN, shock=shock, labor=labor).dataset for labor in ({}, {"hiring": "capped"}))
    for name in ("wage", "activity", "real_gdp"):
        np.testing.assert_allclose(capped[name], paper[name], rtol=1e-8)


def test_workers_and_the_displaced_can_be_followed(stored):
    assert_flows_give_the_stocks(stored)
    np.testing.assert_allclose(follow_workers(stored, region="Region2").share.sum("outcome"), 1)
    worst = worst_hit(stored).iloc[0]
    followed = follow_workers(stored, worst.occupation, worst.region)
    assert followed.earnings_lost.values[-1] == pytest.approx(worst.earnings_lost)
    moves, year = moves_between_regions(stored).values[1, 1], stored.isel(case=1, year=1)
    gained = (year.activity.sum("status") - year.category.sum("status")).sum("occupation")
    np.testing.assert_allclose(moves.sum(0) - moves.sum(1), gained, atol=1e-4)
    # Those who quit fare as the dismissed do, so all job losers can stand in for them.
    placed = flows_in(stored, 1, 1).after_dismissal(year.job_losers.values)
    assert placed[:, 0].sum() == pytest.approx(float(year.reemployed.sum()))
    np.testing.assert_allclose(placed[:, STATUSES.index("S")], year.job_losers - year.reemployed)


def test_the_base_year_has_the_databases_unemployment(stored):
    base = stored.isel(case=0, year=0)
    np.testing.assert_allclose(base.unemployment_rate, RATES, rtol=1e-9)
    np.testing.assert_allclose(base.long_term_unemployed / base.unemployed, 0.12, atol=0.01)
    np.testing.assert_allclose(base.inexperienced_unemployed / base.unemployed, 0.1, rtol=1e-6)
    assert float(base.discouraged.sum() / base.labor_force.sum()) == pytest.approx(0.04)
    np.testing.assert_allclose(stored.unemployment_rate.values[0, -1], RATES, rtol=1e-7)


def test_national_rates_can_be_given():
    def base_year(**rates):
        results = run_on(ECONOMY, last_year=2014, labor={"unemployment": "observed", **rates})
        return results, [float(results.total(f"{name}_rate")[0, 0]) for name in ("unemployment", "non_employment")]

    results, rates = base_year(unemployment_rate=0.09)
    odds = results.dataset.unemployed.values[0, 0] / results.dataset.activity.values[0, 0, :, 0]
    assert rates[0] == pytest.approx(0.09) and np.ptp(odds / (RATES / (1 - RATES))) < 1e-9
    results, rates = base_year(non_employment_rate=0.07)
    np.testing.assert_allclose(results.dataset.unemployment_rate.values[0, 0], RATES)
    assert rates[1] == pytest.approx(0.07) and "give unemployment_rate instead" in results.warnings[0]
    assert base_year(non_employment_rate=0.03)[1][1] == pytest.approx(0.03)
    with pytest.raises(InputError, match='needs unemployment = "observed"'):
        prepared(ECONOMY, labor={"unemployment_rate": 0.04})


def test_a_plant_that_closes_dismisses_all_its_staff():
    def build(m):
        m.closing = real(m.industries, m.regions, doc="Jobs at plants that close", exogenous=True)
        amend(m.plant_dismissals)(lambda m, before, i, r: before + m.closing[i, r])

    shock = [{"variable": "closing", "industry": "Industry1", "region": "Region1", "add": 0.3}]
    data = run_experiment(extended(ECONOMY, [build], 2014, labor=ALL, shock=shock), ["newton"]).dataset
    gaps = option_gaps(data, ECONOMY, lambda case, year: data.closing.values[case, year])
    assert max(gaps.values()) < 1e-8, gaps
    assert (data.displaced.values[1, 1, :, 0, 0] > 0.3 * 0.98 * data.employment.values[0, 0, :, 0, 0]).all()


def test_jobs_lost_with_idled_capital_are_dismissals_and_the_papers_rule_says_that_it_misses_them():
    where = {"industry": "Industry1", "region": "Region1"}
    closing = {
        "swap": [{"fix": {"variable": "output", **where}, "free": {"variable": "export_demand", **where}}],
        "shock": [{"variable": name, **where, "percent": -6} for name in ("output", "capital_in_use")],
    }
    data = run_on(ECONOMY, last_year=2014, labor=ALL, **closing).dataset
    change = data[["employment", "displaced"]].sel(year=2014, **where).sum("occupation").diff("case")
    # Of the staff, 2% retire, and some would have been dismissed anyway.
    assert 0.85 < -change.displaced.item() / change.employment.item() < 0.98
    assert 'displacement = "industry"' in run_on(ECONOMY, last_year=2014, **closing).warnings[-1]


@pytest.mark.parametrize("closure", ["fixed_real_wages", "market_clearing_wages", "short_run", "long_run"])
def test_the_cap_holds_in_every_closure(closure):
    results = run_on(ECONOMY, last_year=2015, shock=BOOM, labor=ALL, closure={"name": closure})
    data = results.dataset
    assert data.acceptance.max() < 1 + 1e-8 and max(identity_gaps(data).values()) < 1e-8
    if closure in ("fixed_real_wages", "short_run"):
        np.testing.assert_allclose(data.wage[1] / data.wage[0], np.exp(data.wage_premium[1]))
        assert data.wage_premium.max() > 0.01 and "employers pay more" in results.warnings[-1]
    if closure == "long_run":  # Industries have settled at their new sizes, so dismissals are back at their rates.
        assert np.abs(data.employment[1] / data.employment[0] - 1).max() > 0.02
        np.testing.assert_allclose(data.dismissal_rate[1], data.dismissal_rate[0], rtol=1e-6)


def test_a_forecast_that_meets_the_cap_is_followed_and_a_run_without_shocks_repeats_it():
    forecast = [{"variable": "employment", "percent": 1.8}, {"variable": "workforce", "percent": 0.5}]
    data = run_on(ECONOMY, last_year=2015, forecast=forecast, labor=ALL).dataset
    assert data.wage_premium.max() > 1e-3 and data.acceptance.max() < 1 + 1e-8
    assert compare(data.wage_premium).isnull().all()  # Most cells are zero but for rounding, so no percentage is given.
    np.testing.assert_allclose(data.employment[0, 2].sum() / data.employment[0, 0].sum(), 1.018**2)
    np.testing.assert_allclose(data.wage[1], data.wage[0], rtol=1e-7)


def test_the_papers_limits_name_the_keys_that_lift_them():
    assert 'hiring = "capped"' in run_on(PLAIN, shock=[{"variable": "productivity", "percent": 2}]).warnings[0]
    with pytest.raises(SolveError, match='hiring = "capped"'):
        run_on(PLAIN, shock=[{"variable": "productivity", "percent": 30}])
    with pytest.raises(InputError, match='unemployment = "observed"'):
        prepared(PLAIN, labor={"non_employment_rate": 0.01})


def test_the_preset_falls_back_on_a_database_without_us_statistics():
    database = random_economy(3, 3, 3, empty_cells=True)
    results = run_on(database, last_year=2015, preset="estimated", shock=COLLAPSE, labor={"quit_rate": 0.01})
    notes = " ".join(results.warnings)
    for note in ('migration is "size"', 'closeness is "neutral"', "unemployment_rate = 0.055", "quit_rate can have no"):
        assert note in notes
    assert float(results.total("unemployment_rate")[0, 0]) == pytest.approx(0.055)
    assert_flows_give_the_stocks(results.dataset)
