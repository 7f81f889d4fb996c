"""Each average in the results is the ratio of two totals, worked out here from the database."""

import numpy as np
import pytest

from tests.economies import random_economy
from tests.running import run_on
from usage_term import InputError, SolveError
from usage_term.database.schema import assemble

SHOCKS = [
    {"variable": "export_demand", "industry": "Industry1", "percent": -50},
    {"variable": "labor_tax", "occupation": "Occupation1", "add": 0.05},
    {"variable": "continuation_rate", "status": "L", "region": "Region1", "value": 0},
    {"variable": "government_demand", "region": "Region2", "percent": 20},
]


@pytest.fixture(scope="module")
def database():
    return random_economy()


@pytest.fixture(scope="module")
def results(database):
    return run_on(database, shock=SHOCKS, last_year=2015)


def test_rentals_are_weighted_by_capital_income(results, database):
    data = results.dataset
    income = data.rental * database.capital_income * (data.capital[0] / data.capital[0, 0])
    baseline, policy = income.sum("industry").transpose("case", "year", "region").values
    np.testing.assert_allclose(results.deviation("rental", by="region"), 100 * (policy / baseline - 1), atol=1e-10)


def test_the_continuation_rate_counts_those_who_all_leave(results):
    data = results.dataset.sel(case="policy")
    for status in (["empl", "S", "L"], ["L"]):
        before, after = data.activity.sel(year=2014, status=status), data.category.sel(year=2015, status=status)
        rate = results.total("continuation_rate", case="policy", year=2015, status=status)
        assert float(rate) == pytest.approx(float(after.sum() / before.sum()))
    assert results.total("continuation_rate", case="policy", year=2015, status="L", region="Region1") == 0


def test_the_tax_rate_is_tax_over_wages(results, database):
    data = results.dataset.sel(case="policy", year=2015)
    pay = (database.wage_bill / database.jobs) * data.wage / results.dataset.wage[0, 0] * data.consumer_price
    wages = (pay * data.employment).sum("industry")
    np.testing.assert_allclose(data.wage_bill, wages)
    rate = results.total("labor_tax", case="policy", year=2015)
    assert float(rate) == pytest.approx(float((wages * data.labor_tax).sum() / wages.sum()))


def test_consumer_prices_are_weighted_by_households_alone(results, database):
    spending = database.household_use.sum(["source", "good"])
    np.testing.assert_allclose(results.dataset.private_consumption[0, 0], spending)
    prices = (results.dataset.consumer_price * spending).sum("region") / spending.sum()
    np.testing.assert_allclose(results.total("consumer_price"), prices, rtol=1e-8)


def test_labels_may_come_from_the_results_themselves(results):
    regions, expected = results.dataset.region, results.deviation("employment", region="Region2")
    for choice in (regions[1], regions[1:], {"Region2"}, ["Region2", "Region2"]):
        np.testing.assert_array_equal(results.deviation("employment", by=None, region=choice), expected)


def test_an_empty_choice_and_a_list_of_variables_are_refused(results):
    with pytest.raises(InputError, match="list for region is empty"):
        results.deviation("employment", region=[])
    with pytest.raises(InputError, match="name one variable"):
        results.deviation(["employment", "wage"])


def one_good(imports, exports):
    def bought(domestic, imported=0):
        return np.array([domestic, imported])[:, None, None]

    arrays = {
        "intermediate_use": 0,
        "household_use": bought(85 - exports, imports),
        "government_use": 0,
        "investment_use": bought(15),
        "investment": 15,
        "exports": exports,
        "trade": 100 - exports,
        "wage_bill": 70,
        "jobs": 1000,
        "capital_income": 30,
        "depreciation_rate": 0.05,
        "labor_tax_rate": 0.2,
        "benefit_rate": 0.2,
    }
    return assemble(arrays, {dim: ["All"] for dim in ("industry", "region", "occupation")}, base_year=2013)


SLOWDOWN = [{"variable": "labor_productivity", "percent": -2}]


@pytest.mark.parametrize(("imports", "exports"), [(0, 20), (20, 0)])
def test_one_way_trade_has_no_terms_of_trade(imports, exports):
    data = run_on(one_good(imports, exports), shock=SLOWDOWN).dataset
    assert data.terms_of_trade.isnull().all()
    assert data.real_exchange_rate.isnull().values.all() == (imports == 0)


def test_a_closed_economy_solves_with_the_documented_swap():
    swap = [{"fix": "national_consumer_price", "free": "consumption_share"}]
    data = run_on(one_good(0, 0), shock=SLOWDOWN, swap=swap).dataset
    np.testing.assert_allclose(data.real_gdp, data.real_consumption + data.real_investment)
    assert data.real_gdp[1, 1] < 0.99 * data.real_gdp[0, 1]


def test_a_closed_economy_without_the_swap_is_told_of_it():
    with pytest.raises(SolveError, match="With no foreign trade"):
        run_on(one_good(0, 0), shock=SLOWDOWN)


def test_an_economy_without_imports_gets_its_report(tmp_path):
    run_on(one_good(0, 20), shock=SLOWDOWN).save(tmp_path)
    assert (tmp_path / "report.html").is_file()
