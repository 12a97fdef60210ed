"""A family's real chain, run one lane at a time: its traces, and how fast it forgets its start.

Lanes of one state share their choice of values to move, so they are not independent chains.

The error of the mean stands beside Moore and Altmann's bound.
In the long run every place has the same expected value, m. The error is |E[y] / m − 1| at the
place that starts largest. That is at most the maximum norm of the error, which the bound covers.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from surrogate_core.data import FEWEST_VALUES, Linear, Recorded
from surrogate_core.fitting import Batch, Fit, Refit, Tallies, compiled_for, reference_for
from surrogate_core.inference import Statistic, general_chain, initial_state, own_constraint
from surrogate_core.kernels.sampling.moves import Share, WholeShare
from surrogate_core.runtime import (
    Computation,
    Flags,
    Floats,
    InputError,
    Ints,
    Progress,
    Stream,
    child_seed,
    run_streams,
)
from surrogate_core.sampling import BATCH_VALUES, Chain, Constraint, LaneChain, far_start, look_up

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


PAPER_EPSILON = 2.0**-10


def r_tilde(n: int, epsilon: float = PAPER_EPSILON) -> float:
    """The number of transitions at which `paper_bound` falls to epsilon."""
    return n / 2 * math.log2(n / epsilon)


def paper_bound(n: int, transitions: Ints) -> Floats:
    return np.asarray(n * np.exp2(-2 * transitions / n))


@dataclass(frozen=True)
class MeanError:
    transitions: Ints
    error: Floats
    noise: Floats
    """Two standard errors of `error`: anything smaller cannot be told from zero."""
    bound: Floats | None
    """None for the general sampler, to which it does not apply."""
    exact: Floats | None
    """The true error, where theory gives it."""
    n_chains: int

    @property
    def seen_above_bound(self) -> bool:
        """Whether a measured error is above the bound by four standard errors."""
        return self.bound is not None and bool((self.error - 2 * self.noise > self.bound).any())

    @property
    def breaks_bound(self) -> bool:
        """Whether the error is above the bound: by theory, or else by four standard errors."""
        least = self.error - 2 * self.noise if self.exact is None else self.exact
        return self.bound is not None and bool((least > self.bound).any())


def measure_mean_error(
    runner: ChainRunner, start: Floats, stops: Ints, n_chains: int, seed: int
) -> Computation[MeanError]:
    shares = runner.shares(start)
    place, n = int(shares.argmax()), start.size
    watched = np.empty((n_chains, stops.size))

    def stream(chain: int) -> Stream:
        seen = 0
        for step, row in runner.visit(start, stops, child_seed(seed, chain)):
            if row is not None:
                watched[chain, seen] = row[place]
                seen += 1
            yield step

    for done in run_streams(map(stream, range(n_chains))):
        yield Progress(done / (n_chains * int(stops[-1])))
    errors = runner.shares(watched.ravel()).reshape(watched.shape) / shares.mean() - 1
    exact = None
    if _splits_uniform_pairs(runner):
        # A place is in the pair with chance 2/n, and then expects the pair's average. That lies
        # n / (2(n − 1)) of the way from its own value to m.
        exact = (shares[place] / shares.mean() - 1) * (1 - 1 / (n - 1)) ** stops
    noise = 2 * errors.std(axis=0, ddof=1) / math.sqrt(n_chains)
    error = np.abs(errors.mean(axis=0))
    bound = None if runner.sampler == "general" else paper_bound(n, stops)
    return MeanError(stops, error, noise, bound, exact, n_chains)


def _splits_uniform_pairs(runner: ChainRunner) -> bool:
    chain = runner.chain
    splits = isinstance(chain, LaneChain) and isinstance(chain.move, Share | WholeShare)
    return splits and runner.sampler == "paper"


FROM_DATA = (True, True, False, False)


@dataclass(frozen=True)
class Traces:
    transitions: Ints
    values: Floats
    """The statistic, one chain to a row."""
    from_data: Flags
    """For each chain, whether it began at the data or at the most even values allowed."""
    drift: Floats
    """The largest relative change, in any chain, of anything that the constraint keeps."""

    def at(self, transitions: Ints) -> Floats:
        return self.values[:, np.searchsorted(self.transitions, transitions)]


def run_traces(
    runner: ChainRunner, statistic: Statistic, stops: Ints, seed: int
) -> Computation[Traces]:
    fitted, window = runner.fit, runner.fit.window
    reference = reference_for(fitted, runner.refit)
    starts = {True: runner.data, False: runner.far_start(lopsided=False)}
    kept = runner.invariants(runner.data)
    values, drift = np.empty((2, len(FROM_DATA), stops.size))

    def record(chain: int, places: range, rows: Floats) -> None:
        drift[chain, places] = np.abs(runner.invariants(rows) / kept - 1).max(axis=1)
        orders = np.array([child_seed(seed, 1, chain, place) for place in places])
        tallies = Tallies.of_recorded(*runner.as_surrogates(rows), window)
        batch = Batch.above_cutoff(tallies, window, reference, orders)
        values[chain, places] = statistic.measure(batch)

    def stream(chain: int) -> Stream:
        rows: list[Floats] = []
        seen = 0
        for step, row in runner.visit(starts[FROM_DATA[chain]], stops, child_seed(seed, 0, chain)):
            if row is not None:
                rows.append(row)
                seen += 1
                if seen == stops.size or len(rows) * row.size >= BATCH_VALUES // 4:
                    record(chain, range(seen - len(rows), seen), np.array(rows))
                    rows = []
            yield step

    # A user's function need not be safe to call from two threads.
    most = 1 if statistic.function else len(FROM_DATA)
    for done in run_streams(map(stream, range(len(FROM_DATA))), most):
        yield Progress(done / (len(FROM_DATA) * int(stops[-1])))
    return Traces(stops, values, np.array(FROM_DATA), drift.max(axis=0))
