"""Which of several families fits the same tail better. The best of them may still be wrong."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from surrogate_core.data import (
    Data,
    Finding,
    Resolution,
    Thin,
    Window,
    centred,
    design_effect,
    thinned,
)
from surrogate_core.families import Family, as_family, is_subfamily
from surrogate_core.fitting import Batch, Fit, Xmin, allowing_for_ties, fit, fit_alike, select_xmin
from surrogate_core.inference import caveats
from surrogate_core.inference.monte_carlo import Hypothesis, simulate_nulls
from surrogate_core.inference.pvalues import fewest_surrogates, pvalue, rejects
from surrogate_core.inference.schemes import Scheme
from surrogate_core.inference.statistics import Statistic
from surrogate_core.runtime import (
    Caveat,
    Computation,
    Floats,
    InputError,
    Result,
    documented,
    finish,
    in_turn,
    printed,
    root_seed,
    significance_level,
    worded,
)

if TYPE_CHECKING:
    import pandas as pd


_SAME = 1e-7
"""Log-likelihoods per value that differ by less are those of one and the same distribution."""
_SAME_CURVE = 1e-4
"""Two searches for one distribution, as a formula's and a named family's, agree this closely."""
_NESTED_SURROGATES = 199


@dataclass(frozen=True, repr=False)
class PairComparison:
    """Whether one fit is closer to the data than another by more than chance."""

    first: Fit
    second: Fit
    log_ratio: float
    """First minus second; NaN if they cannot be compared."""
    pvalue: float
    outcome: Literal["better", "worse", "cannot tell apart", "not comparable", "not tested"]
    """How the first stands to the second."""
    test: str

    @property
    def finding(self) -> str:
        return worded(self)

    __repr__ = printed


@dataclass(frozen=True, repr=False)
class FamilyComparison(Result):
    """Which of several families fits the same values better.

    Attributes
    ----------
    summary : str
        How the fit with the lowest AIC stands to each of the others, in words.
    fits : tuple of Fit
        By AIC, the lowest first.
    pairs : tuple
        For each pair its `first` and `second` fit, their `log_ratio` of likelihoods, the `pvalue`,
        the `test` that gave it, and the `outcome` for the first: "better", "worse", "cannot tell
        apart" or "not comparable".
    alpha : float
    warnings : tuple of str

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("lognormal").distribution({"mu": 0, "sigma": 1}).rvs(500, 1)
    >>> sc.compare_families(x, ["gaussian", "lognormal"]).to_frame()["family"].tolist()
    ['lognormal', 'gaussian']
    """

    fits: tuple[Fit, ...]
    pairs: tuple[PairComparison, ...]
    alpha: float

    @property
    def summary(self) -> str:
        return " ".join(pair.finding for pair in self.pairs if pair.first is self.fits[0])

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.fits[0].findings

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        return tuple(caveats.About(f.family.title, each) for f in self.fits for each in f.caveats)

    def to_frame(self, pairs: bool = False) -> "pd.DataFrame":
        """One line for each family, or with `pairs` for each pair."""
        import pandas as pd

        if pairs:
            return pd.DataFrame(
                {"first": pair.first.family.name, "second": pair.second.family.name}
                | {name: getattr(pair, name) for name in ("log_ratio", "pvalue", "outcome", "test")}
                for pair in self.pairs
            )
        return pd.DataFrame(
            {"family": fit.family.name}
            | {name: getattr(fit, name) for name in ("xmin", "n", "params", "log_likelihood")}
            | {"aic": aic(fit), "aic_above_best": aic_above_best(fit, self.fits)}
            for fit in self.fits
        )


@documented
def compare_families(
    x: Data,
    families: Iterable[str | Family],
    xmin: Xmin = None,
    *,
    alpha: float = 0.1,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    dependence: str = "auto",
    rng: Any = None,
) -> FamilyComparison:
    """Find which of several families fits the same values better.

    Parameters
    ----------
    %(x)s
    families : iterable of str or Family
        At least two.
    xmin : float, "auto", Cutoff or None
        One cutoff for all the families; None takes all the values. "auto" chooses it under the
        first family, which favours that one.
    alpha : float
        The level of each pair's test. The number of pairs is not allowed for.
    %(xmax)s
    %(resolution)s
    %(thin)s
    %(dependence)s
    %(rng)s

    Returns
    -------
    FamilyComparison
        With a `summary` in words, the `fits` by AIC, and a test for each of their `pairs`.

    Raises
    ------
    InputError
        If one of the families cannot be fitted to these values.

    Notes
    -----
    Each pair gets a likelihood-ratio test: Vuong's, or where one family contains the other, a
    ranking of the ratio among constrained surrogates of the smaller one. Both allow for dependence
    between neighbours.

    The best of several wrong families is still wrong. To rule one out, see `surrogate_test`.

    References
    ----------
    Vuong (1989), Likelihood ratio tests for model selection and non-nested hypotheses.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("lognormal").distribution({"mu": 0, "sigma": 1}).rvs(500, 1)
    >>> sc.compare_families(x, ["gamma", "lognormal"], rng=1).summary
    'The lognormal fits better than the gamma.'
    """
    several = isinstance(families, Iterable) and not isinstance(families, str)
    chosen = list(dict.fromkeys(map(as_family, families))) if several else []
    if len(chosen) < 2:
        raise InputError('Give at least two different families, as in ["gamma", "lognormal"].')
    alpha, sample, fits = significance_level(alpha), thinned(x, thin, dependence), []
    if isinstance(xmin, str) and xmin == "auto":
        xmin = select_xmin(sample, chosen[0], xmax=xmax, resolution=resolution)
    for family in chosen:
        try:
            fitted = fit(sample, family, xmin, xmax=xmax, resolution=resolution)
            fits.append(allowing_for_ties(fitted))
        except InputError as error:
            raise InputError(f"The {family.in_prose} cannot be fitted. {error}") from error
    fits.sort(key=aic)
    return FamilyComparison(tuple(fits), tuple(finish(compare(fits, alpha, rng))), alpha)


def aic(fit: Fit) -> float:
    return 2 * fit.n_parameters - 2 * fit.log_likelihood


def aic_above_best(fit: Fit, fits: Iterable[Fit]) -> float:
    """A fit's AIC is set only beside those of fits that it can be compared with."""
    return aic(fit) - min(aic(other) for other in fits if comparable(fit, other))


