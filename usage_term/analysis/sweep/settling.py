"""The start of a worker. This module imports little, so that it can choose how the rest is imported."""

import signal

from distributed import Worker, WorkerPlugin

from usage_term.startup import import_lightly


class SettleIn(WorkerPlugin):
    """For the workers that we start ourselves, and those that Dask starts in the place of dead ones."""

    def setup(self, worker: Worker) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process, and the sweep's own stops us.
        import_lightly("usage_term.analysis.sweep.worker")
