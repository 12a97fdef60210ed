"""Tables from formats whose columns have types: Parquet and NumPy's .npy."""

import io
import math
import tokenize

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.lib import format as npy
from pyarrow import parquet

from surrogate_core.reading import limits
from surrogate_core.reading.options import ReadOptions
from surrogate_core.reading.table import Column, Table, named
from surrogate_core.reading.wording import listed
from surrogate_core.runtime import InputError


def read_parquet(data: bytes, options: ReadOptions) -> Table:
    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        limits.check_shape(about.num_rows, about.num_columns)
        groups = map(about.row_group, range(about.num_row_groups))
        limits.check_unpacked_size(sum(group.total_byte_size for group in groups))
        flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        # Repeated text is stored once, so its unpacked size shows only while it is read.
        batches, size = [], 0
        for batch in file.iter_batches(batch_size=8_192, columns=flat):
            batches.append(batch)
            size += batch.nbytes
            limits.check_unpacked_size(size)
        if not batches or not flat:
            raise InputError("The Parquet file has no rows of plain numbers or text.")
        table = pa.Table.from_batches(batches)
        columns = [_column(cells.combine_chunks()) for cells in table.columns]
    except (pa.ArrowException, OSError) as error:
        raise InputError("The Parquet file is damaged or incomplete. Save it again.") from error
    nested = [name for name in file.schema_arrow.names if name not in flat]
    notes = (f"Skipped columns that hold lists or records: {listed(nested)}.",) if nested else ()
    found = ReadOptions(decimal=options.decimal)
    return Table(named(table.column_names, columns), "Parquet", found, notes)


def read_npy(data: bytes, options: ReadOptions) -> Table:
    array = _load_array(data)
    if array.dtype.names:
        names = list(array.dtype.names)
        arrays = [array[name].ravel() for name in names]
    else:
        array = np.atleast_1d(array.squeeze())
        if array.ndim > 2:
            raise InputError(f"The array has shape {array.shape}. Save one column, or a table.")
        limits.check_shape(len(array), array.shape[1] if array.ndim == 2 else 1)
        names, arrays = [], [array] if array.ndim == 1 else list(array.T)
    limits.check_shape(len(arrays[0]), len(arrays))
    if any(cells.dtype.kind not in "biufUSMm" or cells.size != len(arrays[0]) for cells in arrays):
        raise InputError(f"The array holds {array.dtype} entries, which are not plain numbers.")
    columns = [_column(_to_arrow(cells)) for cells in arrays]
    return Table(named(names, columns), "NumPy array", ReadOptions(decimal=options.decimal))


def _load_array(data: bytes) -> np.ndarray:
    file = io.BytesIO(data)
    try:
        old = npy.read_magic(file) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(file)
        if dtype.hasobject:
            raise InputError(
                "The array holds pickled Python objects, which are never opened because they can "
                "run code. Save it with np.save(name, np.asarray(x, dtype=float))."
            )
        if math.prod(shape) == 0 or dtype.itemsize == 0:
            raise InputError("The array is empty: it has no numbers.")
        if math.prod(shape) * dtype.itemsize > len(data):
            raise EOFError
        file.seek(0)
        return npy.read_array(file, allow_pickle=False)
    except InputError:
        raise
    except (ValueError, EOFError, SyntaxError, tokenize.TokenError) as error:
        raise InputError("The .npy file is damaged or incomplete. Save it again.") from error


def _to_arrow(cells: np.ndarray) -> pa.Array:
    if cells.dtype.kind == "m":
        return pa.array(cells / np.timedelta64(1, "s"))
    if cells.dtype.kind == "S":
        return pa.array(np.char.decode(cells, errors="replace"))
    return pa.array(cells.astype(np.float64 if cells.dtype.kind in "iuf" else str))


def _column(cells: pa.Array) -> Column:
    if pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_decode()
    if pa.types.is_duration(cells.type):
        cells = _to_arrow(cells.to_numpy(zero_copy_only=False))
    if pa.types.is_decimal(cells.type):
        cells = pc.cast(pc.cast(cells, pa.string()), pa.float64())
    if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
        return Column(pc.cast(cells, pa.float64(), safe=False))
    if pa.types.is_timestamp(cells.type):
        cells = pc.cast(cells, pa.timestamp(cells.type.unit))
    try:
        return Column(pc.cast(cells, pa.string()))
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        return Column(pa.nulls(len(cells), pa.string()))
