"""Machines unlike ours: without Ipopt, in a container or a SLURM job, and with threads."""

import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Event
from types import SimpleNamespace

import matplotlib
import psutil
import pytest
from packaging.requirements import Requirement
from threadpoolctl import threadpool_info, threadpool_limits

from usage_term import InputError, machine, threads
from usage_term.results.charts.style import style
from usage_term.simulation.methods import choose_solvers

PAPER, DETAIL, GB = (40, 6, 10), (403, 51, 22), 10**9


@pytest.mark.parametrize(
    ("python", "system", "processor", "has_wheel"),
    [
        ("3.11", "linux", "x86_64", True),
        ("3.13", "linux", "aarch64", True),
        ("3.13", "darwin", "arm64", True),
        ("3.13", "win32", "AMD64", True),
        ("3.14", "linux", "x86_64", False),
        ("3.13", "darwin", "x86_64", False),
        ("3.13", "win32", "ARM64", False),
        ("3.13", "linux", "ppc64le", False),
    ],
)
def test_ipopt_is_required_only_where_it_has_a_wheel(python, system, processor, has_wheel):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (ipopt,) = (Requirement(line) for line in project["dependencies"] if "ipopt" in line)
    where = {"python_version": python, "sys_platform": system, "platform_machine": processor}
    assert ipopt.marker.evaluate(where) == has_wheel


def test_without_ipopt_newton_solves_and_one_line_says_so(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    for solver, many_runs in (("auto", False), ("auto", True), ("newton", False)):
        assert choose_solvers(solver, PAPER, 15, many_runs) == ["newton"]
    (line,) = caplog.messages
    assert "Ipopt is not installed" in line and "conda-forge" in line
    with pytest.raises(InputError, match=r"not installed.*--solver newton"):
        choose_solvers("ipopt", PAPER, 15)


@pytest.fixture
def limits(tmp_path, monkeypatch):
    """A machine with 64 GB free, of which we use 0.2. Gives a function that writes its control groups."""
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=64 * GB))
    monkeypatch.setattr(machine, "memory_in_use", lambda: 0.2 * GB)
    monkeypatch.setattr(machine, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(machine, "CONTROL_GROUPS", tmp_path)
    for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE", "CPUS_PER_TASK"):
        monkeypatch.delenv(f"SLURM_{name}", raising=False)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n", encoding="utf-8")

    return write


DOCKER_1 = {
    "membership": "5:cpu,cpuacct:/docker/abc\n4:memory:/docker/abc\n0::/",
    "memory/memory.limit_in_bytes": 2 * GB,
    "memory/memory.usage_in_bytes": 2 * GB,
    "memory/memory.stat": f"inactive_file 7\ntotal_inactive_file {GB // 4}\ntotal_active_file {GB // 4}",
}
JOB_2 = {
    "membership": "0::/slurm/job_7/step_0",
    "slurm/job_7/step_0/memory.max": "max",
    "slurm/job_7/memory.max": 4 * GB,
    "slurm/job_7/memory.current": 3 * GB,
    "slurm/job_7/memory.stat": f"anon {GB}\ninactive_file {2 * GB}",
}
UNLIMITED_1 = {"membership": "4:memory:/", "memory/memory.limit_in_bytes": 9223372036854771712}


@pytest.mark.parametrize(("files", "free"), [({}, 64), (UNLIMITED_1, 64), (DOCKER_1, 0.5), (JOB_2, 3)])
def test_free_memory_in_a_control_group(limits, files, free):
    limits(files)
    assert machine.free_memory() == free * GB


def test_a_container_too_small_for_the_model_is_refused(limits):
    limits(DOCKER_1)
    assert choose_solvers("newton", PAPER, 15) == ["newton"]
    with pytest.raises(InputError, match=r"0\.5 GB is free"):
        choose_solvers("auto", DETAIL, 15)


def test_free_memory_in_a_slurm_job(limits, monkeypatch):
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "0")  # The whole node
    assert machine.free_memory() == 64 * GB
    monkeypatch.setenv("SLURM_MEM_PER_CPU", "1024")
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "3")
    assert machine.free_memory() == 3 * 2**30 - 0.2 * GB
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "2048")
    assert machine.free_memory() == 2 * 2**30 - 0.2 * GB


def overlapping(within, look):
    """What `look` gives in a second thread, which enters `within` during the first's turn and outlasts it."""
    first_in, second_in, first_out = Event(), Event(), Event()

    def first():
        within(lambda: (first_in.set(), second_in.wait(0.3)))()
        first_out.set()

    def second():
        second_in.set()
        assert first_out.wait(30)
        return look()

    with ThreadPoolExecutor(1) as pool:
        pool.submit(first)
        assert first_in.wait(30)
        return within(second)()


def test_overlapping_calls_keep_one_thread_and_give_the_users_number_back():
    def counts():
        ours = {pool["filepath"] for pool in threads._pools("cyipopt" in sys.modules).info()}
        return [pool["num_threads"] for pool in threadpool_info() if pool["filepath"] in ours]

    counts()  # Loads the libraries.
    with threadpool_limits(2):
        before = counts()
        assert set(overlapping(threads.in_one_thread, counts)) <= {1}
        assert counts() == before


@pytest.mark.ipopt
def test_ipopts_own_library_is_held_to_one_thread_though_it_loads_late():
    script = """
from threadpoolctl import threadpool_info, threadpool_limits
from usage_term.threads import in_one_thread
most = in_one_thread(lambda: max(pool["num_threads"] for pool in threadpool_info()))
most()
import cyipopt
threadpool_limits(2)
print(most())
"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "1\n"


def test_overlapping_charts_keep_our_style_and_give_the_users_back():
    with matplotlib.rc_context({"font.size": 20}):
        assert overlapping(style(), lambda: matplotlib.rcParams["font.size"]) == 9
        assert matplotlib.rcParams["font.size"] == 20
