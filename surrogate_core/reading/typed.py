"""Tables from the formats whose cells have types: workbooks, other programs' files, JSON and .npy.

Libraries parse the bytes, most of them in `parsers/`. This module finds the table in their result.
"""

import io
import json
import math
import re
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from itertools import compress, zip_longest
from typing import Any

import numpy as np
import pyarrow as pa

from surrogate_core.reading.cells import Kind, kind_of
from surrogate_core.reading.isolation import opened
from surrogate_core.reading.layout import (
    HEAD_ROWS,
    TAIL_ROWS,
    find_footnotes,
    find_top,
    lone_row,
)
from surrogate_core.reading.limits import LIMITS
from surrogate_core.reading.notes import counted, detail, listed, quoted
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.parsers.arrays import plain
from surrogate_core.reading.parsers.base import Part, Percent
from surrogate_core.reading.table import Column, Table, named, resolve, rows_after_gaps
from surrogate_core.runtime import InputError

_ENOUGH_ROWS = 10

_DAY_ZERO = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
"""Of Excel's two calendars, by the year in which they begin."""

_WRAPPING = re.compile(rb"(?:\s*(?://|```)[^\n]*\n)*+")
_DATA_KEY = re.compile("(?i)data|features|records|results?|rows|items|observations")
_ABOUT_KEY = re.compile(
    "(?i)_?(?:meta(?:data)?|bbox|bounds|extent|crs|shape|range|version|links|fields|schema|"
    "columns|header|info|pag(?:e|es|ing|ination))"
)
_FEW_PARTS = 5


def read_parts(data: bytes, parser: str, form: str, options: ReadOptions) -> Table:
    """Read the chosen or the likeliest sheet or variable of a file, through one of `parsers`."""
    noun = "sheet" if form == "workbook" else "variable"
    with opened(parser, data, form) as (names, read):
        if names == [""]:
            return _from_part(read(""), form, replace(options, sheet=None))
        if options.sheet is not None:
            name = resolve(options.sheet, {name: name.split(", ") for name in names}, noun)
            table = _from_part(read(name), form, replace(options, sheet=name))
        else:
            table = _likeliest_part(names, read, form, options)
            if len(names) > 1:
                told = (
                    f"Read the {noun} {quoted(str(table.found.sheet))}, out of {listed(names, 8)}."
                )
                table = table.noting(detail(told))
    return replace(table, sheets=tuple(names))


def _likeliest_part(
    names: list[str], read: Callable[[str], Part], form: str, options: ReadOptions
) -> Table:
    """Return the first visible part with enough numbers and the wanted column, or else the best."""
    best: tuple[tuple[bool, bool, int], Table] | None = None
    failure = InputError(f"The {form} is empty: it has no rows of data.")
    for name in names:
        part = read(name)
        try:
            table = _from_part(part, form, replace(options, sheet=name))
        except InputError as error:
            failure = error
            continue
        rows = table.n_rows if table.names(Kind.NUMBER, Kind.DATE) else 0
        has_column = options.wanted is None or table.find(options.wanted) is not None
        merit = has_column, rows >= _ENOUGH_ROWS and not part.get("hidden"), rows
        if best is None or merit > best[0]:
            best = merit, table
        if all(merit):
            break
    if best is None:
        raise failure
    return best[1]


def _from_part(part: Part, form: str, options: ReadOptions) -> Table:
    if "rows" in part:
        return table_from_rows(part["rows"], form, options, part)
    table, labels, lengths = part["table"], part["labels"], part["durations"]
    columns = [
        Column(cells.combine_chunks(), codes=labels.get(name, {}), is_duration=name in lengths)
        for name, cells in zip(table.column_names, table.columns, strict=True)
    ]
    nested = part["skipped"]
    notes = (detail(f"Skipped columns of lists or records: {listed(nested)}."),) if nested else ()
    return Table(named(table.column_names, columns), form, options.for_typed_cells(), notes)


def column_from_objects(cells: Sequence[object]) -> Column:
    """Make a column from Python objects, in which numbers, text and dates may be mixed."""
    lengths = _as_durations(cells)
    cells = lengths or cells
    stored = np.fromiter(map(_as_float, cells), np.float64, len(cells))
    has_number = ~np.isnan(stored)
    percent = np.array([type(c) is Percent for c in cells]) if Percent in map(type, cells) else None
    if all(cells[row] in (None, "") for row in np.flatnonzero(~has_number).tolist()):
        return Column(
            pa.array(stored, mask=~has_number), is_duration=bool(lengths), percent=percent
        )
    text = pa.array([_as_text(cell) for cell in cells], pa.string())
    return Column(text, stored if has_number.any() else None, percent=percent)


