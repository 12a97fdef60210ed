"""How each page last split the table, which is what a saved analysis keeps of it."""

from collections.abc import Hashable, Mapping

import streamlit as st

from pages.session import jobs, state
from pages.session.split import Split, split_table
from pages.session.upload import Upload
from surrogate_core.reading import Table

_USED = "state.splits"


def of_table(page: str, upload: Upload, columns: tuple[str, str] | None) -> Split | None:
    """`columns` hold the values and their groups; with None each column is a series."""
    table, group = upload.content, columns and columns[1]
    assert isinstance(table, Table)
    recipe = upload.recipe_of(columns[0]) if columns else upload.recipe
    split = jobs.computed(
        f"Splitting the table for {page}",
        (upload.token, group, recipe),
        lambda: split_table(upload.name, table, recipe, group),
    )
    return split and note(page, split)


def reopened(page: str) -> Split | None:
    """From a saved analysis: the page's own, or else the other page's."""
    upload: Upload | None = state.upload()
    if upload is None or not isinstance(saved := upload.content, Mapping):
        return None
    split: Split = saved.get(page) or next(iter(saved.values()))
    return note(page, split)


def note(page: str, split: Split) -> Split:
    st.session_state[_USED] = {**st.session_state.get(_USED, {}), page: (_grounds(), split)}
    return split


def in_use() -> dict[str, Split]:
    """By page, those that were made of the present table and data."""
    upload: Upload | None = state.upload()
    saved = upload.content if upload and isinstance(upload.content, Mapping) else {}
    noted = st.session_state.get(_USED, {}).items()
    return {**saved, **{page: split for page, (grounds, split) in noted if grounds == _grounds()}}


def _grounds() -> Hashable:
    upload, data = state.upload(), state.loaded_dataset()
    return upload and upload.token, data and data.sample.digest
