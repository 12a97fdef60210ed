"""What every parser offers: a file as named parts, such as sheets or variables."""

from collections.abc import Callable
from typing import Any, TypeAlias

Part: TypeAlias = dict[str, Any]
"""Either `rows` of cells, or an Arrow `table` with each column's value `labels` and the names of
the columns that were `skipped` or hold `durations`. A sheet may be `hidden`, or have `hidden rows` or
`hidden columns`."""

Parts: TypeAlias = dict[str, Callable[[], Part]]
"""In the file's order. A part is read only when it is called."""

UNCALCULATED = "uncalculated formula"
"""Stands in a cell whose formula has no saved result."""


class Percent(float):
    """A fraction that its cell shows as a percentage."""


class RefusalError(Exception):
    """The file is sound, but holds nothing usable. The message is for the user."""


class LimitError(Exception):
    """A limit was passed. The arguments name a check in `reading/limits.py`, and give its sizes."""


class Limits:
    """The limits that a parser can check before the work that they would make too costly."""

    def __init__(self, unpacked: int, rows: int, columns: int, cells: int, sheet: int) -> None:
        self.unpacked = unpacked
        self._rows, self._columns, self._cells, self._sheet = rows, columns, cells, sheet

    def check_shape(self, rows: int, columns: int) -> None:
        if rows > self._rows or columns > self._columns or rows * columns > self._cells:
            raise LimitError("check_shape", rows, columns)

    def check_sheet_size(self, rows: int, columns: int) -> None:
        if rows * columns > self._sheet:
            raise LimitError("check_sheet_size", rows, columns)

    def check_unpacked_size(self, size: int) -> None:
        if size > self.unpacked:
            raise LimitError("check_unpacked_size", size)
