"""The user's say in what the values are and how they were rounded."""

import math
import re
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from pages.datasets.examples import YEARLY_EXAMPLES
from pages.session import computing, jobs
from pages.session.analysis import Analysis
from pages.session.text import inert, number
from pages.widgets import controls
from surrogate_core.data import Choice, Digits, Resolution, Steps, possible_extremes
from surrogate_core.inference import Variable
from surrogate_core.presentation.sentences import declared_rounding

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
_YEARLY = {"maxima": "yearly_max", "minima": "yearly_min"}
_MOST_TRIALS_GUESSED = 30
_ROUNDINGS = {
    "auto": "As found",
    "exact": "Exact, with no rounding",
    "nearest": "Rounded to a step that I give",
    "down": "Rounded down",
    "up": "Rounded up",
    "significant": "Significant digits",
}
_USUAL_DIGITS = 2


def _said(treat_as: str | None, low: float | None = None, high: float | None = None) -> Any:
    return {"treat_as": treat_as, "low_bound": low, "high_bound": high}


def choose_kind(data: Analysis) -> None:
    chosen = data.chosen
    bounded = (chosen.low_bound, chosen.high_bound) != (None, None)
    names = [name for name, kind in _KINDS.items() if kind == (chosen.treat_as, bounded)]
    names += [name for name, kind in _KINDS.items() if kind[0] == chosen.treat_as]
    # Nothing is assumed until a bound is typed, so the analysis cannot hold such a choice.
    about, asking = st.session_state.get("data.bounds_for", (None, None))
    shown = asking if about == data.sample.digest and not bounded else names[0]

    def changes(name: str) -> Any:
        treat_as, asks = _KINDS[name]
        st.session_state["data.bounds_for"] = asks and data.sample.digest, name
        # Dates that show many values a year say which of them are meant.
        which = _YEARLY.get(treat_as or "") if data.selection and not data.recipe.extremes else None
        if which and which in possible_extremes(data.loaded.sample):
            return _said(treat_as) | {"extremes": which}
        return {} if asks and not bounded else _said(None if asks else treat_as)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        hint = "Optional. It changes which kinds of distribution are tried, and which go first."
        often = (data.recipe.extremes or "yearly").partition("_")[0].capitalize()
        titles = {name: name.replace("Yearly", often) for name in _KINDS}
        controls.select("kind", "These values are…", titles, hint, shown, changes)
        treat_as, asks = _KINDS[shown]
        labels = {"low_bound": "At least", "high_bound": "At most"} if asks or bounded else {}
        for end, label in (
            {"high_bound": "Out of"} if labels and treat_as == "counts" else labels
        ).items():
            controls.bound(
                partial(st.number_input, value=None, format="%.10g", placeholder="None", width=110),
                label,
                f"setting.{end}",
                data.get(end),
                partial(lambda end, bound: {"treat_as": treat_as, end: bound}, end),
                help="A limit that no value could pass, known from elsewhere than these data.",
            )
    if shown == next(iter(_KINDS)) and (guess := hint_for(data)):
        label = f"{guess.label} Treat them so"
        controls.button(
            label, "data.kind.hint", guess.changes, type="tertiary", icon=":material/lightbulb:"
        )


def hint_for(data: Analysis) -> Choice | None:
    """From the column's name, its censoring, or values that reach both ends of a usual scale."""
    sample, variable = data.sample, Variable(data.sample)
    (values, counts), title = sample.tally, f"{data.column} {data.units}".lower()
    words, (least, most) = set(re.findall(r"[a-z]+|%", title)), values[[0, -1]].tolist()
    is_yearly = sample.times is None or np.unique(sample.times.astype("M8[Y]")).size == sample.size
    yearly = words if is_yearly else set()
    if yearly & {"max", "maximum", "maxima", "peak", "highest"} or data.example in YEARLY_EXAMPLES:
        return Choice("Are they yearly maxima?", _said("maxima"))
    if yearly & {"minimum", "minima", "lowest"}:
        return Choice("Are they yearly minima?", _said("minima"))
    if least < 0:
        return None
    if sample.intervals:
        ends_open = not sample.intervals.binned and np.isinf(sample.bounds[1]).any()
        return Choice("Are they lifetimes?", _said("lifetimes")) if ends_open else None
    mean = float(np.average(values, weights=counts))
    variance = float(np.average((values - mean) ** 2, weights=counts))
    # Counts that vary clearly less than Poisson ones are usually bounded.
    tight = variance / mean < 1 - 4 * math.sqrt(2 / sample.size)
    if variable.are_counts and tight and least == 0 and 2 <= most <= _MOST_TRIALS_GUESSED:
        return Choice(f"Are they counts out of {number(most)}?", _said("counts", None, most))
    if 0.5 < most <= 1 and values.size > 2:
        return Choice("Are they shares from 0 to 1?", _said(None, 0.0, 1.0))
    if most == 100 or (1 < most < 100 and words & {"%", "percent", "percentage", "pct"}):
        return Choice("Are they percentages from 0 to 100?", _said(None, 0.0, 100.0))
    return None


@jobs.section()
def choose_rounding(data: Analysis) -> None:
    sample, resolution = data.sample, data.chosen.resolution
    if sample.intervals and sample.intervals.binned:
        return
    grid = computing.rounding()
    found, (kind, size) = grid.describe() if grid else "none found", _parts(resolution)
    step = grid.step if isinstance(grid, Steps) and not grid.logarithmic else 1.0
    step = size if kind in ("nearest", "down", "up") else step
    digits = grid.digits if isinstance(grid, Digits) else _USUAL_DIGITS
    title = f"Rounding: {inert(declared_rounding(resolution) or found)}"
    with st.expander(title, key="data.rounding"):
        st.markdown(
            f"Rounding in these data: **{inert(found)}**. Rounded values tie, and a test that "
            "takes them for exact can rule out a true family far too often."
        )
        controls.bound(
            partial(st.radio, format_func=_ROUNDINGS.__getitem__, horizontal=True),
            "Treat the values as",
            "setting.resolution",
            kind,
            lambda new: _resolution(new, digits if new == "significant" else step),
            options=_ROUNDINGS,
            help="Ages are rounded down, and billed minutes up; the numbers cannot show that. "
            "Fits, plots and tests all follow this choice.",
        )
        box = partial(
            controls.bound, st.number_input, changes=partial(_resolution, kind), width=200
        )
        if kind == "significant":
            hint = "2 for values such as 0.47, 12 and 3,400."
            box(
                "Digits",
                "setting.resolution.digits",
                int(size),
                min_value=1,
                max_value=10,
                help=hint,
            )
        elif size:
            hint = "1 for whole numbers, 0.1 for one decimal, 1000 for thousands."
            box("Step", "setting.resolution.step", size, min_value=0.0, format="%g", help=hint)


def _parts(resolution: Resolution) -> tuple[str, float]:
    if not isinstance(resolution, str):
        return "nearest" if resolution else "exact", resolution
    kind, _, size = resolution.partition(":")
    return kind, float(size or 0)


def _resolution(kind: str, size: float) -> dict[str, Resolution]:
    forms: dict[str, Resolution] = {"auto": "auto", "exact": 0.0, "nearest": size}
    return {"resolution": forms.get(kind, f"{kind}:{size}" if size else 0.0)}
