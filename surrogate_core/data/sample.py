"""Checked data: values in their original order, counted, weighted, binned or censored."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from surrogate_core.runtime import Caveat, Flags, Floats, InputError, Ints, lazy

Times: TypeAlias = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class Intervals:
    """Rows from `low` to `high`: equal ends for a value that was seen, and infinite if open.

    Rows that are all exact share one array, so `high is low`.
    """

    low: Floats
    high: Floats
    bin_edges: tuple[float, ...] = ()
    """From -∞ to ∞, if every row is one of these bins."""

    @classmethod
    def exact(cls, values: Floats) -> "Intervals":
        return cls(values, values)

    @classmethod
    def of_bins(cls, edges: Floats | tuple[float, ...]) -> "Intervals":
        """A row for each bin, with an open one beyond each finite end."""
        ends = np.unique(np.concatenate([[-np.inf], edges, [np.inf]]))
        return cls(ends[:-1], ends[1:], tuple(ends.tolist()))

    @classmethod
    def joined(cls, *parts: "Intervals") -> "Intervals":
        """The rows of all parts, in order. They stay binned if the parts share their bins."""
        if all(each.high is each.low for each in parts):
            return cls.exact(np.concatenate([each.low for each in parts]))
        low, high = np.concatenate([(each.low, each.high) for each in parts], axis=1)
        shared = all(each.bin_edges == parts[0].bin_edges for each in parts)
        return cls(low, high, parts[0].bin_edges if shared else ())

    @property
    def binned(self) -> bool:
        return bool(self.bin_edges)

    @lazy
    def is_point(self) -> Flags:
        return np.asarray(self.low == self.high)

    @property
    def is_censored(self) -> Flags:
        """Whether each row is an interval of its own, and so neither a seen value nor a bin."""
        return ~(self.is_point | self.binned)

    @lazy
    def values(self) -> Floats:
        """A number to show each row by: its middle, or its limit if open. Rows may share one."""
        low, high = self.low, self.high
        if high is low:
            return low
        with np.errstate(invalid="ignore"):
            middles = np.where(np.isinf(high) | self.is_point, low, low / 2 + high / 2)
        return np.where(np.isinf(low), high, middles)

    def taking(self, rows: Ints | Flags | slice | int) -> "Intervals":
        return self.mapped(lambda ends: ends[rows])

    def mapped(self, rearrange: Callable[[Floats], Floats]) -> "Intervals":
        """The rows with both arrays of ends rearranged alike."""
        low = rearrange(self.low)
        high = low if self.high is self.low else rearrange(self.high)
        return Intervals(low, high, self.bin_edges)

    def tallied(self, counts: Floats) -> tuple["Intervals", Floats]:
        """The distinct rows and their total counts, in ascending order of `values`.

        Among rows with one value, "below it" comes first, then the value itself, then the others.
        """
        if self.high is self.low:
            points, places = np.unique(self.low, return_inverse=True)
            return Intervals.exact(points), np.bincount(places, counts).astype(np.float64)
        point = self.is_point
        points, of_points = np.unique(self.low[point], return_inverse=True)
        wide, of_wide = np.unique(self._keys[~point], return_inverse=True)
        totals = np.append(
            np.bincount(of_points, counts[point]), np.bincount(of_wide, counts[~point])
        ).astype(np.float64)
        rows = replace(self, low=np.append(points, wide.real), high=np.append(points, wide.imag))
        order = np.lexsort((np.isfinite(rows.low), rows.values))
        return rows.taking(order), totals[order]

    def places_in(self, table: "Intervals") -> Ints:
        """Each row's index among the distinct rows of `table`, or -1 if it is not there."""
        if table.low.size == 0:
            return np.full(self.low.shape, -1)
        order = np.argsort(table._keys)
        found = order[np.minimum(np.searchsorted(table._keys[order], self._keys), order.size - 1)]
        return np.where(table._keys[found] == self._keys, found, -1)

    @property
    def _keys(self) -> NDArray[np.complex128]:
        """Each row as one number. NumPy orders complex numbers by one part and then the other."""
        return np.stack([self.low, self.high], axis=-1).view(np.complex128)[..., 0]


