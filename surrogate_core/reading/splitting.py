"""From text to cells: join quoted lines, drop comments, find the separator and split the rows.

General dialect sniffers look only at the regularity of rows, and so split `1,5` in two. The search
here also asks which split yields numbers, and asks the user where both readings do.
"""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice, pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from surrogate_core.data import Finding, changed
from surrogate_core.reading.cells import (
    JUDGED_CELLS,
    NUMBER,
    SPREADSHEET_ERROR,
    SUFFIXED,
    Kind,
    has_data,
    is_datum,
    kind_of,
)
from surrogate_core.reading.notes import (
    AmbiguityError,
    ambiguity,
    counted,
    detail,
    question,
    quoted,
)
from surrogate_core.reading.options import ONE_COLUMN, ONE_LIST, ReadOptions
from surrogate_core.reading.suffixes import without_shared_unit

BREAK = "\x1e"
"""Stands for a line break within a cell, so that each row is one line. It counts as white space."""
_ROW = re.compile(rb'(?:(?<![^,;\t| \n])"(?:[^"]++|"")*+"(?= *(?:[,;\t|\n]|\Z)| )|[^\n])*+')
_MANY_ROWS = 3
_JUDGED_LINES = 50

_NOT_AN_ERROR = rb"(?!(?!##\s)" + SPREADSHEET_ERROR.encode() + rb"(?:[,;\t|\n]|\Z))"
_SPACED = rb"(?:#+(?= |\n|\Z)(?<!###)|##+ |//|%[ %])"
_ANY = rb"(?:" + _NOT_AN_ERROR + rb"#|//|%)"
_AFTER_NUMBERS = re.compile(rb"(?m)^([-+0-9eE.,; \t]*[0-9])(?: *#(?![A-Z/0]+[!?]|N/A)|\t+# ).*$")

_BY_PRIORITY = ("\t", ";", "|", ",", " ")
_PROBE_CHARACTERS = 2_000
_LETTER_APART = re.compile(r"[0-9][ \t][A-Za-z]\s*$")
_IS_SUFFIXED = re.compile(SUFFIXED).fullmatch
_TOKEN = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|([^ \t]+)')

_UNIT_SEPARATOR = "\x1f"
_BATCH_CELLS = 200_000


