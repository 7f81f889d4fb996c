"""A scenario's multipliers and impacts, from start to end."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import xarray as xr

from usage_term.analysis import multipliers, multipliers_impact
from usage_term.api import Progress, run_experiment, solvers_for
from usage_term.database.grouping.naming import record_of_names
from usage_term.database.methods.input_output import require_size
from usage_term.errors import InputError, SolveError
from usage_term.files.netcdf import write_netcdf
from usage_term.files.output import Output, output_folder
from usage_term.files.writing import write_csv
from usage_term.results.wording import outline
from usage_term.simulation.experiment import open_database, prepare
from usage_term.simulation.scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class Multipliers:
    """`dataset` is what multipliers.nc holds, and `tables` what the CSV files hold."""

    dataset: xr.Dataset
    tables: dict[str, pd.DataFrame]
    _averages: xr.DataArray

    @property
    def warnings(self) -> list[str]:
        return str(self.dataset.attrs["warnings"]).splitlines()

    @property
    def notes(self) -> list[str]:
        return str(self.dataset.attrs["notes"]).splitlines()

    def summary(self) -> pd.DataFrame:
        """Each region's output multiplier under each closure, averaged over its industries with output as weights."""
        return self._averages.transpose("region", "closure").to_pandas()

    def save(self, folder: str | Path) -> None:
        """Write what `usage-term multipliers` writes."""
        with output_folder(folder) as output:
            publish_multipliers(self, output)

    def __repr__(self) -> str:
        return outline("Multipliers", self.dataset, self.warnings, tables=self.tables)


def study_multipliers(scenario: Scenario, impact: bool, solver: str, progress: Progress | None) -> Multipliers:
    """With `impact`, the full model is solved too, if the scenario changes demand."""
    database = open_database(scenario)
    require_size(database)
    if impact and scenario.shock and scenario.model != "cge":
        raise InputError(f"{scenario._source}, model: the impact is set beside the CGE's. Remove this key.")
    experiment = prepare(scenario, database) if impact and scenario.shock else None
    dataset = multipliers.multipliers(database).assign_attrs(
        title=scenario.title,
        scenario=scenario.model_dump_json(exclude_none=True),
        database=database.attrs.get("name", ""),
        notes=database.attrs.get("notes", ""),
        names=record_of_names(database),
        aggregation=database.attrs.get("aggregation", ""),
    )
    tables = {"multipliers": multipliers.multiplier_table(dataset), "spillovers": multipliers.spillover_table(dataset)}
    warnings = dataset.attrs["warnings"].splitlines()
    averages = multipliers.average_multipliers(dataset, database)
    if experiment and multipliers_impact.changes_demand(experiment):
        try:
            results = run_experiment(experiment, solvers_for(experiment, solver), progress=progress)
        except SolveError as error:
            error.finished = Multipliers(dataset, tables, averages)
            raise
        dataset = dataset.merge(multipliers_impact.compare_impacts(experiment, results))
        tables["impact"] = multipliers_impact.impact_table(dataset)
        warnings = results.warnings + multipliers_impact.unmatched_warnings(experiment)
    elif experiment:
        warnings.append("No shock changes export or government demand, so there is no impact to compare.")
    return Multipliers(dataset.assign_attrs(warnings="\n".join(warnings)), tables, averages)


def publish_multipliers(study: Multipliers, output: Output) -> None:
    tables = dict(study.tables)
    if "impact" not in tables and (output.folder / "impact.csv").exists():  # It must not pass for this scenario's.
        tables["impact"] = pd.DataFrame(columns=["year", "region", "measure", "baseline", *multipliers_impact.MODELS])
    write_netcdf(study.dataset, output.staging / "multipliers.nc")
    for name, table in tables.items():
        write_csv(table, output.staging / f"{name}.csv")
    output.publish(replace=False)  # The folder may hold a run's results too.
