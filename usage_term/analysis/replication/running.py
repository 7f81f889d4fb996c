"""The replication from start to end."""

from collections.abc import Callable, Mapping
from pathlib import Path

import pandas as pd

from usage_term.analysis.replication.figures import fact_table, figure_table
from usage_term.analysis.replication.report import write_report
from usage_term.analysis.replication.sensitivity import sensitivity_table
from usage_term.analysis.replication.simulations import Column, run_columns
from usage_term.analysis.replication.statements import statement_table
from usage_term.files.netcdf import write_netcdf
from usage_term.files.output import output_folder
from usage_term.files.writing import write_csv


def tabulate(columns: Mapping[str, Column]) -> dict[str, pd.DataFrame]:
    simulations = {name: sensitivity_table(column.sensitivity) for name, column in columns.items()}
    return {
        "replication": figure_table({name: column.experiment for name, column in columns.items()}),
        "facts": fact_table(columns),
        "statements": statement_table(columns),
        "sensitivity": pd.concat(simulations, names=["database"]),
    }


def replicate(
    out: Path, solver: str, progress: Callable[[int, int], None]
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Publishes the tables, the runs and the report in `out`. Gives the tables, and the runs' warnings."""
    with output_folder(out) as output:
        columns = run_columns(solver, progress)
        tables = tabulate(columns)
        warnings = [
            f"{name}, {label}: {warning}"
            for name, column in columns.items()
            for label, results in {"experiment": column.experiment, **column.sensitivity}.items()
            for warning in results.warnings
        ]
        for name, table in tables.items():
            write_csv(table, output.staging / f"{name}.csv")
        for name, column in columns.items():
            write_netcdf(column.experiment.dataset, output.staging / f"{name}.nc")
        write_report(columns, tables, warnings, output.staging)
        output.publish()
    return tables, warnings
