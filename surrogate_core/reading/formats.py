"""From a file to a table: read its bytes, unpack them, recognise the format and decode any text.

The first bytes decide the format, never the name of the file.
"""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeAlias

import chardet
import pyarrow as pa

from surrogate_core.data import Finding, changed
from surrogate_core.reading.cells import Kind
from surrogate_core.reading.delimited import items_in_code, read_delimited
from surrogate_core.reading.limits import LIMITS, MEGABYTE
from surrogate_core.reading.notes import ambiguity, detail, listed, quoted
from surrogate_core.reading.options import ONE_COLUMN, ONE_LIST, ReadOptions
from surrogate_core.reading.table import Column, Table, named, resolve
from surrogate_core.reading.typed import (
    looks_like_json,
    read_json,
    read_npy,
    read_parts,
)
from surrogate_core.runtime import InputError

_BINARY = (
    (rb"PK\x03\x04|\xd0\xcf\x11\xe0", "workbook.open_workbook", "workbook"),
    (rb"PAR1.{0,200}[\x00\x15]", "parquet.open_parquet", "Parquet file"),
    (rb"\$FL[23]@", "statistical.open_sav", "SPSS file"),
    (rb".{0,200}SPSS PORT FILE.{200,500}SPSSPORT", "statistical.open_por", "SPSS file"),
    (rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "statistical.open_dta", "Stata file"),
    (rb"\x00{12}\xc2\xea\x81\x60", "statistical.open_sas7bdat", "SAS file"),
    (rb"HEADER RECORD\*{7}LIB", "statistical.open_xport", "SAS file"),
    (rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\x00{3}[\x02\x03]|B\n[\x02\x03]\x00", "r.open_r", "R file"),
    (rb"A\r?\n[23]\r?\n\d{6}\r?\n(?:131840|197888)\r?\n", "r.open_r", "R file"),
    (rb"MATLAB \d\.\d MAT-file", "matlab.open_mat", "MATLAB file"),
)
"""How a format begins, its function in `parsers`, and what to call it."""

FileLike: TypeAlias = str | os.PathLike[str] | IO[bytes]

_COMPRESSIONS = {rb"\x1f\x8b": gzip, rb"BZh.1AY&SY": bz2, rb"\xfd7zXZ\x00": lzma}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_LAYERS = 4
_SECTION = re.compile(rb"\n\[([A-Za-z][^\]\n]*)\](?=\n|\Z)")
_LITTER = re.compile(r"(?:.*/)?(?:__MACOSX/.*|\.[^/]*|Thumbs\.db)")
_PAPERWORK = re.compile(
    r"(?i)(?:read_?me|licen[cs]e|copying|citation|changelog|codebook|metadata).*|"
    r".*\.(?:md|rst|pdf|docx?|rtf|html?|png|jpe?g|svg|py|r|m|do|ipynb)"
)

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European (Windows)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Chinese (simplified)",
    "big5": "Chinese (traditional)",
    "cp949": "Korean",
}
"""The encodings that the Data page and the command offer, with their everyday names."""

PADDING = b"\x00" * 4
"""No text has so many zero bytes in a row. They fill what a download did not fetch."""

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_DOS_END = b"\x1a"
_EXAMINED_BYTES = 4 * MEGABYTE
"""Examining all of a large file would add a third to the time of reading it."""


def parse_table(data: bytes, options: ReadOptions | None = None) -> Table:
    """Read the bytes of a file in any supported format as a table, or raise `InputError`."""
    options = options or ReadOptions()
    try:
        data, name, names = unpack(data, options.member)
        table = _parse(data, options)
        table = _upright(table) if options.header is None else table
    except MemoryError:
        raise InputError("Reading the file reached the limit of this computer's memory.") from None
    if name and options.member is None:
        table = table.noting(detail(f"Read the file {quoted(name)}, out of {listed(names, 8)}."))
    return replace(table, found=replace(table.found, member=name), members=names)


