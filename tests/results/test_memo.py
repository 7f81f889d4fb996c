"""A run in sentences, and the ranges of its headlines."""

import json
from functools import cache
from pathlib import Path

import pandas as pd
import pytest

import usage_term
from tests.economies import random_economy
from tests.running import extended, run_on
from usage_term import InputError, Results, Scenario, cli
from usage_term.analysis import uncertainty
from usage_term.api import run_experiment
from usage_term.results.memo.memo import Memo
from usage_term.results.memo.outcomes import peak_year
from usage_term.results.memo.policy import policy_in_words
from usage_term.results.memo.ranges import Ranges, Rerun
from usage_term.rounding import decimal, money, whole
from usage_term.simulation.experiment import prepare

TINY = {"database": {"aggregation": "tiny"}, "horizon": {"last_year": 2015}}
TARIFF = {"variable": "tariff", "add": 0.25}


@cache
def tariff():
    return run_experiment(prepare(Scenario(**TINY, shock=[TARIFF])), ["newton"])


def described(**keys):
    """The sentences need only the stored scenario, so one solved run serves all."""
    stored = Scenario(**TINY, **keys).model_dump_json(exclude_none=True)
    return " ".join(policy_in_words(tariff().dataset.assign_attrs(scenario=stored)))


@pytest.mark.parametrize(
    ("path", "year"),
    [
        ([-2.0, -2.0 - 1e-9, 0.0], 2014),
        ([7e5, 7e5 + 0.01, 0.0], 2014),
        ([-2.0, -2.001, 0.0], 2015),
        ([-2.0, -2.001, -2.0], 2016),
    ],
)
def test_the_solvers_rounding_does_not_pick_the_peak_year(path, year):
    assert peak_year(pd.Series(path, range(2014, 2017))) == year


def test_rounding():
    assert [whole(-310_854), whole(3250, 3), whole(7.6), whole(0.2)] == ["310,000", "3,250", "8", "0"]
    assert [decimal(each) for each in (12.6, -1.449, 0.0996, 0.00234, 1e-9)] == ["13", "1.4", "0.10", "0.0023", "0"]
    assert [money(each, "million USD") for each in (-4549, 999, 12)] == [
        "4.5 billion USD",
        "1.0 billion USD",
        "12 million USD",
    ]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, "Nothing is shocked."),
        (
            {"shock": [TARIFF | {"region": "in", "phase_in": 2, "until": 2015}]},
            "From 2014, the tariff on imports into Indiana rises by 25 percentage points, reached in 2 equal yearly "
            "steps, until the end of 2015.",
        ),
        ({"shock": [{"variable": "Export demand", "percent": -50, "years": [2014, 2015]}]}, "by 50% (75.0% in all)"),
        ({"shock": [{"variable": "tariff", "percent": 10}]}, "rises by 10% of its own size"),
        ({"shock": [{"variable": "labor_tax", "value": 0.3}]}, "the tax on wages is set to 30%."),
        ({"shock": [{"variable": "government_demand", "millions": 500}]}, "rises by 500 million 2013 USD a year"),
        ({"shock": [TARIFF | {"product": ["8703"], "partner": "China"}]}, "imports of HS 8703 from China rises"),
        ({"shock": [{"variable": "carbon", "add": 2, "labels": {"gas": ["CH4"]}}]}, "carbon for gas CH4 rises by 2."),
        (
            {
                "shock": [
                    {"variable": "tariff", "rows": [{"region": "IN", "add": 0.1}, {"region": "all", "add": -0.02}]}
                ]
            },
            "(2 rows, by region), which has changes from -2 to 10 percentage points.",
        ),
        (
            {"project": [{"industry": "MachineEqp", "region": "IN", "jobs": -5000}]},
            "closes with 5,000 jobs. Its sales go",
        ),
        ({"project": [{"industry": "MachineEqp", "region": "IN", "investment": 70}]}, "70 million 2013 USD is spent"),
        ({"disaster": [{"region": "IN", "percent": 2}]}, "In 2014, a disaster destroys 2% of the capital in Indiana."),
        ({"swap": [{"fix": "output", "free": "productivity"}]}, "Output is held to the baseline's path, and the prod"),
        ({"closure": {"name": "fixed_real_wages"}}, "Real wages are held at the baseline's."),
        ({"shock": [TARIFF] * 9}, "There are 4 more changes"),
    ],
)
def test_what_was_changed(keys, expected):
    assert expected in described(**keys)


def test_a_tariffs_findings_are_the_stored_numbers():
    data, text = tariff().dataset, " ".join(Memo(tariff().dataset).found())
    jobs = data.employment.values.sum((2, 3, 4))
    lost, revenue = jobs[0, 1] - jobs[1, 1], data.tariff_revenue.values[:, -1].sum(1)
    assert 1e6 < lost < 1e7 and f"The nation has about {round(lost, -5):,.0f} fewer jobs in 2014" in text
    assert f"{round((revenue[1] - revenue[0]) / 1000, -1):.0f} billion USD higher in 2015. Any extra duty joins" in text
    assert "Consumer prices are" in text and "No country retaliates" in Memo(data).limit()
    with pytest.raises(InputError, match="uncertainty=True"):
        tariff().ranges()


