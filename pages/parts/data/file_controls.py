"""Controls over how a file is read."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from pages.session.analysis import Analysis
from pages.widgets.controls import bound, field, select
from surrogate_core import reading
from surrogate_core.data import EXTREMES
from surrogate_core.reading import Kind, RowFilter, Table

_PREVIEW_ROWS = 100
_PREVIEW_COLUMNS = 40
_MOST_FLAGS = 20
_HEADERS = {True: "in the file", False: "none"}
_DATE_ORDERS = {None: "automatic", True: "day first", False: "month first"}


def _named(names: Iterable[str], none: str = "") -> dict[Any, str]:
    """Return options that are their own titles, after None if that is given one."""
    return ({None: none} if none else {}) | {name: name for name in names}


def choose_column(data: Analysis, table: Table) -> None:
    """The few choices that most files need: the sheet, the column and its units."""
    with st.container(horizontal=True):
        if len(table.members) > 1:
            select("member", "File", _named(table.members), "From the archive.", table.found.member)
        if len(table.sheets) > 1:
            noun = "Sheet" if table.format == "workbook" else "Variable"
            hint = "The part of the file to read."
            select("sheet", noun, _named(table.sheets), hint, table.found.sheet)
        names = table.names(Kind.NUMBER) + table.names(Kind.DATE) + table.names(Kind.TEXT)
        hint = "The values to analyse. A column of dates gives the waiting times between them."
        select("column", "Column", _named(names), hint, data.heading, data.taking)
        field(
            st.text_input,
            "own_units",
            "Units",
            "Shown on axes and in the report. They do not change any result.",
            max_chars=40,
            placeholder=(data.values and data.values.units) or "optional, such as km²",
        )


def prepare(data: Analysis, table: Table) -> None:
    recipe, numeric = data.recipe, [n for n in table.names(Kind.NUMBER) if n != data.heading]
    title = "Prepare the values: counts, weights, bins, censoring, filter, changes, waiting times"
    with st.expander(title, key="data.prepare"):
        with st.container(horizontal=True):
            hint = "For a table that lists each value once, beside how often it occurs."
            select("counts", "Column of counts", _named(numeric, "none: one row, one value"), hint)
            hint = "For a survey whose rows stand for different numbers of people. No test applies."
            select("weights", "Column of sampling weights", _named(numeric, "none"), hint)
            hint = (
                "Powers of 10 undo a logarithm, such as a magnitude. Waiting times are the gaps "
                "between dates or event times, taken in time order. Degrees are for a network's "
                "list of links."
            )
            transforms = _named([], "the values as they are") | reading.TRANSFORMS
            select("transform", "Analyse", transforms, hint)
            if table.names(Kind.DATE):
                hint = "Whether 01/02/2024 is the first of February or the second of January."
                select("day_first", "Order of dates", _DATE_ORDERS, hint)
        with st.container(horizontal=True):
            hint = "If each value lies between two columns. An empty cell is an open end."
            select("upper", "Column of upper ends", _named(numeric, "none"), hint)
            if recipe.upper is None and (recipe.counts is not None or recipe.edge):
                hint = "A bin reaches to the next edge, and the outermost one is open."
                select("edge", "Each number is", {None: "a value", **reading.EDGES}, hint)
            if data.selection and data.selection.boundary:
                hint = "Between 10–19 and 20–29 the edge may lie at 20, at 19.5 or at 19."
                select("boundary", "Bins meet", reading.BOUNDARIES, hint, data.selection.boundary)
        with st.container(horizontal=True):
            _flag(data, table)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            hint = "It needs dates. Changes and the sign are taken first."
            select("extremes", "Keep", {None: "every value", **EXTREMES}, hint)
            hint = "To study the lowest values, such as losses, as an upper tail."
            field(st.checkbox, "negate", "Turn the sign round", hint)
        hint = "Useful where 0 stands for “not measured”, and for log axes."
        field(st.checkbox, "positive_only", "Leave out zero and negative values", hint)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            _filter(data.recipe.row_filter, table)


def _flag(data: Analysis, table: Table) -> None:
    name, flag = data.heading or table.names()[0], data.recipe.flag

    def first_flag(column: str | None) -> dict[str, Any]:
        if column is None:
            return {"flag": None}
        value = (reading.flag_values(table, column) or [""])[0]
        return {"flag": reading.likely_flag(table, name, column, value)}

    few = [n for n, cells in table.columns.items() if len(set(cells.probe)) <= _MOST_FLAGS]
    columns = _named((each for each in few if each != name), "none")
    hint = "Such as whether a patient was still alive, or a reading below detection."
    select(
        "flag", "Column that flags censored rows", columns, hint, flag and flag.column, first_flag
    )
    if flag is not None:
        cells = {cell: cell or "An empty cell" for cell in reading.flag_values(table, flag.column)}
        hint = "Check this: some tables mark censored rows with 1, and others with 0."
        _part("flag", flag, "value", "Censored where it is", cells, hint)
        hint = "Larger for a lifetime that had not ended; smaller under a detection limit."
        _part("flag", flag, "side", "The true value is then", reading.SIDES, hint)


def _filter(kept: RowFilter | None, table: Table) -> None:
    def relations(name: str) -> tuple[str, ...]:
        ordered = table.columns[name].kind in (Kind.NUMBER, Kind.DATE)
        return reading.ORDER_RELATIONS if ordered else reading.TEXT_RELATIONS

    select(
        "row_filter",
        "Keep only rows where",
        _named(table.names(), "no filter"),
        "Choose rows by what this column holds, such as a region or a year.",
        kept and kept.column,
        lambda name: {"row_filter": name and RowFilter(name, relations(name)[0], "")},
    )
    if kept is None:
        return
    hint = "Capital and small letters count as the same."
    _part("row_filter", kept, "relation", "Condition", _named(relations(kept.column)), hint)
    bound(
        st.text_input,
        "Value",
        "setting.row_filter.value",
        kept.value,
        lambda value: {"row_filter": replace(kept, value=value.strip())},
        help="Text, a number such as 1250.5, or a date such as 2024-12-31.",
    )


def _part(
    name: str, whole: Any, part: str, label: str, names: Mapping[str, str], hint: str
) -> None:
    """Draw a select box for one attribute of a field."""

    def changes(new: str) -> dict[str, Any]:
        return {name: replace(whole, **{part: new})}

    select(f"{name}.{part}", label, names, hint, getattr(whole, part), changes)


def show_guesses(data: Analysis) -> None:
    """Each guess, with a way to overrule it, above the first rows as they were understood."""
    table = data.table
    found = table.found if table else data.options
    found = replace(found, decimal=data.selection.decimal if data.selection else None)
    is_text = table is None or table.format == "text"
    guesses: list[tuple[str, str, Mapping[Any, str], str]] = []
    if is_text:
        hint = "What stands between one column and the next."
        guesses.append(("separator", "Separator", reading.SEPARATORS, hint))
    if is_text or found.header is not None:
        hint = "Whether the table begins with a row of names."
        guesses.append(("header", "Column names", _HEADERS, hint))
    if table is None or any(column.is_text for column in table.columns.values()):
        hint = "With a point, 1,250 is over a thousand. With a comma, it is one and a quarter."
        guesses.append(("decimal", "Decimal mark", reading.DECIMAL_MARKS, hint))
    column = table and table.columns.get(data.heading or "")
    if column and column.is_clock:
        guesses.append(("clock", "12:30 means", reading.CLOCKS, "Times are read in seconds."))
    elif column and any(cell[-1:].isalpha() for cell in column.probe):
        hint = "Whether they multiply the number, name a unit, or mark a limit or a debit."
        guesses.append(("suffixes", "Letters after numbers", reading.SUFFIXES, hint))
    if data.options.quotes:
        hint = "Whether the lines between two quotation marks are one cell, or each a row."
        guesses.append(("quotes", "Quotation marks", reading.QUOTES, hint))
    if is_text or found.encoding:
        hint = "Try another if the letters in names look wrong."
        guesses.append(("encoding", "Encoding", reading.ENCODINGS, hint))

    told = {option: names.get(getattr(found, option)) for option, _, names, _ in guesses}
    brief = [f"{g[1].lower()}: {told[g[0]]}" for g in guesses if told[g[0]] and g[0] != "encoding"]
    with st.expander(" · ".join(["How the file was read", *brief]), key="data.guesses"):
        with st.container(horizontal=True):
            for option, label, names, hint in guesses:
                # The guess goes in the label: a select box does not redraw its chosen entry.
                title = f"{label}: {told[option]}" if told[option] else label
                select(option, title, {None: "automatic", **names}, hint)
        if table is not None:
            _preview(table)


def _preview(table: Table) -> None:
    names = table.names()[:_PREVIEW_COLUMNS]
    cells = {name: table.columns[name].cells[:_PREVIEW_ROWS].to_pandas() for name in names}
    frame = pd.DataFrame(cells)
    st.dataframe(
        frame.set_axis(frame.index + 1), height=250 if len(frame) > 6 else "content", placeholder=""
    )
    st.caption(
        f"The first {len(frame):,} of {table.n_rows:,} rows and {len(names):,} of "
        f"{len(table.columns):,} columns, as they stand in the file."
    )
