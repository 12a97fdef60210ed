"""The summary rows of a column, with what the other columns show."""

import numpy as np

from surrogate_core.reading.cells import Kind
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.suggestions import is_label
from surrogate_core.reading.summaries.judge import Judge
from surrogate_core.reading.summaries.labels import (
    SEARCHED_ROWS,
)
from surrogate_core.reading.summaries.result import Summaries
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import quoted
from surrogate_core.runtime import Flags

_OTHER_COLUMNS = 3


def find_summaries(table: Table, name: str, among: Flags | None = None) -> Summaries:
    """In one column, or in some of its rows. A rate adds up to nothing, so others are consulted."""
    own = _in_column(table, name, among)
    found = Summaries(dict(own.reasons), own.doubts, own.proven)
    if table.n_rows > SEARCHED_ROWS or not table.names(Kind.TEXT):
        return found
    values = table.numbers(name).values
    measures = (other for other in table.names(Kind.NUMBER) if not is_label(table, other))
    for other, _ in zip(measures, range(_OTHER_COLUMNS), strict=False):
        try:
            proven = _in_column(table, other, among).proven
        except AmbiguityError:
            continue
        for row in proven - found.reasons.keys():
            if not np.isnan(values[row]):
                found.reasons[row] = f"it sums up other rows in column {quoted(other)}"
                found.doubts = []
    return found


def _in_column(table: Table, name: str, among: Flags | None) -> Summaries:
    if among is not None:
        return Judge(table, name, among).decide()
    if ("summaries", name) not in table.memo:
        table.memo["summaries", name] = Judge(table, name, None).decide()
    found: Summaries = table.memo["summaries", name]
    return found
