"""How to get values from a table: the `Recipe`, its filter of rows and its transforms.

Dates are parsed here, since only filters and waiting times need them.
"""

import operator
import re
import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.tseries.api import guess_datetime_format

from surrogate_core.reading.bounds import Flag
from surrogate_core.reading.cells import DATE, MISSING, Kind
from surrogate_core.reading.columns import link_columns
from surrogate_core.reading.notes import Change, quoted
from surrogate_core.reading.numbers import Numbers, matches
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.table import Column, Table
from surrogate_core.runtime import Flags, Floats, InputError

_TEXT_TESTS = {
    "is": pc.equal,
    "contains": pc.match_substring,
    "begins with": pc.starts_with,
}
_OPPOSITES = {
    "is not": "is",
    "does not contain": "contains",
    "does not begin with": "begins with",
}
_COMPARISONS = {
    "is at least": operator.ge,
    "is at most": operator.le,
    "is above": operator.gt,
    "is below": operator.lt,
}
TEXT_RELATIONS = (*_TEXT_TESTS, *_OPPOSITES)
ORDER_RELATIONS = (*_COMPARISONS, "is", "is not")

DEGREES = {
    "degrees": "degrees: the links of each node",
    "in_degrees": "in-degrees: the links to each node",
    "out_degrees": "out-degrees: the links from each node",
}
TRANSFORMS = {
    "absolute": "absolute values",
    "power_of_ten": "10 to the power of each value",
    "waiting_times": "waiting times between events",
    **DEGREES,
}

_DAY_AND_MONTH = r"^([0-9]{1,2})([-/.])([0-9]{1,2})[-/.]([0-9]{2,4})"
_MICROSECONDS = {"days": 86_400e6, "hours": 3_600e6, "minutes": 60e6, "seconds": 1e6}


@dataclass(frozen=True)
class RowFilter:
    """Keeps the rows of which "`column` `relation` `value`" is true. Case does not matter."""

    column: str
    relation: str
    value: str

    def describe(self) -> str:
        return f"{quoted(self.column)} {self.relation} {quoted(self.value)}"

    def note(self, n_filtered: int) -> Change:
        """Return the note that says which rows were kept, and how many were not."""
        kept = f"only the rows where {self.describe()}"
        return Change(f"Kept {kept}.", f"{kept} ({n_filtered:,} filtered out)")

    def keeps(self, table: Table, day_first: bool | None = None) -> Flags:
        """Mark the rows of a table that pass the filter."""
        name = table.resolve(self.column)
        column = table.columns[name]
        relation = _OPPOSITES.get(self.relation, self.relation)
        if relation in _COMPARISONS or (relation == "is" and column.kind is Kind.NUMBER):
            is_date = column.kind is Kind.DATE or (column.is_clock and ":" in self.value)
            cells = parse_dates(column, day_first) if is_date else table.numbers(name)
            found = _COMPARISONS.get(relation, operator.eq)(cells.values, self._bound(is_date))
        else:
            found = _TEXT_TESTS[relation](pc.utf8_lower(column.text), self.value.strip().lower())
        kept = np.asarray(found, dtype=bool)
        return ~kept if self.relation in _OPPOSITES else kept

    def _bound(self, is_date: bool) -> float:
        try:
            if not is_date:
                return float(self.value)
            moment = parse_dates(Column(pa.array([self.value])), None).values[0]
            if np.isnan(moment):
                raise ValueError(self.value)
            return float(moment)
        except ValueError as error:
            form = "a date such as 2024-12-31" if is_date else "a number such as 1250.5"
            raise InputError(f"The filter needs {form}, not {quoted(self.value)}.") from error


