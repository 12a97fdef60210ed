"""Columns from Python objects, as workbooks and JSON hold them: numbers, text and dates mixed."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import compress, zip_longest

import numpy as np
import pyarrow as pa

from surrogate_core.reading import limits
from surrogate_core.reading.cells import is_datum
from surrogate_core.reading.layout import HEAD_ROWS, LONG_ROW, TAIL_ROWS, find_footnotes, find_top
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.table import Column, Table, named, rows_after_gaps
from surrogate_core.reading.wording import counted
from surrogate_core.runtime import InputError

_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
"""Of Excel's two calendars, by the year in which they begin."""


def column_from_objects(cells: Sequence[object]) -> Column:
    lengths = _as_durations(cells)
    cells = lengths or cells
    stored = np.fromiter(map(_as_float, cells), np.float64, len(cells))
    has_number = ~np.isnan(stored)
    if all(cells[row] in (None, "") for row in np.flatnonzero(~has_number).tolist()):
        return Column(pa.array(stored, mask=~has_number), is_duration=bool(lengths))
    text = pa.array([_as_text(cell) for cell in cells], pa.string())
    return Column(text, stored if has_number.any() else None)


def table_from_rows(rows: Sequence[Sequence[object]], form: str, options: ReadOptions) -> Table:
    head = _as_texts(rows[:HEAD_ROWS])
    with_data = [index for index, row in enumerate(head) if any(map(is_datum, row[:60]))]
    if len(with_data) == 1 and len(rows) < HEAD_ROWS:
        (index,) = with_data
        if sum(map(is_datum, head[index][:60])) >= LONG_ROW:
            return table_from_rows([[cell] for cell in rows[index]], form, options)

    top = find_top(head, options.header)
    rows = rows[top.start :]
    below, footnotes = find_footnotes(_as_texts(rows[-TAIL_ROWS:]))
    is_filled = np.array([any(c != "" for c in row) for row in rows[: len(rows) - below]], bool)
    body = list(compress(rows, is_filled))
    if not body:
        raise InputError("The sheet is empty: it has no rows of data.")
    limits.check_shape(len(body), max(map(len, body)))
    limits.check_sheet_size(len(body), max(map(len, body)))
    empty = len(rows) - below - len(body)
    notes = [f"Skipped {counted(empty, 'empty row')}."] if empty else []
    return Table(
        named(top.names, [column_from_objects(cells) for cells in zip_longest(*body)], top.aliases),
        form,
        replace(options, header=bool(top.names), separator=None),
        (*top.notes, *footnotes, *notes),
        gaps=rows_after_gaps(~is_filled),
    )


def _as_durations(cells: Sequence[object]) -> list[object] | None:
    """A column of lengths of time, or None if it holds dates or may hold times of day.

    Under a format such as h:mm, a workbook gives a day or more as a date near its first day.
    """
    if not (kinds := set(map(type, cells))) & {time, timedelta, datetime}:
        return None
    days = [cell for cell in cells if isinstance(cell, date)]
    first = min((day.year for day in days), default=1900)
    # Dates that run on beyond that year are history, unless times stand among them.
    last = first + 3 if kinds & {time, timedelta} else first
    if first not in _DAY_ZERO or any(day.year > last for day in days):
        return None
    if not days and timedelta not in kinds:
        return None

    def length(cell: object) -> object:
        if isinstance(cell, time):
            return datetime.combine(date.min, cell) - datetime.min
        if not isinstance(cell, date):
            return cell
        moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        # Excel counts a 29 February 1900 that never was.
        leap = timedelta(days=first == 1900 and moment >= datetime(1900, 3, 1))
        return moment - _DAY_ZERO[first] + leap

    return list(map(length, cells))


def _as_float(cell: object) -> float:
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    if isinstance(cell, bool) or not isinstance(cell, int | float):
        return math.nan
    try:
        return float(cell)
    except OverflowError:
        return math.inf


def _as_text(cell: object) -> str:
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return "" if cell is None else str(cell).encode(errors="replace").decode()


def _as_texts(rows: Sequence[Sequence[object]]) -> list[list[str]]:
    written = zip_longest(*(row[: limits.MAX_COLUMNS] for row in rows))
    columns = [_as_durations(cells) or cells for cells in written]
    return [[_as_text(cells[n]) for cells in columns[: len(row)]] for n, row in enumerate(rows)]
