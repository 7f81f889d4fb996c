"""A warning names industries and regions as the report does."""

import json

from tests.economies import random_economy
from tests.running import run_on

NAMES = {
    "industry": {"Industry1": "Farms", "Industry2": "Mills", "Industry3": "Shops"},
    "region": {"Region1": "Rest of the country", "Region2": "Coast"},
}


def test_no_label_shows_in_the_warnings_of_a_run():
    results = run_on(
        random_economy(empty_cells=True).assign_attrs(given_names=json.dumps(NAMES), names=json.dumps(NAMES)),
        last_year=2015,
        shock=[{"variable": "tariff", "industry": "Industry2", "years": [2014, 2015], "add": 0.1}],
        project=[
            {"industry": "Industry3", "region": "Region2", "jobs": 50},
            {"industry": "Industry1", "region": "Region1", "jobs": 50},
        ],
    )
    text = "\n".join(results.warnings)
    assert 'Coast has no "Shops"' in text
    assert 'the rest of "Farms" in its region' in text
    assert 'tariff for "Mills" in the rest of the country by 0.2' in text
    assert "Industry" not in text and "Region" not in text
