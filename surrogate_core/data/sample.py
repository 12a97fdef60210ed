"""Checked data: finite numbers in their original order, or distinct values with counts."""

import hashlib
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.runtime import Floats, InputError, Ints, lazy

MAX_VALUES = 10_000_000
"""The most values that are ever held one by one. A table of counts may stand for more."""


class Sample:
    """Data that are checked, sorted and fingerprinted once, however often they are analysed."""

    def __init__(self, values: ArrayLike, counts: ArrayLike | None = None) -> None:
        self.values: Floats = _checked_values(values)
        self.counts: Ints | None = None
        if counts is not None:
            checked = _checked_counts(counts, self.values.size)
            self.values, self.counts = self.values[checked > 0], checked[checked > 0]

    @lazy
    def size(self) -> int:
        return self.values.size if self.counts is None else int(self.counts.sum())

    @lazy
    def tally(self) -> tuple[Floats, Ints]:
        """The distinct values, ascending, and how often each occurs."""
        if self.counts is None:
            distinct, counts = np.unique(self.values, return_counts=True)
            return distinct, counts.astype(np.int64)
        distinct, place = np.unique(self.values, return_inverse=True)
        return distinct, np.bincount(place, weights=self.counts).astype(np.int64)

    @lazy
    def digest(self) -> str:
        """Equal for equal data, so that a cache key need not hold the data."""
        fingerprint = hashlib.sha256(self.values.data)
        if self.counts is not None:
            fingerprint.update(b"counts")
            fingerprint.update(self.counts.data)
        return fingerprint.hexdigest()

    def between(self, low: float = -np.inf, high: float = np.inf) -> Floats:
        """The values from `low` to `high` inclusive, one by one and in their original order."""
        inside = (self.values >= low) & (self.values <= high)
        if self.counts is None:
            return self.values[inside]
        total = int(self.counts[inside].sum())
        if total > MAX_VALUES:
            raise InputError(
                f"The counts add up to {total:,} values, and at most {MAX_VALUES:,} can be "
                "handled one by one. Choose a higher cutoff (xmin)."
            )
        return np.repeat(self.values[inside], self.counts[inside])


def at_or_above(counts: Floats | Ints) -> Ints:
    """From the counts of ascending values, how many values are at least as large as each."""
    return np.cumsum(counts[::-1], dtype=np.int64)[::-1]


Data: TypeAlias = ArrayLike | Sample


def as_sample(x: Data) -> Sample:
    return x if isinstance(x, Sample) else Sample(x)


def _checked_values(values: ArrayLike) -> Floats:
    if np.ma.is_masked(values):
        raise InputError("The data have masked entries. Remove them first, with x.compressed().")
    try:
        given = np.asarray(values)
        if given.dtype.kind in "cmM":
            raise TypeError(given.dtype)
        array = np.array(given, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError("The data must be plain numbers, and some entries are not.") from error
    if array.ndim != 1:
        raise InputError(f"The data must be one column of numbers, but have shape {array.shape}.")
    if array.size == 0:
        raise InputError("The data are empty: there are no numbers to analyse.")
    unusable = int(array.size - np.isfinite(array).sum())
    if unusable:
        raise InputError(
            f"{unusable:,} of the {array.size:,} values are missing (NaN) or infinite. "
            "Remove them first."
        )
    return array


def _checked_counts(counts: ArrayLike, size: int) -> Ints:
    array = _checked_values(counts)
    if array.size != size:
        raise InputError(f"There are {size:,} values but {array.size:,} counts.")
    if (array < 0).any() or (array != np.rint(array)).any():
        raise InputError("Counts must be whole numbers, zero or more.")
    if not 0 < array.sum() <= 2.0**53:
        raise InputError("The counts must add up to at least 1 and at most 9 × 10¹⁵.")
    return array.astype(np.int64)
