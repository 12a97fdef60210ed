"""A family's real chain, run one lane at a time and watched on the way.

Lanes of one state share their choice of values to move, so they are not independent chains.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from surrogate_core.data import FEWEST_VALUES, Linear, Recorded
from surrogate_core.fitting import Fit, Refit, compiled_for
from surrogate_core.inference import general_chain, initial_state, own_constraint
from surrogate_core.runtime import Floats, InputError, Ints, child_seed
from surrogate_core.sampling import Chain, Constraint, far_start, look_up

_SECONDS_PER_SINGLE_MOVE = 3e-8
_FRESH_DRAWS = 20


class ChainRunner(ABC):
    """Where the fast sampler is `direct`, another chain is run in its place."""

    chain: Chain
    data: Floats
    """In the chain's own units, as are all values until `as_surrogates`."""
    sampler: str
    direct: bool
    keeps: str
    refit: Refit
    seconds_per_transition: float

    def __init__(self, fitted: Fit, seed: int, as_counts: bool) -> None:
        self.fit, self._start = fitted, initial_state(fitted, seed, as_counts)
        if self._start.free.size < FEWEST_VALUES:
            raise InputError(
                f"A chain needs at least {FEWEST_VALUES} values that are not on a cutoff. "
                "Lower the cutoff."
            )

    @abstractmethod
    def far_start(self, lopsided: bool) -> Floats:
        """Values with a very large maximum, or else a very small one."""

    @abstractmethod
    def invariants(self, rows: Floats) -> Floats:
        """What the chain keeps, one quantity to a column; none is near zero."""

    @abstractmethod
    def shares(self, values: Floats) -> Floats:
        """A measure of each value's size that has the same mean in every place in the long run."""

    @abstractmethod
    def _in_data_units(self, rows: Floats) -> Floats: ...

    def visit(self, start: Floats, stops: Ints, seed: int) -> Iterator[tuple[int, Floats | None]]:
        """The transitions just made, with the values if the chain is now at one of `stops`."""
        state, made = self.chain.start(start), 0
        for stop in stops.tolist():
            while True:
                step = min(stop - made, self.chain.moves_in_a_piece(start.size))
                schedule = child_seed(seed, made)
                self.chain.advance(state, step, schedule, child_seed(schedule, 0))
                made += step
                if made == stop:
                    break
                yield step, None
            yield step, self.chain.values(state)[0]

    def as_surrogates(self, rows: Floats) -> Recorded:
        """Sorted rows in the data's units, recorded as the data are, with any held values."""
        values, outcomes = self._start.recorded(self._in_data_units(rows), self.fit.window)
        return Recorded(np.sort(values, axis=1), outcomes)


def runner_for(fitted: Fit, sampler: str, seed: int) -> ChainRunner:
    if fitted.window.is_table:
        raise InputError(
            f"With {fitted.n:,} values there is no chain: each surrogate is a table of counts that "
            "is drawn directly, so nothing has to converge."
        )
    constraint = own_constraint(fitted, sampler)
    if constraint is None or compiled_for(fitted.family, fitted.window) is None:
        return _ScoreRunner(fitted, constraint is not None, seed)
    if constraint.seconds_per_move(paper=True, bounded=True) == 0:
        raise InputError(
            f"The {fitted.family.in_prose} family has no chain at all here: each of its "
            "surrogates is drawn directly, so nothing has to converge. Choose another family to "
            "see a chain."
        )
    return _MoveRunner(fitted, constraint, sampler, seed)


class _MoveRunner(ChainRunner):
    """A continuous family walks on the excess itself, since a lopsided start in logarithms can be
    too large for a float in the data's units."""

    def __init__(self, fitted: Fit, constraint: Constraint, sampler: str, seed: int) -> None:
        self._counts = fitted.family.whole_numbers
        super().__init__(fitted, seed, self._counts)
        start, self._coordinate, self.keeps = self._start, constraint.coordinate, constraint.keeps
        self.direct = constraint.direct(start.free, start.xmin, start.xmax) is not None
        self.sampler = "paper" if self.direct or sampler == "paper" else "fast"
        self.refit = Refit.NONE if fitted.window.grid is None or self._counts else Refit.FULL
        per_move = constraint.seconds_per_move(paper=True, bounded=True)
        self.seconds_per_transition = max(per_move, _SECONDS_PER_SINGLE_MOVE)
        if self._counts:
            self._constraint = constraint
            self.data, self._low, self._high = start.free, start.xmin, start.xmax
        else:
            self._constraint = replace(constraint, coordinate=Linear())
            self.data = self._coordinate.excess(start.free, start.xmin)
            self._low, self._high = 0.0, self._coordinate.length(start.xmin, start.xmax)
        chain = self._constraint.chain(self.data, self._low, self._high, self.sampler == "paper")
        assert chain is not None
        self.chain = chain

    def far_start(self, lopsided: bool) -> Floats:
        return far_start(self._constraint, self.data, self._low, self._high, lopsided)

    def invariants(self, rows: Floats) -> Floats:
        return self._constraint.invariants(rows, self._low)

    def shares(self, values: Floats) -> Floats:
        """What each value adds to the sum that the chain keeps."""
        return self.invariants(values[:, None])[:, 0]

    def _in_data_units(self, rows: Floats) -> Floats:
        return rows if self._counts else self._coordinate.restore(rows.copy(), self.fit.window.xmin)


class _ScoreRunner(ChainRunner):
    """The general sampler, on normal scores."""

    sampler = "general"
    keeps = "the sums of the scores, and with them the best fit"

    def __init__(self, fitted: Fit, direct: bool, seed: int) -> None:
        super().__init__(fitted, seed, as_counts=False)
        chain = general_chain(fitted, self._start, seed) if fitted.family.n_fitted else None
        if chain is None:
            raise InputError(
                f"The {fitted.family.in_prose} has no chain here: with nothing to fit, or a fit "
                "as irregular as this one, its surrogates are drawn directly from the fit."
            )
        self.chain = self._chain = replace(chain, to_data=np.copy)
        self.data, self.direct, self._seed = chain.first, direct, seed
        self.refit = Refit.NONE if fitted.window.grid is None else Refit.ONE_STEP
        self.seconds_per_transition = 2 * _SECONDS_PER_SINGLE_MOVE * max(chain.n, 500)

    def far_start(self, lopsided: bool) -> Floats:
        """The most extreme of some fresh draws; a proposal forgets any start in one step."""
        count = _FRESH_DRAWS if self.data.size < 10**5 else 2
        draws = [self._chain.drawn_afresh(child_seed(self._seed, k)) for k in range(count)]
        found = [draw for draw in draws if draw is not None]
        return (max if lopsided else min)(found or [self.data], key=np.max)

    def invariants(self, rows: Floats) -> Floats:
        pieces = self._chain.tables.scores
        return np.stack([1 + look_up(score, rows).mean(axis=-1) for score in pieces], axis=-1)

    def shares(self, values: Floats) -> Floats:
        return np.asarray(ndtr(values))

    def _in_data_units(self, rows: Floats) -> Floats:
        return self.fit.distribution.from_normal_scores(rows)
