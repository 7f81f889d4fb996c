"""Shapley's parts add up, do not depend on order, and equal the average over all orders of separate runs."""

from functools import cache
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from tests.economies import random_economy
from tests.running import prepared, run_on
from usage_term import InputError, SolveError
from usage_term.analysis import decomposition
from usage_term.analysis.decomposition import decompose, shock_groups
from usage_term.results.tables import deviation_tables

ECONOMY = random_economy(2, 2, 2)
SHOCKS = {
    "Ours": [{"variable": "tariff", "add": 0.4, "group": "Ours"}],
    "Theirs": [
        {"variable": "foreign_tariff", "add": 0.2, "group": "Theirs"},
        {"variable": "mobility_preference", "percent": 10, "group": " theirs"},
    ],
    "import_price": [{"variable": "import_price", "industry": "Industry1", "percent": -30}],
}


def shocks_of(groups):
    return [shock for group in groups for shock in SHOCKS[group]]


@pytest.fixture(scope="module")
def parts():
    return decompose(prepared(ECONOMY, 2015, shock=shocks_of(SHOCKS)), ["newton"])


def test_parts_add_up_in_every_cell_and_row(parts):
    whole = parts.results.dataset
    assert {"employment", "tariff", "equivalent_variation_pv", "non_employment_rate"} <= set(parts.dataset)
    for name, array in parts.dataset.items():
        np.testing.assert_allclose(array.values.sum(0), np.diff(whole[name].values, axis=0)[0], atol=1e-8, err_msg=name)
    for name, table in deviation_tables(whole).items():
        for measure in ("difference", "percent"):
            summed = parts.tables[name][measure].to_numpy().reshape(-1, 3).sum(1)
            np.testing.assert_allclose(summed, table[measure], atol=1e-8)


def test_a_part_is_the_groups_mean_effect_over_all_orders(parts):
    @cache
    def effect(groups):
        shocks = shocks_of(sorted(groups, reverse=True))  # Not the order that was decomposed
        return float(run_on(ECONOMY, last_year=2015, shock=shocks).deviation("imports")[-1]) if groups else 0.0

    table = parts.tables["national"].query("variable == 'imports' and year == 2015").set_index("group")
    for group in SHOCKS:
        before = [frozenset(order[: order.index(group)]) for order in permutations(SHOCKS)]
        added = [effect(earlier | {group}) - effect(earlier) for earlier in before]
        assert table.percent[group] == pytest.approx(np.mean(added), abs=1e-7)
        assert np.ptp(added) > 0.1


@pytest.mark.parametrize(
    ("shocks", "message"),
    [
        ([], "from 1 to 6 groups of shocks, and this has 0"),
        ([{"variable": "tariff", "add": 0.1, "group": str(number)} for number in range(7)], "this has 7"),
        ([{"variable": "tariff", "add": size, "group": str(size)} for size in (1, -1.5)], "with only -1.5"),
    ],
)
def test_groups_that_cannot_be_split_are_refused(shocks, message):
    with pytest.raises(InputError, match=message):
        decompose(prepared(ECONOMY, shock=shocks), ["newton"])


def test_shocks_to_one_variable_stand_alone():
    shocks = [{"variable": "tariff", "add": 0.1, "industry": label} for label in ("Industry1", "Industry2")]
    assert shock_groups(prepared(ECONOMY, shock=shocks)) == {"tariff (shock 1)": {1}, "tariff (shock 2)": {2}}
    assert shock_groups(prepared(ECONOMY, shock=shocks + SHOCKS["import_price"]))["tariff"] == {1, 2}


def test_the_command(command, tmp_path):
    (tmp_path / "two.toml").write_text(
        'database = {aggregation = "tiny"}\nhorizon = {last_year = 2014}\n'
        'shock = [{variable = "tariff", add = 0.1}, {variable = "foreign_tariff", add = 0.1, group = "=Theirs"}]',
        encoding="utf-8",
    )
    status, printed, _ = command("decompose", tmp_path / "two.toml", "--out", tmp_path / "out")
    assert status == 0 and "=Theirs" in printed
    split, whole = (pd.read_csv(tmp_path / "out" / f"{name}by_region.csv") for name in ("decomposition_", ""))
    assert set(split.group) == {"tariff", "'=Theirs"}
    np.testing.assert_allclose(split.difference.to_numpy().reshape(-1, 2).sum(1), whole.difference, atol=1e-5)
    with xr.open_dataset(tmp_path / "out" / "decomposition.nc") as stored:
        assert stored.output.dims == ("group", "year", "industry", "region")


def test_a_part_without_a_solution_keeps_the_whole_scenarios_results(parts, monkeypatch):
    def solve(experiment, solvers, baseline, **options):
        if len({change.shock for change in experiment.changes}) < len(experiment.scenario.shock):
            raise SolveError("2014 did not converge.")
        return parts.results

    monkeypatch.setattr(decomposition, "run_experiment", solve)
    with pytest.raises(SolveError, match="with only") as raised:
        decompose(prepared(ECONOMY, last_year=2014, shock=shocks_of(SHOCKS)), ["newton"])
    assert raised.value.results is parts.results
