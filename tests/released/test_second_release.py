"""Files as the second release wrote or read them. Every later release must open them, so never write them again.

The economy is made up. No test holds a new run to the stored numbers, since the preset "estimated" may improve.
"""

import json
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import usage_term
from tests.released.surface import from_text
from usage_term import Results, Scenario, SweepResults
from usage_term.analysis.sweep.definition import Sweep
from usage_term.api import open_scenario, run_experiment
from usage_term.database.formats.exchange import read_database
from usage_term.results.memo.memo import Memo
from usage_term.simulation.experiment import prepare

HERE = Path(__file__).parent / "second_release"
SCENARIOS = ("estimated", "edfs", "settings", "counties")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@cache
def stored(name):
    return xr.load_dataset(HERE / f"{name}.nc")


@cache
def prepared(name):
    return prepare(open_scenario(HERE / f"{name}.toml", allow_extensions=True))


def written(name):
    return tomllib.loads((HERE / f"{name}.toml").read_text(encoding="utf-8"))


def assert_whole(opened, name):
    for variable, array in stored(name).variables.items():
        xr.testing.assert_identical(opened[variable].variable, array)
    assert stored(name).attrs.items() <= opened.attrs.items()


def assert_holds(read, given):
    """Every value of a file is in what was read, where one label may have become a list of it."""
    if isinstance(given, dict):
        for key, value in given.items():
            assert_holds(read[key], value)
    elif isinstance(read, list):
        for one, other in zip(read, given if isinstance(given, list) else [given], strict=True):
            assert_holds(one, other)
    else:
        assert given == (read["variable"] if isinstance(read, dict) else read)


@pytest.mark.parametrize("name", ["database.nc", "database.har"])
def test_databases(name):
    database = read_database(HERE / name)
    assert stored("database").attrs.items() - {("format_version", 1)} <= database.attrs.items()
    for field, array in stored("database").data_vars.items():
        xr.testing.assert_allclose(database[field], array, rtol=3e-7, atol=0)


@pytest.mark.parametrize("name", ["mapping.toml", "mapping.csv"])
def test_mappings(name):
    database = usage_term.load_database(HERE / "database.nc", HERE / name)
    others = stored("database").jobs.sel(region=["South", "West"]).sum("region")
    np.testing.assert_allclose(database.jobs.sel(region="Others"), others)
    assert "The other regions" in database.given_names


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_scenario_keeps_every_value_and_is_ready_to_solve(name):
    assert_holds(Scenario.load(HERE / f"{name}.toml").model_dump(), written(name))
    assert {change.shock for change in prepared(name).changes} == set(range(1, len(written(name)["shock"]) + 1))


def test_the_scenarios_use_every_key_of_the_release():
    promised = from_text((HERE / "surface.txt").read_text(encoding="utf-8"))
    used = {"scenario": set()}
    for scenario in map(written, SCENARIOS):
        used["scenario"].update(scenario)
        for key, value in scenario.items():
            for entry in value if isinstance(value, list) else [value]:
                used.setdefault(f"scenario.{key}", set()).update(entry if isinstance(entry, dict) else ())
    for section in used.keys() & promised.keys():
        assert {key.strip("[]") for key in promised[section][1:]} <= used[section], section


def test_tables_of_shocks_and_forecasts():
    scenario = prepared("settings").scenario
    rates, productivity, prices = (shock.rows for shock in scenario.shock[:3])
    assert [(row["partner"], row["value"]) for row in rates] == [("all", 0.05), ("China", 0.125)]
    assert [(row["percent"], row.get("until")) for row in productivity] == [(-2, 2026), (4, None)]
    assert [(row["industry"], row["percent"]) for row in prices] == [("Farms", 3)]
    assert [(row["year"], row["percent"]) for row in scenario.forecast[2].rows] == [(2025, 2.0), (2026, 1.8)]
    assert [row["add"] for row in prepared("estimated").scenario.shock[0].rows] == [0.25, 0, 0.5]


