"""Makes sure that what a run has drawn reaches the browser."""

import threading
from contextlib import suppress
from typing import NoReturn

from streamlit import config, runtime

_LONGEST_WAIT_SECONDS = 5.0


def wait_for_server() -> None:
    """Call this before a run ends. It returns once Streamlit's event loop has taken in the run.

    If a progress bar's timer asks for a run just after another has ended, Streamlit discards what
    its loop has not yet taken from that one. On a busy machine that can be half of the page, with
    the timers themselves, and the page then stands still for good.
    """
    if config.get_option("global.appTest"):
        return
    reached = threading.Event()
    # Streamlit offers its loop under no public name, and closes it when the server stops.
    with suppress(AttributeError, RuntimeError):
        runtime.get_instance()._get_async_objs().eventloop.call_soon_threadsafe(reached.set)
        reached.wait(_LONGEST_WAIT_SECONDS)


class PageEnded(BaseException):
    """Caught by the frame. Like Streamlit's own signals, it passes an `except Exception`."""


def end_page() -> NoReturn:
    """End the page here, and let the run finish in the ordinary way.

    After `st.stop()` Streamlit keeps the fragments of earlier runs. A progress bar's late timer
    then draws into a place that is gone, which blanks the page, or reruns the page that was left.
    """
    raise PageEnded
