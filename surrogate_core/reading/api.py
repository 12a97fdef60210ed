"""The two public ways to read a file."""

import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pandas as pd

from surrogate_core.data import Finding
from surrogate_core.reading.cells import Kind
from surrogate_core.reading.columns import is_label
from surrogate_core.reading.formats import FileLike, parse_table, read_bytes
from surrogate_core.reading.missing import find_codes, on_gaps, told_codes
from surrogate_core.reading.notes import AmbiguityError, counted, detail, quoted
from surrogate_core.reading.options import ReadOptions, check_choice
from surrogate_core.reading.questions import about_columns, about_rows, for_column
from surrogate_core.reading.recipe import Recipe
from surrogate_core.reading.selection import largest_places, on_summaries, select_values
from surrogate_core.reading.suggestions import likeliest_first
from surrogate_core.reading.summaries import Summaries, find_summaries, row_labels
from surrogate_core.reading.table import Table
from surrogate_core.runtime import Floats, printed

_DEGREES = {"all": "degrees", "in": "in_degrees", "out": "out_degrees"}
_OPTIONS = [option.name for option in fields(ReadOptions)]
_ARGUMENTS: dict[tuple[str, object], str] = {
    ("skip_ragged", True): "unreadable='drop'",
    ("drop_unreadable", True): "unreadable='drop'",
    **{("transform", transform): f"degrees={name!r}" for name, transform in _DEGREES.items()},
}
"""The arguments that are not named after the field of `ReadOptions` or `Recipe` that they set."""
_CENSORED = "a scipy.stats.CensoredData"
_ROUTES = {"flag": _CENSORED, "upper": _CENSORED, "weights": "weighted(values, weights)"}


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
    codes: str = "auto",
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
    codes : {"auto", "keep"}
        Whether numbers that surely stand for "missing", such as -9999, are left out.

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
        For each thing that is left out or assumed, such as titles, totals and empty cells,
        and for what the dashboard would ask, such as whether another column flags censored rows.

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
    given = locals()
    check_choice("degrees", degrees, _DEGREES)
    check_choice("codes", codes, ("auto", "keep"))
    several = bool(degrees) or counts is not None or (isinstance(column, int) and column > 0)
    with _naming_arguments():
        wanted = column if isinstance(column, str) else None
        table, recipe = _read(given | {"several_columns": several, "wanted": wanted})
        if column is None and counts is not None:
            others = [name for name in table.names(Kind.NUMBER) if name != table.resolve(counts)]
            column = min(others, key=lambda name: is_label(table, name), default=None)
        transform = _DEGREES.get(degrees or "")
        as_is = ("dates", "codes") if codes == "keep" else ("dates",)
        recipe = replace(recipe, column=column, counts=counts, transform=transform, as_is=as_is)
        selection = select_values(table, recipe, ask=False)
    # What an argument asked for is no news.
    asked_for = {"counts", "transform"}
    for finding in selection.findings:
        undo = finding.choices[0].changes if finding.kind == "applied" and finding.choices else {}
        if not asked_for & undo.keys():
            keep = " To keep such values, give codes='keep'." * ("missing_codes" in undo)
            warnings.warn(_in_words(finding) + keep, stacklevel=2)
    if column is None and degrees is None and len(table.names(Kind.NUMBER)) > 1:
        told = f"Read column {quoted(selection.column)}, one of several with numbers."
        warnings.warn(told, stacklevel=2)
    sample = selection.sample
    return sample.values if sample.counts is None else sample.between()


def _read(given: dict[str, Any]) -> tuple[Table, Recipe]:
    """Return the table and the recipe for the arguments that both public functions take."""
    check_choice("summary_rows", given["summary_rows"], ("auto", "keep"))
    check_choice("unreadable", given["unreadable"], ("ask", "drop"))
    drop, options = given["unreadable"] == "drop", {n: given[n] for n in _OPTIONS if n in given}
    table = parse_table(read_bytes(given["source"]), ReadOptions(**options, skip_ragged=drop))
    return table, Recipe(keep_totals=given["summary_rows"] == "keep", drop_unreadable=drop)


