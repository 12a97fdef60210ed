"""The two public ways to read a file."""

import textwrap
import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from surrogate_core.reading.cells import Kind
from surrogate_core.reading.columns import is_label, suggest_counts, suggest_ends
from surrogate_core.reading.formats import FileLike, parse_table, read_bytes
from surrogate_core.reading.missing import account_for_gaps, doubt_on_codes
from surrogate_core.reading.notes import counted, quoted
from surrogate_core.reading.options import AmbiguityError, ReadOptions, check_choice
from surrogate_core.reading.recipe import Recipe
from surrogate_core.reading.selection import largest_places, select_values
from surrogate_core.reading.suggestions import likeliest_first, may_be_one_list
from surrogate_core.reading.summaries import find_summaries, row_labels
from surrogate_core.reading.table import Table
from surrogate_core.runtime import Floats, printed

_DEGREES = {"all": "degrees", "in": "in_degrees", "out": "out_degrees"}


@dataclass(frozen=True, eq=False, repr=False)
class TableResult:
    r"""A file as a data frame, with an account of how it was read.

    Printed, it shows the size of the table, its first rows, its largest values and the notes.

    Attributes
    ----------
    frame : pandas.DataFrame
        Columns of numbers are floats, with NaN where a cell has no number. The others are text.
    notes : list of str
        Sentences on what was skipped, converted or assumed.
    largest : str
        The three largest values of the likeliest column with their rows' labels, in which a
        total that was not recognised would show. Empty if no column holds numbers.

    Examples
    --------
    >>> import io
    >>> import surrogate_core as sc
    >>> table = sc.read_table(io.BytesIO(b"town,people\nAby,850\nBy,1.2K\n"))
    >>> table.frame["people"].tolist()
    [850.0, 1200.0]
    >>> table.notes
    ['Column “people”: Read K as 1,000.']
    """

    frame: pd.DataFrame
    notes: list[str]
    largest: str = ""

    def to_frame(self) -> pd.DataFrame:
        """Return `frame`, by the method that other results have too."""
        return self.frame

    def __repr__(self) -> str:
        rows, columns = self.frame.shape
        shown = self.frame.to_string(max_rows=6, max_cols=8, max_colwidth=24)
        notes = [textwrap.fill(f"- {note}", 88, subsequent_indent="  ") for note in self.notes]
        title = f"Table of {counted(rows, 'row')} and {counted(columns, 'column')}"
        return printed("\n".join(filter(None, [title, shown, self.largest, *notes])))


