"""The baseline follows given paths, and the policy run inherits what it found."""

import numpy as np
import pytest

from tests.economies import random_economy
from tests.running import COLLAPSE, identity_gaps, prepared, run_on
from usage_term import InputError, Scenario, SolveError, run

ECONOMY = random_economy(3, 3, 2, empty_cells=True)
FORECASTS = [
    {"variable": "real_gdp", "years": [2014, 2015, 2016], "percent": [2.5, -1, 3]},
    {"variable": "real_gdp", "region": "Region2", "years": [2015], "percent": 1},
    {"variable": "employment", "years": [2014, 2015, 2016], "percent": [0.8, -3, 1]},
    {"variable": "workforce", "years": [2015], "percent": 0.3},
    {"variable": "workforce", "region": ["Region1", "Region3"], "years": [2015], "percent": 0.6},
]


def growth(results, name, **selection):
    levels = results.total(name, **selection).sel(case="baseline").values
    return 100 * (levels[1:] / levels[:-1] - 1)


def test_paths_are_met_and_no_shock_repeats_them():
    results = run_on(ECONOMY, last_year=2018, forecast=FORECASTS)
    np.testing.assert_allclose(growth(results, "real_gdp")[:3], [2.5, -1, 3])
    np.testing.assert_allclose(growth(results, "employment")[:3], [0.8, -3, 1])
    assert growth(results, "regional_gdp", region="Region2")[1] == pytest.approx(1)
    assert growth(results, "workforce")[1] == pytest.approx(0.3)
    assert growth(results, "workforce", region="Region3")[1] == pytest.approx(0.6)
    data = results.dataset
    assert max(identity_gaps(data).values()) < 1e-8
    assert data.iterations.sel(case="policy").max() == 0
    np.testing.assert_allclose(*data.activity.values, rtol=1e-10)
    found = data.national_labor_productivity.values[0]
    assert found[3] != 1 and found[3] == found[4] == found[5]


def test_forecasts_of_the_trend_need_no_shift():
    forecast = [
        {"variable": "real_gdp", "percent": 100 * (1.005 * 1.015 - 1)},
        {"variable": "employment", "percent": 0.5},
    ]
    data = run_on(ECONOMY, forecast=forecast).dataset
    np.testing.assert_allclose([data.national_labor_productivity, data.national_workforce_shift], 1, rtol=1e-7)


def test_the_policy_run_inherits_the_shifts_and_not_the_paths():
    results = run_on(ECONOMY, forecast=FORECASTS, shock=COLLAPSE)
    np.testing.assert_array_equal(*results.dataset.regional_labor_productivity.values)
    np.testing.assert_array_equal(*results.dataset.category.sel(status="New").values)
    assert results.deviation("employment")[1] < -0.1


def test_forecasts_with_a_demographic_workforce():
    scenario = Scenario(
        database={"aggregation": "tiny"},
        horizon={"last_year": 2016},
        baseline={"workforce": "demographic"},
        forecast=[{"variable": "real_gdp", "percent": 2.5}, {"variable": "employment", "percent": 0.3}],
    )
    results, unforecast = (run(each, "newton") for each in (scenario, scenario.updated(forecast=[])))
    np.testing.assert_allclose([growth(results, "real_gdp"), growth(results, "employment")], [[2.5] * 3, [0.3] * 3])
    np.testing.assert_allclose(growth(results, "workforce"), growth(unforecast, "workforce"), atol=1e-3)
    np.testing.assert_allclose(*results.dataset.activity.values, rtol=1e-9)
    with pytest.raises(InputError, match="the projection sets the workforce"):
        run(scenario.updated(forecast=[{"variable": "workforce", "percent": 1}]))


def test_every_region_from_a_table(tmp_path):
    (tmp_path / "gdp.csv").write_text("region;year;percent\nRegion1;2014;1,5\nRegion2;2014;2%\nRegion3;2014;-1\n")
    results = run_on(ECONOMY, last_year=2014, forecast=[{"variable": "real_gdp", "table": str(tmp_path / "gdp.csv")}])
    np.testing.assert_allclose(growth(results, "regional_gdp", by="region")[0], [1.5, 2, -1])


@pytest.mark.parametrize(
    ("forecasts", "message"),
    [
        ([{"percent": 1}, {"percent": 1, "region": "all"}], "for the nation and for every region"),
        ([{"percent": 1}, {"percent": 2, "years": 2015}], "forecast 2: real_gdp in 2015 is already given"),
        ([{"percent": [1, 2]}], "2 numbers for 3 years"),
        ([{"percent": 1, "years": 2013}], "outside the horizon"),
        ([{"percent": 1, "region": "Region9"}], 'no region "Region9"'),
        ([{"percent": 16881}], "forecast 1, percent"),
        ([{}], "give percent"),
    ],
)
def test_a_faulty_forecast_is_refused(forecasts, message):
    with pytest.raises(InputError, match=message):
        prepared(ECONOMY, forecast=[{"variable": "real_gdp", **keys} for keys in forecasts])


@pytest.mark.parametrize(
    ("employment", "workforce", "shifts"),
    [
        (None, "Region1", ["national_workforce_shift", "regional_workforce_shift"]),
        (None, "all", ["national_employment_shift", "regional_workforce_shift"]),
        ("all", None, ["national_workforce_shift", "regional_employment_shift"]),
        ("Region2", "Region1", ["regional_workforce_shift"]),
    ],
)
def test_employment_moves_the_workforce_unless_that_is_given(employment, workforce, shifts):
    paths = {"employment": (employment, 0.3), "workforce": (workforce, 0.7)}
    forecast = [{"variable": name, "region": region, "percent": rate} for name, (region, rate) in paths.items()]
    results = run_on(ECONOMY, last_year=2014, forecast=forecast)
    assert [name for name in results.dataset if name.endswith("_shift")] == shifts
    for name, (region, rate) in paths.items():
        assert growth(results, name, **({} if region in (None, "all") else {"region": region})) == pytest.approx(rate)


def test_a_region_can_shrink_for_years():
    results = run_on(ECONOMY, last_year=2020, forecast=[{"variable": "workforce", "region": "Region1", "percent": -3}])
    np.testing.assert_allclose(growth(results, "workforce", region="Region1"), -3)
    assert results.dataset.continuation_rate.sel(region="Region1").max() == 0.98
    np.testing.assert_allclose(results.total("continuation_rate", region="Region2"), 0.98)


def test_doubtful_forecasts_warn():
    assert "workforce too" in prepared(ECONOMY, forecast=[{"variable": "employment", "percent": -4}]).warnings[0]
    assert "not 0.025" in prepared(ECONOMY, forecast=[{"variable": "real_gdp", "percent": 0.02}]).warnings[0]


def test_a_path_out_of_reach_says_so():
    forecast = [{"variable": "employment", "percent": 15}, {"variable": "workforce", "percent": 0}]
    with pytest.raises(SolveError, match=r"2014 \(baseline\).*15% for national_employment.*cannot outgrow"):
        run_on(ECONOMY, last_year=2014, forecast=forecast)
