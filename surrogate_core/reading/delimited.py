"""A table from text: CSV, TSV, columns set apart by spaces, or one list of numbers.

A list may stand on one line, run over several, or be pasted from a program.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from statistics import median_low

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.reading.cells import JUDGED_CELLS, Kind, has_data, is_datum, is_year, kind_of
from surrogate_core.reading.layout import (
    HEAD_ROWS,
    TAIL_ROWS,
    filled,
    find_footnotes,
    find_top,
    lone_row,
)
from surrogate_core.reading.limits import LIMITS, MEGABYTE, SPARE_ROWS
from surrogate_core.reading.notes import ambiguity, counted, detail, quoted
from surrogate_core.reading.options import ONE_COLUMN, ONE_LIST, ReadOptions
from surrogate_core.reading.splitting import (
    BREAK,
    Body,
    find_separator,
    join_quoted_lines,
    join_words,
    one_per_line,
    split_line,
    strip_comments,
)
from surrogate_core.reading.table import Column, Table, named, rows_after_gaps
from surrogate_core.runtime import Flags, InputError

_HEAD_BYTES = 2 * MEGABYTE
_LONGEST_SPLIT = 200_000
_UNIQ_LINE = re.compile(rb"(?=[ 0-9]{3}[0-9] |[ 0-9]{6}[0-9] ) *[0-9]+ \S+")
_UNIT = re.compile(r"[(\[°%].*|\w{1,3}/\w{1,3}|deg\w?|[kcmµ][mgl]|[hk]Pa|ppm|sec")

_CUT_SHORT = "The program that printed this list left values out. Save them all to a file."
_AS_SPACES = bytes.maketrans(b",;\n", b"   ")
_COMMENT = re.compile(rb"(?:#|//|%(?= ))[^\n]*")
_PROMPTS = rb"(?:[ \t]*(?:(?:#|//|%|```)[^\n]*)?\n)*+"
_OPENING = re.compile(
    _PROMPTS
    + rb"\s*(?:>+ *)?(?P<name>(?:[\w.$\[\]]+ +){0,2}[\w.$]+ *(?:<-|:?=)\s*)?"
    + rb"(?P<brackets>(?:(?:[A-Za-z][\w.]*)?\(\s*|[\[{]\s*){1,3})"
)
_CLOSING = re.compile(rb"[\])}](?:[\])}\s;'`]|, *(?:dtype|name)=[\w.'\"]+)*\Z")
_R_PRINT = re.compile(_PROMPTS + rb"(?:>[^\n]*\n)*+(?= *\[1\] +[-0-9N])")
_ABRIDGED = re.compile(rb"Length: [0-9]+, dtype: |\[[0-9]+ rows x [0-9]+ columns\]")
_ITEM_DRESS = re.compile(rb"np\.(?:float|u?int)[0-9]+\(([^()]*)\)")
_ITEM_NAME = re.compile(rb"""(?:[\w.]+|"[^"\n]*"|`[^`\n]*`) *= *""")


def read_delimited(text: bytes, options: ReadOptions) -> Table:
    """Read UTF-8 text as a table, guessing whatever the options leave open."""
    if declared := re.match(rb'"?sep=([,;\t|])"?[,;\t]*\n', text):
        text = text[declared.end() :]
        options = replace(options, separator=options.separator or declared[1].decode())
    text, joined = join_quoted_lines(text, options.quotes)
    text, comments, headings = strip_comments(text)
    text = text.lstrip(b"\n")
    if not text or text.isspace():
        raise InputError("The file is empty: it has no rows of data.")
    if re.match(rb"(?i)\s*<(?:!doctype|html|\?xml|table)", text):
        raise InputError("This is a web page or XML, not a table. Save the data as CSV or .xlsx.")
    notes = [f"Skipped {counted(comments, 'comment line')}."] if comments else []

    separator = options.separator or find_separator(_texts(_head(text)), options)
    table = _read_table(text, separator, headings, options)
    for name, column in table.columns.items() if joined else ():
        table.columns[name] = replace(column, cells=pc.replace_substring(column.cells, BREAK, "\n"))
    notes += [f"In {counted(joined, 'row')} a quoted cell runs over several lines."] * bool(joined)
    return table.noting(*map(detail, notes))