def _in_words(finding: Finding) -> str:
    """Return a finding's text, and for a question each answer that an argument can give."""
    if finding.kind != "question":
        return finding.text
    answers = []
    for choice in finding.choices[:8]:
        changes = choice.changes.items()
        if all(
            each in _ARGUMENTS or each[0] in (*_OPTIONS, "column", "counts") for each in changes
        ):
            given = (_ARGUMENTS.get(each, f"{each[0]}={each[1]!r}") for each in changes)
            answers.append(f"{' and '.join(given)} ({choice.label})")
    if route := next(filter(None, map(_ROUTES.get, finding.choices[0].changes)), None):
        return f"{finding.text} If so, give {route} as the data."
    return f"{finding.text} Give {' or '.join(answers)}." if answers else finding.text


@contextmanager
def _naming_arguments() -> Iterator[None]:
    try:
        yield
    except AmbiguityError as error:
        error.question = replace(error.question, text=_in_words(error.question))
        raise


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
    given = locals()
    with _naming_arguments():
        table, recipe = _read(given)
        numeric, findings = _numeric_columns(table, recipe)
    columns = {
        name: numeric[name] if name in numeric else column.text.to_pandas()
        for name, column in table.columns.items()
    }
    frame, largest = pd.DataFrame(columns), ""
    if numeric:
        main, every = likeliest_first(table, list(numeric))[0], np.ones(table.n_rows, bool)
        summaries = Summaries() if recipe.keep_totals else find_summaries(table, main)
        findings += on_summaries(table, main, summaries, recipe, every)
        findings += about_rows(table, main, recipe, every)
        findings += about_columns(table, main, recipe, every)
        if summaries.reasons:
            frame = frame.drop(index=list(summaries.reasons))
        largest = _largest(table, frame[main]) if len(frame) else ""
    notes = list(map(_in_words, (*table.findings, *findings)))
    return TableResult(frame.reset_index(drop=True), notes, largest)


def _numeric_columns(table: Table, recipe: Recipe) -> tuple[dict[str, Floats], list[Finding]]:
    """Parse each column of numbers, and return those that could be read, with their findings.

    A column that raises a question stays text, unless no measurement would then be left.
    """
    numeric: dict[str, Floats] = {}
    findings, questions = [], []
    for name in table.names(Kind.NUMBER):
        try:
            numbers = table.numbers(name)
            gaps = list(on_gaps(table, name, numbers, np.ones(table.n_rows, bool), recipe))
        except AmbiguityError as error:
            if "drop_unreadable" not in error.question.choices[-1].changes:
                questions.append(error)
            findings.append(detail(f"{_in_words(error.question)} It was left as text."))
            continue
        numeric[name], told = numbers.values, list(numbers.findings)
        present = numbers.values[~np.isnan(numbers.values)] if gaps else numbers.values
        if gaps:
            told.append(detail(f"No number in {counted(table.n_rows - present.size, 'cell')}."))
        column = table.columns[name]
        sure, doubtful = ([], []) if is_label(table, name) else find_codes(name, column, present)
        if sure or doubtful:
            told.append(detail(f"{told_codes(column, sure + doubtful)} may stand for “missing”."))
        findings += [for_column(finding, name) for finding in told]
    if questions and all(is_label(table, name) for name in numeric):
        raise questions[0]
    return numeric, findings


def _largest(table: Table, values: "pd.Series[float]") -> str:
    top, name = values.iloc[largest_places(np.asarray(values, np.float64))[:3]], str(values.name)
    told = [
        f"{value:.10g} ({label})" if label else f"{value:.10g}"
        for value, label in zip(top, row_labels(table, top.index.tolist(), name), strict=True)
    ]
    return f"Largest in {quoted(name)}: {', '.join(told)}" if told else ""
