"""A table from a sheet of an Excel or OpenDocument workbook."""

import io
import re
import zipfile
from dataclasses import replace

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from surrogate_core.reading import limits
from surrogate_core.reading.cells import Kind
from surrogate_core.reading.objects import table_from_rows
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import listed, quoted
from surrogate_core.runtime import InputError

_ENOUGH_ROWS = 10
_ADDRESS = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]{1,3})([0-9]{1,7})"')


def read_workbook(data: bytes, options: ReadOptions) -> Table:
    try:
        _check_extents(data)
        with CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            return _read_book(book, options)
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(
            "The workbook cannot be opened: it is damaged, locked with a password, or not a "
            "spreadsheet. Save it again as .xlsx or CSV."
        ) from error


def _check_extents(data: bytes) -> None:
    """A sheet is laid out in full, so a tiny file with one far-off cell could take gigabytes."""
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


def _read_book(book: CalamineWorkbook, options: ReadOptions) -> Table:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if options.sheet is not None:
        table = _read_sheet(book, _resolve(options.sheet, names), options)
        return replace(table, sheets=tuple(names))

    best: tuple[int, Table] | None = None
    failure = InputError("The workbook is empty: no sheet has rows of data.")
    for sheet in sorted(sheets, key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible):
        try:
            table = _read_sheet(book, sheet.name, options)
        except InputError as error:
            failure = error
            continue
        rows = table.n_rows if table.names(Kind.NUMBER, Kind.DATE) else 0
        if best is None or rows > best[0]:
            best = rows, table
        if rows >= _ENOUGH_ROWS:
            break
    if best is None:
        raise failure
    table = best[1]
    if len(names) > 1:
        note = f"Read the sheet {quoted(str(table.found.sheet))}, out of {listed(names, 8)}."
        table = replace(table, notes=(note, *table.notes))
    return replace(table, sheets=tuple(names))


def _resolve(sheet: str | int, names: list[str]) -> str:
    if sheet in names:
        return str(sheet)
    if isinstance(sheet, int) and -len(names) <= sheet < len(names):
        return names[sheet]
    raise InputError(f"There is no sheet {quoted(str(sheet))}. The sheets are {listed(names, 20)}.")


def _read_sheet(book: CalamineWorkbook, name: str, options: ReadOptions) -> Table:
    sheet = book.get_sheet_by_name(name)
    limits.check_sheet_size(sheet.height, sheet.width)
    return table_from_rows(sheet.to_python(), "workbook", replace(options, sheet=name))
