"""The sheets of an Excel or OpenDocument workbook, through calamine."""

import io
import re
import zipfile
from functools import partial

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .base import Limits, Part, Parts

_ADDRESS = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})([0-9]{1,7})"')


def open_workbook(data: bytes, limits: Limits) -> Parts:
    """Return the worksheets of a workbook, each to be read as rows of cells."""
    _check_extents(data, limits)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(name: str, visible: bool) -> Part:
        sheet = book.get_sheet_by_name(name)
        limits.check_sheet_size(sheet.height, sheet.width)
        rows = sheet.to_python()
        # A text that many cells share is stored once, so its size shows only now.
        limits.check_unpacked_size(sum(len(c) for row in rows for c in row if isinstance(c, str)))
        return {"rows": rows, "hidden": not visible}

    return {
        sheet.name: partial(read, sheet.name, sheet.visible == SheetVisibleEnum.Visible)
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }


def _check_extents(data: bytes, limits: Limits) -> None:
    """Refuse an .xlsx sheet with a far-off cell, which would take gigabytes to lay out."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/") or not name.endswith(".xml"):
                continue
            xml = archive.read(name)
            last_row, letters = 0, {b"A"}
            for cell in _ADDRESS.finditer(xml):
                # A cell that is only formatted closes at once, and takes no room.
                if xml[xml.find(b">", cell.end()) - 1] != ord("/"):
                    last_row = max(last_row, int(cell[2]))
                    letters.add(cell[1])
            widest = reversed(max(letters, key=lambda column: (len(column), column)))
            columns = sum((letter - 64) * 26**place for place, letter in enumerate(widest))
            limits.check_sheet_size(last_row, columns)
