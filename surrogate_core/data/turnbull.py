"""The distribution of censored values with no family assumed, and how they came to be censored."""

from dataclasses import dataclass

import numpy as np

from surrogate_core.kernels.summaries import pick_intervals, self_consistent
from surrogate_core.runtime import Floats, Ints

_MOST_ROUNDS = 2000
_MOST_WORK = 200_000_000
_LAST_RESORT = 1e-9
"""The weight of an interval that no value was recorded in."""


@dataclass(frozen=True)
class Turnbull:
    """The maximum-likelihood distribution of intervals (Turnbull, 1976).

    It is the Kaplan-Meier estimate under right censoring, and the plain shares if no intervals
    overlap. `shares[i]` lies somewhere from `low[i]` to `high[i]`; the data do not say where.
    """

    low: Floats
    high: Floats
    shares: Floats
    row_shares: Floats
    """The estimated chance of each interval that it was made from."""

    @classmethod
    def of(cls, low: Floats, high: Floats, counts: Floats) -> "Turnbull":
        # Among equal ends an exact value opens first, and an interval excludes its lower end.
        ends = np.append(low, high)
        order = np.lexsort((np.append(np.where(low == high, 0, 2), np.ones(low.size)), ends))
        opens = order < low.size
        inner = np.flatnonzero(opens[:-1] & ~opens[1:])
        places = np.empty_like(order)
        places[order] = np.searchsorted(inner, np.arange(order.size))
        first, last = places[: low.size], places[low.size :] - 1
        shares = _product_limit(first, last, counts, inner.size)
        if (first < last).any():
            rounds = min(_MOST_ROUNDS, _MOST_WORK // low.size)
            self_consistent(shares, first, last, counts / counts.sum(), rounds)
        below = np.append(0, np.cumsum(shares))
        rows = np.where(first == last, shares[first], below[last + 1] - below[first])
        return cls(ends[order[inner]], ends[order[inner + 1]], shares, rows)

    @property
    def reaching(self) -> Floats:
        """The share of the values in each of its intervals or above."""
        return np.cumsum(self.shares[::-1])[::-1]

    def shares_above(self, x: float) -> tuple[float, float]:
        """The least and the most that can lie above x."""
        surely = (self.low >= x) & (self.high > x)
        return float(self.shares[surely].sum()), float(self.shares[self.high > x].sum())

    def share_below(self, x: Floats | float) -> Floats:
        """The share strictly below x. It is even within an interval, or far out in an open one."""
        at = np.asarray(x, dtype=np.float64)
        passed = np.where(self.low == self.high, np.nextafter(self.high, np.inf), self.high)
        whole = np.searchsorted(passed, at, side="right")
        low, high = (ends[np.minimum(whole, ends.size - 1)] for ends in (self.low, self.high))
        with np.errstate(invalid="ignore", divide="ignore"):
            part = np.where(np.isinf(low), at > low, np.nan_to_num((at - low) / (high - low)))
        below, shares = np.append(0, np.cumsum(self.shares)), np.append(self.shares, 0)
        return np.asarray(below[whole] + np.clip(part, 0, 1) * shares[whole])


def _product_limit(first: Ints, last: Ints, counts: Floats, size: int) -> Floats:
    """Kaplan and Meier's estimate, with each closed interval taken at its end."""
    is_open = (last == size - 1) & (first < last)
    events = np.bincount(last[~is_open], counts[~is_open], size)
    if not is_open.any():
        return np.asarray(events / events.sum(), dtype=np.float64)
    leaving = np.bincount(first[is_open], counts[is_open], size + 1)[1:]
    hazards = events / np.cumsum((events + leaving)[::-1])[::-1]
    return np.asarray(hazards * np.append(1.0, np.cumprod(1 - hazards[:-1])))


@dataclass(frozen=True)
class Censoring:
    """Gives a value x an interval I that holds it, with the chance n_I / (n·P̂(I)).

    P̂ is Turnbull's estimate, under which these chances add up to at most 1 for every x; the rest
    is the chance to stay exact. Under right censoring this draws a limit by Kaplan-Meier.
    """

    ends: Floats
    starts: Ints
    sums: Floats
    owners: Ints
    always: bool

    @classmethod
    def of(cls, low: Floats, high: Floats, weights: Floats, always: bool) -> "Censoring":
        """The intervals go into a segment tree, whose leaves lie between neighbouring ends."""
        weights = np.maximum(weights, _LAST_RESORT * always)
        rows = np.flatnonzero(weights)
        ends = np.unique(np.concatenate([low[rows], high[rows], [-np.inf, np.inf]]))
        left, right = (np.searchsorted(ends, each[rows]) + ends.size for each in (low, high))
        nodes, owners = [rows[:0]], [rows[:0]]
        while (going := left < right).any():
            left, right, rows = left[going], right[going], rows[going]
            nodes += [left[left % 2 == 1], right[right % 2 == 1] - 1]
            owners += [rows[left % 2 == 1], rows[right % 2 == 1]]
            left, right = (left + 1) // 2, right // 2
        order = np.argsort(np.concatenate(nodes), kind="stable")
        starts = np.searchsorted(np.concatenate(nodes)[order], np.arange(2 * ends.size + 1))
        entries = np.concatenate(owners)[order]
        sums = np.append(0, np.cumsum(weights[entries]))
        return cls(ends, starts, sums, np.append(entries, -1), always)

    def draw(self, x: Floats, seed: int) -> Ints:
        """The place of each value's interval, or -1 if it stays exact."""
        leaves = np.searchsorted(self.ends, x.ravel()) - 1 + self.ends.size
        chances = np.random.default_rng(seed).random(x.size)
        picked = pick_intervals(leaves, chances, self.starts, self.sums, self.always)
        return self.owners[picked].reshape(x.shape)
