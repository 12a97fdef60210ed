"""A reload starts a new session. This hands it the work of the last one in the same tab."""

import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit import config

from pages.session import jobs
from pages.session.shelf import Shelf, Work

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
