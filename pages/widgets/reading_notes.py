"""What the reader did to a file's values, for the place above an answer."""

from collections.abc import Collection, Iterable

import streamlit as st

from pages.session import exhibits
from pages.session.text import inert
from surrogate_core.reading import changes_in, changes_line


def show_changes(notes: Iterable[str], warned: Collection[str], key: str) -> None:
    """One line that opens the details. What the page has `warned` of is not said again."""
    changes = [change for change in changes_in(notes) if change not in warned]
    if not changes:
        return
    with st.expander(inert(changes_line(changes)), key=key, type="compact"):
        for change in changes:
            st.markdown(exhibits.said(inert(change), "note"))


def other_notes(notes: Iterable[str], warned: Collection[str]) -> list[str]:
    """Those that are neither changes nor warnings, and so can wait until after the answer."""
    return [note for note in notes if not changes_in([note]) and note not in warned]
