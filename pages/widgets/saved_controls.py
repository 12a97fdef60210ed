"""The button that saves an analysis and the uploader that reopens one."""

import streamlit as st

from pages.datasets import page_choices, saved
from pages.session import exhibits, splits, state
from pages.session.text import inert
from pages.widgets.table_source import held_in
from surrogate_core import InputError
from surrogate_core.reading import quoted

_UPLOADER = "saved.uploader"
_REFUSAL = "saved.refusal"


def save_button() -> None:
    """Download the loaded data and the settings as they are at this point of the page."""
    data, settings = state.require_dataset(), state.settings()
    used = splits.in_use()
    kept = {page: split for page, split in used.items() if saved.is_savable(split)}
    choices = page_choices.about_only(page_choices.gathered(), kept.values())
    made = [*exhibits.current(), *exhibits.awaited()]
    st.download_button(
        "Save analysis",
        lambda: saved.pack(data, settings, choices, kept, made),
        file_name=f"analysis.{saved.EXTENSION}",
        mime="application/octet-stream",
        key="saved.download",
        on_click="ignore",
        icon=":material/save:",
        help="One file with your data and settings. Open it later for the same results.",
    )
    held = [f"It holds {quoted(data.column) if data.column else 'your values'}"]
    held += [f"for {page}, {held_in(split)}" for page, split in kept.items()]
    left = "".join(
        f" The columns on {page} are too large to save." for page in used if page not in kept
    )
    st.caption(inert(f"{'; '.join(held)}. No other column is saved.{left}"))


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
