"""Measures of whole processes. Each yields rows of a table in docs/performance.md."""

import json
from functools import partial

import numpy as np
import xarray as xr

from tests.benchmarks.processes import largest_gap
from usage_term.database.shipped import load_master, shipped_aggregation
from usage_term.simulation.methods import memory_needed

BASE_YEARS = {"us2013": 2013, "us2023": 2023}


def tariff(bench, aggregation, years, database="us2013", preset=None):
    """A scenario that adds 10 points to every tariff. The first release has no presets."""
    return bench.file(
        f"tariff-{aggregation.partition('.')[0]}-{years}-{preset}.toml",
        (f'preset = "{preset}"\n' if preset else "")
        + f'[database]\nname = "{database}"\naggregation = "{aggregation}"\n'
        f"[horizon]\nlast_year = {BASE_YEARS[database] + years}\n"
        f'[[shock]]\nvariable = "tariff"\nyears = [{BASE_YEARS[database] + 1}]\nadd = 0.10\n',
    )


def _against_first_release(bench, name, what, arguments, its_arguments=None, file="results.nc"):
    old, new = bench.in_turn(
        lambda: bench.run_first_release(name, *(its_arguments or arguments)), lambda: bench.run(*arguments)
    )
    gap = largest_gap(old.out / file, new.out / file)
    return [(what, str(old), str(new), f"{old.seconds / new.seconds:.1f} x", f"{gap:.0e}")]


def readme(bench):
    what = "`machinery_collapse` as it comes: Ipopt, with the report"
    return _against_first_release(bench, "readme", what, ["run", "machinery_collapse"])


def states(bench):
    what = "`machinery_collapse_states`: 71 x 51 x 22, 14 years"
    return _against_first_release(bench, "states", what, ["run", "machinery_collapse_states", "--no-report"])


def detail(bench):
    """The first release lacks `detail`, so it gets the same groups as a mapping."""
    groups = shipped_aggregation("detail", load_master()).industries
    lines = (f"{json.dumps(label)} = {json.dumps(members)}" for label, members in groups.items())
    bench.file("mapping.toml", 'base = "states"\n[industries]\n' + "\n".join(lines))
    ours, its = (["run", tariff(bench, aggregation, 3), "--no-report"] for aggregation in ("detail", "mapping.toml"))
    return _against_first_release(bench, "detail", "`detail`: 403 x 51 x 22, three years of the tariff", ours, its)


def sweep(bench):
    speeds, mobilities = np.linspace(0.2, 1, 10).tolist(), np.linspace(0.02, 0.12, 10).tolist()
    grid = f"labor.wage_speed = {speeds}\nlabor.location_mobility = {mobilities}"
    file = bench.file("sweep.toml", f'scenario = "machinery_collapse"\n[grid]\n{grid}')
    what = "100 sweep cases of `machinery_collapse`, each with its own baseline; 2 workers"
    return _against_first_release(bench, "sweep", what, ["sweep", file, "--workers", 2, "--no-report"], file="sweep.nc")


def estimated(bench):
    files = (tariff(bench, "summary", 5, "us2023", preset) for preset in ("paper", "estimated"))
    paper, best = bench.in_turn(*(partial(bench.run, "run", file, "--no-report") for file in files))
    yield (
        "`summary` of `us2023`, five years of the tariff",
        str(paper),
        str(best),
        f"{best.seconds / paper.seconds:.2f} x",
    )


def memory(bench):
    for aggregation, years, preset in (
        ("paper", 14, "paper"),
        ("states", 14, "paper"),
        ("states", 14, "estimated"),
        ("detail", 3, "paper"),
        ("detail", 14, "paper"),
    ):
        run = bench.run("run", tariff(bench, aggregation, years, preset=preset), "--solver", "newton", "--no-report")
        with xr.open_dataset(run.out / "results.nc") as results:
            size = tuple(results.sizes[dim] for dim in ("industry", "region", "occupation"))
        estimate = memory_needed(size, years + 1, "newton") / 1e9
        what = f"`{aggregation}`, {years} years" + ", `estimated`" * (preset == "estimated")
        yield what, f"{run.gigabytes:.2f}", f"{estimate:.2f}", f"{estimate / run.gigabytes - 1:+z.0%}"
