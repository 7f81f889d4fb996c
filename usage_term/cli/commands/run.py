"""usage-term run"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from usage_term.cli.app import AllowExtensions, app, stdout
from usage_term.cli.printing import print_notes, print_table, print_warnings, progress_bar
from usage_term.errors import SolveError

if TYPE_CHECKING:
    import xarray as xr

    from usage_term.results.memo.memo import Memo


@app.command()
def run(
    scenario: Annotated[str, typer.Argument(help="A TOML file, or the name of a shipped scenario.")],
    out: Annotated[Path | None, typer.Option(help="Folder for the results. [default: out/SCENARIO]")] = None,
    solver: Annotated[str, typer.Option(help="auto, ipopt or newton.")] = "auto",
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out the report and its charts.")] = False,
    export: Annotated[
        list[str] | None, typer.Option(metavar="xlsx|har", help="Also save the results in this format. Repeatable.")
    ] = None,
    uncertainty: Annotated[
        bool, typer.Option("--uncertainty", help="Add ranges to the headlines, from ten reruns with other assumptions.")
    ] = False,
    allow_extensions: AllowExtensions = False,
) -> None:
    """Solve a scenario's baseline and policy run, and save the results with a report."""
    from usage_term.api import open_scenario, run_experiment, solvers_for
    from usage_term.files.output import output_folder
    from usage_term.results.memo.memo import Memo
    from usage_term.results.publishing import INCOMPLETE_FILE, export_formats, publish_numbers, report_drafter
    from usage_term.results.results import publish_run
    from usage_term.simulation.experiment import prepare

    formats = export_formats(export)
    experiment = prepare(open_scenario(scenario, allow_extensions))
    solvers = solvers_for(experiment, solver)
    out = out or Path("out", Path(scenario).stem)
    with output_folder(out) as output, report_drafter(experiment.database, output, not no_report) as drafter:
        try:
            with progress_bar("Years") as progress:
                results = run_experiment(experiment, solvers, progress=progress)
        except SolveError as error:
            if error.results is None:
                raise
            solved = error.results.dataset
            publish_run(solved, output, not no_report, (), drafter)
            first, last = solved.year.values[[0, -1]]
            saved = f"Year {first} is" if first == last else f"Years {first}-{last} are"
            raise SolveError(f"{error} {saved} saved in {out / INCOMPLETE_FILE}.") from None
        if uncertainty:
            from usage_term.analysis.uncertainty import with_ranges

            publish_numbers(results.dataset, output)  # The reruns take long, and may be interrupted.
            results = with_ranges(results, experiment, solver, progress_bar)
        page = publish_run(results.dataset, output, not no_report, formats, drafter)
    data = results.dataset
    memo = Memo(data)
    _print_findings(memo, experiment.scenario.title or scenario)
    if "has_project" in data:
        _print_projects(data)
    _print_caveats(memo)
    closing = f"Largest residual {float(data.max_residual.max()):.0e} ({data.solver})."
    if "acceptance" in data:
        closing += f" Highest acceptance {float(data.acceptance.where(data.workforce > 0).max()):.3f}."
    stdout.print(closing)
    stdout.print(f"Results are in {out}")
    if page:
        stdout.print(f"The report is {page}")


def _print_findings(memo: "Memo", title: str) -> None:
    from usage_term.results.sizes import fewest_people
    from usage_term.results.trade import terms_of_trade_in_words, trade_in_words
    from usage_term.results.wording import model_in_words, percent_format
    from usage_term.results.workers.displaced import displaced_in_words

    data, changed = memo.dataset, memo.changed()
    stdout.print(f"{title}\n{model_in_words(data)}")
    stdout.print("\n" + "\n\n".join([" ".join(changed), *memo.found(), *displaced_in_words(data)]))
    print_table(
        ["% from baseline", "Largest", "in", str(memo.last)],
        [
            [str(label), format(largest, percent_format(largest)), str(year), format(last, percent_format(largest))]
            # A total that is zero in the baseline, such as a closed economy's exports, has no percentage.
            for label, largest, year, last in memo.summary.dropna().itertuples()
        ],
    )
    stdout.print(f"Worst and best: on average over the years, among groups of {fewest_people(data):,g} jobs or more.")
    on_trade = [*trade_in_words(data), *terms_of_trade_in_words(data)] if memo.shocks_trade else []
    print_notes(note for note in (*on_trade, *str(data.attrs.get("notes", "")).splitlines()) if note not in changed)


def _print_caveats(memo: "Memo") -> None:
    """Near the end, where they stay on the screen."""
    if memo.ranges:
        header, *rows = (row[:-1] for row in memo.range_rows())
        print_table(header, rows)
        stdout.print(memo.ranges.method())
    stdout.print(f"\n{memo.limit()} {memo.uncertainty()}")
    print_warnings(memo.warnings)


def _print_projects(dataset: "xr.Dataset") -> None:
    """The first year, the first in which the direct jobs are all there, and the last. The report has every year."""
    from math import isnan

    from usage_term.results.projects import EXPLANATION, FORMATS, project_table
    from usage_term.rounding import rounded

    table = project_table(dataset).map(rounded)
    size = table.abs().groupby("Year").sum().round()
    years = {(size.Direct + size.Other > 0).idxmax(), size.Direct.idxmax(), size.index[-1]}
    print_table(
        ["Projects' jobs", "Year", *table],
        [
            [region, year, *("" if isnan(row[name]) else format(row[name], FORMATS[name]) for name in table)]
            for (region, year), row in table.to_dict("index").items()
            if year in years
        ],
    )
    stdout.print(EXPLANATION)
