"""Numbers such as −9999 and 999.9, which stand for "missing" in many files."""

import re

import numpy as np

from surrogate_core.reading.notes import Doubt
from surrogate_core.reading.table import Column
from surrogate_core.reading.wording import counted, listed, quoted
from surrogate_core.runtime import Floats

_REPEATED_DIGIT = re.compile(r"9+|9+[678]|99+00?|88+|77+|666+")
_MACHINE_LIMITS = (32_767, 32_768, 65_535, 2**31 - 1, 2**31, 2**32 - 1)
_FILL_VALUES_FROM = 1e20
_FEWEST_OTHERS = 5
_MOST_CODES = 4
_PILE = 4


def doubt_on_codes(column: Column, name: str, values: Floats) -> list[Doubt]:
    """One warning if some of the values are labelled as codes or look like codes, or none."""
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
    return " and ".join(f"{code:.12g}".replace("-", "−", code < 0) for code in codes)


def _codes_at_end(values: Floats, sign: int) -> list[float]:
    """The largest (1) or smallest (-1) values, if they have a code's digits and lie far out."""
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
    """Whether the gap to the other values is more than their spread explains, or it is a pile."""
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
