"""A shift or two humps in the values: the run chart, and another column that explains them."""

import numpy as np
import streamlit as st

from pages.datasets import draft, examples
from pages.session import comparing, jobs, state
from pages.session.dataset import Dataset
from pages.session.text import inert
from pages.session.upload import Upload
from pages.widgets.show_chart import show_chart
from surrogate_core.charts.first_answer import run_chart
from surrogate_core.inference import Identification
from surrogate_core.reading import Table, explaining_column


def show_groups_within(found: Identification, data: Dataset) -> None:
    values = found.sample.values
    if shift := found.shift:
        how = "The values in the order of the file. The lines are the medians of the two parts."
        show_chart(run_chart(values, shift, data), how, "run-chart")
        if st.button("Compare the two parts", key="data.parts", icon=":material/compare_arrows:"):
            comparing.compare_parts(data, shift.row)
            st.switch_page("pages/groups.py")
        first = np.arange(values.size) < shift.row
    elif found.humps and found.sample.counts is None:
        first = values < sum(found.humps[:2]) / 2
    else:
        return
    upload, column = _table_and_column(data)
    if upload is None or not isinstance(table := upload.content, Table):
        return
    recipe, key = upload.recipe, (upload.token, column, data.sample.digest, first.sum())
    name = jobs.computed(
        "Looking at the other columns",
        key,
        lambda: explaining_column(table, column, recipe, values, first) or "",
    )
    if name:
        what = "shift" if found.shift else "humps"
        st.markdown(inert(f"The groups in the column “{name}” explain the {what}."))
        if st.button("Compare those groups", key="data.groups", icon=":material/compare_arrows:"):
            comparing.compare_by(upload, column, name)
            st.switch_page("pages/groups.py")


def _table_and_column(data: Dataset) -> tuple[Upload | None, str]:
    reading = draft.loaded()
    if reading and reading.selection:
        return state.upload(), reading.selection.column
    heading = examples.heading_in_table(data)
    return state.upload() if heading else None, heading or ""
