"""Cells that give no number: when a note is enough, and when the user must be asked."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from surrogate_core.reading.cells import UNSTATED_LIMIT
from surrogate_core.reading.notes import Change
from surrogate_core.reading.numbers import Numbers, matches
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import counted, listed, quoted
from surrogate_core.runtime import Flags

FEW = 3
_SHARE_TO_ASK = 0.02
_SHARE_MISSING = 0.1
_ANSWERS: dict[str, tuple[str, object]] = {"Leave these cells out": ("drop_unreadable", True)}


@dataclass(frozen=True)
class Gaps:
    used: Flags
    missing: int = 0
    unreadable: int = 0
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def account_for_gaps(
    table: Table, columns: Mapping[str, Numbers], kept: Flags, may_drop: bool
) -> Gaps:
    """Which of the `kept` rows have a number in each column, and what to say of the rest."""
    if not any(np.isnan(numbers.values).any() for numbers in columns.values()):
        return Gaps(kept)
    used, missing = kept.copy(), np.zeros_like(kept)
    for numbers in columns.values():
        used &= ~np.isnan(numbers.values)
        missing |= numbers.missing & kept
    unreadable = kept & ~used & ~missing
    gaps = Gaps(used, int(missing.sum()), int(unreadable.sum()))
    if gaps.missing:
        is_many = gaps.missing > max(FEW, _SHARE_MISSING * kept.sum())
        count = counted(gaps.missing, "row")
        note = Change(
            f"Left out {count} with no number (missing).", f"{count} with no number left out"
        )
        (gaps.cautions if is_many else gaps.notes).append(note)
    for name, numbers in columns.items() if gaps.unreadable else ():
        rows = unreadable & np.isnan(numbers.values)
        bounds = rows & (False if numbers.intervals is None else numbers.intervals)
        if bounds.any():
            _tell_of_bounds(gaps, table, name, bounds, may_drop)
        if (rows & ~bounds).any():
            _tell_of_text(gaps, table, name, rows & ~bounds, may_drop)
    return gaps


def _examples(table: Table, name: str, rows: Flags) -> str:
    cells = table.columns[name].text_at(np.flatnonzero(rows)[:50].tolist())
    return listed(list(dict.fromkeys(cells)))


def _tell_of_bounds(gaps: Gaps, table: Table, name: str, rows: Flags, may_drop: bool) -> None:
    what = f"{counted(int(rows.sum()), 'cell')} with only a limit or a range"
    bias = "Such cells are no random part of the data: leaving them out distorts the distribution."
    if not may_drop:
        unstated = rows & matches(table.columns[name].text, UNSTATED_LIMIT)
        remedy = (
            "To keep them, state each limit as a number, as in <0.5, and load the file"
            if unstated.any()
            else "Plain numbers cannot hold them. To keep them, load the file as it is"
        )
        raise AmbiguityError(
            f"Column {quoted(name)} has {what}: {_examples(table, name, rows)}. {bias} "
            f"Say whether to do so anyway (unreadable='drop'). {remedy} on the Data page (or give "
            "a scipy.stats.CensoredData as the data).",
            _ANSWERS,
        )
    told = f"Left out {what}: {_examples(table, name, rows)}. {bias}"
    gaps.cautions.append(Change(told, f"{what} left out"))


def _tell_of_text(gaps: Gaps, table: Table, name: str, rows: Flags, may_drop: bool) -> None:
    count, examples = int(rows.sum()), _examples(table, name, rows)
    if not may_drop and gaps.used.any() and count > max(FEW, _SHARE_TO_ASK * gaps.used.sum()):
        raise AmbiguityError(
            f"In column {quoted(name)}, {count:,} of {count + int(gaps.used.sum()):,} cells cannot "
            f"be read as numbers: {examples}. If they are the largest or the smallest values, "
            "leaving them out changes the answer. Correct the file, or leave them out "
            "(unreadable='drop').",
            _ANSWERS,
        )
    # A cell with a digit in it was probably meant as a value.
    is_grave = count > FEW or matches(table.columns[name].text.filter(rows), ".*[0-9].*").any()
    told = f"Left out {counted(count, 'row')} whose cell is not a finite number: {examples}."
    note = Change(told, f"{counted(count, 'unreadable row')} left out")
    (gaps.cautions if is_grave else gaps.notes).append(note)
