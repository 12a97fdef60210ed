"""How to get values from a table: the `Recipe`, its filter of rows and its transforms."""

import operator
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.data import CHANGES, differences
from surrogate_core.reading.bounds import Flag
from surrogate_core.reading.cells import CURRENCY, Kind
from surrogate_core.reading.columns import link_columns
from surrogate_core.reading.dates import parse_dates
from surrogate_core.reading.notes import quoted
from surrogate_core.reading.numbers import matches
from surrogate_core.reading.table import Column, Table
from surrogate_core.runtime import Flags, Floats, InputError

_TEXT_TESTS = {"is": pc.equal, "contains": pc.match_substring, "begins with": pc.starts_with}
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
    **CHANGES,
    "absolute": "absolute values",
    "power_of_ten": "10 to the power of each value",
    "waiting_times": "waiting times between events",
    **DEGREES,
}

TOPICS = (
    *("codes", "summaries", "text", "hidden", "units", "percent", "columns", "labels", "list"),
    *("ends", "counts", "shares", "weights", "flag", "entry", "angles", "dates"),
)
"""What `Recipe.as_is` may hold. `Recipe(as_is=TOPICS)` applies and asks nothing that releases
without this field did not, and so gives the values that they gave."""


@dataclass(frozen=True)
class RowFilter:
    """Keeps the rows of which "`column` `relation` `value`" is true. Case does not matter."""

    column: str
    relation: str
    value: str

    def describe(self) -> str:
        return f"{quoted(self.column)} {self.relation} {quoted(self.value)}"

    def keeps(self, table: Table, day_first: bool | None = None) -> Flags:
        """Mark the rows of a table that pass the filter."""
        name = table.resolve(self.column)
        column = table.columns[name]
        relation = _OPPOSITES.get(self.relation, self.relation)
        if relation in _COMPARISONS or (relation == "is" and column.kind is Kind.NUMBER):
            is_date = column.kind is Kind.DATE or (column.is_clock and ":" in self.value)
            cells = parse_dates(column, day_first) if is_date else table.numbers(name)
            found = _COMPARISONS.get(relation, operator.eq)(cells.values, self._bound(is_date))
        elif relation == "is in":
            signs = pc.extract_regex(column.text, f"(?P<sign>{CURRENCY})")
            found = pc.fill_null(pc.equal(pc.struct_field(signs, "sign"), self.value), False)
        elif relation not in _TEXT_TESTS:
            raise InputError(f"A filter cannot say that a cell {quoted(relation)} something.")
        else:
            found = _TEXT_TESTS[relation](pc.utf8_lower(column.text), self.value.strip().lower())
        kept = np.asarray(found, dtype=bool)
        return ~kept if self.relation in _OPPOSITES else kept

    def _bound(self, is_date: bool) -> float:
        with suppress(ValueError):
            cell = Column(pa.array([self.value]))
            bound = float(parse_dates(cell, None).values[0] if is_date else self.value)
            if not np.isnan(bound):
                return bound
        form = "a date such as 2024-12-31" if is_date else "a number such as 1250.5"
        raise InputError(f"The filter needs {form}, not {quoted(self.value)}.")


@dataclass(frozen=True)
class Recipe:
    """Which values to take from a table, and how to prepare them.

    It is hashable, and `Recipe(**json.loads(json.dumps(asdict(recipe))))` gives it back.
    """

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
    weights: str | None = None
    """The column of sampling weights."""
    total: int | None = None
    """How many values there were, if the column of `counts` holds only their shares."""
    only: tuple[RowFilter, ...] = ()
    """Filters that answer a question on this column, such as which currency counts."""
    visible_only: bool = False
    """Leave out the rows that a workbook hides."""
    read_as: tuple[tuple[str, str], ...] = ()
    """Texts of the column, each with the cell that it stands for, as in ("T", "<0.01")."""
    wrap: float | None = None
    """A full turn, such as 360, if the values are angles. The circle is cut opposite their mean."""
    negate: bool = False
    """Turn the sign round, after the transform."""
    extremes: str | None = None
    """A key of `EXTREMES`, such as "yearly_max". They are taken last."""
    as_is: tuple[str, ...] = ()
    """The `TOPICS` on which the user has said "no, take the values as they are"."""

    def __post_init__(self) -> None:
        def made(kind: Any, parts: Any) -> Any:
            if isinstance(parts, list | tuple):
                return kind(*parts)
            return kind(**parts) if isinstance(parts, Mapping) else parts

        lists = {name: getattr(self, name) for name in ("left_out", "missing_codes", "as_is")}
        lists |= {"only": [made(RowFilter, each) for each in self.only]}
        lists |= {"read_as": map(tuple, self.read_as)}
        vars(self).update(
            {name: tuple(dict.fromkeys(items)) for name, items in lists.items()},
            flag=made(Flag, self.flag),
            row_filter=made(RowFilter, self.row_filter),
        )

    def taking_as_is(self, topic: str) -> dict[str, object]:
        """Return the change that settles one of `TOPICS` by taking the values as they are."""
        return {"as_is": (*self.as_is, topic)}

    def rows_only(self) -> "Recipe":
        """Return the choices that hold for every column. An unfinished filter is dropped."""
        return Recipe(
            keep_totals=self.keep_totals,
            row_filter=self.row_filter if self.row_filter and self.row_filter.value else None,
            day_first=self.day_first,
            visible_only=self.visible_only,
            weights=self.weights,
            as_is=tuple(topic for topic in self.as_is if topic in ("hidden", "weights", "dates")),
        )

    def layout_of(self, column: str) -> "Recipe":
        """Return the recipe for one column among many series: without transforms, and with bounds.

        How the values were recorded is kept only for the recipe's own column. A recipe without a
        column says what is taken as it is in all of them.
        """
        if column == self.column:
            plain = replace(self, transform=None, negate=False, extremes=None)
            return replace(plain, positive_only=False, intervals=True)
        rows = replace(self.rows_only(), column=column, intervals=True)
        return replace(rows, as_is=self.as_is) if self.column is None else rows

    @property
    def qualifiers(self) -> set[str | int]:
        """The columns of the values' counts, weights, upper ends and flags."""
        flags = self.flag.column if self.flag else None
        return {each for each in (self.counts, self.weights, self.upper, flags) if each is not None}

    @property
    def columns(self) -> set[str | int | None]:
        return {self.column, *self.qualifiers}


def circular_mean(angles: Floats, turn: float) -> float:
    """Return the mean direction, from 0 up unless some of the angles are negative."""
    mean = float(np.angle(np.exp(2j * np.pi * angles / turn).mean())) * turn / (2 * np.pi)
    return mean % turn if angles.min() >= 0 else mean


def transformed(values: Floats, transform: str | None) -> Floats:
    """Apply one of `TRANSFORMS` other than degrees and changes to the values, or none."""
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
        return differences(np.sort(values))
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
