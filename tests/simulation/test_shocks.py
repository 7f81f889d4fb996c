"""The forms of a shock, against paths worked out by hand."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.economies import random_economy
from tests.running import identity_gaps, prepared, run_on
from tests.solving import policy_values
from usage_term import InputError, Results, Scenario
from usage_term.api import run_experiment
from usage_term.files.netcdf import write_netcdf
from usage_term.simulation.experiment import prepare
from usage_term.simulation.shocks import apply_shocks

ECONOMY = random_economy(3, 3, 2, empty_cells=True)


def path_of(experiment, name):
    """The variable's exogenous values from 2014."""
    model = experiment.model
    years = zip(experiment.years[1:], experiment.trends[1:], strict=True)
    baselines = [(year, model.values | trend) for year, trend in years]
    return np.array([(now | apply_shocks(experiment.changes, now, year, model))[name] for year, now in baselines])


def from_table(tmp_path, text, **keys):
    (tmp_path / "table.csv").write_text(text, encoding="utf-8")
    return prepared(ECONOMY, shock=[{"variable": "foreign_tariff", "table": str(tmp_path / "table.csv"), **keys}])


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"percent": -10}, [0.9, 0.9, 0.9, 0.9, 0.9]),
        ({"percent": -10, "years": [2015, 2016]}, [1, 0.9, 0.81, 0.81, 0.81]),
        ({"percent": -10, "years": [2015, 2016], "until": 2017}, [1, 0.9, 0.81, 0.81, 1]),
        ({"percent": -30, "phase_in": 3}, [0.9, 0.8, 0.7, 0.7, 0.7]),
        ({"add": 0.2, "years": 2015, "phase_in": 2, "until": 2017}, [1, 1.1, 1.2, 1.2, 1]),
        ({"value": 3, "phase_in": 4}, [1.5, 2, 2.5, 3, 3]),
        ({"value": 2, "until": 2014}, [2, 1, 1, 1, 1]),
    ],
)
def test_permanent_temporary_and_phased(keys, expected):
    shock = {"Variable": "Import Price", "industry": "industry 2", **keys}
    path = path_of(prepared(ECONOMY, 2018, shock=[shock]), "import_price")
    np.testing.assert_allclose(path[:, 1], expected)
    assert (path[:, [0, 2]] == 1).all()


@pytest.mark.parametrize(
    ("keys", "routes"),
    [
        ({}, [[0, 1, 1], [1, 0, 1], [1, 1, 0]]),
        ({"origin": "Region1"}, [[0, 1, 1], [0, 0, 0], [0, 0, 0]]),
        ({"origin": ["Region1", "Region2"], "destination": ["Region1", "Region2"]}, [[0, 1, 0], [1, 0, 0], [0, 0, 0]]),
        ({"origin": "Region2", "destination": "Region2"}, [[0, 0, 0], [0, 1, 0], [0, 0, 0]]),
        ({"destination": "Region3", "within_regions": True}, [[0, 0, 1], [0, 0, 1], [0, 0, 1]]),
    ],
)
def test_trade_costs_are_between_regions_unless_asked(keys, routes):
    experiment = prepared(ECONOMY, shock=[{"variable": "trade_cost", "add": 1, **keys}])
    np.testing.assert_array_equal(path_of(experiment, "trade_cost")[0, 0] - 1, routes)


def test_a_schedule_by_industry_and_year_in_any_order(tmp_path):
    rows = ["Industry2,2014,0.3,", "all,2014,10%,", "industry1,2015,0.2,2015", "Industry2,2016,0,"]
    for order in (rows, rows[::-1]):
        experiment = from_table(tmp_path, "\n".join(["Industry,Year,Value,Until", *order]), region="Region1")
        path = path_of(experiment, "foreign_tariff")
        np.testing.assert_allclose(path[:, :, 0], [[0.1, 0.3, 0.1], [0.2, 0.3, 0.1], [0.1, 0, 0.1]])
        assert not path[:, :, 1:].any()


