import numpy as np
import pytest

from tests.economies import random_economy
from tests.running import identity_gaps, prepared, run_on
from usage_term import InputError, Scenario, load_database
from usage_term.analysis.checks import check
from usage_term.analysis.sweep.keys import scaled
from usage_term.database.schema import assemble, sets_of
from usage_term.results.trade import trade_in_words
from usage_term.simulation.years import baseline_years, both_cases

PARTNERS = ["China", "Canada", "RoW"]
ON = {"partners": "default"}


def with_partners(identical=False):
    database, random = random_economy(), np.random.default_rng(1)
    duty = database.import_duty.values.sum(1, keepdims=True)
    used = (
        database[f"{user}_use"].isel(source=1) for user in ("intermediate", "household", "government", "investment")
    )
    imports = sum(each.sum([dim for dim in each.dims if dim != "good"]).values for each in used)[:, None] - duty
    bought, sold, taxed = random.dirichlet([4, 4, 4], (3, 3))
    arrays = {name: array.values for name, array in database.items()} | {
        "partner_imports": imports * bought,
        "partner_duty": duty * (bought if identical else taxed),
        "partner_exports": database.exports.values.sum(1, keepdims=True) * sold,
    }
    return assemble(arrays, sets_of(database) | {"partner": PARTNERS}, name="random", base_year=2013)


def last_year(database, *shocks, partners=ON, **sections):
    data = run_on(database, last_year=2014, shock=list(shocks), **{"database": partners} | sections).dataset
    assert max(identity_gaps(data).values()) < 1e-8
    return data.sel(year=2014)


def tariff(**keys):
    return {"variable": "tariff", "industry": "Industry1", **keys}


def growth(array):
    return array.sel(case="policy", drop=True) / array.sel(case="baseline", drop=True)


def test_identical_partners_give_the_one_partner_answer_to_shocks_of_the_first_release():
    shocks = [
        tariff(value=0.3, region="Region1"),
        {"variable": "tariff", "industry": "Industry2", "percent": 200},
        {"variable": "foreign_tariff", "add": 0.1},
        {"variable": "import_price", "percent": 5},
        {"variable": "export_demand", "industry": "Industry3", "value": 0.8},
        {"variable": "imports", "industry": "Industry3", "percent": -10},
    ]
    quota = {side: {"variable": v, "industry": "Industry3"} for side, v in (("fix", "imports"), ("free", "tariff"))}
    sections = {"swap": [quota], "closure": {"tariff_revenue": "per_person"}}
    several, one = (last_year(with_partners(True), *shocks, partners=each, **sections) for each in (ON, {}))
    assert "partner" not in one.dims and several.partner.values.tolist() == PARTNERS
    for name in ("output", "imports", "exports", "tariff", "tariff_revenue", "welfare", "regional_gdp", "import_price"):
        np.testing.assert_allclose(several[name], one[name], rtol=1e-7)


def test_partner_shares_and_exports_follow_the_formulas_by_hand():
    database = with_partners()
    shocks = [
        tariff(partner="CHN", add=0.25),
        {"variable": "import_price", "partner": "Canada", "percent": -10},
        {"variable": "foreign_tariff", "partner": "China", "add": 0.2},
        {"variable": "export_demand", "partner": "canada", "percent": -30},
    ]
    data = last_year(database, *shocks, elasticities={"partner": 5, "export": 3})
    first = data.sel(industry="Industry1")
    rates = (database.partner_duty / database.partner_imports).values[0]
    bought, sold = growth(first.imports_by_partner).values, growth(first.exports_by_partner).values
    np.testing.assert_allclose(bought / bought[2], [(1 + 0.25 / (1 + rates[0])) ** -5, 0.9**-5, 1])
    np.testing.assert_allclose(sold / sold[2], [1.2**-3, 0.7, 1])
    for flow in ("imports", "exports"):
        np.testing.assert_allclose(data[f"{flow}_by_partner"].sum("partner"), data[flow].sum("region"))

    policy = first.sel(case="policy")
    values, rates = policy.imports_by_partner.values * [1, 0.9, 1], rates + np.array([0.25, 0, 0])
    np.testing.assert_allclose(policy.tariff_by_partner, rates)
    np.testing.assert_allclose(policy.tariff, values @ rates / values.sum())
    np.testing.assert_allclose((data.tariff * data.import_value).sum("industry"), data.tariff_revenue)


@pytest.mark.parametrize(
    ("shocks", "expected"),
    [
        ([tariff(value=0.1)], lambda rates: [0.1] * 3),
        ([tariff(percent=-50)], lambda rates: rates / 2),
        ([tariff(add=0.1), tariff(partner="Canada", value=0)], lambda rates: (rates + 0.1) * [1, 0, 1]),
        ([tariff(partner="China", add=0.5), tariff(value=0.0)], lambda rates: [0] * 3),
        ([tariff(rows=[{"partner": "CN", "value": 0.3}, {"partner": "all", "value": 0.1}])], lambda _: [0.3, 0.1, 0.1]),
    ],
)
def test_each_operation_acts_on_each_partners_own_rate(shocks, expected):
    rates = last_year(with_partners(), *shocks).tariff_by_partner.sel(industry="Industry1").values
    np.testing.assert_allclose(rates[1], expected(rates[0]), atol=1e-12)


