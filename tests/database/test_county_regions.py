import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import usage_term
from usage_term.database import accounts
from usage_term.database.counties.estimates import load_counties
from usage_term.database.counties.membership import find_county
from usage_term.database.counties.sectors import sector_of
from usage_term.database.counties.trade import divide_by_gravity, divide_by_pool
from usage_term.database.formats.exchange import write_database
from usage_term.database.grouping.aggregation import Aggregation, aggregate_database
from usage_term.database.opening import open_database
from usage_term.database.schema import FIELDS, checksum, labels_of
from usage_term.database.shipped import load_database, load_master
from usage_term.errors import InputError
from usage_term.resources import RUNS

THREE = 'Elkhart = ["Elkhart, IN"]\nMetro = ["zone of Marion, IN"]\nRoIN = ["IN"]\n'
POOL = 'cores = ["Metro"]\n'


@pytest.fixture
def mapped(tmp_path):
    def build(regions=THREE, options="", detail=None):
        if detail:
            (tmp_path / "detail.csv").write_text(f"region,industry,jobs,export_share\n{detail}\n", encoding="utf-8")
            options += 'detail = "detail.csv"\n'
        text = f'base = "tiny"\n[regions]\n{regions}\n' + (f"[counties]\n{options}" if options else "")
        (tmp_path / "map.toml").write_text(text, encoding="utf-8")
        return open_database("us2013", "map.toml", tmp_path)

    return build


@pytest.fixture(scope="module", autouse=True)
def read_the_master_once():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("usage_term.database.opening.load_master", cache(load_master))
        yield


@cache
def tiny_database():
    return load_database(aggregation="tiny")


def jobs(database):
    return database.jobs.sum("occupation")


def assert_adds_up_to_tiny(database, but=()):
    tiny = tiny_database()
    same = {dim: {label: [label] for label in labels_of(tiny, dim)} for dim in ("industry", "region", "occupation")}
    regions = same["region"] | {"IN": ["Elkhart", "Metro", "RoIN"]}
    joined = aggregate_database(database, Aggregation("", same["industry"], regions, same["occupation"]))
    for name in FIELDS.keys() - set(but):
        assert joined[name].values == pytest.approx(tiny[name].values, rel=1e-8, abs=1e-9), name


@pytest.mark.parametrize("options", ["", POOL])
def test_parts_add_up_to_their_state(mapped, options):
    database = mapped(options=options)
    assert_adds_up_to_tiny(database)
    parts = jobs(database).sum("industry").sel(region=["Elkhart", "Metro", "RoIN"])
    assert database.state_share.sel(state="IN", region=parts.region).values == pytest.approx(parts / parts.sum())


def test_elkhart_has_its_published_shares_of_indiana(mapped, shared):
    inside = mapped().sel(region=["Elkhart", "Metro", "RoIN"])
    made = {"industry": ["MachineEqp", "OthManuf"]}
    for name, line, ours, tolerance in (
        ("caemp25n_employment_2001_2022", "500", jobs(inside), 1e-3),
        ("cagdp2_gdp_2001_2018", "12", accounts.value_added(inside), 0.03),  # Durables' weight differs a little.
    ):
        table = pd.read_csv(
            shared / f"data/economy/county/{name}.csv.gz", dtype=str, usecols=["GeoFIPS", "LineCode", "2013"]
        )
        published = table[table.LineCode == line].set_index("GeoFIPS")["2013"][["18039", "18000"]].astype(float)
        total = ours.sel(made).sum("industry").values
        assert total[0] / total.sum() == pytest.approx(published.iloc[0] / published.iloc[1], rel=tolerance)


def test_every_industry_is_in_a_sector():
    sectors = {code: sector_of(code).name for code in labels_of(load_master(), "industry")}
    assert (sectors["321100"], sectors["322110"]) == ("durable manufacturing", "nondurable manufacturing")
    assert (sectors["491000"], sectors["492000"]) == ("federal civilian government", "transportation")