def test_a_local_shock_leads_with_its_region_and_an_extension_is_named():
    tax = Path(__file__).parents[2] / "docs" / "examples" / "consumption_tax.py"
    shock = {"variable": "consumption_tax", "region": "Region2", "add": 0.2}
    memo = Memo(run_experiment(extended(random_economy(), tax, 2014, shock=[shock]), ["newton"]).dataset)
    assert [each.outcome.label for each in memo.findings[:3]] == [
        "Jobs in Region2",
        "Jobs in the nation",
        "Real GDP in Region2",
    ]
    shocked, extension = memo.changed()
    assert "(consumption_tax) in Region2 rises by 20 percentage points" in shocked and "consumption_tax.py" in extension


def test_a_split_group_is_a_note_and_the_shock_still_covers_all_of_it():
    shocks = [{"variable": "productivity", "region": region, "percent": 0.1} for region in ("RoUSA", "TX")]
    results = usage_term.run(Scenario(**TINY, shock=shocks), "newton")
    assert not results.warnings and "splits TX" in results.notes[0]
    assert " and Texas rises" in Memo(results.dataset).changed()[0]


def test_a_range_holds_the_run_and_says_when_its_sign_is_in_doubt():
    data = run_on(random_economy(), last_year=2014, shock=[TARIFF]).dataset
    lead = Memo(data).findings[0]
    own = lead.path[2014]
    reruns = [
        Rerun(name, [name], factor, "" if times else "stuck", {lead.outcome.key: [0, times * own]} if times else {})
        for name, factor, times in (("a", 0.5, 0.9), ("a", 1.5, 0.8), ("b", 0.5, -0.5), ("b", 1.5, None))
    ]
    results = Results(data.assign_attrs(uncertainty=Ranges(reruns).as_attribute()))
    row, memo = results.ranges().loc["Jobs in the nation", 2014], Memo(results.dataset)
    assert ({row.low, row.high}, row.matters_most) == ({own, -0.5 * own}, "b")
    assert "sign is uncertain for jobs in the nation in 2014" in memo.uncertainty()
    assert "3 reruns" in memo.ranges.method() and "no solution with b times 1.5" in memo.ranges.method()


@pytest.mark.parametrize(
    ("keys", "has", "lacks"),
    [
        ({"shock": [TARIFF]}, uncertainty.IMPORTS, uncertainty.MOVING),
        ({"shock": [TARIFF], "closure": {"name": "fixed_real_wages"}}, uncertainty.EXPORTS, uncertainty.WAGES),
        ({"disaster": [{"region": "IN", "percent": 2}]}, uncertainty.INVESTMENT, uncertainty.IMPORTS),
    ],
)
def test_the_assumptions_suit_the_scenario(keys, has, lacks):
    experiment = prepare(Scenario(**TINY, **keys))
    memo = Memo(tariff().dataset.assign_attrs(scenario=experiment.scenario.model_dump_json(exclude_none=True)))
    chosen = uncertainty.assumptions_for(experiment, memo)[: uncertainty.MOST_ASSUMPTIONS]
    assert has in chosen and lacks not in chosen


def test_ranges_are_those_of_separate_runs_and_stay_with_the_results(command, tmp_path, monkeypatch):
    monkeypatch.setattr(uncertainty, "MOST_ASSUMPTIONS", 1)
    monkeypatch.setattr("usage_term.analysis.sweep.cluster.CPU_COUNT", 1)
    path = tmp_path / "tariff.toml"
    path.write_text(
        '[database]\naggregation = "tiny"\n[horizon]\nlast_year = 2015\n[[shock]]\nvariable = "tariff"\nadd = 0.25\n',
        encoding="utf-8",
    )
    status, printed, _ = command("run", path, "--uncertainty", "--solver", "newton", "--no-report", "--out", tmp_path)
    assert status == 0 and "matters most is how fast wages adjust" in printed and "no confidence interval" in printed
    saved = Results.load(tmp_path)
    ends = [
        run_experiment(prepare(Scenario(**TINY, shock=[TARIFF], labor={"wage_speed": speed})), ["newton"])
        .deviation("employment", measure="difference")[-1]
        .item()
        for speed in (0.25, 0.75)
    ]
    row = saved.ranges().loc["Jobs in the nation", 2015]
    assert [row.low, row.high] == pytest.approx(ends) and row.low < row.value < row.high
    newer = json.dumps(json.loads(saved.dataset.uncertainty) | {"format_version": 2})
    with pytest.raises(InputError, match="uncertainty"):
        Results(saved.dataset.assign_attrs(uncertainty=newer)).ranges()


def test_the_command_leaves_dask_within_reach_of_the_reruns(monkeypatch):
    monkeypatch.setattr("sys.argv", ["usage-term", "run", "missing.toml", "--uncertainty"])
    monkeypatch.setattr(cli, "do_without_dask", lambda: pytest.fail("this would shut out Dask"))
    monkeypatch.setattr(cli, "import_lightly", lambda module, extras: None)
    monkeypatch.setattr("usage_term.analysis.sweep.forking.start_fork_server", lambda: None)
    with pytest.raises(SystemExit, match="2"):
        cli.program()


def test_when_the_reruns_fail_the_run_is_kept(monkeypatch):
    def fail(*arguments):
        raise OSError("no workers")

    monkeypatch.setattr(uncertainty, "MOST_ASSUMPTIONS", 1)
    monkeypatch.setattr(uncertainty, "run_sweep", fail)
    with pytest.warns(UserWarning) as caught:
        results = usage_term.run(Scenario(**TINY, shock=[TARIFF]), "newton", uncertainty=True)
    assert any("no ranges" in str(each.message) for each in caught)
    assert results.dataset.real_gdp.equals(tariff().dataset.real_gdp)
