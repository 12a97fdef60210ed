"""Values, series and settings in one file. The format is described in docs/saved-files.md.

The file that they came from is never saved, since it may hold other columns and rows.
"""

import io
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from pages.datasets import page_choices
from pages.datasets.migrations import FORMAT_VERSION, migrated
from pages.datasets.page_choices import Choices
from pages.session import exhibits, state
from pages.session.analysis import Analysis, Source, Values
from pages.session.series import GROUPS, MANY_SERIES, Split
from pages.session.settings import Settings
from surrogate_core import InputError, __version__
from surrogate_core.data import MAX_VALUES, Finding, Observations, binned, censored, weighted
from surrogate_core.reading import MAX_SERIES
from surrogate_core.runtime import Floats
from surrogate_core.views import table_of_bins

EXTENSION = "surrogate"

_FORMAT = "surrogate-lab-analysis"
_ARRAYS = {
    "values": ("values",),
    "dated": ("values", "times"),
    "censored": ("low", "high"),
    "binned": ("edges",),
    "weighted": ("low", "high", "weights"),
}
"""The arrays that each form of observations has, beside any counts."""
_PLAIN = "plain"
_MANIFEST, _COUNTS = "analysis.json", "counts.i64"
_SERIES_LIST, _SERIES_NUMBERS = "series.json", "series.f64"
_MAX_MANIFEST_BYTES, _MAX_LIST_BYTES = 2**20, 32 * 2**20
_MAX_MEMBERS, _MOST_CHARACTERS = 100, 10**6
_LATEST = 1e18
"""In microseconds from 1970, which is 30,000 years."""
_MEMBER_SIGNATURE = b"PK\x01\x02"
# RuntimeError stands for an encrypted member, or JSON nested too deeply.
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
_NONSENSE = (KeyError, OverflowError, TypeError, ValueError)


class Saved(NamedTuple):
    analysis: Analysis
    choices: Choices
    made: list[str]
    """The titles of what other pages had added to the report."""


def is_savable(split: Split) -> bool:
    """Whether it stays within a page's half of what a file may hold."""
    count = sum(
        3 * x.values.size + 1 if isinstance(x, Observations) else x.size
        for x in split.values.values()
    )
    letters = sum(map(len, [*split.values, *split.problems, *split.problems.values()]))
    return len(split.values) <= MAX_SERIES and count <= MAX_VALUES and letters <= _MOST_CHARACTERS


def pack(
    data: Analysis,
    choices: Choices | None = None,
    splits: Mapping[str, Split] | None = None,
    made: Sequence[str] = (),
) -> bytes:
    """Write the values as they were loaded, so that limits, bins and thinning can be undone."""
    form, arrays, counts = _taken_apart(data.loaded.sample)
    manifest = {
        "format": _FORMAT,
        "version": FORMAT_VERSION,
        "written_by": __version__,
        "data": {
            "name": data.name,
            "column": data.column,
            "units": data.units,
            "findings": _listed(data.loaded.findings),
            "form": form,
            "has_counts": counts is not None,
        },
        "settings": data.chosen.as_dict(),
        "choices": choices or {},
        "made": made,
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_MANIFEST, json.dumps(manifest, indent=2))
        for name, array in zip(_ARRAYS[form], arrays, strict=True):
            archive.writestr(f"{name}.f64", array.astype("<f8").tobytes())
        if counts is not None:
            archive.writestr(_COUNTS, counts.astype("<i8").tobytes())
        if splits:
            numbers: list[Floats] = []
            listing = {page: _listing(split, numbers) for page, split in splits.items()}
            archive.writestr(_SERIES_LIST, json.dumps(listing))
            archive.writestr(_SERIES_NUMBERS, b"".join(x.astype("<f8").tobytes() for x in numbers))
    return file.getvalue()


def reopen(content: bytes) -> None:
    """Load a saved analysis. A bad file raises `InputError` and changes nothing."""
    opened = unpack(content)
    state.put(opened.analysis)
    page_choices.restore(opened.choices)
    exhibits.expect(opened.made)


def unpack(content: bytes) -> Saved:
    """Read what any release's `pack` wrote. Anything else raises `InputError`."""
    try:
        # Opening an archive lists all its members, so count them first.
        if content.count(_MEMBER_SIGNATURE) > _MAX_MEMBERS:
            raise zipfile.BadZipFile("too many members")
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return _read(archive)
    except InputError as error:
        raise InputError(f"This saved analysis cannot be opened. {error}") from error
    except (*_DAMAGE, *_NONSENSE) as error:
        raise InputError(
            "This file is damaged, or is not an analysis saved by Surrogate Lab. "
            "Try another copy of it, or load the original data."
        ) from error


