"""usage-term multipliers"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from usage_term.cli.app import app, stdout
from usage_term.cli.printing import print_table, print_warnings, progress_bar
from usage_term.errors import SolveError

if TYPE_CHECKING:
    import xarray as xr

_HEADINGS = ["Type I", "Type II", "Economic base"]


@app.command()
def multipliers(
    scenario: Annotated[str, typer.Argument(help="A TOML file, or the name of a shipped scenario.")],
    out: Annotated[Path | None, typer.Option(help="Folder for the tables. [default: out/SCENARIO_multipliers]")] = None,
    impact: Annotated[bool, typer.Option(help="Solve the full model too, if the scenario changes demand.")] = True,
) -> None:
    """Input-output multipliers, and the input-output impact of changes in demand beside the full model's."""
    import pandas as pd

    from usage_term.analysis import multipliers as analysis
    from usage_term.analysis import multipliers_impact as comparison
    from usage_term.analysis.multipliers_system import require_size
    from usage_term.api import run_experiment, solvers_for
    from usage_term.files.netcdf import write_netcdf
    from usage_term.files.output import output_folder
    from usage_term.files.writing import write_csv
    from usage_term.simulation.experiment import open_database, prepare
    from usage_term.simulation.scenario import Scenario

    loaded = Scenario.load(scenario)
    database = open_database(loaded)
    require_size(database)
    experiment = prepare(loaded, database) if impact and loaded.shock else None
    out = out or Path("out", f"{Path(scenario).stem}_multipliers")
    with output_folder(out) as output:
        dataset = analysis.multipliers(database).assign_attrs(scenario=loaded.model_dump_json(exclude_none=True))
        tables = {"multipliers": analysis.multiplier_table(dataset), "spillovers": analysis.spillover_table(dataset)}
        warnings = dataset.attrs["warnings"].splitlines()
        if experiment and comparison.changes_demand(experiment):
            try:
                with progress_bar("Years") as progress:
                    results = run_experiment(experiment, solvers_for(experiment), progress=progress)
            except SolveError as error:
                raise SolveError(f"{error} For the multipliers alone, add --no-impact.") from None
            dataset = dataset.merge(comparison.compare_impacts(experiment, results))
            tables["impact"] = comparison.impact_table(dataset)
            warnings = results.warnings + comparison.unmatched_warnings(experiment)
        else:
            if experiment:
                warnings.append("No shock changes export or government demand, so there is no impact to compare.")
            if (out / "impact.csv").exists():  # An earlier impact must not pass for this scenario's.
                tables["impact"] = pd.DataFrame(columns=["year", "region", "measure", "baseline", *comparison.MODELS])
        write_netcdf(dataset.assign_attrs(warnings="\n".join(warnings)), output.staging / "multipliers.nc")
        for name, table in tables.items():
            write_csv(table, output.staging / f"{name}.csv")
        output.publish(replace=False)  # The folder may hold a run's results too.
    print_warnings(warnings)
    stdout.print(loaded.title or scenario)
    averages = analysis.average_multipliers(dataset, database).transpose("region", "closure")
    print_table(
        ["Mean output multiplier", *_HEADINGS],
        [[str(row.region.item()), *(f"{value:.2f}" for value in row.values)] for row in averages],
    )
    if "impact" in dataset:
        _print_jobs(dataset.impact.sel(measure="jobs").sum("industry").transpose("year", "region", "model"))
    stdout.print(f"Tables are in {out}")


def _print_jobs(jobs: "xr.DataArray") -> None:
    """The year in which the full model moves most jobs."""
    peak = jobs.isel(year=int(abs(jobs.sel(model="cge")).sum("region").values.argmax()))
    rows = [*zip(map(str, peak.region.values), peak.values, strict=True), ("All regions", peak.values.sum(0))]
    print_table(
        [f"Change in jobs, {int(peak.year)}", *_HEADINGS, "CGE"],
        [[label, *(f"{value:+z,.0f}" for value in values)] for label, values in rows],
    )
