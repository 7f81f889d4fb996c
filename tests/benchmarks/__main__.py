"""python -m tests.benchmarks [MEASURE ...] prints the table in docs/performance.md. Linux only."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from threadpoolctl import threadpool_limits

from tests.benchmarks import measures

print("| Measure | Result | Target |\n|---|---|---|")
for name in sys.argv[1:] or ("one_year", "whole_runs", "sweep", "scaling", "robustness"):
    with TemporaryDirectory() as folder, threadpool_limits(1):
        for row in getattr(measures, name)(Path(folder)):
            print(f"| {' | '.join(row)} |", flush=True)
