"""The general sampler: data sets that keep the sums of a distribution's scores.

The scores are the derivatives of the log-density in the parameters. For an exponential family
their sums are the sufficient statistics, and for any other smooth family they keep the
maximum-likelihood fit. They are tabulated as functions of the normal score v = Φ⁻¹(F(x)), which is
standard normal under the distribution, so one sampler serves every family.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.special import log_ndtr

from surrogate_core.kernels.tables.lookup import hermite_pieces
from surrogate_core.kernels.tables.score_chain import (
    PIECES,
    REACH,
    STEEPEST,
    STEP,
    Tables,
    advance,
    evaluate,
)
from surrogate_core.runtime import Floats, child_seed, lazy
from surrogate_core.sampling.chains import Chain, State

PADDED_KNOTS = np.arange(-2, PIECES + 3) * STEP - REACH
"""The normal scores at which a function must be given: the knots, and two more at each end."""

_KNOTS = PADDED_KNOTS[2:-2]
_DENSITY = np.exp(-0.5 * _KNOTS**2) / np.sqrt(2 * np.pi)
_CHANCES = _DENSITY / _DENSITY.sum()
_NOISE = 1e-5
"""The relative residual below which a function counts as a linear combination of the scores."""
_MOST_MISS = 1e-5
"""The mean error allowed when a cubic is extended over the next piece; sums keep seven digits."""
_FAR = 6.0
_MOST_FAR_VARIANCE = 0.2
"""Where a score's variance just fails to exist, a quarter of it on the table lies beyond _FAR."""


def tabulate(values: Floats) -> Floats:
    """Cubic pieces for functions given at `PADDED_KNOTS`, one to a row."""
    near, far = values[..., 3:-1] - values[..., 1:-3], values[..., 4:] - values[..., :-4]
    return hermite_pieces(_KNOTS, values[..., 2:-2], (8 * near - far) / (12 * STEP))


def look_up(pieces: Floats, v: Floats) -> Floats:
    out = np.empty(v.shape)
    evaluate(pieces, np.ascontiguousarray(v).reshape(-1), out.reshape(-1))
    return out


