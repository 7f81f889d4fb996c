"""The results of one run."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import pandas as pd
import xarray as xr

from usage_term.errors import InputError
from usage_term.files.netcdf import read_netcdf, write_netcdf
from usage_term.files.output import Output, output_folder
from usage_term.files.writing import write_csv
from usage_term.results import deviations, tables
from usage_term.results.dataset import FORMAT_VERSION
from usage_term.results.deviations import Choice

RESULTS_FILE = "results.nc"
INCOMPLETE_FILE = "results.incomplete.nc"


@dataclass(frozen=True, eq=False)
class Results:
    dataset: xr.Dataset

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Open a run's folder, or its netCDF file."""
        path = Path(path) / RESULTS_FILE if Path(path).is_dir() else Path(path)
        dataset = read_netcdf(path, FORMAT_VERSION)
        if "scenario" not in dataset.attrs or "employment" not in dataset or "run" in dataset.dims:
            raise InputError(f"{path} does not hold the results of one run.")
        return cls(dataset)

    @property
    def warnings(self) -> list[str]:
        return str(self.dataset.attrs.get("warnings", "")).splitlines()

    def total(self, variable: str, by: str | Sequence[str] = (), **selection: Choice) -> xr.DataArray:
        """Levels by case and year, for the selected labels, combined over the dimensions not in `by`."""
        return deviations.total(self.dataset, variable, by, **selection)

    def deviation(
        self, variable: str, by: str | Sequence[str] = (), measure: str = "percent", **selection: Choice
    ) -> xr.DataArray:
        """The policy run against the baseline: in percent, or with measure="difference" in the variable's units."""
        return deviations.compare(self.total(variable, by, **selection), measure)

    def summary(self) -> pd.DataFrame:
        """Headline deviations in percent: the largest, its year, and the last year's."""
        return tables.summary(self.dataset)

    def save(self, folder: str | Path) -> None:
        """Write what `usage-term run` writes."""
        with output_folder(folder) as output:
            publish(self, output)


def publish(results: Results, output: Output) -> None:
    """An incomplete run has a file name of its own, and leaves an earlier result in place."""
    if not results.dataset.attrs["complete"]:
        write_netcdf(results.dataset, output.staging / INCOMPLETE_FILE)
        output.publish(replace=False)
        return
    write_netcdf(results.dataset, output.staging / RESULTS_FILE)
    for name, table in tables.deviation_tables(results.dataset).items():
        write_csv(table, output.staging / f"{name}.csv")
    output.publish()
