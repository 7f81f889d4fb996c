"""workforce = "demographic" in whole runs."""

import numpy as np
import pytest
import xarray as xr

from tests.economies import random_economy
from tests.running import identity_gaps, prepared, run_on
from usage_term import InputError, Results, Scenario
from usage_term.database.shipped import load_database
from usage_term.demography.estimates import load_estimates
from usage_term.demography.projection import Projection
from usage_term.results.charts.population import AGE_GROUPS, age_groups, population_chart
from usage_term.results.workers import follow_workers

DEMOGRAPHIC = {"workforce": "demographic"}


@pytest.fixture(scope="module")
def tiny():
    return load_database("us2013", "tiny")


def run(database, *shocks, last_year=2016, **sections):
    return run_on(database, last_year=last_year, baseline=DEMOGRAPHIC, shock=list(shocks), **sections).dataset


@pytest.fixture(scope="module")
def halved(tiny):
    return run(
        tiny,
        {"variable": "immigration", "percent": -50, "until": 2015},
        {"variable": "fertility", "region": "IN", "percent": 10},
    )


def test_the_population_identity_holds(halved):
    change = halved.population_change
    np.testing.assert_allclose(halved.population.diff("year"), change[:, 1:].sum("component"), rtol=1e-9)
    np.testing.assert_allclose(change.sel(component=["retiree_moves", "worker_moves"]).sum("region"), 0, atol=1e-6)
    assert max(identity_gaps(halved).values()) < 1e-8


def test_moves_that_cancel_in_the_nation_get_no_percentage(halved):
    moves = {"component": ["retiree_moves", "worker_moves"]}
    assert Results(halved).deviation("population_change", "component", **moves).isnull().all()
    assert Results(halved).deviation("population_change", "component", region="IN", **moves)[1:].notnull().all()


def test_shocks_change_the_policy_run_alone_and_by_their_size(halved):
    baseline, policy = halved.population_change
    ratio = policy / baseline
    np.testing.assert_allclose(ratio.sel(component="immigration", region="RoUSA")[1:], [0.5, 0.5, 1])
    np.testing.assert_allclose(ratio.sel(component="births", year=2014), [1.1, 1, 1], rtol=0.004)
    projection = Projection.of(load_estimates().sel(base_year=2013))
    alone = projection.step(projection.start, 1)
    np.testing.assert_allclose(halved.population_by_age[0, 1].sum("region").T, alone.people.sum(0), rtol=1e-9)


@pytest.mark.parametrize("case", ["baseline", "policy"])
def test_the_workforce_grows_as_the_cohorts_labor_force_does(halved, case):
    """So no entrant, exit or move is counted twice, and none is lost."""
    data = halved.sel(case=case)
    cohorts = (data.population_by_age * load_estimates().participation.sel(base_year=2013)).sum(("age", "sex"))
    workforce = data.workforce.sum("occupation")
    gap = workforce / workforce[0] - cohorts / cohorts[0]
    assert abs(gap).max() < 4e-4 and (workforce[-1] / workforce[0]).min() > 1.01


def test_projected_flows_join_the_base_year_without_a_jump(halved):
    base, first = (halved.sel(case="baseline", year=year) for year in (2013, 2014))
    np.testing.assert_allclose(first.continuation_rate, base.continuation_rate)
    np.testing.assert_allclose(first.non_employment_rate, base.non_employment_rate, atol=2e-4)
    growth = [year.category.sum("occupation") for year in (first, base)]
    growth = growth[0] / growth[1]
    np.testing.assert_allclose(growth.sel(status="New"), growth.sel(status="empl"), atol=1e-3)
    assert halved.iterations[0, 0] == 0


def test_exit_rates_differ_by_occupation_as_blss_do(halved):
    exits = 1 - halved.continuation_rate.sel(case="baseline", year=2014, status="empl", region="IN")
    assert exits.sel(occupation="Professional") < exits.sel(occupation="Production") < exits.sel(occupation="OtherWork")
    assert exits.max() < 0.03  # BLS's gross rate is 0.047 on average.


def test_without_a_shock_the_policy_run_is_the_baseline(tiny):
    data = run(tiny, last_year=2015)
    for name in ("activity", "wage", "population_by_age"):
        np.testing.assert_allclose(data[name][1], data[name][0], rtol=1e-9)