def test_a_mapping_of_counties():
    jobs = prepared("counties").database.jobs
    assert jobs.sel(industry="MachineEqp", region="Elkhart").sum() == pytest.approx(4000)


@pytest.mark.parametrize("name", ["estimated", "edfs"])
def test_a_new_run_has_the_variables_of_the_stored_one(name):
    dataset = run_experiment(prepared(name), ["newton"]).dataset
    for variable, array in stored(name).data_vars.items():
        if not variable.endswith("_weight"):
            assert (dataset[variable].dims, dataset[variable].units) == (array.dims, array.units), variable


@pytest.mark.parametrize("name", ["estimated", "edfs"])
def test_results(name, tmp_path):
    results = Results.load(HERE / f"{name}.nc")
    assert_whole(results.dataset, name)
    baseline, policy = stored(name).employment.sel(year=2026).sum(["industry", "occupation"]).values
    table = results.table("employment", by="region", year=2026)
    assert table.index.tolist() == ["North", "The other regions"]
    np.testing.assert_allclose(table.to_numpy().ravel(), 100 * (policy / baseline - 1))
    assert results.explain("employment", region="North").difference.sum() == pytest.approx(policy[0] - baseline[0])
    assert results.warnings[0] == "This economy is made up."
    assert "a plant in North" in Memo(results.dataset).changed()[0]
    assert Scenario(**json.loads(results.dataset.scenario)).title == written(name)["title"]
    assert not results.summary().empty
    results.save(tmp_path, report=False)
    assert_whole(Results.load(tmp_path).dataset, name)


def test_what_only_the_estimated_results_have():
    results, data = Results.load(HERE / "estimated.nc"), stored("estimated")
    baseline, policy = data.output.sel(year=2026, industry="Factories", region="North").values
    by_buyer = results.explain("output", industry="Factories", region="North")
    assert by_buyer.difference.sum() == pytest.approx(policy - baseline)
    baseline, policy = data.imports_by_partner.sel(partner="China").sum("industry").values
    np.testing.assert_allclose(results.deviation("imports_by_partner", partner="China"), 100 * (policy / baseline - 1))
    np.testing.assert_allclose(results.total("levy", gas="methane").sel(case="policy"), [0, 0.01, 0.01])
    jobs = results.ranges().loc["Jobs in the nation", 2026]
    assert jobs.value == pytest.approx(float(data.employment.sel(year=2026).diff("case").sum()))
    assert jobs.low < jobs.value < jobs.high


def test_workers_are_followed_through_the_stored_results():
    results, data = Results.load(HERE / "estimated.nc"), stored("estimated")
    followed = results.follow_workers("Plant", "North")
    jobs = data.employment.sel(year=2024, occupation="Plant", region="North").sum("industry")
    np.testing.assert_allclose(followed.members, jobs)
    np.testing.assert_allclose(followed.share.sum("outcome"), 1)
    staff = results.follow_workers(region="North", industry="Factories", displaced=True)
    extra = data.displaced.sel(year=[2025, 2026], industry="Factories", region="North").diff("case")
    np.testing.assert_allclose(staff.displaced[0], extra.sum(["case", "occupation"])[0])


def test_sweep_files():
    assert_holds(Sweep.load(HERE / "sweep_of_cases.toml").model_dump(), written("sweep_of_cases"))
    assert_holds(Sweep.load(HERE / "sweep.toml").model_dump(), written("sweep"))


def test_a_stored_sweep():
    results = SweepResults.load(HERE / "sweep.nc")
    assert_whole(results.dataset, "sweep")
    assert results.tables.keys() >= {"cases", "statistics", "effects", "indices"}
    change = stored("sweep").output.sel(year=2025, industry="Factories", region="North").diff("case")
    statistics = results.tables["statistics"].reset_index()
    found = statistics[(statistics.outcome == "Factory output in North") & (statistics.year == 2025)]
    assert found["mean"].item() == pytest.approx(float((change * stored("sweep").weight).sum()))
    assert not results.summary().empty
