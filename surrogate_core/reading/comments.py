"""Comments in a text file, told apart from hashtags and from cells such as #N/A."""

import re
from dataclasses import dataclass

from surrogate_core.reading.cells import SPREADSHEET_ERROR

_NOT_AN_ERROR = rb"(?!(?!##\s)" + SPREADSHEET_ERROR.encode() + rb"(?:[,;\t|\n]|\Z))"
_SPACED = rb"(?:#+(?= |\n|\Z)(?<!###)|##+ |//|%[ %])"
_ANY = rb"(?:" + _NOT_AN_ERROR + rb"#|//|%)"
_AFTER_NUMBERS = re.compile(rb"(?m)^([-+0-9eE.,; \t]*[0-9])(?: *#(?![A-Z/0]+[!?]|N/A)|\t+# ).*$")


@dataclass(frozen=True)
class Uncommented:
    """`heading` is the last comment above the text, which may hold the column names."""

    text: bytes
    count: int = 0
    heading: str = ""


def strip_comments(text: bytes) -> Uncommented:
    if not any(mark in text for mark in (b"#", b"%", b"/")):
        return Uncommented(text)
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
    heading = above[-1].decode().strip().lstrip("#%/").lstrip(" ") if above else ""
    return Uncommented(text[1:], count, heading)
