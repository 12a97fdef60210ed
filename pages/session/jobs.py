"""How every page computes: cached, in the background, with progress and Cancel.

    key = (data.sample.digest, settings.xmin, settings.seed)
    outcome = jobs.result("Testing", key, lambda: some_steps(...))
    if outcome is None:  # Progress or a message stands in its place; the page reruns when done.
        navigation.end_page()

The title is our own text. It names the work on screen and is its slot: a new key under the same
title cancels the work for the old one, so ask for a title only once in a run. Work that started by
itself is also cancelled when its page is run again and no longer asks for it. The key is any
hashable that holds all that the result depends on. The work runs on another thread, so it must
not touch `st` or `state`. It must not return None, and nobody may change what it returns.

Results and jobs belong to one visitor, unless the key holds the digest of a loaded example: that
work is done once for all who ask, and each can cancel only their own wait for it. Under AppTest
each call waits for its result, and a failure other than `InputError` is raised.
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

from pages.session import job_display, server, sharing, state
from pages.session.background import Job
from pages.session.cache import Cache
from surrogate_core.runtime import Computation, Progress

T = TypeVar("T")
_Address = tuple[uuid.UUID, str, Hashable]
"""Whose result it is, its title and its key."""

_QUICK_SECONDS = 0.7
"""Work that ends within this time appears in the same run, with no progress bar."""
_GLANCE_SECONDS = 0.03

_results = Cache(server.CACHE_ENTRIES, server.CACHE_BYTES)


@dataclass
class _Visitor:
    """The latest job of each slot stays here, so that a result on screen is never evicted."""

    jobs: dict[str, Job] = field(default_factory=dict)
    places: threading.Semaphore = field(
        default_factory=lambda: threading.Semaphore(server.JOBS_PER_VISITOR)
    )
    clicked: set[str] = field(default_factory=set)
    """Slots whose button has been pressed, and which no run of the page has reached since."""
    asked: set[str] = field(default_factory=set)
    """Slots of work that starts by itself, which this run of the page has reached."""
    asked_before: set[str] = field(default_factory=set)
    """The same for its earlier runs, since the visitor came to the page."""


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
    return _obtain(title, key, work, seconds, draw_partial, label=None)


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
    return _obtain(title, key, work, seconds, draw_partial, label)


def computed(title: str, key: Hashable, function: Callable[[], T]) -> T | None:
    """Like `result`, for a plain function. A cancelled call ends at its next `checkpoint`."""

    def work() -> Computation[T]:
        yield Progress(0.0)
        return function()

    return result(title, key, work)


def known(title: str, key: Hashable) -> Any:
    """The result, if it is at hand. This starts nothing and draws nothing."""
    job = _visitor().jobs.get(title)
    return _known_result(job if job and job.key == key else None, _address(title, key))


def show_unattended() -> None:
    """For the sidebar: the running jobs that the current page does not show."""
    job_display.unattended(_visitor().jobs)


def forget_clicks() -> None:
    """From here on, a click that its page has not answered starts no work for other settings."""
    _visitor().clicked.clear()


def begin_run(on_same_page: bool) -> None:
    """Work that another page asked for goes on."""
    visitor = _visitor()
    visitor.asked_before = visitor.asked_before | visitor.asked if on_same_page else set()
    visitor.asked = set()


def end_run() -> None:
    """Cancel the work for what this page showed before and shows no more."""
    visitor = _visitor()
    for title in visitor.asked_before - visitor.asked:
        if title in visitor.jobs and visitor.jobs[title].running:
            visitor.jobs.pop(title).cancel()
    visitor.asked_before = set()


def _obtain(
    title: str,
    key: Hashable,
    work: Callable[[], Computation[T]],
    seconds: float,
    draw_partial: Callable[[Any], None] | None,
    label: str | None,
) -> T | None:
    """Takes exactly one place in the page, so that the elements below are not redrawn.

    The place is never emptied first and filled later: on a busy server the browser would remove
    the button in between, and lose a press that was under way.
    """
    visitor, address = _visitor(), _address(title, key)
    jobs, start = visitor.jobs, _starter(visitor, address, work)
    # A setting that was edited just before a click arrives with it, and the click is meant for it.
    wanted = label is None or title in visitor.clicked
    if label is None:
        visitor.asked.add(title)
    else:
        visitor.asked_before.discard(title)
    if title in jobs and jobs[title].key != key:
        jobs.pop(title).cancel()
    value: T | None = _known_result(jobs.get(title), address)
    if value is None and title not in jobs and wanted and seconds <= server.work_cap():
        start()
    visitor.clicked.discard(title)

    def on_click() -> None:
        # A button's value would be lost with a run that is cut short before it gets there. So would
        # the rest of this function at any use of `st`.
        visitor.clicked.add(title)
        start()

    job, running = jobs.get(title), False
    if value is None and job is not None:
        _wait_briefly(job)
        running = job.running  # Read first: a job that has ended has its value.
        value = job.value
    if value is not None:
        st.empty()
        return value
    with st.container():
        if job is None and label is not None and seconds <= server.work_cap():
            job_display.offer(title, label, seconds, on_click)
        elif job is None:
            job_display.refusal(seconds, server.work_cap())
        elif running:
            job_display.progress(title, job, draw_partial)
        else:
            job_display.ending(title, job, on_click, raise_bugs=_under_app_test())
    return None


def _address(title: str, key: Hashable) -> _Address:
    return sharing.EVERYONE if sharing.is_about_an_example(key) else state.visitor(), title, key


def _wait_briefly(job: Job) -> None:
    if _under_app_test():
        job.wait()
    while not job.wait(0) and time.monotonic() < job.created + _QUICK_SECONDS:
        job.wait(_GLANCE_SECONDS)
        _visitor()  # Any use of the session lets Streamlit end this run for a newer one.


def _known_result(job: Job | None, address: _Address) -> Any:
    if job is not None and job.value is not None:
        return job.value
    return _results.get(address)


def _starter(
    visitor: _Visitor, address: _Address, work: Callable[[], Computation[T]]
) -> Callable[[], None]:
    """A function that starts the work unless it is running or done, and that uses no `st`."""
    (owner, title, key), is_wanted = address, connection_check()

    def work_and_keep() -> Computation[T]:
        value: T | None = _results.get(address)  # Another visitor's job may just have ended.
        if value is None:
            value = yield from work()
            _results.put(address, value)
        return value

    def steps() -> Computation[T]:
        shared = owner == sharing.EVERYONE
        return sharing.together(address, work_and_keep) if shared else work_and_keep()

    def start() -> None:
        job = visitor.jobs.get(title)
        if job is None or not (job.running or job.value is not None):
            visitor.jobs[title] = Job(key, steps, visitor.places, is_wanted, server.time_limit())

    return start


def connection_check() -> Callable[[], bool]:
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
