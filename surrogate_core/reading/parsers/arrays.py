"""Typed columns as floats or text, and a workspace of variables as tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .base import Limits, Part, Parts

DEEPEST = 6
_CALENDAR = np.array(["0001-01-01", "9999-12-31"], "datetime64[D]")


@dataclass
class Frame:
    """Named columns, the labels of their codes, and the names of those that cannot be read."""

    columns: dict[str, Any] = field(default_factory=dict)
    labels: dict[str, dict[float, str]] = field(default_factory=dict)
    skipped: list[str] = field(default_factory=list)

    def add(self, name: str, cells: Any, labels: dict[float, str] | None = None) -> None:
        """Add a column. A second one of the same name gets its position too, as in a text file."""
        name = f"{name} ({len(self.columns) + 1})" if name in self.columns else name
        self.columns[name], self.labels[name] = cells, labels or {}


def as_moments(ticks: np.ndarray, origin: str, unit: Any) -> np.ndarray:
    """Return the times that lie so many units after the origin, with NaT beyond the year 9999."""
    start = np.datetime64(origin).astype(f"datetime64[{unit}]")
    first, last = (_CALENDAR.astype(start.dtype) - start).astype(np.float64)
    ticks = np.where((ticks >= first) & (ticks <= last), ticks, np.nan)
    whole = np.floor(ticks) if unit == "D" else np.rint(ticks)
    return np.asarray(start + whole.astype(f"timedelta64[{unit}]"))


def as_durations(seconds: np.ndarray) -> np.ndarray:
    """Return seconds as NumPy durations, to the microsecond."""
    return np.asarray(np.rint(seconds * 1e6).astype("timedelta64[us]"))


def plain(cells: Any) -> pa.Array:
    """Return a NumPy, pandas or Arrow column as Arrow floats or text. Durations become seconds."""
    if isinstance(cells, np.ndarray):
        if cells.dtype.kind == "m":
            cells = cells / np.timedelta64(1, "s")
        elif cells.dtype.kind == "S":
            cells = np.char.decode(cells, errors="replace")
        elif cells.dtype.kind != "O":
            cells = cells.astype(np.float64 if cells.dtype.kind in "iuf" else str)
    try:
        if not isinstance(cells, pa.Array | pa.ChunkedArray):
            cells = pa.array(cells, from_pandas=True)
        if isinstance(cells, pa.ChunkedArray):
            cells = cells.combine_chunks()
        return _plain_arrow(cells)
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError):
        return pa.nulls(len(cells), pa.string())


def _plain_arrow(cells: pa.Array) -> pa.Array:
    if pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_decode()
    if pa.types.is_duration(cells.type):
        return plain(cells.to_numpy(zero_copy_only=False))
    if pa.types.is_decimal(cells.type):
        cells = pc.cast(pc.cast(cells, pa.string()), pa.float64())
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return pc.cast(cells, pa.float64(), safe=False)
    if pa.types.is_timestamp(cells.type):
        cells = pc.cast(cells, pa.timestamp(cells.type.unit))
    text = pc.cast(cells, pa.string())
    text.validate(full=True)
    return text


def as_part(frame: Frame, limits: Limits) -> Part:
    """Return a frame as it is sent to the calling process, if it is within the limits."""
    columns = frame.columns
    limits.check_shape(max(map(len, columns.values())), len(columns))
    table = pa.table([plain(cells) for cells in columns.values()], names=list(columns))
    limits.check(unpacked=table.nbytes)
    lengths = [name for name, cells in columns.items() if _is_duration(cells)]
    return {"table": table, "labels": frame.labels, "skipped": frame.skipped, "durations": lengths}


def _is_duration(cells: Any) -> bool:
    is_arrow = isinstance(cells, pa.Array | pa.ChunkedArray)
    return bool(pa.types.is_duration(cells.type) if is_arrow else cells.dtype.kind == "m")


def workspace(variables: Mapping[str, Any], limits: Limits) -> Parts:
    """Make a table of each frame or matrix, and one of all the vectors that share a length."""
    tables: dict[str, Frame] = {}
    vectors: defaultdict[int, dict[str, Any]] = defaultdict(dict)
    for name, item in _leaves("", variables, 0):
        if isinstance(item, Frame):
            tables[name] = item
        elif item.ndim == 1:
            vectors[len(item)][name] = item
        else:
            limits.check_shape(*item.shape)
            tables[name] = Frame({f"{name} {n}": cells for n, cells in enumerate(item.T, 1)})
    for length in sorted(vectors, reverse=True):
        tables[", ".join(vectors[length])] = Frame(vectors[length])
    return {
        name: partial(as_part, frame, limits) for name, frame in tables.items() if frame.columns
    }


def _leaves(name: str, item: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Yield, with dotted names, the frames, vectors and matrices that are nested in an item."""
    if depth > DEEPEST:
        return
    if isinstance(item, Frame):
        yield name, item
    elif isinstance(item, Mapping):
        for key, inner in item.items():
            yield from _leaves(f"{name}.{key}" if name else str(key), inner, depth + 1)
    elif isinstance(item, list) or (isinstance(item, np.ndarray) and item.dtype.kind == "O"):
        yield from _collection(name, list(item if isinstance(item, list) else item.flat), depth)
    elif isinstance(item, np.ndarray | int | float):
        array = np.atleast_1d(np.squeeze(item))
        if array.size and array.ndim <= 2 and array.dtype.kind in "biufUMm":
            yield name, array


def _collection(name: str, items: list[Any], depth: int) -> Iterator[tuple[str, Any]]:
    """Yield a list or a cell array as a table of records, as one column, or item by item."""
    if all(isinstance(item, Mapping) for item in items) and len(items) > 1:
        fields = {key: [record.get(key) for record in items] for key in items[0]}
        yield from _leaves(name, fields, depth + 1)
    elif all(not isinstance(item, Mapping | list | Frame) and np.size(item) <= 1 for item in items):
        cells = [np.ravel(item)[0] if np.size(item) else None for item in items]
        if cells:
            yield name, np.array([None if cell is None else str(cell) for cell in cells], object)
    else:
        yield from _leaves(name, dict(enumerate(items, 1)), depth + 1)
