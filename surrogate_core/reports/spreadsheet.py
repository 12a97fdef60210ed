"""Tables as CSV files that are safe to open."""

import csv
import re
from typing import Any

import pandas as pd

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
