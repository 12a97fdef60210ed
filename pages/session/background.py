"""One computation on its own thread. Pages use it through `jobs`."""

import logging
import math
import threading
import time
from collections.abc import Callable, Hashable
from contextlib import ExitStack
from typing import Any

from pages.session.text import duration
from surrogate_core import InputError
from surrogate_core.runtime import Cancelled, Computation, Progress, cancelled_when, finish

ABANDONED_AFTER_SECONDS = 20.0
"""How long a job outlives its visitor's connection, which may only have dropped for a moment."""

_log = logging.getLogger(__name__)


class Job:
    """Drives `work()` on a daemon thread, so that it never holds up Ctrl-C.

    It waits for one of `places`, and ends early when it is cancelled, when `is_wanted()` stays
    false, or after `time_limit` seconds. Afterwards it has a `value`, has an `error`, or is
    `cancelled`.
    """

    def __init__(
        self,
        key: Hashable,
        work: Callable[[], Computation[Any]],
        places: threading.Semaphore,
        is_wanted: Callable[[], bool],
        time_limit: float = math.inf,
    ) -> None:
        self.key = key
        self.progress = Progress(0.0)
        self.value: Any = None
        self.error: Exception | None = None
        self.cancelled = False
        self.queued = True
        self.created = self.shown = self._wanted = time.monotonic()
        self._is_wanted = is_wanted
        self._time_limit = time_limit
        self._first_advance: tuple[float, float] | None = None
        self._ended = threading.Event()
        self._place, self._leaving = ExitStack(), threading.Lock()
        threading.Thread(target=self._run, args=(work, places), name="job", daemon=True).start()

    @property
    def running(self) -> bool:
        return not (self.cancelled or self._ended.is_set())

    def cancel(self) -> None:
        """Give up the place now, and stop at the work's next step or checkpoint."""
        if self.running:
            self.cancelled = True
            self._leave_place()

    def wait(self, seconds: float | None = None) -> bool:
        """Wait for the thread to end, and say whether it has."""
        return self._ended.wait(seconds)

    def seconds_left(self) -> float | None:
        """From the pace since the first advance, which leaves out queueing and compiling."""
        if self._first_advance is None:
            return None
        then, fraction_then = self._first_advance
        elapsed, fraction = time.monotonic() - then, self.progress.fraction
        if elapsed < 0.5 or fraction <= fraction_then:
            return None
        return elapsed * max(1 - fraction, 0) / (fraction - fraction_then)

    def _run(self, work: Callable[[], Computation[Any]], places: threading.Semaphore) -> None:
        try:
            while self._should_go_on():
                if places.acquire(timeout=0.1):
                    self._place.callback(places.release)
                    self.queued = False
                    self._drive(work())
                    break
        except InputError as error:
            self.error = InputError(str(error))  # Without the traceback, which holds arrays.
        except Exception as error:
            if self._is_wanted():  # Stopping the server breaks off the work that is under way.
                _log.exception("A background job failed")
            self.error = error
        finally:
            self._leave_place()
            self.progress = Progress(self.progress.fraction)
            self._ended.set()

    def _leave_place(self) -> None:
        with self._leaving:
            self._place.close()

    def _drive(self, steps: Computation[Any]) -> None:
        deadline = time.monotonic() + self._time_limit
        try:
            with cancelled_when(lambda: not self._should_go_on() or time.monotonic() > deadline):
                self.value = finish(steps, self._record)
        except Cancelled:
            if not self.cancelled:
                raise InputError(
                    f"This was stopped after {duration(self._time_limit)}, the most that "
                    "this shared server allows. Ask for fewer surrogates, tests or values."
                ) from None

    def _record(self, progress: Progress) -> None:
        if self._first_advance is None and progress.fraction > 0:
            self._first_advance = time.monotonic(), progress.fraction
        partial = self.progress.partial if progress.partial is None else progress.partial
        self.progress = Progress(progress.fraction, partial)

    def _should_go_on(self) -> bool:
        if self._is_wanted():
            self._wanted = time.monotonic()
        elif time.monotonic() - self._wanted > ABANDONED_AFTER_SECONDS:
            self.cancel()
        return not self.cancelled
