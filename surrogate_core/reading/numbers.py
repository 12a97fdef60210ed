"""A column of text turned into correctly rounded floats, whichever marks it is written with.

Durations such as 1:02:10, `2 days 01:00:00` or `1h 30m` become seconds.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.data import Finding, changed
from surrogate_core.reading.cells import (
    CLOCK_DURATION,
    COMPOUND,
    DURATION,
    FULL_WIDTH,
    INTERVAL,
    MISSING,
    NUMBER,
    POWER_OF_TEN,
    REMARKS,
    SPACES,
    SUFFIXED,
    UNDETECTED,
    UNDRESS,
    WORDED_DURATION,
)
from surrogate_core.reading.notes import AmbiguityError, ambiguity, detail, quoted
from surrogate_core.reading.options import CLOCKS, ReadOptions
from surrogate_core.reading.suffixes import Meaning, interpret
from surrogate_core.runtime import Flags, Floats

_PLAIN = "[-+]?(?:[0-9]+[.]?[0-9]*|[.][0-9]+)(?:[eE][-+]?[0-9]+)?"
_SMALL_WHOLE = "[-+]?[1-9][0-9]{0,2}"
_PROBE_CELLS = 200
_MOST_SUFFIXES = 200
IN_SECONDS = changed("Read the times as seconds.", "times turned into seconds")
_OTHER = {".": ",", ",": "."}

_SECONDS = {"d": 86_400, "h": 3_600, "m": 60, "s": 1}


@dataclass(frozen=True)
class Numbers:
    """A column as one float a row, with NaN where the cell is `missing` or is not a number.

    Among the latter, `intervals` marks the cells that give only limits, such as <0.5 or 10–19.
    """

    values: Floats
    missing: Flags
    decimal: str | None = None
    findings: tuple[Finding, ...] = ()
    unit: str = ""
    intervals: Flags | None = None


Marks: TypeAlias = Callable[[], set[str]]
"""Returns the decimal marks that the table's columns prove. It is seldom needed, and slow."""


def matches(cells: pa.Array, pattern: str) -> Flags:
    """Mark the cells that match a regular expression in full."""
    found = pc.match_substring_regex(cells, f"^(?:{pattern})$")
    return np.asarray(pc.fill_null(found, False), dtype=bool)


def proven_marks(cells: pa.Array) -> set[str]:
    """Return the decimal marks without which some of these cells would not be numbers."""
    bare = _undress(_without_remarks(pc.utf8_trim_whitespace(cells)))
    point, comma = matches(bare, NUMBER["."]), matches(bare, NUMBER[","])
    return {mark for mark, only in ((".", point & ~comma), (",", comma & ~point)) if only.any()}


def parse_numbers(cells: pa.Array, options: ReadOptions, marks: Marks) -> Numbers:
    """Turn a column of text into numbers, or ask if it can be read in two ways."""
    return _parse_plain(cells, options.decimal) or _parse_dressed(cells, options, marks)


def with_limits(cells: pa.Array, options: ReadOptions) -> pa.Array:
    """Rewrite cells such as “0.44 U” as “<0.44”, if the user has said that they mean this."""
    if options.suffixes != "below":
        return cells
    return pc.replace_substring_regex(cells, f"^<? ?(.*[0-9])[{SPACES}]?{UNDETECTED}$", r"<\1")


def finite_numbers(values: Floats, decimal: str | None = None) -> Numbers:
    """Wrap floats as `Numbers`, in which NaN is missing and an infinity is not a number."""
    finite = np.isfinite(values)
    if finite.all():
        return Numbers(values, ~finite, decimal)
    return Numbers(np.where(finite, values, np.nan), np.isnan(values), decimal)


def _parse_plain(cells: pa.Array, decimal: str | None) -> Numbers | None:
    """Parse quickly a column of nothing but numbers as programs write them, or return None."""
    try:
        values = np.asarray(pc.cast(cells, pa.float64()), dtype=np.float64)
    except pa.ArrowInvalid:
        return None
    if decimal == "." or (decimal is None and proven_marks(cells[:_PROBE_CELLS]) == {"."}):
        return finite_numbers(values, ".")
    return None if pc.any(pc.match_substring(cells, ".")).as_py() else finite_numbers(values)


