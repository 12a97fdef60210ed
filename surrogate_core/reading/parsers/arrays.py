"""Typed columns as floats or text, and a workspace of variables as tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .base import Limits, Part, Parts

_DEEPEST = 6


def plain(cells: Any) -> pa.Array:
    """A NumPy, pandas or Arrow column as floats or as text. Durations become seconds."""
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


def as_part(columns: Mapping[str, Any], limits: Limits, **more: Any) -> Part:
    limits.check_shape(max(map(len, columns.values())), len(columns))
    table = pa.table([plain(cells) for cells in columns.values()], names=list(columns))
    limits.check_unpacked_size(table.nbytes)
    return {"table": table, **more}


def workspace(variables: Mapping[str, Any], limits: Limits) -> Parts:
    """Each data frame or matrix is a table, and so are the vectors that have one length."""
    tables: dict[str, dict[str, Any]] = {}
    vectors: defaultdict[int, dict[str, Any]] = defaultdict(dict)
    for name, item in _leaves("", variables, 0):
        if isinstance(item, dict):
            tables[name] = item
        elif item.ndim == 1:
            vectors[len(item)][name] = item
        else:
            limits.check_shape(*item.shape)
            tables[name] = {f"{name} {n}": cells for n, cells in enumerate(item.T, 1)}
    for length in sorted(vectors, reverse=True):
        tables[", ".join(vectors[length])] = vectors[length]
    return {name: partial(as_part, columns, limits) for name, columns in tables.items() if columns}


def _leaves(name: str, item: Any, depth: int) -> Iterator[tuple[str, Any]]:
    """Arrays of one or two dimensions, and tables as dictionaries of columns."""
    if depth > _DEEPEST:
        return
    if hasattr(item, "to_pandas") and item.ndim <= 2:  # An array with named rows or columns.
        item = item.to_pandas()
        item = item.to_frame(name) if item.ndim == 1 else item
    if hasattr(item, "columns"):
        labels = {} if item.index.dtype.kind in "iuf" else {"row name": item.index.astype(str)}
        yield name, labels | {str(key): cells for key, cells in item.items()}
    elif isinstance(item, Mapping):
        for key, inner in item.items():
            yield from _leaves(f"{name}.{key}" if name else str(key), inner, depth + 1)
    elif isinstance(item, list) or (isinstance(item, np.ndarray) and item.dtype.kind == "O"):
        yield from _collection(name, list(item if isinstance(item, list) else item.flat), depth)
    elif hasattr(item, "categories"):
        yield name, item
    elif isinstance(item, np.ndarray | int | float):
        if isinstance(item, np.ma.MaskedArray) and item.dtype.kind in "biuf":
            item = np.ma.filled(item.astype(float), np.nan)
        array = np.atleast_1d(np.squeeze(item))
        if array.size and array.ndim <= 2 and array.dtype.kind in "biufUMm":
            yield name, array


def _collection(name: str, items: list[Any], depth: int) -> Iterator[tuple[str, Any]]:
    """A list or a cell array: one column, a table of records, or several things."""
    if all(isinstance(item, Mapping) for item in items) and len(items) > 1:
        fields = {key: [record.get(key) for record in items] for key in items[0]}
        yield from _leaves(name, fields, depth + 1)
    elif all(np.size(item) <= 1 and not isinstance(item, Mapping | list) for item in items):
        cells = [np.ravel(item)[0] if np.size(item) else None for item in items]
        if cells:
            yield name, np.array([None if cell is None else str(cell) for cell in cells], object)
    else:
        yield from _leaves(name, dict(enumerate(items, 1)), depth + 1)
