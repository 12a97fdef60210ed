"""Each tab's work, held in memory for a while after the tab has gone. Used through `reloading`."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

KEPT_SECONDS = 600.0
MOST_CLOSED_TABS = 40
_SWEEP_SECONDS = 10.0


@dataclass(frozen=True)
class Work:
    entries: Mapping[str, Any]
    is_open: Callable[[], bool]


class Shelf:
    """By secret. Safe to share between threads, and it clears itself while nobody visits."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._held: dict[str, tuple[Work, float]] = {}
        self._sweeper: threading.Thread | None = None

    def put(self, secret: str, work: Work) -> None:
        with self._lock:
            self._held[secret] = work, self._clock()
            if self._sweeper is None:
                self._sweeper = threading.Thread(target=self._keep_sweeping, daemon=True)
                self._sweeper.start()

    def get(self, secret: str) -> Work | None:
        self.sweep()
        with self._lock:
            return self._held[secret][0] if secret in self._held else None

    def drop(self, secret: str) -> None:
        with self._lock:
            self._held.pop(secret, None)

    def sweep(self) -> None:
        with self._lock:
            now, closed = self._clock(), []
            for secret, (work, seen) in self._held.items():
                if work.is_open():
                    self._held[secret] = work, now
                else:
                    closed.append((seen, secret))
            for place, (seen, secret) in enumerate(sorted(closed, reverse=True)):
                if place >= MOST_CLOSED_TABS or now - seen > KEPT_SECONDS:
                    del self._held[secret]

    def _keep_sweeping(self) -> None:
        while True:
            time.sleep(_SWEEP_SECONDS)
            self.sweep()
