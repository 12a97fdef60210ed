"""The one place where a visitor's `Analysis` is held. Call these from a page or a callback.

Every change applies to the analysis as it is at that moment, so a callback never holds one.
What the session holds under "state." outlasts a reload; see `reloading`.
"""

import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import streamlit as st

from pages.session.analysis import Analysis, Source
from pages.session.settings import Settings

_NOW, _EARLIER = "state.analysis", "state.earlier"
_watchers: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("watchers", default=())


def visitor() -> uuid.UUID:
    """Keeps this visitor's cached results apart from another's."""
    name: uuid.UUID = st.session_state.setdefault("state.visitor", uuid.uuid4())
    return name


def analysis() -> Analysis:
    now: Analysis = st.session_state.get(_NOW) or st.session_state.setdefault(_NOW, Analysis())
    return now


def earlier() -> Analysis | None:
    """While the analysis has no values, the last one that had. So a bad file loses nothing."""
    return st.session_state.get(_EARLIER)


def settings() -> Settings:
    return analysis().settings


def put(new: Analysis) -> None:
    last = analysis() if analysis().values else earlier()
    st.session_state.update({_NOW: new, _EARLIER: None if new.values else last})
    for show in _watchers.get():
        show()


def change(**changes: Any) -> None:
    """As in `Analysis.changed`. A bad value raises `InputError` and changes nothing."""
    put(analysis().changed(changes))


def load(source: Source, with_settings: Settings | None = None) -> None:
    """As in `Analysis.with_source`."""
    put(analysis().with_source(source, with_settings))


def go_back() -> None:
    put(earlier() or analysis())


@contextmanager
def watched(show: Callable[[], None]) -> Iterator[None]:
    """Call `show` now and after each change inside the block.

    A run may be long or cut short, so what mirrors the state does not wait for its end.
    """
    show()
    token = _watchers.set((*_watchers.get(), show))
    try:
        yield
    finally:
        _watchers.reset(token)
