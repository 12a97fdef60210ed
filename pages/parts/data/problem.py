"""What the page says when a file, or a choice about it, gives no values."""

import re

import streamlit as st

from pages.datasets import draft
from pages.datasets.draft import Reading
from pages.session import state
from pages.session.text import inert
from surrogate_core.reading import AmbiguityError

_ARGUMENTS = re.compile(r" \(decimal=[^)]*\)")


def show_problem(reading: Reading) -> None:
    """The cause, with a button for each answer if it is a question, and a way back."""
    error, current = reading.error, reading.draft
    if error is None:
        return
    # The library's messages name its keyword arguments, where the page has buttons.
    message = inert(f"{current.name}: {_ARGUMENTS.sub('', str(error))}")
    has_data = state.dataset() is not None
    if has_data:
        message += "\n\nThe data that were loaded before are still in place."
    answers = error.answers if isinstance(error, AmbiguityError) else {}
    if answers:
        st.warning(message, icon=":material/help:")
    else:
        st.error(message, icon=":material/error:")
    with st.container(horizontal=True):
        for number, (label, (option, value)) in enumerate(answers.items()):
            st.button(
                label,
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
