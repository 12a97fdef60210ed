"""Rows that say only between which limits a value lies: in words, in two columns, or by a flag."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.reading.binning import Assembled, assemble
from surrogate_core.reading.cells import MULTIPLES
from surrogate_core.reading.notes import Change
from surrogate_core.reading.numbers import Numbers, matches, with_limits
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.table import Column, Table
from surrogate_core.reading.wording import counted, quoted
from surrogate_core.runtime import Flags, Floats, InputError, Ints

SIDES = {"above": "larger than the number shown", "below": "smaller than the number shown"}
EDGES = {"lower": "the lower edge of a bin", "upper": "the upper edge of a bin"}

_MOST_DISTINCT = 200_000
_END = (
    "([-+−]?[$€£]?[.]?[0-9](?:[0-9.,'’]*[0-9])?(?: [0-9]{3})*(?:e[-+]?[0-9]+)?"
    "(?: ?[%€]|[kmb]| [a-zµμ°][a-z/²³.]{0,15}|[a-df-zµμ°][a-z/²³]{0,7})??)"
)
_UNIT = "( ?[a-zµμ°%][a-z/²³.]{0,15})?"
_UP = "over|above|more|up|older|higher|greater|longer"
_DOWN = "under|below|less|fewer|younger|lower"
_TO = "(?:-|–|—|to|bis|[.][.]) ?(?:<|under |less than |unter )?"
_INFINITY = "(?:inf|infinity|∞)"
_FORMS = {
    "below": (
        f"(?:<=?|≤|=<|less than|fewer than|under|below|up to|at most|unter|bis) ?{_END}",
        f"{_END} (?:or|and|&) (?:{_DOWN})",
        f"[\\[(][-−]{_INFINITY}[,;] ?{_END}[\\])]",
    ),
    "from": (
        f"(?:>=|≥|=>|at least|ab) ?{_END}",
        f"{_END} (?:or|and|&) (?:{_UP})",
        f"{_END} ?(?:[+]|plus){_UNIT}",
        f"\\[{_END}[,;] ?[+]?{_INFINITY}[\\])]",
    ),
    "above": (
        f"(?:>|more than|greater than|over|above|über) ?{_END}",
        f"[(]{_END}[,;] ?[+]?{_INFINITY}[\\])]",
    ),
    "between": (
        f"[\\[(]? ?{_END} ?{_TO} ?{_END} ?[\\])]?",
        f"[\\[(]{_END}(?:, |; ?){_END}[\\])]",
        f"[\\[(]{_END},{_END}[\\])]",
    ),
}
_PATTERNS = [(kind, re.compile(form, re.I)) for kind, forms in _FORMS.items() for form in forms]
_ANY_FORM = f"(?i:{'|'.join(pattern.pattern for _, pattern in _PATTERNS)})"
_OPEN_END = f"(?i:[-+−]?{_INFINITY}|[+]|(?:(?:or|and|&) )?(?:{_UP}|{_DOWN}))"
_NUMBER_AND_WORD = re.compile("(.*[0-9]) ?([^0-9]*)")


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
class Bounds:
    """Each row's ends: equal for an exact value, infinite if open, and NaN if it gives none."""

    low: Floats
    high: Floats
    cells: Numbers
    """For the account of the rows."""
    includes_low: Flags | None = None
    """The rows such as “10 or more”."""

    @property
    def numbers(self) -> Numbers:
        """With a finite end of each row as its value."""
        values = np.where(np.isinf(self.high), self.low, self.high)
        usable = np.isfinite(values) & (self.low <= self.high)
        return replace(self.cells, values=np.where(usable, values, np.nan))

    def assembled(
        self, rows: Flags | Ints, counts: Floats | None = None, boundary: str | None = None
    ) -> Assembled:
        includes_low = None if self.includes_low is None else self.includes_low[rows]
        return assemble(self.low[rows], self.high[rows], counts, includes_low, boundary)


def split_cell(cell: str) -> tuple[str, str, str] | None:
    """The kind of a cell such as “<0.5” or “10–19”, and the text of its two ends."""
    for kind, pattern in _PATTERNS if len(cell) < 80 else ():
        if found := pattern.fullmatch(cell):
            first = found[1]
            if kind == "between":
                return kind, _with_letters_of(first, found[2]), found[2]
            first += (found[2] or "") if pattern.groups > 1 else ""
            return kind, first, first
    return None


def _with_letters_of(first: str, last: str) -> str:
    """In “10–20k” the letter belongs to both ends, and in “500–1k” it does not."""
    parts = [_NUMBER_AND_WORD.fullmatch(end) for end in (first, last)]
    if parts[0] is None or parts[1] is None or parts[0][2] or not parts[1][2]:
        return first
    sizes = [re.search("[0-9]+", end) for end in (first, last)]
    rises = sizes[0] and sizes[1] and int(sizes[0][0]) <= int(sizes[1][0])
    is_multiple = parts[1][2] in MULTIPLES
    return first + last[len(parts[1][1]) :] if rises or not is_multiple else first


