"""The bytes of a path or an open file, unpacked if they are compressed."""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeAlias

from surrogate_core.reading import limits
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.wording import listed, quoted
from surrogate_core.runtime import InputError

FileLike: TypeAlias = str | os.PathLike[str] | IO[bytes]

_COMPRESSIONS = {rb"\x1f\x8b": gzip, rb"BZh.1AY&SY": bz2, rb"\xfd7zXZ\x00": lzma}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_MAX_LAYERS = 4
_LITTER = re.compile(r"(?:.*/)?(?:__MACOSX/.*|\.[^/]*|Thumbs\.db)")
_PAPERWORK = re.compile(
    r"(?i)(?:read_?me|licen[cs]e|copying|citation|changelog|codebook|metadata).*|"
    r".*\.(?:md|rst|pdf|docx?|rtf|html?|png|jpe?g|svg|py|r|m|do|ipynb)"
)


@dataclass(frozen=True)
class Unpacked:
    """The content, and if it came from an archive of several files, which one it is."""

    data: bytes
    member: str | None = None
    members: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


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


def unpack(data: bytes, member: str | int | None = None) -> Unpacked:
    """Undo gzip, bzip2, xz, zip and tar. A workbook is a zip too, and stays as it is."""
    limits.check_file_size(len(data))
    found = Unpacked(data)
    for _ in range(_MAX_LAYERS):
        try:
            files = _packed_files(found.data)
            if files is None:
                return found
            name = _choose(list(files), None if found.members else member)
            with files[name]() as packed:
                found = replace(found, data=_read_at_most(packed))
        except (InputError, MemoryError):
            raise
        except Exception as error:  # Each library has errors of its own for a damaged file.
            raise InputError(
                "The file is damaged, incomplete or locked with a password. Save or download it "
                "again."
            ) from error
        if len(files) > 1 and not found.members:
            note = f"Read the file {quoted(name)}, out of {listed(list(files), 8)}."
            found = Unpacked(found.data, name, tuple(files), (note,) if member is None else ())
    raise InputError("The file is compressed several times over. Unpack it first.")


def _read_at_most(packed: IO[bytes]) -> bytes:
    content = io.BytesIO()
    while piece := packed.read(limits.MEGABYTE):
        content.write(piece)
        limits.check_unpacked_size(content.tell())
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
        entries = list(islice(tar, limits.MAX_MEMBERS + 1))
        limits.check_members(len(entries))
        files = {entry.name: partial(tar.extractfile, entry) for entry in entries if entry.isfile()}
    elif data.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(file)
        if _WORKBOOK_PARTS.intersection(archive.namelist()):
            limits.check_unpacked_size(sum(entry.file_size for entry in archive.infolist()))
            return None
        limits.check_members(len(archive.infolist()))
        files = {n: partial(archive.open, n) for n in archive.namelist() if not n.endswith("/")}
    else:
        return None
    return {name: opener for name, opener in files.items() if not _LITTER.fullmatch(name)}


def _choose(names: list[str], member: str | int | None) -> str:
    if not names:
        raise InputError("The archive is empty: it holds no file.")
    if names == [""]:
        return ""
    if isinstance(member, int) and -len(names) <= member < len(names):
        return names[member]
    if member is not None:
        paths = {name: PurePosixPath(name) for name in names}
        alike = [name for name, path in paths.items() if member in (path.name, path.stem)]
        if member in names or len(alike) == 1:
            return str(member) if member in names else alike[0]
        raise InputError(
            f"There is no file {quoted(str(member))} in the archive. It holds {listed(names, 20)}."
        )
    likely = [name for name in names if not _PAPERWORK.fullmatch(PurePosixPath(name).name)] or names
    if len(likely) == 1:
        return likely[0]
    raise AmbiguityError(
        f"This is an archive of {len(names):,} files ({listed(likely, 8)}). "
        f"Say which to read (member={likely[0]!r}).",
        {name: ("member", name) for name in likely},
    )
