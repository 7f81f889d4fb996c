"""Workers that die or freeze, on loopback. A stand-in does the solving, so that new workers start quickly."""

import os
import time
from concurrent.futures import wait
from contextlib import nullcontext
from functools import partial

import dask.config
import pytest
from distributed import Client, WorkerPlugin

from usage_term import InputError, machine
from usage_term.analysis.sweep import cluster, dispatch
from usage_term.analysis.sweep.plan import Job
from usage_term.analysis.sweep.worker import solve_case


def jobs(*names):
    return [Job(name, name, "baseline", ["newton"], name.encode) for name in names]


@pytest.fixture
def connection(monkeypatch):
    def pretend(packed, *ignored):
        if packed == b"dies":
            time.sleep(0.2)  # Until the next case is queued here.
            os._exit(1)
        until = time.monotonic() + 3 * (packed == b"slow")
        while time.monotonic() < until:
            pass
        return packed

    class Nothing(WorkerPlugin):
        pass

    monkeypatch.setattr(dispatch, "solve_case", pretend)
    monkeypatch.setattr(cluster, "SettleIn", Nothing)
    connection = cluster.Connection()
    with dask.config.set({"distributed.deploy.lost-worker-timeout": "0s"}):  # As if every restart were slow.
        connection.start(partial(cluster.local_cluster, 1))
        yield connection
        connection.close()


def answers(connection, *names):
    found = [(job.name, answer) for job, answer in dispatch.solve_jobs(connection, jobs(*names))]
    assert len(found) == len(names)
    return dict(found)


def test_only_the_case_that_kills_its_worker_fails(connection):
    client = connection.client()
    found = answers(connection, "dies", "neighbor")
    assert connection.client() is client  # It never stalled.
    assert found["neighbor"] == b"neighbor" and "died, also when this case ran alone" in found["dies"]


def test_cases_that_start_during_the_checks_are_answered_once_even_if_their_worker_dies(connection):
    head_start, all_jobs = dispatch.HeadStart(connection), jobs("first", "dies", "last")
    head_start.workers = 1
    connection.client()
    for job in (all_jobs[0], *all_jobs[:2]):
        head_start.offer(job)
        wait(head_start.started)
    assert list(head_start.started.values()) == all_jobs[:2]
    found = [(job.name, answer) for job, answer in dispatch.solve_jobs(connection, all_jobs, head_start.started)]
    assert sorted(found) == [("dies", dispatch._DIED), ("first", b"first"), ("last", b"last")]


def test_a_frozen_worker_is_replaced_and_a_slow_one_is_not(connection, monkeypatch):
    monkeypatch.setattr(dispatch, "LOOK_EVERY_SECONDS", 1)
    (first,) = cluster.local_processes(connection.client().cluster)
    assert answers(connection, "slow") == {"slow": b"slow"} and first.is_running()
    first.suspend()
    monkeypatch.setattr(cluster, "CLOSE_SECONDS", 1)
    assert answers(connection, "a", "b", "c") == {"a": b"a", "b": b"b", "c": b"c"}
    assert not first.is_running()


def test_a_cluster_that_has_lost_its_workers_ends_the_sweep(monkeypatch):
    monkeypatch.setattr(dispatch, "LOOK_EVERY_SECONDS", 0)
    with cluster.local_cluster(0) as own, Client(own.scheduler.address, set_as_default=False) as client:
        connection = cluster.Connection()
        connection.start(lambda: nullcontext(client))
        with pytest.raises(OSError, match=r"stopped working 3 times.*finished cases are saved"):
            answers(connection, *"abcdefgh")


def test_a_worker_with_other_code_solves_nothing():
    with pytest.raises(InputError, match="other source code"):
        solve_case(b"", "baseline", ["newton"], "another fingerprint")


def test_the_default_number_of_workers_fits_a_slurm_job(monkeypatch):
    monkeypatch.setattr(cluster, "CPU_COUNT", 64)
    monkeypatch.setattr(machine, "memory_in_use", lambda: 0)
    monkeypatch.setenv("SLURM_CPUS_ON_NODE", "4")
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "100")
    assert [cluster.local_workers(None, 99, megabytes * 2**20) for megabytes in (1, 30)] == [4, 3]
    with pytest.raises(InputError, match="Use at most 3"):
        cluster.local_workers(4, 99, 30 * 2**20)
