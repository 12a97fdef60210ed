"""The two calls that most programs need: surrogates, and a test by them."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import Resolution, Sample
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, Xmin, fit
from surrogate_core.inference.nulls import Hypothesis, checked_surrogate_count, simulate_seeded
from surrogate_core.inference.schemes import Scheme, Surrogates
from surrogate_core.inference.statistics import StatisticLike, get_statistic
from surrogate_core.inference.verdicts import SurrogateTest, direction_of, tests_of
from surrogate_core.kernels.sampling.direct import shuffle_rows
from surrogate_core.runtime import (
    Computation,
    Floats,
    InputError,
    Ints,
    Stream,
    child_seed,
    finish,
    root_seed,
)

_MOST_RETURNED_VALUES = 2**29


def surrogates(
    x: ArrayLike | Sample,
    family: str | Family,
    xmin: Xmin,
    *,
    n_surrogates: int = 1,
    method: str = "constrained",
    sampler: str = "fast",
    transitions: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    rng: Any = None,
) -> Floats:
    """Surrogates of the tail, one to a row, each in random order.

    With the same arguments and seed, these are the surrogates that `surrogate_test` uses.
    """
    scheme = Scheme(method, sampler, transitions)
    fitted = fit(x, family, xmin, xmax=xmax, resolution=resolution)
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
    drawn = Surrogates(fitted.tail, fitted.distribution, scheme, count, seed)
    result = np.empty((count, fitted.n))

    def take(places: Ints, rows: Floats) -> Stream:
        if not drawn.in_random_order:
            shuffle_rows(rows, child_seed(seed, 3, places[0]))
        result[places] = rows
        yield places.size

    yield from drawn.hand_over(take)
    return result


def surrogate_test(
    x: ArrayLike | Sample,
    family: str | Family,
    xmin: Xmin,
    statistic: StatisticLike = "ks",
    *,
    alternative: str | None = None,
    n_surrogates: int = 999,
    method: str = "constrained",
    sampler: str = "fast",
    transitions: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    rng: Any = None,
) -> SurrogateTest:
    """Test whether the values from xmin on follow some member of a family.

    `xmin="auto"`, or a result of `select_xmin`, repeats the cutoff search on every surrogate. The
    default `alternative` is "greater" for distances from the fit and "two-sided" otherwise.
    """
    chosen, scheme = get_statistic(statistic), Scheme(method, sampler, transitions)
    alternative = direction_of(chosen, alternative)
    hypothesis = Hypothesis.about(x, family, xmin, xmax, resolution)
    nulls = finish(simulate_seeded(hypothesis, [chosen], scheme, n_surrogates, root_seed(rng)))
    if chosen.name in nulls.skipped:
        raise InputError(nulls.skipped[chosen.name])
    return tests_of(nulls, [chosen.name], alternative)[0][chosen.name]
