"""The body of a text file, split into columns of text."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, islice

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from surrogate_core.reading.cells import Kind, is_datum, kind_of
from surrogate_core.reading.notes import Change
from surrogate_core.reading.options import ONE_COLUMN, ONE_LIST, AmbiguityError
from surrogate_core.reading.separator import split_line
from surrogate_core.reading.wording import counted, quoted

_UNIT_SEPARATOR = "\x1f"
_BATCH_CELLS = 200_000
_UNPAIRED = "Quotation marks do not pair up, and were read as plain text."


@dataclass
class Body:
    """Rows of `width` cells. Regular text goes through Arrow, the rest row by row."""

    separator: str
    width: int
    skip_ragged: bool
    notes: list[str] = field(default_factory=list)

    def split(self, text: bytes) -> list[pa.Array]:
        return self._split_regular(text) or self._split_irregular(text)

    def _split_regular(self, text: bytes) -> list[pa.Array] | None:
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
        rows = self._fitted(self._cells(line.rstrip("\n")) for line in lines)
        pieces: list[list[pa.Array]] = [[pa.array([], pa.string())] for _ in range(self.width)]
        while batch := list(islice(rows, _BATCH_CELLS // self.width + 1)):
            for piece, cells in zip(pieces, zip(*batch, strict=True), strict=True):
                piece.append(pa.array(cells, pa.string()))
        return [pa.concat_arrays(piece) for piece in pieces]

    def _cells(self, line: str) -> list[str]:
        if self.separator in (" ", ONE_COLUMN) or '"' not in line:
            return split_line(line, self.separator)
        try:
            is_odd = line.count('"') % 2 == 1
            return next(
                csv.reader([line], delimiter=self.separator, skipinitialspace=True, strict=is_odd)
            )
        except csv.Error:
            if _UNPAIRED not in self.notes:
                self.notes.append(_UNPAIRED)
            return line.split(self.separator)

    def _fitted(self, rows: Iterator[list[str]]) -> Iterator[list[str]]:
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
            self.notes.append(f"{counted(short, 'row')} ended early; the rest counts as missing.")
        if ragged:
            told = f"Left out {counted(ragged, 'row')} with too many or too few cells."
            self.notes.append(Change(told, f"{counted(ragged, 'uneven row')} left out"))

    def _question(self, number: int, row: list[str]) -> AmbiguityError:
        answers: dict[str, tuple[str, object]] = {"Leave such rows out": ("skip_ragged", True)}
        if all(map(is_datum, row)):
            answers["The file is one list of numbers"] = ("separator", ONE_LIST)
        return AmbiguityError(
            f"Row {number:,} of the data, {quoted(self.separator.join(row))}, has "
            f"{counted(len(row), 'cell')} where the table has {self.width}, so its numbers could "
            "land in the wrong column. Put quotation marks around cells that hold the separator, "
            "or choose another separator (separator=…).",
            answers,
        )


def join_words(row: list[str]) -> list[str]:
    """Rejoin a name such as New York, which was split along with the columns."""
    joined: list[str] = []
    for is_word, cells in groupby(row, key=lambda cell: kind_of(cell) is Kind.TEXT):
        run = list(cells)
        joined.extend([" ".join(run)] if is_word else run)
    return joined


def one_per_line(text: bytes, separator: str) -> bytes:
    """A list of numbers, whether on one line or on several, as one column."""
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
