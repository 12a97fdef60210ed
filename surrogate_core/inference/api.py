"""The two calls that most programs need: surrogates, and a test by them."""

from typing import Any

import numpy as np

from surrogate_core.data import Data, Recorded, Resolution, Thin, thinned
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, Xmin, fit
from surrogate_core.inference.nulls import Hypothesis, checked_surrogate_count, simulate_nulls
from surrogate_core.inference.schemes import Scheme, Surrogates
from surrogate_core.inference.statistics import StatisticLike, get_statistic
from surrogate_core.inference.verdicts import SurrogateTest, direction_of, tests_of
from surrogate_core.kernels.sampling.moves import shuffle_rows
from surrogate_core.runtime import (
    Computation,
    Floats,
    InputError,
    Ints,
    Stream,
    child_seed,
    documented,
    finish,
    root_seed,
    run_stages,
)

_MOST_RETURNED_VALUES = 2**29


@documented
def surrogates(
    x: Data,
    family: str | Family,
    xmin: Xmin = None,
    *,
    n_surrogates: int = 1,
    method: str = "constrained",
    sampler: str = "fast",
    transitions: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    rng: Any = None,
) -> Floats:
    """Artificial data sets that follow a family, and that it cannot tell from the data.

    Parameters
    ----------
    %(x)s
    %(family)s
    %(xmin)s
    %(n_surrogates)s
    %(method)s
    %(sampler)s
    %(transitions)s
    %(xmax)s
    %(resolution)s
    %(thin)s
    %(rng)s

    Returns
    -------
    ndarray
        One surrogate of the fitted values to a row, each in random order. With the same arguments
        and seed, these are the surrogates that `surrogate_test` uses, unless it draws a large
        table's counts directly, or these would copy an outlier. A binned or censored value appears
        as its middle or its limit.

    References
    ----------
    Moore and Altmann, Constrained surrogates for arbitrary families of continuous probability
    distributions.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> rows = sc.surrogates([1.5, 2.0, 4.0, 9.5], "exponential", n_surrogates=2, resolution=0)
    >>> rows.sum(axis=1).round(9)
    array([17., 17.])
    """
    scheme = Scheme(method, sampler, transitions)
    fitted = fit(thinned(x, thin), family, xmin, xmax=xmax, resolution=resolution)
    return finish(draw_surrogates(fitted, scheme, n_surrogates, rng))


def draw_surrogates(
    fitted: Fit, scheme: Scheme, n_surrogates: int, rng: Any
) -> Computation[Floats]:
    count, seed = checked_surrogate_count(n_surrogates), root_seed(rng)
    if count * fitted.n > _MOST_RETURNED_VALUES:
        raise InputError(
            f"{count:,} surrogates of {fitted.n:,} values would fill more than 4 GB. Ask for "
            "fewer; a test or an estimate needs no such memory."
        )
    drawn = Surrogates(fitted, scheme, count, seed)
    result = np.empty((count, fitted.n))

    def take(batch: tuple[Ints, Recorded]) -> Stream:
        places, (rows, _) = batch
        if not drawn.in_random_order:
            shuffle_rows(rows, child_seed(seed, 3, places[0]))
        result[places] = rows
        yield places.size

    yield from run_stages(drawn.stages(), take)
    return result


@documented
def surrogate_test(
    x: Data,
    family: str | Family,
    xmin: Xmin = None,
    statistic: StatisticLike = "ks",
    *,
    alternative: str | None = None,
    n_surrogates: int = 999,
    method: str = "constrained",
    sampler: str = "fast",
    transitions: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    rng: Any = None,
) -> SurrogateTest:
    """Test whether the values follow some member of a family.

    Parameters
    ----------
    %(x)s
    %(family)s
    %(xmin)s
    %(statistic)s
    %(alternative)s
    %(n_surrogates)s
    %(method)s
    %(sampler)s
    %(transitions)s
    %(xmax)s
    %(resolution)s
    %(thin)s
    %(rng)s

    Returns
    -------
    SurrogateTest
        With `pvalue`, and with `exact` and `basis`, which say how far it can be trusted. If
        `informative` is false the test cannot tell, and the last of its `warnings` says why.

    Notes
    -----
    The data are ranked among constrained surrogates. Where those keep the likelihood under every
    member of the family, the test is exact with any statistic. Elsewhere they keep the best fit.

    A cutoff that was chosen from the data is allowed for. If the family contains the one that
    chose it and the search is fast, the search is repeated on each surrogate. Otherwise the p-value
    is the largest among cutoffs fixed by rank, up to the first at or above the chosen one.

    References
    ----------
    Moore and Altmann, Constrained surrogates for arbitrary families of continuous probability
    distributions.

    Besag and Clifford (1989), Generalized Monte Carlo significance tests.

    Lindqvist and Taraldsen (2005), Monte Carlo conditioning on a sufficient statistic.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("lognormal").distribution({"mu": 0, "sigma": 1}).rvs(500, 1)
    >>> sc.surrogate_test(x, "gamma", rng=1).pvalue < 0.01
    True
    >>> sc.surrogate_test(x, "lognormal", statistic="max", rng=1).exact
    True
    """
    chosen, scheme = get_statistic(statistic), Scheme(method, sampler, transitions)
    alternative = direction_of(chosen, alternative)
    hypothesis = Hypothesis.about(thinned(x, thin), family, xmin, xmax, resolution)
    nulls = finish(simulate_nulls(hypothesis, [chosen], scheme, n_surrogates, root_seed(rng)))
    if chosen.name in nulls.skipped:
        raise InputError(nulls.skipped[chosen.name])
    return tests_of(nulls, [chosen.name], alternative)[chosen.name]
