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
_HIDDEN = rb'<(?:\w+:)?%b (?=[^>]*\bhidden="(?:1|true)")(?=[^>]*\b%b="(\d+)")(?=[^>]*\b%b="(\d+)")'


def open_workbook(data: bytes, limits: Limits) -> Parts:
    """Return the worksheets of a workbook, each to be read as rows of cells."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    archive = zipfile.ZipFile(io.BytesIO(data)) if data.startswith(b"PK") else None
    links = {e.get("Id"): e.get("Target") for e in _find(archive, "_rels/workbook.xml.rels", "*")}
    paths = {
        sheet.get("name"): next((links.get(to) for key, to in sheet.items() if "}id" in key), None)
        for sheet in _find(archive, "workbook.xml", "sheet")
    }

    def read(name: str, visible: bool) -> Part:
        path = paths.get(name)
        xml = (
            archive.read(path[1:] if path[0] == "/" else f"xl/{path}") if archive and path else b""
        )
        # A far-off cell would take gigabytes to lay out.
        height, letters = 0, {b"A"}
        for cell in _FILLED.finditer(xml):
            height = max(height, int(cell[2]))
            letters.add(cell[1])
        limits.check(sheet=height * (width := max(map(_column, letters)) + 1))
        sheet = book.get_sheet_by_name(name)
        limits.check(sheet=sheet.height * sheet.width)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=not height)
        # A text that many cells share is stored once, so its size shows only now.
        limits.check(unpacked=sum(len(c) for row in rows for c in row if isinstance(c, str)))
        part = {"rows": rows, "hidden": not visible}
        return part | _as_shown(rows, xml, archive, (height, width)) if height else part

    return {
        sheet.name: partial(read, sheet.name, sheet.visible == SheetVisibleEnum.Visible)
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }


def _find(archive: zipfile.ZipFile | None, name: str, tag: str) -> list[ElementTree.Element]:
    """Return the elements of one of the small parts of an .xlsx file, or none for another file."""
    if archive is None or f"xl/{name}" not in archive.namelist():
        return []
    return ElementTree.fromstring(archive.read(f"xl/{name}")).findall(f".//{{*}}{tag}")


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _as_shown(
    rows: list[list[Any]], xml: bytes, archive: zipfile.ZipFile | None, shape: tuple[int, int]
) -> Part:
    """Return an .xlsx sheet with what calamine does not report: formats, formulas and hiding."""
    # Programs that write a formula without calculating it leave its result empty, or always 0.
    formulas = _FORMULA.findall(xml) if b"f>" in xml else []
    is_stale = any(each.get("fullCalcOnLoad") for each in _find(archive, "workbook.xml", "calcPr"))
    unsaved = (b"", b"0") if is_stale and all(f[3] in (b"", b"0") for f in formulas) else (b"",)
    formulas = [each for each in formulas if each[3] in unsaved and b't="str"' not in each[2]]
    rows += [[] for _ in range(shape[0] - len(rows))] if formulas else []
    for letters, row, *_ in formulas:
        cells = rows[int(row) - 1]
        cells += [""] * (shape[1] - len(cells))
        cells[_column(letters)] = UNCALCULATED

    forms = {e.get("numFmtId"): e.get("formatCode") for e in _find(archive, "styles.xml", "numFmt")}
    shown = (
        (forms | {"9": "%", "10": "%"}).get(style.get("numFmtId")) or ""
        for style in _find(archive, "styles.xml", "cellXfs/*")
    )
    if styles := [
        b"%d" % n for n, form in enumerate(shown) if "%" in re.sub(r'".*?"|\\.', "", form)
    ]:
        for letters, row in re.findall(_CELL + rb'[^>]*\bs="(?:%b)"' % b"|".join(styles), xml):
            cells, at = rows[int(row) - 1] if int(row) <= len(rows) else [], _column(letters)
            if at < len(cells) and type(cells[at]) in (int, float):
                cells[at] = Percent(cells[at])

    # Empty rows and columns before the table are no part of it.
    top = next((n for n, row in enumerate(rows) if any(cell != "" for cell in row)), 0)
    left = next(
        (n for n in range(shape[1]) if any(row[n : n + 1] not in ([], [""]) for row in rows)), 0
    )
    part: Part = {"rows": [row[left:] for row in rows[top:]] if top or left else rows}
    for key, first, *names in (
        ("rows", top, b"row", b"r", b"r"),
        ("columns", left, b"col", b"min", b"max"),
    ):
        spans = re.findall(_HIDDEN % tuple(names), xml) if b'hidden="' in xml else []
        part[f"hidden {key}"] = [n - first for a, b in spans for n in range(int(a) - 1, int(b))]
    return part
