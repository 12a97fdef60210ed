"""Use this distribution: its figures, random draws, and text for other tools."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from pages.session import state
from pages.widgets.controls import own, pick
from pages.widgets.display import csv_button, download, show_code, show_text_table
from surrogate_core.fitting import Fit
from surrogate_core.presentation.intervals import HOW_TO_OPEN, HOW_TO_PASTE, TOOLS, figures_of
from surrogate_core.presentation.spreadsheet import workbook_bytes
from surrogate_core.views import AllValues

_DRAWS = 10_000


def show_take_away(fits: Sequence[Fit]) -> None:
    by_name, seed = {fit.family.name: fit for fit in fits}, state.settings().seed
    with st.container(horizontal=True, gap="medium"):
        name = next(iter(by_name))
        if len(fits) > 1:
            titles = {name: fit.family.title for name, fit in by_name.items()}
            hint = "One of the families that are fitted above."
            name = pick("Distribution", "fit.use.family", hint, titles, width=280)
        row = partial(st.segmented_control, default="Excel", required=True)
        label = own(row, "For", "fit.use.tool", "Where you will use it.", list(TOOLS))
    values, tool = AllValues(by_name[name]), TOOLS[label]
    figures = pd.DataFrame([figures_of(values)])
    show_text_table(figures, figures, "distribution", "The mean, spread and percentiles")
    if values.scope.counted:
        st.caption(values.scope.sentence)
    with st.container(horizontal=True):
        if tool == "excel":
            column = state.analysis().column or "Value"
            file = lambda: workbook_bytes(values.sheet(), column), "distribution.xlsx"
            hint = "For Excel or LibreOffice in any language."
            download("Download workbook", *file, "fit.use.workbook", hint, type="primary")
        csv_button(
            lambda: pd.DataFrame({"draw": values.draw(_DRAWS, seed)}),
            "random-draws",
            f"Download {_DRAWS:,} random draws",
        )
    workbook = f"{HOW_TO_OPEN} " * (tool == "excel")
    st.markdown(f"{workbook}{HOW_TO_PASTE[tool]} Any cutoff, mass or mixture is built in.")
    text = values.as_code(tool)
    language = {"scipy": "python", "r": "r"}.get(tool)
    show_code(text, "distribution", language, height=260 if text.count("\n") > 12 else "content")
