"""Studies on a Dask cluster, whose scheduler and workers are threads of this process."""

import asyncio
import importlib
import threading
import time

import dask.config
import numpy as np
import pytest
from distributed import Client, LocalCluster
from distributed.protocol import dumps

import surrogate_core as sc
from surrogate_core.runtime import Progress, cluster, finish, run_tasks

PATIENCE = 60
started, stopped = threading.Event(), threading.Event()


@pytest.fixture
def local(monkeypatch):
    monkeypatch.setattr(cluster, "_CHECK_SECONDS", 0.05)
    started.clear()
    stopped.clear()
    local = LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp",
        dashboard_address=None,
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    yield local
    # Closing calls the scheduler, and would try a closed one for half a minute.
    with dask.config.set({"distributed.comm.timeouts.connect": "1s"}):
        local.close()


@pytest.fixture
def executor(local):
    with Client(local.scheduler_address, set_as_default=False, timeout=5) as client:
        yield client.get_executor()


def endless(task):
    started.set()
    try:
        for _ in range(PATIENCE * 200):
            time.sleep(0.01)
            yield Progress(0.0)
    finally:
        stopped.set()


def doubled(task):
    yield Progress(0.5)
    if task < 0:
        raise sc.InputError("Negative.")
    return 2 * task


def under_way(executor):
    steps = run_tasks(endless, range(5), executor)
    while not started.is_set():
        next(steps)
    return steps


def test_the_data_are_sent_once_however_many_tasks_there_are(executor, monkeypatch):
    client, sizes = executor._client, []
    send = client._send_to_scheduler

    def measured(message):
        if message["op"] == "update-graph":
            sizes.append(len(b"".join(dumps(message))))
        send(message)

    monkeypatch.setattr(client, "_send_to_scheduler", measured)
    x = sc.family("powerlaw").example(100_000, 1)
    how = {"sizes": range(5, 25), "n_tests": 2, "n_surrogates": 19, "rng": 1}
    there = sc.rejection_curve(x, "powerlaw", 1, executor=executor, **how)
    np.testing.assert_array_equal(there.rate, sc.rejection_curve(x, "powerlaw", 1, **how).rate)
    assert len(sizes) >= 20
    assert x.nbytes < sum(sizes) < 3 * x.nbytes  # The values and their counts.


def test_cancelling_stops_a_running_task_and_frees_the_cluster(executor, local):
    under_way(executor).close()
    assert stopped.wait(PATIENCE)
    assert finish(run_tasks(doubled, [1, 2, 1], executor)) == [2, 4, 2]
    assert not [task for task in local.scheduler.tasks.values() if task.state == "processing"]


def test_a_tasks_own_error_comes_through(executor):
    with pytest.raises(sc.InputError, match="Negative"):
        finish(run_tasks(doubled, [1, -1], executor))


@pytest.mark.parametrize("midway", [False, True])
def test_no_workers_are_named_as_the_cause(executor, local, monkeypatch, midway):
    monkeypatch.setattr(cluster, "_NO_WORKER_SECONDS", 0.2)
    steps = under_way(executor) if midway else run_tasks(endless, [1], executor)
    local.scale(0)
    with pytest.raises(sc.InputError, match="has no workers"):
        finish(steps)


def test_a_cluster_that_starts_workers_on_demand_is_waited_for(local, monkeypatch):
    monkeypatch.setattr(cluster, "_NO_WORKER_SECONDS", 0)
    local.scale(0)
    local.sync(local._correct_state)
    local.adapt(minimum=0, maximum=1, interval="500ms")
    with Client(local, set_as_default=False) as client:
        assert finish(run_tasks(doubled, [1], client.get_executor())) == [2]


def test_a_lost_scheduler_is_named_as_the_cause(executor, local):
    steps = under_way(executor)
    local.sync(local.scheduler.close)
    for work in (steps, run_tasks(doubled, [1], executor)):
        with pytest.raises(sc.InputError, match="connection to the Dask scheduler was lost"):
            finish(work)
    assert stopped.wait(PATIENCE)


def test_a_silent_scheduler_counts_as_lost(executor, local, monkeypatch):
    async def silence(workers=None):
        await asyncio.sleep(1)

    steps = under_way(executor)
    monkeypatch.setattr(cluster, "_SILENCE_SECONDS", 0.2)
    monkeypatch.setitem(local.scheduler.handlers, "ncores", silence)
    with pytest.raises(sc.InputError, match="was lost"):
        finish(steps)


class Unknown:
    """Unpickles as a class of a package that is not installed does."""

    def __reduce__(self):
        return importlib.import_module, ("a_package_that_is_not_installed",)


def test_a_scheduler_without_the_package_is_named_as_the_cause(executor):
    with pytest.raises(sc.InputError, match="on the scheduler and on every worker"):
        finish(run_tasks(doubled, [Unknown()], executor))
