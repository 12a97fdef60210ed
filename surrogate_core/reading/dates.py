"""Dates and times of events, and the waiting times between them."""

import re
import warnings

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from surrogate_core.reading.cells import DATE, MISSING
from surrogate_core.reading.numbers import Numbers, matches
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.table import Column
from surrogate_core.reading.wording import quoted
from surrogate_core.runtime import Flags, Floats

_DAY_AND_MONTH = r"^([0-9]{1,2})([-/.])([0-9]{1,2})[-/.]([0-9]{2,4})"
_MICROSECONDS = {"days": 86_400e6, "hours": 3_600e6, "minutes": 60e6, "seconds": 1e6}


def parse_dates(column: Column, day_first: bool | None) -> Numbers:
    """Microseconds since 1970, which floats hold exactly for centuries either side."""
    is_date = matches(column.text, DATE)
    text = column.text.filter(is_date).to_pandas()
    if matches(column.text, f"{_DAY_AND_MONTH[1:]}.*").any():
        day_first = _is_day_first(text) if day_first is None else day_first
    # A bare time of day gets a date, so that the result does not depend on today's.
    text = text.str.replace(r"^([0-9]{1,2}:)", r"1970-01-01 \1", regex=True)
    moments = pd.to_datetime(text, format="ISO8601", errors="coerce", utc=True).dt.as_unit("us")
    if moments.isna().any():
        moments = moments.copy()  # pandas 2 takes what `.dt` returns for a view.
        with warnings.catch_warnings(action="ignore"):
            usual = guess_datetime_format(text[moments.isna()].iloc[0], dayfirst=bool(day_first))
        for form in (usual or "mixed", "mixed"):
            rest = text[moments.isna()]
            # Read day first, an impossible 2024-13-01 would become 13 January.
            rest = rest[~rest.str.match("[0-9]{4}-")]
            found = pd.to_datetime(
                rest, format=form, dayfirst=bool(day_first), errors="coerce", utc=True
            )
            moments.loc[rest.index] = found.dt.as_unit("us")
    values = np.full(is_date.size, np.nan)
    ticks = moments.dt.tz_localize(None).to_numpy().view(np.int64)
    values[is_date] = np.where(moments.isna(), np.nan, ticks)
    return Numbers(values, matches(column.text, MISSING))


def waiting_times(times: Floats) -> Floats:
    """The gaps between events in time order, without the noise that subtraction adds."""
    gaps = np.diff(np.sort(times))
    with np.errstate(over="ignore", invalid="ignore"):
        digits = next((d for d in range(10) if (np.round(times, d) == times).all()), None)
    return gaps if digits is None else np.round(gaps, digits)


def in_natural_unit(microseconds: Floats) -> tuple[Floats, str]:
    """In the longest unit that keeps them whole, or else in seconds."""

    def whole(length: float) -> Flags:
        return np.asarray(microseconds % length == 0)

    unit = next((unit for unit, length in _MICROSECONDS.items() if whole(length).all()), "seconds")
    return microseconds / _MICROSECONDS[unit], unit


def _is_day_first(text: "pd.Series[str]") -> bool:
    parts = text.str.extract(_DAY_AND_MONTH).dropna()
    if parts.empty:
        return False
    first, second = (bool((parts[place].astype(int) > 12).any()) for place in (0, 2))
    if first != second:
        return first
    example = str(text[parts.index[0]])
    if not first and re.match(r"[0-9]+\.", example):
        return True
    raise AmbiguityError(
        f"In dates such as {quoted(example)} either the day or the month may come first. "
        "Say which.",
        {
            "Day first: 31/12/2024": ("day_first", True),
            "Month first: 12/31/2024": ("day_first", False),
        },
    )