_NO_WEIGHT = 1e-100
"""Beside the largest. The square of a smaller weight could underflow."""
_REPEATS = 0.1
"""Clocks that go back and rows typed twice repeat a few dates. Two groups repeat half of them."""
FEWEST_VALUES = 3
SCALE_POINTS = 11
"""So few distinct values may be a scale from 0 to 10, where each point is an answer of its own."""
MAX_VALUES = 10_000_000
"""The most values that are ever held one by one. A table of counts may stand for more."""


def are_one_series(times: Times) -> bool:
    """Whether these times ascend, and nearly all differ."""
    steps = np.diff(times).view(np.int64)
    return bool(steps.size and steps.min() >= 0 and np.mean(steps == 0) <= _REPEATS)


class Thinning(Caveat):
    """Every `step`-th value is kept, which leaves `kept` of `total`."""

    step: int
    kept: int
    total: int

    def describe(self) -> str:
        return f"one value in every {self.step:,} is kept ({self.kept:,} of {self.total:,} remain)"


class Observations:
    """Data that are checked, sorted and fingerprinted once, however often they are analysed.

    Attributes
    ----------
    values : ndarray
        The entries in their order. A bin or a censored value appears as its middle, or if it is
        open as its limit.
    bounds : (ndarray, ndarray)
        The low and the high end of each entry. For exact values they are one array.
    weights : ndarray
        How many values each entry stands for. Sampling weights add up to `effective_size`.
    counts : ndarray or None
        The same in whole numbers, for a table.
    size : int
        The number of values in all.
    effective_size : float
        Under sampling weights, Kish's (Σw)² / Σw², and otherwise `size`.
    times : ndarray or None
        The date of each entry, if the table had dates. See `is_series`.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> sc.counted([1, 2, 5], [70, 20, 10])
    <Observations of 100 values, as a table of counts>
    """

    def __init__(
        self,
        values: ArrayLike,
        counts: ArrayLike | None = None,
        intervals: Intervals | None = None,
        *,
        ordered: bool = True,
        thinning: Thinning | None = None,
        weights: ArrayLike | None = None,
        times: ArrayLike | None = None,
    ) -> None:
        self.thinning = thinning
        self.ordered = ordered and counts is None
        entries = Intervals.exact(_checked_values(values))
        if intervals and not intervals.is_point.all():
            entries = intervals
        self.counts, self.sampling_weights = None, None
        if weights is not None:
            if counts is not None:
                raise InputError("Values can have counts or sampling weights, but not both.")
            sampled, self.sampling_weights = _checked_weights(weights, entries.low.size)
            entries = entries.taking(sampled)
        if counts is not None:
            checked = _checked_counts(counts, entries.low.size)
            entries, self.counts = entries.taking(checked > 0), checked[checked > 0]
        is_exact = entries.high is entries.low or entries.is_point.all()
        self.entries = Intervals.exact(entries.low) if is_exact else entries
        self.values = self.entries.values
        self.times: Times | None = None if times is None else np.asarray(times, "M8[us]")
        if self.times is not None and (
            self.times.shape != self.values.shape or np.isnat(self.times).any()
        ):
            raise InputError("Each value needs one date.")

    @lazy
    def is_series(self) -> bool:
        """Whether dates run beside the values, so that their order is that of time even if they
        only rise. Rows that share their dates, as in a panel, have `times` but are no series.
        """
        return self.ordered and self.times is not None and are_one_series(self.times)

    @classmethod
    def of_rows(
        cls, rows: Intervals, counts: ArrayLike | None = None, *, ordered: bool = True
    ) -> "Observations":
        return cls(rows.values, counts, rows, ordered=ordered)

    @property
    def intervals(self) -> Intervals | None:
        """The entries, if any of them is a bin or a censored value."""
        return None if self.entries.high is self.entries.low else self.entries

    @property
    def weights(self) -> Floats:
        """How many values each entry stands for."""
        if self.sampling_weights is not None:
            return self.sampling_weights
        return np.ones(self.values.size) if self.counts is None else self.counts.astype(np.float64)

    @property
    def is_weighted(self) -> bool:
        """Whether there are sampling weights, and they differ."""
        return self.sampling_weights is not None

    @property
    def unweighted(self) -> "Observations":
        """The rows themselves, which show how the values were recorded."""
        return self._rows_alone if self.is_weighted else self

    @lazy
    def _rows_alone(self) -> "Observations":
        return Observations.of_rows(self.entries, ordered=self.ordered)

    @lazy
    def unordered(self) -> "Observations":
        """The same values, with an order that means nothing."""
        if not self.ordered:
            return self
        same = self.with_entries(self.entries)
        same.ordered = False
        return same

    @lazy
    def effective_size(self) -> float:
        return float(self.weights.sum() if self.is_weighted else self.size)

    @property
    def are_censored_lives(self) -> bool:
        """Whether none is negative and some are known only to pass a limit, as in a life test."""
        rows = self.intervals
        return bool(rows and not (rows.binned or self.has_negatives) and np.isinf(rows.high).any())

    @lazy
    def size(self) -> int:
        return self.values.size if self.counts is None else int(self.counts.sum())

    @lazy
    def tally(self) -> tuple[Floats, NDArray[Any]]:
        """The distinct values, ascending, and how often each occurs or else its total weight."""
        if self.counts is None and not self.is_weighted:
            distinct, counts = np.unique(self.values, return_counts=True)
            return distinct, counts.astype(np.int64)
        points, totals = Intervals.exact(self.values).tallied(self.weights)
        return points.values, totals if self.is_weighted else totals.astype(np.int64)

    @lazy
    def rows(self) -> tuple[Intervals, Floats]:
        """The distinct intervals and their counts. Unlike `tally`, it parts "5" from "> 5"."""
        return self.entries.tallied(self.weights)

    @lazy
    def seen_tally(self) -> tuple[Floats, Ints]:
        """The unweighted `tally` of the values that are neither binned nor censored."""
        if self.intervals is None:
            return self.unweighted.tally
        rows, counts = self.unweighted.rows
        return rows.low[rows.is_point], counts[rows.is_point].astype(np.int64)

    @lazy
    def has_negatives(self) -> bool:
        """Whether any value is below 0, or is known only to lie below it."""
        low, high = self.bounds
        return bool(self.tally[0][0] < 0 or (high is not low and (high[low < high] <= 0).any()))

    @lazy
    def digest(self) -> str:
        """A hash that is equal for equal data, so that a cache key need not hold the data."""
        fingerprint = hashlib.sha256(self.values.data)
        if self.counts is not None:
            fingerprint.update(b"counts")
            fingerprint.update(self.counts.data)
        if self.is_weighted:
            fingerprint.update(b"weights" + self.weights.tobytes())
        if self.intervals is not None:
            for part in (*self.bounds, self.intervals.bin_edges, [self.ordered]):
                fingerprint.update(np.asarray(part, np.float64).tobytes())
        elif self.counts is None and not self.ordered:
            fingerprint.update(b"unordered")
        if self.times is not None:
            fingerprint.update(b"times" + self.times.tobytes())
        if self.thinning is not None:
            fingerprint.update(repr(self.thinning).encode())
        return fingerprint.hexdigest()

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """The interval of each entry of `values`, with no rounding allowed for."""
        return self.entries.low, self.entries.high

    def taking(self, rows: Ints | slice) -> "Observations":
        """Some entries, recorded in the same way; one may be taken more than once."""
        counts, weights = (
            None if each is None else each[rows] for each in (self.counts, self.sampling_weights)
        )
        entries = self.entries.taking(rows)
        times = None if self.times is None else self.times[rows]
        return Observations(
            entries.values, counts, entries, ordered=self.ordered, weights=weights, times=times
        )

    def with_entries(self, entries: Intervals) -> "Observations":
        """The same rows, with their counts or weights, written down in another way."""
        return Observations(
            entries.values,
            self.counts,
            entries,
            ordered=self.ordered,
            thinning=self.thinning,
            weights=self.sampling_weights,
            times=self.times,
        )

    def __repr__(self) -> str:
        how = "" if self.counts is None else ", as a table of counts"
        if self.intervals:
            how = ", in bins" if self.intervals.binned else ", some censored"
        how += f", weighted and worth {self.effective_size:,.0f}" * self.is_weighted
        return f"<Observations of {self.size:,} values{how}>"

    def between(self, low: float = -np.inf, high: float = np.inf) -> Floats:
        """The values from `low` to `high` inclusive, one by one and in their original order."""
        inside = (self.values >= low) & (self.values <= high)
        if self.counts is None:
            return self.values[inside]
        total = int(self.counts[inside].sum())
        if total > MAX_VALUES:
            raise InputError(
                f"The counts add up to {total:,} values, and at most {MAX_VALUES:,} can be "
                "listed one by one. Read the two columns with read_table, and give "
                "counted(values, counts) as the data."
            )
        return np.repeat(self.values[inside], self.counts[inside])