@dataclass(frozen=True)
class Scores:
    """Score functions at `PADDED_KNOTS`, one to a row, uncorrelated with mean 0 and variance 1."""

    padded: Floats

    @classmethod
    def spanning(cls, functions: Floats) -> "Scores":
        """The scores, from any functions that span them. One that the others explain is dropped."""
        centred = functions - functions[:, 2:-2] @ _CHANCES[:, None]
        sizes = np.sqrt(centred[:, 2:-2] ** 2 @ _CHANCES)
        centred = centred[sizes > 0] / sizes[sizes > 0, None]
        variances, mixes = np.linalg.eigh((centred[:, 2:-2] * _CHANCES) @ centred[:, 2:-2].T)
        kept = variances > _NOISE**2
        return cls((mixes[:, kept] / np.sqrt(variances[kept])).T @ centred)

    @property
    def values(self) -> Floats:
        return self.padded[:, 2:-2]

    @lazy
    def pieces(self) -> Floats:
        return tabulate(self.padded)

    @property
    def is_regular(self) -> bool:
        """Whether the scores have a variance, without which their sums say little of the fit."""
        far = np.abs(_KNOTS) > _FAR
        return bool(
            self.values[:, far] ** 2 @ _CHANCES[far] @ np.ones(len(self.values))
            < _MOST_FAR_VARIANCE
        )

    @property
    def are_smooth(self) -> bool:
        """Whether each cubic also holds on the next piece, as it does not in a mixture's valley."""
        square, cubic = self.pieces[:, :-1, 2], self.pieces[:, :-1, 3]
        bends = np.abs(np.diff(square) - 3 * STEP * cubic[:, :-1]) * STEP**2
        misses = (bends + np.abs(np.diff(cubic)) * STEP**3) @ _CHANCES[1:-1]
        return bool((misses < _MOST_MISS).all())

    def explain(self, function: Floats) -> bool:
        """Whether fixing the scores' sums also fixes the sum of a function at `PADDED_KNOTS`."""
        with np.errstate(all="ignore"):
            centred = function[2:-2] - function[2:-2] @ _CHANCES
            centred = centred / np.abs(centred).max()
            rest = centred - (self.values @ (centred * _CHANCES)) @ self.values
            return bool(rest**2 @ _CHANCES < _NOISE**2 * (centred**2 @ _CHANCES))

    @lazy
    def _integrals(self) -> Floats:
        """∫ T φ from each knot up, summed from the nearer end since the whole is zero."""
        weighted = self.values * _DENSITY
        strips = 0.5 * STEP * (weighted[:, 1:] + weighted[:, :-1])
        down = np.cumsum(np.hstack([weighted[:, -1:] / REACH, strips[:, ::-1]]), axis=1)[:, ::-1]
        up = np.cumsum(np.hstack([weighted[:, :1] / REACH, strips]), axis=1)
        return np.where(_KNOTS > 0, down, -up)

    @lazy
    def shifts(self) -> Floats:
        """Straight pieces of g = ∫ T φ / φ, which is how v moves when a parameter does.

        Any g gives the right distribution. This one keeps the proposals' weights even, and
        clipping its slope keeps the proposals' map increasing.
        """
        g, middle = self._integrals / _DENSITY, PIECES // 2
        slopes = np.clip(np.diff(g) / STEP, -STEEPEST, STEEPEST)
        starts = STEP * (np.cumsum(slopes, axis=1) - slopes)
        starts += (g[:, middle] - starts[:, middle])[:, None]
        return np.stack([starts - slopes * _KNOTS[:-1], slopes], axis=1)

    def at_hazards(self, hazards: Floats) -> Floats:
        """The scores where -log(survival) has these values; the last axis is theirs."""
        return self._interpolated(self.values, hazards)

    def relative_fall(self, hazards: Floats) -> Floats:
        """The relative fall in each cumulative hazard after a unit step along each score."""
        return self._interpolated(self._relative_fall, hazards)

    @lazy
    def _relative_fall(self) -> Floats:
        return self._integrals * np.exp(_knot_hazards()) / _knot_hazards()

    def _interpolated(self, rows: Floats, hazards: Floats) -> Floats:
        found = np.empty((*hazards.shape, len(rows)))
        for k, row in enumerate(rows):
            found[..., k] = np.interp(hazards, _knot_hazards(), row)
        return found


@cache
def _knot_hazards() -> Floats:
    return np.asarray(-log_ndtr(-_KNOTS))


FARTHEST_DATA = 6.0
"""A normal score beyond this is too near the end of the tables for the chain to leave it."""

_MOST_TRIES = 200
_MOST_PROPOSALS = 60
_REDRAW_BELOW = 200
"""Among more values one η serves the whole chain: its weight varies little, and it is valid."""
_PILOT_VALUES = 16_000
_CHEAP_VALUES = 1000
_CHEAP_STEP = 2000
"""A step that redraws fewer values in each lane takes hardly longer than the Python around it."""
_LANE_VALUES = 2**16


