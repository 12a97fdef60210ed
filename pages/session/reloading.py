"""Each tab's work, held in memory for a while after the tab has gone. Used through `reloading`."""

import secrets
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit import config

from pages.session import jobs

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


_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_SECRET, _SETTLED, _MESSENGER = "reloading.secret", "reloading.settled", "reloading"
_STATE = "state."
"""All that the session holds under this prefix is the visitor's work."""

_shelf = Shelf()


@contextmanager
def work_kept(choices: Callable[[], Mapping[str, Any]]) -> Iterator[None]:
    """Around a page. `choices` gives the values of the controls that are to come back too."""
    if config.get_option("global.appTest"):  # There is no tab.
        yield
        return
    session = st.session_state
    secret = session.setdefault(_SECRET, secrets.token_urlsafe(32))
    st.components.v2.component("tab_secret", js=_SCRIPT)(
        key=_MESSENGER,
        data={"secret": secret, "settled": _SETTLED in session},
        on_earlier_change=_take_back,
    )
    yield
    held = {str(key): session[key] for key in session if str(key).startswith(_STATE)}
    _shelf.put(secret, Work({**held, **choices()}, jobs.connection_check()))


def _take_back() -> None:
    session = st.session_state
    earlier = session[_MESSENGER].get("earlier")
    work = _shelf.get(earlier) if isinstance(earlier, str) and _SETTLED not in session else None
    if work is not None:
        for key in [key for key in session if str(key).startswith(_STATE)]:
            del session[key]
        session.update({k: copy(v) if isinstance(v, dict) else v for k, v in work.entries.items()})
        if not work.is_open():  # A duplicated tab goes on under a secret of its own.
            _shelf.drop(session[_SECRET])
            session[_SECRET] = earlier
    session[_SETTLED] = True