def at_or_above(counts: NDArray[Any]) -> NDArray[Any]:
    """From the counts of ascending values, how many values are at least as large as each."""
    return np.cumsum(counts[::-1])[::-1]


class _CensoredData(Protocol):
    """`scipy.stats.CensoredData`, which takes half a second to import."""

    def num_censored(self) -> Any: ...


Data: TypeAlias = ArrayLike | Observations | _CensoredData


def as_sample(x: Data) -> Observations:
    if isinstance(x, Observations):
        return x
    if not hasattr(type(x), "num_censored"):
        return Observations(cast(ArrayLike, x))
    # SciPy has no public way to read these back.
    exact, left, right, pairs = (
        getattr(x, f"_{part}") for part in ("uncensored", "left", "right", "interval")
    )
    low = np.concatenate([exact, np.full(left.size, -np.inf), right, pairs[:, 0]])
    high = np.concatenate([exact, left, np.full(right.size, np.inf), pairs[:, 1]])
    return censored(low, high, ordered=low.size == exact.size)


def counted(values: ArrayLike, counts: ArrayLike) -> Observations:
    """A table of values and how often each occurs, to stand for the data in any function.

    Parameters
    ----------
    values : array_like
    counts : array_like
        Whole numbers, which may add up to 9 × 10¹⁵.

    Returns
    -------
    Observations

    Examples
    --------
    >>> import surrogate_core as sc
    >>> goals = sc.counted([0, 1, 2, 3, 4], [37e6, 37e6, 18e6, 6e6, 2e6])
    >>> round(sc.fit(goals, "poisson").params["mean"], 2)
    0.99
    """
    return Observations(values, counts)


