"""Counties' manufacturing by industry, from County Business Patterns."""

from functools import cache

import numpy as np
import pytest

import usage_term
from usage_term import InputError, Scenario
from usage_term.cli import main
from usage_term.database import accounts
from usage_term.database.counties import build_manufacturing as build
from usage_term.database.counties.estimates import load_counties
from usage_term.database.counties.manufacturing import PATH, load_manufacturing
from usage_term.database.opening import open_database
from usage_term.database.schema import checksum
from usage_term.database.shipped import load_master

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MAPPING = """
base = "tiny"
[industries]
Trailers = ["3362"]
Steel = ["3311"]
[regions]
Elkhart = ["Elkhart, IN"]
Lake = ["Lake, IN"]
RoIN = ["IN"]
"""
MADE = ["Trailers", "Steel", "MachineEqp", "OthManuf"]
master = cache(load_master)


@pytest.fixture(scope="module")
def mapping(tmp_path_factory):
    path = tmp_path_factory.mktemp("mix") / "map.toml"
    path.write_text(MAPPING, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("usage_term.database.opening.load_master", master)
        yield path


@pytest.fixture(scope="module")
def mixes(mapping):
    return {mix: usage_term.load_database("us2013", mapping, county_mix=mix) for mix in ("state", "plants")}


def test_elkhart_makes_trailers_and_lake_county_steel(mixes):
    before, after = (database.jobs.sum("occupation").to_pandas() for database in mixes.values())
    # The Census Bureau's jobs of 2012-16, which the estimate does not use: 26,408 of Indiana's 38,770.
    share = after.loc["Trailers", "Elkhart"] / after.loc["Trailers", ["Elkhart", "Lake", "RoIN"]].sum()
    assert share == pytest.approx(26_408 / 38_770, abs=0.05)
    assert before.loc["Trailers", "Elkhart"] < 6000
    assert after.loc["Steel", "Lake"] > 5 * before.loc["Steel", "Lake"]
    assert after.loc["Steel", "Elkhart"] < 0.1 * before.loc["Steel", "Elkhart"]
    assert after.loc[MADE].sum().values == pytest.approx(before.loc[MADE].sum().values, rel=0.01)
    assert after.drop(MADE).values == pytest.approx(before.drop(MADE).values)


def test_the_state_keeps_its_accounts(mixes):
    inside = {"region": ["Elkhart", "Lake", "RoIN"]}
    for account in (accounts.costs, accounts.value_added, lambda database: database.jobs):
        before, after = (account(database).sel(inside).sum("region").values for database in mixes.values())
        assert after == pytest.approx(before)


def test_each_preset_has_its_mix_and_says_so(mapping, mixes):
    for preset, mix in (("paper", "state"), ("estimated", "plants")):
        database = usage_term.load_database(Scenario(preset=preset, database={"aggregation": str(mapping)}))
        assert (database.jobs == mixes[mix].jobs).all()
    assert 'county_mix = "plants"' in mixes["state"].notes
    assert "County Business Patterns" in mixes["plants"].notes
    assert all("each part of Indiana" in each.notes and "each part" not in each.warnings for each in mixes.values())
    with pytest.raises(InputError, match='Did you mean "plants"'):
        usage_term.load_database("us2013", mapping, county_mix="plant")
    with pytest.raises(InputError, match="names its own county_mix"):
        usage_term.load_database(Scenario(), county_mix="plants")


def test_the_command_saves_the_same_database(mapping, mixes, tmp_path):
    with pytest.raises(SystemExit, match="0"):
        main(["data", "aggregate", str(mapping), "--county-mix", "plants", "--out", str(tmp_path / "own.nc")])
    assert checksum(open_database("own.nc", None, tmp_path)) == checksum(mixes["plants"])


def test_given_jobs_win_even_where_there_is_no_plant(mapping, tmp_path):
    (tmp_path / "map.toml").write_text(MAPPING + '[counties]\ndetail = "jobs.csv"', encoding="utf-8")
    (tmp_path / "jobs.csv").write_text("region,industry,jobs\nElkhart,Steel,2000\nElkhart,Trailers,9000", "utf-8")
    jobs = open_database("us2013", "map.toml", tmp_path, county_mix="plants").jobs.sum("occupation")
    assert jobs.sel(region="Elkhart", industry=["Steel", "Trailers"]).values == pytest.approx([2000, 9000])


def test_a_withheld_plant_takes_what_the_totals_leave():
    plants, published = np.array([[5.0, 1], [5, 0]]), np.array([[100, np.nan], [300, np.nan]])
    state = build.State("", None, plants, published, np.array([1000.0, 300]), np.array([400.0, 900]), None, [])
    assert build.estimate_jobs(state) == pytest.approx(np.array([[100, 900], [300, 0]]), rel=0.02)


def test_shipped_shares_add_up():
    share = load_manufacturing().job_share
    totals = share.groupby(load_counties().state.sel(county=share.county)).sum().values
    assert len(totals) == 51 and totals[totals > 0] == pytest.approx(1, abs=1e-5)
    assert share.min() >= 0 and PATH.stat().st_size < 2e6


def test_the_builder_gives_the_shipped_shares_and_beats_the_states_mix(shared):
    states = [state for state in build.read_states(shared / "data/recent", master()) if state.code in ("MA", "SC")]
    jobs = build.estimate_jobs(states[0])
    shipped = load_manufacturing().job_share.sel(county=states[0].counties.county.values).values
    assert shipped * jobs.sum(0) == pytest.approx(jobs, rel=1e-3, abs=0.1)
    errors = build.hidden_cell_errors(states)
    assert (errors.loc["plants and jobs"] < errors.loc["state's mix"]).all()
