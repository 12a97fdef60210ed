"""Bringing a table on another page than Data. It becomes the one table of every page."""

import streamlit as st

from pages.datasets import draft, examples
from pages.datasets.adopt import adopt
from pages.session import navigation, state
from pages.session.split import Split
from pages.session.text import inert
from surrogate_core.reading import AmbiguityError, quoted, without_arguments
from surrogate_core.runtime import listed

_MOST_NAMED = 8


def offer_table(label: str, key: str) -> None:
    def take() -> None:
        if file := st.session_state[key]:
            draft.begin(file.name, file.getvalue())

    st.file_uploader(
        label, key=key, on_change=take, help="It replaces your data, here and on every other page."
    )


def offer_example_table() -> None:
    def take() -> None:
        draft.discard()
        adopt(examples.load_example("penguins"))

    st.button(
        "Try an example: three species of penguin",
        key="example_table",
        type="primary" if state.upload() is None else "secondary",
        on_click=take,
        help="The weights and sizes of 342 birds, with their species, island and sex. They "
        "replace your data.",
    )


def finish_reading() -> None:
    """The page ends here while a file is read. One with no values leaves the last in place."""
    unfinished = draft.advance()
    if unfinished is None:
        return
    if (error := unfinished.error) is None:
        navigation.end_page()
    message = inert(f"{unfinished.draft.name}: {without_arguments(error)}")
    if unfinished.table is None and not isinstance(error, AmbiguityError):
        st.error(message, icon=":material/error:")
        draft.discard()
    else:
        st.warning(message, icon=":material/help:")
        st.page_link("pages/data.py", label="Settle this on Data", icon=":material/arrow_forward:")


def held_in(split: Split) -> str:
    """What a saved analysis holds for a page, as plain text."""
    names = [quoted(name) for name in split.columns[:_MOST_NAMED]]
    if (more := len(split.columns) - len(names)) > 0:
        names.append(f"{more:,} more columns")
    return listed(names) if names else f"the waits of {len(split.series.values):,} words"


def show_reopened(split: Split) -> None:
    told = f"From a saved analysis, which holds {held_in(split)}. For more, bring the file again."
    st.caption(inert(told))