def table_from_rows(
    rows: Sequence[Sequence[object]], form: str, options: ReadOptions, sheet: Part | None = None
) -> Table:
    """Make a table from rows of Python objects, finding its header and footnotes as in a text."""
    head = _as_texts(rows[:HEAD_ROWS])
    if (index := lone_row(head)) is not None:
        return table_from_rows([[cell] for cell in rows[index]], form, options)

    top = find_top(head, options.header)
    rows = rows[top.start :]
    below, footnotes = find_footnotes(_as_texts(rows[-TAIL_ROWS:]))
    is_filled = np.array([any(c != "" for c in row) for row in rows[: len(rows) - below]], bool)
    body = list(compress(rows, is_filled))
    if not body:
        raise InputError("The sheet is empty: it has no rows of data.")
    LIMITS.check_shape(len(body), max(map(len, body)))
    LIMITS.check(sheet=len(body) * max(map(len, body)))
    empty = len(rows) - below - len(body)
    notes = [f"Skipped {counted(empty, 'empty row')}."] if empty else []
    hidden_rows, hidden = ((sheet or {}).get(f"hidden {each}", []) for each in ("rows", "columns"))
    columns = [
        replace(column_from_objects(cells), is_hidden=place in hidden)
        for place, cells in enumerate(zip_longest(*body))
    ]
    is_hidden = np.isin(np.flatnonzero(is_filled) + top.start, hidden_rows)
    return Table(
        named(top.names, columns, top.aliases),
        form,
        replace(options, header=bool(top.names), separator=None),
        tuple(map(detail, (*top.notes, *footnotes, *notes))),
        gaps=rows_after_gaps(~is_filled),
        hidden=tuple(np.flatnonzero(is_hidden).tolist()),
    )


