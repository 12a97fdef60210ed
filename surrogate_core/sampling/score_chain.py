"""The general sampler: data sets that keep the sums of a distribution's scores.

For an exponential family those sums are the sufficient statistics. For any other smooth family
they keep the maximum-likelihood fit.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from surrogate_core.kernels.tables.score_chain import Tables, advance
from surrogate_core.runtime import Floats, child_seed
from surrogate_core.sampling.chains import Chain, State
from surrogate_core.sampling.scores import Scores, look_up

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