def weighted(values: ArrayLike | Observations, weights: ArrayLike) -> Observations:
    """Values with sampling weights, as from a survey, to stand for the data in any function.

    Parameters
    ----------
    values : array_like
    weights : array_like
        One for each value, zero or more. Only their ratios matter, and equal weights are none.
        A value of weight zero is left out.

    Returns
    -------
    Observations
        Its `size` is the number of rows, and `effective_size` what they are worth.

    Notes
    -----
    Fits, charts and intervals describe the population that the weights stand for. No test holds
    its level under weights, so there are no p-values: `Fit.ks` says how far off a fit is. Strata
    and clusters are not allowed for. For how often each value occurred, use `counted`.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> ages = sc.weighted([25, 31, 38, 47, 52, 66], [900, 900, 300, 300, 300, 300])
    >>> ages
    <Observations of 6 values, weighted and worth 5>
    >>> round(sc.fit(ages, "gaussian", resolution=0).params["mu"], 1)
    37.1
    """
    if hasattr(type(values), "num_censored"):
        raise InputError("A CensoredData does not keep its order, so weights cannot be matched.")
    rows = as_sample(values)
    if rows.is_weighted:
        raise InputError("These values have sampling weights already.")
    return Observations(
        rows.values, rows.counts, rows.entries, ordered=rows.ordered, weights=weights
    )


