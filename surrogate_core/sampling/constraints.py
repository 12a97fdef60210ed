"""What a family's likelihood depends on, and how to draw uniformly among data that share it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy.special import bdtrc

from surrogate_core.data import Coordinate, Window
from surrogate_core.kernels.sampling import moves
from surrogate_core.kernels.sampling.factors import LARGEST_WHOLE, factorise
from surrogate_core.kernels.sampling.moves import (
    fill_uniform,
    rescale_rows,
    shuffle_rows,
)
from surrogate_core.kernels.tables.normals import fill_sphere
from surrogate_core.runtime import Floats, InputError, child_seed
from surrogate_core.sampling.chains import Chain, FactorChain, LaneChain

Draw: TypeAlias = Callable[[int, int], Floats]
"""Takes a count and a seed, and gives that many independent data sets as rows."""

_OVERFULL = 1e-4


@dataclass(frozen=True)
class Constraint(ABC):
    """For whole numbers, `xmin` and `xmax` are the least and the greatest that are allowed."""

    coordinate: Coordinate
    keeps: str

    @abstractmethod
    def invariants(self, x: Floats, xmin: float) -> Floats:
        """The quantities that are kept, one to a column, for each row of x."""

    def direct(self, x: Floats, xmin: float, xmax: float) -> Draw | None:
        """A sampler that needs no chain, if there is one."""
        return None

    def direct_scores(self, x: Floats) -> tuple[Draw, Callable[[Floats], Floats]] | None:
        """If `direct` starts from normal scores: their draw, and the way from them to values."""
        return None

    def direct_on_grid(self, window: Window) -> Draw | None:
        """A sampler that keeps the likelihood of rounded values exactly, if there is one."""
        return None

    def chain(self, x: Floats, xmin: float, xmax: float, paper: bool) -> Chain | None:
        """A chain for data with the invariants of x: the fast one, or else the paper's."""
        return None

    @abstractmethod
    def seconds_per_move(self, paper: bool, bounded: bool) -> float:
        """The rough time of one move; 0 where no chain is run."""

    def _scaled_chain(
        self, kind: type[moves.Move], x: Floats, xmin: float, xmax: float, paper: bool, share: float
    ) -> LaneChain:
        """A chain on the excess in units of its mean."""
        scale = float(self.coordinate.excess(x, xmin).mean()) or 1.0
        return LaneChain(
            kind(self.coordinate.length(xmin, xmax) / scale),
            lambda values: self.coordinate.excess(values, xmin) / scale,
            lambda rows: self.coordinate.restore(np.multiply(rows, scale, out=rows), xmin),
            in_blocks=not paper,
            size_biased_share=0.0 if paper else share,
        )


def _uniform_rows(count: int, n: int, seed: int) -> Floats:
    rows = np.empty((count, n))
    fill_uniform(rows, seed)
    return rows


def _on_a_sphere(n: int, mean: float, deviation: float, count: int, seed: int) -> Floats:
    rows = np.empty((count, n))
    fill_sphere(rows, mean, deviation, seed)
    return rows


def _size_biased_share(values: Floats, most: float) -> float:
    """The share of size-biased moves. It grows with CV² - 1, as few values hold the surplus."""
    relative = values / (values.mean() or 1.0)
    surplus = float(relative.var()) - 1
    # Each costs some fifty ordinary moves. Measured, these shares keep the rank correlation of
    # successive maxima below about 0.4. Whole steps keep rounding noise from changing the chain.
    steps = max(math.floor(256 * surplus / 3 + 0.7071), 0)
    return min(steps / 256, most)


class FixedSum(Constraint):
    def seconds_per_move(self, paper: bool, bounded: bool) -> float:
        return 7e-10 if paper or bounded else 0.0

    def invariants(self, x: Floats, xmin: float) -> Floats:
        return np.stack([self.coordinate.excess(x, xmin).sum(axis=-1)], axis=-1)

    def direct(self, x: Floats, xmin: float, xmax: float) -> Draw | None:
        if xmax < math.inf:
            return None
        total = float(self.invariants(x, xmin)[0])

        def draw(count: int, seed: int) -> Floats:
            # Independent exponentials, rescaled to the sum, are uniform on the simplex.
            rows = _uniform_rows(count, x.size, seed)
            rescale_rows(np.log(rows, out=rows), total)
            return self.coordinate.restore(rows, xmin)

        return draw

    def chain(self, x: Floats, xmin: float, xmax: float, paper: bool) -> Chain:
        return self._scaled_chain(moves.Share, x, xmin, xmax, paper, 0.0)


