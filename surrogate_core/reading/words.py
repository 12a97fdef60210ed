"""The words of a text, and how long each makes the reader wait before it comes again."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count, islice

import numpy as np

from surrogate_core.data import MAX_VALUES
from surrogate_core.reading.formats import ENCODINGS, to_utf8, unpack
from surrogate_core.runtime import Floats, InputError

_START = re.compile(r"\*\*\* ?START OF (?:THE|THIS) PROJECT GUTENBERG[^*]*\*\*\*")
_END = re.compile(r"\*\*\* ?END OF (?:THE|THIS) PROJECT GUTENBERG")
_LETTERS = re.compile(r"[^\W\d_]+")
_PIECE = re.compile(r"(?s).{1,200000}[^\W\d_]*")


def read_text(data: bytes) -> str:
    """Decode a plain text, packed or not. Of a Project Gutenberg file, return only the book."""
    try:
        utf8, _ = to_utf8(unpack(data)[0], code_pages=ENCODINGS)
    except InputError as error:
        raise InputError(f"The text cannot be read as a plain .txt file. {error}") from error
    text = utf8.decode()
    start, end = _START.search(text), _END.search(text)
    return text[start.end() if start else 0 : end.start() if end else None]


def tokens(text: str) -> Iterator[str]:
    """Yield the runs of letters in lower case. A long text goes in pieces, to save memory."""
    for piece in _PIECE.finditer(unicodedata.normalize("NFC", text).lower()):
        yield from _LETTERS.findall(piece.group())


def recurrence_times(words: Iterable[str], n_words: int = 1000) -> dict[str, Floats]:
    """Return the gaps between one use and the next of each frequent word, commonest word first.

    A word that follows itself has a gap of 1. Words that are used only once are left out.
    """
    codes: defaultdict[str, int] = defaultdict(count().__next__)
    coded = np.fromiter(map(codes.__getitem__, islice(words, MAX_VALUES + 1)), np.int64)
    if coded.size > MAX_VALUES:
        raise InputError(f"The text is longer than the limit of {MAX_VALUES:,} words.")
    uses = np.bincount(coded)
    if not (uses > 1).any():
        raise InputError("No word occurs twice in this text, so there are no waiting times.")
    positions = np.argsort(coded, kind="stable")
    ends = np.cumsum(uses)
    names = list(codes)
    return {
        names[code]: np.diff(positions[ends[code] - uses[code] : ends[code]]).astype(np.float64)
        for code in np.argsort(-uses, kind="stable")[:n_words]
        if uses[code] > 1
    }
