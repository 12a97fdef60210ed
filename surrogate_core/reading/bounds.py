"""Rows that say only between which limits a value lies, and the sample that they make.

The limits may be given in words, in two columns, as the edges of bins or by a flag. Rows that do
not overlap become bins, and others censored values.
"""

import math
import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.data import (
    MAX_VALUES,
    Finding,
    Observations,
    are_whole,
    binned,
    censored,
    changed,
)
from surrogate_core.reading.cells import INTERVAL_FORMS, MULTIPLES, OPEN_END
from surrogate_core.reading.notes import counted, detail, quoted
from surrogate_core.reading.numbers import Numbers, matches, with_limits
from surrogate_core.reading.table import Column, Table
from surrogate_core.runtime import Flags, Floats, InputError, Ints

SIDES = {"above": "larger than the number shown", "below": "smaller than the number shown"}
EDGES = {"lower": "the lower edge of a bin", "upper": "the upper edge of a bin"}

_MOST_DISTINCT = 200_000
_PATTERNS = [
    (kind, re.compile(form, re.I)) for kind, forms in INTERVAL_FORMS.items() for form in forms
]
_ANY_FORM = f"(?i:{'|'.join(pattern.pattern for _, pattern in _PATTERNS)})"
_NUMBER_AND_WORD = re.compile("(.*[0-9]) ?([^0-9]*)")

BOUNDARIES = {
    "down": "where the next bin starts, as for ages or prices",
    "halfway": "halfway, as for counts or rounded values",
    "up": "where the bin ends, as for billed minutes",
}
"""Where the true edge lies in the gap between bins such as 10–19 and 20–29."""
_SHIFTS = {"down": 0.0, "halfway": 0.5, "up": 1.0}


@dataclass(frozen=True)
class Flag:
    """The rows where `column` holds `value` are censored: their true values lie to that `side`."""

    column: str
    value: str
    side: str = "above"

    def describe(self) -> str:
        shown = quoted(self.value) if self.value else "empty"
        return f"Where {quoted(self.column)} is {shown}, the true value is {SIDES[self.side]}."


@dataclass(frozen=True)
class Assembled:
    """A sample made from the ends of rows, with notes on how the ends were taken."""

    sample: Observations
    findings: tuple[Finding, ...] = ()
    boundary: str | None = None
    """One of `BOUNDARIES`, if the bins were written with gaps."""


@dataclass(frozen=True)
class Bounds:
    """The two ends of each row: equal if it is exact, infinite if open, NaN if it has none."""

    low: Floats
    high: Floats
    cells: Numbers
    """For the account of the rows."""
    includes_low: Flags | None = None
    """The rows such as “10 or more”."""

    @property
    def numbers(self) -> Numbers:
        """The column as numbers, in which a finite end of each row stands for its value."""
        values = np.where(np.isinf(self.high), self.low, self.high)
        usable = np.isfinite(values) & (self.low <= self.high)
        return replace(self.cells, values=np.where(usable, values, np.nan))

    def assembled(
        self, rows: Ints, counts: Floats | None, boundary: str | None, by_row: bool
    ) -> Assembled:
        """Make bins of these rows if they do not overlap, and otherwise censored values.

        `by_row` keeps each row apart, as its own interval, so that it can be given a weight.
        """
        low, high = self.low[rows], self.high[rows]
        ranges = (low < high) & np.isfinite(high - low)
        # Only as bins can so many values be tested without listing them.
        is_vast = counts is not None and counts.sum() > MAX_VALUES and (low < high).any()
        if (ranges.any() or is_vast) and (bins := _as_bins(low, high, counts, boundary, by_row)):
            return bins
        exact = low[low == high]
        if self.includes_low is not None and exact.size and are_whole(np.sort(exact)):
            # An interval excludes its lower end, but among whole numbers “10+” holds 10.
            low = np.where(
                self.includes_low[rows] & (low > exact.max()) & (low == np.rint(low)),
                low - 0.5,
                low,
            )
        if counts is not None:
            low, high, counts = (each[(counts > 0) | ~counts.any()] for each in (low, high, counts))
        return Assembled(censored(low, high, counts))


def split_cell(cell: str) -> tuple[str, str, str] | None:
    """Return the kind of a cell such as “<0.5” or “10–19” and the text of its ends, or None."""
    for kind, pattern in _PATTERNS if len(cell) < 80 else ():
        if found := pattern.fullmatch(cell):
            first = found[1]
            if kind == "between":
                return kind, _with_letters_of(first, found[2]), found[2]
            first += (found[2] or "") if pattern.groups > 1 else ""
            return kind, first, first
    return None


