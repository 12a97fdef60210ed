"""A table's dates: which columns hold them, and the order of time that they give its rows."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.tseries.api import guess_datetime_format

from surrogate_core.data import Finding, Times, are_one_series, usual_step
from surrogate_core.reading.cells import DATE, MISSING, Kind
from surrogate_core.reading.notes import AmbiguityError, ambiguity, listed, quoted, words_of
from surrogate_core.reading.numbers import Numbers, matches
from surrogate_core.reading.table import Column, Table
from surrogate_core.runtime import Floats, Ints, lazy

_DAY_AND_MONTH = r"^([0-9]{1,2})([-/.])([0-9]{1,2})[-/.]([0-9]{2,4})"
_MICROSECONDS = {"days": 86_400e6, "hours": 3_600e6, "minutes": 60e6, "seconds": 1e6}
_DAY = _MICROSECONDS["days"]
_CENTURY = 36_525 * _DAY
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905
_YEAR = "[12][0-9]{3}"
_IN_A_YEAR = f"q[1-4]|m[01]?[0-9]|(?:{'|'.join(_MONTHS)})[a-z]*"
_PERIOD = re.compile(f"(?i){_YEAR}[-/: ]?(?:{_IN_A_YEAR})|(?:{_IN_A_YEAR})[-/ ]{_YEAR}")
_YEAR_NAME = re.compile("(?:water |fiscal |calendar )?(?:year|yr|yyyy|jahr|ano|año|année)")
_TIME_NAME = re.compile("time|date|datum|period|year ?month|yyyymm(?:dd)?")
_PARTS = {
    "month": "month|mon?|mm|monat|mes|mois",
    "quarter": "quarter|qtr",
    "week": "week|wk",
    "day": "day|dy|dd|tag|día|jour|doy|day of (?:the )?(?:month|year)",
    "hour": "hour|hr|hh",
}
_BIRTH_NAME = re.compile(r"birth|\bborn\b|\bdob\b|geburt")
"""Such a date describes a person, and does not say when a value was measured."""
_DATED = 0.9
"""With dates for fewer of the rows, a column is a remark on some and not the axis of all."""


@dataclass(frozen=True)
class Axis:
    """The columns that date a table's rows, and each row's time in microseconds or else NaN."""

    columns: tuple[str, ...]
    moments: Floats
    doubt: Finding | None = None
    """The question whether the day or the month comes first, if the cells do not show that."""
    is_ordered: bool = True
    """False if the order of the rows hangs on that question."""

    @property
    def name(self) -> str:
        return listed(self.columns, 4)

    @lazy
    def _filled(self) -> Floats:
        """A row without a date goes between its neighbours."""
        rows, known = np.arange(self.moments.size), ~np.isnan(self.moments)
        return np.where(known, self.moments, np.interp(rows, rows[known], self.moments[known]))

    def arranged(self, rows: Ints, values: Floats) -> tuple[Ints, Times]:
        """Return these rows and their times, in order of time if they are one series.

        Rows of one time go by their `values`, so that the order of the file does not matter.
        """
        moments = self._filled[rows]
        times, is_sorted = _as_times(moments), (moments[1:] > moments[:-1]).all()
        order = slice(None) if is_sorted else np.lexsort((values[rows], moments))
        return (rows[order], times[order]) if are_one_series(times[order]) else (rows, times)


def find_axis(table: Table, name: str, rows: Ints, day_first: bool | None) -> Axis | None:
    """Return the dates of these rows of a column: the first that make a series, or else any."""
    if (key := (find_axis, day_first)) not in table.memo:
        table.memo[key] = [_with_hours(table, each) for each in _axes(table, day_first)]
    axes: list[Axis] = [
        axis
        for axis in table.memo[key]
        if name not in axis.columns
        and np.mean(~np.isnan(moments := axis.moments[rows])) >= _DATED
        and np.nanmin(moments) < np.nanmax(moments)
    ]
    series = (each for each in axes if are_one_series(each.arranged(rows, each.moments)[1]))
    return next(series, axes[0] if axes else None)


def _axes(table: Table, day_first: bool | None) -> Iterator[Axis]:
    """Yield each column of dates or periods, and then each of years with its finer parts."""
    names = [name for name in table.names() if not _BIRTH_NAME.search(words_of(name))]
    for name in names:
        column = table.columns[name]
        if column.kind is Kind.DATE and not re.match("[0-9]+:", column.probe[0]):
            try:
                yield Axis((name,), parse_dates(column, day_first).values)
            except AmbiguityError as error:
                yield _likelier_reading(name, column, error.question)
        elif column.kind is Kind.TEXT and _PERIOD.fullmatch(column.probe[len(column.probe) // 2]):
            years = pd.to_numeric(column.text.to_pandas().str.extract(f"({_YEAR})")[0])
            months = _months(pc.replace_substring_regex(column.text, f"{_YEAR}|[-/: ]", ""))
            yield Axis((name,), _moments(years.to_numpy(float, na_value=np.nan), months))
    yield from filter(None, (numbered_axis(table, name) for name in names))


def _likelier_reading(name: str, column: Column, doubt: Finding) -> Axis:
    """Read day and month so that the file is in order, or else so that no long gap is left."""

    def faults(moments: Floats) -> tuple[bool, float]:
        steps = np.diff(known := moments[~np.isnan(moments)])
        is_mixed = (steps > 0).any() and (steps < 0).any()
        return bool(is_mixed), float(np.diff(np.sort(known)).max(initial=0))

    best, other = sorted((parse_dates(column, first).values for first in (True, False)), key=faults)
    agree = np.array_equal(np.argsort(best, kind="stable"), np.argsort(other, kind="stable"))
    return Axis((name,), best, doubt, agree or not faults(best)[0])


def numbered_axis(table: Table, name: str) -> Axis | None:
    """Read 20240131, 202401 or 2024.25, or years with the columns of their months and days."""
    is_year = _YEAR_NAME.fullmatch(words_of(name))
    is_named = is_year or _TIME_NAME.fullmatch(words_of(name))
    if not is_named or table.columns[name].kind is not Kind.NUMBER:
        return None
    x = table.plain(name)
    if not (known := x[np.isfinite(x)]).size:
        return None
    for scale in (10_000, 100):
        if 1600 * scale < known.min() <= known.max() < 2200 * scale:
            months, days = np.divmod(x % scale, 100) if scale > 100 else (x % scale, 1.0)
            return Axis((name,), _moments(x // scale, months, days))
    if not (1000 if is_year else 1600) <= known.min() <= known.max() <= 2200:
        return None
    if (known % 1).any() or not is_year:
        months = 12 * (x % 1)
        on_months = np.nanmax(np.abs(months - months.round())) < 0.07  # Allows two decimals.
        moments = _moments(x // 1, months.round() + 1 if on_months else 1.0)
        moments += 0 if on_months else (x % 1 * 365 * 86_400).round() * 1e6
        # Lifetimes are called "time" too, but keep no schedule.
        is_axis = is_year or usual_step(_as_times(moments[np.isfinite(moments)])) is not None
        return Axis((name,), moments) if is_axis else None
    month, quarter, week, day = (_part(table, part) for part in list(_PARTS)[:4])
    if inner := month or quarter:
        months = _months(table.columns[inner].text, are_quarters=not month)
        day = day if month and day and np.isfinite(table.plain(day)).any() else None
        moments = _moments(x, months, table.plain(day) if day else 1.0)
        return Axis(tuple(filter(None, (name, inner, day))), moments)
    if (inner := day or week) and table.columns[inner].kind is Kind.NUMBER:
        days = (table.plain(inner) - 1) * (1 if day else 7)
        return Axis((name, inner), _moments(x) + np.where(abs(days) < 366, days, np.nan) * _DAY)
    return Axis((name,), _moments(x))


def _part(table: Table, part: str) -> str | None:
    return next(
        (name for name in table.columns if re.fullmatch(_PARTS[part], words_of(name))), None
    )


def _months(cells: object, are_quarters: bool = False) -> Floats:
    """Return the month, from 1, of cells such as 7, M07, July and Q3."""
    known = {f"{m}{n:0{width}}": n for n in range(1, 13) for m in ("", "m") for width in (1, 2)}
    known |= {name: n for n, name in enumerate(_MONTHS, 1)}
    known |= {
        f"{q}{n + 1}": 3 * n + 1 for n in range(4) for q in ("q", "" if are_quarters else "q")
    }
    texts = pc.utf8_lower(cells).to_pandas().str.removesuffix(".0").str[:3]
    return np.asarray(texts.map(known), np.float64)


def _moments(years: Floats, months: Floats | float = 1.0, days: Floats | float = 1.0) -> Floats:
    valid = np.isfinite(years) & (months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)
    starts = np.where(valid, 12 * (years - 1970) + months - 1, 0).astype(np.int64).astype("M8[M]")
    ticks = starts.astype("M8[us]").view(np.int64) + (days - 1) * _DAY
    return np.asarray(np.where(valid, ticks, np.nan))


def _with_hours(table: Table, axis: Axis) -> Axis:
    """Add a column with the time of day, where the dates alone repeat."""
    clocks = (name for name in table.columns if re.fullmatch("time|zeit", words_of(name)))
    name = _part(table, "hour") or next((n for n in clocks if table.columns[n].is_clock), None)
    if name is None or np.unique(axis.moments).size > _DATED * axis.moments.size:
        return axis
    column = table.columns[name]
    hours = parse_dates(column, None).values if column.is_clock else table.plain(name) * _DAY / 24
    if np.mean((hours >= 0) & (hours <= _DAY)) < _DATED:
        return axis
    moments = axis.moments + np.where(abs(hours) <= _DAY, hours, np.nan)
    return replace(axis, columns=(*axis.columns, name), moments=moments)


def _as_times(moments: Floats) -> Times:
    return moments.astype(np.int64).view("M8[us]")


def parse_dates(column: Column, day_first: bool | None) -> Numbers:
    """Parse dates and times as microseconds since 1970, which floats hold exactly for centuries."""
    if column.probe and re.match("[0-9]{4}-", column.probe[0]):
        with suppress(pa.ArrowInvalid):  # Arrow is ten times as fast, if every cell is plain.
            ticks = np.asarray(column.text.cast(pa.timestamp("us")).cast(pa.int64()), np.float64)
            return Numbers(ticks, np.zeros(ticks.size, bool))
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
    whole = moments.dt.tz_localize(None).to_numpy().view(np.int64)
    values[is_date] = np.where(moments.isna(), np.nan, whole)
    if matches(column.text, "[0-9]{1,2}[-/. ][0-9A-Za-z]+[-/. ][0-9]{2}(?: .*)?").any():
        values = _in_one_century(values)
    return Numbers(values, matches(column.text, MISSING))


def _in_one_century(moments: Floats) -> Floats:
    """Let years of two digits begin after their longest gap, and end before 2050."""
    gaps = np.diff(known := np.unique(moments[~np.isnan(moments)]))
    if gaps.max(initial=0) > max(_CENTURY - gaps.sum(), 366 * _DAY):
        moments = np.where(moments > known[gaps.argmax()], moments - _CENTURY, moments)
    return moments - _CENTURY if (moments > 0.8 * _CENTURY).any() else moments


def in_natural_unit(microseconds: Floats) -> tuple[Floats, str]:
    """Return times in the longest unit that keeps them whole (or seconds), and that unit."""
    unit = next(
        (u for u, size in _MICROSECONDS.items() if not (microseconds % size).any()), "seconds"
    )
    return microseconds / _MICROSECONDS[unit], unit


def _is_day_first(text: "pd.Series[str]") -> bool:
    """Return whether dates such as 01/02/2024 begin with the day, or ask if nothing shows it."""
    parts = text.str[:10].drop_duplicates().str.extract(_DAY_AND_MONTH).dropna()
    if parts.empty:
        return False
    first, second = (bool((parts[place].astype(int) > 12).any()) for place in (0, 2))
    if first != second:
        return first
    example = str(text[parts.index[0]])
    if not first and re.match(r"[0-9]+\.", example):
        return True
    told = f"In dates such as {quoted(example)}, does the day or the month come first?"
    raise ambiguity(told, "day_first", {True: "Day: 31/12/2024", False: "Month: 12/31/2024"})