def in_words(table: Table, name: str) -> Bounds | None:
    """None if no cell of the column gives a limit or a range."""
    column = table.columns[name]
    if not column.is_text or _is_all_numbers(table, name):
        return None
    text = with_limits(column.text, table.found)
    rows = np.flatnonzero(matches(text, _ANY_FORM))
    distinct = pc.dictionary_encode(text.take(rows))
    if len(distinct.dictionary) > _MOST_DISTINCT:
        raise InputError(
            f"Column {quoted(name)} has more than {_MOST_DISTINCT:,} different limits. Put the "
            "lower and the upper ends in two columns of plain numbers."
        )
    if not rows.size:
        return None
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
    if (rewritten := np.flatnonzero(np.asarray(pc.not_equal(text, column.text)))).size:
        written, meant = (quoted(each[int(rewritten[0])].as_py()) for each in (column.text, text))
        told = Change(
            f"Read cells such as {written} as {meant}.", "letters read as detection limits"
        )
        cells = replace(cells, notes=(*cells.notes, told))
    return Bounds(low, high, cells, includes_low) if (low < high).any() else None


def _is_all_numbers(table: Table, name: str) -> bool:
    try:
        numbers = table.numbers(name)
    except AmbiguityError:
        return False
    return not (np.isnan(numbers.values) & ~numbers.missing).any()


def _without_shared_word(ends: list[str]) -> tuple[list[str], str]:
    """Labels often name their unit in some rows only, as in “under 1 year”, “1–4”, “5+ years”."""
    parts = [_NUMBER_AND_WORD.fullmatch(end) for end in ends]
    words = {part[2] for part in parts if part and part[2]}
    if len({word.removesuffix("s") for word in words}) != 1 or words & MULTIPLES.keys():
        return ends, ""
    return [part[1] if part else "" for part in parts], max(words, key=len)


def in_two_columns(table: Table, low_name: str, high_name: str) -> Bounds:
    """An empty cell is an open end."""
    if low_name == high_name:
        raise InputError("The lower and the upper ends must be two different columns.")
    (low, first), (high, second) = _ends(table, low_name, -np.inf), _ends(table, high_name, np.inf)
    if (backward := low > high).any():
        raise InputError(
            f"In {counted(int(backward.sum()), 'row')}, first in row {backward.argmax() + 1:,}, "
            f"{quoted(low_name)} is above {quoted(high_name)}, so these are not the lower and "
            "upper ends of one value. Choose other columns, or correct the file."
        )
    notes = tuple(dict.fromkeys([*first.notes, *second.notes]))
    return Bounds(low, high, replace(first, missing=np.isinf(low) & np.isinf(high), notes=notes))


def _ends(table: Table, name: str, open_end: float) -> tuple[Floats, Numbers]:
    numbers = table.numbers(name)
    is_open = numbers.missing
    if (np.isnan(numbers.values) & ~is_open).any():
        is_open = is_open | matches(table.columns[name].text, _OPEN_END)
    return np.where(is_open, open_end, numbers.values), numbers


def from_edges(table: Table, name: str, edge: str) -> Bounds:
    """Each bin reaches to the next row's edge, and the outermost is open."""
    sign = 1 if edge == "lower" else -1
    given, numbers = _ends(table, name, np.inf)
    given = sign * np.where(numbers.missing, np.nan, given)
    edges = np.unique(np.append(given[~np.isnan(given)], np.inf))
    other = edges[np.minimum(np.searchsorted(edges, given, side="right"), edges.size - 1)]
    other = np.where(np.isnan(given), np.nan, other)
    return Bounds(given, other, numbers) if sign > 0 else Bounds(-other, -given, numbers)


def flag_values(table: Table, name: str, most: int = 20) -> list[str]:
    """The different cells of a column; none if there are too many for a flag."""
    column = table.columns[name]
    if len(set(column.probe)) > most:
        return []
    distinct = pc.unique(column.text)
    return sorted(distinct.to_pylist()) if len(distinct) <= most else []


def flagged_rows(table: Table, flag: Flag) -> Flags:
    return np.asarray(pc.equal(table.columns[table.resolve(flag.column)].text, flag.value), bool)


def with_flag(table: Table, name: str, flag: Flag, bounds: Bounds | None) -> Bounds:
    if flag.column == name:
        raise InputError("The values and their flags must be two different columns.")
    if bounds is None:
        numbers = table.numbers(name)
        bounds = Bounds(numbers.values, numbers.values, numbers)
    rows = flagged_rows(table, flag) & (bounds.low == bounds.high)
    told = Change(flag.describe(), f"rows censored by {quoted(flag.column)}")
    cells = replace(bounds.cells, notes=(*bounds.cells.notes, told))
    if flag.side == "above":
        return replace(bounds, high=np.where(rows, np.inf, bounds.high), cells=cells)
    return replace(bounds, low=np.where(rows, -np.inf, bounds.low), cells=cells)