def _read_table(text: bytes, separator: str, headings: list[str], options: ReadOptions) -> Table:
    """Read text whose separator is known. `headings` are comments that may hold names."""
    if separator == ONE_LIST:
        return _read_list(text, separator, options)
    lines = _head(text)
    rows = _rows(lines, separator)
    if not options.several_columns and (index := lone_row(rows)) is not None:
        return _read_list(text[_length(lines[:index]) :], separator, options)

    last = _rows([text[-_LONGEST_SPLIT:].rstrip(b"\n").rpartition(b"\n")[2]], separator)[0]
    if is_wrapped(rows, last, separator, options):
        return _read_list(text, ONE_LIST, options)

    if _is_one_column_from_r(lines, rows, separator):
        rows[0] = ["", *rows[0]]
    top = find_top(rows, options.header)
    body, footnotes = _without_footnotes(text[_length(lines[: top.start]) :], separator)
    sample = rows[top.start : top.start + body.count(b"\n", 0, _HEAD_BYTES) + 1]
    sample = [row for row in sample if has_data(row)] or sample
    names = top.names
    if not names and options.header is not False:
        names = _names_in_comments(headings, sample, separator)
    names, width = _fit_names(names, sample, separator, quoted_labels=_has_row_names(body))

    lines_of_data = int(np.count_nonzero(np.frombuffer(body, np.uint8) == ord("\n")))
    if lines_of_data > LIMITS.most["rows"][0]:
        lines_of_data -= body.count(b"\n\n")
    LIMITS.check_shape(lines_of_data - SPARE_ROWS, width)
    splitter = Body(separator, width, options.skip_ragged)
    cells = splitter.split(body)
    empty = _empty_rows(cells)
    skipped = [f"Skipped {counted(int(empty.sum()), 'empty row')}."] if empty.any() else []
    cells = [column.filter(~empty) for column in cells] if skipped else cells
    LIMITS.check_shape(len(cells[0]), width)
    return Table(
        named(
            names, [Column(column) for column in cells], top.aliases if names == top.names else None
        ),
        "text",
        replace(options, separator=separator, header=bool(names)),
        (*map(detail, (*top.notes, *footnotes, *skipped)), *splitter.notes),
        gaps=rows_after_gaps(empty) if skipped else (),
        counts_first=all(_UNIQ_LINE.fullmatch(line) for line in lines if line),
    )


