"""A table from a binary file, which may hold several: a workbook's sheets, or variables."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from surrogate_core.reading.cells import Kind
from surrogate_core.reading.isolation import opened
from surrogate_core.reading.objects import table_from_rows
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.parsers.base import Part
from surrogate_core.reading.table import Column, Table, named
from surrogate_core.reading.wording import listed, quoted
from surrogate_core.runtime import InputError

_ENOUGH_ROWS = 10


def read_parts(data: bytes, parser: str, form: str, options: ReadOptions) -> Table:
    noun = "sheet" if form == "workbook" else "variable"
    with opened(parser, data, form) as (names, read):
        if names == [""]:
            return _table(read(""), form, replace(options, sheet=None))
        if options.sheet is not None:
            name = _resolve(options.sheet, names, noun)
            table = _table(read(name), form, replace(options, sheet=name))
        else:
            table = _likeliest(names, read, form, options)
            if len(names) > 1:
                note = (
                    f"Read the {noun} {quoted(str(table.found.sheet))}, out of {listed(names, 8)}."
                )
                table = replace(table, notes=(note, *table.notes))
    return replace(table, sheets=tuple(names))


def _likeliest(
    names: list[str], read: Callable[[str], Part], form: str, options: ReadOptions
) -> Table:
    """The first visible part with enough numbers and the wanted column, or else the best."""
    best: tuple[tuple[bool, bool, int], Table] | None = None
    failure = InputError(f"The {form} is empty: it has no rows of data.")
    for name in names:
        part = read(name)
        try:
            table = _table(part, form, replace(options, sheet=name))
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


def _resolve(sheet: str | int, names: list[str], noun: str) -> str:
    if isinstance(sheet, int) and -len(names) <= sheet < len(names):
        return names[sheet]
    if sheet in names:
        return str(sheet)
    if together := [name for name in names if sheet in name.split(", ")]:
        return together[0]
    raise InputError(
        f"There is no {noun} {quoted(str(sheet))}. The {noun}s are {listed(names, 20)}."
    )


def _table(part: Part, form: str, options: ReadOptions) -> Table:
    if "rows" in part:
        return table_from_rows(part["rows"], form, options)
    table, labels = part["table"], part["labels"]
    columns = [
        _column(cells.combine_chunks(), labels.get(name, {}), name in part["durations"])
        for name, cells in zip(table.column_names, table.columns, strict=True)
    ]
    nested = part["skipped"]
    notes = (f"Skipped columns that hold lists or records: {listed(nested)}.",) if nested else ()
    return Table(named(table.column_names, columns), form, options.for_typed_cells(), notes)


def _column(cells: pa.Array, labels: Mapping[Any, str], is_duration: bool) -> Column:
    if not labels or not pa.types.is_floating(cells.type):
        return Column(cells, is_duration=is_duration)
    present = set(np.unique(np.asarray(cells)).tolist())
    return Column(cells, codes={code: text for code, text in labels.items() if code in present})
