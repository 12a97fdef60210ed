"""Cells that give no value: empty ones, text, and codes such as −9999 that stand for "missing"."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from surrogate_core.reading.cells import UNSTATED_LIMIT
from surrogate_core.reading.notes import Change, Doubt, counted, listed, quoted
from surrogate_core.reading.numbers import Numbers, matches
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.table import Column, Table
from surrogate_core.runtime import Flags, Floats

FEW = 3
_SHARE_TO_ASK = 0.02
_SHARE_MISSING = 0.1
_ANSWERS: dict[str, tuple[str, object]] = {"Leave these cells out": ("drop_unreadable", True)}

_REPEATED_DIGIT = re.compile(r"9+|9+[678]|99+00?|88+|77+|666+")
_MACHINE_LIMITS = (32_767, 32_768, 65_535, 2**31 - 1, 2**31, 2**32 - 1)
_FILL_VALUES_FROM = 1e20
_FEWEST_OTHERS = 5
_MOST_CODES = 4
_PILE = 4


@dataclass(frozen=True)
class Gaps:
    """The rows that have a number (`used`), how many do not, and what to say of those."""

    used: Flags
    missing: int = 0
    unreadable: int = 0
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)


def account_for_gaps(
    table: Table, columns: Mapping[str, Numbers], kept: Flags, may_drop: bool
) -> Gaps:
    """Find which of the `kept` rows have a number in each column, and explain the rest.

    Bounds, and more than a few cells of text, raise a question unless `may_drop` is true.
    """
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


def doubt_on_codes(column: Column, name: str, values: Floats) -> list[Doubt]:
    """Return one doubt if some values are labelled as codes or look like codes, or else none."""
    if not values.size:
        return []
    labelled = {code: text for code, text in column.codes.items() if code in values}
    if labelled:
        shown = listed([f"{code:g} = {text}" for code, text in labelled.items()])
        told = f"Some numbers in column {quoted(name)} are codes, and were kept: {shown}."
        codes = [] if np.isin(values, list(labelled)).all() else list(labelled)
    elif codes := [*_codes_at_end(values, -1), *_codes_at_end(values, 1)]:
        count = counted(int(np.isin(values, codes).sum()), "row")
        told = (
            f"{written(codes)}, in {count}, look{'s' * (len(codes) == 1)} like "
            f"{'a code' if len(codes) == 1 else 'codes'} for “missing”, but "
            f"{'was' if len(codes) == 1 else 'were'} kept."
        )
    else:
        return []
    return [Doubt(told, "Treat as missing", {"missing_codes": tuple(codes)} if codes else {})]


def written(codes: list[float]) -> str:
    """Write numbers for a message, as in “−9999 and 999.9”."""
    return " and ".join(f"{code:.12g}".replace("-", "−", code < 0) for code in codes)


def _codes_at_end(values: Floats, sign: int) -> list[float]:
    """Return the largest (1) or smallest (-1) values, if they look like codes and lie apart."""
    rest, run, codes = values, list[float](), list[float]()
    while len(run) < _MOST_CODES and _has_digits_of_code(end := _end(rest, sign)):
        rest = rest[rest != end]
        run.append(end)
        if rest.size < _FEWEST_OTHERS:
            break
        # Codes such as 97, 98 and 99 bear each other out.
        uses = np.count_nonzero(np.abs(values[np.isin(values, run)] - end) <= abs(end) / 10)
        if _lies_apart(end, int(uses), rest):
            codes = list(run)
    return codes


def _end(values: Floats, sign: int) -> float:
    return float(values.max() if sign > 0 else values.min())


def _has_digits_of_code(value: float) -> bool:
    size = abs(value)
    if value == -1 or size in _MACHINE_LIMITS or size >= _FILL_VALUES_FROM:
        return True
    return size >= 9 and bool(_REPEATED_DIGIT.fullmatch(f"{size:.12g}".replace(".", "")))


def _lies_apart(code: float, uses: int, rest: Floats) -> bool:
    """Return whether a code is further from the rest than their spread explains, or is piled up."""
    low, high = float(rest.min()), float(rest.max())
    gap = max(low - code, code - high)
    if abs(code) >= _FILL_VALUES_FROM:
        return abs(code) > 1e6 * max(abs(low), abs(high))
    if code < 0 <= low:
        # −1 may be the end of a scale, or of differences, unless it leaves a gap.
        return code < -1 or (uses > 1 and high > 1 and (low > 1 or bool((rest % 1).any())))
    if abs(code) >= 999 and uses >= _PILE * np.count_nonzero(rest == (high if code > 0 else low)):
        return True  # A long tail may reach up to a code, but does not pile up on it.
    # Chance gives a short code, such as 9 or 98, more often than a long one.
    fewest = 3 if abs(code) < 10 else 2 if abs(code) < 99 else 1
    return uses >= fewest and high > low and gap > (high - low) * (2 if uses == 1 else 0.5)
