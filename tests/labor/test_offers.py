"""The offer calibration against the paper's printed numbers and its formulas written out in full."""

import numpy as np
import pyomo.core as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

import labor_module as labor
from labor_module import calibration
from labor_module.closeness import DISPLACED_WORKERS, PAPER_OCCUPATIONS, destination_shares
from labor_module.offers import calibrate_offers, group_shares
from tests.paper_formulas import EMPL, base_offer_shares, offers
from usage_term.solver.system import Problem, System
from usage_term.solver.tracing import read_templates


@pytest.mark.parametrize(
    ("region_share", "printed"), [(0.15, [0.0102, 0.0918, 0.0898, 0.8082]), (0.85, [0.0018, 0.0162, 0.0982, 0.8838])]
)
def test_the_examples_of_section_4_1(region_share, printed):
    assert group_shares(0.12, 0.1, 1 - region_share) == pytest.approx(printed, abs=1e-12)
    jobs = np.outer([3, 5], [region_share, 1 - region_share])
    made = calibrate_offers(jobs, labor.Mobility(location_mobility=0.12))
    groups = (made.change_both, made.change_region, made.change_occupation, made.change_neither)
    assert [group[0, 0, 0] / 0.995 for group in groups] == pytest.approx(printed, abs=1e-12)


@pytest.mark.parametrize("table", ["4.2", "4.3"])
def test_tables_4_2_and_4_3_follow_from_table_4_1(shared, table):
    text = (shared / "papers" / "dixon_rimmer_2018.md").read_text(encoding="utf-8")
    lines = text[text.index(f"\nTable {table}. ") :].splitlines()
    rows = [next(line for line in lines if line.startswith(f"| {name} |")) for name in PAPER_OCCUPATIONS]
    printed = np.array([[float(cell.strip() or 0) for cell in row.split("|")[2:12]] for row in rows])
    ours = destination_shares(DISPLACED_WORKERS) if table == "4.2" else labor.closeness_from_moves()
    allowed = np.where(np.array(PAPER_OCCUPATIONS) == "FarmFishFor", 0.008, 0.004)
    assert (np.abs(ours - printed).max(1) <= allowed).all()


def test_the_figures_quoted_in_section_4_5():
    closeness = labor.closeness_from_moves()
    assert destination_shares(DISPLACED_WORKERS)[0, 1] == pytest.approx(0.302, abs=5e-4)
    assert closeness[0, 1] / closeness[0, 8] == pytest.approx(2.87, abs=0.02)
    assert closeness[8, :3] == pytest.approx([0.0587, 0.0324, 0.4326], abs=0.001)


def calibrated(jobs, **assumptions):
    benefit = np.outer([0.3, 0.2], np.ones(jobs.shape[1]))
    return labor.calibrate(jobs, np.ones(jobs.shape), 0.2 + 0 * jobs, benefit, labor.Assumptions(**assumptions))


@pytest.mark.parametrize("mobility", [0.0, 0.02])
def test_the_base_year_is_the_one_that_plain_iteration_reaches(mobility, monkeypatch):
    jobs, given = np.random.default_rng(0).uniform(1, 50, (5, 4)), labor.Mobility(location_mobility=mobility)
    rounds, summed = [], calibration.steps_to_come
    monkeypatch.setattr(calibration, "_remembered_base_year", calibration._base_year)
    monkeypatch.setattr(calibration, "steps_to_come", lambda *changes: rounds.append("quick") or summed(*changes))
    quick = calibrated(jobs, mobility=given)
    monkeypatch.setattr(calibration, "steps_to_come", lambda *changes: rounds.append("plain") or 1.0)
    for name, values in calibrated(jobs, mobility=given).items():
        np.testing.assert_allclose(quick[name], values, rtol=1e-10, atol=1e-12, err_msg=name)
    assert rounds.count("quick") < rounds.count("plain")


