"""For examples and case studies the address carries the settings, so that it can be shared.

    /test?example=blackouts&families=powerlaw,lognormal&xmin=230000&seed=7

The names are the fields of `Settings`. What is left out takes the example's suggested value.
"""

import json
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from typing import Any

import streamlit as st

from pages.datasets.adopt import adopt
from pages.datasets.examples import is_everyday, load_example, suggested_settings
from pages.session import state
from pages.session.settings import Settings
from pages.session.text import inert
from pages.session.treatment import UNSAID, UNTREATED
from surrogate_core import InputError

_NONE = "none"
_LISTS = ("families", "statistics", "methods", "known", "bin_edges")
_FORMULAS = "formulas"
_FOLLOWED = "links.followed"
_WAITING = "links.waiting"


def address() -> AbstractContextManager[None]:
    """Follow the address that a visitor arrives by, and from then on keep it up to date."""
    with st.container():  # One place, so that a note does not shift the page's elements.
        if _FOLLOWED not in st.session_state:
            _follow(st.query_params.to_dict())
            st.session_state[_FOLLOWED] = True
        _apply_waiting_settings()
    return state.watched(_publish)


def to_query(settings: Settings, base: Settings) -> dict[str, str]:
    """The settings that differ from `base`, as text."""
    usual = base.as_dict()
    return {
        name: json.dumps(value, separators=(",", ":")) if name == _FORMULAS else _text(value)
        for name, value in settings.as_dict().items()
        if value != usual[name]
    }


def from_query(query: Mapping[str, str], base: Settings) -> tuple[Settings, list[str]]:
    """The settings in a query, and a note on each value that fell back to `base`."""
    settings, notes = base, []
    for name in base.as_dict():
        if name in query:
            try:
                settings = settings.changed({name: _value(name, query[name])})
            except InputError as error:
                notes.append(f"The link's value for “{name}” was ignored. {error}")
    return settings, notes


def _follow(query: dict[str, str]) -> None:
    if "example" not in query:
        return
    key = query["example"]
    if query.keys() == {"example"} and is_everyday(key):
        adopt(load_example(key))
        return
    try:
        settings, notes = from_query(query, _suggested(key))
        for note in notes:
            st.warning(inert(note))
        # A case study may have to be downloaded first, which takes a click.
        st.session_state[_WAITING] = key, settings
        state.set_dataset(load_example(key))
    except InputError as error:
        st.warning(inert(f"The link's data could not be loaded. {error}"))


def _apply_waiting_settings() -> None:
    data = state.dataset()
    if data is not None and _WAITING in st.session_state:
        key, settings = st.session_state.pop(_WAITING)
        if data.example == key:
            try:
                state.set_dataset(data, settings)
            except InputError as error:
                st.warning(
                    inert(f"The link's limits, bounds, bins and thinning were ignored. {error}")
                )
                state.set_dataset(data, settings.changed({**UNTREATED, **UNSAID}))


def _publish() -> None:
    data, query = state.dataset(), {}
    if data is not None and data.example is not None:
        with suppress(InputError):  # A teacher's file may have gone since it was loaded.
            query = {"example": data.example} | to_query(state.settings(), _suggested(data.example))
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)


def _suggested(key: str) -> Settings:
    return Settings().changed(suggested_settings(key))


def _text(value: Any, separator: str = ",") -> str:
    if value is None or value == ():
        return _NONE
    if isinstance(value, tuple):
        return separator.join(_text(item, ":") for item in value)
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def _value(name: str, text: str) -> Any:
    if name == _FORMULAS:
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            return text
    if name not in _LISTS:
        return _scalar(text)
    items = [] if text == _NONE else _items(text)
    if name == "known":
        return [[*parts[:-1], _scalar(parts[-1])] for parts in (i.rsplit(":", 2) for i in items)]
    return list(map(_scalar, items)) if name == "bin_edges" else items


def _items(text: str) -> list[str]:
    """Split at commas, but not those within the brackets of a composed family's name."""
    items = [""]
    for piece in text.split(","):
        if items[-1].count("(") > items[-1].count(")"):
            items[-1] += f",{piece}"
        else:
            items.append(piece)
    return items[1:]


def _scalar(text: str) -> float | str | None:
    try:
        return float(text)
    except ValueError:
        return None if text == _NONE else text
