"""What every parser offers: a file as named parts, such as sheets or variables."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

Part: TypeAlias = dict[str, Any]
"""Either `rows` of cells, or an Arrow `table` with each column's value `labels` and the names of
the columns that were `skipped` or hold `durations`. A sheet may be `hidden`, or have
`hidden rows` or `hidden columns`."""

Parts: TypeAlias = dict[str, Callable[[], Part]]
"""In the file's order. A part is read only when it is called."""

UNCALCULATED = "uncalculated formula"
"""Stands in a cell whose formula has no saved result."""


class Percent(float):
    """A fraction that its cell shows as a percentage."""


class RefusalError(Exception):
    """The file is sound, but holds nothing usable. The message is for the user."""


@dataclass(frozen=True)
class Limits:
    """By name, how large something may be, and the message of the `error` if it is larger."""

    most: dict[str, tuple[int, str]]
    error: type[Exception]

    def check(self, **sizes: float) -> None:
        for name, size in sizes.items():
            if size > self.most[name][0]:
                raise self.error(self.most[name][1])

    def check_shape(self, rows: int, columns: int) -> None:
        self.check(rows=rows, columns=columns, cells=rows * columns)
