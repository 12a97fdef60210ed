"""Tables on screen and as CSV files."""

import csv
import re
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

_USUAL_LABEL = "Download CSV"
_WITHOUT_SEPARATORS = re.compile(r"[^;\t\r\n]+")
_FORMULA = re.compile(r"""[\s"]*[-=+@]""")


def csv_bytes(table: pd.DataFrame) -> bytes:
    """CSV, without the index, in which a spreadsheet reads no text as a formula."""
    safe = table.rename(columns=_as_text)
    for position, dtype in enumerate(table.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].map(_as_text).array)
    text = safe.to_csv(index=False, lineterminator="\r\n", quoting=csv.QUOTE_NONNUMERIC)
    return text.encode("utf-8-sig")  # The byte order mark makes Excel read UTF-8.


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
    shown = st.dataframe(table, hide_index=True, alt=description, key=f"table.{key}", **arguments)
    csv_button(table, key)
    return shown


def _as_text(cell: Any) -> Any:
    """Put an apostrophe before each piece of a text that could become a formula.

    A spreadsheet that splits on semicolons or tabs heeds quotes in the first column only: in the
    others it meets them in the middle of a cell, and splits the text between them.
    """
    if not isinstance(cell, str):
        return cell
    return _WITHOUT_SEPARATORS.sub(
        lambda piece: f"'{piece[0]}" if _FORMULA.match(piece[0]) else piece[0], cell
    )