def test_only_the_rise_in_each_partners_rate_counts_as_extra_duty():
    experiment = prepared(with_partners(), 2014, shock=[tariff(partner="China", add=0.25)])
    *_, (_, policy) = both_cases(experiment, baseline_years(experiment, ["newton"]), ["newton"])
    from_china = policy.values["partner_import_index"][0, 0] * experiment.database.partner_imports.values[0, 0]
    assert policy.values["national_extra_duty"] * experiment.model.flows.gdp.sum() == pytest.approx(0.25 * from_china)


def test_a_run_says_only_which_rates_changed_and_on_what_trade():
    database = with_partners()
    data = run_on(database, last_year=2014, shock=[{"variable": "foreign_tariff", "partner": "CN", "add": 0.2}]).dataset
    average, covered, _ = trade_in_words(data)
    to_china = database.partner_exports.sel(partner="China").sum().item()
    assert f"{20 * to_china / database.exports.sum().item():.2f}% at the baseline's trade" in average
    assert f"with {to_china:.0f} million" in covered


def test_a_surge_in_exports_on_a_low_price_is_pointed_out():
    def warnings(variable, percent):
        shock = {"variable": variable, "industry": "Industry1", "percent": percent}
        return last_year(with_partners(), shock, elasticities={"export": 6}, labor={"hiring": "capped"}).warnings

    assert 'price falls: "Industry1" (' in warnings("productivity", 40)
    assert "price falls" not in warnings("export_demand", 300)


def test_a_quota_on_one_partner_finds_the_tariff_that_gives_it():
    taxed = last_year(with_partners(), tariff(partner="China", add=0.2))
    cell = {"industry": "Industry1", "partner": "China"}
    swap = {"fix": {"variable": "imports_by_partner", **cell}, "free": {"variable": "quota_tariff", **cell}}
    cut = {
        "variable": "imports_by_partner",
        **cell,
        "percent": 100 * (growth(taxed.imports_by_partner)[0, 0].item() - 1),
    }
    quota = last_year(with_partners(), cut, swap=[swap], partners={})
    np.testing.assert_allclose(quota.tariff_by_partner, taxed.tariff_by_partner, atol=1e-7)


def test_a_partner_with_rising_supply_bears_part_of_the_tariff():
    data = last_year(
        with_partners(), tariff(partner="China", add=0.25), elasticities={"import_supply": {"Industry1": 2}}
    )
    prices = growth(data.import_value_by_partner / data.imports_by_partner)
    np.testing.assert_allclose(prices[0], growth(data.imports_by_partner)[0] ** 0.5)
    np.testing.assert_allclose(prices[1:], 1)
    assert prices[0, 0] < 0.9 < 1 < prices[0, 1]


def test_the_checks_pass_with_partners_and_their_supply():
    shocks = [tariff(partner="China", add=0.25)]
    experiment = prepared(with_partners(), 2014, shock=shocks, elasticities={"import_supply": 5})
    assert [each.name for each in check(experiment, ["newton"]) if not each.passed] == []


def test_the_terms_of_trade_explain_the_gain_from_slightly_cheaper_imports():
    shock = {"variable": "import_price", "percent": -1}
    level = last_year(with_partners(), shock)
    data = level.diff("case").squeeze()
    exported = (level.exports.mean("case") * data.price).sum()
    assert data.terms_of_trade_gain.item() == pytest.approx(exported + 0.01 * level.imports.mean("case").sum())


def test_estimated_elasticities_can_be_amended_and_scaled():
    database = with_partners().assign(estimated_armington_elasticity=("good", [1.5, 2.5, 3.5]))
    sections = {"elasticities": {"trade": "estimated", "armington": {"Industry2": 9}}, "database": ON}
    values = prepared(database, **sections).model.values
    assert values["armington_elasticity"].tolist() == [1.5, 9, 3.5] and values["partner_elasticity"][0] == 3
    doubled = scaled(Scenario(**sections), ("elasticities", "armington"), database)(2)
    assert list(doubled.values()) == [3, 18, 7]


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"shock": [tariff(partner="Chnia", add=0.1)]}, 'shock 1: no partner "Chnia". Did you mean "China"'),
        ({"shock": [tariff(partner="Canada", add=0.1)], "database": {"partners": "China"}}, 'add "Canada" to'),
        ({"shock": [tariff(partner="Canada", add=0.1)], "database": {"partners": []}}, "has one partner"),
        ({"shock": [tariff(partner="China", add=-1.1)]}, "must be at least -0.99"),
        ({"shock": [{"variable": "trade_cost", "partner": "China", "percent": 1}]}, 'no dimension "partner"'),
        ({"swap": [{"fix": {"variable": "imports"}, "free": tariff(partner="China")}]}, "free quota_tariff"),
    ],
)
def test_bad_input_says_what_to_change(sections, message):
    with pytest.raises(InputError, match=message):
        prepared(with_partners(), **sections)


def test_a_database_without_partners_refuses_one_but_takes_the_default():
    with pytest.raises(InputError, match="no trade by partner"):
        prepared(random_economy(), shock=[tariff(partner="China", add=0.1)])
    assert "partners" not in prepared(random_economy(), database=ON).model.labels


@pytest.mark.parametrize(("partner", "warns"), [("China", True), ("Canada", False)])
def test_a_rebate_of_more_than_the_tariff_raises_is_warned_of(partner, warns):
    """China already pays much duty, and Canada almost none."""
    shock = {"variable": "tariff", "partner": partner, "add": 0.1}
    sections = {"database": {"name": "us2024", "aggregation": "tiny"}, "closure": {"tariff_revenue": "labor_tax"}}
    results = run_on(load_database("us2024", "tiny"), last_year=2025, shock=[shock], **sections)
    assert any("not revenue-neutral" in each for each in results.warnings) == warns
