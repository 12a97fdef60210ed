"""What a job looks like before it starts, while it runs and when it ends without a result."""

import time
from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.session import warmup
from pages.session.background import Job
from pages.session.text import duration, inert
from surrogate_core import InputError

_BAR_SECONDS = 0.3
_WATCH_SECONDS = 0.2
"""Most of each interval is spent waiting on the job, so that its end shows at once."""
_CHART_SECONDS = 0.8
_SIDEBAR_SECONDS = 0.7
_UNATTENDED_AFTER_SECONDS = 1.5


def offer(title: str, label: str, seconds: float, start: Callable[[], None]) -> None:
    """Draw the estimate and the button that starts the work."""
    with st.container(horizontal=True, vertical_alignment="center"):
        hint = "Runs in the background. You can visit other pages meanwhile, or cancel."
        st.button(
            label, f"start.{title}", hint, start, type="primary", icon=":material/play_arrow:"
        )
        st.markdown(f"This takes about {duration(seconds)}.")


def refusal(seconds: float, cap: float) -> None:
    st.warning(
        f"This would take about {duration(seconds)}, and this shared server allows "
        f"{duration(cap)} for one request. Ask for fewer surrogates, tests or values, or "
        "run Surrogate Lab on your own computer, where there is no limit."
    )


def progress(title: str, job: Job, draw_partial: Callable[[Any], None] | None) -> None:
    """Draw a live progress bar, and rerun the page when the job ends."""

    def draw() -> None:
        job.shown = time.monotonic()
        _bar(title, job, key=f"cancel.{title}")
        if warmup.is_compiling():
            st.info("The fast routines are being prepared. This happens only on their first use.")
        partial = job.progress.partial
        if draw_partial is not None and partial is not None:
            draw_partial(partial)

    def running_after_a_wait() -> bool:
        job.wait(_WATCH_SECONDS)
        return job.running

    _poll(draw, running_after_a_wait, _BAR_SECONDS if draw_partial is None else _CHART_SECONDS)


def unattended(jobs: dict[str, Job]) -> None:
    """Draw a live bar for each running job that no page has drawn lately."""

    def draw() -> None:
        for title, job in list(jobs.items()):
            if job.running and time.monotonic() - job.shown > _UNATTENDED_AFTER_SECONDS:
                _bar(title, job, key=f"sidebar.cancel.{title}")

    def any_running() -> bool:
        return any(job.running for job in list(jobs.values()))

    if any_running():
        _poll(draw, any_running, _SIDEBAR_SECONDS)


def error(reason: InputError | str) -> None:
    st.error(inert(str(reason)), icon=":material/error:")


def ending(title: str, job: Job, start: Callable[[], None], *, raise_bugs: bool) -> None:
    """Say why a job has no result, and offer to start it again."""
    if job.error is None:
        st.info(f"{title}: cancelled.")
    elif isinstance(job.error, InputError):
        error(job.error)
    elif raise_bugs:
        raise job.error
    else:
        cause = "ran out of memory" if isinstance(job.error, MemoryError) else "failed unexpectedly"
        error(
            f"{title}: this {cause}. Your data and settings are unchanged. "
            "The details are in the window where Surrogate Lab was started."
        )
    hint = "Runs the same work again, with the same settings."
    st.button("Start again", f"again.{title}", hint, start, icon=":material/replay:")


def _bar(title: str, job: Job, key: str) -> None:
    fraction, left = min(max(job.progress.fraction, 0.0), 1.0), job.seconds_left()
    if job.queued:
        text = f"{title}: waiting for your other work to finish"
    elif left is None:
        text = f"{title}…"
    else:
        text = f"{title}: {fraction:.0%}, about {duration(left)} left"
    st.progress(fraction, text)
    st.button("Cancel", key=key, on_click=job.cancel, help="Stops this work. Your data stay.")


def _poll(draw: Callable[[], None], running: Callable[[], bool], seconds: float) -> None:
    page_drawn = False

    @st.fragment(run_every=seconds)
    def live() -> None:
        # A rerun in the middle of the page would lose a click on a plain button further down.
        if page_drawn and not running():
            st.rerun()
        draw()

    live()
    page_drawn = True
