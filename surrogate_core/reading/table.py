"""A file's cells in named columns. Text becomes numbers only when a column is asked for."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from typing import Any, TypeVar, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.data import Finding
from surrogate_core.reading.cells import MISSING, Kind, kind_of
from surrogate_core.reading.notes import AmbiguityError, listed, quoted
from surrogate_core.reading.numbers import (
    IN_SECONDS,
    Numbers,
    finite_numbers,
    matches,
    multiplied,
    parse_numbers,
    proven_marks,
)
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.suffixes import without_shared_unit
from surrogate_core.runtime import Flags, Floats, InputError, lazy

T = TypeVar("T")

_PROBE_CELLS = 200
_MOST_GAPS = 10_000


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table, whose `cells` are text or floats.

    Beside text, `stored` has the numbers that a workbook or JSON held as such.

    `codes` has the labels that a statistics program gave to some of the numbers, and `aliases`
    the cells of a header of several rows that stand above the column. `is_duration` says that
    the file held lengths of time, which are now seconds. `percent` marks the fractions that a
    workbook shows as percentages.
    """

    cells: pa.Array
    stored: Floats | None = None
    codes: Mapping[float, str] = field(default_factory=dict)
    aliases: tuple[str, ...] = ()
    is_duration: bool = False
    percent: Flags | None = None
    is_hidden: bool = False

    @property
    def is_text(self) -> bool:
        return not pa.types.is_floating(self.cells.type)

    @lazy
    def text(self) -> pa.Array:
        """The cells as trimmed text, with "" for missing ones."""
        return pc.utf8_trim_whitespace(pc.fill_null(pc.cast(self.cells, pa.string()), ""))

    def text_at(self, rows: Sequence[int]) -> list[str]:
        cells = (self.cells[int(row)].as_py() for row in rows)
        return ["" if cell is None else str(cell).strip() for cell in cells]

    @lazy
    def probe(self) -> list[str]:
        """A few hundred cells from all along the column, without missing ones, by which it is
        judged.
        """
        cells = pc.cast(_spread(self.cells), pa.string())
        present = [cell for cell in cells.to_pylist() if kind_of(cell or "") is not Kind.MISSING]
        if len(present) < len(cells) / 10:
            present = _spread(self.text.filter(~matches(self.text, MISSING))).to_pylist()
        return [cell.strip() for cell in present]

    @lazy
    def kind(self) -> Kind:
        """What most of the cells hold."""
        kinds = Counter(map(kind_of, self.probe))
        if kinds[Kind.TEXT] > kinds[Kind.NUMBER]:
            kinds = Counter(map(kind_of, without_shared_unit(self.probe) or self.probe))
        if not kinds:
            return Kind.MISSING
        return max((Kind.NUMBER, Kind.DATE, Kind.TEXT), key=lambda kind: kinds[kind])

    @lazy
    def is_clock(self) -> bool:
        """Whether most cells are like 9:30:00, and so are durations or times of day."""
        clocks = sum(bool(re.match("[0-9]{1,2}:[0-9]{2}", cell)) for cell in self.probe)
        return self.kind is Kind.NUMBER and clocks > len(self.probe) / 2