def _read_list(text: bytes, separator: str, options: ReadOptions) -> Table:
    # Numbers may hold commas, but hardly more than two each.
    LIMITS.check_shape(sum(map(text.count, (b",", b";", b"|"))) // 3, 1)
    titles = list(takewhile(lambda line: not _has_number_first(line), _head(text)))
    start = _length(titles) if separator == ONE_LIST and _length(titles) < len(text) else 0
    table = _read_table(
        text[:start] + one_per_line(text[start:], separator), ONE_COLUMN, [], options
    )
    return replace(table, found=replace(table.found, separator=separator))


def _has_number_first(line: bytes) -> bool:
    return any(map(is_datum, re.split(r"[\s,;|]+", line[:200].decode(errors="ignore").strip())[:2]))


def _head(text: bytes) -> list[bytes]:
    lines = text[:_HEAD_BYTES].split(b"\n", HEAD_ROWS)
    if len(lines) > HEAD_ROWS or (len(text) > _HEAD_BYTES and len(lines) > 2):
        lines.pop()
    return lines


def _texts(lines: list[bytes]) -> list[str]:
    return [line[:_LONGEST_SPLIT].decode(errors="ignore") for line in lines]


def _length(lines: list[bytes]) -> int:
    return sum(len(line) + 1 for line in lines)


def _rows(lines: list[bytes], separator: str) -> list[list[str]]:
    """Split some lines into cells, keeping together the words that spaces should not part."""
    texts = _texts(lines)
    rows = [split_line(text, separator) for text in texts]
    if separator != " ":
        return rows
    # Spaces also split titles and footnotes, and headings of several words.
    body = [row for row in rows if has_data(row)] or [[]]
    width = median_low(map(len, body))
    usual_words = median_low(map(_count_words, body))
    for index, (text, row) in enumerate(zip(texts, rows, strict=True)):
        if _count_words(row) == len(row) > width:
            rows[index] = re.split(r"\s{2,}", text.strip())
        elif _is_sentence(row, usual_words):
            rows[index] = [text]
        elif len(row) > width and is_datum(row[-1]) and not any(map(is_year, row[:JUDGED_CELLS])):
            rows[index] = join_words(row)
    return rows


def _count_words(row: list[str]) -> int:
    return sum(kind_of(cell) is Kind.TEXT for cell in row[:JUDGED_CELLS])


def _is_sentence(row: list[str], usual_words: int) -> bool:
    """Return whether words are a title, as “Losses in 2021”, and no row, as “Rio de Janeiro 67”."""
    words = _count_words(row)
    numbers = [cell for cell in row[:JUDGED_CELLS] if is_datum(cell)]
    if words < 2 or words <= usual_words or not 1 <= len(numbers) <= 2:
        return False
    if is_year(numbers[-1]):
        return words >= usual_words + len(numbers)
    return words >= usual_words + (5 if is_datum(row[-1]) else 3)


def _without_footnotes(body: bytes, separator: str) -> tuple[bytes, tuple[str, ...]]:
    lines = body[-_HEAD_BYTES:].rsplit(b"\n", TAIL_ROWS)[-TAIL_ROWS:]
    count, notes = find_footnotes(_rows(lines, separator))
    below = lines[len(lines) - count :]
    if below in ([], [b""]):
        return body, ()
    return body[: len(body) - _length(below)], notes


def _names_in_comments(comments: list[str], sample: list[list[str]], separator: str) -> list[str]:
    """Return the names in the last comment, or in the one before it if the last holds units."""
    found = list[str]()
    for comment in comments[::-1]:
        names = comment.split() if separator == ONE_COLUMN else split_line(comment, separator)
        fits = bool(sample) and len(names) == len(sample[0]) and not any(map(is_datum, names))
        # KONECT's lists of links begin with the kind of network.
        if not fits or names[0] in ("sym", "asym", "bip"):
            break
        found = names
        if not any(_UNIT.fullmatch(name.strip()) for name in names):
            break
    return found


def _fit_names(
    names: list[str], sample: list[list[str]], separator: str, quoted_labels: bool
) -> tuple[list[str], int]:
    """Return the names, moved so that each stands over its column, and the number of columns."""
    widths = Counter(map(len, sample))
    if separator == " " and len(widths) > 1:
        widths = Counter(min(len(row), max(len(join_words(row)), len(names))) for row in sample)
    usual = widths.most_common(1)[0][0] if widths else len(names)
    if not names:
        return names, max(usual, 1)
    if usual == len(names) + 1 and all(row[-1].strip() for row in sample):
        # R leaves the column of row names without a heading.
        labels = [row[0] for row in sample]
        numbered = labels == [str(number + 1) for number in range(len(labels))]
        if numbered or quoted_labels or (separator in "\t " and len(set(labels)) == len(labels)):
            return ["", *names], usual
    if separator == " " and len(names) > usual:
        return [], max(usual, 1)
    if usual > len(names) and not any(filled(row[len(names) :]) for row in sample):
        return names, usual
    return names, len(names)


def _is_one_column_from_r(lines: list[bytes], rows: list[list[str]], separator: str) -> bool:
    """Return whether a lone name stands above row names and values, as R writes one column."""
    body = [row for row in rows[1:] if filled(row)]
    if len(rows[0]) != 1 or is_datum(rows[0][0]) or {len(row) for row in body} != {2}:
        return False
    if lines[0].startswith(b'"'):
        return _has_row_names(b"\n".join(lines[1:]))
    is_numbered = all(row[0] == str(number) for number, row in enumerate(body, 1))
    return is_numbered and separator in "\t " and b" " not in lines[0].strip()


def _has_row_names(body: bytes) -> bool:
    """Return whether each line begins with a different quoted cell, as R's row names do."""
    lines = body[:_LONGEST_SPLIT].split(b"\n", HEAD_ROWS)[:HEAD_ROWS]
    labels = [re.match(rb'"[^"]*"', line) for line in lines if line]
    return all(labels) and len({label and label[0] for label in labels}) == len(labels)


def _empty_rows(columns: list[pa.Array]) -> Flags:
    empty = np.ones(len(columns[0]), dtype=bool)
    for cells in columns:
        empty &= np.asarray(pc.binary_length(cells)) == 0
        if not empty.any():
            break
    return empty


def items_in_code(text: bytes) -> bytes | None:
    """Return the items of a pasted list, one a line, or None if the text is no such list.

    Examples are `x <- c(1, 2)`, `array([1 2])` and R's `[1] 1 2`.
    """
    if _ABRIDGED.search(text[-200:]) and b".." in text[:10_000]:
        raise InputError(_CUT_SHORT)
    if b"np." in text[:10_000]:
        text = _ITEM_DRESS.sub(rb"\1", text)
    if printed := _R_PRINT.match(text):
        inner = re.sub(rb"(?m)^ *\[[0-9]+\]|^>.*", b"", text[printed.end() :])
    else:
        opening = _OPENING.match(text[:10_000])
        if not opening or re.match(rb'\s*(?:["{]|\Z)', text[opening.end() : opening.end() + 50]):
            return None
        if not _CLOSING.search(_COMMENT.sub(b"", text[-2_000:])):
            return None
        LIMITS.check_shape(text.count(b",") - SPARE_ROWS, 1)
        inner = _COMMENT.sub(b"", text[opening.end() :])
        closing = _CLOSING.search(inner, max(len(inner) - 200, 0))
        # Plain JSON, and accountants' negatives, have readers of their own.
        is_bare = not opening["name"] and opening["brackets"].strip() in (b"[", b"(")
        if not closing or (is_bare and b"," not in inner and b" " not in inner.strip()):
            return None
        inner = inner[: closing.start()]
        is_matrix = b";" in inner and len(inner.split(b";", 1)[0].replace(b",", b" ").split()) > 1
        if is_matrix or any(mark in inner for mark in (b"[", b"(", b"{", b":")):
            # Read as a table, code with several lists would give only some of its numbers.
            is_code = opening["brackets"].strip(b"[({ \n") or opening["name"]
            if is_code and re.match(rb"[-.0-9]|\w+ *= *(?:c?\(|\[)", inner):
                raise InputError("This is program code with several lists. Paste only one of them.")
            return None
        if b"=" in inner:
            inner = _ITEM_NAME.sub(b"", inner)
    inner = re.sub(rb"\.\.\. *\n|\n\+ ", b" ", inner)  # MATLAB's and R's line continuations.
    if b"..." in inner or b"max.print" in inner:
        raise InputError(_CUT_SHORT)
    if b"L" in inner:
        inner = re.sub(rb"(?<=[0-9])L\b", b"", inner)
    items = one_per_line(inner.translate(_AS_SPACES), " ").replace(b"NA_real_", b"NA")
    kinds = [kind_of(item.decode(errors="ignore")) for item in items[:2_000].split()]
    return items if Kind.NUMBER in kinds and kinds.count(Kind.TEXT) <= len(kinds) / 10 else None


def is_wrapped(
    rows: Sequence[Sequence[str]], last: Sequence[str], separator: str, options: ReadOptions
) -> bool:
    """Return whether lines of nothing but numbers are one list. Ask if they could be a table."""
    if options.separator or options.several_columns or separator == ONE_COLUMN:
        return False
    rows = [row for row in rows if filled(row)]
    while rows and len(filled(rows[0])) == 1 and not is_datum(filled(rows[0])[0]):
        rows = rows[1:]  # A title or one name, but not a name for each column.
    kinds = {
        kind_of(cell) for row in (*rows[:20], *rows[-20:], last) for cell in row[:JUDGED_CELLS]
    }
    if len(rows) < 2 or not kinds <= {Kind.NUMBER, Kind.MISSING}:
        return False
    lengths = [len(row) for row in (*rows, last)]
    if len(set(lengths)) == 1 or max(lengths) < 3:
        return False
    runs_on = all(not row[-1].strip() and len(filled(row)) == len(row) - 1 for row in rows[:-1])
    if separator in ",;" and runs_on:
        return True
    raise ambiguity(
        f"The lines hold from {min(lengths)} to {max(lengths)} numbers, as in "
        f"{quoted(separator.join(rows[0]), 40)}. They may be one list that runs over several "
        "lines, or a table with short rows. Which is it?",
        "separator",
        {ONE_LIST: "One list of numbers", separator: "A table with columns"},
    )