def _with_letters_of(first: str, last: str) -> str:
    """Return the first end of a range, with the letters of the last if they apply to both.

    In “10–20k” they do, and in “500–1k” they do not.
    """
    parts = [_NUMBER_AND_WORD.fullmatch(end) for end in (first, last)]
    if parts[0] is None or parts[1] is None or parts[0][2] or not parts[1][2]:
        return first
    sizes = [re.search("[0-9]+", end) for end in (first, last)]
    rises = sizes[0] and sizes[1] and int(sizes[0][0]) <= int(sizes[1][0])
    is_multiple = parts[1][2] in MULTIPLES
    return first + last[len(parts[1][1]) :] if rises or not is_multiple else first


def in_words(table: Table, name: str) -> Bounds | None:
    """Read the bounds and ranges written in a column's cells, or return None if it has none."""
    column = table.columns[name]
    if not column.is_text:
        return None
    text = with_limits(column.text, table.found)
    gaps = np.flatnonzero(np.isnan(table.plain(name)))
    rows = gaps[matches(text.take(gaps), _ANY_FORM)]
    if not rows.size:
        return None
    distinct = pc.dictionary_encode(text.take(rows))
    if len(distinct.dictionary) > _MOST_DISTINCT:
        raise InputError(
            f"Column {quoted(name)} has more than {_MOST_DISTINCT:,} different limits. Put the "
            "lower and the upper ends in two columns of plain numbers."
        )
    parts = [split_cell(cell) or ("", "", "") for cell in distinct.dictionary.to_pylist()]
    others = np.setdiff1d(np.arange(table.n_rows), rows, assume_unique=True)
    rest = text.take(others)
    ends, unit = [end for part in parts for end in part[1:]], ""
    if not matches(rest, ".*[0-9] ?[^0-9 ]+").any():
        ends, unit = _without_shared_word(ends)
    # Parsed together, the ends and the plain cells get the same decimal mark and unit.
    stored = column.stored
    if stored is not None:
        stored = np.append(stored[others], np.full(len(ends), np.nan))
    read = table.parse(Column(pa.concat_arrays([rest, pa.array(ends, rest.type)]), stored))
    codes = np.asarray(distinct.indices)
    pairs = read.values[others.size :].reshape(-1, 2)[codes]
    kinds = np.array([part[0] for part in parts])[codes]
    low, high = np.empty((2, table.n_rows))
    low[others] = high[others] = read.values[: others.size]
    low[rows] = np.where(kinds == "below", -np.inf, pairs[:, 0])
    high[rows] = np.where(np.isin(kinds, ("from", "above")), np.inf, pairs[:, 1])
    missing, limitless, includes_low = np.zeros((3, table.n_rows), bool)
    missing[others], includes_low[rows] = read.missing[: others.size], kinds == "from"
    if read.intervals is not None:
        limitless[others] = read.intervals[: others.size]
    cells = replace(read, missing=missing, intervals=limitless, unit=read.unit or unit)
    if not text.equals(column.text):
        told = changed("Read cells such as “0.4 U” as “<0.4”.", "letters read as detection limits")
        cells = replace(cells, findings=(*cells.findings, told))
    return Bounds(low, high, cells, includes_low) if (low < high).any() else None


def _without_shared_word(ends: list[str]) -> tuple[list[str], str]:
    """Return the ends without the unit that they share, and that unit.

    Labels often name it in some rows only, as in “under 1 year”, “1–4”, “5+ years”.
    """
    parts = [_NUMBER_AND_WORD.fullmatch(end) for end in ends]
    words = {part[2] for part in parts if part and part[2]}
    if len({word.removesuffix("s") for word in words}) != 1 or words & MULTIPLES.keys():
        return ends, ""
    return [part[1] if part else "" for part in parts], max(words, key=len)


def in_two_columns(table: Table, low_name: str, high_name: str) -> Bounds:
    """Read the lower and upper ends from two columns, in which an empty cell is an open end."""
    (low, first), (high, second) = _ends(table, low_name, -np.inf), _ends(table, high_name, np.inf)
    if (backward := low > high).any():
        raise InputError(
            f"In {counted(int(backward.sum()), 'row')}, first in row {backward.argmax() + 1:,}, "
            f"{quoted(low_name)} is above {quoted(high_name)}, so these are not the lower and "
            "upper ends of one value. Choose other columns, or correct the file."
        )
    told = (*first.findings, *(each for each in second.findings if each not in first.findings))
    return Bounds(low, high, replace(first, missing=np.isinf(low) & np.isinf(high), findings=told))


def _ends(table: Table, name: str, open_end: float) -> tuple[Floats, Numbers]:
    numbers = table.numbers(name)
    is_open = numbers.missing
    if (np.isnan(numbers.values) & ~is_open).any():
        is_open = is_open | matches(table.columns[name].text, OPEN_END)
    return np.where(is_open, open_end, numbers.values), numbers


