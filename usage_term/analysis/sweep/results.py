"""The results of a sweep. All its tables and warnings follow from sweep.nc alone."""

from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Self

import pandas as pd
import xarray as xr

from usage_term.analysis.sweep import SWEEP_FILE, statistics
from usage_term.analysis.sweep.dataset import varied
from usage_term.analysis.sweep.definition import Sweep
from usage_term.analysis.sweep.outcomes import DIMS, deviations
from usage_term.analysis.sweep.sampling import ends
from usage_term.errors import InputError, short_list
from usage_term.files.netcdf import read_netcdf, write_netcdf
from usage_term.files.output import Output, output_folder
from usage_term.files.writing import write_csv
from usage_term.results.dataset import FORMAT_VERSION
from usage_term.results.publishing import report_may_fail
from usage_term.results.wording import short_repr
from usage_term.threads import side_by_side

HEADLINES = {
    "employment": "Employment",
    "wage": "Real wage",
    "real_gdp": "Real GDP",
    "real_consumption": "Real consumption",
    "real_investment": "Real investment",
    "long_run_unemployed": "Long-run unemployed",
}
MOST_NOTES = 5
FEW_SAMPLES = 40  # With fewer, the 2.5% tails hold no run.


@dataclass(frozen=True, eq=False)
class Findings:
    """What the tables, the report and the console are made from."""

    dataset: xr.Dataset
    sweep: Sweep
    titles: dict[str, str]  # The headline outcomes, the sweep file's own first.
    headlines: pd.DataFrame  # Their deviations by outcome, units and year, with a column for each run.
    moments: pd.DataFrame
    effects: pd.DataFrame
    indices: pd.DataFrame

    @property
    def last_year(self) -> int:
        return int(self.headlines.index.get_level_values("year").max())

    @property
    def failures(self) -> dict[str, str]:
        runs = zip(self.dataset.run.values, self.dataset.failure.values, strict=True)
        return {str(run): str(reason) for run, reason in runs if reason}

    def summary(self) -> pd.DataFrame:
        """The headline outcomes' statistics in the last year."""
        last = national(self.moments).xs(self.last_year, level="year").reset_index("units")
        return last.reindex([name for name in self.titles if name in last.index]).rename(index=self.titles)

    def cases(self) -> pd.DataFrame:
        """What each case assumed, and its headline outcomes in the last year."""
        data = self.dataset
        table = pd.DataFrame(
            {**varied(data), "weight": data.weight.values}, index=pd.Index(data.run.values, name="run")
        )
        last = self.headlines.xs(self.last_year, level="year")
        for (name, units), row in zip(last.index, last.to_numpy(), strict=True):
            table[f"{name} in {self.last_year} ({units})"] = row
        return table.assign(**{name: data[name].values for name in ("solved", "failure", "warnings")})

    def warnings(self) -> list[str]:
        count, failed, method = self.dataset.sizes["run"], len(self.failures), self.sweep.method
        found = []
        if failed:
            consequence = (
                "Stroud's quadrature needs every point, so no means, deviations or intervals are given."
                if method == "stroud"
                else "The statistics describe the solved cases only. Failures tend to be the extreme cases, so the "
                "spread is likely to be understated."
            )
            found.append(f"{failed} of {count} cases failed; cases.csv gives the reasons. {consequence}")
        if failed and self.sweep.sampling and self.sweep.sampling.indices:
            found.append(
                "Too many samples have a failed case for Sobol indices to be given."
                if self.indices.empty
                else "The Sobol indices leave out the samples that have a failed case."
            )
        if method == "sobol" and count - failed < FEW_SAMPLES:
            found.append(f"With {count - failed} cases the 95% interval is only their range, and too narrow.")
        if warned := [(run, text) for run, text in self.cases()["warnings"].items() if text]:
            run, text = warned[0]
            found.append(
                f"{len(warned)} of {count} cases have warnings, in cases.csv. Case {run}: {text.splitlines()[0]}"
            )
        return found

    def notes(self) -> list[str]:
        """Routine facts about any of the cases, such as a group that it split."""
        notes = str(self.dataset.attrs.get("notes", "")).splitlines()
        return short_list(notes, MOST_NOTES, "\n").splitlines()

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files. A design that has no effects or indices has no such table."""
        tables = {"cases": self.cases(), "statistics": self.moments, "effects": self.effects, "indices": self.indices}
        return {name: table for name, table in tables.items() if not table.empty}


@dataclass(frozen=True, eq=False, repr=False)
class SweepResults:
    """`dataset` has a run's variables for every case, along `run`. `tables` has what the CSV files hold."""

    dataset: xr.Dataset

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """Open a sweep's folder, or its netCDF file."""
        path = Path(path)
        if path.is_dir():
            if not (path / SWEEP_FILE).exists():
                raise InputError(f"{path} holds no {SWEEP_FILE}. Name the folder of a finished sweep.")
            path /= SWEEP_FILE
        dataset = read_netcdf(path, FORMAT_VERSION)
        if "sweep" not in dataset.attrs or "run" not in dataset.dims:
            raise InputError(f"{path} does not hold the results of a sweep. Results.load opens those of one run.")
        return cls(dataset)

    @cached_property
    def _findings(self) -> Findings:
        return analyze(self.dataset)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return self._findings.tables()

    @property
    def warnings(self) -> list[str]:
        return self._findings.warnings()

    def summary(self) -> pd.DataFrame:
        """The headline outcomes' statistics in the last year, as deviations from each case's baseline."""
        return self._findings.summary()

    def save(self, folder: str | Path, report: bool = True) -> None:
        """Write what `usage-term sweep` writes."""
        with output_folder(folder) as output:
            publish_sweep(self, output, report)

    def __repr__(self) -> str:
        solved = f"{int(self.dataset.solved.sum())} of {self.dataset.sizes['run']} cases solved"
        title = self.dataset.attrs["title"]
        head = short_repr("SweepResults", title, self.warnings, solved, varied=varied(self.dataset), tables=self.tables)
        return "\n  Note: ".join([head, *self._findings.notes()])


