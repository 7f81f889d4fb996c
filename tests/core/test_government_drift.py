import xarray as xr

from usage_term.core import government


def run_in_which(last_spending, last_people):
    """Both cases alike. New Mexico starts with a tenth of the nation's spending and people."""
    labels = {"year": [2013, 2019], "region": ["NM", "RoUSA"]}
    spending, people = (xr.DataArray([[10, 90], last], labels) for last in (last_spending, last_people))
    parts = {"private_consumption": spending, "workforce": people.expand_dims(occupation=["All"])}
    results = xr.Dataset(parts).expand_dims(case=["baseline", "policy"]).assign(state_share=1)
    return results.assign_attrs(names='{"region": {"NM": "New Mexico"}}')


def test_a_baseline_in_which_one_region_runs_away_is_flagged():
    (warning,) = government.warnings(run_in_which([32, 168], [10, 90]))
    assert "New Mexico moves +60%" in warning


def test_a_region_that_only_gains_people_is_not():
    assert government.warnings(run_in_which([32, 168], [16, 84])) == []
