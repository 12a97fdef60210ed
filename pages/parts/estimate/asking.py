"""The three questions, and the time scale that they are put in."""

from dataclasses import dataclass

import streamlit as st

from pages.datasets.examples import YEARLY_EXAMPLES
from pages.session.dataset import Dataset
from pages.session.text import number
from surrogate_core import InputError

RARE, CHANCE, LARGEST = "once_in", "chance_above", "largest_of"

_QUESTIONS = {
    RARE: "What value is passed only rarely?",
    CHANCE: "How likely is a value above…?",
    LARGEST: "How large could the largest be?",
}
_NO_TIME, _YEARLY, _SPAN = "No time scale", "One value a year", "They span some years"


@dataclass(frozen=True)
class Ask:
    kind: str
    amount: float
    """A level, or else a number of years or of values."""
    per_year: float | None
    """How many values a year brings, if there is a time scale."""

    @property
    def count(self) -> float:
        """The amount as a number of values."""
        return self.amount * (self.per_year or 1)

    @property
    def quantity(self) -> str:
        return f"{self.kind}:{self.amount if self.kind == CHANCE else self.count!r}"

    @property
    def stretch(self) -> str:
        """Such as "100 years"."""
        unit = "year" if self.per_year else "value"
        return f"{number(self.amount)} {unit}{'s' * (self.amount != 1)}"


def recorded(data: Dataset) -> int:
    """How many values the record holds, those that were thinned out included."""
    return data.sample.thinning.total if data.sample.thinning else data.sample.size


def choose_question() -> str:
    kind: str = st.segmented_control(
        "Question",
        list(_QUESTIONS),
        default=RARE,
        required=True,
        format_func=_QUESTIONS.__getitem__,
        key="estimate.question",
        persist_state="session",
        label_visibility="collapsed",
        help="Each is answered by the fitted family, with a 95% range.",
    )
    return kind


def choose_details(kind: str, data: Dataset) -> Ask:
    """Draws its boxes side by side, in the caller's horizontal container."""
    suffix, first = data.sample.digest[:16], st.container(width=190)
    per_year = _values_per_year(data, suffix)
    unit = "years" if per_year else "values"
    if kind == CHANCE:
        largest = float(f"{data.sample.tally[0][-1]:.10g}")
        label, start, hint = "Level", largest, "In your data's units. It starts at their largest."
    elif kind == RARE:
        label, start = f"Once in how many {unit}", 100.0
        hint = "On average. Such a value can come twice in a row, or stay away much longer."
    else:
        label, start, hint = f"Over how many {unit}", 100.0, "New ones, from the same source."
    amount = first.number_input(
        label,
        value=start,
        min_value=None if kind == CHANCE else 0.0,
        step=1.0,
        format="%.10g",
        key=f"estimate.{kind}.{suffix}",
        persist_state="session",
        help=hint,
    )
    ask = Ask(kind, amount, per_year)
    if kind != CHANCE and not (1 if kind == RARE else 1 - 1e-9) < ask.count < 1e15:
        raise InputError(
            f"{ask.stretch} would be {number(ask.count)} values. Ask about more than 1 and fewer "
            "than 10¹⁵."
            if per_year
            else "Ask about more than 1 value and fewer than 10¹⁵."
        )
    return ask


def _values_per_year(data: Dataset, suffix: str) -> float | None:
    scale = st.selectbox(
        "Time",
        [_NO_TIME, _YEARLY, _SPAN],
        int(data.example in YEARLY_EXAMPLES),
        key=f"estimate.time.{suffix}",
        persist_state="session",
        width=220,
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
        width=150,
        help="From the start of the record to its end. Half a year is 0.5.",
    )
    return recorded(data) / years if years else None
