"""Tables on screen and as CSV files."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from pages.session import exhibits
from surrogate_core.reports.spreadsheet import csv_bytes

_USUAL_LABEL = "Download CSV"


def csv_button(
    table: pd.DataFrame | Callable[[], pd.DataFrame], key: str, label: str = _USUAL_LABEL
) -> None:
    """A button that downloads "<key>.csv".

    A function is called only on the click, on another thread: it must not touch `st` or `state`.
    """
    st.download_button(
        label,
        lambda: csv_bytes(table if isinstance(table, pd.DataFrame) else table()),
        file_name=f"{key}.csv",
        mime="text/csv",
        key=f"csv.{key}",
        on_click="ignore",
        type="tertiary" if label == _USUAL_LABEL else "secondary",
        icon=":material/download:",
        help="A table at full precision, which any spreadsheet opens.",
    )


def show_table(table: pd.DataFrame, description: str, key: str, **arguments: Any) -> Any:
    """A table with its download button. `description` is read out by screen readers.

    Further arguments, and the result, are those of `st.dataframe`.
    """
    exhibits.add(exhibits.Table(table, table, key))
    shown = st.dataframe(table, hide_index=True, alt=description, key=f"table.{key}", **arguments)
    csv_button(table, key)
    return shown
