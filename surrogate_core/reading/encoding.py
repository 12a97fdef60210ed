"""Text in any encoding, turned into UTF-8 with plain line ends."""

import codecs
import re

import charset_normalizer

from surrogate_core.runtime import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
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
ENCODINGS = {"utf-8": "UTF-8", "utf-16": "UTF-16", **CODE_PAGES}

PADDING = b"\x00" * 4
"""No text has so many zero bytes in a row. They fill what a download did not fetch."""

_PROBE_BYTES = 65_536
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
# What other code pages look like in cp1252: whole words of accented letters, or signs in words.
_NOT_WESTERN = re.compile(r"[À-ÿ]{4}|[^\x00-\x7f]{5}|[^\W\d][³¹¿¡¥£¯¼¾±¶‚„†‡ˆ‰Ÿ§][^\W\d]|\ufffd")


def to_utf8(data: bytes, encoding: str | None = None) -> tuple[bytes, str]:
    """The text as UTF-8, and the encoding that it was read in."""
    encoding = encoding or _guess_encoding(data)
    if encoding != "utf-8" or not data.isascii():
        data = data.decode(encoding, errors="replace").replace("\ufeff", "").encode()
    data = data.rstrip(b"\x00\x1a")
    probe = re.sub(PADDING + b"+", b"", data[:_PROBE_BYTES])
    if data.startswith(b"%PDF") or len(_CONTROL.findall(probe)) > 2:
        raise InputError(
            "This file is not text, nor in a format that can be read here. Save the data as CSV."
        )
    if b"\x00" in data and PADDING in data:
        raise InputError(
            "The file is damaged: a stretch of it is filled with zero bytes. Save or download it "
            "again."
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data, encoding


def _guess_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    probe = data[: len(data.rstrip(b"\x00")) + 1][:_PROBE_BYTES]
    even, odd = probe[::2].count(0), probe[1::2].count(0)
    if max(even, odd) > len(probe) / 4 and min(even, odd) < len(probe) / 50:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "utf-8"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        start = data.rfind(b"\n", 0, error.start) + 1
        return _guess_code_page(data[start : start + _PROBE_BYTES].rsplit(b"\n", 1)[0])
    return "utf-8"


def _guess_code_page(probe: bytes) -> str:
    # A few names are too little for a statistical guess, so the commonest code page goes first.
    if not _NOT_WESTERN.search(probe.decode("cp1252", errors="replace")):
        return "cp1252"
    words = b" ".join(re.findall(rb"[A-z\x80-\xff]*[\x80-\xff][@-~\x80-\xff]*", probe[:8192]))
    best = charset_normalizer.from_bytes(words, cp_isolation=list(CODE_PAGES)).best()
    return best.encoding if best else "cp1252"
