"""The questions, and the time scale and the confidence that they are put with."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import streamlit as st

from pages.parts.estimate.years import Scale, choose_scale
from pages.session import state
from pages.session.analysis import Analysis
from pages.session.text import number
from pages.widgets.controls import own, pick
from surrogate_core import InputError
from surrogate_core.data import Window, in_series, separate_chances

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
    step: str = "value"
    """What one value stands for, such as a day."""
    extremal_index: float = 1.0
    """The share of a year's values that are separate chances, since rare ones come in spells."""

    @property
    def chances_a_year(self) -> float | None:
        return self.per_year and self.per_year * self.extremal_index

    @property
    def count(self) -> float:
        """The amount as a number of values, which for a return period are separate chances."""
        return self.amount * ((self.chances_a_year if self.kind == RARE else self.per_year) or 1)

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
        return f"{number(self.amount)} {self.unit}{'s' * (self.amount != 1)}"

    @property
    def unit(self) -> str:
        return "year" if self.per_year else self.step


def choose_question(data: Analysis) -> tuple[Ask, Scale]:
    """One short form. The scale has the values that answer the question."""
    row = partial(st.segmented_control, default=RARE, required=True, label_visibility="collapsed")
    hint, title = "Each is answered with a range.", _QUESTIONS.__getitem__
    kind = str(own(row, "Question", "estimate.question", hint, list(_QUESTIONS), format_func=title))
    suffix = data.sample.digest[:16]
    with st.container(horizontal=True):
        ask, scale = _details(kind, data, suffix)
        hint, levels = "How often such a range holds the truth.", {p: f"{p:.0%}" for p in _LEVELS}
        level = pick("Confidence", "estimate.confidence", hint, levels, 0.95, width=110)
        hint = "One bound alone lies nearer the answer."
        side = pick("Range", "estimate.side", hint, _SIDES, width=140)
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
    return replace(ask, level=level, side=side), scale


def _details(kind: str, data: Analysis, suffix: str) -> tuple[Ask, Scale]:
    key, lows = f"estimate.{kind}.{suffix}", state.settings().treat_as == "minima"
    if kind == MEAN:
        return Ask(kind), Scale(data)
    if kind == PERCENTILE:
        hint = "10 asks for the value with 10% below it, such as a B10 life."
        usual_percent = 10.0 if lows or is_a_life(data) else 95.0
        return Ask(kind, _number("Percent below it", usual_percent, key, hint)), Scale(data)
    way, lower = ABOVE, math.nan
    if kind != LARGEST:
        ways = {ABOVE: "High", BELOW: "Low"}
        ways = {ABOVE: "Above", BELOW: "Below", OUTSIDE: "Outside"} if kind == CHANCE else ways
        hint = "Which end of the values you are asking about."
        usual = BELOW if lows else ABOVE
        way = pick("Values", f"estimate.way.{kind}.{suffix}.{lows}", hint, ways, usual, width=110)
    boxes = st.container(horizontal=True, width="content")
    scale = choose_scale(data, None if way == OUTSIDE else way == BELOW)
    unit = "years" if scale.per_year else f"{scale.step}s"
    with boxes:
        if kind == CHANCE:
            hint = "In your data's units. It starts at a level that some of your values pass."
            low, high = _levels_to_start_from(scale.data)
            key += ".yearly" * (scale.data is not data)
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
    index = _index(scale.data, scale.per_year, way)
    ask = Ask(kind, amount, scale.per_year, way, lower, step=scale.step, extremal_index=index)
    return ask, scale


def _index(data: Analysis, per_year: float | None, way: str) -> float:
    """Return the extremal index over a year; for two limits, that of the less clustered end."""
    if not per_year or per_year <= 1:
        return 1.0
    whole = in_series(Window.unrounded(data.sample), data.sample)
    ends = {ABOVE: [False], BELOW: [True], OUTSIDE: [False, True]}[way]
    return max(separate_chances(whole, per_year, lowest=end) for end in ends) / per_year


def _levels_to_start_from(data: Analysis) -> tuple[float, float]:
    """The outermost values that have a twentieth of the data below them, and above them.

    If that is the same value, the second is the one before it.
    """
    values, counts = data.sample.tally
    few = _FEW_BEYOND * counts.sum()
    low, high = (int(np.searchsorted(np.cumsum(each), few)) + 1 for each in (counts, counts[::-1]))
    low, high = min(low, values.size - 1), max(values.size - 1 - high, 0)
    return float(f"{values[low]:.10g}"), float(f"{values[high - (high == low)]:.10g}")


def is_a_life(data: Analysis) -> bool:
    return data.sample.are_censored_lives or state.settings().treat_as == "lifetimes"


def _number(label: str, start: float, key: str, hint: str, least: float | None = None) -> float:
    box = partial(st.number_input, min_value=least, value=start, step=1.0, format="%.10g")
    return float(own(box, label, key, hint, width=190 if len(label) > 12 else 130))
