"""The optional control that says what the values are, and a suggestion where they hint at it."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
import streamlit as st

from pages.datasets.examples import YEARLY_EXAMPLES
from pages.session import state
from pages.session.dataset import Dataset
from pages.session.text import inert, number
from surrogate_core import InputError
from surrogate_core.inference import Variable

_KINDS: dict[str, tuple[str | None, bool]] = {
    "Not specified": (None, False),
    "Measurements": ("measurements", False),
    "Counts": ("counts", False),
    "Counts out of a fixed number": ("counts", True),
    "Lifetimes": ("lifetimes", False),
    "Yearly maxima": ("maxima", False),
    "Yearly minima": ("minima", False),
    "Between known bounds": (None, True),
}
"""Each with its `treat_as`, and whether it asks for bounds."""
_KEY, _REFUSAL = "data.kind", "data.kind.refusal"
_MOST_TRIALS_GUESSED = 30


class Hint(NamedTuple):
    question: str
    treat_as: str | None = None
    low: float | None = None
    high: float | None = None


def choose_kind(data: Dataset) -> None:
    chosen = state.settings()
    bounded = (chosen.low_bound, chosen.high_bound) != (None, None)
    key = f"{_KEY}.{data.sample.digest}.{chosen.treat_as}.{bounded}"
    names = [name for name, kind in _KINDS.items() if kind == (chosen.treat_as, bounded)]
    names += [name for name, kind in _KINDS.items() if kind[0] == chosen.treat_as]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "These values are…",
            list(_KINDS),
            list(_KINDS).index(names[0]),
            key=key,
            on_change=lambda: _pick(st.session_state[key]),
            help="Optional. It changes which kinds of distribution are tried, and which go first.",
        )
        treat_as, asks = _KINDS[name]
        if asks or bounded:
            _choose_bounds(data, treat_as)
    if refusal := st.session_state.pop(_REFUSAL, None):
        st.warning(inert(refusal))
    elif name == next(iter(_KINDS)) and (hint := hint_for(data)):
        st.button(
            inert(hint.question),
            key="data.kind.hint",
            type="tertiary",
            icon=":material/lightbulb:",
            on_click=_say,
            kwargs={"treat_as": hint.treat_as, "low_bound": hint.low, "high_bound": hint.high},
        )


def _pick(name: str) -> None:
    treat_as, asks = _KINDS[name]
    if not asks:  # Otherwise nothing is assumed until a bound is typed.
        _say(treat_as=treat_as, low_bound=None, high_bound=None)


def _choose_bounds(data: Dataset, treat_as: str | None) -> None:
    chosen = state.settings()
    labels = {"low_bound": "At least", "high_bound": "At most"}
    for field, label in ({"high_bound": "Out of"} if treat_as == "counts" else labels).items():
        value = getattr(chosen, field)
        key = f"{_KEY}.{field}.{data.sample.digest}.{value}"

        def save(field: str = field, key: str = key) -> None:
            _say(treat_as=treat_as, **{field: st.session_state[key]})

        st.number_input(
            label,
            value=value,
            format="%.10g",
            placeholder="None",
            key=key,
            width=110,
            on_change=save,
            help="A limit that no value could pass, known from elsewhere than these data.",
        )


def _say(**changes: Any) -> None:
    try:
        state.update_settings(**changes)
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)
    else:
        state.await_first_answer(True)


def hint_for(data: Dataset) -> Hint | None:
    """From the column's name, its censoring, or values that reach both ends of a usual scale."""
    sample, variable = data.sample, Variable(data.sample)
    (values, counts), title = sample.tally, f"{data.column} {data.units}".lower()
    words, (least, most) = set(re.findall(r"[a-z]+|%", title)), values[[0, -1]].tolist()
    if words & {"max", "maximum", "maxima", "peak", "highest"} or data.example in YEARLY_EXAMPLES:
        return Hint("Are they yearly maxima? Treat them so", "maxima")
    if words & {"minimum", "minima", "lowest"}:
        return Hint("Are they yearly minima? Treat them so", "minima")
    if least < 0:
        return None
    if sample.intervals:
        ends_open = not sample.intervals.binned and np.isinf(sample.bounds[1]).any()
        return Hint("Are they lifetimes? Treat them so", "lifetimes") if ends_open else None
    mean = float(np.average(values, weights=counts))
    variance = float(np.average((values - mean) ** 2, weights=counts))
    # Counts that vary clearly less than Poisson ones are usually bounded.
    tight = variance / mean < 1 - 4 * math.sqrt(2 / sample.size)
    if variable.are_counts and tight and least == 0 and 2 <= most <= _MOST_TRIALS_GUESSED:
        return Hint(f"Are they counts out of {number(most)}? Treat them so", "counts", None, most)
    if 0.5 < most <= 1 and values.size > 2:
        return Hint("Are they shares from 0 to 1? Treat them so", None, 0.0, 1.0)
    if most == 100 or (1 < most < 100 and words & {"%", "percent", "percentage", "pct"}):
        return Hint("Are they percentages from 0 to 100? Treat them so", None, 0.0, 100.0)
    return None