@dataclass(frozen=True)
class ScoreChain(Chain):
    """A transition is one proposal, which redraws every value. A state has one lane to a row."""

    tables: Tables
    to_data: Callable[[Floats], Floats]
    first: Floats
    """The normal scores to start from."""
    seed: int
    from_data: bool
    """False if the chain could not leave the data, and starts from one of its own draws."""
    proposals: int = 1
    """The number of proposals between surrogates: enough that one seldom repeats the last."""

    hub_stretch = 4
    """Longer, because if the hub repeated the data, so would the start of many arms."""

    @property
    def n(self) -> int:
        return self.first.size

    @property
    def lanes(self) -> int:
        """The number of lanes. A test has at least eight arms, so four keep two threads busy."""
        worth_sharing = self.n * self.proposals > _CHEAP_STEP
        return min(max(_LANE_VALUES // self.n, 1), 4 if worth_sharing else 8)

    def arm_length(self, n_surrogates: int) -> int:
        return min(max(n_surrogates // 4, 4), 32)

    def usual_transitions(self, n: int) -> int:
        return self.proposals

    def moves_in_a_piece(self, n: int) -> int:
        return max(2**21 // (n * self.lanes), 1)

    def start(self, x: Floats) -> State:
        """A state with one lane, which holds these normal scores."""
        state = np.append(x, 0.0)[None]
        self._run(state, 0, True, self.seed)
        return state

    def widen(self, state: State, lanes: int) -> State:
        return np.repeat(state, lanes, axis=0)

    def replace(self, state: State, lane: int, single: State) -> None:
        state[lane] = single[0]

    def advance(
        self, state: State, transitions: int, schedule: int, noise: int, backward: bool = False
    ) -> None:
        if transitions:
            self._run(state, transitions, self.n < _REDRAW_BELOW, noise)

    def read(self, state: State, first: int, out: Floats) -> None:
        out[:] = state[first : first + len(out), :-1]

    def values(self, state: State, first: int = 0, count: int = 1) -> Floats:
        return self.to_data(state[first : first + count, :-1])

    def in_data_units(self, rows: Floats) -> Floats:
        return self.to_data(rows)

    def drawn_afresh(self, seed: int) -> Floats | None:
        """Normal scores that share only their sums with the data, or None if none are found."""
        state = np.full((1, self.n + 1), -np.inf)
        for attempt in range(max(min(_MOST_TRIES, 10**7 // self.n), 3)):
            self._run(state, 1, False, child_seed(seed, attempt))
            if state[0, -1] > -np.inf:
                self.advance(state, 2 * self.proposals, 0, child_seed(seed, attempt, 1))
                return state[0, :-1]
        return None

    def _run(self, state: State, proposals: int, redraw: bool, seed: int) -> None:
        advance(self.tables[:], state, proposals, redraw, seed)


def score_chain(
    scores: Scores, v: Floats, to_data: Callable[[Floats], Floats], seed: int
) -> ScoreChain | None:
    """The chain for data with the normal scores v, or None if it could not move.

    Data that the chain cannot leave would tie with their surrogates and so pass, and those are the
    worst misfits. The chain then starts from a draw of its own.
    """
    n, d = v.size, len(scores.values)
    if n <= d + 1 or not scores.is_regular:
        return None
    in_reach = bool(np.abs(v).max() <= FARTHEST_DATA)
    means = np.array([look_up(score, v).mean() if in_reach else 0.0 for score in scores.pieces])
    tables = Tables(scores.pieces, scores.shifts, means, n >= _REDRAW_BELOW and scores.are_smooth)
    chain = ScoreChain(tables, to_data, v, child_seed(seed, 0), in_reach)

    pilot = np.full((min(max(_PILOT_VALUES // n, 2), 64), n + 1), -np.inf)
    chain._run(pilot, 1, False, child_seed(seed, 1))
    offered = pilot[:, -1].copy()
    if offered.max() == -np.inf:
        return None
    weights = np.exp(offered - offered.max())
    accepted = float(np.minimum.outer(weights, weights).mean() / weights.mean())
    chain = replace(chain, proposals=_proposals_for(accepted, n))

    if in_reach:
        tried = chain.start(v)
        if n < _REDRAW_BELOW:
            tried = chain.widen(tried, len(pilot) // 4)
            chain._run(tried, 0, True, child_seed(seed, 2))
        leaves = np.exp(np.minimum(offered - tried[:, -1:], 0)).mean()
        if (1 - leaves) ** chain.proposals <= 0.5:
            return chain
    fresh = chain.drawn_afresh(child_seed(seed, 3))
    return None if fresh is None else replace(chain, first=fresh, from_data=False)


def _proposals_for(accepted: float, n: int) -> int:
    """The proposals between surrogates for one in ten to repeat, or if cheap one in a hundred."""
    for_a_tenth = math.log(0.1) / math.log(max(1 - accepted, 1e-9))
    cheap = math.ceil(min(2 * for_a_tenth, _CHEAP_VALUES / n))
    return min(max(math.ceil(for_a_tenth), cheap), _MOST_PROPOSALS)
