import threading
import time

import numpy as np

from pages.session import background
from pages.session.background import Job
from surrogate_core import InputError
from surrogate_core.fitting.newton import maximise
from surrogate_core.runtime.progress import Progress

PATIENCE = 30


class Endless:
    def __init__(self):
        self.started, self.closed = threading.Event(), threading.Event()

    def __call__(self):
        try:
            while True:
                self.started.set()
                yield Progress(0.5)
                time.sleep(0.001)
        finally:
            self.closed.set()


def answer():
    yield Progress(0.5)
    return 42


def start(work, places=None, wanted=True, **options):
    return Job("key", work, places or threading.Semaphore(), lambda: wanted, **options)


def test_cancel_closes_the_work_and_gives_its_place_to_the_next_job():
    places, work = threading.Semaphore(1), Endless()
    first = start(work, places)
    assert work.started.wait(PATIENCE)
    second = start(answer, places)
    assert not second.wait(0.2)
    assert second.queued
    assert all(thread.daemon for thread in threading.enumerate() if thread.name == "job")
    first.cancel()
    assert second.wait(PATIENCE)
    assert work.closed.wait(PATIENCE)
    assert (first.value, second.value) == (None, 42)


def test_an_abandoned_job_ends_itself_and_a_wanted_one_does_not(monkeypatch):
    monkeypatch.setattr(background, "ABANDONED_AFTER_SECONDS", 0.05)
    wanted, abandoned = start(Endless()), start(Endless(), wanted=False)
    assert abandoned.wait(PATIENCE)
    assert abandoned.cancelled
    assert wanted.running
    wanted.cancel()


def test_a_job_over_the_time_limit_is_stopped_with_a_reason():
    job = start(Endless(), time_limit=0.05)
    assert job.wait(PATIENCE)
    assert isinstance(job.error, InputError)
    assert "shared server" in str(job.error)


def test_a_cancelled_job_gives_up_its_place_once_and_in_the_middle_of_a_step():
    places, started, gate = threading.Semaphore(1), threading.Event(), threading.Event()

    def stuck():
        yield Progress(0.0)
        started.set()
        gate.wait()

    first = start(stuck, places)
    assert started.wait(PATIENCE)
    first.cancel()
    second = start(answer, places)
    assert second.wait(PATIENCE) and second.value == 42
    gate.set()
    assert first.wait(PATIENCE)
    assert [places.acquire(blocking=False) for _ in range(2)] == [True, False]


class Searching:
    """One step that never ends, and only fits."""

    def __init__(self):
        self.started = threading.Event()

    def __call__(self):
        yield Progress(0.5, "so far")
        while True:
            self.started.set()
            maximise(lambda points: -(points[:, 0] ** 2), np.ones(1))


def test_a_search_that_never_yields_is_stopped_by_cancel_and_by_the_time_limit():
    job = start(work := Searching())
    assert work.started.wait(PATIENCE)
    job.cancel()
    assert job.wait(PATIENCE) and job.error is None
    job = start(Searching(), time_limit=0.05)
    assert job.wait(PATIENCE) and "shared server" in str(job.error)
