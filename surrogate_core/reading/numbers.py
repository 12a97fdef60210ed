"""A column of text turned into correctly rounded floats, whichever marks it is written with."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.reading.cells import FULL_WIDTH, MISSING, NUMBER, SPACES, UNDRESS
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.wording import quoted
from surrogate_core.runtime import Flags, Floats

_PLAIN = "[-+]?(?:[0-9]+[.]?[0-9]*|[.][0-9]+)(?:[eE][-+]?[0-9]+)?"
_SMALL_WHOLE = "[-+]?[1-9][0-9]{0,2}"
_PROBE_CELLS = 200
_OTHER = {".": ",", ",": "."}


@dataclass(frozen=True)
class Numbers:
    """One float a row. It is NaN where the cell is `missing`, and where it is not a number."""

    values: Floats
    missing: Flags
    decimal: str | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Conventions:
    """What the rest of the file says about a number that could be read in two ways."""

    decimal: str | None
    separator: str | None
    marks_elsewhere: Callable[[], set[str]]


def matches(cells: pa.Array, pattern: str) -> Flags:
    found = pc.match_substring_regex(cells, f"^(?:{pattern})$")
    return np.asarray(pc.fill_null(found, False), dtype=bool)


def proven_marks(cells: pa.Array) -> set[str]:
    """The decimal marks without which some of these cells would not be numbers."""
    bare = _undress(pc.utf8_trim_whitespace(cells))
    point, comma = matches(bare, NUMBER["."]), matches(bare, NUMBER[","])
    return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


def parse_numbers(cells: pa.Array, conventions: Conventions) -> Numbers:
    return _parse_plain(cells, conventions.decimal) or _parse_dressed(cells, conventions)


def finite_numbers(values: Floats, decimal: str | None = None) -> Numbers:
    finite = np.isfinite(values)
    if finite.all():
        return Numbers(values, ~finite, decimal)
    return Numbers(np.where(finite, values, np.nan), np.isnan(values), decimal)


def _parse_plain(cells: pa.Array, decimal: str | None) -> Numbers | None:
    """The fast way, for a column that holds nothing but numbers as programs write them."""
    try:
        values = np.asarray(pc.cast(cells, pa.float64()), dtype=np.float64)
    except pa.ArrowInvalid:
        return None
    if decimal == "." or (decimal is None and proven_marks(cells[:_PROBE_CELLS]) == {"."}):
        return finite_numbers(values, ".")
    return None if pc.any(pc.match_substring(cells, ".")).as_py() else finite_numbers(values)


def _parse_dressed(cells: pa.Array, conventions: Conventions) -> Numbers:
    cells = pc.utf8_trim_whitespace(pc.fill_null(cells, ""))
    missing = matches(cells, MISSING)
    bare = cells
    if not (missing | matches(cells, "[-+]?[0-9.,]+(?:[eE][-+]?[0-9]+)?")).all():
        bare = _undress(cells)
    valid = {mark: matches(bare, pattern) for mark, pattern in NUMBER.items()}
    decimal, notes = conventions.decimal, list[str]()
    if decimal is None:
        decimal, notes = _find_decimal(cells, bare, valid, conventions)
    mark = decimal or "."
    plain = bare.filter(valid[mark])
    if mark == "," or not matches(plain, _PLAIN).all():
        plain = pc.replace_substring_regex(plain, f"[{_OTHER[mark]}{SPACES}'’]", "")
        plain = pc.replace_substring(
            pc.replace_substring(pc.ascii_lower(plain), "d", "e"), ",", "."
        )
    values = np.full(len(cells), np.nan)
    values[valid[mark]] = np.asarray(pc.cast(plain, pa.float64()))
    values[np.isinf(values)] = np.nan
    if bare is not cells:
        notes += _notes_on_signs(cells.filter(valid[mark]))
    return Numbers(values, missing, decimal, tuple(notes))


def _undress(cells: pa.Array) -> pa.Array:
    if matches(cells, f".*[{''.join(FULL_WIDTH)}].*").any():
        for wide, narrow in FULL_WIDTH.items():
            cells = pc.replace_substring(cells, wide, narrow)
    for pattern, replacement in UNDRESS:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells


def _notes_on_signs(cells: pa.Array) -> list[str]:
    notes = []
    if matches(cells, ".*%").any():
        notes.append("Percentages were read at face value: 12% as 12.")
    if matches(cells, ".*[(].*").any():
        notes.append("Numbers in brackets were read as negative, as in accounts.")
    if sum(matches(cells, f".*[{sign}].*").any() for sign in "$€£¥") > 1:
        notes.append("The column mixes currencies. The amounts were not converted.")
    return notes


def _find_decimal(
    cells: pa.Array, bare: pa.Array, valid: dict[str, Flags], conventions: Conventions
) -> tuple[str | None, list[str]]:
    def first(flags: Flags) -> str:
        return quoted(cells[int(flags.argmax())].as_py())

    only_point, only_comma = valid["."] & ~valid[","], valid[","] & ~valid["."]
    if only_point.any() and only_comma.any():
        raise _question(
            f"The column mixes two ways of writing numbers: {first(only_point)} needs a decimal "
            f"point, and {first(only_comma)} a decimal comma."
        )
    if only_point.any() or only_comma.any():
        return "." if only_point.any() else ",", []

    # Every mark that is left has exactly three digits after it, as in 1,250.
    marked = {mark: valid["."] & matches(bare, f".*[{mark}].*") for mark in NUMBER}
    used = [mark for mark in marked if marked[mark].any()]
    if not used:
        return None, []
    mark = used[0]
    example = first(marked[mark])
    elsewhere = conventions.marks_elsewhere()
    decimal = None
    if len(elsewhere) == 1 and len(used) == 1:
        decimal = _likely_decimal(cells, bare, marked[mark], mark, conventions, elsewhere.pop())
    elif len(used) == 1:
        decimal = _likely_decimal(cells, bare, marked[mark], mark, conventions, None)
    name = "comma" if mark == "," else "point"
    if decimal is None:
        raise _question(f"The {name} in {example} may mark thousands or decimals.")
    if decimal == mark == "." and not matches(bare, _SMALL_WHOLE).any():
        return decimal, []
    meaning = "decimals" if decimal == mark else "thousands"
    return decimal, [f"The {name} in {example} was taken to mark {meaning}."]


def _likely_decimal(
    cells: pa.Array,
    bare: pa.Array,
    marked: Flags,
    mark: str,
    conventions: Conventions,
    elsewhere: str | None,
) -> str | None:
    """The decimal mark, where custom leaves little doubt."""
    whole = int(matches(bare, _SMALL_WHOLE).sum())
    beside_whole = whole > 0
    # With decimals, 850 beside 1.250 would be written 850.000, or 1.250 would be 1.25.
    like_thousands = beside_whole and (marked & matches(bare, ".*0")).any()
    if mark == ".":
        if elsewhere == ",":
            return "," if beside_whole or conventions.separator != "," else None
        if elsewhere == "." or matches(bare, "[-+]?[0-9]{4,}").any():
            return "."
        # Decimals that are not padded seldom come only in threes or not at all.
        doubtful = conventions.separator == ";" or (beside_whole and whole + marked.sum() >= 5)
        return None if like_thousands or doubtful or matches(cells, ".*€.*").any() else "."
    if elsewhere is not None:
        return None if like_thousands and elsewhere == "," else elsewhere
    if conventions.separator == ";":
        return None
    in_english = matches(cells, "[-(]?(?:US)?[$£].*").any()
    return "." if like_thousands or in_english or conventions.separator == "," else None


def _question(cause: str) -> AmbiguityError:
    return AmbiguityError(
        f"{cause} Say which is the decimal mark (decimal='.' or decimal=',').",
        {
            "Decimal point; commas mark thousands": ("decimal", "."),
            "Decimal comma; points mark thousands": ("decimal", ","),
        },
    )
