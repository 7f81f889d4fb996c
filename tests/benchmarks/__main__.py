"""python -m tests.benchmarks [MEASURE ...] prints rows of the tables in docs/performance.md. Linux only."""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory

from threadpoolctl import threadpool_limits

from tests.benchmarks import in_process, whole_runs
from tests.benchmarks.processes import CHECKOUT, Bench

TIMED = {
    "readme": whole_runs.readme,
    "states": whole_runs.states,
    "detail": whole_runs.detail,
    "sweep": whole_runs.sweep,
    "estimated": whole_runs.estimated,
    "stock_route": in_process.one_year,
    "residuals": in_process.residuals,
}
MEASURES = TIMED | {
    "memory": whole_runs.memory,
    "aggregation": in_process.aggregation,
    "robustness": in_process.robustness,
    "estimated_robustness": in_process.estimated_robustness,
}
PAGE = CHECKOUT / "docs" / "performance.md"


def write_into_page(row):
    """In place of the row that has the same first cell, if there is one."""
    start, lines = row[: row.index(" | ") + 3], PAGE.read_text(encoding="utf-8").splitlines()
    lines = [row if line.startswith(start) else line for line in lines]
    PAGE.write_text("\n".join(lines) + "\n", encoding="utf-8")


parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
parser.add_argument("measures", nargs="*", help=f"Some of {', '.join(MEASURES)}. By default, the first {len(TIMED)}.")
parser.add_argument("--store", type=Path, default=CHECKOUT / "out" / "benchmarks", help="For the first release.")
parser.add_argument("--reuse", action="store_true", help="Take the first release's times and results from the store.")
parser.add_argument("--repeats", type=int, default=3, help="Of each timed process, whose median is shown.")
parser.add_argument("--write", action="store_true", help="Also put the rows into docs/performance.md.")
options = parser.parse_args()
if unknown := set(options.measures) - set(MEASURES):
    parser.error(f"no measure {', '.join(unknown)}. Choose from: {', '.join(MEASURES)}")
for name in options.measures or TIMED:
    with TemporaryDirectory() as folder, threadpool_limits(1):
        for cells in MEASURES[name](Bench(Path(folder), options.store.resolve(), options.reuse, options.repeats)):
            print(row := f"| {' | '.join(cells)} |", flush=True)
            if options.write:
                write_into_page(row)
