"""The bytes of a path or an open file, unpacked if they are compressed."""

import bz2
import gzip
import io
import lzma
import os
import zipfile
import zlib
from pathlib import Path
from typing import IO, TypeAlias

from surrogate_core.reading import limits
from surrogate_core.reading.wording import listed
from surrogate_core.runtime import InputError

FileLike: TypeAlias = str | os.PathLike[str] | IO[bytes]

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
_MAX_LAYERS = 3


def read_bytes(source: FileLike) -> bytes:
    if isinstance(source, str | os.PathLike):
        try:
            limits.check_file_size(Path(source).stat().st_size)
            with Path(source).open("rb") as file:
                return read_bytes(file)
        except OSError as error:
            raise InputError(f"{source} cannot be opened: {error.strerror}.") from error
    if not hasattr(source, "read") or isinstance(source, io.TextIOBase):
        raise InputError("source must be a path or a file opened in binary mode ('rb').")
    pieces, room = [], limits.MAX_FILE_BYTES + 1
    while room and (piece := source.read(room)):  # A pipe may give less than it is asked for.
        pieces.append(piece)
        room -= len(piece)
    return b"".join(pieces)


def unpack(data: bytes) -> bytes:
    """Undo gzip, bzip2, xz or a zip of one file. A workbook is a zip too, and stays as it is."""
    limits.check_file_size(len(data))
    for _ in range(_MAX_LAYERS):
        try:
            packed = _open_packed(data)
            if packed is None:
                return data
            with packed:
                data = packed.read(limits.MAX_UNPACKED_BYTES + 1)
        except InputError:
            raise
        except (*_DAMAGE, zipfile.BadZipFile) as error:
            raise InputError(
                "The file is damaged, incomplete or locked with a password. Save or download it "
                "again."
            ) from error
        limits.check_unpacked_size(len(data))
    raise InputError("The file is compressed several times over. Unpack it first.")


def _open_packed(data: bytes) -> IO[bytes] | io.BufferedIOBase | None:
    if data.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=io.BytesIO(data))
    if data.startswith(b"BZh") and data[4:10] == b"1AY&SY":
        return bz2.BZ2File(io.BytesIO(data))
    if data.startswith(b"\xfd7zXZ\x00"):
        return lzma.LZMAFile(io.BytesIO(data))
    if not data.startswith(b"PK\x03\x04"):
        return None
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
    if _WORKBOOK_PARTS.intersection(archive.namelist()):
        return None
    names = [
        name
        for name in archive.namelist()
        if not name.endswith(("/", ".DS_Store")) and not name.startswith("__MACOSX")
    ]
    if len(names) != 1:
        raise InputError(
            f"This is an archive of {len(names):,} files ({listed(names)}), not a table. "
            "Unpack it and choose one file, or save the data as CSV."
        )
    return archive.open(names[0])
