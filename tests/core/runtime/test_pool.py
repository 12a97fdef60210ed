"""Threads, cancelling and memory."""

import subprocess
import sys
import time
import tracemalloc

import numpy as np
import pytest

import surrogate_core as sc
from surrogate_core.runtime.pool import run_streams


@pytest.mark.parametrize("name", ["powerlaw", "lognormal"])
def test_a_seed_gives_the_same_result_on_any_number_of_threads(name, monkeypatch):
    x = sc.family(name).example(500, 1)

    def results(threads, seed):
        monkeypatch.setenv("SURROGATE_LAB_THREADS", str(threads))
        drawn = sc.surrogates(x, name, 1, n_surrogates=600, rng=seed)
        tested = sc.surrogate_test(x, name, "auto", n_surrogates=600, rng=seed).null_distribution
        return np.append(drawn, tested)

    assert (results(1, 1) == results(2, 1)).all() and (results(1, 1) == results(5, 1)).all()
    assert (results(2, 1) != results(2, 2)).any()


def test_closing_the_steps_stops_the_work():
    done = []

    def endless():
        while True:
            done.append(time.sleep(0.001))
            yield 1

    steps = run_streams([endless(), endless()])
    next(steps)
    steps.close()
    time.sleep(0.5)
    count = len(done)
    time.sleep(0.1)
    assert len(done) == count


def test_a_light_job_ends_while_a_heavy_one_runs():
    def busy(steps):
        for _ in range(steps):
            yield time.sleep(0.001) or 1

    heavy = run_streams([busy(10**9) for _ in range(8)])
    next(heavy)
    assert list(run_streams([busy(3), busy(3)]))[-1] == 6
    heavy.close()


@pytest.mark.parametrize("name", ["powerlaw", "lognormal"])
def test_memory_does_not_grow_with_the_number_of_surrogates(name):
    x = sc.family(name).example(2000, 2)

    def peak(count):
        tracemalloc.start()
        sc.surrogate_test(x, name, 1, n_surrogates=count, transitions=100, rng=2)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(10)
    assert peak(10_000) < peak(1000) + 10_000 * x.nbytes / 20


def test_the_library_needs_no_dashboard_and_no_writable_cache(tmp_path):
    (tmp_path / "file").touch()
    program = (
        f"import os, sys; os.environ['NUMBA_CACHE_DIR'] = {str(tmp_path / 'file' / 'cache')!r};"
        "import surrogate_core as sc; from surrogate_core.kernels.sampling import moves;"
        "import numpy; moves.fill_uniform(numpy.empty((1, 3)), 1);"
        "print(sorted({'streamlit', 'plotly'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "[]\n"


@pytest.mark.slow
def test_a_restart_compiles_nothing():
    program = (
        "from numba.core import event; from surrogate_core.runtime import finish\n"
        "from surrogate_core.cli.warmup import warm_up\n"
        "with event.install_recorder('numba:compile') as seen: finish(warm_up())\n"
        "print(len(seen.buffer))"
    )
    runs = [subprocess.check_output([sys.executable, "-c", program], text=True) for _ in range(2)]
    assert runs[1] == "0\n"
