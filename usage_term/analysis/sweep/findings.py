"""A sweep's tables and warnings, from sweep.nc alone."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import xarray as xr

from usage_term.analysis.sweep import statistics
from usage_term.analysis.sweep.dataset import varied
from usage_term.analysis.sweep.definition import Sweep
from usage_term.analysis.sweep.outcomes import DIMS, deviations
from usage_term.analysis.sweep.sampling import ends
from usage_term.files.writing import write_csv

HEADLINES = {
    "employment": "Employment",
    "wage": "Real wage",
    "real_gdp": "Real GDP",
    "real_consumption": "Real consumption",
    "real_investment": "Real investment",
    "long_run_unemployed": "Long-run unemployed",
}
FEW_SAMPLES = 40  # With fewer, the 2.5% tails hold no run.


@dataclass(frozen=True, eq=False)
class Findings:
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

    def write_tables(self, folder: Path) -> None:
        tables = {"cases": self.cases(), "statistics": self.moments, "effects": self.effects, "indices": self.indices}
        for name, table in tables.items():
            if not table.empty:
                write_csv(table, folder / f"{name}.csv")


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
