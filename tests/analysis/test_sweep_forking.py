"""The fork server, which only the command as a process of its own starts."""

import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import xarray as xr

ROOT = Path(__file__).parents[2]
SWEEP = """
scenario = "machinery_collapse"
set = {database.aggregation = "tiny", horizon.last_year = 2016}
grid = {labor.wage_speed = [0.3, 0.6]}
"""
# Like the installed command, it does not import from the working folder. It tells how its workers were started.
PROGRAM = """
from usage_term.cli import program
try:
    program()
finally:
    from usage_term.analysis.sweep.forking import start_method
    print(start_method())
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are copies of one process on Linux alone")


def sweep(folder, text, **environment):
    folder.mkdir(exist_ok=True)
    (folder / "mine.toml").write_text(text, encoding="utf-8")
    line = [sys.executable, "-P", "-c", PROGRAM, "sweep", "mine.toml", "--out", "out", "--workers", "1", "--no-report"]
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    with (folder / "printed").open("w") as printed:  # With a pipe we would wait for any process that is left.
        done = subprocess.run(line, cwd=folder, env=environment, stdout=printed, stderr=printed, check=False)
    return done.returncode, (folder / "printed").read_text(encoding="utf-8")


def fork_servers_in(folder):
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.cwd() == str(folder) and "forkserver" in " ".join(process.cmdline()):
                found.append(process)
    return found


def test_copied_and_fresh_workers_give_the_same_digits_and_the_working_folder_is_not_imported(tmp_path):
    (tmp_path / "numpy.py").write_text("raise SystemExit('imported from the working folder')", encoding="utf-8")
    with tempfile.TemporaryDirectory() as short:
        status, printed = sweep(tmp_path, SWEEP, TMPDIR=short)
        assert {path.name for path in Path(short).iterdir()} <= {"dask-scratch-space"}  # All clusters share that.
    assert status == 0 and printed.split()[-1] == "forkserver" and "imported" not in printed, printed

    (deep := tmp_path / ("too long for a socket " * 6)).mkdir()
    status, printed = sweep(tmp_path / "fresh", SWEEP, TMPDIR=str(deep))
    if sys.version_info < (3, 13):  # Later ones may find a shorter path themselves.
        assert printed.split()[-1] == "spawn"
    assert status == 0, printed
    copied, fresh = (xr.load_dataset(folder / "out" / "sweep.nc") for folder in (tmp_path, tmp_path / "fresh"))
    assert copied.identical(fresh)


def test_bad_input_leaves_no_server_behind(tmp_path):
    status, printed = sweep(tmp_path, SWEEP.replace("grid", "gird"))
    assert status == 2 and "gird" in printed and printed.split()[-1] == "forkserver"
    assert not fork_servers_in(tmp_path)