@given(st.integers(0, 999), st.floats(0.01, 0.999))
def test_both_trade_rules_keep_every_total(seed, self_sufficiency):
    random = np.random.default_rng(seed)
    supply, demand = random.lognormal(0, 2, (2, 4)) * [[1, 1, 1, seed % 2], [1, 1, 1, 1]]
    within = self_sufficiency * min(supply.sum(), demand.sum())
    sent, received = ((total.sum() - within) * random.dirichlet(np.ones(3)) for total in (supply, demand))
    for flows in (
        divide_by_pool(supply, demand, sent, received, core=0),
        divide_by_gravity(supply, demand, sent, received, random.lognormal(0, 1, (7, 7))),
    ):
        assert flows.min() >= 0
        assert flows.sum(1) == pytest.approx([*supply, *received])
        assert flows.sum(0) == pytest.approx([*demand, *sent])
        assert flows[:4, :4].sum() == pytest.approx(within)


def test_pooled_peripheries_trade_goods_only_with_the_core(mapped):
    between = {"good": "MachineEqp", "origin": "Elkhart", "region": "RoIN"}
    assert mapped(options=POOL).trade.sel(between) == 0
    assert mapped().trade.sel(between) > 0


def test_given_jobs_change_the_mix_but_not_the_totals(mapped):
    before, after = mapped(), mapped(detail="elkhart,MachineEqp,4000,")
    cell, made = {"region": "Elkhart", "industry": "MachineEqp"}, {"industry": ["MachineEqp", "OthManuf"]}
    assert jobs(after).sel(cell) == pytest.approx(4000)
    assert jobs(after).sel(made).sum("industry").values == pytest.approx(jobs(before).sel(made).sum("industry").values)
    assert accounts.costs(after).sel(cell) < 0.5 * accounts.costs(before).sel(cell)
    assert_adds_up_to_tiny(after)
    assert "gives none for manufacturing" in before.attrs["notes"]
    assert "gives for MachineEqp in Elkhart" in after.attrs["notes"]


def test_jobs_can_be_zero_or_span_states(mapped):
    database = mapped('Zone = ["zone 408"]\nKokomo = ["18067"]', detail="Zone,MachineEqp,9000,\nKokomo,MachineEqp,0,")
    assert jobs(database).sel(industry="MachineEqp", region=["Zone", "Kokomo"]).values == pytest.approx([9000, 0])
    assert accounts.costs(database).sel(industry="MachineEqp", region="Kokomo") == 0


@pytest.mark.parametrize(("options", "share"), [("", 0.99), (POOL, 0.8)])
def test_export_shares_are_met_and_only_trade_changes(mapped, options, share):
    database = mapped(options=options, detail=f"Elkhart,OthManuf,,{share}")
    cell = database.sel(good="OthManuf", origin="Elkhart")
    away = cell.trade.drop_sel(region="Elkhart").sum() + cell.exports.sel(region="Elkhart")
    assert away / accounts.costs(database).sel(industry="OthManuf", region="Elkhart") == pytest.approx(share)
    assert_adds_up_to_tiny(database, but=["trade"])


def test_exports_below_the_surplus_displace_other_costs(mapped):
    before, after = mapped(), mapped(detail="Elkhart,OthManuf,,0.5\nElkhart,MachineEqp,,0.6\nRoIN,OthManuf,,0.4")
    kept = after.trade.sel(origin="Elkhart", region="Elkhart", drop=True)
    sold = accounts.sales(after).rename(industry="good") - after.inventories
    share = (sold.sel(region="Elkhart") - kept) / accounts.costs(after).sel(region="Elkhart").values
    assert share.sel(good=["OthManuf", "MachineEqp"]).values == pytest.approx([0.5, 0.6])
    assert accounts.costs(after).values == pytest.approx(accounts.costs(before).values)
    assert after.wage_bill.equals(before.wage_bill)
    moved = (accounts.regional_gdp(after) / accounts.regional_gdp(before) - 1).sel(region="Elkhart").item()
    assert moved < 0
    assert f"moves its GDP {moved:+.2%}" in after.attrs["warnings"]


def test_a_county_is_not_the_city_of_its_name():
    counties = load_counties()
    expected = {"Baltimore County, MD": "24005", "baltimore city, md": "24510", "Charles City County, VA": "51036"}
    assert {name: counties.county.values[find_county(name, counties, "")] for name in expected} == expected
    assert counties.name.values[find_county("Roanoke County, VA", counties, "")] == "Roanoke + Salem, VA"


def test_spellings_of_members_agree(mapped):
    first = mapped('A = ["Autauga, AL", "zone of Elkhart, IN", "Doña Ana, NM"]\nB = ["IN"]')
    second = mapped('A = [1001, "Zone 408", "dona ana county, nm"]\nB = ["Indiana"]')
    assert checksum(first) == checksum(second)