def comparable(first: Fit, second: Fit) -> bool:
    """A density cannot be set beside a probability, nor one tail beside another."""
    a, b = first.window, second.window
    return a.n == b.n and np.array_equal(a.uncut_bounds, b.uncut_bounds)


def is_nested(smaller: Fit, larger: Fit) -> bool:
    """Whether the larger fit's family holds the smaller's, on the ranges that they have.

    With no cutoff, a family that starts at the smallest value holds none that starts at 0.
    """
    a, b = smaller.window, larger.window
    cut = not a.start == b.start == "support"
    return (not cut or a.xmin == b.xmin) and is_subfamily(smaller.family, larger.family, cut)


def compare(fits: Sequence[Fit], alpha: float, rng: Any) -> Computation[list[PairComparison]]:
    """Every pair of fits, by a likelihood-ratio test at level `alpha`."""
    alpha, seed = significance_level(alpha), root_seed(rng)
    pairs = itertools.combinations(map(allowing_for_ties, fits), 2)
    return in_turn(_compare_pair(*pair, alpha, seed) for pair in pairs)


def _compare_pair(first: Fit, second: Fit, alpha: float, seed: int) -> Computation[PairComparison]:
    if not comparable(first, second):
        reason = "one has a density and the other probabilities, or their cells differ"
        return PairComparison(first, second, math.nan, math.nan, "not comparable", reason)
    window = first.window
    first_masses, second_masses = (fit.distribution.log_masses(window) for fit in (first, second))
    differences = first_masses - second_masses
    log_ratio = float((window.counts * differences).sum())
    if window.is_weighted:
        return PairComparison(first, second, log_ratio, math.nan, "not tested", "sampling weights")
    effect = design_effect(window, centred(window, differences))
    if np.abs(differences).max() < _SAME_CURVE:
        p, test = 1.0, "the two fits are the same distribution"
    elif is_nested(second, first):
        p, test = (yield from _nested(second, first, effect, alpha, seed)), "nested, by surrogates"
    elif is_nested(first, second):
        p, test = (yield from _nested(first, second, effect, alpha, seed)), "nested, by surrogates"
    else:
        p, test = _vuong(differences, window.counts, effect), "Vuong's"
    if not rejects(p, alpha):
        return PairComparison(first, second, log_ratio, p, "cannot tell apart", test)
    return PairComparison(first, second, log_ratio, p, "better" if log_ratio > 0 else "worse", test)


def _vuong(differences: Floats, counts: Floats, effect: float) -> float:
    """Vuong's two-sided p-value, from the summed pointwise log-likelihood ratios."""
    total = float((counts * differences).sum())
    scatter = effect * float((counts * (differences - total / counts.sum()) ** 2).sum())
    return max(math.erfc(abs(total) / math.sqrt(2 * scatter)), 1e-300) if scatter else 1.0


def _nested(
    smaller: Fit, larger: Fit, effect: float, alpha: float, seed: int
) -> Computation[float]:
    """The larger family's gain, ranked among its gains on constrained surrogates of the smaller.

    The smaller family often lies on the larger's edge, where χ² does not hold; this needs no limit.
    Dependence inflates the gain by its design `effect`, which is divided out (Rao and Scott, 1981).
    """

    def gain(window: Window) -> float:
        try:
            fits = [fit_alike(window, fit.family) for fit in (larger, smaller)]
        except InputError:
            return math.nan
        difference = fits[0].log_likelihood - fits[1].log_likelihood
        return difference if difference > _SAME else 0.0

    def gains(batch: Batch) -> Floats:
        rows = range(batch.begins.size)
        return np.array([gain(batch.tallies.as_window(row, smaller.window)) for row in rows])

    statistic = Statistic("gain", "Gain", "A larger family fits better.", gains, True)
    count = max(_NESTED_SURROGATES, 4 * fewest_surrogates(alpha, ["greater"]))
    hypothesis = Hypothesis(smaller, for_a_verdict=False)
    nulls = yield from simulate_nulls(hypothesis, [statistic], Scheme(), count, seed)
    if statistic.name in nulls.skipped:  # The smaller family matches every count already.
        return 1.0
    return pvalue(nulls.observed[statistic.name] / effect, nulls.values[statistic.name], "greater")
