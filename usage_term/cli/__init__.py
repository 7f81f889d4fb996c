"""The `usage-term` command: argument handling and printing only."""

import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence

from usage_term.cli import commands
from usage_term.cli.app import app, stderr
from usage_term.errors import InputError, SolveError
from usage_term.processes import allow_second_process
from usage_term.startup import do_without_dask, import_lightly, quick_exit, reuse_memory

_SOLVING = ("run", "sweep", "compare", "decompose", "multipliers", "check", "replicate")
_INTERRUPTED = 130  # The status that Typer gives to Ctrl-C during a command


def program() -> None:
    """`main` as a process of its own, which may therefore set that process up for speed."""
    command, words = "".join(sys.argv[1:2]), {word.partition("=")[0] for word in sys.argv}
    solves = command in _SOLVING and not words & {"-h", "--help"}
    has_workers = solves and (command == "sweep" or "--uncertainty" in words)
    is_one_run = solves and command == "run" and not has_workers
    is_ours_alone = (is_one_run or has_workers) and "--allow-extensions" not in words
    succeeded = quick_exit()
    try:
        if has_workers and "--scheduler" not in words:
            # Imported after quick_exit, or multiprocessing would not get to remove its temporary folder.
            from usage_term.analysis.sweep.forking import start_fork_server

            start_fork_server()
        if is_one_run:
            reuse_memory()
            do_without_dask()
            allow_second_process()
        if solves:
            import_lightly("usage_term.api", extras=not is_ours_alone)
        main()
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except SystemExit as end:
        if is_ours_alone and end.code == 0:
            succeeded()
        raise


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 on success, 2 on bad input, 3 if there is no solution."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A pipe's code page may lack a letter of some label.
            stream.reconfigure(errors="replace")
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}")
    try:
        app(arguments, prog_name="usage-term")
    except (InputError, OSError) as error:
        stderr.print(f"Error: {error}")
        sys.exit(2)
    except SolveError as error:
        stderr.print(f"Error: {error}")
        sys.exit(3)
