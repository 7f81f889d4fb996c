"""usage-term compare"""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from usage_term.cli.app import AllowExtensions, app, stderr, stdout
from usage_term.cli.printing import print_notes, print_table, print_warnings, progress_bar
from usage_term.errors import SolveError


@app.command()
def compare(
    runs: Annotated[
        list[str], typer.Argument(help="Two or more: TOML files, shipped scenarios, or the folders of saved runs.")
    ],
    out: Annotated[Path, typer.Option(help="Folder for the results.")] = Path("out", "comparison"),
    solver: Annotated[str, typer.Option(help="auto, ipopt or newton.")] = "auto",
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out the report and its charts.")] = False,
    allow_extensions: AllowExtensions = False,
) -> None:
    """Set scenarios or saved runs side by side, with a chart and a table for each outcome."""
    from usage_term.analysis.comparison.comparison import CONTENT, Comparison, publish_comparison, stage_runs
    from usage_term.analysis.comparison.running import open_runs, solve_runs
    from usage_term.files.netcdf import write_netcdf
    from usage_term.files.output import output_folder
    from usage_term.results.publishing import INCOMPLETE_FILE
    from usage_term.results.results import Results
    from usage_term.results.wording import decimals_for
    from usage_term.rounding import rounded

    opened, solved = open_runs(runs, allow_extensions), {}
    unsolved = [name for name, each in opened.items() if not isinstance(each, Results)]
    with output_folder(out, CONTENT) as output:
        try:
            with progress_bar("Years") if unsolved else nullcontext() as progress:
                for name, results in solve_runs(opened, solver, progress):
                    solved[name] = results
        except BaseException as error:  # Ctrl+C too
            if isinstance(error, SolveError) and error.results is not None:
                write_netcdf(error.results.dataset, output.staging / INCOMPLETE_FILE)
                output.publish(replace=False)
                stderr.print(f"The solved years of the run that failed are in {out / INCOMPLETE_FILE}.")
            if any(name in solved for name in unsolved):
                # The saved runs too, since they may be in the folder that these replace.
                finished = {name: each for name, each in (opened | solved).items() if isinstance(each, Results)}
                stage_runs(finished, output.staging / "finished")
                output.publish(replace=False)
                stderr.print(f"The runs that were finished are in {out / 'finished'}. compare takes those files.")
            raise
        comparison = Comparison(solved)
        page = publish_comparison(comparison, output, not no_report)
    print_warnings(comparison.warnings)
    print_notes(comparison.notes)
    summary = comparison.summary().map(rounded)
    print_table(
        [summary.columns.name, *summary.columns],
        [
            [label, *(f"{value:+z,.{decimals_for(row.to_numpy())}f}".replace("+nan", "") for value in row)]
            for label, row in summary.iterrows()
        ],
    )
    stdout.print(f"Tables are in {out}")
    if page:
        stdout.print(f"The report is {page}")
