"""Tasks that are shared with helper processes."""

import os
import subprocess
import sys
import time
from collections import deque
from functools import partial

import numpy as np
import pytest

import surrogate_core as sc
from surrogate_core.runtime import InputError, Progress, finish, helpers, run_tasks


@pytest.fixture
def crew(monkeypatch):
    """With one helper, which is ready and may run this file's functions."""
    monkeypatch.setenv("SURROGATE_LAB_HELPERS", "1")
    monkeypatch.setenv("SURROGATE_LAB_THREADS", "2")
    started, start = [], subprocess.Popen

    def trusting(command, **options):
        script = command[-1].replace("; ", "; helpers._KNOWN_PACKAGES.add('tests'); ")
        started.append(start([*command[:-1], script], **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", trusting)
    own = helpers.Crew()
    monkeypatch.setattr(helpers, "_crew_of", lambda process: own)
    own.note_work(60, wanted=1)
    deadline = time.monotonic() + 120
    while len(set(shared(process_of, [0.05] * 4))) < 2:
        assert time.monotonic() < deadline
    yield started
    for process in started:
        process.kill()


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


def test_a_helper_finds_what_this_process_would(crew, monkeypatch):
    x = np.random.default_rng(1).lognormal(3, 0.5, 150).round(1)
    families, taken = ["gaussian", "lognormal", "gamma", "exponential", "powerlaw"], []
    settle = helpers.Errand.settle

    def counted(errand, place, reply):
        taken.append(bool(reply))
        settle(errand, place, reply)

    monkeypatch.setattr(helpers.Errand, "settle", counted)
    with_help = repr(sc.identify(x, families, rng=1))
    assert set(taken) == {True}
    monkeypatch.setenv("SURROGATE_LAB_THREADS", "1")
    assert repr(sc.identify(x, families, rng=1)) == with_help


@pytest.mark.parametrize("mishap", [fail, die, lambda: None], ids=["error", "death", "no pickle"])
def test_what_a_helper_cannot_do_is_done_here(crew, mishap):
    assert shared(partial(doubled_by, os.getpid(), mishap), range(6)) == [0, 2, 4, 6, 8, 10]


@pytest.mark.parametrize(
    ("mishap", "size"),
    [(int, 1), (fail, 1), (die, 1), (int, 2**21)],
    ids=["plain", "error", "death", "more than a pipe holds"],
)
def test_brief_tasks_are_sent_ahead_and_none_is_lost(crew, monkeypatch, mishap, size):
    in_flight, hand_over = [], helpers._Helper._hand_over

    def counted(helper, errand, function, sent):
        hand_over(helper, errand, function, sent)
        in_flight.append(len(sent))

    monkeypatch.setattr(helpers._Helper, "_hand_over", counted)
    monkeypatch.setattr(helpers, "_BRIEF_SECONDS", 60)
    load = bytes(size)
    tasks = [(number, load) for number in range(120)]
    assert shared(partial(echoed, os.getpid(), mishap), tasks) == tasks
    assert max(in_flight) == (2 if size == 1 else 1)


def test_an_error_in_a_task_reaches_the_caller(crew):
    with pytest.raises(InputError, match="negative"):
        shared(partial(doubled_by, os.getpid(), int), [1, -1, 2, 3])


def test_cancelling_ends_a_helper_that_is_at_work(crew):
    steps = run_tasks(process_of, [0.5, 600], mostly_python=lambda task: True)
    next(steps), next(steps)
    steps.close()
    assert crew[0].wait(30) != 0


def test_a_helper_imports_no_code_of_the_users():
    helper = helpers._Helper()
    errand = helpers.Errand(process_of, [0], deque([0]))
    helper.run(errand)
    assert (errand.refused, list(errand.waiting), errand.arrivals(0)) == (True, [0], {})
    assert helper.process.poll() is None
    helper._requests.close()
    helper.process.wait(30)  # As when this process is killed.
    helper.end()


def test_no_helper_where_one_is_unwanted(monkeypatch):
    monkeypatch.delenv("SURROGATE_LAB_HELPERS")
    assert [helpers.helper_count(threads) for threads in (1, 2, 64)] == [0, 1, 3]
    with monkeypatch.context() as patch:
        patch.setattr(sys, "executable", "/programs/maps")
        assert helpers.helper_count(2) == 0
    monkeypatch.setenv("SURROGATE_LAB_HELPERS", "0")
    assert helpers.helper_count(2) == 0
