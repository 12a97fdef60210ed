"""What the order of the data shows: a shift in level, or neighbours that resemble each other."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from scipy.fft import next_fast_len
from scipy.special import kolmogorov, ndtri

from surrogate_core.data.sample import FEWEST_VALUES, Data, Observations, Thinning, as_sample
from surrogate_core.data.window import Window
from surrogate_core.runtime import (
    Caveat,
    Floats,
    InputError,
    one_of,
    whole_number,
)

_FEWEST_VALUES = 20
_SORTED_SHARE = 0.8
"""Steps go up as often as down in any reversible series; this lopsided, the file was sorted."""


def has_telling_order(values: Floats) -> bool:
    rises = np.count_nonzero(values[1:] > values[:-1])
    falls = np.count_nonzero(values[1:] < values[:-1])
    return bool(
        values.size >= _FEWEST_VALUES and max(rises, falls) < _SORTED_SHARE * (rises + falls)
    )


def centred_ranks(values: Floats) -> Floats:
    """Tied values share their mean rank."""
    order, ranks = np.argsort(values), np.empty(values.size)
    ascending, places = values[order], np.arange(values.size) + 0.5
    if (tied := ascending[1:] == ascending[:-1]).any():
        ends = np.concatenate([[0], 1 + np.flatnonzero(~tied), [values.size]])
        places = np.repeat((ends[1:] + ends[:-1]) / 2, np.diff(ends))
    ranks[order] = places - values.size / 2
    return ranks


def lag_one(x: Floats) -> tuple[float, float]:
    """The correlation of neighbours, and the chance that a shuffle has as much.

    That is about normal with variance 1/n. Wilson and Hilferty's cube root allows for its skew,
    which is large when most of the values tie.
    """
    n, x = x.size, x - x.sum() / x.size
    squares = x * x
    total = float(squares.sum())
    if total < 1e-9:
        return 0.0, 1.0
    correlation = float(np.einsum("i,i", x[1:], x[:-1])) / total
    z = (correlation + 1 / n) * math.sqrt(n)
    skew = max(float(np.einsum("i,i", squares, x)) ** 2 / total**3 * math.sqrt(n), 1e-6)
    z = (math.cbrt(1 + skew * z / 2) - 1) * 6 / skew + skew / 6
    return correlation, max(0.5 * math.erfc(z / math.sqrt(2)), 1e-300)


def autocovariance(series: Floats) -> Floats:
    """Return the autocovariances along the last axis, at lags from 0 up."""
    n = series.shape[-1]
    # Taking the first value off first leaves a constant series at exactly zero.
    moved = series - series[..., :1]
    padded = next_fast_len(2 * n, real=True)
    spectrum = np.fft.rfft(moved - moved.mean(axis=-1, keepdims=True), padded)
    return np.asarray(np.fft.irfft(np.abs(spectrum) ** 2, padded)[..., :n] / n)


def initial_monotone_sum(autocorrelations: Floats) -> float:
    """Return the sum over all lags, both ways, by Geyer's (1992) initial monotone sequence.

    Sums of neighbouring lags are positive and falling, until noise takes over.
    """
    pairs = autocorrelations[: (autocorrelations.size - 1) // 2 * 2].reshape(-1, 2).sum(axis=1)
    stop = int(np.argmax(pairs <= 0)) if (pairs <= 0).any() else pairs.size - 1
    last = max(autocorrelations[2 * stop], 0)
    return float(2 * np.minimum.accumulate(pairs[:stop]).sum() - 1 + last)


def autocorrelation_time(series: Floats) -> float:
    """Return τ, at least 1: the mean of n values varies as that of n/τ independent ones."""
    covariances = autocovariance(series)
    if series.size < 3 or not covariances[0] > 0:
        return 1.0
    return max(initial_monotone_sum(covariances / covariances[0]), 1.0)


def normal_scores(values: Floats) -> Floats:
    """Return the normal quantile of each value's rank."""
    return np.asarray(ndtri(0.5 + centred_ranks(values) / (values.size + 1 / 4)))


_ALARM = 0.0125
"""For each of two correlations, so 1 independent sample in 40 is taken for a series."""


def is_dependent(sample: Observations) -> bool:
    """Return whether the order counts, and neighbours resemble each other in level or in size."""
    if not (sample.ordered and has_telling_order(sample.values)):
        return False
    scores = normal_scores(sample.values[:_MOST_VALUES])
    return min(lag_one(scores)[1], lag_one(np.abs(scores))[1]) <= _ALARM


