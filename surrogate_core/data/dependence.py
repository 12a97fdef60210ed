"""What the order of the data shows: neighbours that resemble each other, a shift, or a drift."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
from scipy.fft import next_fast_len
from scipy.special import chdtrc, kolmogorov, ndtri

from surrogate_core.data.findings import Choice, Finding
from surrogate_core.data.recording import Turnbull
from surrogate_core.data.sample import (
    FEWEST_VALUES,
    SCALE_POINTS,
    Data,
    Observations,
    Thinning,
    as_sample,
)
from surrogate_core.data.timeline import CHANGES
from surrogate_core.data.window import Window
from surrogate_core.runtime import (
    Caveat,
    Floats,
    InputError,
    Ints,
    one_of,
    significant,
    whole_number,
)

FEW_VALUES = 100
"""Among fewer independent values than this, even a wrong family often passes."""
_FEWEST_VALUES = 20
_MOST_VALUES = 2**16
"""The start of a longer series stands for all of it."""
_SORTED_SHARE = 0.8
"""Steps go up as often as down in any reversible series; this lopsided, they go one way."""


def _goes_one_way(values: Floats) -> bool:
    rises = np.count_nonzero(values[1:] > values[:-1])
    falls = np.count_nonzero(values[1:] < values[:-1])
    return bool(max(rises, falls) >= _SORTED_SHARE * (rises + falls))


def centred_ranks(values: Floats) -> Floats:
    """Tied values share their mean rank."""
    order, ranks = np.argsort(values), np.empty(values.size)
    ascending, places = values[order], np.arange(values.size) + 0.5
    if (tied := ascending[1:] == ascending[:-1]).any():
        ends = np.concatenate([[0], 1 + np.flatnonzero(~tied), [values.size]])
        places = np.repeat((ends[1:] + ends[:-1]) / 2, np.diff(ends))
    ranks[order] = places - values.size / 2
    return ranks


def _resemblance(x: Floats, lags: int = 1) -> tuple[float, float]:
    """Return the sum of the autocorrelations r(k)/k, and the chance that a shuffle has as much.

    Each r is about normal with variance 1/n. Wilson and Hilferty's cube root allows for the skew
    of the sum, which is large when most of the values tie.
    """
    n, x, weights = x.size, x - x.mean(), 1 / np.arange(1, lags + 1)
    if (total := float(np.einsum("i,i", x, x))) < 1e-9:
        return 0.0, 1.0
    found = np.array([np.einsum("i,i", x[lag:], x[:-lag]) for lag in range(1, lags + 1)]) / total
    norm = math.sqrt(weights @ weights)
    z = weights @ (found + 1 / n) * math.sqrt(n) / norm
    of_ties = float(np.einsum("i,i,i", x, x, x)) ** 2 / total**3 * n * (weights**3).sum()
    of_lags = 6 * np.convolve(weights, weights)[: lags - 1] @ weights[1:]
    skew = max((of_ties + of_lags) / math.sqrt(n) / norm**3, 1e-6)
    z = (math.cbrt(1 + skew * z / 2) - 1) * 6 / skew + skew / 6
    return float(weights @ found), 0.5 * math.erfc(z / math.sqrt(2))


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


_SHIFT_LEVEL = 0.01
_SHUFFLES = 999
_NEAR = 5
_MOST_SHUFFLED = 2000
"""A longer series is shuffled in this many runs of neighbours, which is as exact."""
_HARMLESS_AFTER_A_SHIFT = 0.05
_MOST_STEPS = 3
"""With more, the parts are too like the spells of a series to be taken for groups."""


class Shift(Caveat):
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
    if not sample.ordered or n < _FEWEST_VALUES or _goes_one_way(values):
        return None
    ranks = centred_ranks(values)
    sums = np.abs(np.cumsum(ranks))
    # The long-sample formula overstates the p-value, but not fivefold. It spares most shuffling.
    chance = kolmogorov(sums.max() / math.sqrt(ranks @ ranks))
    if chance > 5 * _SHIFT_LEVEL or _only_limits_are_in_order(sample):
        return None
    # Ranks find a step whatever the outliers, but hide a gap between the parts. Values place it.
    rough, clipped = int(_gains(ranks).argmax()), np.clip(values, *np.quantile(values, [0.1, 0.9]))
    near = slice(max(rough - _NEAR, 0), rough + _NEAR + 1)
    row = near.start + int(_gains(clipped)[near].argmax()) + 1 if np.ptp(clipped) else rough + 1
    places = np.arange(n) - (n - 1) / 2
    line = ranks - places * (places @ ranks) / (places @ places)
    step = _off_steps(ranks, [row])
    # A step has one more number fitted, which BIC prices at log n.
    trend = bool(line @ line < step @ step * n ** (1 / n))
    correlation, chance = _resemblance(line if trend else step)
    if chance <= _SHIFT_LEVEL and correlation >= _HARMLESS_AFTER_A_SHIFT:
        if not _is_in_groups(ranks, row):
            return None
        trend = False
    if (pvalue := _among_shuffles(ranks)) > _SHIFT_LEVEL:
        return None
    row = int(sums.argmax()) + 1 if trend else row
    before, after = float(np.median(values[:row])), float(np.median(values[row:]))
    if before == after:
        before, after = float(values[:row].mean()), float(values[row:].mean())
    return Shift(row, pvalue, before, after, trend)


def _off_steps(ranks: Floats, rows: list[int]) -> Floats:
    """Return the residuals from a level that steps at these rows."""
    return np.concatenate([part - part.mean() for part in np.split(ranks, sorted(rows))])


def _is_in_groups(ranks: Floats, row: int) -> bool:
    """Return whether a few more steps than the one at this row leave no sign of dependence."""
    n, rows = ranks.size, [row]
    while len(rows) < min(_MOST_STEPS, n // _FEWEST_VALUES):
        gains = np.zeros(n)
        for start, stop in pairwise([0, *sorted(rows), n]):
            if np.ptp(part := ranks[start:stop]):
                gains[start + 1 : stop] = _gains(part) * np.ptp(part) ** 2 * part.size
        if not gains.any():
            break
        rows.append(int(gains.argmax()))
    left = _off_steps(ranks, rows)
    # Groups are well apart, and so the steps explain most of the variance.
    return bool(_resemblance(left)[1] > 0.25 and 2 * (left @ left) < ranks @ ranks)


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


Pattern: TypeAlias = Literal["runs", "seasons", "spells", "trend", "wandering", "row numbers"]

_ALARM = 0.01
"""For each of two tests, so 1 independent sample in 50 is taken for a series."""
_LAGS = 10
_FEWEST_INDEPENDENT = 10
"""A level that is worth fewer values than this has not come back often enough to be described."""
_UNIT_ROOT = 14.1
"""n(1 - r) is below this for 95% of random walks (Dickey and Fuller, 1979)."""
_SMOOTH = 0.1
"""With 1 - r below this, the changes have less than half the spread of the values."""
_SWING = 0.3
"""Seasons take the autocorrelation this far below 0, and then as far above."""
_seen: WeakKeyDictionary[Observations, Pattern | Shift | None] = WeakKeyDictionary()


def pattern_of(sample: Observations) -> Pattern | None:
    """Return how neighbours resemble each other, or None if the values can be taken as independent.

    That they can if their order means nothing, if they were sorted, or if they only shift.
    """
    return None if isinstance(found := _order_of(sample), Shift) else found


def shift_in(sample: Observations) -> Shift | None:
    """Return any change of level that alone makes neighbours resemble each other."""
    return found if isinstance(found := _order_of(sample), Shift) else None


def _order_of(sample: Observations) -> Pattern | Shift | None:
    if sample not in _seen:
        _seen[sample] = _pattern(sample) if sample.ordered else None
    return _seen[sample]


def is_dependent(sample: Observations) -> bool:
    """Return whether tests and ranges must allow for neighbours that resemble each other."""
    return pattern_of(sample) is not None


def drifts(sample: Observations) -> bool:
    """Return whether the values have no distribution, since their level never settles."""
    return pattern_of(sample) in ("trend", "wandering", "row numbers")


def _pattern(sample: Observations) -> Pattern | Shift | None:
    values = sample.values[:_MOST_VALUES]
    if _counts_rows(values):
        return "row numbers"
    if values.size < _FEWEST_VALUES:
        return None
    scores = normal_scores(values)
    if _goes_one_way(values) and _was_sorted(scores):
        return "trend" if sample.is_series and _are_many(values) else None
    if not _raises_the_alarm(scores) or _only_limits_are_in_order(sample):
        return None
    # Drift belongs to the whole record, so a long one is sampled from end to end.
    spaced = normal_scores(sample.values[:: -(-sample.values.size // _MOST_VALUES)])
    shift, level = find_shift(sample), _level(spaced) if _are_many(values) else None
    if shift and not (shift.trend and level == "trend"):
        return shift
    by_size = autocorrelation_time(np.abs(scores)) > 2 * autocorrelation_time(scores) - 1
    return level or ("spells" if by_size else "runs")


def _raises_the_alarm(scores: Floats) -> bool:
    """Return whether neighbours resemble each other beyond chance, in level or in size."""
    lags = max(min(_LAGS, scores.size // 10), 1)
    return min(_resemblance(x, lags)[1] for x in (scores, np.abs(scores))) <= _ALARM


def _only_limits_are_in_order(sample: Observations) -> bool:
    """Return whether any pattern in censored rows may be that of their limits alone.

    Patients who joined later have been followed for less long, which says nothing of their lives.
    A row's expected centred rank (Peto and Peto, 1972) has mean 0 whatever its limit.
    """
    if not sample.entries.is_censored.any():
        return False
    rows, counts = sample.rows
    estimate = Turnbull.of(rows.low, rows.high, counts)
    low, high = (ends[:_MOST_VALUES] for ends in sample.bounds)
    starts = np.where(low < high, np.nextafter(low, np.inf), low)
    with np.errstate(over="ignore"):
        ranks = 1 - estimate.share_from(starts) - estimate.share_from(np.nextafter(high, np.inf))
    return _resemblance(ranks, min(_LAGS, ranks.size // 10))[1] > _ALARM


def _are_many(values: Floats) -> bool:
    """Return whether more values differ than on a scale from 0 to 10, whose shares say all."""
    return np.unique(values).size > SCALE_POINTS


def _counts_rows(values: Floats) -> bool:
    """Return whether values go on in equal steps after equal runs, as row numbers and years do."""
    moves = np.flatnonzero(np.diff(values))
    if moves.size <= _FEWEST_INDEPENDENT:
        return False
    steps, runs = np.diff(values)[moves], np.diff(moves)
    return all(
        np.mean(np.abs(each - (usual := np.median(each))) <= 0.05 * abs(usual)) >= _SORTED_SHARE
        for each in (steps, runs)
    ) and _are_many(values)


def _was_sorted(scores: Floats) -> bool:
    """Return whether values that go one way never turn back, or only to begin another group."""
    steps = np.diff(scores)
    back = np.abs(min(steps[steps > 0], steps[steps < 0], key=len))
    return bool(back.size < FEWEST_VALUES or np.median(back) > 0.5 * scores.std())


def _level(scores: Floats) -> Pattern | None:
    """Return what the level does, if it follows seasons or does not settle."""
    n, covariances = scores.size, autocovariance(scores)
    if not covariances[0] > 0:
        return None
    found = covariances / covariances[0]
    swing = max(_SWING, 3 / math.sqrt(n))
    if found[np.argmax(found < -swing) or n : n * 2 // 5].max(initial=0) > swing:
        return "seasons"
    is_short = n < _FEWEST_INDEPENDENT * initial_monotone_sum(found)
    if is_short and np.corrcoef(scores, np.arange(n))[0, 1] ** 2 > 0.5:
        return "trend"
    # A walk's changes grow with their span, and their roots by 2^¼. Noise around a level's do not.
    one, two = (np.mean(np.abs(scores[lag:] - scores[:-lag]) ** 0.5) for lag in (1, 2))
    gap = np.mean(np.diff(scores) ** 2) / (2 * covariances[0])  # This is 1 - r, but for the ends.
    unsettled = gap * max(n, FEW_VALUES) < _UNIT_ROOT or (is_short and gap < _SMOOTH)
    return "wandering" if unsettled and two > 1.1 * one else None


_SPACING = 1.5
"""In autocorrelation times. That far apart, an autoregressive series has a correlation of 0.05."""
_HARMLESS_TIME = 1.2
_MOST_STARTS = _FEWEST_IN_A_SUBSET = 8
_MOST_MOVES, _IN_STEP = 8, 0.001
_NAMES = {
    "runs": "runs of like values",
    "seasons": "seasons or cycles",
    "spells": "spells of large changes",
    "trend": "a trend",
    "wandering": "a wandering level",
}
IGNORE = Choice("The order means nothing", {"dependence": "ignore"})


@dataclass(frozen=True)
class SerialDependence:
    """Among n values in order, each is worth 1/`time` of an independent one."""

    pattern: Pattern
    n: int
    time: float
    """The autocorrelation time of the ranks' normal scores or of their sizes, whichever is more."""
    step: int
    """Values so many places apart are taken as independent."""

    @property
    def worth(self) -> float:
        return self.n / self.time

    @property
    def finding(self) -> Finding:
        seen = _NAMES.get(self.pattern, self.pattern)
        worth = f"worth about {significant(max(round(self.worth), 1), 2)} independent"
        text = (
            f"In their order, these {self.n:,} values show {seen}, so they are {worth} ones. Tests "
            "and ranges allow for that, and fits and charts use every value."
        ) + " On so few, even a wrong family often passes." * (self.worth < FEW_VALUES)
        return Finding("applied", text, f"{seen}: {worth} values", (IGNORE,))

    def subsets(self, window: Window, places: Ints) -> list[Window]:
        """Return every `step`-th of these entries, from up to 8 evenly spaced starts.

        A step that keeps time with a cycle would show each start only some seasons, so it grows.
        """
        step, share = self.step, self.n / places.size
        step = max(round(1 + (step - 1) / share), 1)  # Values drawn from the series lie apart.
        most = min(step + _MOST_MOVES, places.size // _FEWEST_IN_A_SUBSET)
        quartiles = np.searchsorted(np.quantile(places, [0.25, 0.5, 0.75]), places)
        while 1 < step < most and _chance_of_unlike_starts(quartiles, step) < _IN_STEP:
            step += 1
        starts = np.arange(count := min(step, _MOST_STARTS)) * step // count
        return [window.of_places(places[at::step][: places.size // step]) for at in starts]


def _chance_of_unlike_starts(quartiles: Ints, step: int) -> float:
    """Return Pearson's p-value for the table of the values by start and by quartile."""
    cells = np.arange(quartiles.size) % step * 4 + quartiles
    seen = np.bincount(cells, minlength=4 * step).reshape(step, 4)
    expected = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / quartiles.size
    return float(chdtrc(3 * step - 3, ((seen - expected) ** 2 / expected.clip(1e-9)).sum()))


def dependence_in(sample: Observations, window: Window | None = None) -> SerialDependence | None:
    """Return the dependence among the values in a window, or else all, unless it is harmless.

    All the values must raise the alarm, so that trying many tails adds no false ones. So must
    those in the window, since a tail of a series is often as good as independent.
    """
    if (pattern := pattern_of(sample)) is None:
        return None
    values = sample.values if window is None or window.n == sample.size else window.in_order(sample)
    scores = normal_scores(values[:_MOST_VALUES])
    time = max(autocorrelation_time(scores), autocorrelation_time(np.abs(scores)))
    is_settled = values is sample.values or drifts(sample)  # `pattern_of` has judged these.
    if time < _HARMLESS_TIME or not (is_settled or _raises_the_alarm(scores)):
        return None
    step = min(math.ceil(_SPACING * time), max(values.size // _FEWEST_IN_A_SUBSET, 1))
    return SerialDependence(pattern, values.size, time, step)


def time_of_shape(sample: Observations) -> float:
    """Return the autocorrelation time for choosing among families, which all fit the level.

    It is that of the normal scores' sizes or of their signs, with the scores' own part taken out.
    """
    if not is_dependent(sample):
        return 1.0
    z = normal_scores(sample.values[:_MOST_VALUES])
    z -= z.mean()
    return max(autocorrelation_time(x - z * (x @ z) / (z @ z)) for x in (np.abs(z), np.sign(z)))


def findings_of_order(sample: Observations) -> tuple[Finding, ...]:
    """Return what was made of the order of all the values, with the choices that it leaves."""
    if not drifts(sample):
        return (found.finding,) if (found := dependence_in(sample)) else ()
    if pattern_of(sample) == "row numbers":
        text = "The values go on in equal steps, as row numbers and years do."
        return (Finding("applied", text, "the values count rows", (IGNORE,)),)
    names = list(CHANGES)[: 1 + (sample.tally[0][0] > 0)]
    choices = [Choice(f"Use their {CHANGES[name]}", {"transform": name}) for name in names]
    text = "The level of the values never settles, so they have no distribution. Their changes may."
    return (Finding("applied", text, "the values drift", (*choices, IGNORE)),)


Thin: TypeAlias = int | Literal["auto"] | None


def thinned(x: Data, thin: Thin, dependence: str = "auto") -> Observations:
    """Return every k-th value of the data, as not `ordered` if dependence is to be ignored."""
    if one_of(dependence, "dependence", ("auto", "ignore")) == "ignore":
        return thinned(x, thin).unordered
    sample = as_sample(x)
    if thin is None:
        return sample
    if isinstance(thin, str) and thin == "auto":
        step = found.step if (found := dependence_in(sample)) else 1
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