def read_values(
    source: FileLike,
    column: str | int | None = None,
    *,
    counts: str | int | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    summary_rows: str = "auto",
    member: str | int | None = None,
    separator: str | None = None,
    header: bool | None = None,
    suffixes: str | None = None,
    clock: str | None = None,
    unreadable: str = "ask",
    degrees: str | None = None,
    quotes: str | None = None,
    encoding: str | None = None,
) -> Floats:
    r"""Read one column of numbers from a file, in file order.

    Most files need no argument but `source`. Where one can be read in two ways, the error says
    which argument settles it. The rules and limits are in docs/inputs.md.

    Parameters
    ----------
    source : path or binary file
        Text, a workbook, Parquet, JSON, .npy, or a file of SPSS, Stata, SAS, R or MATLAB,
        compressed or not. The content decides the format, never the name.
    column : str or int, optional
        A name, or a position from 0. By default the first column of numbers that is not an id,
        an index, a rank or a year.
    counts : str or int, optional
        The column that says how often each value occurs.
    sheet : str or int, optional
        A workbook's sheet, or a variable of R or MATLAB. By default the first with a table of
        numbers that has `column`.
    decimal : {".", ","}, optional
        The decimal mark, where the file does not show it, as in 16.342.
    summary_rows : {"auto", "keep"}
        Whether rows that hold a total, a subtotal, a mean or the like are left out.
    member : str or int, optional
        The file to read from a zip or tar archive of several.
    separator : {",", ";", "\t", "|", " ", "none", "list"}, optional
        What parts the columns of a text. With "none" each line is one number, and with "list"
        all the numbers form one list.
    header : bool, optional
        Whether the table begins with column names.
    suffixes : {"multiply", "ignore", "convert", "below", "negative"}, optional
        What the letters after numbers mean: a multiple ("300 K"), nothing, units to convert
        ("5 d", "40 s"), a detection limit ("0.4 U") or a debit ("36 DR").
    clock : {"m:ss", "h:mm"}, optional
        What a duration such as 12:30 means. Durations are read in seconds.
    unreadable : {"ask", "drop"}
        With "ask", more than a few cells of text, or any bound such as "<0.5", raise an error.
        With "drop" they are left out, with a warning, and so are rows with too many cells.
    degrees : {"all", "in", "out"}, optional
        Take the file as a network's list of links, and return the degree of each node.
    quotes : {"pair", "line"}, optional
        Whether lines between two quotation marks are one cell, or each a row.
    encoding : str, optional
        The encoding of a text, by any name that Python knows, such as "cp1251". Unicode and
        Windows' Western code page are recognised without it.

    Returns
    -------
    numpy.ndarray
        Finite floats. With `counts`, each value is repeated as often as it occurs.

    Raises
    ------
    InputError
        If the file is unusable, damaged or over a limit, or can be read in more than one way.

    Warns
    -----
    UserWarning
        For each thing that is left out or assumed, such as titles, totals and empty cells.

    See Also
    --------
    read_table : All the columns, with notes in place of warnings.

    Examples
    --------
    >>> import io, warnings
    >>> import surrogate_core as sc
    >>> text = b"fire,hectares\nDale,12.5\nHove,40\nRye,7.5\nTotal,60\n"
    >>> with warnings.catch_warnings(record=True, action="always") as told:
    ...     sc.read_values(io.BytesIO(text), "hectares")
    array([12.5, 40. ,  7.5])
    >>> print(told[0].message)
    Left out 1 total row: 60 (“Total”), equal to the sum of the others.
    >>> sc.read_values(io.BytesIO(text), summary_rows="keep")
    array([12.5, 40. ,  7.5, 60. ])
    """
    check_choice("summary_rows", summary_rows, ("auto", "keep"))
    check_choice("unreadable", unreadable, ("ask", "drop"))
    check_choice("degrees", degrees, _DEGREES)
    options = ReadOptions(
        sheet=sheet,
        member=member,
        separator=separator,
        header=header,
        decimal=decimal,
        suffixes=suffixes,
        clock=clock,
        quotes=quotes,
        encoding=encoding,
        skip_ragged=unreadable == "drop",
        several_columns=bool(degrees)
        or counts is not None
        or (isinstance(column, int) and column > 0),
        wanted=column if isinstance(column, str) else None,
    )
    table = parse_table(read_bytes(source), options)
    if column is None and counts is not None:
        others = [name for name in table.names(Kind.NUMBER) if name != table.resolve(counts)]
        column = min(others, key=lambda name: is_label(table, name), default=None)
    recipe = Recipe(column, counts, summary_rows == "keep", drop_unreadable=unreadable == "drop")
    selection = select_values(table, replace(recipe, transform=_DEGREES.get(degrees or "")))
    notes = [*table.notes, *selection.notes]
    if column is None and degrees is None and len(table.names(Kind.NUMBER)) > 1:
        notes.append(f"Read column {quoted(selection.column)}, one of several with numbers.")
        if may_be_one_list(table):
            notes.append("If all the numbers form one list, give separator='list'.")
    if counts is None and degrees is None:
        notes += _note_on_counts(table)
    if (pair := suggest_ends(table)) and selection.column in pair:
        notes.append(
            f"{quoted(pair[0])} and {quoted(pair[1])} look like the two ends of censored values, "
            "and one alone misleads. Take both from read_table, and give a "
            "scipy.stats.CensoredData as the data."
        )
    for note in notes:
        warnings.warn(note, stacklevel=2)
    sample = selection.sample
    return sample.values if sample.counts is None else sample.between()


