import io
import warnings

from surrogate_core.reading import read_values
from surrogate_core.reading.formats import parse_table
from surrogate_core.reading.options import ReadOptions


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def read_with_notes(content, *args, **kwargs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        values = read_values(io.BytesIO(as_bytes(content)), *args, **kwargs)
    return values.tolist(), " ".join(str(warning.message) for warning in caught)


def read(content, *args, **kwargs):
    return read_with_notes(content, *args, **kwargs)[0]


def table_of(content, **options):
    return parse_table(as_bytes(content), ReadOptions(**options))