def test_results_record_the_shocks_and_repeat_without_the_table(tmp_path):
    (tmp_path / "tables").mkdir()
    with pd.ExcelWriter(tmp_path / "tables" / "rates.xlsx") as book:
        pd.DataFrame({"industry": ["Industry1"], "year": [2015], "add": [0.25]}).to_excel(book, index=False)
    (tmp_path / "run.toml").write_text(
        "[horizon]\nlast_year = 2015\n[[shock]]\nvariable = 'tariff'\ntable = 'tables\\rates.xlsx'\n"
        "[[shock]]\nvariable = 'benefit_rate'\nstatus = 'L'\npercent = 10\n"
        "[[shock]]\nvariable = 'trade_cost'\npercent = 5\n",
        encoding="utf-8",
    )
    solved = run_experiment(prepare(Scenario.load(tmp_path / "run.toml"), ECONOMY), ["newton"])
    write_netcdf(solved.dataset, tmp_path / "results.nc")
    results = Results.load(tmp_path)
    rise = results.deviation("tariff", by="industry", measure="difference")
    np.testing.assert_allclose(rise, [[0, 0, 0], [0, 0, 0], [0.25, 0, 0]], atol=1e-12)
    np.testing.assert_allclose(results.deviation("benefit_rate", by="status")[-1], [np.nan, 0, 10, np.nan])
    assert results.deviation("trade_cost", origin="Region1", destination="Region2")[-1] == pytest.approx(5)

    (tmp_path / "tables" / "rates.xlsx").unlink()
    resolved = json.loads(results.dataset.attrs["scenario"])
    assert resolved["shock"][0]["rows"] == [{"industry": "Industry1", "year": 2015, "add": 0.25, "row": 2}]
    again = run_experiment(prepare(Scenario(**resolved), ECONOMY), ["newton"])
    np.testing.assert_array_equal(again.dataset.output, results.dataset.output)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("industry,value\nIndustry9,0.1", {}, 'shock 1, table.csv, row 2: no industry "Industry9"'),
        ("industry,year,value\nIndustry1,2014,0.1\n,2015,0.2", {}, "row 3: industry is blank"),
        ("industry,year,value\nIndustry1,2014,0.1\nIndustry1,2014,0.2", {}, "repeats row 2"),
        ("year,value\n2014-2016,0.1", {}, "must be one year"),
        ("year,value\n2031,0.1", {}, "row 2: the year 2031 is outside the horizon"),
        ("industry,value\nIndustry1,0.1\nIndustry2,", {}, "row 3: give exactly one of"),
        ("industry,value,add\nIndustry1,0.1,0.1", {}, "row 2: give exactly one of"),
        ("industry,value\nIndustry1,-2", {}, "row 2: foreign_tariff.* must be at least -0.99"),
        ("year,value\n2014,0.1", {"years": [2015]}, "years is given both"),
        ("industry,rate\nIndustry1,0.1", {}, 'unknown column "rate"'),
    ],
)
def test_a_faulty_table_is_refused_by_its_row(tmp_path, text, keys, message):
    with pytest.raises(InputError, match=message):
        from_table(tmp_path, text, **keys)


@pytest.mark.parametrize(
    ("shock", "message"),
    [
        ({"variable": "tarrif", "add": 1}, 'Did you mean "tariff"'),
        ({"variable": "output", "percent": 1}, r"output\[Industry1, Region1\] is endogenous"),
        ({"variable": "capital_stock", "percent": 1}, "Shock capital_in_use instead"),
        ({"variable": "import_price", "region": "Region1", "percent": 1}, 'no dimension "region"'),
        ({"variable": "productivity", "percent": -100, "phase_in": 2}, "in 2015, but it must stay positive"),
        ({"variable": "exchange_rate", "value": 0}, "exchange_rate would be 0"),
        ({"variable": "tariff", "add": 0.1, "years": [2015], "until": 2014}, "before the shock's year"),
        ({"variable": "tariff", "add": 0.1, "within_regions": True}, "for trade_cost only"),
        ({"variable": "tariff", "table": "absent.csv"}, "shock 1: .*absent.csv"),
    ],
)
def test_a_faulty_shock_is_refused(shock, message):
    with pytest.raises(InputError, match=message):
        prepared(ECONOMY, shock=[shock])


