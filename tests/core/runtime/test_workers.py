"""Worker processes, and the tasks that are shared with them."""

import os
import pickle
import subprocess
import sys
import time
from functools import cache, partial
from pathlib import Path

import numpy as np
import psutil
import pytest

import surrogate_core as sc
from surrogate_core.runtime import InputError, Progress, finish, pool, run_tasks, workers
from surrogate_core.runtime.workers import WorkerError, WorkerPool, WorkerProcess

ROOT = Path(__file__).parents[3]
WHERE = "__import__('{}').__file__"


@pytest.fixture
def worker(monkeypatch):
    """The one worker of a new pool, which is ready and may run this file's functions."""
    monkeypatch.setenv("SURROGATE_LAB_HELPERS", "1")
    monkeypatch.setenv("SURROGATE_LAB_THREADS", "2")
    monkeypatch.setattr(workers, "_KNOWN_PACKAGES", f"{workers._KNOWN_PACKAGES} tests")
    monkeypatch.setattr(workers, "_WORTH_A_START", 0)
    monkeypatch.setattr(pool, "worker_pool", cache(lambda process: WorkerPool()))
    started = []

    def recorded(*arguments, **options):
        started.append(WorkerProcess(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(workers, "WorkerProcess", recorded)
    deadline = time.monotonic() + 120
    while not (others := set(shared(process_of, [0.05] * 4)) - {os.getpid()}):
        assert time.monotonic() < deadline
    monkeypatch.setattr(workers, "_WORTH_A_START", np.inf)
    yield psutil.Process(others.pop())
    for each in started:
        each.shutdown()


def ends(process):
    """Unlike `wait`, this leaves the exit status for the process's owner."""
    deadline = time.monotonic() + 30
    try:
        while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
            time.sleep(0.02)
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def shared(function, tasks):
    return finish(run_tasks(function, tasks, mostly_python=lambda task: True))


def process_of(seconds):
    yield Progress(0.0)
    time.sleep(seconds)
    return os.getpid()


def doubled_by(owner, elsewhere, number):
    yield from process_of(0.05)
    if os.getpid() != owner:
        elsewhere()
    if number < 0:
        raise InputError("negative")
    return 2 * number


def echoed(owner, elsewhere, task):
    number, _ = task
    yield from process_of(0.002)
    if os.getpid() != owner and number > 40:
        elsewhere()
    return task


def fail():
    raise RuntimeError


def die():
    os._exit(1)


def test_a_worker_finds_what_this_process_would(worker, monkeypatch):
    x = np.random.default_rng(1).lognormal(3, 0.5, 150).round(1)
    families, succeeded = ["gaussian", "lognormal", "gamma", "exponential", "powerlaw"], []
    call = WorkerProcess.call

    def counted(*arguments):
        succeeded.append(False)
        result = call(*arguments)
        succeeded[-1] = True
        return result

    monkeypatch.setattr(WorkerProcess, "call", counted)
    with_help = repr(sc.identify(x, families, rng=1))
    assert set(succeeded) == {True}
    monkeypatch.setenv("SURROGATE_LAB_THREADS", "1")
    assert repr(sc.identify(x, families, rng=1)) == with_help


@pytest.mark.parametrize("mishap", [fail, die, lambda: None], ids=["error", "death", "no pickle"])
def test_what_a_worker_cannot_do_is_done_here(worker, mishap):
    assert shared(partial(doubled_by, os.getpid(), mishap), range(6)) == [0, 2, 4, 6, 8, 10]


@pytest.mark.parametrize(
    ("mishap", "size"),
    [(int, 1), (fail, 1), (die, 1), (int, 2**21)],
    ids=["plain", "error", "death", "more than a pipe holds"],
)
def test_no_brief_task_is_lost(worker, mishap, size):
    load = bytes(size)
    tasks = [(number, load) for number in range(120)]
    assert shared(partial(echoed, os.getpid(), mishap), tasks) == tasks


def test_only_tasks_that_are_mostly_python_leave_this_process(worker):
    tasks = [0.1] * 4 + [0.11] * 4 + [0.1] * 4
    found = finish(run_tasks(process_of, tasks, mostly_python=lambda seconds: seconds == 0.1))
    assert set(found[4:8]) == {os.getpid()}
    assert set(found[:4]) == set(found[8:]) == {os.getpid(), worker.pid}


def test_an_error_in_a_task_reaches_the_caller(worker):
    with pytest.raises(InputError, match="negative"):
        shared(partial(doubled_by, os.getpid(), int), [1, -1, 2, 3])


def waiting_elsewhere(owner, task):
    yield from process_of(0.5 if os.getpid() == owner else 600)


def test_cancelling_ends_a_worker_that_is_busy(worker):
    steps = run_tasks(
        partial(waiting_elsewhere, os.getpid()), [0, 1, 2], mostly_python=lambda task: True
    )
    next(steps), next(steps)
    steps.close()
    assert ends(worker)


def test_an_idle_worker_ends(worker, monkeypatch):
    monkeypatch.setattr(workers, "_IDLE_SECONDS", 0.1)
    assert worker.pid in shared(process_of, [0.2] * 4)
    assert ends(worker)


def test_a_worker_imports_no_code_of_the_users():
    with WorkerProcess({}) as worker:
        with pytest.raises(WorkerError, match="UnpicklingError"):
            worker.call(fail)
        assert worker.submit(abs, -2).result() == 2


def test_a_worker_imports_nothing_from_the_working_folder(monkeypatch, tmp_path):
    """As in a notebook, where an empty entry of the path stands for that folder."""
    for name in ("random", "pickle"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(3)")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", *(each for each in sys.path if each != str(ROOT))])
    with WorkerProcess({}, bare_packages=["surrogate_core"]) as worker:
        assert worker.call(eval, WHERE.format("pickle")) == pickle.__file__
        assert Path(worker.call(eval, WHERE.format("random"))).parent != tmp_path
        assert worker.call(eval, WHERE.format("surrogate_core")) == sc.__file__
        assert not worker.call(eval, "'numpy' in __import__('sys').modules")


def test_output_is_no_reply_but_explains_a_death():
    with WorkerProcess({}) as worker:
        assert worker.call(partial(print, "out of room", flush=True)) is None
        with pytest.raises(WorkerError, match="out of room"):
            worker.call(exec, "import os; os._exit(1)")
        assert not worker.is_alive


@pytest.mark.parametrize(
    "ending",
    ["os._exit(0)", "worker.submit(exec, 'import time; time.sleep(600)')"],
    ids=["killed", "in the middle of a call"],
)
def test_a_worker_ends_with_the_program(ending):
    script = (
        "import os; from surrogate_core.runtime import WorkerProcess\n"
        "worker = WorkerProcess({}); worker.call(int)\n"
        f"print(worker.pid, flush=True); input(); {ending}"
    )
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, **pipes) as program:
        worker = psutil.Process(int(program.stdout.readline()))
        assert program.communicate(b"\n", timeout=60) == (b"", b"")
    assert ends(worker)


def test_a_call_that_never_returns_does_not_block_the_shutdown():
    worker = WorkerProcess({})
    with worker._turn:
        worker.shutdown()
    assert not worker.is_alive
    worker.shutdown()


def test_no_worker_where_one_is_unwanted(monkeypatch):
    monkeypatch.delenv("SURROGATE_LAB_HELPERS")
    assert [workers.worker_count(threads) for threads in (1, 2, 64)] == [0, 1, 3]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", "/programs/maps")
        assert workers.worker_count(2) == 0
    monkeypatch.setenv("SURROGATE_LAB_HELPERS", "0")
    assert workers.worker_count(2) == 0
