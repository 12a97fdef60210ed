"""P-values from ranks among surrogates, and the uncertainty of a rate of rejection."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from surrogate_core.runtime import Floats, InputError, Ints

ALTERNATIVES = ("less", "greater", "two-sided")


def _tolerance(observed: float, null: Floats) -> float:
    """The largest difference that is rounding noise, and so counts as a tie."""
    finite = np.sort(null[np.isfinite(null)])
    spread = finite[finite.size * 3 // 4] - finite[finite.size // 4] if finite.size else 0.0
    return float(1e-11 * abs(observed) + 1e-9 * spread) if math.isfinite(observed) else 0.0


def tally(observed: float, null: Floats) -> tuple[int, int, int]:
    """How many surrogates lie below, level with and above the data. An undefined one is level."""
    tolerance = _tolerance(observed, null)
    below, above = (
        int((null < observed - tolerance).sum()),
        int((null > observed + tolerance).sum()),
    )
    return below, null.size - below - above, above


def _from_counts(at_most: Ints | int, at_least: Ints | int, total: int, alternative: str) -> Floats:
    """The counts include the data set itself."""
    if alternative == "two-sided":
        return np.asarray(np.minimum(2 * np.minimum(at_most, at_least) / total, 1.0))
    return np.asarray((at_most if alternative == "less" else at_least) / total)


def pvalue(observed: float, null: Floats, alternative: str) -> float:
    """(1 + surrogates at least as extreme) / (surrogates + 1); two-sided, twice the smaller."""
    below, level, above = tally(observed, null)
    return float(_from_counts(1 + below + level, 1 + above + level, null.size + 1, alternative))


def pvalue_breaking_ties(observed: float, null: Floats, alternative: str, seed: int) -> float:
    """The p-value with the data at a random place among its ties, for unbiased rejection rates."""
    below, level, above = tally(observed, null)
    beaten = seed % (level + 1)
    at_most, at_least = 1 + below + beaten, 1 + above + level - beaten
    return float(_from_counts(at_most, at_least, null.size + 1, alternative))


def smallest_pvalue_test(tests: Sequence[tuple[float, Floats, str]]) -> float:
    """The p-value of the smallest of several p-values from the same surrogates.

    Each surrogate is given its own smallest p-value among the others, just as the data are. They
    are exchangeable, so the rank of the data's is an exact p-value.
    """
    smallest = np.ones(tests[0][1].size + 1)
    for observed, null, alternative in tests:
        everyone = np.append(observed, np.where(np.isnan(null), observed, null))
        ascending, tolerance = np.sort(everyone), _tolerance(observed, null)
        at_most = np.searchsorted(ascending, everyone + tolerance, side="right")
        at_least = everyone.size - np.searchsorted(ascending, everyone - tolerance, side="left")
        smallest = np.minimum(smallest, _from_counts(at_most, at_least, everyone.size, alternative))
    return float(np.mean(smallest <= smallest[0]))


def across_subsets(observed: Floats, nulls: Floats) -> tuple[Floats, Floats]:
    """Return a value and a null distribution whose p-value is Hartung's (1999) for m subsets.

    `observed` has a row for each subset and a column for each quantity, and `nulls` has the
    surrogates between those two axes. Each subset's rank among its own surrogates gives a normal
    score t. The scores have a correlation of about ρ = 1 - var t, so their mean has the variance
    (1 + (m - 1)ρ)/m. The mean score, and the first subset's surrogates narrowed to that variance,
    are put back on the scale of the middle subset's quantiles.
    """
    m, count, width = nulls.shape
    if m == 1 or not width:
        return observed[0], nulls[0]
    lead = np.empty((m, width))
    for row, column in np.ndindex(m, width):
        below, _, above = tally(float(observed[row, column]), nulls[row, :, column])
        lead[row, column] = below - above
    scores = ndtri(0.5 + lead / (2 * count + 2))
    rho = max(1 - float(scores.var(axis=0, ddof=1).mean()), 0)
    rho += 0.2 * math.sqrt(2 / (m + 1)) * (1 - rho)  # Hartung's allowance for the error of ρ.
    grid = ndtri(np.arange(1, count + 1) / (count + 1))
    narrowed = grid * math.sqrt((1 + (m - 1) * rho) / m)
    middle, quantiles = np.sort(observed, 0)[m // 2], np.sort(np.sort(nulls, 1), 0)[m // 2]
    values, null = middle.copy(), np.empty((count, width))
    for column, (mean, scale) in enumerate(zip(scores.mean(axis=0), quantiles.T, strict=True)):
        null[nulls[0, :, column].argsort(), column] = np.interp(narrowed, grid, scale)
        value = np.interp(mean, grid, scale, middle[column], middle[column])
        values[column] = value if np.isfinite(value) else middle[column]
    return values, null


def rejects(p: float, alpha: float) -> bool:
    return p <= alpha * (1 + 1e-12)


def rejection_bounds(null: Floats, alternative: str, alpha: float) -> tuple[float, float]:
    """Data strictly below the first bound, or strictly above the second, would be rejected."""
    ascending = np.sort(null[~np.isnan(null)])
    share = alpha / 2 if alternative == "two-sided" else alpha
    room = math.floor(share * (null.size + 1) + 1e-9) - (null.size - ascending.size)
    if room < 1:
        return -math.inf, math.inf
    low = -math.inf if alternative == "greater" else float(ascending[room - 1])
    return low, math.inf if alternative == "less" else float(ascending[-room])


def fewest_surrogates(alpha: float, alternatives: Sequence[str]) -> int:
    """The fewest surrogates with which data beyond them all, in one statistic, are rejected."""
    ends = sum(2 if alternative == "two-sided" else 1 for alternative in alternatives)
    return math.ceil(ends / alpha - 1e-9) - 1


def check_level_is_reachable(n_surrogates: int, alpha: float, alternatives: Sequence[str]) -> None:
    needed = fewest_surrogates(alpha, alternatives)
    if n_surrogates < needed:
        raise InputError(
            f"{n_surrogates:,} surrogates are too few to reach the level {alpha:g} with these "
            f"statistics. Use at least {needed:,}, or a higher level."
        )


def wilson_interval(hits: ArrayLike, trials: float) -> tuple[Floats, Floats]:
    """Wilson's 95% interval, which stays sensible at rates of 0 and 1."""
    counts = np.rint(hits)
    ends = np.array([_interval(int(k), round(trials)) for k in counts.ravel()]).reshape(-1, 2)
    return ends[:, 0].reshape(counts.shape), ends[:, 1].reshape(counts.shape)


@lru_cache(maxsize=4096)  # A growing curve asks again for each of its finished points.
def _interval(hits: int, trials: int) -> tuple[float, float]:
    from scipy.stats import binomtest  # Slow to import, and the first page must not wait.

    found = binomtest(hits, trials).proportion_ci(method="wilson")
    return float(found.low), float(found.high)
