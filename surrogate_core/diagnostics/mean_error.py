"""How fast a chain forgets which value was the largest, beside Moore and Altmann's bound.

In the long run every place has the same expected value, m. The error is |E[y] / m − 1| at the
place that starts largest. That is at most the maximum norm of the error, which the bound covers.
"""

import math
from dataclasses import dataclass

import numpy as np

from surrogate_core.diagnostics.runner import ChainRunner
from surrogate_core.kernels.sampling.moves import Share, WholeShare
from surrogate_core.runtime import (
    Computation,
    Floats,
    Ints,
    Progress,
    Stream,
    child_seed,
    run_streams,
)
from surrogate_core.sampling import LaneChain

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