def join_quoted_lines(text: bytes, choice: str | None) -> tuple[bytes, int]:
    """Return the text with each row on one line, and the number of rows that had several."""
    if choice == "line" or b'"' not in text:
        return text, 0
    pieces, done = list[bytes](), 0
    for start in _lines_with_odd_quotes(text):
        row = _ROW.match(text, start) if start >= done else None
        if row and b"\n" in row[0]:
            if choice is None:
                _ask_if_rows(text, start, row.end())
            pieces += [text[done:start], row[0].replace(b"\n", BREAK.encode())]
            done = row.end()
    return (b"".join([*pieces, text[done:]]), len(pieces) // 2) if pieces else (text, 0)


def _lines_with_odd_quotes(text: bytes) -> list[int]:
    """Return where each line with an odd number of quotation marks starts."""
    text = text[: text.find(b"\n", text.rfind(b'"')) + 1 or None]  # Often only the names have any.
    marks = np.frombuffer(text.translate(None, bytes(set(range(256)) - set(b'"\n'))), np.uint8)
    ends = np.flatnonzero(marks == ord("\n"))
    odd = np.flatnonzero(np.diff(ends, prepend=-1) % 2 == 0)
    if not odd.size:
        return []
    starts = np.r_[0, np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1]
    return list(starts[odd].tolist())


def _ask_if_rows(text: bytes, start: int, end: int) -> None:
    """Ask the user if the lines within a pair of quotation marks look like the rows around them."""
    lines = text[start:end].split(b"\n", _JUDGED_LINES)[:_JUDGED_LINES]
    above = text[text.rfind(b"\n", 0, max(start - 1, 0)) + 1 : start]
    below = text[end + 1 : end + 10_000].partition(b"\n")[0]
    around = [line for line in (above, below) if line.strip()] or lines[:1]
    mark = next((mark for mark in (b"\t", b";", b"|", b",") if mark in around[0]), None)

    def shape(line: bytes) -> list[bool]:
        """Mark the cells of a line that hold numbers or dates."""
        line = re.sub(rb'"[^"]*[A-Za-z,][^"]*"', b"text", line[:10_000]).replace(b'"', b"")
        return [is_datum(cell.decode(errors="ignore")) for cell in line.split(mark)]

    usual, shapes = list(map(shape, around)), list(map(shape, lines))
    alike = sum(any(each) and each in usual for each in shapes)
    if alike >= min(len(lines), max(_MANY_ROWS, len(lines) / 2)):
        number, swallowed = text.count(b"\n", 0, start) + 1, text.count(b"\n", start, end)
        raise ambiguity(
            f"A quotation mark in line {number:,}, {quoted(lines[0].decode(errors='ignore'))}, is "
            f"closed only {counted(swallowed, 'line')} later, so that what look like rows would "
            "become part of one cell. Are they rows?",
            "quotes",
            {"line": "Each line is a row", "pair": "They are one cell"},
        )


def strip_comments(text: bytes) -> tuple[bytes, int, list[str]]:
    """Remove the comments of a text, but not hashtags or cells such as #N/A.

    Return also their number, and the last two above the text, which may hold the column names.
    """
    if not any(mark in text for mark in (b"#", b"%", b"/")):
        return text, 0, []
    lines = [line.lstrip() for line in text[:65_536].split(b"\n") if line.strip()]
    others = [line for line in lines if not line.startswith((b"#", b"%", b"//"))]
    # Where rows begin with a label, "#1 hit" is a label too; where they begin with numbers, not.
    numbered = sum(line[0] in b"0123456789+-." for line in others) > len(others) / 2
    comment = rb"[ \t]*" + (_ANY if numbered else _SPACED) + rb"[^\n]*"
    top = re.match(rb"(?:" + comment + rb"\n|[ \t]*\n)*+", text)
    above = top.group().strip().splitlines() if top else []
    # A search that starts at a line end is much quicker than one anchored with ^.
    text, count = re.subn(rb"\n" + comment, b"", b"\n" + text)
    if b"#" in text:
        text = _AFTER_NUMBERS.sub(rb"\1", text)
    return text[1:], count, [line.decode().strip().lstrip("#%/").lstrip(" ") for line in above[-2:]]


def split_line(line: str, separator: str) -> list[str]:
    """Split one line into cells, minding quotation marks."""
    if separator == ONE_COLUMN:
        line = line.strip()
        return [line[1:-1] if len(line) > 1 and line[0] == line[-1] == '"' else line]
    if separator == " ":
        return [in_quotes or bare for in_quotes, bare in _TOKEN.findall(line)]
    if '"' not in line:
        return line.split(separator)
    try:
        is_odd = line.count('"') % 2 == 1  # Then the marks are plain text.
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=is_odd))
    except csv.Error:
        return line.split(separator)


def find_separator(lines: Sequence[str], options: ReadOptions) -> str:
    """Return the separator that yields numbers in most of these first lines, or ask for it."""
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
    rows = sum(
        Kind.TEXT not in map(kind_of, split_line(line, separator)[:JUDGED_CELLS]) for line in split
    )
    if len(whole) >= max(len(split), 1) and rows <= min(len(whole) / 20, 1):
        if len(whole) == 1 and whole[0].count(",") > 2:
            return ","
        return _one_column_or_more(whole, _line_above(lines, whole), options)
    heading = _line_above(lines, [line for line in lines if _splits(line, ",")])
    if separator == "," and _commas_lie_within_numbers(with_digits, heading):
        return " "
    return separator


def _without_units(lines: list[str]) -> list[str]:
    """Return lines such as `5 km` as bare numbers, unless a header names both of their parts."""
    rows = [line for line in lines if _IS_SUFFIXED(line.strip())]
    bare = without_shared_unit(lines) if rows else None
    heading = _line_above(lines, rows) or ""
    endings = {line.split()[-1] for line in rows}
    if bare is None or (len(heading.split()) == 2 and len(endings) == 1 and "(" not in heading):
        return lines
    return bare


