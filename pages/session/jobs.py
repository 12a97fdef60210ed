"""How every page computes: cached, in the background, with progress and Cancel.

    key = (data.sample.digest, settings.xmin, settings.seed)
    outcome = jobs.result("Testing", key, lambda: some_steps(...))
    if outcome is None:  # Progress or a message stands in its place; the page reruns when done.
        st.stop()

The title is our own text. It names the work on screen and is its slot: a new key under the same
title cancels the work for the old one, so ask for a title only once in a run. The key is any
hashable that holds all that the result depends on. The work runs on another thread, so it must
not touch `st` or `state`. It must not return None, and nobody may change what it returns.

Results and jobs belong to one visitor. Under AppTest each call waits for its result, and a
failure other than `InputError` is raised.
"""

import threading
import time
import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st
from streamlit import config, runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.session import job_display, server
from pages.session.background import Job
from pages.session.cache import Cache
from pages.session.text import duration
from surrogate_core.runtime import Computation, Progress

T = TypeVar("T")

_QUICK_SECONDS = 0.7
"""Work that ends within this time appears in the same run, with no progress bar."""

_results = Cache(server.CACHE_ENTRIES, server.CACHE_BYTES)


@dataclass
class _Visitor:
    """The latest job of each slot stays here, so that a result on screen is never evicted."""

    name: uuid.UUID = field(default_factory=uuid.uuid4)
    jobs: dict[str, Job] = field(default_factory=dict)
    places: threading.Semaphore = field(
        default_factory=lambda: threading.Semaphore(server.JOBS_PER_VISITOR)
    )


def result(
    title: str,
    key: Hashable,
    work: Callable[[], Computation[T]],
    *,
    seconds: float = 0.0,
    draw_partial: Callable[[Any], None] | None = None,
) -> T | None:
    """The result of `work()`, which starts by itself; None while it runs or if it did not finish.

    A shared server refuses work whose estimate, `seconds`, is above its cap. While the work
    runs, `draw_partial` draws the latest `Progress.partial` under the progress bar.
    """
    return _obtain(title, key, work, seconds, draw_partial, may_start=lambda: True)


def result_on_request(
    title: str,
    key: Hashable,
    work: Callable[[], Computation[T]],
    *,
    seconds: float,
    label: str = "Start",
    draw_partial: Callable[[Any], None] | None = None,
) -> T | None:
    """Like `result`, but shows the estimate and waits for a button, keyed "start.<title>"."""
    return _obtain(
        title, key, work, seconds, draw_partial, lambda: job_display.offer(title, label, seconds)
    )


def computed(title: str, key: Hashable, function: Callable[[], T]) -> T | None:
    """Like `result`, for a plain function. Cancel frees the page, but the call runs to its end."""

    def work() -> Computation[T]:
        yield Progress(0.0)
        return function()

    return result(title, key, work)


def show_unattended() -> None:
    """For the sidebar: the running jobs that the current page does not show."""
    job_display.unattended(_visitor().jobs)


def _obtain(
    title: str,
    key: Hashable,
    work: Callable[[], Computation[T]],
    seconds: float,
    draw_partial: Callable[[Any], None] | None,
    may_start: Callable[[], bool],
) -> T | None:
    # Taking one place in the page whatever happens keeps the elements below from being redrawn.
    place = st.empty()
    jobs = _visitor().jobs
    if title in jobs and jobs[title].key != key:
        jobs.pop(title).cancel()
    value: T | None = _known_result(title, key)
    if value is not None:
        return value

    if title not in jobs:
        with place.container():
            if not (_within_cap(seconds) and may_start()):
                return None
        jobs[title] = _start(title, key, work)
        place.empty()
    job = jobs[title]
    if _under_app_test():
        job.wait()
    else:
        job.wait(max(job.created + _QUICK_SECONDS - time.monotonic(), 0))

    running = job.running  # Read first: a job that has ended has its value.
    outcome: T | None = job.value
    if outcome is None:
        with place.container():
            if running:
                job_display.progress(title, job, draw_partial)
            elif job_display.ending(title, job, raise_bugs=_under_app_test()):
                jobs[title] = _start(title, key, work)
                st.rerun()
    return outcome


def _known_result(title: str, key: Hashable) -> Any:
    visitor = _visitor()
    job = visitor.jobs.get(title)
    if job is not None and job.key == key and job.value is not None:
        return job.value
    return _results.get((visitor.name, title, key))


def _start(title: str, key: Hashable, work: Callable[[], Computation[T]]) -> Job:
    visitor = _visitor()
    cache_key = visitor.name, title, key

    def work_and_keep() -> Computation[T]:
        value = yield from work()
        _results.put(cache_key, value)
        return value

    return Job(key, work_and_keep, visitor.places, _connection_check(), server.time_limit())


def _within_cap(seconds: float) -> bool:
    cap = server.work_cap()
    if seconds > cap:
        st.warning(
            f"This would take about {duration(seconds)}, and this shared server allows "
            f"{duration(cap)} for one request. Ask for fewer surrogates, tests or values, or "
            "run Surrogate Lab on your own computer, where there is no limit."
        )
    return seconds <= cap


def _connection_check() -> Callable[[], bool]:
    """A function, for any thread, that says whether this visitor's tab is still open."""
    context = get_script_run_ctx()
    assert context is not None
    session, streamlit = context.session_id, runtime.get_instance()
    return lambda: streamlit.is_active_session(session)


def _visitor() -> _Visitor:
    visitor: _Visitor = st.session_state.setdefault("jobs", _Visitor())
    return visitor


def _under_app_test() -> bool:
    return bool(config.get_option("global.appTest"))