def publish_sweep(results: SweepResults, output: Output, report: bool) -> None:
    """The numbers go in first, so that a fault in drawing cannot lose them."""

    def write_tables() -> None:
        for name, table in results.tables.items():
            write_csv(table, output.staging / f"{name}.csv")

    side_by_side(partial(write_netcdf, results.dataset, output.staging / SWEEP_FILE), write_tables)
    output.publish()
    if report:
        with report_may_fail(f"The results are saved in {output.folder}; `usage-term report` tries again."):
            publish_sweep_report(results, output)


def publish_sweep_report(results: SweepResults, output: Output) -> None:
    from usage_term.analysis.sweep.report import write_report  # It loads Matplotlib.

    write_report(results._findings, output.staging)
    output.publish(replace=False)


def decimals_to_show(numbers: pd.Series) -> int:
    """Three for percentages, and fewer as numbers grow. Thousands of persons or dollars have none."""
    largest = numbers.abs().max()
    return 3 - sum(largest >= size for size in (10, 100, 1000))


def national(table: pd.DataFrame) -> pd.DataFrame:
    """The rows that are not broken down by industry, occupation or region."""
    return table.xs(("",) * len(DIMS), level=DIMS)


def analyze(dataset: xr.Dataset) -> Findings:
    sweep, parameters = Sweep.model_validate_json(dataset.attrs["sweep"]), varied(dataset)
    values = deviations(dataset, sweep.outcome)
    titles = {outcome.name: outcome.name for outcome in sweep.outcome} | HEADLINES
    headlines = national(values)
    headlines = headlines[headlines.index.isin(titles, level="outcome")]
    years = headlines.index.get_level_values("year")
    shocked = headlines[years > years.min()]
    if sweep.distribution:
        effects = statistics.linear_effects(shocked, parameters, [ends(each) for each in sweep.distribution])
    else:
        effects = statistics.grid_effects(shocked, parameters) if sweep.grid else statistics.case_effects(shocked)
    has_indices = sweep.sampling and sweep.sampling.indices
    indices = statistics.sobol_indices(shocked, list(parameters)) if has_indices else pd.DataFrame()
    moments = statistics.moments(values, dataset.weight.values, sweep.method)
    return Findings(dataset, sweep, titles, headlines, moments, effects, indices)