def _parse_dressed(cells: pa.Array, options: ReadOptions, marks: Marks) -> Numbers:
    """Parse a column step by step, taking off remarks, signs, and then units or multiples."""
    cells = with_limits(pc.utf8_trim_whitespace(pc.fill_null(cells, "")), options)
    missing = matches(cells, MISSING)
    odd = ~(missing | matches(cells, "[-+]?[0-9.,]+(?:[eE][-+]?[0-9]+)?"))
    if not odd.any():
        values, decimal, notes = _parse_bare(cells, cells, options, marks)
        return Numbers(values, missing, decimal, tuple(notes))

    dressed = cells.filter(odd)
    unmarked = _without_remarks(dressed)
    remarked = np.asarray(pc.not_equal(unmarked, dressed))
    bare = pc.replace_with_mask(cells, pa.array(odd), _undress(unmarked))
    intervals = odd & matches(bare, INTERVAL)
    durations = odd & matches(bare, DURATION)
    if (durations & matches(bare, COMPOUND)).sum() > 0.1 * (~missing).sum():
        values = np.full(len(cells), np.nan)
        values[durations] = parse_durations(bare.filter(durations), options.clock)
        return Numbers(values, missing, None, (IN_SECONDS,), "seconds", intervals)

    bare, factors, meaning = _without_suffixes(cells, bare, intervals, options)
    values, decimal, notes = _parse_bare(cells, bare, options, marks)
    values = values if factors is None else multiplied(values, factors)
    read = ~np.isnan(values[odd])
    notes += meaning.findings
    if (read & matches(unmarked, ".*%")).any():
        notes.append(detail("Percentages were read at face value: 12% as 12."))
    if (read & matches(unmarked, ".*[(].*")).any():
        told = "Numbers in brackets were read as negative, as in accounts."
        notes.append(changed(told, "brackets read as minus signs"))
    if (remarked & read).any():
        example = quoted(dressed[int((remarked & read).argmax())].as_py())
        told = f"Read numbers without their footnote marks or remarks, as in {example}."
        notes.append(changed(told, "marks beside numbers ignored"))
    return Numbers(values, missing, decimal, tuple(notes), meaning.unit, intervals)


def _parse_bare(
    cells: pa.Array, bare: pa.Array, options: ReadOptions, marks: Marks
) -> tuple[Floats, str | None, list[Finding]]:
    """Parse cells that hold only digits and their marks. Return values, decimal mark and notes."""
    valid = {mark: matches(bare, pattern) for mark, pattern in NUMBER.items()}
    decimal, notes = options.decimal, list[Finding]()
    if decimal is None:
        decimal, notes = _find_decimal(cells, bare, valid, options, marks)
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
    return values, decimal, notes


def _without_remarks(cells: pa.Array) -> pa.Array:
    unmarked = cells
    for pattern in REMARKS:
        if (found := matches(unmarked, pattern)).any():
            numbers = pc.replace_substring_regex(unmarked.filter(found), pattern, r"\1")
            unmarked = pc.replace_with_mask(unmarked, pa.array(found), numbers)
    return pc.if_else(matches(cells, POWER_OF_TEN), cells, unmarked)


def _undress(cells: pa.Array) -> pa.Array:
    if matches(cells, f".*[{''.join(FULL_WIDTH)}].*").any():
        for wide, narrow in FULL_WIDTH.items():
            cells = pc.replace_substring(cells, wide, narrow)
    for pattern, replacement in UNDRESS:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells


def _without_suffixes(
    cells: pa.Array, bare: pa.Array, intervals: Flags, options: ReadOptions
) -> tuple[pa.Array, Floats | None, Meaning]:
    """Return the numbers without their letters, a factor for each, and what the letters mean.

    The factor is NaN where the letters are not understood.
    """
    plain = matches(bare, f"{NUMBER['.']}|{NUMBER[',']}")
    suffixed = ~plain & ~intervals & matches(bare, SUFFIXED)
    if not suffixed.any():
        return bare, None, Meaning({})
    parts = pc.extract_regex(bare.filter(suffixed), f"^{SUFFIXED}$")
    spaced = pc.replace_substring_regex(parts.field("suffix"), f"[{SPACES}]+", " ")
    suffixes = pc.dictionary_encode(spaced)
    codes, names = np.asarray(suffixes.indices), suffixes.dictionary
    _, firsts, uses = np.unique(codes, return_index=True, return_counts=True)
    common = {
        names[int(c)].as_py(): int(c) for c in np.argsort(-uses, kind="stable")[:_MOST_SUFFIXES]
    }
    written = cells.filter(suffixed)
    meaning = interpret(
        +Counter({"": int(plain.sum())} | {name: int(uses[c]) for name, c in common.items()}),
        {name: written[int(firsts[code])].as_py() for name, code in common.items()},
        bool(matches(written, ".*[$€£¥₹].*").any()),
        options.suffixes,
    )
    by_code = np.full(len(names), np.nan)
    by_code[list(common.values())] = [meaning.factors.get(name, np.nan) for name in common]
    factors = np.full(len(cells), meaning.factors.get("", np.nan), np.float64)
    factors[suffixed] = by_code[codes]
    numbers = pc.if_else(np.isnan(by_code[codes]), "", parts.field("number"))
    return pc.replace_with_mask(bare, pa.array(suffixed), numbers), factors, meaning


