import numpy as np
import pytest
import xarray as xr
from matplotlib.path import Path

import usage_term
from usage_term import Results
from usage_term.database.counties.estimates import load_counties
from usage_term.results.charts import outlines

STATES = ["MI", "OH", "IN", "IL", "WI"]


def made_up(database):
    """Each region gains as many thousand jobs as its position."""
    count = database.sizes["region"]
    jobs = np.array([[np.full(count, 1e6)], [1e6 + 1000 * np.arange(count)]])
    employment = (("case", "year", "region"), jobs, {"units": "persons", "long_name": "Employment"})
    variables = {"employment": employment, "state_share": database.state_share}
    return Results(xr.Dataset(variables, {"case": ["baseline", "policy"], "year": [2014]}, database.attrs))


@pytest.fixture(scope="module")
def states():
    return made_up(usage_term.load_database(aggregation="states"))


def labels(figure):
    return {text.get_text(): text.get_position() for text in figure.axes[0].texts}


def square_kilometers(outline):
    return sum(map(outlines.area, outline.rings))


def test_states_have_their_true_areas_and_places(states):
    (sheet,) = outlines.sheets_of(states.dataset)
    assert set(sheet.outlines) == set(states.dataset.region.values)
    # The Census Bureau's total areas, of two states without a coast.
    for state, area in (("CO", 269_601), ("KS", 213_100)):
        assert square_kilometers(sheet.outlines[state]) == pytest.approx(area, rel=0.01)
    (west, north), (east, south) = sheet.outlines["WA"].center, sheet.outlines["FL"].center
    assert west < east and south < north
    for state in ("MI", "FL", "LA", "MD", "AK"):
        assert any(Path(ring).contains_point(sheet.outlines[state].center) for ring in sheet.outlines[state].rings)


def test_a_pooled_region_is_one_shape_with_one_number(states):
    pooled = made_up(usage_term.load_database(aggregation="tiny"))
    midwest = outlines.sheets_of(pooled.dataset)[0].outlines["RoMidwest"]
    members = pooled.dataset.state.values[pooled.dataset.state_share.sel(region="RoMidwest") > 0]
    apart = outlines.sheets_of(states.dataset)[0].outlines
    whole = sum(square_kilometers(apart[state]) for state in members)
    assert square_kilometers(midwest) == pytest.approx(whole, rel=0.002)
    # Indiana and the lakes cut Ohio and most of Michigan off from the others.
    assert sum(outlines.area(ring) > 10_000 for ring in midwest.rings) == 2
    figure = pooled.plot("employment", "region", "difference", kind="map")
    assert [text.split()[-1] for text in labels(figure)] == ["0", "+1,000", "+2,000"]


@pytest.mark.parametrize("kind", ["map", "tiles"])
def test_five_chosen_states_can_be_mapped(states, kind):
    figure = states.plot("employment", "region", "difference", kind=kind, region=STATES)
    shown = {text.split()[-1] for text in labels(figure) if "+" in text}
    assert shown == {f"{1000 * list(states.dataset.region.values).index(state):+,}" for state in STATES}


def test_counties_join_into_zones_and_fill_their_state(states):
    utah = made_up(usage_term.load_database("utah_regions"))
    close, nation = outlines.sheets_of(utah.dataset)
    assert close.frame[2] - close.frame[0] < 900 and len(nation.outlines) == 10
    parts = [outline for label, outline in close.outlines.items() if label != "RoUSA"]
    assert [len(part.rings) for part in parts] == [1] * 9
    state = outlines.sheets_of(states.dataset)[0].outlines["UT"]
    assert sum(map(square_kilometers, parts)) == pytest.approx(square_kilometers(state), rel=0.005)
    assert set(load_counties().county.values) <= set(outlines._counties())


def test_shares_of_states_without_counties_fall_back_to_tiles(states):
    dataset = states.dataset.copy(deep=True)
    dataset.state_share.loc["OH", ["OH", "IN"]] = 0.5
    assert "OH *" in labels(Results(dataset).plot("employment", "region", kind="map"))


def test_borders_are_pale_on_the_darkest_shade_and_dark_on_the_rest(states):
    shapes = states.plot("employment", "region", "difference", kind="map").axes[0].collections[0]
    face, border = shapes.get_facecolor()[:, :3].mean(1), shapes.get_edgecolor()[:, :3].mean(1)
    is_darkest = face == face.min()
    assert 1 < is_darkest.sum() < len(face)
    assert (border > face + 0.3)[is_darkest].all() and (border < face)[~is_darkest].all()