def from_edges(table: Table, name: str, edge: str) -> Bounds:
    """Read a column of lower or upper edges as bins.

    Each bin reaches to the next row's edge, and the outermost is open.
    """
    sign = 1 if edge == "lower" else -1
    given, numbers = _ends(table, name, np.inf)
    given = sign * np.where(numbers.missing, np.nan, given)
    edges = np.unique(np.append(given[~np.isnan(given)], np.inf))
    other = edges[np.minimum(np.searchsorted(edges, given, side="right"), edges.size - 1)]
    other = np.where(np.isnan(given), np.nan, other)
    return Bounds(given, other, numbers) if sign > 0 else Bounds(-other, -given, numbers)


def flag_values(table: Table, name: str, most: int = 20) -> list[str]:
    """Return the distinct cells of a column, or [] if there are too many for a flag."""
    column = table.columns[name]
    if len(set(column.probe)) > most:
        return []
    distinct = pc.unique(column.text)
    return sorted(distinct.to_pylist()) if len(distinct) <= most else []


def flagged_rows(table: Table, flag: Flag) -> Flags:
    """Mark the rows that the flag says are censored."""
    return np.asarray(pc.equal(table.columns[table.resolve(flag.column)].text, flag.value), bool)


def with_flag(table: Table, name: str, flag: Flag, bounds: Bounds | None) -> Bounds:
    """Return a column's bounds, with the exact values of the flagged rows made open on one side."""
    if bounds is None:
        numbers = table.numbers(name)
        bounds = Bounds(numbers.values, numbers.values, numbers)
    rows = flagged_rows(table, flag) & (bounds.low == bounds.high)
    if flag.side == "above":
        return replace(bounds, high=np.where(rows, np.inf, bounds.high))
    return replace(bounds, low=np.where(rows, -np.inf, bounds.low))


def _as_bins(
    low: Floats, high: Floats, counts: Floats | None, boundary: str | None, by_row: bool
) -> Assembled | None:
    """Make bins of the rows, closing gaps as from 19 to 20, or return None if they overlap."""
    pairs, place = np.unique(np.column_stack([low, high]), axis=0, return_inverse=True)
    (starts, stops), place = pairs.T, place.ravel()
    gaps, single = starts[1:] - stops[:-1], starts == stops
    closed = np.isfinite(starts[:-1]) & np.isfinite(stops[1:])
    if not gaps.size or (gaps < 0).any():
        return None
    # Beside an open bin a gap of 0 says nothing, as in “under 5”, “5–9”.
    unit = _unit(gaps[closed] if closed.any() else gaps.max(keepdims=True))
    if single.any() and not (unit and gaps.max() < 1.5 * unit):
        return None
    notes, told = [], None
    if unit:
        told = boundary or _usual_boundary(starts, stops, unit)
        shift, example = (
            _SHIFTS[told] * unit,
            int(np.argmax(np.isfinite(stops - starts) * (2 - single))),
        )
        written = f"{starts[example]:,.12g}–{stops[example]:,.12g}"
        first, (starts, stops) = starts[0], (starts - shift, stops + unit - shift)
        starts[0] = max(starts[0], 0) if first >= 0 and stops[0] > 0 else starts[0]
        # “Under 5” and “4 or less” both end where “5–9” starts.
        if math.isinf(first) and gaps[0] < 1.5 * unit:
            stops[0] = starts[1]
        if math.isinf(stops[-1]) and gaps[-1] < 1.5 * unit:
            starts[-1] = stops[-2]
        stops[:-1] = np.where(np.abs(starts[1:] - stops[:-1]) < unit / 2, starts[1:], stops[:-1])
        notes.append(
            f"The bin {written} was taken to run from {starts[example]:,.12g} to "
            f"{stops[example]:,.12g}, so that the bins leave no gaps."
        )
    edges = np.union1d(starts, stops)
    if empty := edges.size - 1 - starts.size:
        notes.append(f"No row covers {empty:,} of the stretches between bins; they count as empty.")
    filled = np.bincount(np.searchsorted(edges, starts)[place], counts, edges.size - 1)
    sample = censored(starts[place], stops[place]) if by_row else binned(edges, filled)
    return Assembled(sample, tuple(map(detail, notes)), told)


def _unit(gaps: Floats) -> float:
    """Return the smallest gap between bins if it is a power of ten (one last digit), or else 0."""
    least = float(gaps.min())
    unit = 10.0 ** round(math.log10(least)) if least > 0 else 0.0
    return unit if math.isclose(least, unit, rel_tol=1e-6) else 0.0


def _usual_boundary(starts: Floats, stops: Floats, unit: float) -> str:
    """Return the likeliest key of `BOUNDARIES` for bins that were written with gaps.

    Bins that start on round numbers were cut there. Others, such as 1–5, 6–10, hold counts.
    """
    inner = starts[1:][np.isfinite(stops[1:])] if starts.size > 2 else starts[1:]
    round_starts = np.rint(inner / unit) % 5 == 0
    return "down" if round_starts.mean() > 0.5 and (starts < stops).all() else "halfway"
