"""Test statistics: the named ones, and those that users make from a number or a function."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from typing import TypeAlias

import numpy as np

from surrogate_core.data import MAX_VALUES, Intervals, RecordingSummary, Window
from surrogate_core.fitting import Batch, Tallies
from surrogate_core.kernels import summaries
from surrogate_core.kernels.exceedance import edf
from surrogate_core.kernels.sampling.moves import shuffle_rows
from surrogate_core.kernels.summaries import KURTOSIS, MEAN, SKEWNESS
from surrogate_core.runtime import Floats, InputError, number, one_of


class Needs(Enum):
    ANY = ""
    NON_NEGATIVE = "zero or more"
    POSITIVE = "above zero"


@dataclass(frozen=True)
class Statistic:
    name: str
    label: str
    detects: str
    measure: Callable[[Batch], Floats] = field(compare=False, repr=False)
    goodness_of_fit: bool = False
    """Whether it is a distance from the fit, so that only a large value speaks against it."""
    needs: Needs = Needs.ANY
    order: float = 0
    """The power of the largest value that it grows with; its mean needs that moment to exist."""
    function: Callable[[Floats], float] | None = None
    """The user's own function, which sees the values one by one and in order."""

    @property
    def default_alternative(self) -> str:
        return "greater" if self.goodness_of_fit else "two-sided"

    def obstacle(self, window: Window) -> str | None:
        """Why the statistic is not defined for this tail and its surrogates, if it is not."""
        if self.function and window.n > MAX_VALUES:
            return f"{self.label} needs the values one by one, and {window.n:,} are too many."
        if reason := self._hidden_by_intervals(window):
            return reason
        # With no cutoff a surrogate may still stray below the data; it then counts as a tie.
        least = window.value_range[0] if window.start == "cutoff" else float(window.values[0])
        zero_occurs = least == 0 and (window.values[0] == 0 or not window.is_exact[0])
        if (least < 0 and self.needs != Needs.ANY) or (
            zero_occurs and self.needs == Needs.POSITIVE
        ):
            return (
                f"{self.label} needs values {self.needs.value}, and the tail starts at "
                f"{number(least, 6)}. "
                "Raise the cutoff or choose another statistic."
            )
        return None

    def _hidden_by_intervals(self, window: Window) -> str | None:
        if self.goodness_of_fit or self.function or np.isfinite(window.uncut_bounds).all():
            return None
        # A summary is known if it stays as it is when the values in open intervals move outward.
        (low, high), values = window.uncut_bounds, window.values
        reach = 10 * np.abs(values).max()
        lower = np.where(values > 0, values / 10, values - reach)
        moved = np.where(np.isinf(high), values + reach, np.where(np.isinf(low), lower, values))
        order = np.argsort(moved)
        both = Tallies(
            Intervals.exact(np.stack([values, moved[order]])),
            np.stack([window.counts, window.counts[order]]),
            np.full(2, values.size),
        )
        near, far = self.measure(Batch.above_cutoff(both, window, None))
        if np.isclose(near, far, rtol=1e-9, atol=0, equal_nan=True):
            return None
        recording = RecordingSummary.of(window)
        sides = {"below": recording.below, "above": recording.above}
        hidden = " and ".join(f"{count:,} {side}" for side, count in sides.items() if count)
        return (
            f"{self.label} cannot be had from these data: of some values it is known only that "
            f"they lie beyond a limit ({hidden}). Choose a distance from the fit, which allows for "
            "that."
        )


def maximum(batch: Batch) -> Floats:
    return batch.tallies.values[:, -1]  # short rows are padded with their last value


def minimum(batch: Batch) -> Floats:
    return batch.tallies.values[np.arange(batch.begins.size), batch.begins]


def variance(batch: Batch) -> Floats:
    with np.errstate(over="ignore"):
        return batch.moments[:, summaries.DEVIATION] ** 2


def variation(batch: Batch) -> Floats:
    with np.errstate(invalid="ignore", divide="ignore"):
        return batch.moments[:, summaries.DEVIATION] / batch.moments[:, summaries.MEAN]


def kth_largest(batch: Batch, k: float | Floats) -> Floats:
    ranks = np.zeros(batch.begins.size) + k
    return summaries.largest(batch.tallies.values, *batch.spans, ranks)[:, 0]


def quantile(batch: Batch, share: float) -> Floats:
    """Interpolated linearly between order statistics, as NumPy does by default."""
    from_top = (batch.sizes - 1) * (1 - share) + 1
    upper, lower = kth_largest(batch, np.floor(from_top)), kth_largest(batch, np.ceil(from_top))
    return upper + (lower - upper) * (from_top - np.floor(from_top))