@pytest.mark.parametrize(
    ("shocks", "warning"),
    [
        ([{"variable": "foreign_tariff", "percent": 25}], "changes nothing: foreign_tariff is zero"),
        ([{"variable": "productivity", "percent": 0}], "changes nothing"),
        ([{"variable": "productivity", "value": 1}], "changes nothing"),
        ([{"variable": "export_demand", "industry": "Industry3", "region": "Region3", "percent": 9}], "no flow"),
        ([{"variable": "tariff", "add": 0.1}, {"variable": "tariff", "value": 0.2}], "shock 1 changes nothing"),
        ([{"variable": "tariff", "percent": 25}], "write add = 0.25"),
        ([{"variable": "tariff", "value": 25}], "25 is 2500%"),
        ([{"variable": "import_price", "add": 10}], "10 is 1000% of that"),
        (
            [{"variable": "tariff", "add": 0.25, "years": [2014, 2015, 2016]}],
            '"Industry1" in Region1 by 0.75',
        ),
        ([{"variable": "tariff", "rows": [{"year": y, "until": y, "add": 0.2} for y in (2014, 2015)]}], None),
        ([{"variable": "export_demand", "value": 0.5}], "has a trend"),
        ([{"variable": "foreign_tariff", "add": 0.1}, {"variable": "foreign_tariff", "percent": 25}], None),
        ([{"variable": "tariff", "value": 0}, {"variable": "export_demand", "value": 0, "years": 2016}], None),
    ],
)
def test_doubtful_shocks_warn(shocks, warning):
    warnings = prepared(ECONOMY, shock=shocks).warnings
    assert [warning in each for each in warnings] == ([True] if warning else [])


def test_idle_capital_comes_back_worn_and_is_otherwise_written_off_once():
    shock = {"variable": "capital_in_use", "industry": "Industry1", "years": [2014, 2015], "percent": -20}
    kept = 1 - ECONOMY.depreciation_rate.values[0, 0]
    for until in (2016, None):
        data = run_on(ECONOMY, last_year=2018, shock=[shock | {"until": until}]).dataset
        capital, investment = (data[name].values[1, :, 0, 0] for name in ("capital", "investment"))
        carried = kept * capital[:-1] + investment[:-1]
        returned = 0.2 * (carried[0] * kept**3 + carried[1] * kept**2) if until else 0
        np.testing.assert_allclose(capital[1:], carried * [0.8, 0.8, 1, 1, 1] + [0, 0, 0, returned, 0], rtol=1e-10)


@pytest.mark.parametrize("use", ["pooled", "per_person", "labor_tax", "saved"])
def test_tariff_revenue_returns_as_chosen(use):
    shock = [{"variable": "tariff", "add": 0.2}, {"variable": "import_price", "percent": 5}]
    one_wage = ECONOMY.assign(jobs=ECONOMY.wage_bill / 0.05)  # So that jobs times the wage is the wage bill
    experiment = prepared(one_wage, 2014, shock=shock, closure={"tariff_revenue": use})
    dataset = run_experiment(experiment, ["newton"]).dataset
    assert max(identity_gaps(dataset).values()) < 1e-8
    base, now = dataset.sel(case="policy", year=2013), dataset.sel(case="policy", year=2014)
    imports = 1.05 * now.imports
    np.testing.assert_allclose(now.tariff_revenue, (now.tariff * imports).sum("industry"))
    extra = 0.2 * float(imports.sum())

    wages = now.employment.sum("industry") * now.wage * now.consumer_price / 1e6
    tax_cut = float(((base.labor_tax - now.labor_tax) * wages).sum())
    assert tax_cut == pytest.approx(extra * (use == "labor_tax"), abs=1e-6)

    solved = policy_values(experiment)[-1]
    private, public = (ECONOMY[name].values.sum((0, 1)) for name in ("household_use", "government_use"))
    consumption = private @ solved["household_spending"] + public @ solved["government_spending"]
    income = float(now.gdp_income - 0.04 * now.foreign_liabilities) - extra * (use == "saved")
    assert consumption / income == pytest.approx((private + public).sum() / float(base.gdp_income))

    def regional_income(year):
        return (year.activity * year.after_tax_wage).sum(["occupation", "status"]) * year.consumer_price / 1e6

    people = now.workforce.sum("occupation")
    rebate = extra * (use == "per_person") * people / people.sum()
    ratio = solved["household_spending"] / ((regional_income(now) + rebate) / regional_income(base)).values
    np.testing.assert_allclose(ratio, ratio[0])
