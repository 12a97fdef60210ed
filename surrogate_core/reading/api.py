"""The two public ways to read a file."""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from surrogate_core.reading.cells import Kind
from surrogate_core.reading.formats import parse_table
from surrogate_core.reading.options import AmbiguityError, ReadOptions
from surrogate_core.reading.selection import Recipe, select_values
from surrogate_core.reading.source import FileLike, read_bytes
from surrogate_core.reading.suggestions import is_label, suggest_counts
from surrogate_core.reading.table import Table
from surrogate_core.reading.totals import find_totals
from surrogate_core.reading.wording import counted, quoted
from surrogate_core.runtime import Floats


@dataclass(frozen=True, eq=False)
class TableResult:
    """A file as a data frame, and sentences on what was skipped or assumed in reading it."""

    frame: pd.DataFrame
    notes: list[str]


def read_values(
    source: FileLike,
    column: str | int | None = None,
    *,
    counts: str | int | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
) -> Floats:
    """Read one column of numbers from a file, in file order.

    Parameters
    ----------
    source : a path or an open binary file
        Text, a workbook, Parquet, JSON or .npy, compressed or not.
    column : a name or a position, optional
        By default the first column of numbers that is not an id, a rank or a year.
    counts : a name or a position, optional
        The column that says how often each value occurs.
    sheet : a name or a position, optional
        By default the first sheet with a table of numbers.
    decimal : "." or ",", optional
        Needed only where the file does not show it.

    Warns of each thing that it leaves out, such as titles, totals and cells without a number.
    Raises `InputError` if the file is unusable, or can be read in more than one way.
    """
    several = counts is not None or (isinstance(column, int) and column > 0)
    options = ReadOptions(sheet=sheet, decimal=decimal, several_columns=several)
    table = parse_table(read_bytes(source), options)
    if column is None and counts is not None:
        others = [name for name in table.names(Kind.NUMBER) if name != table.resolve(counts)]
        column = min(others, key=lambda name: is_label(table, name), default=None)
    selection = select_values(table, Recipe(column, counts))
    notes = [*table.notes, *selection.notes]
    if column is None and len(table.names(Kind.NUMBER)) > 1:
        notes.append(f"Read column {quoted(selection.column)}, one of several with numbers.")
    if counts is None:
        notes += _note_on_counts(table)
    for note in notes:
        warnings.warn(note, stacklevel=2)
    sample = selection.sample
    return sample.values if sample.counts is None else sample.between()


def read_table(
    source: FileLike, *, sheet: str | int | None = None, decimal: str | None = None
) -> TableResult:
    """Read a whole table, without its titles, footnotes and total rows.

    The arguments are those of `read_values`. In `.frame`, columns of numbers are floats, with NaN
    where a cell has no number, and the others are text. `.notes` says what was left out.
    """
    table = parse_table(read_bytes(source), ReadOptions(sheet=sheet, decimal=decimal))
    notes = list(table.notes)
    numeric: dict[str, Floats] = {}
    questions = []
    for name in table.names(Kind.NUMBER):
        try:
            numbers = table.numbers(name)
        except AmbiguityError as question:
            questions.append(question)
            notes.append(f"{question} It was left as text.")
            continue
        numeric[name] = numbers.values
        notes += [f"Column {quoted(name)}: {note}" for note in numbers.notes]
        if gaps := int(np.isnan(numbers.values).sum()):
            notes.append(f"Column {quoted(name)} has {counted(gaps, 'cell')} with no number.")
    if questions and all(is_label(table, name) for name in numeric):
        raise questions[0]

    columns = {
        name: numeric[name] if name in numeric else column.text.to_pandas()
        for name, column in table.columns.items()
    }
    frame = pd.DataFrame(columns)
    measures = [name for name in numeric if not is_label(table, name)] or list(numeric)
    if measures and (totals := find_totals(table, numeric[measures[0]])):
        frame = frame.drop(index=[total.row for total in totals]).reset_index(drop=True)
        notes += [f"Left out a total row: {total.reason}." for total in totals]
    return TableResult(frame, notes + _note_on_counts(table))


def _note_on_counts(table: Table) -> list[str]:
    pair = suggest_counts(table)
    if pair is None:
        return []
    return [
        "This looks like a table of values and counts. To read it as one, give read_values "
        f"column={pair[0]!r} and counts={pair[1]!r}."
    ]
