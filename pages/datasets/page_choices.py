"""The choices that belong to one page, for a saved analysis. They are its widgets' values."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import streamlit as st

from pages.session.series import Split
from surrogate_core import InputError

Choices = dict[str, Any]
_Check = Callable[[Any], bool]

_LONGEST_TEXT = 300
_MOST_ENTRIES = 100
_LARGEST_WHOLE = 2**53 - 1


def _text(value: Any) -> bool:
    """A list falls back to its default by itself if this is not among its options."""
    return isinstance(value, str) and len(value) <= _LONGEST_TEXT and value.isprintable()


def _texts(value: Any) -> bool:
    return isinstance(value, list) and len(value) <= _MOST_ENTRIES and all(map(_text, value))


def _switch(value: Any) -> bool:
    return isinstance(value, bool)


def _real(low: float = -math.inf) -> _Check:
    return lambda value: isinstance(value, float) and math.isfinite(value) and value >= low


def _whole(low: int, high: int = _LARGEST_WHOLE) -> _Check:
    return lambda value: type(value) is int and low <= value <= high


_LAB = r"lab\.[\w-]+\.\d+"
_CHECKS: dict[str, _Check] = {
    r"fit\.(view|axes)\..+": _text,
    r"fit\.bins\..+": _whole(5, 100),
    r"test\.(case|statistic\..+)": _text,
    r"(estimate|deeper|convergence|many\.table|many\.words)\.(family|statistic)\..+": _text,
    r"estimate\.(question|side|(time|way)\..+)": _text,
    r"estimate\.assume|(estimate|groups)\.anyway\..+": _switch,
    r"estimate\.confidence|estimate\.quantile\..+": _real(),
    r"estimate\.(chance_above|chance_below|level)\..+": _real(),
    r"estimate\.(once_in|largest_of)\..+": _real(0),
    r"estimate\.years\..+": _real(1e-6),
    r"curves\.tests": _whole(10, 100_000),
    r"curves\.surrogates": _whole(1, 99_999),
    r"curves\.sizes": _whole(2, 30),
    r"curves\.largest": _whole(3),
    r"convergence\.worst|report\.(comparison|with\..+)": _switch,
    r"convergence\.epsilon": _whole(1, 20),
    r"groups\.(family|parameter|range)\..+": _text,
    r"groups\.names\..+": _texts,
    r"groups\.cutoff\..+": _real(),
    r"many\.words": _whole(1, 10_000),
    r"many\.(table|words)\.cutoff": _text,
    r"many\.(table|words)\.(xmin|xmax)": _real(),
    r"many\.(table|words)\.exact\..+": _switch,
    r"lab\.(preset|effort|row|column)s?": _text,
    r"lab\.(resets|seed)": _whole(0),
    rf"{_LAB}\.(processes|nulls|statistics)": _texts,
    rf"{_LAB}\.(statistic|direction|sampler|cut|[^.]+\.(sizes|transitions))": _text,
    rf"{_LAB}\.[^.]+\.repeats": _whole(2, 100_000),
    rf"{_LAB}\.surrogates": _whole(1, 10_000),
    rf"{_LAB}\.(level|xmin|[^.]+\.(known\.)?[^.]+)": _real(),
}
_NOT_SAVED = r"many\.(picked|search|range\..+)|own_family\.(?!add$).+"


def gathered() -> Choices:
    """An empty box is left out, since each that can be empty starts so."""
    held = ((str(key), st.session_state[key]) for key in st.session_state if _check_of(str(key)))
    return {key: value for key, value in held if (check := _check_of(key)) and check(value)}


def for_a_reload() -> Choices:
    """Also those that a file leaves out."""
    keys = [key for key in map(str, st.session_state) if re.fullmatch(_NOT_SAVED, key)]
    return gathered() | {key: st.session_state[key] for key in keys}


def about_only(choices: Choices, splits: Iterable[Split]) -> Choices:
    """Without those on other groups, which would give away what the file does not hold."""
    digests = {split.digest for split in splits}
    on_groups = ("groups.names.", "groups.cutoff.", "groups.anyway.")
    return {
        key: value
        for key, value in choices.items()
        if not key.startswith(on_groups) or key.split(".")[2] in digests
    }


def checked(entries: Any) -> Choices:
    """From a file. A name that no page has is passed over, so that a control can be retired."""
    if not isinstance(entries, Mapping):
        raise InputError("Its pages' choices are damaged.")
    for key, value in entries.items():
        if (check := _check_of(key)) and not (_text(key) and check(value)):
            raise InputError(f"Its choice {key[:40]!a} has a value that the page cannot take.")
    return {key: value for key, value in entries.items() if _check_of(key)}


def restore(choices: Choices) -> None:
    """In place of the present ones. Call it before the page draws its widgets."""
    for key in gathered().keys() - choices.keys():
        del st.session_state[key]
    st.session_state.update(choices)


def _check_of(key: str) -> _Check | None:
    return next((check for name, check in _CHECKS.items() if re.fullmatch(name, key)), None)
