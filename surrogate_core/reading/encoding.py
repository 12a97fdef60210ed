"""Text in any encoding, turned into UTF-8 with plain line ends."""

from collections.abc import Iterable

import chardet

from surrogate_core.runtime import InputError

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
            max_bytes=len(data) + 1,
            include_encodings=[*_UNICODE, *code_pages],
            compat_names=False,
        )["encoding"]
    if encoding is None:
        raise InputError(
            "This file is not text, nor in a format that can be read here, or it is damaged. "
            "Save the data as CSV, or download the file again."
        )
    try:
        if encoding != "ascii" or not data.isascii():  # ASCII is UTF-8 already, and may be large.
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
    return data, "utf-8" if encoding in ("ascii", "utf-8-sig") else encoding
