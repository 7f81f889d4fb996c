"""Plants, disasters, idle capital and shocks in millions, each against a sum done by hand."""

import numpy as np
import pytest

from tests.economies import random_economy
from tests.running import prepared, run_on
from usage_term.analysis.checks import check
from usage_term.analysis.decomposition import decompose
from usage_term.analysis.multipliers import multipliers
from usage_term.errors import InputError
from usage_term.results.projects import project_table

ECONOMY = random_economy(regions=3, empty_cells=True)
HERE = {"industry": "Industry1", "region": "Region1"}
LACKING = {"industry": "Industry3", "region": "Region3"}
ROUTES = {"industry": "Industry1", "origin": "Region1", "percent": 100}
STORM = {"region": "Region2", "percent": 10, "insured": 0.4, "federal_aid": 0.2, "rebuilt_in": 2}


def change(results, variable, **cells):
    return results.deviation(variable, measure="difference", **cells).values[1:]


def test_a_closing_takes_its_jobs_and_other_regions_take_its_sales():
    results = run_on(ECONOMY, project=[{**HERE, "jobs": -400, "phase_in": 2}])
    assert change(results, "employment", **HERE) == pytest.approx([-200, -400, -400])
    assert np.abs(results.deviation("price", **HERE)).max() < 1
    lost, gained = (
        change(results, "output", industry="Industry1", region=r) for r in ("Region1", ["Region2", "Region3"])
    )
    assert gained == pytest.approx(-lost, rel=0.25)  # Wages rise where the work goes.
    assert (change(results, "exports", **HERE) < 0).all()
    table = project_table(results.dataset)
    assert table.loc["All regions"].eval("Direct + Other").values == pytest.approx(change(results, "employment"))
    # The multipliers command finds the same by the transposed system.
    per_dollar = multipliers(ECONOMY).sel(closure="type_2", measure="jobs", **HERE)
    expected = float(per_dollar.multiplier / per_dollar.direct)
    assert table.loc["Region1", "Input-output multiplier"].values == pytest.approx(expected)


def test_a_plant_is_built_and_opens_where_there_was_no_such_industry():
    plant = {**LACKING, "sales": 20, "year": 2015, "investment": 30, "construction_years": [2014], "until": 2015}
    results = run_on(ECONOMY, project=[{**plant, "displaces": "foreign", "spent_on": {"Industry2": 1}}])
    assert change(results, "output", **LACKING) == pytest.approx([0, 20, 0], abs=1e-3)
    assert change(results, "investment", **LACKING)[0] == pytest.approx(30, abs=1e-3)
    assert change(results, "investment") == pytest.approx(change(results, "real_investment"))
    assert np.abs(results.deviation("price", **LACKING)).max() < 2
    assert change(results, "imports", industry="Industry3")[1] < -5
    assert change(results, "exports", **LACKING)[1] > 5
    assert 'Region3 has no "Industry3"' in results.warnings[0]


def test_what_replaces_imports_is_not_counted_in_the_buyers_gdp():
    """Value added from the production side, with the inputs of a Leontief technology."""
    results = run_on(ECONOMY, last_year=2014, project=[{**HERE, "sales": 40, "displaces": "foreign"}])
    base = results.dataset.output.isel(case=0, year=0, drop=True)
    margin = (1 - ECONOMY.intermediate_use.sum(["source", "good"]) / base).fillna(0)
    added = (results.deviation("output", ["industry", "region"], "difference") * margin).sum("industry")[-1]
    assert results.deviation("regional_gdp", "region", "difference")[-1].values == pytest.approx(added.values, abs=0.3)


def test_a_project_adds_to_what_other_shocks_do_to_its_industry():
    slump = {"variable": "export_demand", **HERE, "percent": -30}
    parts = decompose(prepared(ECONOMY, 2015, project=[{**HERE, "jobs": 300}], shock=[slump]), ["newton"])
    jobs = parts.dataset.employment.sel(**HERE, year=[2014, 2015]).sum("occupation")
    assert jobs.sel(group="project 1").values == pytest.approx(300)
    assert (jobs.sel(group="export_demand") < -100).all()
    assert change(parts.results, "direct_jobs") == pytest.approx(300)


def test_entries_of_no_size_leave_the_model_as_it_was():
    tariff = {"shock": [{"variable": "tariff", "add": 0.1}], "last_year": 2014}
    idle = {"project": [{**HERE, "jobs": 0}], "disaster": [{**STORM, "percent": 0}], "capital": {"idle_below": 0.2}}
    plain, with_them = run_on(ECONOMY, **tariff).dataset, run_on(ECONOMY, **tariff, **idle).dataset
    for name in ("output", "employment", "investment", "regional_gdp", "imports"):
        assert with_them[name].values == pytest.approx(plain[name].values, rel=1e-8)