@dataclass(frozen=True, eq=False)
class Table:
    """The named columns of a file, and how it was read.

    `found` holds the options as they were guessed or given, with `None` where one does not apply.

    `gaps` has the rows that follow an empty one. `counts_first` is the layout of `uniq -c`.
    `hidden` has the rows that a workbook does not show.
    """

    columns: dict[str, Column]
    format: str
    found: ReadOptions = field(default_factory=ReadOptions)
    findings: tuple[Finding, ...] = ()
    sheets: tuple[str, ...] = ()
    members: tuple[str, ...] = ()
    gaps: tuple[int, ...] = ()
    counts_first: bool = False
    hidden: tuple[int, ...] = ()
    _parsed: dict[str, Numbers] = field(default_factory=dict, init=False, repr=False)
    memo: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)
    """What other modules have worked out about the table."""

    @property
    def n_rows(self) -> int:
        return len(next(iter(self.columns.values())).cells)

    def names(self, *kinds: Kind) -> list[str]:
        """Return the names of the columns of these kinds, or of all columns."""
        return [name for name, column in self.columns.items() if not kinds or column.kind in kinds]

    def find(self, column: str | int) -> str | None:
        """Return the name of a column that is given by name (in any case) or position, or None."""
        try:
            return self.resolve(column)
        except InputError:
            return None

    def resolve(self, column: str | int) -> str:
        """Return what `find` does, or raise an `InputError` that lists the columns."""
        if column in self.columns:
            return str(column)
        tails = {
            name: (*re.findall("(?=[.](.+))", name), *each.aliases)
            for name, each in self.columns.items()
        }
        return resolve(column, tails, "column")

    def plain(self, name: str) -> Floats:
        """Return a column's numbers to judge it by, which are all NaN if it raises a question."""
        try:
            return self.numbers(name).values
        except AmbiguityError:
            return np.full(self.n_rows, np.nan)

    def numbers(self, name: str) -> Numbers:
        """Return a column as numbers, parsing it only the first time."""
        if name not in self._parsed:
            try:
                self._parsed[name] = self.parse(self.columns[name])
            except AmbiguityError as error:
                where = f"Column {quoted(name)}: " if len(self.columns) > 1 else ""
                raise AmbiguityError(replace(error.question, text=f"{where}{error}")) from None
        return self._parsed[name]

    def with_column(self, name: str, column: Column) -> "Table":
        """Return the table with other cells in one column."""
        table = replace(self, columns=self.columns | {name: column})
        table._parsed.update({each: n for each, n in self._parsed.items() if each != name})
        return table

    def noting(self, *findings: Finding) -> "Table":
        """Return the table with these findings before its own."""
        return replace(self, findings=(*findings, *self.findings))

    def parse(self, column: Column) -> Numbers:
        """Turn any column into numbers, by this table's options and decimal marks."""
        if column.percent is not None:
            numbers = self.parse(replace(column, percent=None))
            values = multiplied(numbers.values, np.where(column.percent, 100.0, 1.0))
            return replace(numbers, values=values)
        if not column.is_text:
            numbers = finite_numbers(np.asarray(column.cells, dtype=np.float64))
            in_seconds = replace(numbers, findings=(IN_SECONDS,), unit="seconds")
            return in_seconds if column.is_duration else numbers
        if column.stored is None:
            return parse_numbers(column.cells, self.found, lambda: self._marks)
        stored = np.isfinite(column.stored)
        # A zero counts as a number without a unit, and says nothing about the decimal mark.
        rest = parse_numbers(pc.if_else(stored, "0", column.cells), self.found, lambda: self._marks)
        values = np.where(stored, column.stored, rest.values)
        return replace(rest, values=values, missing=rest.missing & ~stored)

    @lazy
    def _marks(self) -> set[str]:
        written = [
            cell
            for column in self.columns.values()
            if column.is_text and column.stored is None and column.kind is Kind.NUMBER
            for cell in column.probe
        ]
        return proven_marks(pa.array(written, pa.string()))


def resolve(wanted: str | int, aliases: Mapping[str, Sequence[str]], noun: str) -> str:
    """Return the name that is given by its position, in any case, or by an alias of it alone."""
    names, text = list(aliases), _tidy(str(wanted)).casefold()
    if isinstance(wanted, Integral) and -len(names) <= int(wanted) < len(names):
        return names[int(wanted)]
    alike = [name for name in names if name.casefold() == text]
    alike = alike or [name for name in names if text in map(str.casefold, aliases[name])]
    if wanted in names or len(alike) == 1:
        return str(wanted) if wanted in names else alike[0]
    raise InputError(
        f"There is no {noun} {quoted(str(wanted))}. The {noun}s are {listed(names, 20)}."
    )


def remembered(judge: Callable[..., T]) -> Callable[..., T]:
    """Make a function of a table, and of any names, do its work only once for each."""

    def recall(table: Table, *names: str) -> T:
        if (judge, names) not in table.memo:
            table.memo[judge, names] = judge(table, *names)
        return cast(T, table.memo[judge, names])

    return recall


def named(
    names: Sequence[str], columns: Sequence[Column], aliases: Mapping[str, int] | None = None
) -> dict[str, Column]:
    """Give each column a distinct name, and drop any that has neither a name nor content."""
    result: dict[str, Column] = {}
    for position, column in enumerate(columns):
        name = _tidy(names[position]) if position < len(names) else ""
        if not name and len(columns) > 1 and column.kind is Kind.MISSING:
            continue
        if others := [_tidy(alias) for alias, at in (aliases or {}).items() if at == position]:
            column = replace(column, aliases=tuple(filter(None, others)))
        name = name or ("value" if len(columns) == 1 else f"column {position + 1}")
        result[f"{name} ({position + 1})" if name in result else name] = column
    if not result or not len(columns[0].cells):
        raise InputError("The file is empty: it has no rows of data.")
    return result


def rows_after_gaps(empty: Flags) -> tuple[int, ...]:
    """Return the rows that follow an empty one, numbered as they are once empty rows are gone."""
    follows = np.r_[False, empty[:-1]][~empty]
    return tuple(row for row in np.flatnonzero(follows)[-_MOST_GAPS:].tolist() if row)


def _tidy(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.replace("\u200b", "").split()))


def _spread(cells: pa.Array) -> pa.Array:
    if len(cells) <= _PROBE_CELLS:
        return cells
    return cells.take(np.linspace(0, len(cells) - 1, _PROBE_CELLS).astype(np.int64))
