"""The questions, and the time scale and the confidence that they are put with."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import streamlit as st

from pages.datasets.examples import YEARLY_EXAMPLES
from pages.session import state
from pages.session.dataset import Dataset
from pages.session.text import number
from surrogate_core import InputError

RARE, CHANCE, LARGEST = "once_in", "chance_above", "largest_of"
PERCENTILE, MEAN = "quantile", "mean"
ABOVE, BELOW, OUTSIDE = "above", "below", "outside"

_QUESTIONS = {
    RARE: "What value is rare?",
    CHANCE: "How likely is…?",
    PERCENTILE: "A percentile",
    MEAN: "The mean",
    LARGEST: "How large could the largest be?",
}
_NO_TIME, _YEARLY, _SPAN = "No time scale", "One value a year", "They span some years"
_SIDES = {"both": "Both ends", "upper": "Upper bound", "lower": "Lower bound"}
_LEVELS = (0.8, 0.9, 0.95, 0.99)
_FEW_BEYOND = 0.05


@dataclass(frozen=True)
class Ask:
    kind: str
    amount: float = math.nan
    """A level, a percentage, or a number of years or of values."""
    per_year: float | None = None
    """How many values a year brings, if there is a time scale."""
    way: str = ABOVE
    lower: float = math.nan
    """For two limits, the one below `amount`."""
    level: float = 0.95
    side: str = "both"

    @property
    def count(self) -> float:
        """The amount as a number of values."""
        return self.amount * (self.per_year or 1)

    @property
    def quantity(self) -> str:
        if self.kind == CHANCE:
            return f"chance_{self.way}:{f'{self.lower!r}:' * (self.way == OUTSIDE)}{self.amount!r}"
        if self.kind == MEAN:
            return "mean_value"
        return f"{LARGEST}:{self.count!r}" if self.kind == LARGEST else f"quantile:{self.share!r}"

    @property
    def share(self) -> float:
        """Below the value that is asked for."""
        if self.kind == PERCENTILE:
            return self.amount / 100
        return 1 / self.count if self.way == BELOW else 1 - 1 / self.count

    @property
    def is_low(self) -> bool:
        """Whether it is about small values."""
        return self.share < 0.5 if self.kind == PERCENTILE else self.way == BELOW

    @property
    def stretch(self) -> str:
        """Such as "100 years"."""
        unit = "year" if self.per_year else "value"
        return f"{number(self.amount)} {unit}{'s' * (self.amount != 1)}"


def recorded(data: Dataset) -> int:
    """How many values the record holds, those that were thinned out included."""
    return data.sample.thinning.total if data.sample.thinning else data.sample.size


def choose_question(data: Dataset) -> Ask:
    """One short form."""
    kind: str = st.segmented_control(
        "Question",
        list(_QUESTIONS),
        default=RARE,
        required=True,
        format_func=_QUESTIONS.__getitem__,
        key="estimate.question",
        persist_state="session",
        label_visibility="collapsed",
        help="Each is answered with a range.",
    )
    suffix = data.sample.digest[:16]
    with st.container(horizontal=True):
        ask = _details(kind, data, suffix)
        level = _select(
            "Confidence",
            {each: f"{each:.0%}" for each in _LEVELS},
            "estimate.confidence",
            "How often such a range holds the truth.",
            0.95,
            110,
        )
        side = _select("Range", _SIDES, "estimate.side", "One bound alone lies nearer the answer.")
    if kind in (RARE, LARGEST) and not (1 if kind == RARE else 1 - 1e-9) < ask.count < 1e15:
        raise InputError(
            f"{ask.stretch} would be {number(ask.count)} values. Ask about more than 1 and fewer "
            "than 10¹⁵."
            if ask.per_year
            else "Ask about more than 1 value and fewer than 10¹⁵."
        )
    if kind == PERCENTILE and not 0 < ask.amount < 100:
        raise InputError("A percentile lies between 0 and 100.")
    if ask.way == OUTSIDE and not ask.lower < ask.amount:
        raise InputError("The lower limit must lie below the upper limit.")
    return replace(ask, level=level, side=side)


def _details(kind: str, data: Dataset, suffix: str) -> Ask:
    key, lows = f"estimate.{kind}.{suffix}", state.settings().treat_as == "minima"
    if kind == MEAN:
        return Ask(kind)
    if kind == PERCENTILE:
        hint = "10 asks for the value with 10% below it, such as a B10 life."
        return Ask(
            kind, _number("Percent below it", 10.0 if lows or is_a_life(data) else 95.0, key, hint)
        )
    way, lower = ABOVE, math.nan
    if kind != LARGEST:
        ways = {ABOVE: "High", BELOW: "Low"}
        ways = {ABOVE: "Above", BELOW: "Below", OUTSIDE: "Outside"} if kind == CHANCE else ways
        hint = "Which end of the values you are asking about."
        way = _select(
            "Values",
            ways,
            f"estimate.way.{kind}.{suffix}.{lows}",
            hint,
            BELOW if lows else ABOVE,
            110,
        )
    boxes = st.container(horizontal=True, width="content")
    per_year = _values_per_year(data, suffix)
    unit = "years" if per_year else "values"
    with boxes:
        if kind == CHANCE:
            hint = "In your data's units. It starts at a level that some of your values pass."
            low, high = _levels_to_start_from(data)
            if way == OUTSIDE:
                lower = _number("Lower limit", min(low, high), f"{key}.lower", hint)
                amount = _number("Upper limit", max(low, high), f"{key}.upper", hint)
            else:
                amount = _number("Level", low if way == BELOW else high, f"{key}.{way}", hint)
        elif kind == RARE:
            hint = "On average. Such a value can come twice in a row, or stay away much longer."
            amount = _number(f"Once in how many {unit}", 100.0, key, hint, 0.0)
        else:
            amount = _number(
                f"Over how many {unit}", 100.0, key, "New ones, from the same source.", 0.0
            )
    return Ask(kind, amount, per_year, way, lower)


def _levels_to_start_from(data: Dataset) -> tuple[float, float]:
    """The outermost values that have a twentieth of the data below them, and above them.

    If that is the same value, the second is the one before it.
    """
    values, counts = data.sample.tally
    few = _FEW_BEYOND * data.sample.size
    low, high = (int(np.searchsorted(np.cumsum(each), few)) + 1 for each in (counts, counts[::-1]))
    low, high = min(low, values.size - 1), max(values.size - 1 - high, 0)
    return float(f"{values[low]:.10g}"), float(f"{values[high - (high == low)]:.10g}")


def is_a_life(data: Dataset) -> bool:
    return data.sample.are_censored_lives or state.settings().treat_as == "lifetimes"


def _number(label: str, start: float, key: str, hint: str, least: float | None = None) -> float:
    return float(
        st.number_input(
            label,
            value=start,
            min_value=least,
            step=1.0,
            format="%.10g",
            key=key,
            persist_state="session",
            width=190 if len(label) > 12 else 130,
            help=hint,
        )
    )


def _select(
    label: str, names: dict[Any, str], key: str, hint: str, start: Any = None, width: int = 140
) -> Any:
    return st.selectbox(
        label,
        list(names),
        0 if start is None else list(names).index(start),
        format_func=names.__getitem__,
        key=key,
        persist_state="session",
        width=width,
        help=hint,
    )


def _values_per_year(data: Dataset, suffix: str) -> float | None:
    yearly = data.example in YEARLY_EXAMPLES or state.settings().treat_as in ("maxima", "minima")
    scale = st.selectbox(
        "Time",
        [_NO_TIME, _YEARLY, _SPAN],
        int(yearly),
        key=f"estimate.time.{suffix}"
        + ".yearly" * (yearly and data.example not in YEARLY_EXAMPLES),
        persist_state="session",
        width=190,
        help="With a time scale, the answers are return periods, such as the 100-year flood.",
    )
    if scale != _SPAN:
        return 1.0 if scale == _YEARLY else None
    years = st.number_input(
        "Years spanned",
        min_value=1e-6,
        value=None,
        step=1.0,
        format="%.10g",
        key=f"estimate.years.{suffix}",
        persist_state="session",
        width=130,
        help="From the start of the record to its end. Half a year is 0.5.",
    )
    return recorded(data) / years if years else None