_SHIFT_LEVEL = 0.01
_SHUFFLES = 999
_NEAR = 5
_MOST_SHUFFLED = 2000
"""A longer series is shuffled in this many runs of neighbours, which is as exact."""
_HARMLESS_AFTER_A_SHIFT = 0.05


@dataclass(frozen=True)
class Shift:
    """A change of level in the order of the data, which independent values would not show.

    Attributes
    ----------
    row : int
        The number of values before it. For a trend, where the two parts differ most.
    pvalue : float
        From 999 shuffles of the values.
    before, after : float
        The medians of the two parts; their means, if the medians are equal.
    trend : bool
        Whether a steady change describes it better than a step.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("gaussian").example(200, rng=1)
    >>> x[80:] += 5
    >>> sc.identify(x, ["gaussian"], rng=1).shift.row
    80
    """

    row: int
    pvalue: float
    before: float
    after: float
    trend: bool


def find_shift(sample: Observations) -> Shift | None:
    """The largest cumulative sum of centred ranks, if shuffles seldom reach it.

    Dependence alone also gives large sums, so none is found unless the shift accounts for that.
    """
    values, n = sample.values, sample.values.size
    if not (sample.ordered and has_telling_order(values)):
        return None
    ranks = centred_ranks(values)
    sums = np.abs(np.cumsum(ranks))
    # The long-sample formula overstates the p-value, but not fivefold. It spares most shuffling.
    if kolmogorov(sums.max() / math.sqrt(ranks @ ranks)) > 5 * _SHIFT_LEVEL:
        return None
    # Ranks find a step whatever the outliers, but hide a gap between the parts. Values place it.
    rough, clipped = int(_gains(ranks).argmax()), np.clip(values, *np.quantile(values, [0.1, 0.9]))
    near = slice(max(rough - _NEAR, 0), rough + _NEAR + 1)
    row = near.start + int(_gains(clipped)[near].argmax()) + 1 if np.ptp(clipped) else rough + 1
    places = np.arange(n) - (n - 1) / 2
    step = np.where(np.arange(n) < row, ranks[:row].mean(), ranks[row:].mean())
    line = places * (places @ ranks) / (places @ places)
    # A step has one more number fitted, which BIC prices at log n.
    trend = bool(((ranks - line) ** 2).sum() < ((ranks - step) ** 2).sum() * n ** (1 / n))
    correlation, chance = lag_one(ranks - (line if trend else step))
    if chance <= _SHIFT_LEVEL and correlation >= _HARMLESS_AFTER_A_SHIFT:
        return None
    if (pvalue := _among_shuffles(ranks)) > _SHIFT_LEVEL:
        return None
    row = int(sums.argmax()) + 1 if trend else row
    before, after = float(np.median(values[:row])), float(np.median(values[row:]))
    if before == after:
        before, after = float(values[:row].mean()), float(values[row:].mean())
    return Shift(row, pvalue, before, after, trend)


def _gains(x: Floats) -> Floats:
    """In proportion to the squares that a step after each row explains."""
    sizes = np.arange(1.0, x.size)
    return np.asarray(np.cumsum((x - x.mean()) / np.ptp(x))[:-1] ** 2 / (sizes * (x.size - sizes)))


