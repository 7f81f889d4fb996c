"""A sweep from its file to its folder of results."""

from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack, nullcontext
from functools import partial
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

from usage_term.analysis.sweep import cluster
from usage_term.analysis.sweep.dataset import assemble
from usage_term.analysis.sweep.design import Design, load_design
from usage_term.analysis.sweep.dispatch import HeadStart, solve_jobs
from usage_term.analysis.sweep.plan import make_plan
from usage_term.analysis.sweep.results import SweepResults, publish_sweep
from usage_term.analysis.sweep.store import Store
from usage_term.api import Extensions, Progress, warn_user
from usage_term.errors import InputError, SolveError, find_label
from usage_term.files.output import output_folder
from usage_term.simulation.methods import SOLVERS

ProgressBar = Callable[[str], AbstractContextManager[Progress]]
CHECKING, SOLVING = "Checking", "Cases"


def sweep(
    file: str | Path,
    out: str | Path | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    solver: str = "auto",
    report: bool = True,
    progress: Progress | None = None,
    allow_extensions: bool = False,
    extensions: Extensions = (),
) -> SweepResults:
    """Run a sweep file, or a shipped sweep by its name.

    With `out`, it writes there what `usage-term sweep` writes, and goes on where an interrupted sweep stopped.
    `progress(done, total)` is called after each case. What the command would print as a warning is a UserWarning.
    """
    if not isinstance(file, str | PathLike):
        raise InputError(f"sweep: give a TOML file or the name of a shipped sweep, not a {type(file).__name__}.")

    def progress_bar(stage: str) -> AbstractContextManager[Progress]:
        return nullcontext(progress if progress and stage == SOLVING else lambda done, total: None)

    results = run_sweep(
        load_design(file, allow_extensions, extensions),
        None if out is None else Path(out),
        workers,
        scheduler,
        solver,
        report,
        progress_bar,
    )
    warn_user(results.warnings)
    return results


def run_sweep(
    design: Design,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    solver: str,
    report: bool,
    progress_bar: ProgressBar,
    tell: Callable[[str], None] = lambda message: None,
) -> SweepResults:
    """Solve the cases that `out` does not hold from an interrupted sweep, and publish the results there."""
    if workers is not None and scheduler is not None:
        raise InputError("--workers starts local workers, and --scheduler uses a cluster's own. Give one of them.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}.")
    find_label(solver, SOLVERS, "solver", "--solver")
    with ExitStack() as stack:
        output = stack.enter_context(output_folder(out)) if out else None
        store = Store(out or Path(stack.enter_context(TemporaryDirectory())))
        connection = cluster.Connection()
        stack.callback(connection.close)
        head_start = HeadStart(connection)

        def start_workers(worker_bytes: float) -> None:
            if scheduler is None:
                count = cluster.local_workers(workers, len(design.scenarios), worker_bytes)
                connection.start(partial(cluster.local_cluster, count))
                if not store.folder.exists():  # Saved cases would be solved again.
                    # The checks need one worker's processor and memory.
                    head_start.workers = min(count, cluster.processors()) - 1

        with progress_bar(CHECKING) as progress:
            plan = make_plan(design, solver, progress, start_workers, head_start.offer)
        saved, jobs = store.saved(), {job.fingerprint: job for job in plan.jobs}
        waiting = [job for fingerprint, job in jobs.items() if fingerprint not in saved]
        if stale := saved - set(jobs):
            tell(f"The inputs or the code have changed: {len(stale)} of {len(saved)} saved cases no longer apply.")
        if len(waiting) < len(jobs):
            tell(f"Resuming: {len(jobs) - len(waiting)} of {len(jobs)} cases are already solved.")
        failures: dict[str, str] = {}
        if waiting:
            if scheduler is not None:
                connection.start(partial(cluster.existing_cluster, scheduler))
            connection.client()
            with progress_bar(SOLVING) as progress:
                progress(len(jobs) - len(waiting), len(jobs))
                answers = solve_jobs(connection, waiting, head_start.started)
                for done, (job, result) in enumerate(answers, len(jobs) - len(waiting) + 1):
                    if isinstance(result, str):
                        failures[job.fingerprint] = result
                    else:
                        store.save(job.fingerprint, result)
                    progress(done, len(jobs))
        connection.close()  # The workers' memory is wanted for the results.
        if len(failures) == len(jobs):
            first = plan.jobs[0]
            raise SolveError(f"No case could be solved. {design.place(first.name)}: {failures[first.fingerprint]}")
        results = SweepResults(assemble(design, plan, store, failures))
        if output:
            publish_sweep(results, output, report)
        store.clear()
    return results
