import sys

import pytest
from distributed import LocalCluster

from benchmarks.dashboard import free_port
from pages.session import server
from surrogate_core import InputError


def test_threads_are_the_default(monkeypatch):
    monkeypatch.delenv("SURROGATE_LAB_SCHEDULER", raising=False)
    assert server.executor() is None


def test_a_scheduler_address_gives_an_executor_on_the_cluster(monkeypatch):
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with LocalCluster(n_workers=1, processes=False, **options) as cluster:
        monkeypatch.setenv("SURROGATE_LAB_SCHEDULER", cluster.scheduler_address)
        try:
            assert server.executor().submit(pow, 2, 5).result(timeout=60) == 32
        finally:
            server._clients.pop(cluster.scheduler_address).close()


def test_a_silent_scheduler_and_a_missing_extra_are_explained(monkeypatch):
    monkeypatch.setenv("SURROGATE_LAB_SCHEDULER", f"tcp://127.0.0.1:{free_port()}")
    monkeypatch.setattr(server, "_SCHEDULER_TIMEOUT_SECONDS", 0.2)
    with pytest.raises(InputError, match="does not answer"):
        server.executor()
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="not installed"):
        server.executor()
