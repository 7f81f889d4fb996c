"""Following workers, against the model's stocks and against the paper's six-dimensional flows."""

import numpy as np
import pytest
import xarray as xr

from tests.economies import random_economy
from tests.paper_formulas import base_offer_shares, offers
from tests.running import COLLAPSE, run_on
from usage_term import InputError
from usage_term.files.netcdf import write_netcdf
from usage_term.results.charts.saving import as_svg
from usage_term.results.charts.workers import workers_chart
from usage_term.results.workers import follow_workers, moves_between_regions, worst_hit

SHOCKS = [
    *COLLAPSE,
    {"variable": "mobility_preference", "origin": "Region1", "destination": "Region2", "percent": 20},
    {"variable": "occupation_preference", "from_occupation": "Occupation1", "occupation": "Occupation2", "percent": 15},
    {"variable": "continuation_rate", "occupation": "Occupation1", "status": "L", "value": 0.9},
]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("workers") / "results.nc"
    write_netcdf(run_on(random_economy(3, 3, 3, empty_cells=True), shock=SHOCKS).dataset, path)
    return xr.load_dataset(path)


def transitions(stored, year):
    """The policy run's chances [o, status, r, oo, activity, rr], by T3 and T14-T17 written out in full."""
    now, first = stored.sel(case="policy", year=year), stored.sel(case="policy", year=2013)
    reward = np.broadcast_to((now.after_tax_wage / first.after_tax_wage).values[:, :3], (3, 4, 3, 3, 3, 3)).copy()
    reward[:, :, 0, :, 0, 1] *= 1.2
    reward[0, :, :, 1, 0, :] *= 1.15
    offered = offers(base_offer_shares(first.activity.values[:, 0]), np.ones((3, 4, 3)), np.nan_to_num(reward), 2.0)
    chances = np.zeros(offered.shape)
    chances[..., 0, :] = offered[..., 0, :] * now.acceptance.values
    for o, k, r in np.ndindex(3, 4, 3):
        row = chances[o, k, r]
        if k == 0:
            row[o, 1, r] = offered[o, k, r, o, 1, r] + now.dismissal_rate.values[o, r]
            row[o, 0, r] = 0
        row[o, (0, 2, 2, 1)[k], r] += 1 - row.sum()
    return chances


def test_a_group_moves_as_the_papers_flows_say(stored):
    followed = follow_workers(stored, "occupation1", "Region1").sel(case="policy")
    people = np.zeros((3, 3, 3))
    people[0, 0, 0] = stayers = 1
    for year in (2014, 2015, 2016):
        now, chances = stored.sel(case="policy", year=year), transitions(stored, year)
        people = np.einsum("okr,okrmas->mas", people * now.continuation_rate.values[:, :3], chances[:, :3])
        stayers *= 0.98 * chances[0, 0, 0, 0, 0, 0]
        jobs, got = people[:, 0], followed.sel(year=year)
        shares = [jobs[0, 0], jobs[1:, 0].sum(), jobs[:, 1:].sum(), *people.sum((0, 2))[1:], 1 - people.sum()]
        np.testing.assert_allclose(got.share, shares, atol=1e-9)
        np.testing.assert_allclose(got.never_left, stayers, atol=1e-9)
        np.testing.assert_allclose(got.earnings, np.nansum(jobs * now.wage.values), rtol=1e-8)
        np.testing.assert_allclose(got.income, np.nansum(people * now.after_tax_wage.values[:, :3]), rtol=1e-8)


def test_moves_between_regions_are_the_papers_flows(stored):
    category = stored.category.sel(case="policy", year=2015).values
    expected = np.einsum("okr,okrmas->rs", category, transitions(stored, 2015)) * (1 - np.eye(3))
    np.testing.assert_allclose(moves_between_regions(stored).sel(case="policy", year=2015), expected, rtol=1e-7)


def test_all_groups_and_later_entrants_add_up_to_the_stocks(stored):
    groups = [follow_workers(stored, region=region) for region in stored.region.values]
    groups += [follow_workers(stored, status=status) for status in ("S", "L")]
    groups += [follow_workers(stored, status="New", year=year) for year in (2014, 2015, 2016)]
    for group in groups:
        np.testing.assert_allclose(group.share.sum("outcome"), 1, atol=1e-12)
        assert group.share.min() >= 0
    everyone = sum(group.people.reindex(year=stored.year, fill_value=0) for group in groups)
    np.testing.assert_allclose(everyone, stored.activity.isel(status=slice(3)), rtol=1e-8, atol=1e-8)


def test_the_ranking_agrees_with_following_each_group(stored):
    ranking = worst_hit(stored, count=None, discount_rate=0.03)
    assert len(ranking) == 8 and ranking.percent_lost.is_monotonic_decreasing
    for row in ranking.itertuples():
        followed = follow_workers(stored, row.occupation, row.region, discount_rate=0.03)
        earned = followed.earnings.sel(case="baseline").values[1:] @ 1.03 ** -np.arange(1, 4)
        paid = followed.people.sel(status="empl") * stored.wage / stored.wage.sel(case="baseline", drop=True)
        baseline, policy = paid.sum(["occupation", "region"]).values[:, 1:] @ 1.03 ** -np.arange(1, 4)
        assert row.earnings_lost == pytest.approx(float(followed.earnings_lost[-1]))
        assert row.percent_lost == pytest.approx(100 * min(row.earnings_lost / earned, 1 - policy / baseline))
    limit = ranking.workers.median()
    assert list(worst_hit(stored, 2, limit, 0.03).workers) == list(ranking.workers[ranking.workers >= limit][:2])


def test_missed_moves_to_better_pay_do_not_make_a_group_worst_hit(stored):
    """The shocks send people from Occupation1 to Occupation2, which here pays a pittance."""
    unequal = stored.assign(wage=stored.wage * xr.DataArray([1, 0.01, 1], dims="occupation"))
    group = worst_hit(unequal, count=None).query("occupation == 'Occupation1'").iloc[0]
    earned = follow_workers(unequal, group.occupation, group.region).earnings.sel(case="baseline")[1:].sum()
    assert group.percent_lost < 100 * group.earnings_lost / earned - 0.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"occupation": "Ocupation1"}, 'Did you mean "Occupation1"'),
        ({"occupation": "Occupation3", "region": "Region3"}, "nobody"),
        ({"year": 2030}, 'no year "2030"'),
        ({"region": []}, "empty"),
        ({"discount_rate": 3}, "such as 0.03"),
    ],
)
def test_bad_groups_are_refused(stored, arguments, message):
    with pytest.raises(InputError, match=message):
        follow_workers(stored, **arguments)


def test_the_chart_shows_policy_less_baseline(stored):
    followed = follow_workers(stored, "Occupation1", "Region1")
    chart = workers_chart(followed)
    line = next(line for line in chart.axes[0].lines if line.get_label() == "Long-run unemployed")
    share = followed.share.sel(outcome="long_run_unemployed").values
    np.testing.assert_allclose(line.get_ydata(), 100 * (share[1] - share[0]))
    assert "Occupation1 in Region1" in as_svg(chart)