def _upright(table: Table) -> Table:
    """Turn a few long rows, each a name and then numbers, into columns."""
    first, *rest = table.columns.values()
    is_wide = len(rest) >= 2 * table.n_rows and 2 <= table.n_rows <= 5
    if table.found.header is not False or not is_wide or first.kind is not Kind.TEXT:
        return table
    if any(column.kind not in (Kind.NUMBER, Kind.MISSING) for column in rest):
        return table
    rows = zip(*(column.text.to_pylist() for column in rest), strict=True)
    names = [name.rstrip(":") for name in first.text.to_pylist()]
    columns = named(names, [Column(pa.array(row)) for row in rows])
    told = changed("Read each row of the file as a column.", "rows read as columns", header=False)
    return replace(table, columns=columns, gaps=(), hidden=()).noting(told)


def _parse(data: bytes, options: ReadOptions) -> Table:
    """Hand unpacked bytes to the reader of their format. Whatever is not recognised is text."""
    for start, parser, form in _BINARY:
        if re.match(start, data[:1_000], re.DOTALL):
            return read_parts(data, parser, form, options)
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, options)
    if data[:1] == b"\x80" and data[1:2] in (b"\x02", b"\x03", b"\x04", b"\x05"):
        raise InputError(
            "This is a Python pickle, which is never opened because it can run code. "
            "Save the data as CSV or .npy."
        )
    text, encoding = to_utf8(data, options.encoding)
    text, damage = _without_cut_line(text) if data.endswith(PADDING) else (text, ())
    table = _parse_text(text, options)
    return replace(table, found=replace(table.found, encoding=encoding)).noting(*damage)


def _without_cut_line(text: bytes) -> tuple[bytes, tuple[Finding, ...]]:
    """Return a text that was cut short up to its last whole line, and say so."""
    told = (
        "The file ends in zero bytes, as after an interrupted download, so rows are probably "
        "missing. Download or copy it again."
    )
    whole, _, cut = text.rpartition(b"\n")
    if not whole:
        raise InputError(told)
    if cut:
        told += f" Its last line, {quoted(cut.decode(errors='replace'))}, was left out."
    return whole + b"\n", (changed(told, "the end of the file is missing"),)


def _parse_text(text: bytes, options: ReadOptions) -> Table:
    pieces = _SECTION.split(b"\n" + text) if text[:10_000].count(b"]\n") > 1 else []
    sections = {n.decode(): t for n, t in zip(pieces[1::2], pieces[2::2], strict=True) if t.strip()}
    if len(sections) > 1 and len(sections) == sum(bool(t.strip()) for t in pieces[2::2]):
        names, longest = list(sections), max(sections, key=lambda n: sections[n].count(b"\n"))
        name = resolve(
            longest if options.sheet is None else options.sheet, dict.fromkeys(names, ()), "section"
        )
        table = read_delimited(sections[name] + b"\n", replace(options, sheet=name))
        told = detail(f"Read the section {quoted(name)}, out of {listed(names, 8)}.")
        return replace(table, sheets=tuple(names)).noting(told)
    if not looks_like_json(text):
        return _read_code(text, options) or read_delimited(text, options)
    LIMITS.check(json=len(text), items=sum(map(text.count, (b",", b"[", b"{"))))
    try:
        return read_json(text, options)
    except InputError:
        if code := _read_code(text, options):
            return code
        raise


def _read_code(text: bytes, options: ReadOptions) -> Table | None:
    if (items := items_in_code(text)) is None:
        return None
    # Programming languages write a decimal point.
    as_list = replace(options, separator=ONE_COLUMN, header=False, decimal=options.decimal or ".")
    table = read_delimited(items, as_list)
    return replace(table, found=replace(table.found, separator=ONE_LIST))


def read_bytes(source: FileLike) -> bytes:
    """Return the content of a path or of an open binary file, stopping just past the size limit."""
    if isinstance(source, str | os.PathLike):
        try:
            LIMITS.check(file=Path(source).stat().st_size)
            with Path(source).open("rb") as file:
                return read_bytes(file)
        except OSError as error:
            raise InputError(f"{source} cannot be opened: {error.strerror}.") from error
    if not hasattr(source, "read") or isinstance(source, io.TextIOBase):
        raise InputError("source must be a path or a file opened in binary mode ('rb').")
    pieces, room = [], LIMITS.most["file"][0] + 1
    while room and (piece := source.read(room)):  # A pipe may give less than it is asked for.
        pieces.append(piece)
        room -= len(piece)
    return b"".join(pieces)


