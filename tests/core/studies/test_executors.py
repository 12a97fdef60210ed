"""A seed gives the same study on threads, on other processes and on a Dask cluster."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import surrogate_core as sc
from pages.session import server
from surrogate_core.inference.schemes import Scheme
from surrogate_core.runtime.progress import finish
from surrogate_core.studies.estimation_study import EstimationPlan, estimation_study
from surrogate_core.studies.processes import Process
from surrogate_core.studies.series import SeriesTest, study_series
from surrogate_core.studies.size_power import SizePowerPlan, size_and_power

LOGNORMAL = sc.family("lognormal")
PROCESSES = (Process.of("powerlaw"), Process.of("lognormal"))


def curve(seed, executor):
    x = sc.family("powerlaw").example(200, rng=1)
    how = {"sizes": [10, 30, 90], "n_tests": 120, "n_surrogates": 19}
    return sc.rejection_curve(x, LOGNORMAL, 1, rng=seed, executor=executor, **how).rate


def many_series(seed, executor):
    series = {"constant": np.ones(9)} | {f"s{k}": LOGNORMAL.example(40, rng=k) for k in range(8)}
    test = SeriesTest(LOGNORMAL, "quantile:0.9", 1.0, Scheme(), 19)  # So few that more are drawn.
    return [row.pvalue for row in finish(study_series(series, test, seed, executor)).rows]


def size_power(seed, executor):
    plan = SizePowerPlan(PROCESSES, (LOGNORMAL,), ("max",), "less", (8, 16), n_tests=60)
    return finish(size_and_power(plan, seed, executor)).rate


def estimation(seed, executor):
    plan = EstimationPlan(PROCESSES, "max", (8, 16), n_samples=30, n_surrogates=10)
    study = finish(estimation_study(plan, seed, executor))
    return [value for value in vars(study).values() if isinstance(value, np.ndarray)]


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.fixture(scope="module")
def cluster():
    """Reached as the dashboard reaches it, through the scheduler's address."""
    distributed = pytest.importorskip("distributed")
    local = distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        # Even without a dashboard, the scheduler answers health checks over HTTP.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with local, pytest.MonkeyPatch.context() as patch:
        patch.setenv("SURROGATE_LAB_SCHEDULER", local.scheduler_address)
        executor = server.executor()
        yield executor
        server._clients.pop(local.scheduler_address).close()


@pytest.mark.parametrize("study", [curve, many_series, size_power, estimation])
@pytest.mark.parametrize("where", ["processes", pytest.param("cluster", marks=pytest.mark.slow)])
def test_a_seed_gives_the_same_result_everywhere(study, where, request):
    on_threads = study(1, None)
    np.testing.assert_array_equal(study(1, request.getfixturevalue(where)), on_threads)
    assert not np.array_equal(study(2, None), on_threads, equal_nan=True)
