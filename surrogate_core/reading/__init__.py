"""From the bytes of a file to a table, and from a table to values."""

from surrogate_core.reading.api import read_table, read_values
from surrogate_core.reading.bounds import BOUNDARIES, EDGES, SIDES, Flag, flag_values
from surrogate_core.reading.cells import Kind
from surrogate_core.reading.columns import (
    likely_flag,
    link_columns,
    suggest_counts,
    suggest_ends,
    suggest_flags,
)
from surrogate_core.reading.formats import ENCODINGS, parse_table, read_bytes
from surrogate_core.reading.notes import Change, Doubt, changes_in, changes_line, quoted
from surrogate_core.reading.options import (
    CLOCKS,
    DECIMAL_MARKS,
    ONE_LIST,
    QUOTES,
    SEPARATORS,
    SUFFIXES,
    AmbiguityError,
    ReadOptions,
    without_arguments,
)
from surrogate_core.reading.recipe import (
    DEGREES,
    ORDER_RELATIONS,
    TEXT_RELATIONS,
    TRANSFORMS,
    Recipe,
    RowFilter,
)
from surrogate_core.reading.selection import Entry, Selection, described, select_values
from surrogate_core.reading.series import (
    MAX_SERIES,
    ManySeries,
    explaining_column,
    measured_columns,
    split_by_column,
    split_by_group,
    value_columns,
)
from surrogate_core.reading.suggestions import may_be_one_list, with_layout
from surrogate_core.reading.table import Table
from surrogate_core.reading.words import read_text, recurrence_times, tokens

__all__ = [
    "BOUNDARIES",
    "CLOCKS",
    "DECIMAL_MARKS",
    "DEGREES",
    "EDGES",
    "ENCODINGS",
    "MAX_SERIES",
    "ONE_LIST",
    "ORDER_RELATIONS",
    "QUOTES",
    "SEPARATORS",
    "SIDES",
    "SUFFIXES",
    "TEXT_RELATIONS",
    "TRANSFORMS",
    "AmbiguityError",
    "Change",
    "Doubt",
    "Entry",
    "Flag",
    "Kind",
    "ManySeries",
    "ReadOptions",
    "Recipe",
    "RowFilter",
    "Selection",
    "Table",
    "changes_in",
    "changes_line",
    "described",
    "explaining_column",
    "flag_values",
    "likely_flag",
    "link_columns",
    "may_be_one_list",
    "measured_columns",
    "parse_table",
    "quoted",
    "read_bytes",
    "read_table",
    "read_text",
    "read_values",
    "recurrence_times",
    "select_values",
    "split_by_column",
    "split_by_group",
    "suggest_counts",
    "suggest_ends",
    "suggest_flags",
    "tokens",
    "value_columns",
    "with_layout",
    "without_arguments",
]
