"""Data, series and settings in one file. The format is described in docs/saved-files.md."""

import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pages.datasets import draft, page_choices
from pages.datasets.page_choices import Choices
from pages.session import comparing, exhibits, state
from pages.session.dataset import Dataset
from pages.session.settings import Settings
from pages.session.split import GROUPS, MANY_SERIES, Split
from pages.session.treatment import treated, variable_of
from pages.session.upload import Upload
from surrogate_core import InputError, __version__
from surrogate_core.data import MAX_VALUES, Observations, binned, censored
from surrogate_core.reading import MAX_SERIES, Change, ManySeries, changes_in
from surrogate_core.runtime import Floats
from surrogate_core.views import table_of_bins

ARRAYS = {"values": ("values",), "censored": ("low", "high"), "binned": ("edges",)}
"""The arrays that each form of sample has, beside any counts."""


def taken_apart(sample: Observations) -> tuple[str, tuple[Floats, ...], Any]:
    """Its form, its arrays, and its counts or None."""
    if bins := table_of_bins(sample):
        return "binned", (bins.edges,), bins.counts
    if sample.intervals:
        return "censored", sample.bounds, sample.counts
    return "values", (sample.values,), sample.counts


def put_together(form: str, arrays: Sequence[Floats], counts: Any) -> Observations:
    if form == "binned":
        return binned(arrays[0], [] if counts is None else counts)
    return (
        Observations(arrays[0], counts)
        if form == "values"
        else censored(arrays[0], arrays[1], counts)
    )


def notes_as_json(notes: Sequence[str], cautions: Sequence[str]) -> dict[str, Any]:
    changes = {change: change.brief for change in changes_in([*notes, *cautions])}
    return {"notes": notes, "changes": changes, "cautions": cautions}


def notes_from_json(about: Mapping[str, Any]) -> tuple[list[str], list[str]]:
    """The notes and the cautions."""
    briefs = dict(about.get("changes", {}))
    texts(list(briefs.values()))
    notes, cautions = (
        [Change(note, briefs[note]) if note in briefs else note for note in texts(each)]
        for each in (about["notes"], about.get("cautions", []))
    )
    return notes, cautions


def texts(entries: Any) -> list[str]:
    """A list from JSON, if all its entries can be shown."""
    if not isinstance(entries, list):
        raise TypeError("not a list")
    "".join(entries).encode()  # JSON allows half a character.
    return entries


MAX_LIST_BYTES = 32 * 2**20
MAX_NUMBERS = 2 * MAX_VALUES

_MOST_CHARACTERS = 10**6
_PLAIN = "plain"


def is_savable(split: Split) -> bool:
    """Whether it stays within a page's half of what a file may hold."""
    series = split.series
    count = sum(
        3 * x.values.size + 1 if isinstance(x, Observations) else x.size
        for x in series.values.values()
    )
    letters = sum(map(len, [*series.values, *series.problems, *series.problems.values()]))
    few = len(series.values) <= MAX_SERIES
    return few and count <= MAX_NUMBERS // 2 and letters <= _MOST_CHARACTERS


def written(splits: Mapping[str, Split]) -> tuple[dict[str, Any], bytes]:
    listing, numbers = {}, list[Floats]()
    for page, split in splits.items():
        entries = []
        for name, x in split.series.values.items():
            form, arrays, counts = (
                taken_apart(x) if isinstance(x, Observations) else (_PLAIN, (x,), None)
            )
            arrays += () if counts is None else (counts,)
            entries.append([name, form, [array.size for array in arrays]])
            numbers += arrays
        listing[page] = {
            "name": split.origin,
            "column": split.column,
            "columns": split.columns,
            "words": split.words,
            "series": entries,
            "problems": split.series.problems,
            **notes_as_json(split.series.notes, split.series.cautions),
        }
    return listing, b"".join(array.astype("<f8").tobytes() for array in numbers)


def read(listing: Any, content: bytes) -> dict[str, Split]:
    """Damage raises one of Python's own errors, or `InputError`."""
    listing = dict(listing)
    if listing.keys() - {GROUPS, MANY_SERIES}:
        raise ValueError("no such page")
    if not all(len(about["series"]) <= MAX_SERIES for about in listing.values()):
        raise ValueError("too many series")
    sizes = [n for about in listing.values() for _, _, each in about["series"] for n in each]
    numbers = np.frombuffer(content, "<f8")
    are_lengths = len(sizes) <= 6 * MAX_SERIES and all(type(n) is int and n >= 0 for n in sizes)
    if not are_lengths or sum(sizes) != numbers.size:
        raise ValueError("the numbers are not those listed")
    arrays = iter(np.split(numbers, np.cumsum(sizes, dtype=np.int64)[:-1]))
    return {page: _split(about, arrays) for page, about in listing.items()}


def _split(about: Mapping[str, Any], arrays: Iterator[Floats]) -> Split:
    values = {
        name: _series(form, [next(arrays) for _ in sizes]) for name, form, sizes in about["series"]
    }
    problems, columns = dict(about["problems"]), tuple(texts(about["columns"]))
    name, column, *_ = texts(
        [about["name"], about["column"], *values, *problems, *problems.values()]
    )
    series = ManySeries(values, problems, *notes_from_json(about))
    return Split(name, column, series, columns, bool(about["words"]))


