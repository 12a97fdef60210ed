"""Rows that sum up the others. Left in, one of them would become the largest value."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.reading.cells import Kind
from surrogate_core.reading.numbers import matches
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import counted, quoted
from surrogate_core.runtime import Flags, Floats

_TOTAL = (
    "(?:grand |sub-?)?totals?|totale|totaal|totalt|sum|summe|summa|suma|somme|soma|gesamt|"
    "insgesamt|gesamtsumme|gesamtergebnis|razem|celkem|toplam|yhteensä|итого|всего|合計|合计|总计"
)
_SUMMARY = "all|overall|world|mean|average|median|std|mittelwert|durchschnitt"
_IS_LABEL = re.compile(
    rf"(?i)\W*(?:(?:{_TOTAL})(?:[ :(,_].*)?|.* (?:total|gesamt|insgesamt)|{_SUMMARY})\W*"
).fullmatch
_END_ROWS = 4
_MANY = 5


@dataclass(frozen=True)
class Total:
    row: int
    reason: str


def find_totals(table: Table, values: Floats) -> list[Total]:
    """The first and last rows with a number that are totals, by their label or by their value."""
    has_number = ~np.isnan(values)
    rows = np.arange(values.size) if has_number.all() else np.flatnonzero(has_number)
    totals: dict[int, Total] = {}
    for end in (rows[: -_END_ROWS - 1 : -1], rows[:_END_ROWS]):
        for row in map(int, end):
            label = _label(table, row)
            if label is None:
                break
            totals[row] = Total(row, f"it is labelled {quoted(label)}")
    if len(totals) == rows.size:
        return []
    if totals:
        rows = rows[~np.isin(rows, list(totals))]
        # A labelled total that adds up vouches for all the rows under it.
        if any(_is_sum(values[row], values[rows]) for row in totals):
            return list(totals.values())
    kept = values if rows.size == values.size else values[rows]
    for end_row, others in ((rows[-1], kept[:-1]), (rows[0], kept[1:])):
        if _is_sum(values[end_row], others):
            return [*totals.values(), Total(int(end_row), "it equals the sum of the others")]
    return list(totals.values())


def note_on_inner_totals(table: Table, used: Flags) -> list[str]:
    """Subtotals amid the rows cannot be told from a category called Total, so they stay."""
    for name in table.names(Kind.TEXT):
        column = table.columns[name]
        # One search through all the text rules out most columns far sooner than one a cell.
        everything = pa.array([bytes(column.cells.buffers()[2] or b"")], pa.large_binary())
        if not pc.match_substring_regex(everything, "(?i)total|sum|gesamt")[0].as_py():
            continue
        labelled = matches(column.cells, f"(?i) *(?:{_TOTAL}|subtotal .*|.* total):? *") & used
        if 0 < labelled.sum() < used.sum():
            (label,) = column.text_at([int(labelled.argmax())])
            return [
                f"Kept {counted(int(labelled.sum()), 'row')} labelled like {quoted(label)} in "
                f"column {quoted(name)}. If these are sums of other rows, filter them out."
            ]
    return []


def _label(table: Table, row: int) -> str | None:
    for column in table.columns.values():
        if column.is_text:
            (cell,) = column.text_at([row])
            if len(cell) < 100 and _IS_LABEL(cell) and column.probe.count(cell) <= 2:
                return cell
    return None


def _is_sum(total: float, others: Floats) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        gap = abs(total - float(others.sum()))
    if not gap <= 1e-4 * abs(total) or np.count_nonzero(others) < _MANY:
        return False
    # Values of both signs can cancel by chance, and in 1, 1, 2, 4, 8 every value is such a sum.
    largest = np.abs(others).max()
    if largest >= abs(total) or 2 * largest == abs(total):
        return False
    # Rounded parts miss their rounded total by about the rounding step times √n.
    step = next((10.0**-d for d in range(7) if (np.round(others, d) == others).all()), 0.0)
    return bool(gap <= max(1e-9 * abs(total), step * math.sqrt(others.size)))
