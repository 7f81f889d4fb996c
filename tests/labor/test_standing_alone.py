import re
import subprocess
import sys
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "toy_labor_market.py"


def test_the_toy_example_runs_without_usage_term():
    script = f"import runpy, sys; sys.modules['usage_term'] = None; runpy.run_path({str(EXAMPLE)!r})"
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    years = [[1 + float(number) / 100 for number in re.findall(r"[-+][\d.]+", line)] for line in printed.splitlines()]
    assert len(years) == 5
    for jobs, wage in years:
        assert abs(jobs - 0.9 * wage**-1.5) < 2e-4
    assert years[-1][1] < years[0][1] < 1