def unpack(
    data: bytes, member: str | int | None = None
) -> tuple[bytes, str | None, tuple[str, ...]]:
    """Undo gzip, bzip2, xz, zip and tar. A workbook is a zip too, and stays as it is.

    Of an archive of several files, return also the name of the one that was read, and all names.
    """
    LIMITS.check(file=len(data))
    chosen, members = None, tuple[str, ...]()
    for _ in range(_MAX_LAYERS):
        try:
            if (files := _packed_files(data)) is None:
                return data, chosen, members
            name = _choose_member(list(files), None if members else member)
            with files[name]() as packed:
                data = _read_at_most(packed)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # Each library has errors of its own for a damaged file.
            raise InputError(
                "The file is damaged, incomplete or locked with a password. Save or download it "
                "again."
            ) from error
        if len(files) > 1 and not members:
            chosen, members = name, tuple(files)
    raise InputError("The file is compressed several times over. Unpack it first.")


def _read_at_most(packed: IO[bytes]) -> bytes:
    content = io.BytesIO()
    while piece := packed.read(MEGABYTE):
        content.write(piece)
        LIMITS.check(unpacked=content.tell())
    return content.getvalue()


def _packed_files(data: bytes) -> dict[str, Callable[[], Any]] | None:
    """Return a function that opens each packed file, by its name, or None if nothing is packed."""
    file = io.BytesIO(data)
    for start, library in _COMPRESSIONS.items():
        if re.match(start, data):
            return {"": partial(library.open, file)}
    files: dict[str, Callable[[], Any]]
    if data[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in data[:257]:
        tar = tarfile.TarFile(fileobj=file)
        entries = list(islice(tar, LIMITS.most["members"][0] + 1))
        LIMITS.check(members=len(entries))
        files = {entry.name: partial(tar.extractfile, entry) for entry in entries if entry.isfile()}
    elif data.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(file)
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            LIMITS.check(unpacked=sum(entry.file_size for entry in archive.infolist()))
            return None
        LIMITS.check(members=len(archive.infolist()))
        files = {n: partial(archive.open, n) for n in archive.namelist() if not n.endswith("/")}
    else:
        return None
    return {name: opener for name, opener in files.items() if not _LITTER.fullmatch(name)}


def _choose_member(names: list[str], member: str | int | None) -> str:
    """Return the member that was asked for, or else the only one that is not paperwork."""
    if not names:
        raise InputError("The archive is empty: it holds no file.")
    if names == [""]:
        return ""
    if member is not None:
        paths = {name: PurePosixPath(name) for name in names}
        return resolve(member, {name: (p.name, p.stem) for name, p in paths.items()}, "file")
    likely = [name for name in names if not _PAPERWORK.fullmatch(PurePosixPath(name).name)] or names
    if len(likely) == 1:
        return likely[0]
    text = f"This is an archive of {len(names):,} files ({listed(likely, 8)}). Which is to be read?"
    raise ambiguity(text, "member", {name: name for name in likely})


def to_utf8(
    data: bytes, encoding: str | None = None, code_pages: Iterable[str] = ("cp1252",)
) -> tuple[bytes, str]:
    """Return the text as UTF-8, and the encoding in which it was read.

    Unless `encoding` is given, it is guessed among Unicode and the `code_pages`. A table has too
    few letters to tell code pages apart: with a second one, £ and € are often misread.
    """
    if encoding is None:
        encoding = chardet.detect(
            (data.replace(PADDING, b"") if b"\x00" in data else data).rstrip(_DOS_END),
            max_bytes=_EXAMINED_BYTES,
            include_encodings=[*_UNICODE, *code_pages],
            compat_names=False,
        )["encoding"]
    if encoding is None:
        raise InputError(
            "This file is not text, nor in a format that can be read here, or it is damaged. "
            "Save the data as CSV, or download the file again."
        )
    encoding = "utf-8" if encoding in ("ascii", "utf-8-sig") else encoding
    try:
        if encoding != "utf-8" or not data.isascii():  # ASCII is UTF-8 already, and may be large.
            data = data.decode(encoding, errors="replace").replace("\ufeff", "").encode()
    except (LookupError, UnicodeError):
        raise InputError(
            f"encoding must name an encoding of text, such as 'cp1251', not {encoding!r}."
        ) from None
    data = data.rstrip(b"\x00" + _DOS_END)
    if b"\x00" in data and PADDING in data:
        raise InputError(
            "The file is damaged: a stretch of it is filled with zero bytes. Save or download it "
            "again."
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, encoding