def _line_above(lines: Sequence[str], rows: Sequence[str]) -> str | None:
    """Return the line before the first row of data, which may be the header."""
    first = next((n for n, line in enumerate(lines) if line in rows or is_datum(line)), 0)
    return lines[first - 1].strip() or None if first else None


def _splits(line: str, separator: str) -> bool:
    cells = split_line(line, separator)
    has_unit = separator != " " and any(_IS_SUFFIXED(c.strip()) for c in cells[:JUDGED_CELLS])
    return len(cells) > 1 and (has_unit or has_data(cells))


def _commas_lie_within_numbers(lines: Sequence[str], heading: str | None) -> bool:
    """Return whether the lines are like `Dale 4,75`, with spaces between the columns."""
    spaced = [
        words
        for words in map(str.split, lines)
        if len(words) > 1
        and all(kind_of(w) is Kind.NUMBER and w[-1] != "," for w in words if "," in w)
    ]
    return "," not in (heading or "") and len(spaced) >= 0.7 * len(lines)


def _one_column_or_more(lines: Sequence[str], heading: str | None, options: ReadOptions) -> str:
    """Return the separator of lines such as `1,250` or `1 250`, which may be one number or two."""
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
            raise _separator_question(mark, parted[0])
        numbered = len(parted) == len(rows) > 3 and _counts_up([row[0] for row in rows])
        has_one_name = len((heading or "").split()) == 1
        if numbered and not (padded or has_one_name or options.decimal == mark):
            return mark
        if len(widths) > 1 or padded or (names and names not in widths):
            return ONE_COLUMN
        if mark == "," and options.decimal == ",":
            return ONE_COLUMN if widths == {2} or "." in "".join(lines) else mark
        if mark == " ":
            raise _separator_question(mark, parted[0])
        if all(re.fullmatch(NUMBER["."], line) for line in lines):
            if widths == {2} or options.decimal == ".":
                return ONE_COLUMN
        elif options.decimal == ".":
            return mark
        elif "." in "".join(lines):
            return ONE_COLUMN if any(line.count(".") > 1 for line in lines) else mark
        raise _separator_question(mark, parted[0])
    return ONE_COLUMN


def _counts_up(cells: Sequence[str]) -> bool:
    if not all(map(str.isdecimal, cells)):
        return False
    return sum(int(b) - int(a) == 1 for a, b in pairwise(cells)) >= 0.9 * (len(cells) - 1)


def _separator_question(mark: str, cells: Sequence[str]) -> AmbiguityError:
    text = (
        f"The {'space' if mark == ' ' else 'comma'} in {quoted(mark.join(cells))} may separate "
        "columns or be part of one number. Which is it?"
    )
    answers = {ONE_COLUMN: "Each line is one number", mark: "These are separate columns"}
    return ambiguity(text, "separator", answers)


