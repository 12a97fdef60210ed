"""What the page says when a file, or a choice about it, gives no values."""

import streamlit as st

from pages.datasets import draft
from pages.datasets.draft import Draft, Reading
from pages.session import state
from pages.session.text import inert
from surrogate_core.reading import AmbiguityError, without_arguments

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
