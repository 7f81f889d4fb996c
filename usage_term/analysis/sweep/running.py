"""A sweep from its file to its folder of results."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, nullcontext
from pathlib import Path

from usage_term.analysis.sweep import SWEEP_FILE, cluster
from usage_term.analysis.sweep.dataset import assemble
from usage_term.analysis.sweep.design import load_design
from usage_term.analysis.sweep.findings import Findings, analyze
from usage_term.analysis.sweep.plan import make_plan
from usage_term.analysis.sweep.store import Store
from usage_term.errors import InputError, SolveError, find_label
from usage_term.files.netcdf import write_netcdf
from usage_term.files.output import output_folder
from usage_term.simulation.methods import SOLVERS

ProgressBar = Callable[[str], AbstractContextManager[Callable[[int, int], None]]]


def run_sweep(
    file: str | Path,
    out: Path,
    workers: int | None = None,
    scheduler: str | None = None,
    solver: str = "auto",
    report: bool = True,
    progress_bar: ProgressBar = lambda what: nullcontext(lambda done, total: None),
    tell: Callable[[str], None] = lambda message: None,
) -> Findings:
    """Solve the cases that `out` does not hold from an interrupted sweep, and publish the results there."""
    if workers is not None and scheduler is not None:
        raise InputError("--workers starts local workers, and --scheduler uses a cluster's own. Give one of them.")
    if workers is not None and workers < 1:
        raise InputError(f"--workers must be at least 1, not {workers}.")
    find_label(solver, SOLVERS, "solver", "--solver")
    design = load_design(file)
    with output_folder(out) as output, ExitStack() as connection:
        starting = []
        with ThreadPoolExecutor(1) as starter, progress_bar("Checking") as progress:

            def start_workers(worker_bytes: float) -> None:
                if scheduler is None:
                    count = cluster.local_workers(workers, len(design.scenarios), worker_bytes)
                    starting.append(starter.submit(connection.enter_context, cluster.local_cluster(count)))

            plan = make_plan(design, solver, progress, start_workers)
        store = Store(out)
        saved, jobs = store.saved(), {job.fingerprint: job for job in plan.jobs}
        waiting = [job for fingerprint, job in jobs.items() if fingerprint not in saved]
        if stale := saved - set(jobs):
            tell(f"The sweep or its inputs have changed: {len(stale)} of {len(saved)} saved cases no longer apply.")
        if len(waiting) < len(jobs):
            tell(f"Resuming: {len(jobs) - len(waiting)} of {len(jobs)} cases are already solved.")
        failures: dict[str, str] = {}
        if waiting:
            client = (
                starting[0].result()
                if scheduler is None
                else connection.enter_context(cluster.existing_cluster(scheduler))
            )
            with progress_bar("Cases") as progress:
                progress(len(jobs) - len(waiting), len(jobs))
                for done, (job, result) in enumerate(cluster.solve_jobs(client, waiting), len(jobs) - len(waiting) + 1):
                    if isinstance(result, str):
                        failures[job.fingerprint] = result
                    else:
                        store.save(job.fingerprint, result)
                    progress(done, len(jobs))
        connection.close()  # The workers' memory is wanted for the results.
        if len(failures) == len(jobs):
            first = plan.jobs[0]
            raise SolveError(f"No case could be solved. {design.place(first.name)}: {failures[first.fingerprint]}")
        dataset = assemble(design, plan, store, failures)
        write_netcdf(dataset, output.staging / SWEEP_FILE)
        findings = analyze(dataset)
        findings.write_tables(output.staging)
        if report:
            from usage_term.analysis.sweep.report import write_report

            write_report(findings, output.staging)
        output.publish()
        store.clear()
    return findings
