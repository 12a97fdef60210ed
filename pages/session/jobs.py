"""How every page computes: cached, in the background, with progress and Cancel.

    key = (data.sample.digest, settings.xmin, settings.seed)
    outcome = jobs.result("Testing", key, lambda: some_steps(...))

Until there is a result, progress or a message stands in its place and the page ends there, or
only the `jobs.section()` that the call is in. The page is run again when the work is done.

The title is our own text. It names the work on screen and is its slot: a new key under the same
title cancels the work for the old one, so give a title only one key in a run. Work that started by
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
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import Any, TypeVar

import streamlit as st
from streamlit import config, runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.session import delivery, job_display, server, sharing, state
from pages.session.background import Job
from pages.session.cache import Cache
from surrogate_core import InputError
from surrogate_core.runtime import Computation, Progress, part

T = TypeVar("T")
K = TypeVar("K")
_Address = tuple[uuid.UUID, str, Hashable]
"""Whose result it is, its title and its key."""

ASK_FROM_SECONDS = 30.0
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
    drawn: set[str] = field(default_factory=set)
    """Slots whose progress or message this run has drawn, which it may do only once."""


@contextmanager
def ending_early() -> Iterator[None]:
    """Around a page or a section. An `InputError` ends it with one plain message."""
    try:
        yield
    except delivery.PageEnded:
        pass
    except InputError as error:
        forget_clicks()
        job_display.error(error)


@contextmanager
def section() -> Iterator[None]:
    """One place in the page, which may end early while the page goes on. Also a decorator."""
    with st.container(), ending_early():
        yield


def computed(title: str, key: Hashable, function: Callable[[], T]) -> T:
    """Like `result`, for a plain function. A cancelled call ends at its next `checkpoint`."""
    return result(title, key, lambda: at_once(function))


def at_once(function: Callable[[], T]) -> Computation[T]:
    yield Progress(0.0)
    return function()


def for_each(
    items: Sequence[K], work: Callable[[K], Computation[T]], costs: Sequence[float] = ()
) -> Computation[dict[K, T | str]]:
    """Compute each item's result, or the reason why it has none. `costs` weigh the progress."""
    found: dict[K, T | str] = {}
    ends = list(accumulate(costs or [1.0] * len(items), initial=0.0))
    for item, (start, end) in zip(items, pairwise(ends), strict=True):
        yield Progress(start / ends[-1])
        try:
            found[item] = yield from part(work(item), start / ends[-1], end / ends[-1])
        except InputError as error:
            found[item] = str(error)
    return found


def successes(results: Mapping[K, T | str]) -> dict[K, T]:
    """Return the results that are not reasons for having none."""
    return {key: each for key, each in results.items() if not isinstance(each, str)}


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
    visitor.asked, visitor.drawn = set(), set()


def end_run() -> None:
    """Cancel the work for what this page showed before and shows no more."""
    visitor = _visitor()
    for title in visitor.asked_before - visitor.asked:
        if title in visitor.jobs and visitor.jobs[title].running:
            visitor.jobs.pop(title).cancel()
    visitor.asked_before = set()


def result(
    title: str,
    key: Hashable,
    work: Callable[[], Computation[T]],
    seconds: float = 0.0,
    label: str = "Start",
    *,
    ask_from: float = ASK_FROM_SECONDS,
    draw_partial: Callable[[Any], None] | None = None,
    advice: Callable[[], str] | None = None,
) -> T:
    """Return the result of `work()`, or draw what stands in for it and end the page or section.

    Work whose estimate, `seconds`, is `ask_from` or more waits for a button, keyed "start.<title>",
    and a shared server refuses work above its cap. `advice` says how to hasten long work, and
    `draw_partial` draws the latest `Progress.partial` under the progress bar.

    It takes exactly one place in the page, so that the elements below are not redrawn. The place
    is never emptied first and filled later: on a busy server the browser would remove the button
    in between, and lose a press that was under way.
    """
    by_itself = seconds < ask_from
    visitor, address = _visitor(), _address(title, key)
    jobs, start = visitor.jobs, _starter(visitor, address, work)
    # A setting that was edited just before a click arrives with it, and the click is meant for it.
    wanted = by_itself or title in visitor.clicked
    if by_itself:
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
    if title in visitor.drawn:
        raise delivery.PageEnded
    visitor.drawn.add(title)
    with st.container():
        if job is None and not by_itself and seconds <= server.work_cap():
            job_display.offer(title, label, seconds, on_click)
        elif job is None:
            job_display.refusal(seconds, server.work_cap())
        elif running:
            job_display.progress(title, job, draw_partial)
        else:
            job_display.ending(title, job, on_click, raise_bugs=_under_app_test())
        if advice and seconds >= ASK_FROM_SECONDS:
            st.caption(advice())
    raise delivery.PageEnded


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
