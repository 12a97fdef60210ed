"""CSV files and workbooks that are safe to open."""

import csv
import io
import re
from typing import Any

import pandas as pd
import xlsxwriter

from surrogate_core.families import Sheet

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


def workbook_bytes(sheet: Sheet, name: str) -> bytes:
    """Return an .xlsx file of the sheet, with the user's name for the values as text beside it.

    The file holds formulas in one form, which each spreadsheet shows in its own language.
    """
    file = io.BytesIO()
    # The file format wants a prefix on NORM.DIST and other "future" functions, from Excel 2010.
    with xlsxwriter.Workbook(file, {"in_memory": True, "use_future_functions": True}) as book:
        page = book.add_worksheet("Distribution")
        wrapped = book.add_format({"text_wrap": True, "align": "left"})
        page.set_column("A:A", 64, wrapped)
        page.set_column("B:B", 20)
        for place, row in enumerate(sheet):
            for column, cell in enumerate(row):
                if str(cell).startswith("="):
                    # With no stored result, a viewer that does not calculate shows a blank, not 0.
                    page.write_formula(place, column, cell, None, "")
                else:
                    page.write(place, column, cell)
        page.write_string("C1", f"Column: {name}")
    return file.getvalue()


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
