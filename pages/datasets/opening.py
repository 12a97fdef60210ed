"""A file of data or a saved analysis, uploaded or given as `surrogate-lab FILE`."""

import streamlit as st

from pages.datasets import draft, examples, saved
from pages.session import server
from pages.session.text import inert
from surrogate_core import InputError

_OPENED = "opening.done"


def open_content(name: str, content: bytes) -> None:
    if name.lower().endswith(f".{saved.EXTENSION}"):
        saved.reopen(content)
    else:
        draft.begin(name, content)


def open_given_file() -> None:
    """Once for each visitor, unless they arrive by a link to an example."""
    path = server.given_file()
    if path is None:
        return
    with st.container():  # One place, so that a message does not shift the page's elements.
        if _OPENED in st.session_state:
            return
        st.session_state[_OPENED] = True
        if "example" in st.query_params:
            return
        try:
            open_content(path.name, examples.example_bytes(path))
        except InputError as error:
            st.error(inert(str(error)), icon=":material/error:")