def top_share(batch: Batch, percent: float) -> Floats:
    """The share of the total held by the largest `percent` of the values, rounded up."""
    count = np.maximum(np.ceil(batch.sizes * percent / 100 - 1e-9), 1)
    held = summaries.largest(batch.tallies.values, *batch.spans, count)[:, 1]
    with np.errstate(invalid="ignore", divide="ignore"):
        return held / (batch.sizes * batch.moments[:, summaries.MEAN])


def hill(batch: Batch) -> Floats:
    """The mean of log(x / threshold) over the upper half; the threshold is the next value down."""
    half = np.floor(batch.sizes / 2)
    threshold, total = summaries.largest(batch.logarithms, *batch.spans, half + 1).T
    with np.errstate(invalid="ignore"):
        estimate: Floats = (total - threshold) / half - threshold
    return estimate


def count_above(batch: Batch, level: float) -> Floats:
    in_tail = np.arange(batch.tallies.values.shape[1]) >= batch.begins[:, None]
    counted: Floats = (batch.tallies.counts * (in_tail & (batch.tallies.values > level))).sum(
        axis=1
    )
    return counted


def _distance(name: str, label: str, detects: str, column: int) -> Statistic:
    def measure(batch: Batch) -> Floats:
        slow = column in (edf.ZHANG_K, edf.ZHANG_C)
        return (batch.edf if slow else batch.quick_edf)[:, column]

    return Statistic(name, label, detects, measure, goodness_of_fit=True)


BUILT_IN = (
    Statistic(
        "ks",
        "KS distance",
        "The largest gap between the data and the fit; it sees the bulk best.",
        lambda batch: batch.ks,
        goodness_of_fit=True,
    ),
    _distance(
        "kuiper",
        "Kuiper distance",
        "The largest gaps above and below the fit, added; it sees a wrong spread.",
        edf.KUIPER,
    ),
    _distance(
        "anderson_darling",
        "Anderson-Darling distance",
        "All gaps from the fit, with extra weight on both ends.",
        edf.ANDERSON_DARLING,
    ),
    _distance(
        "cramer_von_mises",
        "Cramér-von Mises distance",
        "All gaps from the fit, weighted evenly; it sees small, widespread misfit.",
        edf.CRAMER_VON_MISES,
    ),
    _distance(
        "zhang_k",
        "Zhang's K distance",
        "The single most improbable gap from the fit, wherever it lies.",
        edf.ZHANG_K,
    ),
    _distance(
        "zhang_a",
        "Overall fit",
        "Gaps from the fit anywhere, most of all at the two ends (Zhang's A distance).",
        edf.ZHANG_A,
    ),
    _distance(
        "zhang_c",
        "Zhang's C distance",
        "All gaps from the fit on the scale of odds; it sees both ends well.",
        edf.ZHANG_C,
    ),
    Statistic(
        "max",
        "Largest value",
        "Whether the family expects extremes that are too large or too small.",
        maximum,
        order=1,
    ),
    Statistic(
        "min",
        "Smallest value",
        "Whether the family expects a smallest value that is too small or too large.",
        minimum,
    ),
    Statistic(
        "mean",
        "Mean",
        "A wrong average size; under a heavy tail the largest values drive it.",
        lambda batch: batch.moments[:, MEAN],
        order=1,
    ),
    Statistic(
        "median",
        "Median",
        "A wrong middle value; extremes do not affect it.",
        lambda batch: quantile(batch, 0.5),
    ),
    Statistic("variance", "Variance", "Too much or too little spread.", variance, order=2),
    Statistic(
        "cv",
        "Coefficient of variation",
        "Spread relative to the mean; for waiting times, burstiness or regularity.",
        variation,
        needs=Needs.NON_NEGATIVE,
    ),
    Statistic(
        "skewness",
        "Skewness",
        "A wrong amount of lopsidedness towards large values.",
        lambda batch: batch.moments[:, SKEWNESS],
    ),
    Statistic(
        "kurtosis",
        "Kurtosis",
        "Too many or too few values far from the mean.",
        lambda batch: batch.moments[:, KURTOSIS],
    ),
    Statistic(
        "log_skewness",
        "Log-skewness",
        "Lopsidedness on a logarithmic scale, where no single value dominates.",
        lambda batch: batch.log_moments[:, SKEWNESS],
        needs=Needs.POSITIVE,
    ),
    Statistic(
        "log_kurtosis",
        "Log-kurtosis",
        "A tail that is too fat or too thin, judged on a logarithmic scale.",
        lambda batch: batch.log_moments[:, KURTOSIS],
        needs=Needs.POSITIVE,
    ),
    Statistic(
        "iqr",
        "Interquartile range",
        "A wrong spread of the middle half of the values.",
        lambda batch: quantile(batch, 0.75) - quantile(batch, 0.25),
    ),
    Statistic(
        "gini",
        "Gini coefficient",
        "Too much or too little inequality among the values.",
        lambda batch: summaries.gini(batch.tallies.values, *batch.spans),
        needs=Needs.NON_NEGATIVE,
    ),
    Statistic(
        "top_share",
        "Share of the top 10%",
        "Whether the largest tenth of the values holds too much or too little of the total.",
        lambda batch: top_share(batch, 10),
        needs=Needs.NON_NEGATIVE,
    ),
    Statistic(
        "hill",
        "Hill tail index",
        "A wrong heaviness of the upper half; for a power law it is 1 / (exponent − 1).",
        hill,
        needs=Needs.POSITIVE,
    ),
)


