"""Data and settings in one file. The format is described in docs/saved-files.md."""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np

from pages.session.dataset import Dataset
from pages.session.settings import Settings
from surrogate_core import InputError, __version__
from surrogate_core.data import MAX_VALUES, Sample

EXTENSION = "surrogate"
FORMAT_VERSION = 2

_FORMAT = "surrogate-lab-analysis"
_MANIFEST, _VALUES, _COUNTS = "analysis.json", "values.f64", "counts.i64"
_MAX_MANIFEST_BYTES = 2**20
_MAX_MEMBERS = 100
_MEMBER_SIGNATURE = b"PK\x01\x02"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    KeyError,
    OSError,
    OverflowError,
    RuntimeError,  # An encrypted member, or JSON nested too deeply.
    TypeError,
    ValueError,
)


def pack(data: Dataset, settings: Settings) -> bytes:
    manifest = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "data": {
            "name": data.name,
            "column": data.column,
            "units": data.units,
            "notes": data.notes,
            "has_counts": data.sample.counts is not None,
        },
        "settings": settings.as_dict(),
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=2))
        archive.writestr(_VALUES, data.sample.values.astype("<f8").tobytes())
        if data.sample.counts is not None:
            archive.writestr(_COUNTS, data.sample.counts.astype("<i8").tobytes())
    return file.getvalue()


def unpack(content: bytes) -> tuple[Dataset, Settings]:
    """Read what `pack` wrote. Anything else raises `InputError`."""
    try:
        # Opening an archive lists all its members, so count them first.
        if content.count(_MEMBER_SIGNATURE) > _MAX_MEMBERS:
            raise zipfile.BadZipFile("too many members")
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            manifest = json.loads(_member(archive, _MANIFEST, _MAX_MANIFEST_BYTES))
            _check_version(manifest)
            return _dataset(archive, manifest), Settings().changed(dict(manifest["settings"]))
    except InputError as error:
        raise InputError(f"This saved analysis cannot be opened. {error}") from error
    except _DAMAGE as error:
        raise InputError(
            "This file is damaged, or is not an analysis saved by Surrogate Lab. "
            "Try another copy of it, or load the original data."
        ) from error


def _check_version(manifest: dict[str, Any]) -> None:
    if manifest["format"] != _FORMAT or manifest["version"] < 1:
        raise ValueError("another format")
    if manifest["version"] > FORMAT_VERSION:
        raise InputError("It was saved by a newer Surrogate Lab. Update yours to open it.")


def _dataset(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Dataset:
    about, written_by = manifest["data"], manifest["written_by"]
    name, column, units, notes = about["name"], about["column"], about["units"], about["notes"]
    texts = (written_by, name, column, units, *notes)
    if not isinstance(notes, list) or not all(isinstance(text, str) for text in texts):
        raise TypeError("not text")
    "".join(texts).encode()  # JSON allows half a character, which could not be shown.
    if written_by != __version__:
        notes.append(
            f"Saved by Surrogate Lab {written_by} and opened in {__version__}: "
            "results that rest on random numbers may differ a little."
        )
    values = np.frombuffer(_member(archive, _VALUES, 8 * MAX_VALUES), "<f8")
    counts = None
    if about["has_counts"]:
        counts = np.frombuffer(_member(archive, _COUNTS, 8 * MAX_VALUES), "<i8")
    return Dataset(Sample(values, counts), name, column, units, notes=tuple(notes))


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    info = archive.getinfo(name)
    # Only these two are unpacked a bounded piece at a time.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile("unknown compression")
    if info.file_size > limit:
        raise InputError(f"It unpacks to more than Surrogate Lab holds ({MAX_VALUES:,} values).")
    with archive.open(info) as member:
        return member.read(limit + 1)