def _as_durations(cells: Sequence[object]) -> list[object] | None:
    """Return the cells as lengths of time, or None if they are dates or may be times of day.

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
    written = zip_longest(*(row[: LIMITS.most["columns"][0]] for row in rows))
    columns = [_as_durations(cells) or cells for cells in written]
    return [[_as_text(cells[n]) for cells in columns[: len(row)]] for n, row in enumerate(rows)]


def looks_like_json(text: bytes) -> bool:
    """Return whether a text begins as JSON does, and not as a table with brackets."""
    text = _unwrapped(text)
    if re.match(rb'\s*\{\s*["}]|\s*\[\s*[\[{]', text):
        return True
    # Not "[Data]" or "[0, 10),5", with which a text table may begin.
    return bool(re.match(rb'\s*\[\s*(?:[-0-9"\]]|null|NaN)[^\])]*\]?\s*\Z', text))


def read_json(text: bytes, options: ReadOptions) -> Table:
    """Read JSON or JSON Lines as a table."""
    try:
        return _from_json(_parse_json(_unwrapped(text)), options)
    except RecursionError as error:
        raise InputError("The JSON is nested too deeply. Save the data as CSV.") from error


def _unwrapped(text: bytes) -> bytes:
    """Return pasted JSON without the comments or the code fence that it may begin with."""
    wrapping = _WRAPPING.match(text)
    return text[wrapping.end() :].rstrip(b"`\n ") if wrapping and wrapping.end() else text


def _parse_json(text: bytes) -> Any:
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            return [json.loads(line) for line in text.splitlines() if line.strip()]
    except ValueError as error:
        raise InputError(f"The file looks like JSON, but is damaged: {error}.") from error


def _from_json(content: Any, options: ReadOptions) -> Table:
    """Make a table of a parsed list or object, or else of the part of it that holds the data."""
    if isinstance(content, list):
        return _from_json_list(content, options)
    if isinstance(content.get("columns"), list) and isinstance(content.get("data"), list):
        rows = [content["columns"], *content["data"]]
        if all(isinstance(row, list) for row in rows):
            return table_from_rows(rows, "JSON", replace(options, header=True))
        return _from_json_list(content["data"], options)
    nested: dict[str, Any] = {
        key: item for key, item in content.items() if isinstance(item, list | dict)
    }
    if not nested:
        return _from_columns({"name": list(content), "value": list(content.values())}, options)
    flat = {key: item for key, item in nested.items() if type(item) is list and _is_flat(item[:9])}
    if (main := _main_part(nested)) in flat:
        # A list that is far shorter than the longest describes the data, so it goes last.
        order = sorted(flat, key=lambda k: 10 * len(flat[k]) <= len(flat[main]) or _is_about(k))
        return _from_columns({key: flat[key] for key in order}, options)
    first = next(iter(content.values()))
    alike = all(isinstance(item, dict) and item.keys() & first.keys() for item in content.values())
    if not (alike and _is_flat(first.values())):
        return _from_main_part(nested, options)
    # pandas writes {column: {row: cell}}; others write {row: {column: cell}}.
    if len(content) > len(first) and not all(map(str.isdecimal, first)):
        return _from_json_list([{"name": key, **row} for key, row in content.items()], options)
    columns = zip(*_by_key(list(content.values())).values(), strict=True)
    return _from_columns(dict(zip(content, map(list, columns), strict=True)), options)


def _from_json_list(items: list[Any], options: ReadOptions) -> Table:
    """Make a table of a list of rows, of a few parts, of records, or of single values."""
    LIMITS.check_shape(len(items), 1)
    inner = [item for item in items if isinstance(item, list)]
    if inner and len(inner) == len(items) and not any(map(_holds_records, inner[:9])):
        return table_from_rows(items, "JSON", options)
    if inner and len(items) <= _FEW_PARTS:
        return _from_main_part(dict(enumerate(items, 1)), options)
    if any(isinstance(item, dict) for item in items):
        records = [_flatten(item) if isinstance(item, dict) else {} for item in items]
        return _from_columns(_by_key(records), options)
    return _from_columns({"value": items}, options)


def _from_main_part(parts: dict[Any, Any], options: ReadOptions) -> Table:
    key = _main_part({key: item for key, item in parts.items() if isinstance(item, list | dict)})
    table = _from_json(parts[key], options)
    return table.noting(detail(f"Read the part {quoted(str(key))} of the JSON."))


def _main_part(parts: dict[Any, Any]) -> Any:
    """Return the key of the part that is named as data, or else of the largest but for metadata."""
    named_so = [key for key in parts if _DATA_KEY.fullmatch(str(key)) and parts[key]]
    return max(named_so or parts, key=lambda key: (not _is_about(key), _size(parts[key])))


def _is_about(key: Any) -> bool:
    return _ABOUT_KEY.fullmatch(str(key)) is not None


def _is_flat(cells: Iterable[Any]) -> bool:
    return not any(isinstance(cell, list | dict) for cell in cells)


def _holds_records(items: list[Any]) -> bool:
    return bool(items) and all(isinstance(item, dict) for item in items[:9])


def _size(item: Any) -> int:
    """Return roughly how many numbers the lists in an item hold."""
    if isinstance(item, dict):
        return sum(map(_size, item.values()))
    if not isinstance(item, list) or not item:
        return 0
    cells = list(_flatten(item[0]).values()) if isinstance(item[0], dict) else item[:1]
    return len(item) * sum(_size(c) or kind_of(str(c)) is not Kind.TEXT for c in cells)


def _flatten(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    if not prefix and _is_flat(record.values()):
        return record
    flat: dict[str, Any] = {}
    for key, cell in record.items():
        flat |= (
            _flatten(cell, f"{prefix}{key}.") if isinstance(cell, dict) else {prefix + key: cell}
        )
    return flat


def _by_key(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    """Return for each key its value in every record, with None where a record lacks it."""
    keys = {key: None for record in records for key in record}
    LIMITS.check(sheet=len(records) * len(keys))
    return {key: [record.get(key) for record in records] for key in keys}


def _from_columns(columns: dict[str, list[Any]], options: ReadOptions) -> Table:
    length = max(map(len, columns.values()), default=0)
    LIMITS.check_shape(length, len(columns))
    LIMITS.check(sheet=length * len(columns))
    padded = [column_from_objects(c + [None] * (length - len(c))) for c in columns.values()]
    return Table(named(list(columns), padded), "JSON", options.for_typed_cells())


def read_npy(data: bytes, options: ReadOptions) -> Table:
    """Read a .npy file that holds a vector, a matrix or records."""
    try:
        # Python warns of the syntax of a damaged header, and NumPy of damaged numbers.
        with warnings.catch_warnings(action="ignore"):
            return _from_array(np.load(io.BytesIO(data), allow_pickle=False), options)
    except InputError:
        raise
    except Exception as error:
        if "allow_pickle" in str(error):
            raise InputError(
                "The array holds pickled Python objects, which are never opened because they can "
                "run code. Save it with np.save(name, np.asarray(x, dtype=float))."
            ) from None
        raise InputError("The .npy file is damaged or incomplete. Save it again.") from error


def _from_array(array: np.ndarray, options: ReadOptions) -> Table:
    if not array.nbytes:
        raise InputError("The array is empty: it has no numbers.")
    names, array = array.dtype.names or (), np.atleast_1d(array.squeeze())
    LIMITS.check_shape(len(array), len(names) or array.size // len(array))
    arrays = [array[name] for name in names] or list(np.atleast_2d(array.T))
    if any(cells.dtype.kind not in "biufUSMm" or cells.ndim > 1 for cells in arrays):
        raise InputError(
            f"The array, {array.shape} of {array.dtype}, is not plain numbers in a table."
        )
    columns = [Column(plain(cells)) for cells in arrays]
    return Table(named(names, columns), "NumPy array", options.for_typed_cells())
