"""Table 5.1's simulations, in people as well as percentages."""

from collections.abc import Mapping

import pandas as pd

from usage_term.analysis.replication.figures import path
from usage_term.results.results import Results

# The groups of Charts 5.1 and 5.4.
HIT, SHELTERED = ("Production", "IN"), ("Transport", "RoUSA")


def long_run_unemployed(runs: Mapping[str, Results], group: tuple[str, str], measure: str) -> pd.DataFrame:
    """Deviations by year and simulation."""
    where = {"status": "L", "occupation": group[0], "region": group[1]}
    return pd.DataFrame(
        {name: run.deviation("activity", (), measure, **where).to_pandas() for name, run in runs.items()}
    )


def paths(runs: Mapping[str, Results], variable: str) -> pd.DataFrame:
    return pd.DataFrame({name: path(run, variable) for name, run in runs.items()})


def sensitivity_table(runs: Mapping[str, Results]) -> pd.DataFrame:
    """A column for each simulation."""
    rows = {
        "Base-year non-employment, %": [100 * float(run.total("non_employment_rate")[0, 0]) for run in runs.values()]
    }
    for occupation, region in (HIT, SHELTERED):
        who, where = f"Long-run unemployed, {occupation} in {region}", {"occupation": occupation, "region": region}
        rows[f"{who}: base year, thousands"] = [
            float(run.total("activity", status="L", **where)[0, 0]) / 1000 for run in runs.values()
        ]
        rows[f"{who}: peak rise, thousands"] = (
            long_run_unemployed(runs, (occupation, region), "difference").max() / 1000
        )
        rows[f"{who}: peak rise, %"] = long_run_unemployed(runs, (occupation, region), "percent").max()
    for label, variable in (("Real GDP", "real_gdp"), ("Employment", "employment")):
        deviations = paths(runs, variable)
        rows[f"{label}: lowest, %"], rows[f"{label}: last year, %"] = deviations.min(), deviations.iloc[-1]
    return pd.DataFrame([list(row) for row in rows.values()], pd.Index(rows, name="measure"), list(runs))