def test_the_checks_pass_with_all_of_them():
    entries = {"project": [{**HERE, "jobs": -200, "investment": 9}], "disaster": [STORM], "preset": "estimated"}
    assert [each.name for each in check(prepared(ECONOMY, 2014, **entries), ["newton"]) if not each.passed] == []


def test_a_disaster_destroys_capital_and_the_financed_share_is_rebuilt():
    results = run_on(ECONOMY, disaster=[STORM])
    lost = 0.1 * float(results.total("capital", region="Region2").sel(case="baseline", year=2014))
    assert change(results, "capital", region="Region2")[0] == pytest.approx(-lost)
    assert change(results, "capital_destroyed") == pytest.approx([lost, 0, 0])
    assert change(results, "insured_rebuilding") == pytest.approx([0.2 * lost, 0.2 * lost, 0])
    assert change(results, "aided_rebuilding") == pytest.approx([0.1 * lost, 0.1 * lost, 0])
    unaided = run_on(ECONOMY, last_year=2014, disaster=[{"region": "Region2", "millions": lost, "insured": 0}])
    assert change(unaided, "capital") == pytest.approx(-lost)
    extra = change(results, "investment", region="Region2")[0] - change(unaided, "investment", region="Region2")[0]
    assert extra == pytest.approx(0.3 * lost, rel=0.15)


def test_federal_aid_is_a_cost_to_the_federal_budget_and_insurance_is_not():
    results = run_on(ECONOMY, last_year=2014, disaster=[STORM], government={"budgets": True})
    assert change(results, "federal_cost") == pytest.approx(
        change(results, "aided_rebuilding"), rel=0.05
    )  # Prices rise.


def test_capital_stands_idle_before_its_rental_collapses():
    glut = {"shock": [{"variable": "export_demand", **HERE, "percent": -100}, {"variable": "trade_cost", **ROUTES}]}
    rigid = {"elasticities": {"factor": {"Industry1": 0.02}}, **glut}
    assert run_on(ECONOMY, last_year=2014, **rigid).dataset.rental.min() < 0.25
    results = run_on(ECONOMY, capital={"idle_below": 0.5}, **rigid)
    cell = results.dataset.sel(case="policy", **HERE)
    assert cell.utilization[1] < 0.9
    assert cell.rental.min() > 0.4
    # Idle capital wears out like the rest, and is still there next year.
    stock, kept = (cell.capital / cell.utilization).values, 1 - float(ECONOMY.depreciation_rate.sel(**HERE))
    assert stock[1:] == pytest.approx(kept * stock[:-1] + cell.investment.values[:-1])


def test_a_shock_in_millions_adds_that_much_in_every_year():
    exports = {"variable": "export_demand", "industry": "Industry1", "millions": 25, "years": [2014, 2016]}
    results = run_on(ECONOMY, shock=[exports], elasticities={"export": 0})
    assert change(results, "exports", industry="Industry1") == pytest.approx([25, 25, 50])


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"project": [{**HERE, "jobs": -9000}]}, "project 1: there is not so much to close"),
        ({"project": [{**LACKING, "jobs": -1}]}, "not so much to close"),
        ({"project": [{**HERE, "jobs": 1, "sales": 1}]}, "not both"),
        ({"project": [{**HERE, "sales": 5000}]}, 'Try displaces = "foreign"'),
        ({"project": [{**HERE, "region": ["Region1", "Region2"], "jobs": 1}]}, "in one region"),
        ({"project": [{**HERE, "jobs": 1, "year": 2013}]}, "outside the horizon"),
        ({"disaster": [{**STORM, "insured": 0.9}]}, "more than the loss"),
        ({"disaster": [{"region": "Region1", "millions": 1e9}]}, "is worth about"),
        ({"disaster": [STORM], "closure": {"name": "short_run"}}, "dynamic closure"),
        ({"shock": [{"variable": "tariff", "millions": 1}]}, "no flow of money"),
        ({"shock": [{"variable": "export_demand", **LACKING, "millions": 1}]}, "no flow there"),
    ],
)
def test_bad_entries_are_refused_before_solving(entries, message):
    with pytest.raises(InputError, match=message):
        prepared(ECONOMY, **entries)


@pytest.mark.parametrize(("cells", "way_on"), [(HERE, "[[project]]"), ({"region": "Region1"}, "[[disaster]]")])
def test_idling_capital_points_to_the_entry_that_was_meant(cells, way_on):
    assert way_on in prepared(ECONOMY, shock=[{"variable": "capital_in_use", **cells, "percent": -10}]).warnings[0]