@pytest.mark.parametrize(
    "changed",
    [
        {"wage_speed": 0.2, "supply_elasticity": 1.0, "prospect_elasticity": 0.5},
        {"mobility": labor.Mobility(location_mobility=0.02)},
        {"workforce_growth": np.array([0, 0, 0, 0.01])},
        {"peak_acceptance": 0.9},
    ],
)
def test_a_calibration_does_not_depend_on_those_before_it(changed):
    jobs = np.random.default_rng(0).uniform(1, 50, (5, 4))
    calibration._one_of_many.cache_clear()
    alone = calibrated(jobs, **changed)
    calibration._one_of_many.cache_clear()
    for values in calibrated(jobs).values():
        values[...] = -1
    np.testing.assert_equal(calibrated(jobs, **changed), alone)
    assert all(np.isfinite(values).all() for values in alone.values())


@pytest.mark.parametrize("name", ["Reluctant", "NotToBeFound"])
def test_a_users_subclass_is_obeyed_after_it_is_redefined(name, monkeypatch):
    jobs = np.random.default_rng(0).uniform(1, 50, (5, 4))
    for factor in (1.0, 0.5):
        plain = labor.Mobility(location_mobility=0.07 * factor, occupation_mobility=0.1 * factor)
        subclass = type(name, (labor.Mobility,), {"wishes": plain.wishes, "__module__": __name__})
        monkeypatch.setitem(globals(), "Reluctant", subclass)  # As when a notebook's cell is run again
        np.testing.assert_equal(calibrated(jobs, mobility=subclass()), calibrated(jobs, mobility=plain))


def test_only_the_latest_large_base_year_is_remembered(monkeypatch):
    jobs, found, find = np.random.default_rng(0).uniform(1, 50, (5, 4)), [], calibration._base_year
    monkeypatch.setattr(calibration, "MANY_REMEMBERED_UP_TO", 0)
    monkeypatch.setattr(
        calibration, "_base_year", lambda *given: found.append(given[2].peak_acceptance) or find(*given)
    )
    for peak in (0.9, 0.9, 0.8, 0.9):
        calibrated(jobs, peak_acceptance=peak)
    assert found == [0.9, 0.8, 0.9]


def block_system(jobs, values):
    """The block alone, as a system in which wages and employment are given."""
    model = pyo.ConcreteModel()
    model.occupations = pyo.Set(initialize=[f"o{n}" for n in range(jobs.shape[0])])
    model.regions = pyo.Set(initialize=[f"r{n}" for n in range(jobs.shape[1])])
    labor.add_labor_module(model, model.occupations, model.regions)
    labor.load_values(model, values)
    values = values | {name: value for name, value in labor.read_values(model).items() if name not in values}
    templates = read_templates(model)
    fixed = {name: np.full(values[name].shape, variable.fixed) for name, variable in templates.variables.items()}
    fixed |= {"wage": jobs > -1, "employment": jobs > -1, "wage_shift": jobs < -1}
    labels = {members.local_name: list(members) for members in model.component_objects(pyo.Set)}
    return System(templates, labels, values, fixed), values


def test_two_stage_sums_equal_the_direct_formula_with_general_weights():
    from scipy.optimize import root

    random = np.random.default_rng(1)
    jobs, closeness, weights = (random.uniform(0.2, 3, shape) for shape in ((4, 3), (4, 4), (3, 3)))
    closeness[0, 1] = weights[0, 2] = jobs[2, 0] = 0
    system, values = block_system(jobs, calibrated(jobs, closeness=closeness, region_weights=weights))
    for name in ("wage", "benefit_wage", "mobility_preference", "occupation_preference"):
        values[name] = random.uniform(0.8, 1.25, values[name].shape)
    problem = Problem(system, values)
    found = root(problem.residuals, system.unknowns(values), jac=lambda x: problem.jacobian(x).toarray(), tol=1e-14)
    solved = system.with_unknowns(values, found.x)

    reward = np.empty((4, 4, 3, 4, 3, 3))
    reward[:] = values["benefit_wage"]
    reward[..., EMPL, :] = values["wage"]
    route = np.where(np.eye(3), 1, values["mobility_preference"]).transpose(1, 0, 2)
    switch = np.where(np.eye(4)[..., None], 1, values["occupation_preference"]).transpose(0, 2, 1)
    reward[..., EMPL, :] *= route * switch[:, None, :, :, None]
    category = system.complete(solved)["category"] * jobs[:, None]
    direct = offers(base_offer_shares(jobs, closeness, weights), category, reward, 2.0)[..., EMPL, :].sum((0, 1, 2))
    assert solved["labor_supply"] * jobs == pytest.approx(direct, rel=1e-10)


