"""Numbers that form one list and not a table: pasted from a program, or wrapped over lines."""

import re
from collections.abc import Sequence

from surrogate_core.reading import limits
from surrogate_core.reading.cells import Kind, is_datum, kind_of
from surrogate_core.reading.layout import filled
from surrogate_core.reading.options import ONE_COLUMN, ONE_LIST, AmbiguityError, ReadOptions
from surrogate_core.reading.rows import one_per_line
from surrogate_core.reading.wording import quoted
from surrogate_core.runtime import InputError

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


def items_in_code(text: bytes) -> bytes | None:
    """One item a line, from the likes of `x <- c(1, 2)`, `array([1 2])` or R's `[1] 1 2`."""
    if _ABRIDGED.search(text[-200:]) and b".." in text[:10_000]:
        raise _cut_short()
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
        limits.check_shape(text.count(b",") - limits.SPARE_ROWS, 1)
        inner = _COMMENT.sub(b"", text[opening.end() :])
        closing = _CLOSING.search(inner, max(len(inner) - 200, 0))
        # Plain JSON, and accountants' negatives, have readers of their own.
        is_bare = not opening["name"] and opening["brackets"].strip() in (b"[", b"(")
        if not closing or (is_bare and b"," not in inner and b" " not in inner.strip()):
            return None
        inner = inner[: closing.start()]
        if any(mark in inner for mark in (b"[", b"(", b"{", b":")) or _is_matrix(inner):
            if opening["brackets"].strip(b"[({ \n") or opening["name"]:
                _refuse_other_code(inner)
            return None
        if b"=" in inner:
            inner = _ITEM_NAME.sub(b"", inner)
    inner = re.sub(rb"\.\.\. *\n|\n\+ ", b" ", inner)  # MATLAB's and R's line continuations.
    if b"..." in inner or b"max.print" in inner:
        raise _cut_short()
    if b"L" in inner:
        inner = re.sub(rb"(?<=[0-9])L\b", b"", inner)
    items = one_per_line(inner.translate(_AS_SPACES), " ").replace(b"NA_real_", b"NA")
    kinds = [kind_of(item.decode(errors="ignore")) for item in items[:2_000].split()]
    return items if Kind.NUMBER in kinds and kinds.count(Kind.TEXT) <= len(kinds) / 10 else None


def _cut_short() -> InputError:
    return InputError(
        "The program that printed this list left values out of it. Save them to a file, "
        "or print them all."
    )


def _refuse_other_code(inner: bytes) -> None:
    """Split at its commas as if it were a table, it would give some of its numbers."""
    if re.match(rb"[-.0-9]|\w+ *= *(?:c?\(|\[)", inner):
        raise InputError(
            "This looks like program code with more than one plain list in it. "
            "Paste one list of numbers, or save the data as CSV."
        )


def _is_matrix(inner: bytes) -> bool:
    """MATLAB's `[1 2; 3 4]`."""
    return b";" in inner and len(inner.split(b";", 1)[0].replace(b",", b" ").split()) > 1


def is_wrapped(
    rows: Sequence[Sequence[str]], last: Sequence[str], separator: str, options: ReadOptions
) -> bool:
    """Whether lines of nothing but numbers are one list. Asks where they could be a table."""
    if options.separator or options.several_columns or separator == ONE_COLUMN:
        return False
    rows = [row for row in rows if filled(row)]
    while rows and len(filled(rows[0])) == 1 and not is_datum(filled(rows[0])[0]):
        rows = rows[1:]  # A title or one name, but not a name for each column.
    kinds = {kind_of(cell) for row in (*rows[:20], *rows[-20:], last) for cell in row[:60]}
    if len(rows) < 2 or not kinds <= {Kind.NUMBER, Kind.MISSING}:
        return False
    lengths = [len(row) for row in (*rows, last)]
    if len(set(lengths)) == 1 or max(lengths) < 3:
        return False
    runs_on = all(not row[-1].strip() and len(filled(row)) == len(row) - 1 for row in rows[:-1])
    if separator in ",;" and runs_on:
        return True
    raise AmbiguityError(
        f"The lines hold from {min(lengths)} to {max(lengths)} numbers, as in "
        f"{quoted(separator.join(rows[0]), 40)}. They may be one list that runs over several "
        f"lines, or a table with short rows. Say which (separator={ONE_LIST!r} or "
        f"separator={separator!r}).",
        {
            "One list of numbers": ("separator", ONE_LIST),
            "A table with columns": ("separator", separator),
        },
    )
