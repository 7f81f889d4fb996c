"""usage-term decompose"""

from pathlib import Path
from typing import Annotated

import typer

from usage_term.cli.app import AllowExtensions, app, stdout
from usage_term.cli.printing import print_notes, print_table, print_warnings, progress_bar
from usage_term.errors import SolveError


@app.command()
def decompose(
    scenario: Annotated[str, typer.Argument(help="A TOML file, or the name of a shipped scenario.")],
    out: Annotated[Path | None, typer.Option(help="Folder for the results. [default: out/SCENARIO_parts]")] = None,
    solver: Annotated[str, typer.Option(help="auto, ipopt or newton.")] = "auto",
    allow_extensions: AllowExtensions = False,
) -> None:
    """Split each result among the scenario's groups of shocks, in parts that add up and do not depend on order."""
    from usage_term.analysis import decomposition
    from usage_term.api import open_scenario, solvers_for
    from usage_term.files.netcdf import write_netcdf
    from usage_term.files.output import output_folder
    from usage_term.simulation.experiment import prepare

    experiment = prepare(open_scenario(scenario, allow_extensions))
    solvers = solvers_for(experiment, solver, many_runs=True)
    out = out or Path("out", f"{Path(scenario).stem}_parts")
    with output_folder(out) as output:
        try:
            with progress_bar("Runs") as progress:
                parts = decomposition.decompose(experiment, solvers, progress)
        except SolveError as error:
            if error.results is None:
                raise
            name = "whole_scenario.nc"  # An earlier decomposition stays in place.
            write_netcdf(error.results.dataset, output.staging / name)
            output.publish(replace=False)
            raise SolveError(f"{error} What was solved of the whole scenario is saved in {out / name}.") from None
        decomposition.publish_decomposition(parts, output)
    print_warnings(parts.warnings)
    print_notes(parts.notes)
    stdout.print(experiment.scenario.title or scenario)
    summary = parts.summary()
    styles = ["+z.2f"] * (len(summary) - 1) + ["+z,.0f"]  # The last row is money.
    print_table(
        [summary.index.name, *summary.columns],
        [
            [label, *(format(value, style) for value in values)]
            for (label, *values), style in zip(summary.itertuples(), styles, strict=True)
        ],
    )
    stdout.print(f"Results are in {out}")