def _read(archive: zipfile.ZipFile) -> Saved:
    def member(name: str, limit: int = 8 * MAX_VALUES) -> bytes:
        info = archive.getinfo(name)
        # Only these two are unpacked a bounded piece at a time.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile("unknown compression")
        if info.file_size > limit:
            raise InputError(
                f"It unpacks to more than Surrogate Lab holds ({MAX_VALUES:,} values)."
            )
        with archive.open(info) as file:
            return file.read(limit + 1)

    manifest = json.loads(member(_MANIFEST, _MAX_MANIFEST_BYTES))
    if manifest["format"] != _FORMAT or manifest["version"] < 1:
        raise ValueError("another format")
    if manifest["version"] > FORMAT_VERSION:
        raise InputError("It was saved by a newer Surrogate Lab. Update yours to open it.")
    listing, numbers = {}, b""
    if {_SERIES_LIST, _SERIES_NUMBERS} & set(archive.namelist()):
        listing = json.loads(member(_SERIES_LIST, _MAX_LIST_BYTES))
        numbers = member(_SERIES_NUMBERS, 16 * MAX_VALUES)
    manifest = migrated({**manifest, "series": listing})

    about = manifest["data"]
    written_by, name, column, units = _texts(
        [manifest["written_by"], about["name"], about["column"], about["units"]]
    )
    findings = _findings(about["findings"])
    if written_by != __version__:
        told = f"Saved by Surrogate Lab {written_by} and opened in {__version__}"
        findings += (Finding("detail", f"{told}: results may differ from those you saw then."),)
    arrays = [np.frombuffer(member(f"{each}.f64"), "<f8") for each in _ARRAYS[about["form"]]]
    counts = np.frombuffer(member(_COUNTS), "<i8") if about["has_counts"] else None
    values = Values(_put_together(about["form"], arrays, counts), column, units, findings)
    source = Source(name, values, splits=_splits(dict(manifest["series"]), numbers))
    analysis = Analysis().with_source(source, Settings().changed(dict(manifest["settings"])))
    return Saved(analysis, page_choices.checked(manifest["choices"]), _texts(manifest["made"]))


def _taken_apart(x: Observations | Floats) -> tuple[str, tuple[Floats, ...], Any]:
    """Return the form, the arrays, and the counts or None."""
    if not isinstance(x, Observations):
        return _PLAIN, (x,), None
    if x.is_weighted:
        return "weighted", (*x.bounds, x.weights), None
    if x.times is not None and not x.intervals:
        return "dated", (x.values, x.times.view(np.int64).astype(np.float64)), None
    if bins := table_of_bins(x):
        return "binned", (bins.edges,), bins.counts
    return ("censored", x.bounds, x.counts) if x.intervals else ("values", (x.values,), x.counts)


def _put_together(form: str, arrays: Sequence[Floats], counts: Any) -> Observations:
    if form == "binned":
        return binned(arrays[0], [] if counts is None else counts)
    if form == "dated":
        if not (np.abs(arrays[1]) < _LATEST).all():
            raise ValueError("not a date")
        return Observations(arrays[0], times=arrays[1].astype(np.int64))
    if form == "weighted":
        return weighted(censored(arrays[0], arrays[1]), arrays[2])
    if form == "censored":
        return censored(arrays[0], arrays[1], counts)
    return Observations(arrays[0], counts)


def _listed(findings: Iterable[Finding]) -> list[list[str]]:
    """Choices need the file, and the questions that were declined are about its other columns."""
    return [[f.kind, f.text, f.brief] for f in findings if f.kind == "applied" or not f.choices]


def _findings(entries: Any) -> tuple[Finding, ...]:
    return tuple(
        Finding("applied" if kind == "applied" else "detail", text, brief)
        for kind, text, brief in map(_texts, entries)
    )


def _texts(entries: Any) -> list[str]:
    """Return a list from JSON, if all its entries can be shown."""
    if not isinstance(entries, list):
        raise TypeError("not a list")
    "".join(entries).encode()  # JSON allows half a character.
    return entries


def _listing(split: Split, numbers: list[Floats]) -> dict[str, Any]:
    """Describe a page's series, and add their arrays to `numbers`."""
    entries = []
    for name, x in split.values.items():
        form, arrays, counts = _taken_apart(x)
        arrays += () if counts is None else (counts,)
        entries.append([name, form, [array.size for array in arrays]])
        numbers += arrays
    about = {key: getattr(split, key) for key in ("column", "columns", "words", "problems")}
    return {"name": split.origin, **about, "series": entries, "findings": _listed(split.findings)}


def _splits(listing: Mapping[str, Any], content: bytes) -> dict[str, Split]:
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
    problems, columns = dict(about["problems"]), tuple(_texts(about["columns"]))
    name, column, *_ = _texts(
        [about["name"], about["column"], *values, *problems, *problems.values()]
    )
    findings = _findings(about["findings"])
    return Split(name, column, values, problems, findings, columns, bool(about["words"]))


def _series(form: str, arrays: list[Floats]) -> Floats | Observations:
    if form == _PLAIN:
        (values,) = arrays
        if not np.isfinite(values).all():
            raise ValueError("not a number")
        return values.copy()
    own = len(_ARRAYS[form])
    if len(arrays) not in (own, own + 1):
        raise ValueError("not the arrays of that form")
    return _put_together(form, arrays[:own], arrays[own] if len(arrays) > own else None)
