"""The Python API tells a user what the command would."""

import pytest

import usage_term
from usage_term import InputError, Scenario


def run(**shock):
    scenario = Scenario(database={"aggregation": "tiny"}, horizon={"last_year": 2014}, shock=[shock])
    return usage_term.run(scenario, solver="newton")


@pytest.mark.parametrize(
    ("shock", "message"),
    [
        ({"variable": "tariff", "percent": 25}, "tariff"),
        ({"variable": "new_entrants", "percent": -100}, "hire more people than applied"),
    ],
)
def test_each_warning_is_raised_once_at_the_users_line(shock, message):
    with pytest.warns(UserWarning, match=message) as raised:
        results = run(**shock)
    assert [str(each.message) for each in raised if each.filename == __file__] == results.warnings


def test_a_dict_is_refused_with_the_way_out():
    with pytest.raises(InputError, match=r"Scenario\(\*\*keys\)"):
        usage_term.run({"title": "Mine"})
