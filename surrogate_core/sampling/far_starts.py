"""Values that share the data's constraint and bounds, and are otherwise as unlike them as can be.

The even start has the smallest maximum that the constraint allows, and the lopsided start the
largest. For a fixed product of whole numbers, both only come close.
"""

from collections.abc import Callable

import numpy as np

from surrogate_core.kernels.sampling.factors import LARGEST_WHOLE, factorise
from surrogate_core.runtime import Floats
from surrogate_core.sampling.constraints import Constraint, FixedWholeProduct, FixedWholeSum

_ROUNDS_OF_PAIRING = 40


def far_start(constraint: Constraint, x: Floats, low: float, high: float, lopsided: bool) -> Floats:
    """The constraint's coordinate must be linear."""
    if isinstance(constraint, FixedWholeProduct):
        return _trade_primes(x, low, min(high, LARGEST_WHOLE), lopsided)
    n, total = x.size, float((x - low).sum())
    top = min(high - low, total)
    if isinstance(constraint, FixedWholeSum) and not lopsided:
        return np.asarray(low + total // n + (np.arange(n) < total % n), np.float64)

    def poured(base: float, cap: float) -> Floats:
        """All values at `base`, and the rest of the sum poured into one after another."""
        room = cap - base
        return np.asarray(low + base + np.clip(total - n * base - room * np.arange(n), 0, room))

    kept = constraint.invariants(x, low)
    if kept.size == 1:
        return poured(0, top) if lopsided else poured(total / n, top)

    # Each path runs between equal values and the most unequal ones, and keeps the sum. The second
    # invariant is a sum of convex or concave terms, so it passes the data's value once.
    def path(level: float) -> Floats:
        return poured(level, top) if lopsided else poured(0, level)

    def miss(level: float) -> float:
        return float(constraint.invariants(path(level), low)[1] - kept[1])

    return path(_root(miss, total / n, 0.0 if lopsided else top))


def _root(miss: Callable[[float], float], first: float, last: float) -> float:
    from scipy.optimize import brentq  # Slow to import, and seldom needed.

    if miss(first) * miss(last) >= 0:  # The data are at an end of the path, but for rounding.
        return min(first, last, key=lambda level: abs(miss(level)))
    return float(brentq(miss, first, last, xtol=1e-300, maxiter=500, disp=False))


def _trade_primes(x: Floats, least: float, most: float, lopsided: bool) -> Floats:
    """In random pairs, one value hands its smallest prime factor to the other if that helps."""
    values, rng = x.copy(), np.random.default_rng(0)
    for _ in range(_ROUNDS_OF_PAIRING):
        pairs = rng.permutation(x.size)[: x.size // 2 * 2].reshape(2, -1)
        small, large = np.where(values[pairs[0]] < values[pairs[1]], pairs, pairs[::-1])
        giver, taker = (small, large) if lopsided else (large, small)
        distinct, places = np.unique(values[giver], return_inverse=True)
        prime = np.maximum(factorise(distinct.astype(np.int64))[places, 2] >> 6, 1)
        given, taken = values[giver] / prime, values[taker] * prime
        helps = (given >= least) & (taken <= most) if lopsided else taken < values[giver]
        values[giver[helps]], values[taker[helps]] = given[helps], taken[helps]
    return values
