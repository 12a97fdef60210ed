"""Work on an example is the same for all visitors, so it is done once. Pages use it via `jobs`."""

import threading
import uuid
from collections.abc import Callable, Hashable
from typing import Any

from pages.session import state
from surrogate_core.runtime import Cancelled, Computation, Progress, cancellation, cancelled_when

EVERYONE = uuid.UUID(int=0)
"""In a cache key, in place of one visitor's name."""

_GLANCE_SECONDS = 0.1


def is_about_an_example(key: Hashable) -> bool:
    """Whether a key holds the digest of the loaded data, and those are an example's."""
    data = state.analysis()
    return bool(data.values and data.example) and _holds(key, data.sample.digest)


def _holds(key: Hashable, digest: str) -> bool:
    if isinstance(key, tuple):
        return any(_holds(part, digest) for part in key)
    return isinstance(key, str) and key == digest


class _Run:
    """One computation. Whoever has the turn drives it, and the other followers watch."""

    def __init__(self, work: Callable[[], Computation[Any]]) -> None:
        self._work, self.steps, self.followers = work, work(), 0
        self._turn, self._ended = threading.Lock(), threading.Event()
        self._progress = Progress(0.0)
        self._value: Any = None
        self._error: Exception | None = None

    def follow(self) -> Computation[Any]:
        while not self._ended.is_set():
            if self._turn.acquire(blocking=False):
                try:
                    while not self._ended.is_set():
                        self._advance()
                        if not self._ended.is_set():
                            yield self._progress
                finally:
                    self._turn.release()
            elif not self._ended.wait(_GLANCE_SECONDS):
                yield self._progress
        if self._error is not None:
            raise self._error
        return self._value

    def _advance(self) -> None:
        has_left = cancellation()
        try:
            with cancelled_when(lambda: self.followers == 1 and has_left()):
                step = next(self.steps)
        except Cancelled:
            self.steps = self._work()  # For a follower who is just joining.
            raise
        except StopIteration as stop:
            self._value = stop.value
        except Exception as error:
            self._error = error
        else:
            partial = self._progress.partial if step.partial is None else step.partial
            self._progress = Progress(step.fraction, partial)
            return
        self._ended.set()


_runs: dict[Hashable, _Run] = {}
_joining = threading.Lock()


def together(key: Hashable, work: Callable[[], Computation[Any]]) -> Computation[Any]:
    """Join the run of `key`, or begin it. It is cancelled only when its last follower leaves."""
    with _joining:
        run = _runs.get(key) or _runs.setdefault(key, _Run(work))
        run.followers += 1
    try:
        return (yield from run.follow())
    finally:
        with _joining:
            run.followers -= 1
            if last := run.followers == 0:
                del _runs[key]
        if last:
            run.steps.close()
