"""What a visitor arrives with: a link, or the file that the server was started on.

For examples and case studies the address carries the settings, so that it can be shared.

    /test?example=blackouts&families=powerlaw,lognormal&xmin=230000&seed=7

The names are the fields of `Settings`. What is left out takes the example's suggested value.
"""

import json
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.datasets import saved
from pages.datasets.examples import example_bytes, is_everyday, load_example, suggested_settings
from pages.datasets.migrations import FORMAT_VERSION, LEFT_OUT, UNQUESTIONING
from pages.session import server, state
from pages.session.analysis import OF_THE_COLUMN, Source
from pages.session.settings import Settings
from pages.session.text import inert
from surrogate_core import InputError
from surrogate_core.data import EXTREMES
from surrogate_core.reading import TRANSFORMS, ReadOptions
from surrogate_core.runtime import one_of

_NONE = "none"
_LISTS = ("families", "statistics", "methods", "known", "bin_edges")
_FORMULAS, _FORMAT = "formulas", "format"
_STEPS = ("column", "transform", "negate", "extremes")
"""What a link to a teacher's file keeps of its recipe."""
_FOLLOWED = "links.followed"
_WAITING = "links.waiting"


def address() -> AbstractContextManager[None]:
    """Follow the address that a visitor arrives by, and from then on keep it up to date."""
    with st.container():  # One place, so that a note does not shift the page's elements.
        if _FOLLOWED not in st.session_state:
            _follow(st.query_params.to_dict())
            st.session_state[_FOLLOWED] = True
    return state.watched(_publish)


def open_content(name: str, content: bytes) -> None:
    """Load a file of data, or a saved analysis."""
    if name.lower().endswith(f".{saved.EXTENSION}"):
        saved.reopen(content)
    else:
        state.load(Source(name, file=content))


def load_study(source: Source) -> None:
    """Load an example or a case study, with the settings of a link that has waited for it."""
    key, settings = st.session_state.pop(_WAITING, (None, None))
    try:
        state.load(source, settings if key == source.example else None)
    except InputError as error:
        st.warning(inert(f"The link's limits, bounds, bins and thinning were ignored. {error}"))
        usual = {name: LEFT_OUT[name] for name in OF_THE_COLUMN if name != "resolution"}
        state.load(source, settings.changed(usual))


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
    key, path = query.get("example"), server.given_file()
    try:
        if key is None:
            if path is not None:
                open_content(path.name, example_bytes(path))
            return
        if query.keys() != {"example"} or not is_everyday(key):
            settings, notes = from_query(query, _suggested(key))
            for note in notes:
                st.warning(inert(note))
            # A case study may have to be downloaded first, which takes a click.
            st.session_state[_WAITING] = key, settings
        source = load_example(key)
        if _is_file(key):
            recipe = source.recipe if _FORMAT in query else UNQUESTIONING
            source = replace(source, recipe=replace(recipe, **_steps_in(query)))
        load_study(source)
    except InputError as error:
        st.warning(inert("The link's data could not be loaded. " * bool(key) + str(error)))


def _publish() -> None:
    data, query = state.analysis(), {}
    key, steps = data.source.example, {name: getattr(data.recipe, name) for name in _STEPS}
    read_alike = data.source.token, ReadOptions(), replace(data.source.recipe, **steps), None
    if key and (data.example or (_is_file(key) and data.reading_key == read_alike)):
        with suppress(InputError):  # A teacher's file may have gone since it was loaded.
            query = {"example": key} | to_query(data.chosen, _suggested(key))
        if query and _is_file(key):
            if data.reading_key == read_alike:
                query |= {name: str(step) for name, step in steps.items() if step}
            if data.source.recipe.as_is != UNQUESTIONING.as_is:
                query[_FORMAT] = str(FORMAT_VERSION)
    if query != st.query_params.to_dict():
        st.query_params.from_dict(query)


def _steps_in(query: Mapping[str, str]) -> dict[str, Any]:
    steps: dict[str, Any] = {name: query[name] for name in _STEPS if name in query}
    for name, known in (("transform", TRANSFORMS), ("extremes", EXTREMES)):
        if name in steps:
            one_of(steps[name], name, known)
    return steps | {"negate": steps.get("negate") == "True"}


def _is_file(key: str) -> bool:
    """Only a teacher's file is read anew, so only its link says by which format's rules."""
    return key.startswith("file-")


def _suggested(key: str) -> Settings:
    return Settings().changed({**LEFT_OUT, **suggested_settings(key)})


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
