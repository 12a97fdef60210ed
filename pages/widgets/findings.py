"""The one display of what was noticed about the data: applied, asked, or folded away."""

import zlib
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.session import computing, exhibits, navigation, state
from pages.session.analysis import Analysis
from pages.session.text import inert
from pages.widgets import controls
from surrogate_core import InputError
from surrogate_core.data import Choice, Finding, applied, drifts
from surrogate_core.presentation.first_answer import no_distribution
from surrogate_core.reading import AmbiguityError

_MOST_BUTTONS = 6


def require_data(*, quietly: bool = False, drifting: bool = False) -> Analysis:
    """Begin a page that gives an answer. It ends here until there are values and no question.

    It also ends for values that have no distribution, unless it can take `drifting` ones.
    """
    data = read_or_ask()
    if data.values is None:
        st.info("There are no data yet. Pick an example or bring your own, then come back.")
        _link_to_data("Go to Data")
        navigation.end_page()
    if not quietly:
        show_applied(computing.findings())
    if not drifting and drifts(data.sample):
        st.info(inert(no_distribution(data.sample)))
        _link_to_data("See them on the Data page")
        navigation.end_page()
    return data


def read_or_ask() -> Analysis:
    """Like `require_data`, for a page that can be without data and that says what was applied."""
    with st.container():
        if problem := computing.finish_reading():
            show_problem(problem)
            _link_to_data("See how the file is read")
            navigation.end_page()
    return state.analysis()


def show_applied(findings: Iterable[Finding], *, for_the_report: bool = False) -> None:
    """Draw one line, with a button to undo each that can be undone."""
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="applied"):
        for each in {each.text: each for each in applied(findings)}.values():
            brief = each.brief or each.text
            st.markdown(
                f":material/check: {inert(brief[:1].upper() + brief[1:])}",
                width="content",
                help=inert(each.text),
            )
            _offer(each, type="tertiary", icon=":material/undo:")
            if for_the_report:
                exhibits.said(inert(each.text), "note")


def show_details(findings: Sequence[Finding]) -> None:
    """Fold away every finding in full, with any other readings that a detail offers."""
    if not findings:
        return
    with st.expander("Details of the reading", key="details", type="compact"):
        for each in {each.text: each for each in findings}.values():
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(inert(each.text), width="content")
                if each.kind == "detail":
                    _offer(each)


def show_problem(error: InputError) -> None:
    """Draw a question with its choices, or why there are no values, and the way back."""
    data, choices = state.analysis(), list[Choice]()
    message = inert(f"{data.name}: {error}")
    if isinstance(error, AmbiguityError):
        choices = list(error.question.choices)
        st.warning(message, icon=":material/help:")
    else:
        safe = "\n\nThe data that were loaded before are not lost." * bool(state.earlier())
        st.error(message + safe, icon=":material/error:")
        # With no table there is no list of sheets or files to go back by.
        for option, noun in (("sheet", "sheet"), ("member", "file")):
            if data.table is None and data.get(option) is not None:
                choices.append(Choice(f"Choose another {noun}", {option: None}))
    with st.container(horizontal=True, vertical_alignment="bottom", key="question"):
        if len(choices) > _MOST_BUTTONS:
            names, hint = dict(enumerate(c.label for c in choices)), "Type to search the list."
            controls.select("answer", "Choose one", names, hint, None, lambda n: choices[n].changes)
        else:
            _offer(Finding("question", message, choices=tuple(choices)))
        if state.earlier():
            back = partial(st.button, type="tertiary", icon=":material/undo:")
            hint = "Forget this file or this change."
            back("Keep the earlier data", "question.back", hint, state.go_back)


def _offer(finding: Finding, **style: Any) -> None:
    for choice in finding.choices:
        # Keyed by its words, a second click cannot hit what has taken its place.
        key = f"choice.{zlib.crc32(ascii((finding.text, choice.label)).encode())}"
        if not choice.typed:
            controls.button(choice.label, key, choice.changes, **style)
            continue
        box, hint = f"{key}.typed", f"A whole number, such as {choice.changes[choice.typed]}."
        st.number_input(inert(choice.label), 1, value=None, key=box, help=hint, width=220)
        controls.button("Use this number", key, partial(_with_typed, choice, box))


def _with_typed(choice: Choice, key: str) -> dict[str, Any]:
    """Read the box on the click, since a number that was just typed arrives with it."""
    if st.session_state[key] is None:
        raise InputError("Type the number first.")
    return {**choice.changes, choice.typed: st.session_state[key]}


def ask_before_assuming(reason: str, key: str) -> None:
    """An answer would rest on a family that is ruled out. End here unless the visitor wants it."""
    place, hint = st.container(), "The answer and its range then hold only if that family is right."
    if not controls.own(st.checkbox, "Assume that family all the same", key, hint):
        place.warning(inert(f"{reason} Choose another family?"), icon=":material/help:")
        navigation.end_page()
    place.markdown(exhibits.said(inert(f"{reason} It is assumed all the same.")))


def _link_to_data(label: str) -> None:
    st.page_link("pages/data.py", label=label, icon=":material/arrow_forward:")