@pytest.mark.parametrize(
    ("shape", "assumptions"),
    [
        ((1, 1), {}),
        ((1, 3), {}),
        ((3, 1), {"workforce_growth": 0.01}),
        ((3, 2), {"closeness": np.array([[0, 0, 0], [1, 0, 0], [1, 2, 0]])}),
        ((3, 2), {"mobility": labor.Mobility(0, 0)}),
        ((3, 2), {"vacancy_floor": 0.3}),
        ((3, 2), {"non_employment_rate": 0.1}),
        ((3, 2), {"non_employment_rate": 0.07, "closeness": np.array([[0, 1, 2], [1, 0, 3], [1, 2, 0]])}),
    ],
)
def test_the_base_year_solves_the_block_and_repeats_itself(shape, assumptions):
    jobs = np.random.default_rng(0).uniform(1, 3, shape)
    system, values = block_system(jobs, calibrated(jobs, **assumptions))
    assert np.abs(Problem(system, values).residuals(system.unknowns(values))).max() < 1e-11
    growth = 1 + assumptions.get("workforce_growth", 0)
    assert labor.carry_forward(values)["last_activity"] == pytest.approx(values["last_activity"] * growth)
    without_work = (values["unemployment"].sum(1) * jobs).sum()
    if "non_employment_rate" in assumptions:
        assert without_work / (without_work + jobs.sum()) == pytest.approx(assumptions["non_employment_rate"])
    else:
        assert values["acceptance"].max() == pytest.approx(0.95)


def test_entrants_make_up_for_closeness():
    jobs = np.outer([0.11, 0.22, 0.21, 0.1, 0.15, 0.01, 0.04, 0.04, 0.06, 0.06], [1, 3])
    neutral, even, uneven = (
        calibrated(jobs, closeness=c) for c in (None, np.ones((10, 10)), labor.closeness_from_moves())
    )
    assert even["base_entrants"] == pytest.approx(neutral["base_entrants"])
    free = uneven["base_entrants"] > 0.101 * neutral["base_entrants"]
    assert 0 < free.sum() < free.size
    assert uneven["acceptance"][free] == pytest.approx(neutral["acceptance"][free])
    assert (uneven["unemployment"].sum(1) * jobs).sum() < 1.3 * (neutral["unemployment"].sum(1) * jobs).sum()


def test_one_market_matches_a_hand_calculation():
    # With every applicant hired, S is quits and dismissals, and L those of S and L who do not apply.
    values = calibrated(np.ones((1, 1)), peak_acceptance=1.0)
    short = 0.98 * 0.055
    assert values["unemployment"].ravel() == pytest.approx([short, 0.25 * 0.98 * short / (1 - 0.5 * 0.98)])


@given(st.integers(1, 4), st.integers(1, 4), st.floats(0, 1 / 3), st.floats(0, 0.5), st.integers(0, 99))
def test_every_category_offers_all_its_people(occupations, regions, location, occupation, seed):
    random = np.random.default_rng(seed)
    jobs = random.uniform(size=(occupations, regions)) * (random.uniform(size=(occupations, regions)) > 0.3)
    jobs[0] += 0.1
    closeness = random.integers(0, 2, (occupations, occupations)).astype(float)
    made = calibrate_offers(jobs, labor.Mobility(location, occupation), closeness)
    category = random.uniform(size=(occupations, 4, regions))
    received = made.outside_offers(category)[0] + (made.change_neither * category)[:, 0]
    looking = (category * (1 - made.withdrawal.sum(1))[:, None]).sum(1)
    assert (received * jobs).sum() == pytest.approx((looking * jobs).sum())


def test_impossible_assumptions_are_refused():
    with pytest.raises(labor.CalibrationError, match=r"new entrants a probability of 1\.2"):
        labor.Mobility(location_mobility=0.4).wishes()
    with pytest.raises(labor.CalibrationError, match="no stationary base year"):
        calibrated(np.ones((2, 2)), continuation_rate=1.0, workforce_growth=-0.01)
