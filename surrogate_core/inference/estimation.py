"""What a family, given the data, expects a statistic to be."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from surrogate_core.data import Data, Recorded, Resolution, Thin, thinned
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, Xmin, fit
from surrogate_core.inference import caveats
from surrogate_core.inference.monte_carlo import Hypothesis, checked_surrogate_count, simulate_nulls
from surrogate_core.inference.pvalues import pvalue, wilson_interval
from surrogate_core.inference.schemes import MODEL_FREE, Scheme, Surrogates
from surrogate_core.inference.statistics import StatisticLike, get_statistic
from surrogate_core.inference.verdicts import NullDistributions, caveats_of, is_fixed, mixing_of
from surrogate_core.runtime import (
    Caveat,
    Computation,
    Floats,
    InputError,
    Ints,
    Result,
    Stream,
    documented,
    finish,
    root_seed,
    run_stages,
)
from surrogate_core.sampling import check_mixing

_FEWEST_TO_JUDGE = 50
"""Among fewer draws, one may give half of the sum by chance."""
_DOUBTFUL_FIT = 0.05


@dataclass(frozen=True, repr=False)
class Estimate(Result):
    """A statistic over surrogates of the data.

    Attributes
    ----------
    mean, median : float
    standard_error : float
        The Monte Carlo error of `mean`: it shrinks with more surrogates, not with more data.
    low, high : float
        95% of the surrogates lie between them. This is not a confidence interval.
    observed : float
        The data's own value.
    null_distribution : ndarray
        The surrogates' values.
    warnings : tuple of str

    Examples
    --------
    >>> import surrogate_core as sc
    >>> sc.estimate([1.0, 2.0, 3.0, 9.0], "exponential", resolution=0, rng=1).observed
    9.0
    """

    mean: float
    standard_error: float
    median: float
    low: float
    high: float
    observed: float
    null_distribution: Floats
    caveats: tuple[Caveat, ...]


@dataclass(frozen=True)
class Chance:
    """A share of the surrogates, with its 95% Monte Carlo interval."""

    count: int
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class MaximumCurve:
    """The expected largest of `sizes` values drawn without replacement."""

    sizes: Ints
    data: Floats
    surrogates: Floats
    standard_error: Floats


@documented
def estimate(
    x: Data,
    family: str | Family,
    xmin: Xmin = None,
    statistic: StatisticLike = "max",
    *,
    n_surrogates: int = 999,
    method: str = "constrained",
    sampler: str = "fast",
    transitions: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    dependence: str = "auto",
    rng: Any = None,
) -> Estimate:
    """What a family expects a statistic to be: its mean over surrogates of the data.

    Parameters
    ----------
    %(x)s
    %(family)s
    %(xmin)s
    %(statistic)s
    %(n_surrogates)s
    %(method)s
    %(sampler)s
    %(transitions)s
    %(xmax)s
    %(resolution)s
    %(thin)s
    %(dependence)s
    %(rng)s

    Returns
    -------
    Estimate

    Notes
    -----
    An automatic cutoff is chosen once.

    References
    ----------
    Moore and Altmann, Constrained surrogates for arbitrary families of continuous probability
    distributions.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> found = sc.estimate(sc.family("gamma").example(100, rng=1), "gamma", statistic="max", rng=1)
    >>> found.low < found.median < found.high
    True
    """
    chosen, scheme = get_statistic(statistic), Scheme(method, sampler, transitions)
    sample = thinned(x, thin, dependence)
    fitted = fit(sample, family, xmin, xmax=xmax, resolution=resolution)
    hypothesis = Hypothesis(fitted, None, sample, for_a_verdict=False)
    nulls = finish(
        simulate_nulls(
            hypothesis,
            [chosen, get_statistic("ks")],
            scheme,
            n_surrogates,
            root_seed(rng),
            profiles=True,
        )
    )
    result = estimate_from(nulls, chosen.name)
    p = pvalue(nulls.observed["ks"], nulls.values["ks"], "greater")
    if method in MODEL_FREE or p > _DOUBTFUL_FIT:
        return result
    return replace(result, caveats=(*result.caveats, caveats.DoubtfulFit(p)))


def estimate_from(nulls: NullDistributions, name: str) -> Estimate:
    if name in nulls.skipped:
        raise InputError(nulls.skipped[name])
    values, mixing = nulls.values[name], mixing_of(nulls, [name])
    values = values[~np.isnan(values)]
    if values.size == 0:
        raise InputError(f"{nulls.statistics[name].label} is not defined for these surrogates.")
    effective = min(mixing.effective_surrogates, values.size) if mixing else values.size
    with np.errstate(over="ignore", invalid="ignore"):
        mean = float(values.mean())
        error = float(values.std(ddof=1)) / math.sqrt(effective) if values.size > 1 else math.nan
        low, median, high = np.quantile(values, [0.025, 0.5, 0.975]).tolist()
    found = caveats_of(nulls, mixing)
    if is_fixed(nulls, name):
        found += (caveats.RepeatsData(nulls.statistics[name].label),)
    elif unsteady := mean_warning(nulls, name):
        found += (unsteady,)
    return Estimate(mean, error, median, low, high, nulls.observed[name], values, found)


def mean_warning(nulls: NullDistributions, name: str) -> Caveat | None:
    """Why the mean of a statistic over these surrogates cannot be trusted, if it cannot."""
    fitted, order = nulls.fit, nulls.statistics[name].order
    modelled = nulls.scheme.method not in MODEL_FREE
    if modelled and order and fitted.distribution.moment_is_infinite(order):
        return caveats.InfiniteMean(fitted.distribution.tail_exponent, order)
    values = nulls.values[name]
    sizes = np.sort(np.abs(values[~np.isnan(values)]))
    few = math.ceil(sizes.size / 100)
    with np.errstate(over="ignore"):
        dominant = sizes[-few:].sum() >= sizes[:-few].sum() and sizes.any()
    if sizes.size >= _FEWEST_TO_JUDGE and dominant:
        return caveats.FewDraws(few, sizes.size)
    return None


def chance_of_exceeding(nulls: NullDistributions, level: float) -> Chance:
    """The chance that the largest of as many values as the tail has is above `level`."""
    mixing = mixing_of(nulls, [])
    trials = mixing.effective_surrogates if mixing else nulls.largest.size
    count = int((nulls.largest > level).sum())
    share = count / nulls.largest.size
    low, high = wilson_interval(share * trials, trials)
    return Chance(count, share, float(low), float(high))


def exceedance_curve(nulls: NullDistributions, points: int = 200) -> tuple[Floats, Floats]:
    """Ascending levels, and the share of surrogates whose largest value reaches each."""
    ascending = np.sort(nulls.largest)
    ranks = [spaced(1, ascending.size, points // 2) for spaced in (np.geomspace, np.linspace)]
    levels = np.unique(ascending[-np.concatenate(ranks).round().astype(np.int64)])
    return levels, 1 - np.searchsorted(ascending, levels) / ascending.size


def expected_maximum_curve(
    fitted: Fit, scheme: Scheme, n_surrogates: int, rng: Any, points: int = 12
) -> Computation[MaximumCurve]:
    """The mean maximum over all subsamples of each size, for the data and their surrogates."""
    count, n = checked_surrogate_count(n_surrogates), fitted.window.checked_size
    sizes = np.unique(np.geomspace(2, n, points).round().astype(np.int64))
    # The j-th largest tops a subsample of m with chance m/n · Π (n - m - i + 1)/(n - i), i < j.
    weights = []
    for size in sizes:
        steps = np.arange(1, min(n - size + 1, math.ceil(60 * n / size)))
        weights.append(size / n * np.cumprod(np.append(1.0, (n - size - steps + 1) / (n - steps))))

    def expected(ascending: Floats) -> Floats:
        return np.stack([(ascending[:, : -w.size - 1 : -1] * w).sum(axis=1) for w in weights], 1)

    each = np.empty((count, sizes.size))

    def take(batch: tuple[Ints, Recorded]) -> Stream:
        places, (rows, _) = batch
        rows.sort(axis=1)
        each[places] = expected(rows)
        yield places.size

    surrogates = Surrogates(fitted, scheme, count, root_seed(rng))
    yield from run_stages(surrogates.stages(), take)
    mixing = check_mixing(surrogates.source.parents, [each[:, -1]])
    effective = mixing.effective_surrogates if mixing else count
    with np.errstate(over="ignore", invalid="ignore"):
        error = each.std(axis=0, ddof=1) if count > 1 else np.full(sizes.size, np.nan)
    data = expected(fitted.window.expanded().reshape(1, -1))[0]
    return MaximumCurve(sizes, data, each.mean(axis=0), error / math.sqrt(effective))
