"""A Parquet file, through Arrow."""

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import parquet

from .arrays import Frame, as_part
from .base import Limits, Parts, RefusalError


def open_parquet(data: bytes, limits: Limits) -> Parts:
    """Return the one table of a Parquet file, without its columns of lists or records."""
    file = parquet.ParquetFile(pa.BufferReader(data))
    about, schema = file.metadata, file.schema_arrow
    limits.check_shape(about.num_rows, about.num_columns)
    groups = map(about.row_group, range(about.num_row_groups))
    limits.check(unpacked=sum(group.total_byte_size for group in groups))
    flat = [field.name for field in schema if not pa.types.is_nested(field.type)]
    if not flat or not about.num_rows:
        raise RefusalError("The Parquet file has no rows of plain numbers or text.")
    # Repeated text is stored once. Read as a dictionary, it can be measured before it is unpacked.
    file = parquet.ParquetFile(
        pa.BufferReader(data), read_dictionary=flat, page_checksum_verification=True
    )
    batches, size = [], 0
    for batch in file.iter_batches(columns=flat, use_threads=False):
        batches.append(batch)
        size += sum(map(_unpacked_size, batch.columns))
        limits.check(unpacked=size)
    table = pa.Table.from_batches(batches)
    frame = Frame(skipped=[name for name in schema.names if name not in flat])
    for name, cells in zip(table.column_names, table.columns, strict=True):
        frame.add(name, cells)
    part = as_part(frame, limits)
    return {"": lambda: part}


def _unpacked_size(cells: pa.Array) -> int:
    if pa.types.is_dictionary(cells.type) and not pa.types.is_primitive(cells.type.value_type):
        lengths = pc.binary_length(cells.dictionary).take(cells.indices)
        return int(pc.sum(lengths).as_py() or 0)
    return int(cells.nbytes)