def read_table(
    source: FileLike,
    *,
    sheet: str | int | None = None,
    decimal: str | None = None,
    summary_rows: str = "auto",
    member: str | int | None = None,
    separator: str | None = None,
    header: bool | None = None,
    suffixes: str | None = None,
    clock: str | None = None,
    unreadable: str = "ask",
    quotes: str | None = None,
    encoding: str | None = None,
) -> TableResult:
    r"""Read a whole table, without its titles, footnotes and summary rows.

    Parameters
    ----------
    source : path or binary file
        Any file that `read_values` takes.
    sheet : str or int, optional
        A workbook's sheet, or a variable of R or MATLAB. By default the first with a table.
    decimal : {".", ","}, optional
        The decimal mark, where the file does not show it.
    summary_rows : {"auto", "keep"}
        Whether rows that hold a total, a subtotal, a mean or the like are left out.
    member : str or int, optional
        The file to read from a zip or tar archive of several.
    separator, header, suffixes, clock, quotes, encoding : optional
        Answers to what the file leaves open, as for `read_values`.
    unreadable : {"ask", "drop"}
        With "ask", a column stays text if it has more than a few cells of text, or any bound
        such as "<0.5". With "drop" those cells become NaN, and rows with too many cells go.

    Returns
    -------
    TableResult
        The data frame as `.frame`, and what was left out or assumed as `.notes`. A column
        that can be read in two ways stays text, with a note.

    Raises
    ------
    InputError
        If the file is unusable, damaged or over a limit, or if all of its measurements can be
        read in more than one way.

    See Also
    --------
    read_values : One column, ready for a test.

    Examples
    --------
    >>> import io
    >>> import surrogate_core as sc
    >>> sc.read_table(io.BytesIO(b"fire;area\nDale;12,5\nHove;40\nRye;7,5\nTotal;60\n"))
    Table of 3 rows and 2 columns
       fire  area
    0  Dale  12.5
    1  Hove  40.0
    2   Rye   7.5
    Largest in “area”: 40 (Hove), 12.5 (Dale), 7.5 (Rye)
    - Left out 1 total row: 60 (“Total”), equal to the sum of the others.
    """
    check_choice("summary_rows", summary_rows, ("auto", "keep"))
    check_choice("unreadable", unreadable, ("ask", "drop"))
    options = ReadOptions(
        sheet=sheet,
        member=member,
        separator=separator,
        header=header,
        decimal=decimal,
        suffixes=suffixes,
        clock=clock,
        quotes=quotes,
        encoding=encoding,
        skip_ragged=unreadable == "drop",
    )
    table = parse_table(read_bytes(source), options)
    numeric, notes = _numeric_columns(table, may_drop=unreadable == "drop")
    columns = {
        name: numeric[name] if name in numeric else column.text.to_pandas()
        for name, column in table.columns.items()
    }
    frame, largest = pd.DataFrame(columns), ""
    if numeric:
        main, rows = likeliest_first(table, list(numeric))[0], list[int]()
        if summary_rows != "keep":
            summaries = find_summaries(table, main)
            rows = list(summaries.reasons)
            notes += summaries.describe(table, main)
            notes += [doubt.warning for doubt in summaries.doubt(table, main)]
        if rows:
            frame = frame.drop(index=rows)
        largest = _largest(table, frame[main]) if len(frame) else ""
    notes = [*table.notes, *table.cautions, *notes, *_note_on_counts(table)]
    return TableResult(frame.reset_index(drop=True), notes, largest)


def _numeric_columns(table: Table, may_drop: bool) -> tuple[dict[str, Floats], list[str]]:
    """Parse each column of numbers, and return those that could be read, with notes.

    A column that raises a question stays text, unless no measurement would then be left.
    """
    numeric: dict[str, Floats] = {}
    notes, questions = [], []
    for name in table.names(Kind.NUMBER):
        try:
            numbers = table.numbers(name)
            gaps = account_for_gaps(table, {name: numbers}, np.ones(table.n_rows, bool), may_drop)
        except AmbiguityError as question:
            if "drop_unreadable" not in dict(question.answers.values()):
                questions.append(question)
            notes.append(f"{question} It was left as text.")
            continue
        numeric[name] = numbers.values
        notes += [f"Column {quoted(name)}: {note}" for note in numbers.notes]
        if gaps.used.any() and not is_label(table, name):
            present = numbers.values if gaps.used.all() else numbers.values[gaps.used]
            codes = doubt_on_codes(table.columns[name], name, present)
            notes += [f"Column {quoted(name)}: {each.warning}" for each in codes if each.remedy]
        if count := gaps.missing + gaps.unreadable:
            notes.append(f"Column {quoted(name)} has {counted(count, 'cell')} with no number.")
    if questions and all(is_label(table, name) for name in numeric):
        raise questions[0]
    return numeric, notes


def _largest(table: Table, values: "pd.Series[float]") -> str:
    top, name = values.iloc[largest_places(np.asarray(values, np.float64))[:3]], str(values.name)
    told = [
        f"{value:.10g} ({label})" if label else f"{value:.10g}"
        for value, label in zip(top, row_labels(table, top.index.tolist(), name), strict=True)
    ]
    return f"Largest in {quoted(name)}: {', '.join(told)}" if told else ""


def _note_on_counts(table: Table) -> list[str]:
    pair = suggest_counts(table)
    if pair is None:
        return []
    return [
        "This looks like a table of values and counts. To read it as one, give read_values "
        f"column={pair[0]!r} and counts={pair[1]!r}."
    ]
