"""Controls over how a file is read, and what is said when it gives no values."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from pages.datasets import draft
from pages.datasets.draft import Draft, Reading
from pages.session import state
from pages.session.text import inert
from surrogate_core.reading import (
    BOUNDARIES,
    CLOCKS,
    DECIMAL_MARKS,
    DEGREES,
    EDGES,
    ENCODINGS,
    ONE_LIST,
    ORDER_RELATIONS,
    QUOTES,
    SEPARATORS,
    SIDES,
    SUFFIXES,
    TEXT_RELATIONS,
    TRANSFORMS,
    AmbiguityError,
    Flag,
    Kind,
    RowFilter,
    Table,
    flag_values,
    likely_flag,
    link_columns,
    may_be_one_list,
    suggest_counts,
    suggest_ends,
    suggest_flags,
    without_arguments,
)

_PREVIEW_ROWS = 100
_PREVIEW_COLUMNS = 40
_MOST_FLAGS = 20
_HEADERS = {True: "in the file", False: "none"}
_DATE_ORDERS = {True: "day first", False: "month first"}
# In a select box None means that nothing is chosen, so it cannot be an option.
_UNSET = "\u200b"


def choose_column(reading: Reading) -> None:
    """The few choices that most files need: the sheet, the column and its units."""
    table, current = reading.table, reading.draft
    if table is None:
        return
    with st.container(horizontal=True):
        if len(table.members) > 1:
            members = {member: member for member in table.members}
            _select(current, "member", "File", table.found.member, members, "From the archive.")
        if len(table.sheets) > 1:
            sheets = {sheet: sheet for sheet in table.sheets}
            noun = "Sheet" if table.format == "workbook" else "Variable"
            _select(
                current, "sheet", noun, table.found.sheet, sheets, "The part of the file to read."
            )
        as_degrees = current.recipe.transform in DEGREES
        chosen = reading.selection.column if reading.selection else current.recipe.column
        names = table.names(Kind.NUMBER) + table.names(Kind.DATE) + table.names(Kind.TEXT)

        def take(name: str) -> dict[str, Any]:
            changes: dict[str, Any] = {"column": name}
            if table.columns[name].kind is Kind.DATE:
                changes["transform"] = "waiting_times"
            elif as_degrees:
                changes["transform"] = None
            return changes

        _bound(
            st.selectbox,
            current,
            "column",
            "Column",
            chosen if chosen in names and not as_degrees else None,
            take,
            options=names,
            placeholder="none: degrees of the nodes" if as_degrees else None,
            help="The values to analyse. A column of dates gives the waiting times between them.",
        )
        _bound(
            st.text_input,
            current,
            "units",
            "Units",
            current.units,
            lambda units: {"units": units},
            max_chars=40,
            placeholder=(reading.selection and reading.selection.units) or "optional, such as km²",
            help="Shown on axes and in the report. They do not change any result.",
        )
    recipe = current.recipe
    if recipe.flag:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(inert(recipe.flag.describe()), width="content")
            _undo(current, "undo_flag", "Undo", flag=None)
    if reading.selection and not (as_degrees or recipe.upper):
        name = reading.selection.column
        if not (recipe.flag or recipe.transform) and (flags := suggest_flags(table, name)):
            _ask_about_flags(current, flags)
        if recipe.counts is None:
            _suggest(current, table)


def _undo(current: Draft, key: str, label: str, **changes: Any) -> None:
    st.button(
        label,
        key=f"data.{key}",
        type="tertiary",
        icon=":material/undo:",
        on_click=draft.change,
        args=(current,),
        kwargs=changes,
    )


def _ask_about_flags(current: Draft, flags: list[Flag]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(
            ":material/lightbulb: "
            + inert(
                f"Does “{flags[0].column}” mark rows whose value is only a limit (censored)? For "
                "now "
                "all values count as exact."
            ),
            width="content",
        )
        for place, flag in enumerate(flags):
            meaning = "larger" if flag.side == "above" else "smaller"
            st.button(
                inert(f"Yes: at {_cell(flag.value)}, the true value is {meaning} than shown"),
                key=f"data.use_flag.{place}",
                on_click=draft.change,
                args=(current,),
                kwargs={"flag": flag},
                help=inert(f"{flag.describe()} You can change this under “Prepare the values”."),
            )


def _cell(value: str) -> str:
    return value or "An empty cell"


def _suggest(current: Draft, table: Table) -> None:
    """Another way to read the table, where it looks like one, a click away."""
    changes: dict[str, Any]
    if pair := suggest_counts(table):
        told = f"This looks like a table of counts: “{pair[1]}” of each “{pair[0]}”."
        key, label = "use_counts", "Read it as values and counts"
        hint = "Each value is then used as many times as its count says."
        changes = {"column": pair[0], "counts": pair[1]}
    elif pair := suggest_ends(table):
        told = f"“{pair[0]}” and “{pair[1]}” may be the limits between which each value lies."
        key, label = "use_ends", "Read them as lower and upper ends"
        hint = "For censored values. An empty cell is an open end."
        changes = {"column": pair[0], "upper": pair[1]}
    elif pair := link_columns(table):
        told = f"This looks like a network, with links from “{pair[0]}” to “{pair[1]}”."
        key, label = "use_degrees", "Take the degrees of its nodes"
        hint, changes = "A node's degree is its number of links.", {"transform": "degrees"}
    elif current.options.separator is None and may_be_one_list(table):
        told = "Only one column is used, but the columns look alike and may be one list."
        key, label = "use_list", "Read all the numbers as one list"
        hint, changes = "Line by line, from left to right.", {"separator": ONE_LIST}
    else:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f":material/lightbulb: {inert(told)}", width="content")
        st.button(
            label,
            key=f"data.{key}",
            on_click=draft.change,
            args=(current,),
            kwargs=changes,
            help=hint,
        )


def offer_way_back(reading: Reading) -> None:
    """For each way in which rows were left out, a control that puts them back."""
    current, picked = reading.draft, reading.draft.recipe.left_out
    if picked:
        _undo(current, "put_back", f"Put back {len(picked):,} left out", left_out=())
    if current.recipe.missing_codes:
        _undo(current, "keep_codes", "Put back what was taken as missing", missing_codes=())
    if reading.selection and reading.selection.has_totals:
        _switch(
            current,
            "keep_totals",
            "Put the total and summary rows back",
            "Only if they are values like the others. A real total would be the largest value.",
        )


def prepare(reading: Reading) -> None:
    table, current = reading.table, reading.draft
    if table is None:
        return
    recipe = current.recipe
    with st.expander(
        "Prepare the values: counts, bins, censoring, filter, waiting times", key="data.prepare"
    ):
        with st.container(horizontal=True):
            counts = {None: "none: one row, one value"} | {n: n for n in table.names(Kind.NUMBER)}
            _select(
                current,
                "counts",
                "Column of counts",
                recipe.counts,
                counts,
                "For a table that lists each value once, beside how often it occurs.",
            )
            _select(
                current,
                "transform",
                "Analyse",
                recipe.transform,
                {None: "the values as they are", **TRANSFORMS},
                "Powers of 10 undo a logarithm, such as a magnitude. Waiting times are the gaps "
                "between dates or event times, taken in time order. Degrees are for a network's "
                "list of links.",
            )
            if table.names(Kind.DATE):
                _select(
                    current,
                    "day_first",
                    "Order of dates",
                    recipe.day_first,
                    {None: "automatic", **_DATE_ORDERS},
                    "Whether 01/02/2024 is the first of February or the second of January.",
                )
        _intervals(reading, table)
        _switch(
            current,
            "positive_only",
            "Leave out zero and negative values",
            "Useful where 0 stands for “not measured”, and for log axes.",
        )
        _filter(current, table)


def _intervals(reading: Reading, table: Table) -> None:
    current, recipe, selection = reading.draft, reading.draft.recipe, reading.selection
    name = selection.column if selection else str(recipe.column or table.names()[0])
    others = [other for other in table.names() if other != name]
    with st.container(horizontal=True):
        uppers = {None: "none"} | {n: n for n in table.names(Kind.NUMBER) if n != name}
        hint = "If each value lies between two columns. An empty cell is an open end."
        _select(current, "upper", "Column of upper ends", recipe.upper, uppers, hint)
        if recipe.upper is None and (recipe.counts is not None or recipe.edge):
            hint = "A bin reaches to the next edge, and the outermost one is open."
            _select(
                current, "edge", "Each number is", recipe.edge, {None: "a value", **EDGES}, hint
            )
        if selection and selection.boundary:
            hint = "Between 10–19 and 20–29 the edge may lie at 20, at 19.5 or at 19."
            _select(current, "boundary", "Bins meet", selection.boundary, BOUNDARIES, hint)

    def first_flag(column: str) -> dict[str, Any]:
        if column == _UNSET:
            return {"flag": None}
        value = (flag_values(table, column) or [""])[0]
        return {"flag": likely_flag(table, name, column, value)}

    flag = recipe.flag
    with st.container(horizontal=True):
        _bound(
            st.selectbox,
            current,
            "flag_column",
            "Column that flags censored rows",
            flag.column if flag else _UNSET,
            first_flag,
            options=[
                _UNSET,
                *(n for n in others if len(set(table.columns[n].probe)) <= _MOST_FLAGS),
            ],
            format_func=lambda column: "none" if column == _UNSET else column,
            help="Such as whether a patient was still alive, or a reading below detection.",
        )
        if flag is None:
            return
        _bound(
            st.selectbox,
            current,
            "flag_value",
            "Censored where it is",
            flag.value,
            lambda value: {"flag": replace(flag, value=value)},
            options=flag_values(table, flag.column) or [flag.value],
            format_func=_cell,
            help="Check this: some tables mark censored rows with 1, and others with 0.",
        )
        _bound(
            st.selectbox,
            current,
            "flag_side",
            "The true value is then",
            flag.side,
            lambda side: {"flag": replace(flag, side=side)},
            options=list(SIDES),
            format_func=SIDES.get,
            help="Larger for a lifetime that had not ended; smaller under a detection limit.",
        )


def show_guesses(reading: Reading) -> None:
    """Each guess, with a way to overrule it, above the first rows as they were understood."""
    table, current = reading.table, reading.draft
    found = table.found if table else current.options
    decimal = reading.selection.decimal if reading.selection else None
    is_text = table is None or table.format == "text"
    guesses: list[tuple[str, str, Any, Mapping[Any, str], str]] = []
    if is_text:
        hint = "What stands between one column and the next."
        guesses.append(("separator", "Separator", found.separator, SEPARATORS, hint))
    if is_text or found.header is not None:
        hint = "Whether the table begins with a row of names."
        guesses.append(("header", "Column names", found.header, _HEADERS, hint))
    if table is None or any(column.is_text for column in table.columns.values()):
        hint = "With a point, 1,250 is over a thousand. With a comma, it is one and a quarter."
        guesses.append(("decimal", "Decimal mark", decimal, DECIMAL_MARKS, hint))
    column = table.columns.get(reading.selection.column) if table and reading.selection else None
    if column and column.is_clock:
        guesses.append(("clock", "12:30 means", found.clock, CLOCKS, "Times are read in seconds."))
    elif column and any(cell[-1:].isalpha() for cell in column.probe):
        hint = "Whether they multiply the number, name a unit, or mark a limit or a debit."
        guesses.append(("suffixes", "Letters after numbers", found.suffixes, SUFFIXES, hint))
    if current.options.quotes:
        hint = "Whether the lines between two quotation marks are one cell, or each a row."
        guesses.append(("quotes", "Quotation marks", found.quotes, QUOTES, hint))
    if is_text or found.encoding:
        hint = "Try another if the letters in names look wrong."
        guesses.append(("encoding", "Encoding", found.encoding, ENCODINGS, hint))

    told = [
        f"{label.lower()}: {names[guess]}"
        for option, label, guess, names, _ in guesses
        if guess in names and option != "encoding"
    ]
    title = " · ".join(["How the file was read", *told])
    with st.expander(title, key="data.guesses"):
        with st.container(horizontal=True):
            for option, label, guess, names, hint in guesses:
                given = getattr(current.options, option)
                # The guess goes in the label: a select box does not redraw its chosen entry.
                told_label = f"{label}: {names[guess]}" if guess in names else label
                _select(current, option, told_label, given, {None: "automatic", **names}, hint)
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


def _filter(current: Draft, table: Table) -> None:
    applied = current.recipe.row_filter
    with st.container(horizontal=True, vertical_alignment="bottom"):

        def relations(name: str) -> tuple[str, ...]:
            ordered = table.columns[name].kind in (Kind.NUMBER, Kind.DATE)
            return ORDER_RELATIONS if ordered else TEXT_RELATIONS

        _bound(
            st.selectbox,
            current,
            "filter_column",
            "Keep only rows where",
            applied.column if applied else _UNSET,
            lambda name: {
                "row_filter": None if name == _UNSET else RowFilter(name, relations(name)[0], "")
            },
            options=[_UNSET, *table.names()],
            format_func=lambda name: "no filter" if name == _UNSET else name,
            help="Choose rows by what this column holds, such as a region or a year.",
        )
        if applied is None:
            return
        _bound(
            st.selectbox,
            current,
            "filter_relation",
            "Condition",
            applied.relation,
            lambda relation: {"row_filter": replace(applied, relation=relation)},
            options=relations(applied.column),
            help="Capital and small letters count as the same.",
        )
        _bound(
            st.text_input,
            current,
            "filter_value",
            "Value",
            applied.value,
            lambda value: {"row_filter": replace(applied, value=value.strip())},
            help="Text, a number such as 1250.5, or a date such as 2024-12-31.",
        )


def _select(
    current: Draft, option: str, label: str, value: Any, names: Mapping[Any, str], hint: str
) -> None:
    shown = {_UNSET if choice is None else choice: name for choice, name in names.items()}
    _bound(
        st.selectbox,
        current,
        option,
        label,
        _UNSET if value is None else value,
        lambda choice: {option: None if choice == _UNSET else choice},
        options=list(shown),
        format_func=shown.get,
        help=hint,
    )


def _switch(current: Draft, option: str, label: str, hint: str) -> None:
    value = getattr(current.recipe, option)
    _bound(st.checkbox, current, option, label, value, lambda on: {option: on}, help=hint)


def _bound(
    widget: Callable[..., Any],
    current: Draft,
    name: str,
    label: str,
    value: Any,
    changes: Callable[[Any], dict[str, Any]],
    **arguments: Any,
) -> None:
    """A widget that shows the draft, and whose entry becomes a change to it."""
    key = f"data.{name}"
    # Writing an unchanged value would wipe out what the user is typing.
    if key not in st.session_state or st.session_state[key] != value:
        st.session_state[key] = value
    widget(
        label,
        key=key,
        on_change=lambda: draft.change(current, **changes(st.session_state[key])),
        **arguments,
    )


_MOST_BUTTONS = 6


def show_problem(reading: Reading) -> None:
    """The cause, with a button for each answer if it is a question, and a way back."""
    error, current = reading.error, reading.draft
    if error is None:
        return
    message = inert(f"{current.name}: {without_arguments(error)}")
    has_data = state.dataset() is not None
    if has_data:
        message += "\n\nThe data that were loaded before are still in place."
    answers = error.answers if isinstance(error, AmbiguityError) else {}
    if answers:
        st.warning(message, icon=":material/help:")
    else:
        st.error(message, icon=":material/error:")
    if len(answers) > _MOST_BUTTONS:
        _offer_list(current, answers)
        answers = {}
    if reading.table is None and not answers:
        # With no table there is no list of sheets or files to go back by.
        if current.options.sheet is not None:
            answers = {"Choose another sheet": ("sheet", None)}
        elif current.options.member is not None:
            answers = {"Choose another file": ("member", None)}
    with st.container(horizontal=True):
        for number, (label, (option, value)) in enumerate(answers.items()):
            st.button(
                inert(label),
                key=f"data.answer.{number}",
                on_click=draft.change,
                args=(current,),
                kwargs={option: value},
                help="Read the file in this way.",
            )
        if has_data:
            st.button(
                "Keep the earlier data",
                key="data.discard",
                on_click=draft.discard,
                type="tertiary",
                icon=":material/undo:",
                help="Forget this file or this change.",
            )


def _offer_list(current: Draft, answers: dict[str, tuple[str, object]]) -> None:
    key = "data.answers"

    def answer() -> None:
        if st.session_state[key] is not None:
            option, value = answers[st.session_state[key]]
            draft.change(current, **{option: value})

    st.selectbox(
        "Choose one",
        list(answers),
        None,
        key=key,
        on_change=answer,
        help="Type to search the list.",
    )