def _among_shuffles(ranks: Floats) -> float:
    run = -(-ranks.size // _MOST_SHUFFLED)
    runs = ranks[: ranks.size // run * run].reshape(-1, run).sum(axis=1)
    runs -= runs.mean()
    shuffles = np.random.default_rng(0).permuted(np.tile(runs, (_SHUFFLES, 1)), axis=1)
    largest = np.abs(np.cumsum(shuffles, axis=1)).max(axis=1)
    as_large = np.count_nonzero(largest >= np.abs(np.cumsum(runs)).max() * (1 - 1e-12))
    return (int(as_large) + 1) / (_SHUFFLES + 1)


Thin: TypeAlias = int | Literal["auto"] | None
Harmed: TypeAlias = Literal["test", "interval", "comparison"]

_FEWEST_KEPT = 5
_MOST_VALUES = 20_000
_MOST_FOR_THINNING = 2**20
_LEVEL = 0.001
"""A false alarm costs a test the name "exact", so it must be rare."""
_LEVEL_FOR_THINNING = 0.05
_HARMLESS_CORRELATION = 0.05
_SEPARATED = 0.1
"""Values are well separated at the first lag whose autocorrelations are below this."""


class Dependence(Caveat):
    correlation: float
    """The rank correlation of each value with the next."""
    pvalue: float
    """Against shuffles, allowing for both kinds of correlation."""
    in_sizes: bool = False
    """Whether it is that of the distances from the median, as in daily returns."""
    shift: Shift | None = None
    """A change of level that accounts for it, which thinning would not cure."""
    harms: Harmed = "test"

    @property
    def matters(self) -> bool:
        return self.pvalue <= _LEVEL and self.correlation >= _HARMLESS_CORRELATION

    def caveats(self, harms: Harmed = "test") -> tuple["Dependence", ...]:
        return (replace(self, harms=harms),) if self.matters else ()


def check_dependence(sample: Observations, window: Window | None = None) -> Dependence | None:
    """The dependence between neighbours in the tail, or else in all the values.

    None where the order says nothing: a table of counts, a sorted file, or very few values.
    """
    if not sample.ordered:
        return None
    values = sample.values if window is None or window.n == sample.size else window.in_order(sample)
    if not has_telling_order(values):
        return None
    ranks = centred_ranks(values[:_MOST_VALUES])
    plain, sizes = lag_one(ranks), lag_one(np.abs(ranks))
    in_sizes = sizes[1] < plain[1] and not (
        plain[0] >= _HARMLESS_CORRELATION and plain[1] < _LEVEL / 2
    )
    correlation, p = sizes if in_sizes else plain
    found = Dependence(correlation, min(2 * p, 1.0), in_sizes)
    return replace(found, shift=find_shift(sample)) if found.matters and not in_sizes else found


def thinning_for(sample: Observations) -> Thinning:
    """What `thin="auto"` keeps: a step of 1 where no dependence shows."""
    step, found = 1, check_dependence(sample)
    if found and found.pvalue <= _LEVEL_FOR_THINNING:
        values = sample.values[:_MOST_FOR_THINNING]
        normals = ndtri(0.5 + centred_ranks(values) / values.size)
        lags = values.size // _FEWEST_KEPT
        largest = np.maximum(
            *(np.abs(_autocorrelations(x, lags)) for x in (normals, np.abs(normals)))
        )
        lag = 1 + int(np.append(largest[:-1] < _SEPARATED, True).argmax())
        # A correlation time found within this lag has this relative error (Madras and Sokal, 1988).
        # Too short a step rules out true families, so one such error is added.
        error = math.sqrt(2 * (2 * lag + 1) / values.size)
        step = min(round(lag * (1 + error)), lags)
    return Thinning(step, -(-sample.size // step), sample.size)


def thinned(x: Data, thin: Thin, dependence: str = "auto") -> Observations:
    """Return every k-th value of the data, as not `ordered` if dependence is to be ignored."""
    if one_of(dependence, "dependence", ("auto", "ignore")) == "ignore":
        return thinned(x, thin).unordered
    sample = as_sample(x)
    if thin is None:
        return sample
    if isinstance(thin, str) and thin == "auto":
        step = thinning_for(sample).step
    else:
        step = whole_number(thin, 'thin, unless it is "auto" or None,')
    if step == 1:
        return sample
    if not sample.ordered:
        raise InputError("A table of counts or a CensoredData has no order to thin by.")
    values, before = sample.values[::step], sample.thinning or Thinning(1, 0, sample.size)
    if values.size < FEWEST_VALUES:
        raise InputError(
            f"Keeping one value in every {step:,} leaves {values.size} of {sample.size:,}, and a "
            f"fit needs at least {FEWEST_VALUES}. Use a smaller step (thin)."
        )
    kept = sample.taking(slice(None, None, step))
    kept.thinning = Thinning(step * before.step, values.size, before.total)
    return kept


def _autocorrelations(x: Floats, lags: int) -> Floats:
    """The autocorrelations at lags from 1 up, corrected for their bias.

    Taking off the sample's own mean lowers each by about τ/n, where τ is the sum over all lags.
    That is put back, with τ summed as far as each lag.
    """
    sums = np.fft.irfft(np.abs(np.fft.rfft(x - x.mean(), 2 * x.size)) ** 2)
    found = sums[1 : lags + 1] / max(sums[0], 1e-9)
    return np.asarray(found + (1 - found) * (1 + 2 * np.cumsum(found)) / x.size)
