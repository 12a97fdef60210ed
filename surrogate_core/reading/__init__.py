"""From the bytes of a file to a table, and from a table to values."""

from surrogate_core.reading.api import read_table, read_values
from surrogate_core.reading.bounds import BOUNDARIES, EDGES, SIDES, Flag, flag_values
from surrogate_core.reading.cells import Kind
from surrogate_core.reading.columns import likely_flag
from surrogate_core.reading.formats import ENCODINGS, parse_table, read_bytes
from surrogate_core.reading.notes import AmbiguityError, changes_line, quoted
from surrogate_core.reading.options import (
    CLOCKS,
    DECIMAL_MARKS,
    QUOTES,
    SEPARATORS,
    SUFFIXES,
    ReadOptions,
)
from surrogate_core.reading.recipe import (
    ORDER_RELATIONS,
    TEXT_RELATIONS,
    TOPICS,
    TRANSFORMS,
    Recipe,
    RowFilter,
)
from surrogate_core.reading.selection import Entry, Selection, select_values
from surrogate_core.reading.series import (
    MAX_SERIES,
    explaining_column,
    measured_columns,
    split_by_column,
    split_by_group,
    value_columns,
)
from surrogate_core.reading.suggestions import default_column, with_layout
from surrogate_core.reading.table import Table
from surrogate_core.reading.words import read_text, recurrence_times, tokens
