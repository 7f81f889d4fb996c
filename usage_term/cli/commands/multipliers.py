"""usage-term multipliers"""

from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from usage_term.cli.app import AllowExtensions, app, stdout
from usage_term.cli.printing import print_notes, print_table, print_warnings, progress_bar
from usage_term.errors import SolveError

if TYPE_CHECKING:
    import xarray as xr

_HEADINGS = ["Type I", "Type II", "Economic base"]


@app.command()
def multipliers(
    scenario: Annotated[str, typer.Argument(help="A TOML file, or the name of a shipped scenario.")],
    out: Annotated[Path | None, typer.Option(help="Folder for the tables. [default: out/SCENARIO_multipliers]")] = None,
    impact: Annotated[bool, typer.Option(help="Solve the full model too, if the scenario changes demand.")] = True,
    solver: Annotated[str, typer.Option(help="auto, ipopt or newton.")] = "auto",
    allow_extensions: AllowExtensions = False,
) -> None:
    """Input-output multipliers, and the input-output impact of changes in demand beside the full model's."""
    from usage_term.analysis.multipliers_study import publish_multipliers, study_multipliers
    from usage_term.api import open_scenario
    from usage_term.files.output import output_folder
    from usage_term.results.publishing import INCOMPLETE_FILE
    from usage_term.results.results import publish_run
    from usage_term.results.wording import with_names

    loaded = open_scenario(scenario, allow_extensions)
    out = out or Path("out", f"{Path(scenario).stem}_multipliers")
    with output_folder(out) as output:
        try:
            with progress_bar("Years") if impact and loaded.shock else nullcontext() as progress:
                study = study_multipliers(loaded, impact, solver, progress)
        except SolveError as error:
            publish_multipliers(error.finished, output)
            saved = f"The multipliers are saved in {out}, without the impact"
            if error.results is not None:
                publish_run(error.results.dataset, output, report=False)
                saved += f", and the solved years in {INCOMPLETE_FILE} there"
            raise SolveError(f"{error} {saved}. To skip the full model, add --no-impact.") from None
        publish_multipliers(study, output)
    print_warnings(study.warnings)
    print_notes(study.notes)
    stdout.print(loaded.title or scenario)
    means = with_names(study.dataset, study.summary())
    print_table(
        ["Mean output multiplier", *_HEADINGS],
        [[region, *(f"{value:.2f}" for value in values)] for region, *values in means.itertuples()],
    )
    if "impact" in study.dataset:
        jobs = study.dataset.impact.sel(measure="jobs").sum("industry").transpose("year", "region", "model")
        _print_jobs(jobs.assign_coords(region=means.index.values))
    stdout.print(f"Tables are in {out}")


def _print_jobs(jobs: "xr.DataArray") -> None:
    """The year in which the full model moves most jobs."""
    peak = jobs.isel(year=int(abs(jobs.sel(model="cge")).sum("region").values.argmax()))
    rows = [*zip(map(str, peak.region.values), peak.values, strict=True), ("All regions", peak.values.sum(0))]
    print_table(
        [f"Change in jobs, {int(peak.year)}", *_HEADINGS, "CGE"],
        [[label, *(f"{value:+z,.0f}" for value in values)] for label, values in rows],
    )
