"""The parts of [economy], each against its own first-order condition or identity."""

import numpy as np
import pytest
from pytest import approx

from tests.economies import random_economy
from tests.running import prepared, run_on
from usage_term import InputError
from usage_term.analysis.checks import check
from usage_term.analysis.multipliers_impact import demand_changes
from usage_term.database.schema import DIMENSIONS
from usage_term.simulation.years import baseline_years, both_cases

BAN = [{"variable": "export_demand", "industry": "Industry1", "percent": -100}]
GROWTH = 1.005 * 1.015


def with_parts(**options):
    """Industries 1 and 2 are crops and 3 is a mine. Industry 4 delivers the first two."""
    data = random_economy(industries=4, **options)
    data = data.assign_coords(resource=list(DIMENSIONS["resource"].fixed), margin=data.industry.values)
    users = np.array([[1, 1, 0, 0], [0, 0, 0, 0], [0, 0, 1, 0]])
    data["resource_user_income"] = ("resource", "industry", "region"), users[..., None] * data.capital_income.values
    data["proprietor_income"] = data.capital_income * np.array([0.4, 0.2, 0, 0])[:, None]
    carried = np.outer([0, 0, 0, 1], [0.5, 0.2, 0, 0])[..., None]
    for name, whole in (("household_margins", data.household_use[0]), ("export_margins", data.exports)):
        data[name] = ("margin", "good", "region"), carried * whole.values[:, None]
    return data


ECONOMY = with_parts()


def cases(shock=BAN, database=ECONOMY, sections=None, **economy):
    data = run_on(database, last_year=2014, shock=shock, economy=economy, **(sections or {})).dataset
    return (data.sel(case=case, year=2014) for case in ("baseline", "policy"))


def solved(**sections):
    experiment = prepared(ECONOMY, last_year=2014, **sections)
    *_, last = both_cases(experiment, baseline_years(experiment, ["newton"]), ["newton"])
    return (each.values for each in last)


def test_land_moves_to_the_other_crop_as_supply_and_demand_say():
    baseline, policy = cases(land=True, land_mobility=2.0)
    land = (policy.farmland / baseline.farmland).values[:2]
    rent = (policy.resource_rent / baseline.resource_rent).values[:2] / land
    assert (land[0] < 0.99).all() and (land[1] > 1.01).all()
    assert policy.farmland.sum("industry").values == approx(baseline.farmland.sum("industry").values)
    assert land[0] / land[1] == approx((rent[0] / rent[1]) ** 2)
    # Capital is fixed in the first year, and substitutes for land with an elasticity of 0.5.
    assert land == approx(((policy.rental / baseline.rental).values[:2] / rent) ** 0.5)


def test_in_the_long_run_reserves_stay_fixed_and_their_rent_takes_the_gain():
    boom = [{"variable": "export_demand", "industry": "Industry3", "percent": 50}]
    baseline, policy = cases(boom, sections={"closure": {"name": "long_run"}}, land=True)
    capital, rent, rental = ((policy[x] / baseline[x]).values[2] for x in ("capital", "resource_rent", "rental"))
    assert (capital > 1.01).all() and capital == approx((rent / rental) ** 0.5)


def test_parts_with_nothing_in_them_give_the_model_without_them():
    empty = ECONOMY.assign(proprietor_income=0 * ECONOMY.proprietor_income, export_margins=0 * ECONOMY.export_margins)
    empty["household_margins"] = 1e-12 * ECONOMY.household_margins
    nothing = {"cropland_rent": 0, "mineral_rent": 0}
    _, on = cases(database=empty, land=True, local_proprietors=True, margins=True, chained_gdp=True, **nothing)
    _, off = cases(database=empty)
    for name in ("output", "price", "employment", "welfare"):
        assert on[name].values == approx(off[name].values, rel=1e-7)


def test_proprietors_bear_their_share_of_a_loss_and_their_region_spends_less():
    ban = [BAN[0] | {"region": "Region1"}]
    (baseline, policy), (_, pooled) = cases(ban, local_proprietors=True), cases(ban)
    assert baseline.proprietor_income.values == approx(GROWTH * ECONOMY.proprietor_income.sum("industry").values)
    assert policy.proprietor_income[0] < 0.95 * baseline.proprietor_income[0]
    assert policy.private_consumption[0] < pooled.private_consumption[0]
    assert policy.private_consumption[1] > pooled.private_consumption[1]


def test_a_ban_takes_the_goods_margins_out_of_exports():
    # With no response to prices, nothing else moves exports.
    baseline, policy = cases(sections={"elasticities": {"export": 0}}, margins=True)
    lost = (baseline.exports - policy.exports).values
    assert lost[3] == approx(GROWTH * ECONOMY.export_margins.values[3, 0])
    assert lost[1:3] == approx(0, abs=1e-7)


