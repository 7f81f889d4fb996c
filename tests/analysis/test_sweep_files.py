"""Reading sweep files, and checking their cases. Nothing is solved here."""

import pickle

import pytest

from usage_term import InputError
from usage_term.analysis.sweep import fingerprints
from usage_term.analysis.sweep.design import load_design
from usage_term.analysis.sweep.plan import make_plan
from usage_term.resources import RUNS

START = 'scenario = "machinery_collapse"\nset = {database.aggregation = "tiny", horizon.last_year = 2016}\n'
DRAW = '[[distribution]]\nkey = "labor.wage_speed"\n'


@pytest.fixture
def design(tmp_path):
    def load(text):
        (tmp_path / "mine.toml").write_text(text if "scenario" in text else START + text, encoding="utf-8")
        return load_design(tmp_path / "mine.toml")

    return load


def plan(design):
    return make_plan(design, "newton", lambda done, total: None)


def test_shipped_sweeps_load_and_table_5_1_is_in_order():
    designs = {path.stem: load_design(path.stem) for path in (RUNS / "sweeps").glob("*.toml")}
    labor = [scenario.labor for scenario in designs["mobility_sensitivity"].scenarios.values()]
    assert [(each.dismissal_floor, each.closeness, each.location_mobility) for each in labor] == [
        (0.05, "neutral", 0.07),
        (0.03, "neutral", 0.07),
        (0.03, "paper", 0.07),
        (0.03, "paper", 0.035),
    ]
    assert len(designs["unpublished_parameters"].scenarios) == 18


def test_keys_may_be_dotted_quoted_or_nested(design):
    found = design(
        '[grid]\n"Shock.2.percent" = [-5, -6]\nelasticities.occupation.MachineEqp = [1]\n'
        "[grid.labor]\nWage_Speed = [0.1, 0.2]"
    )
    last = found.scenarios["4"]
    assert (last.shock[0].percent, last.shock[1].percent, last.labor.wage_speed) == (-37, -6, 0.2)
    assert last.elasticities.occupation == {"default": 0.35, "MachineEqp": 1}
    assert found.parameters["labor.wage_speed"] == [0.1, 0.2, 0.1, 0.2]


def test_relative_draws_scale_the_databases_values_and_several_keys(design):
    found = design(
        '[[distribution]]\nkey = ["elasticities.export", "shock.1.percent"]\nrelative = true\nlow = 0.5\nhigh = 1.5'
    )
    factor, first = 1 - 0.5 / 3**0.5, found.scenarios["1"]
    assert first.shock[0].percent == pytest.approx(-37 * factor)
    assert first.elasticities.export["Primary"] == pytest.approx(4 * factor)


def test_only_policy_keys_share_a_baseline(design):
    changes = ["shock.1.percent = -5", 'labor.benefits = "indexed"', "labor.wage_speed = 0.4"]
    changes += ["baseline.world_growth = 0.0", 'closure.tariff_revenue = "saved"']
    first, *others = plan(design("[[case]]\n" + "".join(f"[[case]]\n{change}\n" for change in changes))).jobs
    assert [job.baseline == first.baseline for job in others] == [True, True, False, False, False]
    assert len({job.fingerprint for job in (first, *others)}) == 6


def test_a_changed_file_beside_the_sweep_changes_the_fingerprint(design, tmp_path):
    def fingerprint(weight):
        rows = f",Professional,Production,OtherWork\nProfessional,0,1,1\nProduction,1,0,1\nOtherWork,1,{weight},0\n"
        (tmp_path / "near.csv").write_text(rows, encoding="utf-8")
        return plan(design('[[case]]\nlabor.closeness = "near.csv"')).jobs[0].fingerprint

    assert fingerprint(1.1) == fingerprint(1.1) != fingerprint(1.2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version = 2\nnew = 1", "Upgrade"),
        ("", "exactly one of"),
        ("[gird]\na = [1]", 'Did you mean "grid"'),
        ('scenario = "machinery"\n[[case]]', 'Did you mean "machinery_collapse"'),
        ("[grid]\nlabor.wage_sped = [1]", 'Did you mean "wage_speed"'),
        ("[grid]\nlabor.wage_speed = [1, -1]", r"case 2 \(labor.wage_speed = -1\)"),
        ("[grid]\nlabor.wage_speed = 1", "give a list"),
        ("[grid]\nlabor.wage_speed = [1, 1]", "listed twice"),
        ("[grid]\nshock.3.percent = [1]", "has 2 of shock"),
        ("[grid]\nshock.percent = [1]", "by its number"),
        ("[grid]\nlabor.wage_speed.IN = [1]", "is one value"),
        ("[grid]\n" + "".join(f"labor.k{n} = [1, 2]\n" for n in range(40)), "the limit is 10,000"),
        ('[[case]]\nname = "a"\n[[case]]\nname = "a"', "also called"),
        ('[[case]]\n[[case]]\nshock.1.industry = "Steel"', 'case "2".*no industry "Steel"'),
        ('[[case]]\n[[outcome]]\nname = "a"\nvariable = "wage"\nregion = "XX"', 'outcome 1.*no region "XX"'),
        (DRAW + "low = 2\nhigh = 1", "must be below"),
        (DRAW + 'shape = "normal"\nmean = 1', "has no standard_deviation"),
        (DRAW + 'shape = "triangular"\nlow = 0\nhigh = 1\nmode = 0.1', "needs symmetry"),
        (DRAW + "low = 0\nhigh = 1\n[sampling]\nsamples = 8", "are for method"),
        (2 * (DRAW + "low = 0\nhigh = 1\n"), "given twice"),
        (
            'scenario = "machinery_collapse"\nset.horizon.last_year = 2300\n'
            f"grid.labor.wage_speed = {list(range(600))}",
            "sweep.nc would hold",
        ),
    ],
    ids=lambda value: value[:25],
)
def test_bad_files_are_refused(design, text, message):
    with pytest.raises(InputError, match=f"(?s)mine.toml.*{message}"):
        plan(design(text))


def test_a_case_holds_no_path_and_depends_on_the_code(design, monkeypatch):
    (job,) = plan(design("[[case]]")).jobs
    assert b"pathlib" not in job.packed()
    monkeypatch.setattr(fingerprints, "SOURCE", "edited")
    (edited,) = plan(design("[[case]]")).jobs
    assert edited.fingerprint != job.fingerprint and edited.baseline != job.baseline


@pytest.mark.parametrize("kept_bytes", [0, 10**9])
def test_each_job_packs_its_own_case_whether_it_was_kept_or_not(design, monkeypatch, kept_bytes):
    monkeypatch.setattr("usage_term.analysis.sweep.plan.KEEP_PREPARED_BYTES", kept_bytes)
    jobs = plan(design("grid.labor.wage_speed = [0.3, 0.6]")).jobs
    assert [pickle.loads(job.packed()).model.values["wage_speed"] for job in jobs] == [0.3, 0.6]


def test_equations_count_as_code_but_charts_and_line_ends_do_not(tmp_path):
    def after_writing(name, content):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(content)
        return fingerprints.source_fingerprint(tmp_path)

    first = after_writing("core/trade.py", b"a = 1\n")
    assert after_writing("core/trade.py", b"a = 1\r\n") == after_writing("results/charts/bars.py", b"") == first
    assert after_writing("core/trade.py", b"a = 2\n") != first
