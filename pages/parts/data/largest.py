"""The largest values with their rows' labels, where a total that was read as data would show."""

import streamlit as st

from pages.datasets import draft
from pages.datasets.draft import Reading
from pages.session.text import inert, number
from surrogate_core.reading import Entry

_LONGEST_LABEL = 24


def show_largest(reading: Reading) -> None:
    """One line of buttons, each of which leaves its row out."""
    if reading.selection is None or not reading.selection.largest:
        return
    current, entries = reading.draft, reading.selection.largest
    if any(entry.row is None for entry in entries):
        st.markdown(inert(f"The largest values: {'; '.join(map(_describe, entries))}."))
        return
    picked = current.recipe.left_out
    st.caption("The largest values. Click one to leave it out, if it is a total or a mistake.")
    with st.container(horizontal=True, gap="small"):
        for entry in entries:
            st.button(
                inert(_describe(entry)),
                # Keyed by its row, a second click cannot hit the value that has moved up.
                key=f"data.leave_out.{entry.row}",
                icon=":material/close:",
                on_click=draft.change,
                args=(current,),
                kwargs={"left_out": (*picked, entry.row)},
                disabled=reading.selection.account.used == 1,
                help="Leave out this row. You can put it back.",
            )


def _describe(entry: Entry) -> str:
    label = " ".join(entry.label.split())
    if len(label) > _LONGEST_LABEL:
        label = f"{label[:_LONGEST_LABEL]}…"
    if not label and entry.row is not None:
        label = f"row {entry.row + 1:,}"
    return number(entry.value, 10) + (f" · {label}" if label else "")
