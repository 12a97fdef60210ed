"""How large a file may be. Each check comes before the work that it would make too costly."""

from surrogate_core.data import MAX_VALUES
from surrogate_core.reading.parsers.base import Limits
from surrogate_core.runtime import InputError

MEGABYTE = 2**20
SPARE_ROWS = 1_000
"""Titles, headers and footnotes, which a count made before parsing cannot tell from data."""

_FEWER = "Save only the columns that you need."
_COPY = "Copy the data that you need to a new file, or save them as CSV."
_STRAY = "A stray cell far from the data, a long text in many cells, or damage can be the cause."
_TABLE = {
    "file": (200, "MB", "The file is larger", f"{_FEWER} Or compress the file with gzip."),
    "unpacked": (500, "MB", "Unpacked, the file is larger", _FEWER),
    "rows": (MAX_VALUES, "rows", "The file has more", "Values with counts can stand for more."),
    "columns": (5_000, "columns", "The file has more", _FEWER),
    "cells": (100_000_000, "cells", "The file has more", _FEWER),
    "sheet": (20_000_000, "cells", "The table spans more", _COPY),
    # Once parsed, each item of JSON takes ten times its text or more.
    "json": (200, "MB", "The JSON is larger", _COPY),
    "items": (12_000_000, "items", "The JSON has more", _COPY),
    "members": (10_000, "files", "The archive holds more", "Unpack it first."),
    "memory": (1_536, "MB", "Reading the file needs more memory", f"{_STRAY} {_COPY}"),
    "seconds": (120, "seconds", "Reading the file took longer", _COPY),
}
_MOST = {
    name: (
        most * (MEGABYTE if unit == "MB" else 1),
        f"{what} than the limit of {most:,} {unit}. {do}",
    )
    for name, (most, unit, what, do) in _TABLE.items()
}
LIMITS = Limits(_MOST, InputError)