def _series(form: str, arrays: list[Floats]) -> Floats | Observations:
    if form == _PLAIN:
        (values,) = arrays
        if not np.isfinite(values).all():
            raise ValueError("not a number")
        return values.copy()
    own = len(ARRAYS[form])
    if len(arrays) not in (own, own + 1):
        raise ValueError("not the arrays of that form")
    return put_together(form, arrays[:own], arrays[own] if len(arrays) > own else None)


EXTENSION = "surrogate"
FORMAT_VERSION = 3

_FORMAT = "surrogate-lab-analysis"
_MANIFEST, _COUNTS = "analysis.json", "counts.i64"
_SERIES_LIST, _SERIES_NUMBERS = "series.json", "series.f64"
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


class _Analysis(NamedTuple):
    data: Dataset
    settings: Settings
    choices: Choices
    splits: dict[str, Split]
    made: list[str]


def pack(
    data: Dataset,
    settings: Settings,
    choices: Choices | None = None,
    splits: Mapping[str, Split] | None = None,
    made: Sequence[str] = (),
) -> bytes:
    """The data as they were loaded, so that a treatment can still be undone.

    `made` has the titles of what other pages have added to the report.
    """
    form, arrays, counts = taken_apart(data.as_loaded)
    manifest = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "data": {
            "name": data.name,
            "column": data.column,
            "units": data.units,
            **notes_as_json(data.notes, data.cautions),
            "form": form,
            "has_counts": counts is not None,
        },
        "settings": settings.as_dict(),
        "choices": choices or {},
        "made": made,
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=2))
        for name, array in zip(ARRAYS[form], arrays, strict=True):
            archive.writestr(f"{name}.f64", array.astype("<f8").tobytes())
        if counts is not None:
            archive.writestr(_COUNTS, counts.astype("<i8").tobytes())
        if splits:
            listing, numbers = written(splits)
            archive.writestr(_SERIES_LIST, json.dumps(listing))
            archive.writestr(_SERIES_NUMBERS, numbers)
    return file.getvalue()


def reopen(content: bytes) -> None:
    """Load a saved analysis. A bad file raises `InputError` and changes nothing."""
    data, settings, choices, splits, made = _read(content)
    draft.discard()
    comparing.forget_parts()
    state.set_dataset(data, settings)
    state.set_upload(Upload(data.name, splits) if splits else None)
    page_choices.restore(choices)
    exhibits.expect(made)


def unpack(content: bytes) -> tuple[Dataset, Settings]:
    """The data and settings that `pack` wrote. Anything else raises `InputError`."""
    return _read(content)[:2]


def _read(content: bytes) -> _Analysis:
    try:
        # Opening an archive lists all its members, so count them first.
        if content.count(_MEMBER_SIGNATURE) > _MAX_MEMBERS:
            raise zipfile.BadZipFile("too many members")
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            manifest = json.loads(_member(archive, _MANIFEST, _MAX_MANIFEST_BYTES))
            _check_version(manifest)
            data = _dataset(archive, manifest)
            settings = Settings().changed(dict(manifest["settings"]))
            variable_of(
                treated(data.sample, settings), settings
            )  # Refuses what does not suit them.
            choices = page_choices.checked(manifest.get("choices", {}))
            made = texts(manifest.get("made", []))
            return _Analysis(data, settings, choices, _splits(archive), made)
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
    about = manifest["data"]
    written_by, name, column, units = texts(
        [manifest["written_by"], about["name"], about["column"], about["units"]]
    )
    notes, warned = notes_from_json(about)
    if written_by != __version__:
        notes.append(
            f"Saved by Surrogate Lab {written_by} and opened in {__version__}: "
            "results may differ from those that you saw then."
        )
    cautions = tuple(note for note in notes if note in warned)
    sample = _sample(archive, about)
    return Dataset(sample, name, column, units, notes=tuple(notes), cautions=cautions)


def _splits(archive: zipfile.ZipFile) -> dict[str, Split]:
    if not {_SERIES_LIST, _SERIES_NUMBERS} & set(archive.namelist()):
        return {}
    listing = json.loads(_member(archive, _SERIES_LIST, MAX_LIST_BYTES))
    numbers = _member(archive, _SERIES_NUMBERS, 8 * MAX_NUMBERS)
    return read(listing, numbers)


def _sample(archive: zipfile.ZipFile, about: dict[str, Any]) -> Observations:
    form = about.get("form", "values")
    members = (_member(archive, f"{name}.f64", 8 * MAX_VALUES) for name in ARRAYS[form])
    arrays = [np.frombuffer(member, "<f8") for member in members]
    counts = None
    if about["has_counts"]:
        counts = np.frombuffer(_member(archive, _COUNTS, 8 * MAX_VALUES), "<i8")
    return put_together(form, arrays, counts)


def _member(archive: zipfile.ZipFile, name: str, limit: int) -> bytes:
    info = archive.getinfo(name)
    # Only these two are unpacked a bounded piece at a time.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise zipfile.BadZipFile("unknown compression")
    if info.file_size > limit:
        raise InputError(f"It unpacks to more than Surrogate Lab holds ({MAX_VALUES:,} values).")
    with archive.open(info) as member:
        return member.read(limit + 1)
