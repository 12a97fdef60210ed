"""Which reader a file needs. Its first bytes decide, never its name."""

from dataclasses import replace

from surrogate_core.reading.delimited import read_delimited
from surrogate_core.reading.encoding import to_utf8
from surrogate_core.reading.json_data import looks_like_json, read_json
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.source import unpack
from surrogate_core.reading.table import Table
from surrogate_core.reading.typed import read_npy, read_parquet
from surrogate_core.reading.workbook import read_workbook
from surrogate_core.runtime import InputError


def parse_table(data: bytes, options: ReadOptions | None = None) -> Table:
    options = options or ReadOptions()
    data = unpack(data)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(data, options)
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, options)
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\x00" in data[:200]):
        return read_parquet(data, options)
    if data[:1] == b"\x80" and data[1:2] in (b"\x02", b"\x03", b"\x04", b"\x05"):
        raise InputError(
            "This is a Python pickle, which is never opened because it can run code. "
            "Save the data as CSV or .npy."
        )
    text, encoding = to_utf8(data, options.encoding)
    table = (read_json if looks_like_json(text) else read_delimited)(text, options)
    return replace(table, found=replace(table.found, encoding=encoding))
