"""Whole sweeps, on workers that the tests start on loopback."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import dask.config
import numpy as np
import pandas as pd
import psutil
import pytest
import xarray as xr

import usage_term
from usage_term.analysis.sweep import cluster, report
from usage_term.analysis.sweep.design import load_design
from usage_term.analysis.sweep.dispatch import HeadStart
from usage_term.analysis.sweep.store import Store
from usage_term.api import run_experiment
from usage_term.database.shipped import load_database
from usage_term.simulation.experiment import prepare

ROOT = Path(__file__).parents[2]
START = 'scenario = "machinery_collapse"\nset = {database.aggregation = "tiny", horizon.last_year = 2016}\n'
GRID = START + "[grid]\nlabor.wage_speed = [0.3, 0.6]\nshock.1.percent = [-10, -20, -30]\n"
GRID += '[[outcome]]\nname = "rate"\nvariable = "non_employment_rate"\nmeasure = "difference"\n'


@pytest.fixture(scope="module")
def scheduler():
    with cluster.local_cluster(2) as client:
        yield client.scheduler.address


def written(folder, text):
    (folder / "mine.toml").write_text(text, encoding="utf-8")
    return folder / "mine.toml"


def test_a_killed_sweep_resumes_and_equals_separate_runs(tmp_path, command, scheduler):
    file, out = written(tmp_path, GRID), tmp_path / "out"
    arguments = [sys.executable, "-m", "usage_term", "sweep", file, "--out", out, "--workers", "1", "--no-report"]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while len(Store(out).saved()) < 3:
            assert process.poll() is None
            time.sleep(0.01)
        family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
        sockets = [each for member in family for each in member.net_connections() if each.status == "LISTEN"]
        process.kill()
    assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
    assert not (out / "sweep.nc").exists()
    # Cases end in any order. Of those that did, one is outdated, one damaged, and one still good.
    store = Store(out)
    sizes = {
        case: json.loads(store.outline(case)["attrs"]["scenario"])["shock"][0]["percent"] for case in store.saved()
    }
    outdated, damaged, *_, good = sorted(sizes, key=sizes.get)
    changed = int(sizes[outdated])
    assert sizes[good] != changed
    path = store.folder / f"{damaged}.npz"
    path.write_bytes(path.read_bytes()[:-999])

    written(tmp_path, GRID.replace(str(changed), "-15"))
    status, _, errors = command("sweep", file, "--out", out, "--scheduler", scheduler, "--no-report")
    assert status == 0 and "have changed" in errors and "Resuming" in errors
    assert not list(out.rglob("*.npz"))
    for member in family[1:]:  # No worker outlives its sweep.
        with suppress(psutil.NoSuchProcess):
            assert member.status() == psutil.STATUS_ZOMBIE

    assert command("sweep", file, "--out", tmp_path / "whole", "--scheduler", scheduler, "--no-report")[0] == 0
    resumed = xr.load_dataset(out / "sweep.nc")
    assert resumed.identical(xr.load_dataset(tmp_path / "whole" / "sweep.nc"))
    assert (
        resumed["shock.1.percent"].values.tolist() == [-15 if each == changed else each for each in (-10, -20, -30)] * 2
    )
    tiny = load_database(aggregation="tiny")
    alone = [run_experiment(prepare(scenario, tiny), ["newton"]) for scenario in load_design(file).scenarios.values()]
    for run, results in enumerate(alone):
        for name in ("employment", "activity", "price", "real_gdp"):
            assert resumed[name].dims == ("run", *results.dataset[name].dims)
            np.testing.assert_allclose(resumed[name][run], results.dataset[name], rtol=1e-9)
    table = pd.read_csv(out / "statistics.csv").query("year == 2016")
    rate = table[table.outcome == "rate"].squeeze()
    rates = [each.deviation("non_employment_rate", measure="difference").values[-1] for each in alone]
    assert (rate.units, rate["mean"]) == ("percentage points from baseline", pytest.approx(100 * np.mean(rates)))
    table = table.query("outcome == 'wage' and region == 'IN'")
    row, wages = (
        table[table.occupation.isna()].squeeze(),
        [each.deviation("wage", region="IN").values[-1] for each in alone],
    )
    assert [row["mean"], row.standard_deviation, row.lower] == pytest.approx(
        [np.mean(wages), np.std(wages), min(wages)]
    )


def test_a_failed_case_is_recorded_and_labels_may_differ(tmp_path, command, scheduler):
    (tmp_path / "two.toml").write_text('base = "tiny"\n[regions]\nIN = ["IN"]\nRest = ["*"]\n', encoding="utf-8")
    cases = ['name = "=<b>usual"', 'name = "boom"\nshock.1.percent = 900', 'database.aggregation = "two.toml"']
    file = written(tmp_path, START + "".join(f"[[case]]\n{case}\n" for case in cases))
    status, printed, errors = command("sweep", file, "--out", tmp_path / "out", "--scheduler", scheduler)
    assert status == 0 and "2 of 3 cases solved, 1 failed" in printed and "Case boom failed" in errors
    data = xr.load_dataset(tmp_path / "out" / "sweep.nc")
    assert data.solved.values.tolist() == [True, False, True]
    assert data.regional_gdp.sel(region="Rest").notnull().all(["case", "year"]).values.tolist() == [False, False, True]
    table = pd.read_csv(tmp_path / "out" / "statistics.csv")
    assert set(table.region.dropna()) == {"IN"} and set(table.failed) == {1}
    assert "\n'=<b>usual" in (tmp_path / "out" / "cases.csv").read_text(encoding="utf-8")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<b>usual" not in page and "1 of 3 cases failed" in page and "what moves it" in page

    file = written(tmp_path, f"{START}[[case]]\n{cases[1]}")
    assert command("sweep", file, "--out", tmp_path / "out", "--scheduler", scheduler)[0] == 3
    assert xr.load_dataset(tmp_path / "out" / "sweep.nc").identical(data)


def test_sobol_indices_find_the_parameter_that_cannot_matter(tmp_path, command, scheduler):
    """The vacancy floor does not bind."""
    draws = [("shock.1.percent", -40, -10), ("labor.vacancy_floor", 0.01, 0.02)]
    text = START + '[sampling]\nmethod = "sobol"\nsamples = 2\nindices = true\n'
    text += "".join(f'[[distribution]]\nkey = "{key}"\nlow = {low}\nhigh = {high}\n' for key, low, high in draws)
    options = ["--out", tmp_path / "out", "--scheduler", scheduler, "--no-report"]
    assert command("sweep", written(tmp_path, text), *options)[0] == 0
    assert command("report", tmp_path / "out", "--export", "har")[0] == 2
    assert command("report", tmp_path / "out")[0] == 0
    totals = pd.read_csv(tmp_path / "out" / "indices.csv").groupby("parameter").total
    assert totals.max()["labor.vacancy_floor"] < 1e-9 < totals.min()["shock.1.percent"]
    assert (tmp_path / "out" / "charts" / "employment_fan.svg").exists()


def test_python_gives_what_the_command_saves_and_a_drawing_fault_loses_nothing(
    tmp_path, command, scheduler, monkeypatch, caplog
):
    """The keys that share the draw make a name longer than netCDF allows."""
    industries = load_database(aggregation="tiny").industry.values[:3]
    keys = [f"elasticities.{name}.{each}" for name in ("armington", "sourcing", "export") for each in industries]
    text = f"{START}[[distribution]]\nkey = {json.dumps(keys)}\nrelative = true\nlow = 0.9\nhigh = 1.1\n"
    text += '[[outcome]]\nname = "Jobs"\nvariable = "employment"\nmeasure = "difference"\n'
    file, out, seen = written(tmp_path, text), tmp_path / "out", []
    monkeypatch.chdir(tmp_path)
    results = usage_term.sweep(file, scheduler=scheduler, progress=lambda *counts: seen.append(counts))
    assert seen[-1] == (2, 2) and "2 of 2 cases solved" in repr(results) and list(tmp_path.iterdir()) == [file]

    with monkeypatch.context() as patch:
        patch.setattr(report, "save_chart", lambda *arguments: 1 / 0)
        status, printed, _ = command("sweep", file, "--out", out, "--scheduler", scheduler)
    assert status == 0 and "the report could not be made" in caplog.text and not (out / "report.html").exists()
    saved = usage_term.SweepResults.load(out)
    assert saved.dataset.identical(results.dataset)
    pd.testing.assert_frame_equal(saved.summary(), results.summary())
    assert {path.stem for path in out.glob("*.csv")} == set(saved.tables) == {"cases", "statistics", "effects"}
    label = "+".join(keys) + ".scale"
    assert len(label) > 256 and saved.tables["cases"][label].tolist() == pytest.approx(1 + np.r_[-0.1, 0.1] / 3**0.5)

    jobs = saved.dataset.employment.sel(year=2016).sum(["occupation", "industry", "region"]).diff("case").values
    assert abs(jobs).min() > 10_000 and f" {jobs.mean():,.0f} " in printed
    arguments = [sys.executable, "-m", "usage_term", "report", out]
    subprocess.run(arguments, env=os.environ | {"MPLBACKEND": "jupyters_own"}, check=True, cwd=ROOT)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert all(f">{number:,.0f}<" in page for number in (jobs.mean(), *jobs.ravel()))
    with pytest.raises(usage_term.InputError, match=r"holds no sweep\.nc"):
        usage_term.SweepResults.load(tmp_path)


def test_a_split_group_is_a_note_and_hides_no_warning(tmp_path, command, scheduler):
    cases = ['name = "split"\nshock.1.industry = "331"', 'name = "slip"\nshock.1.percent = 0']
    file = written(tmp_path, START + "".join(f"[[case]]\n{case}\n" for case in cases))
    status, printed, errors = command("sweep", file, "--out", tmp_path / "out", "--scheduler", scheduler, "--no-report")
    results = usage_term.SweepResults.load(tmp_path / "out")
    [note] = results.dataset.notes.splitlines()
    assert status == 0 and "331" in note and f"Note: {note}" in " ".join(printed.split()) and note in repr(results)
    assert "1 of 2 cases have warnings, in cases.csv. Case slip" in errors


def test_a_slip_in_the_last_case_keeps_nothing_of_those_that_had_started(tmp_path, command, monkeypatch):
    offer, solved = HeadStart.offer, []

    def offer_and_wait(head_start, job):
        head_start._connection.client()
        offer(head_start, job)
        solved.extend(future.result() for future in head_start.started)

    monkeypatch.setattr(HeadStart, "offer", offer_and_wait)
    monkeypatch.setattr(cluster, "processors", lambda: 2)
    file = written(tmp_path, START + "[[case]]\n[[case]]\nshock.1.years = [2099]\n")
    status, _, errors = command("sweep", file, "--out", tmp_path / "out", "--workers", 2)
    assert status == 2 and "2099" in errors and list(map(type, solved)) == [bytes]
    assert not (tmp_path / "out").exists()


def test_an_unreachable_scheduler_is_bad_input(tmp_path, command, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        file = written(tmp_path, START + "[[case]]")
        status, _, errors = command("sweep", file, "--out", tmp_path / "out", "--scheduler", address)
    assert status == 2 and "no Dask scheduler answers" in errors and not (tmp_path / "out").exists()


def test_workers_that_cannot_start_give_an_error_that_the_command_prints(tmp_path):
    (tmp_path / "file").touch()
    unusable = dask.config.set({"temporary-directory": str(tmp_path / "file")})
    with unusable, pytest.raises(OSError, match=r"could not start.*dask-scratch-space"), cluster.local_cluster(1):
        pass
