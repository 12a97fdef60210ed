import threading
import uuid

import pytest

from pages.session import jobs, sharing
from pages.session.background import Job
from surrogate_core import InputError
from surrogate_core.data import Observations
from surrogate_core.runtime import Progress
from tests.app.driver import analysis_of, run, source_of
from tests.app.session.test_background import PATIENCE, Searching
from tests.app.session.test_jobs import doubling, visitor


class Gated:
    """Work that goes on until its gate is opened."""

    def __init__(self, error=None):
        self.key, self.error, self.starts = uuid.uuid4(), error, 0
        self.gate, self.closed = threading.Event(), threading.Event()

    def __call__(self):
        self.starts += 1
        try:
            while not self.gate.wait(0.005):
                yield Progress(0.5, "so far")
        finally:
            self.closed.set()
        if self.error:
            raise self.error
        return "done"

    def joined(self):
        job = Job(1, lambda: sharing.together(self.key, self), threading.Semaphore(), lambda: True)
        while job.progress.partial is None:
            assert not job.wait(0.005)
        return job


def test_work_is_done_once_and_outlives_the_visitor_who_began_it():
    work = Gated()
    first, *others = (work.joined() for _ in range(3))
    first.cancel()
    assert first.wait(PATIENCE) and not work.closed.is_set()
    work.gate.set()
    assert [job.wait(PATIENCE) and job.value for job in others] == ["done", "done"]
    assert (first.value, work.starts) == (None, 1)


def test_work_ends_when_all_have_cancelled_and_can_begin_again():
    work = Gated()
    for job in [work.joined(), work.joined()]:
        job.cancel()
        assert job.wait(PATIENCE)
    assert work.closed.is_set()
    again = work.joined()
    work.gate.set()
    assert again.wait(PATIENCE) and (again.value, work.starts) == ("done", 2)


def test_a_failure_reaches_everyone():
    work = Gated(InputError("No good."))
    both = [work.joined(), work.joined()]
    work.gate.set()
    assert [job.wait(PATIENCE) and str(job.error) for job in both] == ["No good."] * 2


@pytest.mark.parametrize(
    ("example", "about_it", "runs"),
    [("blackouts", True, 1), ("blackouts", False, 2), (None, True, 2)],
)
def test_only_results_on_an_example_are_shared(example, about_it, runs):
    data, calls = source_of(Observations([1, 2, 3]), "Data", example=example), []
    key = uuid.uuid4(), (data.values.sample.digest if about_it else "an upload",)
    for _ in range(2):
        app = visitor(lambda _: jobs.result("Doubling", key, lambda: doubling(calls, 4)))
        app.session_state["state.analysis"] = analysis_of(data)
        assert run(app).text[0].value == "8"
    assert len(calls) == runs


def test_a_shared_search_is_stopped_only_when_nobody_else_waits_for_it():
    key, work = uuid.uuid4(), Searching()

    def joined():
        return Job(1, lambda: sharing.together(key, work), threading.Semaphore(), lambda: True)

    first = joined()
    assert work.started.wait(PATIENCE)
    second = joined()
    while second.progress.partial is None:
        assert not second.wait(0.005)
    first.cancel()
    assert not first.wait(0.1)
    second.cancel()
    assert first.wait(PATIENCE) and second.wait(PATIENCE)
