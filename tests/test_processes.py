"""The second process that writes files. It is tried in a process of its own, as the command line has."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux gets a second process")

START = """
import os, sys, time
from functools import partial
from pathlib import Path
import psutil
from usage_term import processes

processes._allowed = sys.argv[1] == "True"
first = os.getpid()

def sign(name):
    with Path(name).open("a") as file:
        file.write("first " if os.getpid() == first else "second ")

def wait_for(name):
    while processes._allowed and not Path(name).exists():
        time.sleep(0.01)
"""


@pytest.fixture
def printed(tmp_path, pytestconfig):
    def run(script, allowed=True):
        script = f"{START}\n{script}\nassert not psutil.Process().children()"
        line, environment = [sys.executable, "-c", script, str(allowed)], {"PYTHONPATH": str(pytestconfig.rootpath)}
        done = subprocess.run(line, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=60)
        assert not done.stderr
        return done.stdout.split()

    return run


@pytest.mark.parametrize(("allowed", "writers"), [(True, ["second", "first"]), (False, ["first", "first"])])
def test_the_two_processes_share_the_jobs_and_each_is_done_once(printed, allowed, writers):
    script = """
with processes.meanwhile(lambda: (sign("a"), wait_for("b")), partial(sign, "b")):
    wait_for("a")
print(Path("a").read_text(), Path("b").read_text())
"""
    assert printed(script, allowed) == writers


@pytest.mark.parametrize("allowed", [True, False])
def test_a_jobs_error_is_raised_in_the_first_process(printed, allowed):
    script = """
try:
    with processes.meanwhile(lambda: (sign("begun"), Path("no folder", "file").write_text(""))):
        wait_for("begun")
        print("block")
except FileNotFoundError:
    print("raised")
"""
    assert printed(script, allowed) == ["block", "raised"]


def test_what_a_killed_process_had_begun_is_done_again(printed):
    script = """
with processes.meanwhile(lambda: (sign("a"), os.getpid() == first or os.kill(os.getpid(), 9))):
    wait_for("a")
print(Path("a").read_text())
"""
    assert printed(script) == ["second", "first"]


@pytest.mark.parametrize(
    ("allowed", "get_ready", "hand_over", "succeeds"),
    [(True, "0", True, True), (True, "1 / 0", True, False), (True, "0", False, False), (False, "0", True, False)],
)
def test_a_standby_says_whether_it_did_the_job(printed, allowed, get_ready, hand_over, succeeds):
    script = f"""
standby = processes.Standby()
standby.start(lambda: {get_ready}, lambda text: Path("file").write_text(text))
if {hand_over}:
    standby.hand_over("more than a pipe holds " * 100_000)
print(standby.succeeded(), Path("file").exists())
"""
    assert printed(script, allowed) == [str(succeeds)] * 2


def test_stopping_a_standby_stops_the_process_that_it_started(printed):
    script = """
def job(_):
    with processes.meanwhile(lambda: (Path("number").write_text(str(os.getpid())), sign("begun"), time.sleep(50))):
        time.sleep(50)

standby = processes.Standby()
standby.start(lambda: None, job)
standby.hand_over(None)
wait_for("begun")
standby.stop()
print(psutil.pid_exists(int(Path("number").read_text())))
"""
    assert printed(script) == ["False"]


@pytest.mark.parametrize("how", ["SIGTERM", "SIGKILL"])
def test_no_copy_goes_on_writing_after_the_first_process_is_killed(printed, how):
    """`printed` reads until every process has ended."""
    script = f"""
import signal

def outlive():
    time.sleep(2)
    print("outlived", flush=True)

def job(_):
    with processes.meanwhile(lambda: (sign("begun"), outlive())):
        outlive()

standby = processes.Standby()
standby.start(lambda: None, job)
standby.hand_over(None)
wait_for("begun")
os.kill(first, signal.{how})
"""
    assert printed(script) == []
