"""The series of Groups and Many series in a saved analysis: a list of them, and their numbers."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pages.datasets import stored
from pages.session.split import GROUPS, MANY_SERIES, Split
from surrogate_core.data import MAX_VALUES, Sample
from surrogate_core.reading import MAX_SERIES, ManySeries
from surrogate_core.runtime import Floats

MAX_LIST_BYTES = 32 * 2**20
MAX_NUMBERS = 2 * MAX_VALUES

_MOST_CHARACTERS = 10**6
_PLAIN = "plain"


def is_savable(split: Split) -> bool:
    """Whether it stays within a page's half of what a file may hold."""
    series = split.series
    count = sum(
        3 * x.values.size + 1 if isinstance(x, Sample) else x.size for x in series.values.values()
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
                stored.taken_apart(x) if isinstance(x, Sample) else (_PLAIN, (x,), None)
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
            **stored.notes_as_json(split.series.notes, split.series.cautions),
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
    problems, columns = dict(about["problems"]), tuple(stored.texts(about["columns"]))
    name, column, *_ = stored.texts(
        [about["name"], about["column"], *values, *problems, *problems.values()]
    )
    series = ManySeries(values, problems, *stored.notes_from_json(about))
    return Split(name, column, series, columns, bool(about["words"]))


def _series(form: str, arrays: list[Floats]) -> Floats | Sample:
    if form == _PLAIN:
        (values,) = arrays
        if not np.isfinite(values).all():
            raise ValueError("not a number")
        return values.copy()
    own = len(stored.ARRAYS[form])
    if len(arrays) not in (own, own + 1):
        raise ValueError("not the arrays of that form")
    return stored.put_together(form, arrays[:own], arrays[own] if len(arrays) > own else None)
