"""The sheets of an Excel or OpenDocument workbook, through calamine."""

import io
import re
import zipfile
from functools import partial
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from .base import UNCALCULATED, Limits, Part, Parts, Percent

_CELL = rb'<(?:\w+:)?c (?=[^>]*?\br="([A-Z]{1,3})([0-9]{1,7})")'
_FILLED = re.compile(_CELL + rb"[^>]*(?<!/)>")
"""A cell that is only formatted closes at once, and takes no room."""
_FORMULA = re.compile(
    _CELL + rb"([^>]*)><(?:\w+:)?f\b[^>]*(?:/>|>[^<]*<[^>]*>)(?:<[\w:]*v>([^<]*))?"
)
_IS_HIDDEN = rb'(?=[^>]*\bhidden="(?:1|true)")'
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row %b[^>]*?\br="(\d+)"' % _IS_HIDDEN)
_HIDDEN_COLUMNS = re.compile(rb'<[\w:]*col %b(?=[^>]*min="(\d+)")[^>]*max="(\d+)"' % _IS_HIDDEN)


def open_workbook(data: bytes, limits: Limits) -> Parts:
    """Return the worksheets of a workbook, each to be read as rows of cells.

    Calamine reports no formats, formulas or hiding, so those of an .xlsx are taken from its XML.
    """
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None

    def part(path: str) -> bytes:
        path = path[1:] if path.startswith("/") else f"xl/{path}"
        return archive.read(path) if archive and path in archive.namelist() else b""

    def find(path: str, tag: str) -> list[ElementTree.Element]:
        return ElementTree.fromstring(part(path) or "<none/>").findall(f".//{{*}}{tag}")

    links = {e.get("Id"): e.get("Target", "") for e in find("_rels/workbook.xml.rels", "*")}
    sheets = find("workbook.xml", "sheet")
    paths = {e.get("name"): links[to] for e in sheets for key, to in e.items() if "}id" in key}
    forms = {e.get("numFmtId"): e.get("formatCode", "") for e in find("styles.xml", "numFmt")}
    forms |= {"9": "0%", "10": "0.00%"}
    styles = [forms.get(e.get("numFmtId"), "") for e in find("styles.xml", "cellXfs/*")]
    percent = [b"%d" % n for n, form in enumerate(styles) if "%" in re.sub(r'".*?"|\\.', "", form)]
    is_stale = any(e.get("fullCalcOnLoad") for e in find("workbook.xml", "calcPr"))

    def read(name: str, visible: bool) -> Part:
        xml, numbers, letters = part(paths.get(name, "?")), set[bytes](), set[bytes]()
        for cell in _FILLED.finditer(xml):
            letters.add(cell[1])
            numbers.add(cell[2])
        downs, acrosses = [int(n) - 1 for n in numbers] or [0], list(map(_column, letters)) or [0]
        top, left, height, width = min(downs), min(acrosses), max(downs) + 1, max(acrosses) + 1
        limits.check(sheet=height * width)  # A far-off cell would take gigabytes to lay out.
        sheet = book.get_sheet_by_name(name)
        limits.check(sheet=sheet.height * sheet.width)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=not numbers)
        # A text that many cells share is stored once, so its size shows only now.
        limits.check(unpacked=sum(len(c) for row in rows for c in row if isinstance(c, str)))
        rows = [row + [""] * (width - len(row)) for row in rows + [[]] * (height - len(rows))]
        _mark_cells(rows, xml, percent, is_stale)
        spans = [range(int(a) - 1 - left, int(b) - left) for a, b in _HIDDEN_COLUMNS.findall(xml)]
        return {
            "rows": [row[left:] for row in rows[top:]],
            "hidden": not visible,
            "hidden rows": [int(row) - 1 - top for row in _HIDDEN_ROW.findall(xml)],
            "hidden columns": [place for span in spans for place in span[:width]],
        }

    return {
        sheet.name: partial(read, sheet.name, sheet.visible == SheetVisibleEnum.Visible)
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _mark_cells(rows: list[list[Any]], xml: bytes, percent: list[bytes], is_stale: bool) -> None:
    """Mark the numbers with a `percent` style, and the formulas that were never calculated."""
    styled = _CELL + rb'[^>]*\bs="(?:%b)"[^>]*(?<!/)>' % b"|".join(percent)
    for letters, row in re.findall(styled, xml) if percent else ():
        if type(cell := rows[int(row) - 1][_column(letters)]) in (int, float):
            rows[int(row) - 1][_column(letters)] = Percent(cell)
    # Programs that write a formula without calculating it leave its result empty, or always 0.
    formulas = _FORMULA.findall(xml) if b"f>" in xml else []
    unsaved = (b"", b"0") if is_stale and all(f[3] in (b"", b"0") for f in formulas) else (b"",)
    for letters, row, about, result in formulas:
        if result in unsaved and b't="str"' not in about:
            rows[int(row) - 1][_column(letters)] = UNCALCULATED
