"""The button that saves an analysis and the uploader that reopens one."""

import streamlit as st

from pages.datasets import page_choices, saved
from pages.session import state
from pages.session.text import inert
from surrogate_core import InputError

_UPLOADER = "saved.uploader"
_REFUSAL = "saved.refusal"


def save_button() -> None:
    """Download the loaded data and the settings as they are at this point of the page."""
    data, settings = state.require_dataset(), state.settings()
    choices = page_choices.gathered()
    st.download_button(
        "Save analysis",
        lambda: saved.pack(data, settings, choices),
        file_name=f"analysis.{saved.EXTENSION}",
        mime="application/octet-stream",
        key="saved.download",
        on_click="ignore",
        icon=":material/save:",
        help="One file with your data and settings. Open it later for the same results.",
    )


def opener() -> None:
    """Draw the uploader. A good file replaces the data and settings before the page runs."""
    file = st.file_uploader(
        "Open a saved analysis",
        type=saved.EXTENSION,
        key=_UPLOADER,
        on_change=_open,
        help="A file from “Save analysis” on the Report page. It replaces your data and settings.",
    )
    if file is not None and (refusal := st.session_state.get(_REFUSAL)):
        st.error(inert(f"{refusal} Your current work is unchanged."), icon=":material/error:")


def _open() -> None:
    st.session_state[_REFUSAL] = None
    file = st.session_state[_UPLOADER]
    if file is None:
        return
    try:
        saved.reopen(file.getvalue())
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)
