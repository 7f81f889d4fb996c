"""usage-term decompose"""

from pathlib import Path
from typing import Annotated

import typer

from usage_term.cli.app import app, stdout
from usage_term.cli.printing import print_table, print_warnings, progress_bar

_HEADLINES = {
    "employment": "Employment",
    "wage": "Real wage",
    "real_gdp": "Real GDP",
    "real_consumption": "Real consumption",
    "real_investment": "Real investment",
    "export_volume": "Exports",
    "import_volume": "Imports",
    "terms_of_trade": "Terms of trade",
}


@app.command()
def decompose(
    scenario: Annotated[str, typer.Argument(help="A TOML file, or the name of a shipped scenario.")],
    out: Annotated[Path | None, typer.Option(help="Folder for the results. [default: out/SCENARIO_parts]")] = None,
    solver: Annotated[str, typer.Option(help="auto, ipopt or newton.")] = "auto",
) -> None:
    """Split each result among the scenario's groups of shocks, in parts that add up and do not depend on order."""
    from usage_term.analysis import decomposition
    from usage_term.api import solvers_for
    from usage_term.files.netcdf import write_netcdf
    from usage_term.files.output import output_folder
    from usage_term.files.writing import write_csv
    from usage_term.results.publishing import publish_numbers
    from usage_term.simulation.experiment import prepare
    from usage_term.simulation.scenario import Scenario

    experiment = prepare(Scenario.load(scenario))
    groups = list(decomposition.shock_groups(experiment))
    solvers = solvers_for(experiment, solver, many_runs=True)
    out = out or Path("out", f"{Path(scenario).stem}_parts")
    with output_folder(out) as output:
        with progress_bar("Runs") as progress:
            parts = decomposition.decompose(experiment, solvers, progress)
        write_netcdf(parts.dataset, output.staging / "decomposition.nc")
        for name, table in parts.tables.items():
            write_csv(table, output.staging / f"decomposition_{name}.csv")
        publish_numbers(parts.results.dataset, output)
    print_warnings(parts.results.warnings)
    stdout.print(experiment.scenario.title or scenario)
    last = parts.tables["national"].set_index(["year", "variable"]).sort_index(kind="stable").loc[experiment.years[-1]]
    rows = [(label, last.percent[[name]].tolist(), "+z.2f") for name, label in _HEADLINES.items()]
    present_value = last.loc[["equivalent_variation_pv"]]
    rows.append((f"Present value of EV, {present_value.units.iloc[0]}", present_value.difference.tolist(), "+z,.0f"))
    print_table(
        [f"% from baseline, {experiment.years[-1]}", *groups, "Total"],
        [[label, *(format(value, style) for value in (*values, sum(values)))] for label, values, style in rows],
    )
    stdout.print(f"Results are in {out}")