@dataclass
class Body:
    """Splits the body of a text into `width` columns, and collects notes on uneven rows."""

    separator: str
    width: int
    skip_ragged: bool
    notes: list[Finding] = field(default_factory=list)

    def split(self, text: bytes) -> list[pa.Array]:
        """Return the columns of text. Regular rows go through Arrow, and others one by one."""
        return self._split_regular(text) or self._split_irregular(text)

    def _split_regular(self, text: bytes) -> list[pa.Array] | None:
        """Split with Arrow, or return None if rows are uneven or a quotation mark strays."""
        has_quotes = b'"' in text
        if self.separator == " ":
            if has_quotes:
                return None
            text = _single_spaced(text)
        names = [str(position) for position in range(self.width)]
        try:
            table = arrow_csv.read_csv(
                pa.BufferReader(text),
                arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=2**22),
                arrow_csv.ParseOptions(
                    delimiter=_UNIT_SEPARATOR if self.separator == ONE_COLUMN else self.separator,
                    newlines_in_values=has_quotes,
                    ignore_empty_lines=False,
                ),
                arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
        except pa.ArrowInvalid:
            return None
        columns = [column.combine_chunks() for column in table.columns]
        # A stray quotation mark swallows the rows after it, and Arrow does not object.
        if has_quotes and any(pc.any(pc.match_substring(c, "\n")).as_py() for c in columns):
            return None
        return columns

    def _split_irregular(self, text: bytes) -> list[pa.Array]:
        lines = io.TextIOWrapper(io.BytesIO(text), "utf-8")
        rows = self._fitted(split_line(line.rstrip("\n"), self.separator) for line in lines)
        pieces: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in range(self.width)]
        while batch := list(islice(rows, _BATCH_CELLS // self.width + 1)):
            for piece, cells in zip(pieces, zip(*batch, strict=True), strict=True):
                piece.append(pa.array(cells, pa.string()))
        return [pa.concat_arrays(piece) for piece in pieces]

    def _fitted(self, rows: Iterator[list[str]]) -> Iterator[list[str]]:
        """Yield each row with `width` cells. One whose cells cannot be placed is left out or asked
        about.
        """
        short = ragged = 0
        for number, row in enumerate(rows, start=1):
            if self.separator == " " and len(row) > self.width:
                row = join_words(row)
            if len(row) != self.width:
                # With spaces nothing shows which cell of a short row is the empty one.
                unplaced = any(map(str.strip, row[self.width :])) or self.separator == " "
                if not any(map(is_datum, row)):
                    row = [" ".join(row)]
                elif not unplaced:
                    short += len(row) < self.width
                elif self.skip_ragged:
                    ragged += 1
                    continue
                else:
                    raise self._question(number, row)
                row = (row + [""] * self.width)[: self.width]
            yield row
        if short:
            self.notes.append(detail(f"{counted(short, 'row')} ended early; the rest is missing."))
        if ragged:
            told = f"Left out {counted(ragged, 'row')} with too many or too few cells."
            self.notes.append(changed(told, f"{counted(ragged, 'uneven row')} left out"))

    def _question(self, number: int, row: list[str]) -> AmbiguityError:
        answers: dict[str, dict[str, object]] = {"Leave such rows out": {"skip_ragged": True}}
        if all(map(is_datum, row)):
            answers["The file is one list of numbers"] = {"separator": ONE_LIST}
        text = (
            f"Row {number:,} of the data, {quoted(self.separator.join(row))}, has "
            f"{counted(len(row), 'cell')} where the table has {self.width}, so its numbers could "
            "land in the wrong column. Put quotation marks around cells that hold the separator, "
            "or choose another separator."
        )
        return AmbiguityError(question(text, answers))


def join_words(row: list[str]) -> list[str]:
    """Rejoin a name such as New York, which was split along with the columns."""
    joined: list[str] = []
    for is_word, cells in groupby(row, key=lambda cell: kind_of(cell) is Kind.TEXT):
        run = list(cells)
        joined.extend([" ".join(run)] if is_word else run)
    return joined


def one_per_line(text: bytes, separator: str) -> bytes:
    """Rewrite a list of numbers, on one line or on several, with one number on each line."""
    if separator == ONE_LIST:
        # A separator that ends a line stands for the line end, and leaves no empty cell.
        text = re.sub(rb"[,;\t|] *\n", b"\n", text)
        separator = next((mark for mark in ";\t|," if mark.encode() in text), " ")
    if separator == " ":
        return _single_spaced(text).replace(b" ", b"\n")
    if b'"' in text:
        cell = b'("[^"]*")|' + re.escape(separator.encode()) + b" *"
        return re.sub(cell, lambda found: found[1] or b"\n", text)
    # In "1,5, 2,25" only a comma with a space after it can be a separator.
    spaced = separator == "," and text.count(b", ") >= text.count(b",") / 3
    return text.replace(b", " if spaced else separator.encode(), b"\n").replace(b",\n", b"\n")


def _single_spaced(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
