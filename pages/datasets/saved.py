"""Data and settings in one file. The format is described in docs/saved-files.md."""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np

from pages.datasets import page_choices
from pages.datasets.page_choices import Choices
from pages.session import state
from pages.session.dataset import Dataset
from pages.session.settings import Settings
from pages.session.treatment import subject_of, treated
from surrogate_core import InputError, __version__
from surrogate_core.data import MAX_VALUES, Sample, binned, censored
from surrogate_core.reading import Change, changes_in
from surrogate_core.runtime import Floats
from surrogate_core.views import table_of_bins

EXTENSION = "surrogate"
FORMAT_VERSION = 3

_FORMAT = "surrogate-lab-analysis"
_MANIFEST, _COUNTS = "analysis.json", "counts.i64"
_MEMBERS = {
    "values": ("values.f64",),
    "censored": ("low.f64", "high.f64"),
    "binned": ("edges.f64",),
}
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


def pack(data: Dataset, settings: Settings, choices: Choices | None = None) -> bytes:
    """The data as they were loaded, so that a treatment can still be undone."""
    sample = data.as_loaded
    counts: Any = sample.counts
    arrays: tuple[Floats, ...]
    form, arrays = ("censored", sample.bounds) if sample.intervals else ("values", (sample.values,))
    if bins := table_of_bins(sample):
        form, arrays, counts = "binned", (bins.edges,), bins.counts
    manifest = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "data": {
            "name": data.name,
            "column": data.column,
            "units": data.units,
            "notes": data.notes,
            "changes": {change: change.brief for change in changes_in(data.notes)},
            "cautions": data.cautions,
            "form": form,
            "has_counts": counts is not None,
        },
        "settings": settings.as_dict(),
        "choices": choices or {},
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=2))
        for name, array in zip(_MEMBERS[form], arrays, strict=True):
            archive.writestr(name, array.astype("<f8").tobytes())
        if counts is not None:
            archive.writestr(_COUNTS, counts.astype("<i8").tobytes())
    return file.getvalue()


def reopen(content: bytes) -> None:
    """Load a saved analysis. A bad file raises `InputError` and changes nothing."""
    data, settings, choices = _read(content)
    state.set_dataset(data, settings)
    state.set_upload(None)
    page_choices.restore(choices)


def unpack(content: bytes) -> tuple[Dataset, Settings]:
    """The data and settings that `pack` wrote. Anything else raises `InputError`."""
    return _read(content)[:2]


def _read(content: bytes) -> tuple[Dataset, Settings, Choices]:
    try:
        # Opening an archive lists all its members, so count them first.
        if content.count(_MEMBER_SIGNATURE) > _MAX_MEMBERS:
            raise zipfile.BadZipFile("too many members")
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            manifest = json.loads(_member(archive, _MANIFEST, _MAX_MANIFEST_BYTES))
            _check_version(manifest)
            data = _dataset(archive, manifest)
            settings = Settings().changed(dict(manifest["settings"]))
            subject_of(treated(data.sample, settings), settings)  # Refuses what does not suit them.
            return data, settings, page_choices.checked(manifest.get("choices", {}))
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
    briefs, warned = dict(about.get("changes", {})), set(about.get("cautions", ()))
    texts = (written_by, name, column, units, *notes, *briefs.values())
    if not isinstance(notes, list) or not all(isinstance(text, str) for text in texts):
        raise TypeError("not text")
    "".join(texts).encode()  # JSON allows half a character, which could not be shown.
    if written_by != __version__:
        notes.append(
            f"Saved by Surrogate Lab {written_by} and opened in {__version__}: "
            "results that rest on random numbers may differ a little."
        )
    told = tuple(Change(note, briefs[note]) if note in briefs else note for note in notes)
    cautions = tuple(note for note in told if note in warned)
    return Dataset(_sample(archive, about), name, column, units, notes=told, cautions=cautions)


def _sample(archive: zipfile.ZipFile, about: dict[str, Any]) -> Sample:
    form = about.get("form", "values")
    arrays = [np.frombuffer(_member(archive, n, 8 * MAX_VALUES), "<f8") for n in _MEMBERS[form]]
    counts = None
    if about["has_counts"]:
        counts = np.frombuffer(_member(archive, _COUNTS, 8 * MAX_VALUES), "<i8")
    if form == "binned":
        return binned(arrays[0], [] if counts is None else counts)
    return Sample(arrays[0], counts) if form == "values" else censored(arrays[0], arrays[1], counts)


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    info = archive.getinfo(name)
    # Only these two are unpacked a bounded piece at a time.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile("unknown compression")
    if info.file_size > limit:
        raise InputError(f"It unpacks to more than Surrogate Lab holds ({MAX_VALUES:,} values).")
    with archive.open(info) as member:
        return member.read(limit + 1)
