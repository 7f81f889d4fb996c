"""usage-term sweep"""

from pathlib import Path
from typing import Annotated

import typer

from usage_term.cli.app import AllowExtensions, app, stderr, stdout
from usage_term.cli.printing import print_notes, print_table, print_warnings, progress_bar

FAILURES_SHOWN = 5


@app.command()
def sweep(
    file: Annotated[str, typer.Argument(help="A TOML file, or the name of a shipped sweep.")],
    out: Annotated[Path | None, typer.Option(help="Folder for the results. [default: out/FILE]")] = None,
    workers: Annotated[int | None, typer.Option(help="Local processes. [default: one for each processor]")] = None,
    scheduler: Annotated[str | None, typer.Option(help="Address of a Dask scheduler to use instead.")] = None,
    solver: Annotated[str, typer.Option(help="auto, ipopt or newton.")] = "auto",
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out the report and its charts.")] = False,
    allow_extensions: AllowExtensions = False,
) -> None:
    """Run a scenario under many assumptions. After an interruption, the same command goes on where it stopped."""
    from usage_term.analysis.sweep.design import load_design
    from usage_term.analysis.sweep.results import decimals_to_show
    from usage_term.analysis.sweep.running import run_sweep

    out = out or Path("out", Path(file).stem)
    design = load_design(file, allow_extensions)
    results = run_sweep(design, out, workers, scheduler, solver, not no_report, progress_bar, stderr.print)
    findings = results._findings
    failures, count, summary = findings.failures, findings.dataset.sizes["run"], findings.summary()
    for name in list(failures)[:FAILURES_SHOWN]:
        stderr.print(f"Case {name} failed: {failures[name]}")
    print_warnings(findings.warnings())
    stdout.print(findings.dataset.title)
    numbers = summary[["mean", "standard_deviation", "lower", "upper"]]
    rows = [
        [str(name), units.removesuffix(" from baseline")]
        + [f"{x:z,.{decimals_to_show(row)}f}".replace("nan", "-") for x in row]
        for (name, row), units in zip(numbers.iterrows(), summary.units, strict=True)
    ]
    header = [f"Deviation in {findings.last_year}", "Units", "Mean", "St. dev.", "Lower", "Upper"]
    print_table(header, rows, text_columns=2)
    stdout.print(f"Lower to upper: {summary.interval.iloc[0]}.")
    print_notes(findings.notes())
    stdout.print(f"{count - len(failures)} of {count} cases solved, {len(failures)} failed. Results are in {out}")
