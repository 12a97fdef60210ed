"""Which reader a file needs. Its first bytes decide, never its name."""

import re
from dataclasses import replace

from surrogate_core.reading import limits
from surrogate_core.reading.delimited import read_delimited
from surrogate_core.reading.encoding import PADDING, to_utf8
from surrogate_core.reading.json_data import looks_like_json, read_json
from surrogate_core.reading.lists import items_in_code
from surrogate_core.reading.notes import Change
from surrogate_core.reading.npy import read_npy
from surrogate_core.reading.options import ONE_COLUMN, ONE_LIST, ReadOptions
from surrogate_core.reading.parts import read_parts
from surrogate_core.reading.source import unpack
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import quoted
from surrogate_core.runtime import InputError

_BINARY = (
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "workbook.open_workbook", "workbook"),
    (rb"PAR1.{0,200}[\x00\x15]", "parquet.open_parquet", "Parquet file"),
    (rb"\$FL[23]@", "statistical.open_sav", "SPSS file"),
    (rb".{0,200}SPSS PORT FILE.{200,500}SPSSPORT", "statistical.open_por", "SPSS file"),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "statistical.open_dta", "Stata file"),
    (rb"\x00{12}\xc2\xea\x81\x60", "statistical.open_sas7bdat", "SAS file"),
    (rb"HEADER RECORD\*{7}LIB", "statistical.open_xport", "SAS file"),
    (rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\x00{3}[\x02\x03]|B\n[\x02\x03]\x00", "r.open_r", "R file"),
    (rb"A\r?\n[23]\r?\n\d{6}\r?\n(?:131840|197888)\r?\n", "r.open_r", "R file"),
    (rb"MATLAB \d\.\d MAT-file", "matlab.open_mat", "MATLAB file"),
)
"""How a format begins, its function in `parsers`, and what to call it."""


def parse_table(data: bytes, options: ReadOptions | None = None) -> Table:
    options = options or ReadOptions()
    try:
        unpacked = unpack(data, options.member)
        table = _parse(unpacked.data, options)
    except MemoryError:
        raise limits.out_of_memory() from None
    return replace(
        table,
        found=replace(table.found, member=unpacked.member),
        notes=(*unpacked.notes, *table.notes),
        members=unpacked.members,
    )


def _parse(data: bytes, options: ReadOptions) -> Table:
    for start, parser, form in _BINARY:
        if re.match(start, data[:1_000], re.DOTALL):
            return read_parts(data, parser, form, options)
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, options)
    if data[:1] == b"\x80" and data[1:2] in (b"\x02", b"\x03", b"\x04", b"\x05"):
        raise InputError(
            "This is a Python pickle, which is never opened because it can run code. "
            "Save the data as CSV or .npy."
        )
    text, encoding = to_utf8(data, options.encoding)
    text, cautions = _without_cut_line(text) if data.endswith(PADDING) else (text, ())
    table = _parse_text(text, options)
    return replace(table, found=replace(table.found, encoding=encoding), cautions=cautions)


def _without_cut_line(text: bytes) -> tuple[bytes, tuple[str, ...]]:
    """A text that was cut short, up to its last whole line, and a warning."""
    told = (
        "The file ends in zero bytes, as after an interrupted download, so rows are probably "
        "missing. Download or copy it again."
    )
    whole, _, cut = text.rpartition(b"\n")
    if not whole:
        raise InputError(told)
    if cut:
        told += f" Its last line, {quoted(cut.decode(errors='replace'))}, was left out."
    return whole + b"\n", (Change(told, "the end of the file is missing"),)


def _parse_text(text: bytes, options: ReadOptions) -> Table:
    if not looks_like_json(text):
        return _read_code(text, options) or read_delimited(text, options)
    limits.check_json_size(text)
    try:
        return read_json(text, options)
    except InputError:
        if table := _read_code(text, options):
            return table
        raise


def _read_code(text: bytes, options: ReadOptions) -> Table | None:
    if (items := items_in_code(text)) is None:
        return None
    # Programming languages write a decimal point.
    as_list = replace(options, separator=ONE_COLUMN, header=False, decimal=options.decimal or ".")
    table = read_delimited(items, as_list)
    return replace(table, found=replace(table.found, separator=ONE_LIST))
