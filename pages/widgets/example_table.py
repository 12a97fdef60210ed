"""A table with groups that needs no upload."""

import streamlit as st

from pages.datasets.examples import example_table
from pages.session import state


def offer_example_table() -> None:
    st.button(
        "Try an example: three species of penguin",
        key="example_table",
        type="primary" if state.upload() is None else "secondary",
        on_click=lambda: state.set_upload(example_table()),
        help="The weights and sizes of 342 birds, with their species, island and sex.",
    )