class FixedSumAndSquares(Constraint):
    def seconds_per_move(self, paper: bool, bounded: bool) -> float:
        return 2.5e-8 if paper else 1.5e-9

    def invariants(self, x: Floats, xmin: float) -> Floats:
        y = self.coordinate.excess(x, xmin)
        return np.stack([y.sum(axis=-1), (y * y).sum(axis=-1)], axis=-1)

    def chain(self, x: Floats, xmin: float, xmax: float, paper: bool) -> Chain:
        most = 1 / 2 if x.size <= 2000 else 1 / 6
        share = _size_biased_share(self.coordinate.excess(x, xmin), most)
        turn = moves.FullTurn if paper else moves.ShortTurn
        return self._scaled_chain(turn, x, xmin, xmax, paper, share)


class FixedMeanAndSpread(FixedSumAndSquares):
    """The same two sums with no bounds, which leave a whole sphere."""

    def seconds_per_move(self, paper: bool, bounded: bool) -> float:
        return 0.0

    def direct(self, x: Floats, xmin: float, xmax: float) -> Draw:
        origin, mean, deviation = self._sphere(x)
        draw = partial(_on_a_sphere, x.size, mean, deviation)
        return lambda count, seed: self.coordinate.restore(draw(count, seed), origin)

    def direct_scores(self, x: Floats) -> tuple[Draw, Callable[[Floats], Floats]]:
        origin, mean, deviation = self._sphere(x)
        draw = partial(_on_a_sphere, x.size, 0.0, 1.0)
        return draw, lambda scores: self.coordinate.restore(mean + deviation * scores, origin)

    def _sphere(self, x: Floats) -> tuple[float, float, float]:
        origin = float(x[x.size // 2])
        y = self.coordinate.excess(x, origin)
        return origin, float(y.mean()), float(y.std())

    def chain(self, x: Floats, xmin: float, xmax: float, paper: bool) -> None:  # type: ignore[override]
        return None


class FixedSumAndProduct(Constraint):
    """The sum and product of 1 + y."""

    def seconds_per_move(self, paper: bool, bounded: bool) -> float:
        return 2.5e-9 if paper else 1e-8

    def invariants(self, x: Floats, xmin: float) -> Floats:
        y = self.coordinate.excess(x, xmin)
        return np.stack([y.sum(axis=-1), np.log1p(y).sum(axis=-1)], axis=-1)

    def chain(self, x: Floats, xmin: float, xmax: float, paper: bool) -> Chain:
        def encode(values: Floats) -> Floats:
            return 1 + self.coordinate.excess(values, xmin)

        if encode(x).max() > 1e100:
            raise InputError("The values span too many powers of ten for this family's surrogates.")
        return LaneChain(
            moves.Slide(1 + self.coordinate.length(xmin, xmax), bottom=1.0),
            encode,
            lambda rows: self.coordinate.restore(rows - 1, xmin),
            in_blocks=not paper,
            size_biased_share=0.0 if paper else _size_biased_share(encode(x), 1 / 8),
        )


class FixedMaximum(Constraint):
    def seconds_per_move(self, paper: bool, bounded: bool) -> float:
        return 0.0

    def invariants(self, x: Floats, xmin: float) -> Floats:
        return np.stack([self.coordinate.excess(x, xmin).max(axis=-1)], axis=-1)

    def direct(self, x: Floats, xmin: float, xmax: float) -> Draw:
        largest = float(x.max())

        def draw(count: int, seed: int) -> Floats:
            rows = _uniform_rows(count, x.size, seed)
            # The place of the largest draw is uniform, and the others are uniform below it.
            places = rows.argmax(axis=1)
            rescale = self.coordinate.length(xmin, largest) / rows.max(axis=1, keepdims=True)
            rows = self.coordinate.restore(np.multiply(rows, rescale, out=rows), xmin)
            rows[np.arange(count), places] = largest
            return np.minimum(rows, largest, out=rows)

        return draw

    def direct_on_grid(self, window: Window) -> Draw | None:
        """The likelihood depends on the last cell and its count; the rest is uniform below it.

        If the lower end was fitted too, the same goes for the first cell. An end cell that is far
        too full for any uniform is not kept, or the surrogates would share the misfit and hide it.
        """
        if window.grid is None:
            return None
        low, high = window.taking(np.array([0, -1])).bounds
        shares = np.minimum((high - low) / (low[1] - window.xmin), 1)
        if (bdtrc(window.counts[[0, -1]] - 1, window.n, shares) < _OVERFULL).any():
            return None
        first = int(window.counts[0]) if window.start == "data" else 0
        start, edge = float(high[0]) if first else window.xmin, float(low[1])

        def draw(count: int, seed: int) -> Floats:
            rows = _uniform_rows(count, window.checked_size, seed)
            rows = self.coordinate.restore(rows * self.coordinate.length(start, edge), start)
            rows[:, window.n - first :] = window.values[0]
            rows[:, : int(window.counts[-1])] = window.values[-1]
            shuffle_rows(rows, child_seed(seed, 0))
            return rows

        return draw


class FixedWholeSum(FixedSum):
    def direct(self, x: Floats, xmin: float, xmax: float) -> Draw | None:
        if xmax < math.inf:
            return None
        total = _exact_total(x - xmin)

        def draw(count: int, seed: int) -> Floats:
            # Multinomial counts with flat Dirichlet chances make every composition equally likely.
            rng = np.random.default_rng(seed)
            shares = rng.multinomial(total, rng.dirichlet(np.ones(x.size), count))
            return shares.astype(np.float64) + xmin

        return draw

    def chain(self, x: Floats, xmin: float, xmax: float, paper: bool) -> Chain:
        _exact_total(x - xmin)
        move = moves.WholeShare(xmax - xmin)
        return LaneChain(move, lambda values: values - xmin, lambda rows: rows + xmin, not paper)


@dataclass(frozen=True)
class FixedUrnSum(Constraint):
    """The sum of counts from 0 up: negative binomial, or Poisson if `size` is infinite.

    A negative size gives the binomial with that many trials, whose urn is drawn without return.
    """

    size: float

    def seconds_per_move(self, paper: bool, bounded: bool) -> float:
        return 0.0

    def invariants(self, x: Floats, xmin: float) -> Floats:
        return np.stack([x.sum(axis=-1)], axis=-1)

    def direct(self, x: Floats, xmin: float, xmax: float) -> Draw:
        total = _exact_total(x)

        def draw(count: int, seed: int) -> Floats:
            rng, chances = np.random.default_rng(seed), np.full((count, x.size), 1 / x.size)
            if self.size < 0:
                trials = np.full(x.size, round(-self.size))
                return rng.multivariate_hypergeometric(trials, total, count).astype(np.float64)
            if self.size < math.inf:
                chances = rng.dirichlet(np.full(x.size, self.size), count)
            return rng.multinomial(total, chances).astype(np.float64)

        return draw


def _exact_total(excess: Floats) -> int:
    if excess.sum() > LARGEST_WHOLE:
        raise InputError(
            "The values add up to more than 9 × 10¹⁵, beyond exact whole-number arithmetic. "
            "Use the exponential family instead."
        )
    return int(excess.sum())


class FixedWholeProduct(Constraint):
    def seconds_per_move(self, paper: bool, bounded: bool) -> float:
        return 1.2e-7

    def invariants(self, x: Floats, xmin: float) -> Floats:
        return np.stack([np.log(x / xmin).sum(axis=-1)], axis=-1)

    def chain(self, x: Floats, xmin: float, xmax: float, paper: bool) -> Chain:
        if x.max() > LARGEST_WHOLE:
            raise InputError(
                "A value is above 9 × 10¹⁵, beyond exact whole-number arithmetic. "
                "Use the continuous power law instead."
            )
        return FactorChain(xmin, min(xmax, float(LARGEST_WHOLE)))


_ROUNDS_OF_PAIRING = 40


def far_start(constraint: Constraint, x: Floats, low: float, high: float, lopsided: bool) -> Floats:
    """Values that share the constraint and bounds of x, and are otherwise as unlike x as can be.

    The even start has the smallest maximum that the constraint allows, and the lopsided start the
    largest. For a fixed product of whole numbers, both only come close. The constraint's
    coordinate must be linear.
    """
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