def test_workers_who_leave_take_people_along_and_other_shocks_still_apply(tiny):
    slump = {"variable": "export_demand", "region": "IN", "percent": -50}
    data = run(tiny, slump, {"variable": "new_entrants", "region": "RoMidwest", "percent": -10}, last_year=2015)
    entrants = data.category.sel(status="New", year=2014).sum("occupation")
    np.testing.assert_allclose(entrants[1] / entrants[0], [1, 0.9, 1])
    lost = (data.sel(case="baseline") - data.sel(case="policy")).sel(region="IN", year=2014)
    workers = (lost.population_by_age * load_estimates().participation.sel(base_year=2013)).sum()
    assert lost.population > workers > 1000
    assert workers == pytest.approx(float(lost.workforce.sum()), rel=0.01)


def test_followed_groups_add_up_with_every_option_on():
    labor = {"migration": "observed", "closeness": "onet", "prospect_elasticity": 1}
    data = run(
        load_database("us2023", "tiny"), {"variable": "immigration", "percent": -30}, last_year=2025, labor=labor
    )
    groups = [follow_workers(data, status=status) for status in ("empl", "S", "L")]
    groups += [follow_workers(data, status="New", year=year) for year in (2024, 2025)]
    everyone = sum(group.people.sel(year=2025) for group in groups)
    np.testing.assert_allclose(everyone, data.activity.sel(year=2025).isel(status=slice(3)), rtol=1e-8)


def test_parts_of_states_share_their_people(tiny):
    shares = tiny.state_share.copy()
    shares.loc["OH"] = [0.25, 0.75, 0]
    workforce = prepared(tiny.assign(state_share=shares), baseline=DEMOGRAPHIC).workforce
    people = load_estimates().population.sel(base_year=2013).sum(("sex", "age"))
    start = workforce.by_region(workforce.projection.start).sum((1, 2))
    assert start[0] == pytest.approx(float(people.sel(state="IN") + people.sel(state="OH") / 4))
    assert start.sum() == pytest.approx(float(people.sum()))


def test_a_static_policy_run_has_no_population_and_no_workers_to_follow(tiny):
    data = run(tiny, {"variable": "tariff", "add": 0.05}, last_year=2014, closure={"name": "long_run"})
    assert data.population[0].notnull().all() and data.population[1].isnull().all()
    with pytest.raises(InputError, match="dynamic closure"):
        follow_workers(data)


def test_the_chart_has_everyone(halved):
    xr.testing.assert_allclose(age_groups(halved).sum("age"), halved.population.sum("region"))
    drawn = [line for line in population_chart(halved).axes[0].lines if line.get_label() in AGE_GROUPS]
    assert sum(line.get_ydata()[0] for line in drawn) == pytest.approx(314.751, abs=0.001)


def test_the_shipped_scenario_is_valid():
    scenario = Scenario.load("lower_immigration")
    experiment = prepared(load_database("us2023", "tiny"), 2027, baseline=scenario.baseline, shock=scenario.shock)
    assert [change.variable for change in experiment.changes] == ["immigration"] and experiment.warnings == [
        experiment.database.attrs["warnings"]
    ]


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"shock": [{"variable": "immigration", "percent": -50}]}, 'Add workforce = "demographic"'),
        ({"baseline": DEMOGRAPHIC | {"workforce_growth": 0.01}}, "workforce_growth: .* the projection sets this"),
        ({"baseline": DEMOGRAPHIC, "labor": {"continuation_rate": 0.9}}, "continuation_rate: .* projection sets this"),
        ({"baseline": DEMOGRAPHIC, "shock": [{"variable": "immigration", "value": 500_000}]}, "at most 20"),
        (
            {"baseline": DEMOGRAPHIC, "closure": {"name": "short_run"}, "shock": [{"variable": "fertility", "add": 1}]},
            "dynamic closure",
        ),
    ],
)
def test_settings_that_would_do_nothing_are_refused(tiny, sections, message):
    with pytest.raises(InputError, match=message):
        prepared(tiny, **sections)


def test_other_databases_are_refused(tiny):
    for database, message in (
        (random_economy(), "no state_share"),
        (tiny.drop_sel(state="TX"), "leaves out some or all of TX"),
        (tiny.assign_attrs(base_year=2012), "starts in 2013 or 2017 or 2023 or 2024"),
    ):
        with pytest.raises(InputError, match=message):
            prepared(database, baseline=DEMOGRAPHIC)
