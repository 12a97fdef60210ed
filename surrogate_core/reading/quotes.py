"""Quoted cells that run over several lines, told apart from quotation marks that strayed."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.reading.cells import is_datum
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.wording import counted, quoted

_BREAK = "\x1e"
"""Stands for a line break within a cell, so that each row is one line. It counts as white space."""
_ROW = re.compile(rb'(?:(?<![^,;\t| \n])"(?:[^"]++|"")*+"(?= *(?:[,;\t|\n]|\Z)| )|[^\n])*+')
_MANY_ROWS = 3
_JUDGED_LINES = 50


def join_quoted_lines(text: bytes, choice: str | None) -> tuple[bytes, int]:
    """The text with each row on one line, and how many rows had several."""
    if choice == "line" or b'"' not in text:
        return text, 0
    pieces, done = list[bytes](), 0
    for start in _lines_with_odd_quotes(text):
        row = _ROW.match(text, start) if start >= done else None
        if row and b"\n" in row[0]:
            if choice is None:
                _ask_if_rows(text, start, row.end())
            pieces += [text[done:start], row[0].replace(b"\n", _BREAK.encode())]
            done = row.end()
    return (b"".join([*pieces, text[done:]]), len(pieces) // 2) if pieces else (text, 0)


def with_line_breaks(cells: pa.Array) -> pa.Array:
    return pc.replace_substring(cells, _BREAK, "\n")


def _lines_with_odd_quotes(text: bytes) -> list[int]:
    """Where each of them starts."""
    text = text[: text.find(b"\n", text.rfind(b'"')) + 1 or None]  # Often only the names have any.
    marks = np.frombuffer(text.translate(None, bytes(set(range(256)) - set(b'"\n'))), np.uint8)
    ends = np.flatnonzero(marks == ord("\n"))
    odd = np.flatnonzero(np.diff(ends, prepend=-1) % 2 == 0)
    if not odd.size:
        return []
    starts = np.r_[0, np.flatnonzero(np.frombuffer(text, np.uint8) == ord("\n")) + 1]
    return list(starts[odd].tolist())


def _ask_if_rows(text: bytes, start: int, end: int) -> None:
    """Asks if the lines, without their quotation marks, look like the rows around them."""
    lines = text[start:end].split(b"\n", _JUDGED_LINES)[:_JUDGED_LINES]
    above = text[text.rfind(b"\n", 0, max(start - 1, 0)) + 1 : start]
    below = text[end + 1 : end + 10_000].partition(b"\n")[0]
    around = [line for line in (above, below) if line.strip()] or lines[:1]
    mark = next((mark for mark in (b"\t", b";", b"|", b",") if mark in around[0]), None)

    def shape(line: bytes) -> list[bool]:
        """Which of its cells hold numbers or dates."""
        line = re.sub(rb'"[^"]*[A-Za-z,][^"]*"', b"text", line[:10_000]).replace(b'"', b"")
        return [is_datum(cell.decode(errors="ignore")) for cell in line.split(mark)]

    usual, shapes = list(map(shape, around)), list(map(shape, lines))
    alike = sum(any(each) and len(each) in map(len, usual) for each in shapes)
    is_each_a_row = all(any(each) and each in usual for each in shapes)
    if is_each_a_row or alike >= max(_MANY_ROWS, len(lines) / 2):
        number, swallowed = text.count(b"\n", 0, start) + 1, text.count(b"\n", start, end)
        raise AmbiguityError(
            f"A quotation mark in line {number:,}, {quoted(lines[0].decode(errors='ignore'))}, is "
            f"closed only {counted(swallowed, 'line')} later, so that what look like rows would "
            "become part of one cell. Say whether they are rows (quotes='line' or quotes='pair').",
            {"Each line is a row": ("quotes", "line"), "They are one cell": ("quotes", "pair")},
        )
