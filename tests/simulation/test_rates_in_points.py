"""Rates typed in percentage points are caught, and following our advice gives the rate that was meant."""

import json
import re

import pytest

from tests.economies import random_economy
from tests.running import prepared, run_on
from usage_term import InputError, Scenario
from usage_term.analysis.sweep.design import load_design
from usage_term.results.memo.policy import policy_in_words
from usage_term.simulation.experiment import prepare

ECONOMY = random_economy(3, 2, 2)


def warnings_of(**shock):
    return prepared(ECONOMY, shock=[shock]).warnings


@pytest.fixture
def table(tmp_path):
    def table(*cells, column="value"):
        lines = [f"industry,{column}", *(f"Industry{number},{cell}" for number, cell in enumerate(cells, 1))]
        (tmp_path / "t.csv").write_text("\n".join(lines), encoding="utf-8")
        return str(tmp_path / "t.csv")

    return table


@pytest.mark.parametrize("variable", ["tariff", "foreign_tariff"])
@pytest.mark.parametrize("operation", ["add", "value"])
def test_an_ordinary_tariff_in_points(table, variable, operation):
    (warning,) = warnings_of(variable=variable, **{operation: 1.4})
    assert "1.4 is 140%. For 1.4%, write 0.014" in warning
    (warning,) = warnings_of(variable=variable, table=table(0.8, 1.4, 2.5, column=operation))
    assert "row 3" in warning
    assert "all 3 of its rates are 100 times too large (0.8 is read as 80%)" in warning


def test_a_cut_in_points():
    assert "For -0.8%, write -0.008" in warnings_of(variable="tariff", add=-0.8)[0]
    with pytest.raises(InputError, match=r"for -2.5%, write -0.025"):
        warnings_of(variable="tariff", add=-2.5)


def test_high_rates_that_are_meant(table):
    assert not warnings_of(variable="tariff", add=0.6)
    assert not warnings_of(variable="tariff", add=1.45, size_checked=True)
    experiment = prepared(ECONOMY, shock=[{"variable": "tariff", "table": table("145%", "0.8%")}])
    assert ([change.size for change in experiment.changes], experiment.warnings) == ([1.45, 0.008], [])
    recorded = Scenario(**json.loads(experiment.scenario.model_dump_json()))
    assert not warnings_of(**recorded.shock[0].model_dump(exclude_none=True))


@pytest.mark.parametrize("variable", ["tariff", "foreign_tariff"])
def test_advice_gives_the_fraction(variable):
    (warning,) = warnings_of(variable=variable, percent=0.8)
    assert float(re.search(r"write add = ([\d.]*\d)", warning)[1]) == 0.008
    with pytest.raises(InputError, match=r"for 0.8%, write 0.008"):
        warnings_of(variable=variable, add="0.8%")


def test_each_case_of_a_sweep_is_checked(tmp_path):
    (tmp_path / "one.toml").write_text('[[shock]]\nvariable = "tariff"\nadd = 0.1\n', encoding="utf-8")
    (tmp_path / "many.toml").write_text('scenario = "one.toml"\n[grid]\nshock.1.add = [0.5, 1.4]\n', encoding="utf-8")
    cases = load_design(tmp_path / "many.toml").scenarios.values()
    assert ["140%" in "".join(prepare(case, ECONOMY).warnings) for case in cases] == [False, True]


@pytest.mark.parametrize("before", [0, 7])
def test_a_rate_of_80_percent_is_stated_in_percent_without_a_warning(before):
    others = [{"variable": "productivity", "percent": 0.1}] * before
    results = run_on(random_economy(), last_year=2014, shock=[*others, {"variable": "tariff", "value": 0.8}])
    assert "From 2014, the tariff on imports is set to 80%." in policy_in_words(results.dataset)
    assert not any("is a rate" in warning for warning in results.warnings)