def test_buyers_respond_to_the_price_with_margins_and_welfare_uses_it():
    dearer = [{"variable": "productivity", "industry": "Industry4", "percent": -10}]
    baseline, policy = solved(shock=dearer, economy={"margins": True}, elasticities={"frisch": -1})
    good, margin = ECONOMY.exports.values[0], ECONOMY.export_margins.values[3, 0]
    at_port = (good.sum() * policy["price"][0] + margin @ policy["price"][3]) / (good.sum() + margin.sum())
    assert policy["exports"][0] / baseline["exports"][0] == approx(at_port**-4)

    bought, margins = ECONOMY.household_use.values.sum(0), ECONOMY.household_margins.values[3]
    bought[3] -= margins.sum(0)
    in_shops = (bought * policy["household_price"] + margins * policy["domestic_price"][3]) / (bought + margins)
    assert policy["shop_price"] == approx(in_shops)
    # With no subsistence, utility is Cobb-Douglas in the goods as they are sold in shops.
    shares = (bought + margins) / (bought + margins).sum(0)
    utility = ((policy["household_use"] / policy["regional_workforce"]) ** shares).prod(0)
    assert policy["money_metric"] == approx(utility)


def test_chained_gdp_is_the_fisher_index_of_final_spending():
    shock = [{"variable": "import_price", "industry": "Industry1", "years": [2014, 2015], "percent": -40}]
    experiment = prepared(ECONOMY, last_year=2015, shock=shock)
    path = [policy.values for _, policy in both_cases(experiment, baseline_years(experiment, ["newton"]), ["newton"])]

    def final_spending(year):
        imports = ECONOMY.intermediate_use[1].sum("industry") - ECONOMY.import_duty
        imports = imports + ECONOMY.household_use[1] + ECONOMY.government_use[1] + ECONOMY.investment_use[1]
        parts = [
            (year["shop_price"], ECONOMY.household_use.values.sum(0) * year["household_use"]),
            (year["government_price"], ECONOMY.government_use.values.sum(0) * year["government_use"]),
            (year["capital_price"], ECONOMY.investment.values.sum(0) * year["investment"]),
            (year["price"], ECONOMY.inventories.values * year["output"] + ECONOMY.exports.values * year["exports"]),
            (np.outer(year["import_price"], [1, 1]), -imports.values * year["imports"]),
        ]
        return np.array(parts).swapaxes(0, 1).reshape(2, -1)

    (p0, q0), (p1, q1), (p2, q2) = map(final_spending, path)
    first = np.sqrt((p0 @ q1) / (p0 @ q0) * (p1 @ q1) / (p1 @ q0))
    second = np.sqrt((p1 @ q2) / (p1 @ q1) * (p2 @ q2) / (p2 @ q1))
    data = run_on(ECONOMY, last_year=2015, shock=shock, economy={"chained_gdp": True}).dataset
    assert data.chained_gdp[1].values == approx(p0 @ q0 * np.array([1, first, first * second]))
    assert abs(data.chained_gdp / data.real_gdp - 1)[1, -1] > 0.005
    assert data.chained_regional_gdp[0].values == approx(data.regional_gdp[0].values)
    assert data.chained_regional_gdp[1].sum("region").values == approx(data.chained_gdp[1].values, rel=1e-4)


def test_all_parts_together_pass_every_check():
    government = {"state_financing": "spending", "federal_financing": "borrowing"}
    shock = [*BAN, {"variable": "benefit_rate", "region": "Region1", "percent": 5}]
    experiment = prepared(with_parts(empty_cells=True), 2014, preset="estimated", government=government, shock=shock)
    assert [each.name for each in check(experiment, ["newton"]) if not each.passed] == []


def test_a_run_says_what_it_lacks():
    assert "no farmland" in prepared(ECONOMY, shock=BAN).warnings[0]
    assert prepared(ECONOMY, shock=BAN, economy={"land": True}).warnings == []
    assert prepared(ECONOMY, shock=[BAN[0] | {"industry": "Industry4"}]).warnings == []
    assert "no data on margins" in prepared(random_economy(), economy={"margins": True}).warnings[0]
    with pytest.raises(InputError, match=r"nothing sets the rent of \[minerals, Industry3"):
        prepared(ECONOMY, economy={"land": True}, elasticities={"factor": 0})


CARRIER = {"variable": "export_demand", "industry": "Industry4"}


def test_millions_of_a_carriers_exports_are_added_in_full():
    before, after = solved(shock=[CARRIER | {"millions": 1}], economy={"margins": True})
    direct = ECONOMY.exports.values[3] - ECONOMY.export_margins.values[3].sum(0)
    assert direct @ (after["export_demand"] - before["export_demand"])[3] == approx(1)


def test_a_shock_to_exports_that_are_mostly_margins_is_warned_of():
    def warns(shock):
        experiment = prepared(ECONOMY, shock=[shock | {"percent": -50}], economy={"margins": True})
        return any('most exports of "Industry4" are margins' in each for each in experiment.warnings)

    assert warns(CARRIER)
    assert not warns({"variable": "export_demand"})


def test_the_input_output_impact_counts_margins_and_federal_purchases():
    def demand(shock):
        sections = {"economy": {"margins": True}, "government": {"budgets": True}}
        return demand_changes(prepared(ECONOMY, last_year=2014, shock=shock, **sections))[..., -1]

    lost = demand(BAN)
    assert lost[0] == approx(-ECONOMY.exports.values[0])
    assert lost[3] == approx(-ECONOMY.export_margins.values[3, 0])
    bought = ECONOMY.government_use.values[0].sum()
    assert demand([{"variable": "federal_demand", "percent": 10}]).sum() == approx(0.1 * 0.35 * bought)
    assert demand([{"variable": "government_shift", "percent": 10}]).sum() == approx(0.1 * 0.65 * bought)
