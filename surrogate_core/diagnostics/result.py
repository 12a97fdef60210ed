"""What the checks of a chain found."""

import math
from dataclasses import dataclass

import numpy as np

from surrogate_core.diagnostics import agreement
from surrogate_core.diagnostics.chains import MeanError, Traces
from surrogate_core.runtime import Caveat, Floats, Ints, Result, lazy, worded
from surrogate_core.sampling import POOR_CORRELATION

MOST_R_HAT = 1.05
LEAST_EFFECTIVE_SHARE = (1 - POOR_CORRELATION) / (1 + POOR_CORRELATION)
LOOKS_PER_SURROGATE = 4
_MOST_SURROGATES_TO_ARRIVE = 2
_LAGS = 8 * LOOKS_PER_SURROGATE


def looks(transitions: int, n_surrogates: int) -> Ints:
    """Evenly spaced places along a chain, of which every fourth is a surrogate."""
    steps = np.arange(1, n_surrogates * LOOKS_PER_SURROGATE + 1, dtype=np.int64)
    return steps * transitions // LOOKS_PER_SURROGATE


class Motionless(Caveat):
    """The statistic never changed along any chain."""


class Disagreement(Caveat):
    """The chains' results still depend on where they began."""


class FewEffective(Caveat):
    """The surrogates are worth too few independent ones."""

    effective: float
    total: int


class SlowArrival(Caveat):
    """The chains took so long to leave the data."""

    transitions: float


@dataclass(frozen=True)
class PValues:
    """Real tests, each with its own number of transitions between surrogates."""

    transitions: Ints
    pvalue: Floats
    n_surrogates: int
    direct: float | None
    """The p-value from the sampler that needs no chain, if there is one."""


@dataclass(frozen=True, repr=False)
class Convergence(Result):
    """Whether a chain runs long enough between surrogates.

    Attributes
    ----------
    converged : bool
    verdict : str
        The finding in words.
    warnings : tuple of str
        One for each check that failed.
    r_hat : float
        The rank-normalised split R-hat of the chains, which should be at most 1.05.
    effective_sample_size : float
    autocorrelation : ndarray
        At `lags`, which are in transitions.
    drift : float
        The largest relative change in what the chain `keeps`.
    sampler : str
        Whose chain was traced.
    direct : bool
        Whether the fast sampler needs no chain here, so that another's was traced.
    n, transitions, n_surrogates : int
        The values that move, the moves between surrogates, and the surrogates from each chain.
    statistic : float
        The data's own value.
    traces : Traces
        The statistic along each chain.
    error_from_data, error_from_worst : MeanError
        How fast the largest value is forgotten, from the data and from a lopsided start.
    pvalues : PValues
        Real tests at several numbers of transitions.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> sc.convergence(sc.family("gamma").example(100, rng=1), "gamma", rng=1).sampler
    'general'
    """

    sampler: str
    direct: bool
    n: int
    transitions: int
    n_surrogates: int
    statistic: float
    traces: Traces
    error_from_data: MeanError
    error_from_worst: MeanError
    pvalues: PValues
    keeps: str

    @lazy
    def _looks(self) -> Floats:
        # Ten digits make rounding noise a tie, as it is for a p-value.
        values = np.nan_to_num(self.traces.at(looks(self.transitions, self.n_surrogates)))
        mantissa, exponent = np.frexp(values)
        return np.asarray(np.ldexp(np.trunc(mantissa * 2.0**33) / 2.0**33, exponent))

    @property
    def draws(self) -> Floats:
        """The statistic of each surrogate, one chain to a row."""
        return self._looks[:, LOOKS_PER_SURROGATE - 1 :: LOOKS_PER_SURROGATE]

    @lazy
    def r_hat(self) -> float:
        return agreement.split_r_hat(self.draws)

    @lazy
    def effective_sample_size(self) -> float:
        return agreement.effective_sample_size(self.draws)

    @property
    def lags(self) -> Floats:
        """The lags of `autocorrelation`, in transitions."""
        return np.linspace(0, _LAGS * self.transitions / LOOKS_PER_SURROGATE, _LAGS + 1)

    @lazy
    def autocorrelation(self) -> Floats:
        """The chains' mean rank autocorrelation at `lags`. One that never moves counts as 1."""
        each = agreement.autocorrelation(agreement.normal_scores(self._looks))
        return np.asarray(np.nan_to_num(each[:, : _LAGS + 1], nan=1.0).mean(axis=0))

    @property
    def drift(self) -> float:
        return float(self.traces.drift.max())

    @lazy
    def arrival(self) -> float:
        """The transitions until each chain from the data has been in the long-run range."""
        late = self.draws[:, self.n_surrogates // 2 :]
        low, high = np.quantile(late, [0.01, 0.99], method="nearest")
        slack = 1e-9 * max(abs(low), abs(high))
        values = self.traces.values[self.traces.from_data]
        inside = (values >= low - slack) & (values <= high + slack)
        first = np.where(inside, self.traces.transitions, math.inf).min(axis=1)
        return float(first.max())

    @lazy
    def caveats(self) -> tuple[Caveat, ...]:
        """One for each check that failed."""
        if math.isnan(self.r_hat):
            return (Motionless(),)
        found: list[Caveat] = [Disagreement()] if self.r_hat > MOST_R_HAT else []
        if self.effective_sample_size < LEAST_EFFECTIVE_SHARE * self.draws.size:
            found.append(FewEffective(self.effective_sample_size, self.draws.size))
        if _MOST_SURROGATES_TO_ARRIVE * self.transitions < self.arrival < math.inf:
            found.append(SlowArrival(self.arrival))
        return tuple(found)

    @property
    def converged(self) -> bool:
        return not self.caveats

    @property
    def verdict(self) -> str:
        return worded(self)