@dataclass(frozen=True)
class Kind:
    """A statistic with one number to choose, named as "kind:number"."""

    title: str
    number_label: str
    rule: str
    allows: Callable[[float], bool]
    example: float
    label: str
    detects: str
    measure: Callable[[Batch, float], Floats]
    needs: Needs = Needs.ANY
    is_extreme: bool = False
    """Whether it is the value of that rank, whose mean needs the moment of order 1 / rank."""


KINDS = {
    "quantile": Kind(
        "A quantile",
        "Share of the values below it",
        "between 0 and 1",
        lambda share: 0 < share < 1,
        0.9,
        "Quantile {}",
        "Whether the value with this share of the tail below it is too large or too small.",
        quantile,
    ),
    "count_above": Kind(
        "The number of values above a level",
        "Level",
        "a finite number",
        math.isfinite,
        100,
        "Number of values above {}",
        "Whether too many or too few values exceed this level.",
        count_above,
    ),
    "kth_largest": Kind(
        "The k-th largest value",
        "Rank k",
        "a whole number, 1 or more",
        lambda k: k >= 1 and k.is_integer(),
        3,
        "Value of rank {} from the top",
        "Whether the extremes are too large or too small, ignoring the few above this one.",
        kth_largest,
        is_extreme=True,
    ),
    "top_share": Kind(
        "The share of the top x%",
        "Percent of the values",
        "between 0 and 100",
        lambda percent: 0 < percent < 100,
        1,
        "Share of the top {}%",
        "Whether the largest values hold too much or too little of the total.",
        top_share,
        Needs.NON_NEGATIVE,
    ),
}


def from_kind(kind_name: str, text: str) -> Statistic:
    kind = KINDS[kind_name]
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not kind.allows(number):
        raise InputError(f"The number in a {kind_name} statistic must be {kind.rule}: {text!r}.")
    return Statistic(
        f"{kind_name}:{number:.15g}",
        kind.label.format(f"{number:,.15g}"),
        kind.detects,
        lambda batch: kind.measure(batch, number),
        needs=kind.needs,
        order=1 / number if kind.is_extreme else 0,
    )


def from_function(function: Callable[[Floats], float]) -> Statistic:
    name = getattr(function, "__name__", "function")

    def value_of(values: Floats) -> float:
        result = np.asarray(function(values))
        if result.size != 1 or result.dtype.kind not in "biuf":
            raise InputError(f"The statistic {name} must return one real number, not {result!r}.")
        return float(result.item())

    def measure(batch: Batch) -> Floats:
        assert batch.seeds is not None
        results = np.empty(batch.begins.size)
        for row, seed in enumerate(batch.seeds):
            values = batch.expanded(row)
            shuffle_rows(values.reshape(1, -1), int(seed))
            results[row] = value_of(values)
        return results

    return Statistic(f"{name}()", name, "Your own function.", measure, function=value_of)


StatisticLike: TypeAlias = str | Callable[[Floats], float]

STATISTICS: dict[str, Statistic] = {statistic.name: statistic for statistic in BUILT_IN}

DEFAULT_STATISTIC = "zhang_a"
"""What a first verdict rests on, for all values and for a tail; docs/calibration.md says why."""


def get_statistic(given: StatisticLike) -> Statistic:
    """A statistic from its name, from "kind:number", or from a function of a 1-D array."""
    if callable(given):
        return from_function(given)
    kind, colon, number = str(given).partition(":")
    if colon and kind in KINDS:
        return from_kind(kind, number)
    return STATISTICS[one_of(given, "The statistic", STATISTICS)]