def test_areas_that_bea_joins_are_announced(mapped, command, tmp_path):
    assert "as one area" not in mapped('A = ["51540", "51003"]').attrs["warnings"]
    (tmp_path / "map.toml").write_text('base = "tiny"\n[regions]\nA = ["51540"]', encoding="utf-8")
    warned = command("data", "aggregate", tmp_path / "map.toml", "--out", tmp_path / "a.nc")[2]
    assert "Albemarle + Charlottesville, VA as one area" in warned


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"regions": 'A = ["Elkart, IN"]'}, 'Did you mean "Elkhart, IN"'),
        ({"regions": 'A = ["Elkhart"]'}, '"Elkhart, IN"'),
        ({"regions": 'A = ["18998"]'}, "no county has the FIPS code"),
        ({"regions": 'A = ["zone 9999999"]'}, "no commuting zone"),
        ({"regions": 'A = ["Baltimore, MD"]'}, "24005 for .* or 24510"),
        ({"regions": 'A = ["18039"]\nB = ["Elkhart, IN"]'}, "already in A"),
        ({"regions": 'A = ["11001"]\nB = ["DC"]'}, '"B" is left with no county'),
        ({"regions": 'RoUSA = ["18039"]'}, "also a group of the base"),
        ({"regions": f"keep = {list(map(str, load_counties().county.values[:501]))}"}, "limit of 500"),
        ({"options": 'core = "Metro"'}, 'Did you mean "cores"'),
        ({"options": 'cores = ["Metro", "RoIN"]'}, "one core for a state"),
        ({"options": 'cores = ["RoUSA"]'}, "no periphery"),
        ({"detail": "Elkhart,MachineEqp,-5,"}, "row 2: .* 0 or more"),
        ({"detail": "Elkhart,MachineEqp,,"}, "row 2: give jobs"),
        ({"detail": "Elkhart,MachineEqp,90000,"}, "whole sector"),
        ({"detail": "Elkhart,MachineEqp,900000,"}, "exceed the state's jobs"),
        ({"detail": "RoUSA,MachineEqp,10,"}, "holds part of a state"),
        ({"detail": "Elkhart,MachineEqp,,0.01"}, "must be between"),
        ({"detail": "Elkhart,MachineEqp,,90"}, "must be between"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_mappings_are_explained(mapped, arguments, message):
    with pytest.raises(InputError, match=message):
        mapped(**arguments)


def test_county_options_are_not_ignored_for_a_users_database(tmp_path):
    write_database(tiny_database(), tmp_path / "own.nc")
    (tmp_path / "map.toml").write_text('[regions]\nrest = "All"\n[counties]\ncores = ["All"]', encoding="utf-8")
    with pytest.raises(InputError, match="for the shipped databases"):
        open_database("own.nc", "map.toml", tmp_path)


def test_utah_fails_the_commuting_test_where_umrio_did():
    database = open_database("us2013", "mappings/utah_regions.toml", RUNS)
    failed = set(re.findall(r"(\S+) \([\d.]+%, [\d.]+%\)", database.attrs["warnings"]))
    assert {"Tooele", "SummitWasatch"} <= failed
    assert not failed & {"WasatchFront", "Southwest", "Southeast"}
    assert database.state_share.sel(state="UT", region="RoUSA") == 0


def test_the_indiana_example_covers_the_state():
    database = open_database("us2013", "mappings/indiana_zones.toml", RUNS)
    counties = load_counties()
    share = database.state_share.sel(state="IN")
    assert (share > 0).sum() == len(set(counties.zone.values[counties.state.values == "IN"]))
    assert share.sel(region="RoUSA") == 0


def test_the_full_model_solves_county_regions(mapped, tmp_path):
    mapped(options=POOL, detail="Metro,MachineEqp,0,\nElkhart,OthManuf,,0.45")
    scenario = usage_term.Scenario(
        database={"aggregation": str(tmp_path / "map.toml")},
        horizon={"last_year": 2014},
        shock=[{"variable": "export_demand", "industry": "MachineEqp", "percent": -30}],
    )
    results = usage_term.run(scenario)
    lost = results.deviation("employment", by="region").sel(year=2014)
    assert lost.sel(region="Elkhart") < lost.sel(region="RoIN") < lost.sel(region="Metro")
    assert any("Not a closed labor market: Elkhart (" in line for line in results.warnings)
    assert any("in place of imports" in line for line in results.warnings)
