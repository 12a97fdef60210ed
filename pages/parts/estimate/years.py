"""The time scale of a question. On dated values, one in years is put to each year's extreme."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import streamlit as st

from pages.datasets.examples import YEARLY_EXAMPLES
from pages.session import computing, jobs
from pages.session.analysis import Analysis, Values
from pages.widgets.controls import own
from surrogate_core import InputError
from surrogate_core.data import Times, derived, kind_of_extremes, usual_step, yearly_trend

_NO_TIME, _YEARLY, _SPAN = "No time scale", "One value a year", "They span some years"
_HINT = "With a time scale, the answers are return periods, such as the 100-year flood."
_STEPS = {"hour": 1 / 24, "day": 1, "week": 7, "month": 30.4, "quarter": 91.3}
_FEWEST_YEARS = 5
"""Three parameters are fitted to them, and two values are left to show a misfit."""
_DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class Scale:
    """What a question counts in, and the values that answer it."""

    data: Analysis
    per_year: float | None = None
    step: str = "value"
    """What one value stands for, if the question is not in years."""
    note: str = ""


def recorded(data: Analysis) -> int:
    """How many values the record holds, those that were thinned out included."""
    return data.sample.thinning.total if data.sample.thinning else data.sample.size


def choose_scale(data: Analysis, lows: bool | None) -> Scale:
    """`lows` says which end the question is about, and is None if it is about both."""
    x, suffix = data.loaded.sample, data.sample.digest[:16]
    said = data.chosen.treat_as in ("maxima", "minima")
    if x.times is None:
        return _typed_scale(data, data.example in YEARLY_EXAMPLES or said)
    times = x.times
    is_yearly, days, share = jobs.computed("Reading the dates", x.digest, lambda: _pace(times))
    if is_yearly:
        trend = jobs.computed(
            "Looking for a trend", x.digest, lambda: yearly_trend(x.values, times)
        )
        return _typed_scale(data, True, trend)
    step = next((name for name, size in _STEPS.items() if abs(days / size - 1) < 0.15), "value")
    if lows is None:
        return Scale(data, step=step)
    which = "yearly_min" if lows else "yearly_max"
    found = computing.outcome(
        "Taking each year's extreme", (x.digest, which), lambda: derived(x, extremes=which)
    )
    if isinstance(found, InputError) or found.sample.size < _FEWEST_YEARS:
        note = f"A question in years needs dates for at least {_FEWEST_YEARS} whole years."
        return Scale(data, step=step, note=note) if days else _typed_scale(data, False)
    options, hint = [f"In {step}s", "In years"], f"{_HINT} They come from each year's extreme."
    key, start = f"estimate.time.{suffix}.dated", int(x.is_series or said)
    if own(st.selectbox, "Time", key, hint, options, start, width=130) == options[0]:
        return Scale(data, step=step)
    yearly = data.of_extremes(
        Values(found.sample, data.column, data.units), kind_of_extremes(which)
    )
    return Scale(yearly, share, note=found.findings[0].text)


def _pace(times: Times) -> tuple[bool, float, float]:
    """Return whether there is one value a year, the usual step in days (0 for events), and the
    share of the years that bring a value. A year without readings would have brought one.
    """
    years, step = np.sort(times.astype("M8[Y]").astype(int)), usual_step(times)
    gaps, days = np.diff(years), 0.0 if step is None else float(step / _DAY)
    share = 1.0 if 0 < days <= 366 else (np.count_nonzero(gaps) + 1) / (gaps.sum() + 1)
    return bool(gaps.size and gaps.all() and np.median(gaps) == 1), days, float(share)


def _typed_scale(data: Analysis, yearly: bool, note: str = "") -> Scale:
    suffix = data.sample.digest[:16]
    key = f"estimate.time.{suffix}" + ".yearly" * (yearly and data.example not in YEARLY_EXAMPLES)
    options = [_NO_TIME, _YEARLY, _SPAN]
    scale = own(st.selectbox, "Time", key, _HINT, options, int(yearly), width=190)
    if scale != _SPAN:
        return Scale(data, 1.0 if scale == _YEARLY else None, note=note)
    box = partial(st.number_input, min_value=1e-6, value=None, step=1.0, format="%.10g", width=130)
    hint = "From the start of the record to its end. Half a year is 0.5."
    years = own(box, "Years spanned", f"estimate.years.{suffix}", hint)
    return Scale(data, recorded(data) / years if years else None, note=note)