def multiplied(values: Floats, factors: Floats) -> Floats:
    """Multiply to 15 digits, so that 1.1K is 1100 and not 1100.0000000000002. Zero stays zero."""
    with np.errstate(all="ignore"):
        product = values * factors
        digits = 14 - np.floor(np.log10(np.abs(product)))
        tidy = np.rint(product * 10.0**digits) / 10.0**digits
    product = np.where((factors != 1) & (digits >= 0) & (digits <= 22), tidy, product)
    return np.where(values == 0, 0.0, np.where(np.isinf(product), np.nan, product))


def _find_decimal(
    cells: pa.Array, bare: pa.Array, valid: dict[str, Flags], options: ReadOptions, marks: Marks
) -> tuple[str | None, list[Finding]]:
    """Return the column's decimal mark (None if it has no marks) and notes, or ask for it."""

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
    elsewhere = marks()
    proven = min(elsewhere) if len(elsewhere) == 1 else None
    decimal = None
    if len(used) == 1:
        decimal = _likely_decimal(cells, bare, marked[mark], mark, options.separator, proven)
    name = "comma" if mark == "," else "point"
    if decimal is None:
        raise _question(f"The {name} in {example} may mark thousands or decimals.")
    if decimal == mark == "." and elsewhere == {"."} and not matches(bare, _SMALL_WHOLE).any():
        return decimal, []
    if decimal == mark:
        return decimal, [detail(f"The {name} in {example} was taken to mark decimals.")]
    told = f"The {name} in {example} was taken to mark thousands."
    return decimal, [changed(told, f"{name}s read as thousands marks", decimal=mark)]


def _likely_decimal(
    cells: pa.Array,
    bare: pa.Array,
    marked: Flags,
    mark: str,
    separator: str | None,
    elsewhere: str | None,
) -> str | None:
    """Return the decimal mark of numbers such as 1,250 if custom leaves little doubt, or None.

    `elsewhere` is the decimal mark that the other columns prove, if they prove one.
    """
    beside_whole = matches(bare, _SMALL_WHOLE).any()
    # With decimals, 850 beside 1.250 would be written 850.000, or 1.250 would be 1.25.
    like_thousands = beside_whole and (marked & matches(bare, ".*0")).any()
    if mark == ".":
        if elsewhere == ",":
            return "," if beside_whole or separator != "," else None
        if elsewhere == "." or matches(bare, "[-+]?[0-9]{4,}").any():
            return "."
        if matches(cells, "(?:US)?[$£].*|.*[0-9][kKMB]").any():
            return "."
        # Decimals that are not padded seldom come only in threes or not at all.
        only_threes = beside_whole and (marked | matches(bare, _SMALL_WHOLE)).sum() >= 5
        is_european = separator == ";" or matches(cells, ".*€.*").any()
        return None if like_thousands or only_threes or is_european else "."
    if elsewhere is not None:
        return None if like_thousands and elsewhere == "," else elsewhere
    if separator == ";":
        return None
    in_english = matches(cells, "[-(]?(?:US)?[$£].*").any()
    return "." if like_thousands or in_english or separator == "," else None


def _question(cause: str) -> AmbiguityError:
    marks = {
        ".": "Decimal point; commas mark thousands",
        ",": "Decimal comma; points mark thousands",
    }
    return ambiguity(f"{cause} Which is the decimal mark?", "decimal", marks)


def parse_durations(cells: pa.Array, clock: str | None) -> Floats:
    """Return in seconds the cells, all of which must match `DURATION`.

    `clock` says what a time of two parts, such as 12:30, means.
    """
    worded, _ = _seconds_in(cells, WORDED_DURATION)
    clocked, has = _seconds_in(cells, CLOCK_DURATION)
    short = has["m"] & ~has["h"]
    has_fraction = np.asarray(pc.match_substring_regex(cells, "[.,]"))
    # Beside 1:02:10, or with a fraction, two parts are minutes and seconds.
    if clock is None and short.any() and not (has["h"].any() or has_fraction.any()):
        example = quoted(cells[int(short.argmax())].as_py())
        meanings = {key: meaning.capitalize() for key, meaning in CLOCKS.items()}
        raise ambiguity(f"What does a time such as {example} hold?", "clock", meanings)
    if clock == "h:mm":
        clocked[short] *= 60
    return np.asarray(np.where(has["m"], clocked, worded).round(9), np.float64)


def _seconds_in(cells: pa.Array, pattern: str) -> tuple[Floats, dict[str, Flags]]:
    found = pc.extract_regex(cells, f"^(?:{pattern})$")
    total, has = np.zeros(len(cells)), {}
    for name, length in _SECONDS.items():
        text = pc.replace_substring(pc.fill_null(pc.struct_field(found, name), ""), ",", ".")
        has[name] = np.asarray(pc.not_equal(text, ""))
        total += length * np.asarray(pc.cast(pc.if_else(has[name], text, "0"), pa.float64()))
    return total, has