def binned(edges: ArrayLike, counts: ArrayLike) -> Observations:
    """A histogram, to stand for the data in any function.

    Parameters
    ----------
    edges : array_like
        Ascending, and one more than the counts. A bin holds its lower edge and not its upper. The
        first may be -inf and the last inf. Beyond a finite end no value was seen; if such values
        were left out, give that end as `xmin` or `xmax`.
    counts : array_like
        Whole numbers, which may add up to 9 × 10¹⁵.

    Returns
    -------
    Observations

    Examples
    --------
    >>> import surrogate_core as sc
    >>> waits = sc.binned([0, 1, 2, 4, float("inf")], [400, 200, 150, 50])
    >>> round(sc.fit(waits, "exponential").params["rate"], 3)
    0.693
    """
    ends, times = _checked_values(edges, open_ended=True), _checked_values(counts)
    if ends.size != times.size + 1:
        raise InputError(
            f"{times.size:,} counts need {times.size + 1:,} edges, and there are {ends.size:,}. "
            "Give both ends of every bin, with inf for an open one."
        )
    if not (ends[1:] > ends[:-1]).all() or np.isinf(ends).all():
        raise InputError("Each edge must be above the one before, and one must be finite.")
    bins = Intervals.of_bins(ends)
    return Observations.of_rows(bins.taking(np.searchsorted(bins.low, ends[:-1])), times)


def censored(
    low: ArrayLike, high: ArrayLike, counts: ArrayLike | None = None, *, ordered: bool = True
) -> Observations:
    """Rows that each lie from `low` to `high`: equal for an exact value, infinite if open."""
    starts, stops = (_checked_values(ends, open_ended=True) for ends in (low, high))
    if starts.size != stops.size:
        raise InputError(f"There are {starts.size:,} lower ends but {stops.size:,} upper ends.")
    if backward := int((starts > stops).sum()):
        raise InputError(f"In {backward:,} of the rows the lower end is above the upper end.")
    if blank := int((np.isinf(starts) & np.isinf(stops)).sum()):
        raise InputError(f"In {blank:,} of the rows neither end is known. Remove them first.")
    return Observations.of_rows(Intervals(starts, stops), counts, ordered=ordered)


def _checked_values(values: ArrayLike, open_ended: bool = False) -> Floats:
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
    unusable = int(array.size - (~np.isnan(array) if open_ended else np.isfinite(array)).sum())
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


def _checked_weights(weights: ArrayLike, size: int) -> tuple[Flags, Floats | None]:
    """Which rows have any weight and, unless those are equal, their weights on Kish's scale."""
    try:
        array = _checked_values(weights)
    except InputError as error:
        raise InputError(f"The weights cannot be used. {error}") from error
    if array.size != size:
        raise InputError(f"There are {size:,} values but {array.size:,} weights.")
    if array.min() < 0 or array.max() == 0:
        raise InputError("Sampling weights must be zero or more, and not all zero.")
    given, sampled = array, (array := array / array.max()) > _NO_WEIGHT
    if (array := array[sampled]).min() == 1:
        return sampled, None
    array *= array.sum() / (array @ array)
    if np.allclose(array, given[sampled], rtol=1e-12, atol=0):
        # Weights that are scaled already keep every digit, and their digest.
        array = given[sampled]
    if array.sum() < FEWEST_VALUES:
        raise InputError(
            f"The weights are so unequal that these {array.size:,} values are worth fewer than "
            f"{FEWEST_VALUES}. Check that the right column was taken for them."
        )
    return sampled, array
