"""Each agent's behavior under shocks, worked out again from the database and the reported prices."""

import numpy as np
import pytest

from tests.economies import random_economy
from tests.running import COLLAPSE, run_on

SHOCKS = [*COLLAPSE, {"variable": "capital_in_use", "industry": "Industry1", "years": [2014, 2015], "percent": -10}]
STATIONARY = {"workforce_growth": 0, "productivity_growth": 0}


def ces(values, prices, sigma, axis):
    return ((values * prices ** (1 - sigma)).sum(axis) / values.sum(axis)) ** (1 / (1 - sigma.squeeze(axis)))


class Year:
    """The last year of the policy run, with each user's prices and purchases."""

    def __init__(self):
        self.database = database = random_economy(3, 3, 2, seed=4)
        settings = {"export": {"Industry2": 2.5}, "investment_response": 1.5, "frisch": -3}
        self.path = run_on(database, shock=SHOCKS, baseline=STATIONARY, elasticities=settings).dataset.sel(
            case="policy"
        )
        self.first, self.now = self.path.isel(year=0), self.path.isel(year=-1)
        self.price = self.now.price.values
        self.sourcing = database.sourcing_elasticity.values[:, None, None]
        self.domestic_price = ces(database.trade.values, self.price[:, :, None], self.sourcing, 1)
        self.base_tariff = database.import_duty.values / self.first.imports.values
        self.tariff = self.base_tariff + np.array([0, 0.2, 0])[:, None]
        self.source_price = np.array([self.domestic_price, (1 + self.tariff) / (1 + self.base_tariff)])

    def growth(self, name):
        return (self.now[name] / self.first[name]).values

    def nest(self, name):
        """A user's composite price, and its purchases from each source per unit of the composite."""
        use = self.database[name].values
        price = self.source_price[:, :, None] if use.ndim == 4 else self.source_price
        sigma = self.database.armington_elasticity.values.reshape(1, -1, *[1] * (use.ndim - 2))
        composite = ces(use, price, sigma, 0)
        return composite, use * (composite / price) ** sigma

    def purchases(self):
        database = self.database
        price, household = self.nest("household_use")
        budget, public = database.household_use.values.sum(0), database.government_use.values.sum((0, 1))
        # Public and private consumption move together, so their total gives the volume of each.
        volume = self.now.regional_consumption.values / (budget.sum(0) + public)
        people = (self.now.workforce.sum("occupation") / self.first.workforce.sum("occupation")).values
        luxury = (volume - 2 / 3 * people) * budget.sum(0) / (budget / price).sum(0)
        invested = (database.investment.values * self.growth("investment")).sum(1) / database.investment.values.sum(1)
        return {
            "industries": (self.nest("intermediate_use")[1] * self.growth("output")).sum(2),
            "households": household * (2 / 3 * people + luxury / price),
            "government": self.nest("government_use")[1] * volume,
            "investors": self.nest("investment_use")[1] * invested,
        }


@pytest.fixture(scope="module")
def year():
    return Year()


def test_export_demand(year):
    shift, elasticity = np.array([[0.25], [1], [1]]), np.array([[4], [2.5], [4]])
    np.testing.assert_allclose(year.growth("exports"), shift * year.price**-elasticity, rtol=1e-9)


def test_price_is_unit_cost(year):
    data = year.database
    inputs = (data.intermediate_use.values.sum(0) * year.nest("intermediate_use")[0]).sum(0)
    wage = (year.growth("wage") * year.now.consumer_price.values)[:, None]
    labor_price = ces(data.wage_bill.values, wage, np.full((1, 1, 1), 0.35), 0)
    factors = np.array([data.wage_bill.values.sum(0), data.capital_income.values])
    factor_price = ces(factors, np.array([labor_price, year.now.rental.values]), np.full((1, 1, 1), 0.5), 0)
    revenue = year.price * (year.first.output.values - data.production_tax.values)
    np.testing.assert_allclose(revenue, inputs + factors.sum(0) * factor_price, rtol=1e-9)


def test_imports_and_output_are_what_all_users_demand(year):
    data, use = year.database, sum(year.purchases().values())
    np.testing.assert_allclose(year.now.imports, use[1] / (1 + year.base_tariff), rtol=1e-9)
    mix = data.trade.values / data.trade.values.sum(1, keepdims=True)
    shipped = mix * use[0][:, None] * (year.domestic_price[:, None] / year.price[:, :, None]) ** year.sourcing
    sold = shipped.sum(2) + year.now.exports.values + data.inventories.values * year.growth("output")
    np.testing.assert_allclose(year.now.output, sold, rtol=1e-9)
    np.testing.assert_allclose(year.now.tariff_revenue, (year.tariff * year.now.imports.values).sum(0), rtol=1e-9)


def test_consumption_follows_gnp_and_labor_income(year):
    data, now = year.database, year.now
    spent = {user: (use * year.source_price).sum((0, 1)) for user, use in year.purchases().items()}
    share = float(data.household_use.sum() + data.government_use.sum()) / float(year.first.gdp_income)
    gnp = float(now.gdp_income - 0.04 * now.foreign_liabilities)
    assert (spent["households"] + spent["government"]).sum() == pytest.approx(share * gnp, rel=1e-9)

    def labor_income(state):
        wages = (data.wage_bill * state.employment / data.jobs).sum("industry") * state.wage / year.first.wage
        benefits = (state.activity * state.after_tax_wage).sel(status=["S", "L"]).sum("status") / 1e6
        return ((wages * (1 - data.labor_tax_rate) + benefits).sum("occupation") * state.consumer_price).values

    ratio = spent["households"] / data.household_use.values.sum((0, 1)) * labor_income(year.first) / labor_income(now)
    np.testing.assert_allclose(ratio, ratio[0], rtol=1e-9)


def test_investment_follows_the_logistic_curve(year):
    goods = year.database.investment.values
    capital_price = (goods * year.nest("investment_use")[0][:, None]).sum(0) / goods.sum(0)
    rate = year.growth("investment") / year.growth("capital")
    # The log odds of rate / cap are linear in the log of the return, with the slope that gives an elasticity of 1.5.
    odds = np.log(rate / (4 - rate)) - np.log(1 / 3)
    np.testing.assert_allclose(odds, 1.5 / (1 - 1 / 4) * np.log(year.now.rental.values / capital_price), atol=1e-9)


def test_capital_accumulates_and_is_written_off_once(year):
    capital, investment = year.path.capital.values, year.path.investment.values
    kept = np.ones((3, 3, 1))
    kept[:2, 0] = 0.9
    expected = ((1 - year.database.depreciation_rate.values) * capital[:-1] + investment[:-1]) * kept
    np.testing.assert_allclose(capital[1:], expected, rtol=1e-10)


def test_foreign_liabilities_accumulate_with_interest(year):
    debt, balance = year.path.foreign_liabilities.values, year.path.trade_balance.values
    np.testing.assert_allclose(debt[1:], 1.04 * debt[:-1] - (balance[:-1] - balance[0]), atol=1e-6)
    assert abs(debt[-1]) > 1


def test_real_gdp_is_expenditure_at_base_year_prices(year):
    now = year.now
    inventories = (year.database.inventories.values * year.growth("output")).sum()
    total = now.real_consumption + now.investment.sum() + inventories + now.exports.sum() - now.imports.sum()
    assert float(now.real_gdp) == pytest.approx(float(total), rel=1e-9)
    assert float(now.real_gdp) == pytest.approx(float(now.regional_gdp.sum()), rel=1e-12)
