"""What separates the columns of a text file.

General dialect sniffers look only at the regularity of rows, and so split `1,5` in two. This one
also asks which split yields numbers, and asks the user where both readings do.
"""

import csv
import re
from collections.abc import Sequence
from itertools import pairwise

from surrogate_core.reading.cells import NUMBER, SUFFIXED, Kind, is_datum, kind_of
from surrogate_core.reading.options import ONE_COLUMN, AmbiguityError, ReadOptions
from surrogate_core.reading.suffixes import without_shared_unit
from surrogate_core.reading.wording import quoted

_BY_PRIORITY = ("\t", ";", "|", ",", " ")
_PROBE_CHARACTERS = 2_000
_LETTER_APART = re.compile(r"[0-9][ \t][A-Za-z]\s*$")
_IS_SUFFIXED = re.compile(SUFFIXED).fullmatch
_TOKEN = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|([^ \t]+)')


def split_line(line: str, separator: str) -> list[str]:
    if separator == ONE_COLUMN:
        line = line.strip()
        return [line[1:-1] if len(line) > 1 and line[0] == line[-1] == '"' else line]
    if separator == " ":
        return [in_quotes or bare for in_quotes, bare in _TOKEN.findall(line)]
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def find_separator(lines: Sequence[str], options: ReadOptions) -> str:
    lines = _without_units([line[:_PROBE_CHARACTERS] for line in lines])
    with_digits = [line for line in lines if re.search("[0-9]", line)][-100:]
    scores = {mark: sum(_splits(line, mark) for line in with_digits) for mark in _BY_PRIORITY}
    whole = [line for line in with_digits if is_datum(split_line(line, ONE_COLUMN)[0])]
    if all(_LETTER_APART.search(line) for line in whole):
        whole = []  # A column of numbers beside one of letters, such as M and F.
    best = max(scores.values())
    if not best and not whole:
        last = next((line for line in reversed(lines) if line.strip()), "")
        return next((mark for mark in "\t;|," if mark in last), ONE_COLUMN)
    # Titles and footnotes split at spaces and commas too, so the rarer marks need not do as well.
    enough = min(best, max(0.4 * best, 2))
    separator = next(mark for mark in _BY_PRIORITY if scores[mark] >= enough)
    split = [line for line in with_digits if line not in whole and _splits(line, separator)]
    # A title may hold a number too, but a row of nothing but numbers shows that there are columns.
    rows = sum(Kind.TEXT not in map(kind_of, split_line(line, separator)[:60]) for line in split)
    if len(whole) >= max(len(split), 1) and rows <= min(len(whole) / 20, 1):
        if len(whole) == 1 and whole[0].count(",") > 2:
            return ","
        return _one_column_or_more(whole, _line_above(lines, whole), options)
    heading = _line_above(lines, [line for line in lines if _splits(line, ",")])
    if separator == "," and _commas_lie_within_numbers(with_digits, heading):
        return " "
    return separator


def _without_units(lines: list[str]) -> list[str]:
    """Lines such as `5 km` are one number each, unless a header names both of their parts."""
    rows = [line for line in lines if _IS_SUFFIXED(line.strip())]
    bare = without_shared_unit(lines) if rows else None
    heading = _line_above(lines, rows) or ""
    endings = {line.split()[-1] for line in rows}
    if bare is None or (len(heading.split()) == 2 and len(endings) == 1 and "(" not in heading):
        return lines
    return bare


def _line_above(lines: Sequence[str], rows: Sequence[str]) -> str | None:
    """The line before the first row of data, which may be the header."""
    first = next((n for n, line in enumerate(lines) if line in rows or is_datum(line)), 0)
    return lines[first - 1].strip() or None if first else None


def _splits(line: str, separator: str) -> bool:
    cells = split_line(line, separator)
    if len(cells) > 1 and separator != " " and any(_IS_SUFFIXED(c.strip()) for c in cells[:60]):
        return True
    return len(cells) > 1 and any(map(is_datum, cells[:60]))


def _commas_lie_within_numbers(lines: Sequence[str], heading: str | None) -> bool:
    """As in `Dale 4,75`, where the columns are set apart by spaces."""
    spaced = [
        words
        for words in map(str.split, lines)
        if len(words) > 1
        and all(kind_of(w) is Kind.NUMBER and w[-1] != "," for w in words if "," in w)
    ]
    return "," not in (heading or "") and len(spaced) >= 0.7 * len(lines)


def _one_column_or_more(lines: Sequence[str], heading: str | None, options: ReadOptions) -> str:
    """Each line could be one number, such as `1,250` or `1 250`. It could be two as well."""
    lines = [line.strip() for line in lines]
    for mark in (" ", ","):
        rows = [split_line(line, mark) for line in lines]
        parted = [row for row in rows if len(row) > 1]
        kinds = {kind_of(cell) for row in parted for cell in row if cell}
        if kinds != {Kind.NUMBER}:
            continue
        widths = {len(row) for row in rows}
        names = len(split_line(heading, mark)) if heading else 0
        padded = any(re.match("0[0-9]", cell) for row in parted for cell in row[1:])
        if options.several_columns or (mark == "," and widths == {names} and not padded):
            return mark
        if mark == "," and names > 1 and names in widths and options.decimal != ",":
            if len(parted) > 0.9 * len(rows) and ", " not in (heading or ""):
                return mark
            raise _question(mark, parted[0])
        numbered = len(parted) == len(rows) > 3 and _counts_up([row[0] for row in rows])
        if (
            numbered
            and not padded
            and len((heading or "").split()) != 1
            and options.decimal != mark
        ):
            return mark
        if len(widths) > 1 or padded or (names and names not in widths):
            return ONE_COLUMN
        if mark == "," and options.decimal == ",":
            return ONE_COLUMN if widths == {2} or "." in "".join(lines) else mark
        if mark == " ":
            raise _question(mark, parted[0])
        if all(re.fullmatch(NUMBER["."], line) for line in lines):
            if widths == {2} or options.decimal == ".":
                return ONE_COLUMN
        elif options.decimal == ".":
            return mark
        elif "." in "".join(lines):
            return ONE_COLUMN if any(line.count(".") > 1 for line in lines) else mark
        raise _question(mark, parted[0])
    return ONE_COLUMN


def _counts_up(cells: Sequence[str]) -> bool:
    if not all(map(str.isdecimal, cells)):
        return False
    return sum(int(b) - int(a) == 1 for a, b in pairwise(cells)) >= 0.9 * (len(cells) - 1)


def _question(mark: str, cells: Sequence[str]) -> AmbiguityError:
    line = quoted(mark.join(cells))
    if mark == " ":
        cause = f"The space in {line} may separate columns or mark thousands."
        remedy = "Choose the separator (separator=' ' or separator='none'), or name each column."
    else:
        cause = f"The comma in {line} may separate columns or be part of one number."
        remedy = "Choose the separator or the decimal mark (decimal=',' or decimal='.')."
    return AmbiguityError(
        f"{cause} {remedy}",
        {
            "Each line is one number": ("separator", ONE_COLUMN),
            "These are separate columns": ("separator", mark),
        },
    )
