"""What another page asks the Groups page to compare."""

import streamlit as st

from pages.session import state
from pages.session.dataset import Dataset
from pages.session.upload import Upload

_PARTS = "state.parts"


def compare_parts(data: Dataset, row: int) -> None:
    """The values up to a row, and those after it."""
    st.session_state[_PARTS] = data.sample.digest, row


def split_row() -> int | None:
    """The row that `compare_parts` was given for the data that are loaded now."""
    data, (digest, row) = state.dataset(), st.session_state.get(_PARTS, (None, 0))
    return row if data and data.sample.digest == digest else None


def forget_parts() -> None:
    st.session_state.pop(_PARTS, None)


def compare_by(upload: Upload, column: str, group: str) -> None:
    """One column of the table, in the groups that another names."""
    forget_parts()
    st.session_state.update({group_key(upload): group, column_key(upload, group): column})


def group_key(upload: Upload) -> str:
    return f"groups.by.{upload.token}"


def column_key(upload: Upload, group: str) -> str:
    """A column cannot be grouped by itself, so a group of numbers changes what is on offer."""
    return f"groups.column.{upload.token}.{group if group in upload.numeric else ''}"