@dataclass(frozen=True)
class Recipe:
    """Which values to take from a table, and how to prepare them."""

    column: str | int | None = None
    counts: str | int | None = None
    keep_totals: bool = False
    row_filter: RowFilter | None = None
    transform: str | None = None
    day_first: bool | None = None
    positive_only: bool = False
    left_out: tuple[int, ...] = ()
    """Rows of the table that the user picked out."""
    missing_codes: tuple[float, ...] = ()
    """Numbers that the user says stand for "missing"."""
    drop_unreadable: bool = False
    """Leave out bounds that are not read, and any number of cells with text, without asking."""
    intervals: bool = False
    """Read cells such as <0.5 and 10–19, for a caller that can use bins and censored values."""
    upper: str | None = None
    """The column of upper ends; `column` then holds the lower ones."""
    edge: str | None = None
    """Which edge of its bin each value is, if it is one: a key of `EDGES`."""
    boundary: str | None = None
    """A key of `BOUNDARIES`."""
    flag: Flag | None = None

    def rows_only(self) -> "Recipe":
        """Return the choices that hold for every column. An unfinished filter is dropped."""
        row_filter = self.row_filter if self.row_filter and self.row_filter.value else None
        return Recipe(keep_totals=self.keep_totals, row_filter=row_filter, day_first=self.day_first)

    def layout_of(self, column: str) -> "Recipe":
        """Return the recipe for one column among many series: without transforms, and with bounds.

        How the values were recorded is kept only for the recipe's own column.
        """
        rows = replace(self.rows_only(), column=column, intervals=True)
        if column != self.column:
            return rows
        return replace(
            rows,
            left_out=self.left_out,
            counts=self.counts,
            missing_codes=self.missing_codes,
            upper=self.upper,
            edge=self.edge,
            boundary=self.boundary,
            flag=self.flag,
        )

    @property
    def columns(self) -> set[str | int | None]:
        """The column of the values, and those of their counts, upper ends and flags."""
        return {self.column, self.counts, self.upper, self.flag.column if self.flag else None}


def transformed(values: Floats, transform: str | None) -> Floats:
    """Apply one of `TRANSFORMS` other than degrees to the values, or none."""
    if transform == "absolute":
        return np.abs(values)
    if transform == "power_of_ten":
        if values.max() > 308:
            raise InputError(
                f"10 to the power of {values.max():,g} is too large a number. "
                "This preparation is for logarithms, such as earthquake magnitudes."
            )
        return np.asarray(10.0**values)
    if transform == "waiting_times":
        if values.size < 2:
            raise InputError("Waiting times need at least two events.")
        return waiting_times(values)
    return values


def degrees(table: Table, rows: Flags, which: str) -> tuple[Floats, list[str], Flags]:
    """Return the degree and the name of each node, and mark the rows that hold a link.

    A link counts once however often it is listed, and for plain degrees in whichever direction.
    A loop counts at both of its ends.
    """
    pair = link_columns(table) or table.names()[:2]
    if len(pair) < 2:
        raise InputError("Degrees need two columns, with the two ends of each link.")
    ends = [table.columns[name].text for name in pair]
    rows = rows & ~matches(ends[0], "|NA") & ~matches(ends[1], "|NA")
    if not rows.any():
        raise InputError("None of the chosen rows names both ends of a link.")
    nodes = pc.dictionary_encode(pa.concat_arrays([end.filter(rows) for end in ends]))
    size = len(nodes.dictionary)
    links = np.asarray(nodes.indices, np.int64).reshape(2, -1)
    tails, heads = np.sort(links, axis=0) if which == "degrees" else links
    tails, heads = np.divmod(np.unique(tails * size + heads), size)
    counted = {"degrees": np.r_[tails, heads], "in_degrees": heads, "out_degrees": tails}[which]
    return np.bincount(counted, minlength=size).astype(float), nodes.dictionary.to_pylist(), rows


def parse_dates(column: Column, day_first: bool | None) -> Numbers:
    """Parse dates and times as microseconds since 1970, which floats hold exactly for centuries."""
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
    """Return the gaps between events in time order, without the noise that subtraction adds."""
    gaps = np.diff(np.sort(times))
    with np.errstate(over="ignore", invalid="ignore"):
        digits = next((d for d in range(10) if (np.round(times, d) == times).all()), None)
    return gaps if digits is None else np.round(gaps, digits)


def in_natural_unit(microseconds: Floats) -> tuple[Floats, str]:
    """Return times in the longest unit that keeps them whole (or seconds), and that unit."""

    def whole(length: float) -> Flags:
        return np.asarray(microseconds % length == 0)

    unit = next((unit for unit, length in _MICROSECONDS.items() if whole(length).all()), "seconds")
    return microseconds / _MICROSECONDS[unit], unit


def _is_day_first(text: "pd.Series[str]") -> bool:
    """Return whether dates such as 01/02/2024 begin with the day, or ask if nothing shows it."""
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
