"""Whole `usage-term` processes, of this checkout and of the first release."""

import compileall
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import xarray as xr

CHECKOUT = Path(__file__).parents[2]
FIRST_RELEASE = "8c24ac5"
AGREEMENT = 1e-7
_OF_THE_SOLVER = ("max_residual", "iterations", "walras_gap")
# A process starts with its parent's peak memory, so a small one stands between us and the one that we measure.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e9)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    processor_seconds: float
    gigabytes: float  # The peak of its largest process
    out: Path

    def __str__(self):
        return f"{self.seconds:.1f} s ({self.processor_seconds:.0f}), {self.gigabytes:.2f} GB"


@dataclass(frozen=True)
class Bench:
    folder: Path
    store: Path
    reuse: bool
    repeats: int

    def in_turn(self, *runs):
        """The median of each by wall time. They take turns, since a shared machine's speed drifts."""
        rounds = [[run() for run in runs] for _ in range(self.repeats)]
        return [sorted(each, key=lambda run: run.seconds)[len(each) // 2] for each in zip(*rounds, strict=True)]

    def file(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")
        return self.folder / name

    def run(self, *arguments):
        out = Path(mkdtemp(dir=self.folder), "out")
        return Run(*_measured(CHECKOUT, arguments, out), out)

    def run_first_release(self, name, *arguments):
        """With this environment's libraries. Its times and results are stored under `name`."""
        code, out, record = self.store / FIRST_RELEASE, self.store / name, self.store / f"{name}.json"
        if not (self.reuse and record.exists()):
            if not code.exists():
                archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=CHECKOUT, stdout=-1, check=True).stdout
                with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                    files.extractall(code, filter="data")
            record.unlink(missing_ok=True)
            shutil.rmtree(out, ignore_errors=True)
            record.write_text(json.dumps(_measured(code, arguments, out)), encoding="utf-8")
        return Run(*json.loads(record.read_text(encoding="utf-8")), out)


def _measured(code, arguments, out):
    for package in ("usage_term", "labor_module", "cge_declarations"):  # As pip does when it installs them.
        if (code / package).exists():
            compileall.compile_dir(code / package, quiet=1)
    line = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "usage_term", *map(str, arguments), "--out", out]
    environment = os.environ | {"PYTHONPATH": str(code)}
    done = subprocess.run(line, cwd=code, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return tuple(map(float, done.stdout.split()[-3:]))


def largest_gap(first: Path, second: Path):
    """Of any number in the first file, relative to it or, if that is more, to a hundredth of its variable's largest."""
    with xr.open_dataset(first) as old, xr.open_dataset(second) as new:
        gaps = {}
        for name, array in old.data_vars.items():
            if array.dtype.kind == "f" and name not in _OF_THE_SOLVER:
                theirs, ours = array.values, new[name].sel({dim: old[dim].values for dim in array.dims}).values
                assert (np.isnan(theirs) == np.isnan(ours)).all(), name
                floor = 1.0 if new[name].attrs.get("is_balance") else 0.01  # A balance passes through zero.
                size = np.maximum(np.abs(theirs), floor * np.nanmax(np.abs(theirs)) or 1.0)
                gaps[name] = np.nanmax(np.abs(ours - theirs) / size)
    worst = max(gaps, key=gaps.get)
    assert gaps[worst] < AGREEMENT, f"{worst} differs from the first release's by {gaps[worst]:.1e}"
    return gaps[worst]
