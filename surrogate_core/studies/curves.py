"""How often a family is rejected, against the number of values drawn from the tail."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from surrogate_core.data import (
    FEWEST_VALUES,
    MAX_VALUES,
    NO_TEST,
    Data,
    Finding,
    Resolution,
    SerialDependence,
    Thin,
    Window,
    dependence_in,
    thinned,
)
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, Xmin, allowing_for_ties, fit
from surrogate_core.inference import Scheme, StatisticLike, fixed_by_family, wilson_interval
from surrogate_core.runtime import (
    SMALL_TEST,
    Computation,
    Floats,
    InputError,
    Ints,
    Result,
    child_seed,
    documented,
    finish,
    plotted,
    root_seed,
    run_tasks,
    whole_number,
    with_partial,
)
from surrogate_core.studies.processes import in_chunks
from surrogate_core.studies.trial import Trial

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

ENOUGH_POWER = 0.8
_LARGEST_FROM_TABLE = 10_000
_TESTS_PER_TASK = 50


@dataclass(frozen=True, repr=False)
class RejectionCurve(Result):
    """The share of subsamples that rule a family out, against their size.

    Attributes
    ----------
    sizes : ndarray
        Ascending.
    rate, low, high : ndarray
        The share at each size, and its 95% binomial band. Subsamples whose test cannot tell count
        towards `high` alone.
    enough : float or None
        About the size from which the rate stays at 80% or more; None if it never does.
    statistic, method, alpha, n_tests
        As they were asked for.
    informative : bool
        False if the surrogates share the statistic with the data, or if so many tests cannot tell
        that they might hide a rate of 80%.
    n : int
        The number of values that the subsamples were drawn from.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("powerlaw").example(100, rng=1)
    >>> sc.rejection_curve(x, "powerlaw", 1, sizes=[50, 20], n_tests=10).sizes
    array([20, 50])
    """

    sizes: Ints
    rate: Floats
    low: Floats
    high: Floats
    statistic: str
    method: str
    alpha: float
    n_tests: int
    informative: bool
    n: int
    findings: tuple[Finding, ...] = ()
    caveats = ()

    @property
    def enough(self) -> float | None:
        """About the size from which the rate stays at 80% or more; None if it never does."""
        weak = np.flatnonzero(self.rate < ENOUGH_POWER)
        if self.sizes.size == 0 or (weak.size and weak[-1] == self.sizes.size - 1):
            return None
        if weak.size == 0:
            return float(self.sizes[0])
        pair = slice(weak[-1], weak[-1] + 2)
        return math.exp(np.interp(ENOUGH_POWER, self.rate[pair], np.log(self.sizes[pair])))

    def plot(self) -> "Figure":
        """The rate against the size, with its band, as on the Rejection curves page.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> import surrogate_core as sc
        >>> x = sc.family("powerlaw").example(100, rng=1)
        >>> sc.rejection_curve(x, "powerlaw", 1, n_tests=10).plot().layout.xaxis.type
        'log'
        """
        return plotted(self)

    def to_frame(self) -> "pd.DataFrame":
        """One line for each size, with the rate and its band."""
        import pandas as pd

        return pd.DataFrame(
            {"size": self.sizes, "rate": self.rate, "low": self.low, "high": self.high}
        )


@dataclass(frozen=True)
class _Task:
    trial: Trial
    size: int
    tests: range
    seed: int


@documented
def rejection_curve(
    x: Data,
    family: str | Family,
    xmin: Xmin = None,
    statistic: StatisticLike = "ks",
    *,
    sizes: Sequence[int] | Ints | None = None,
    n_tests: int = 1000,
    n_surrogates: int = 99,
    alpha: float = 0.1,
    alternative: str | None = None,
    method: str = "constrained",
    sampler: str = "fast",
    transitions: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    dependence: str = "auto",
    rng: Any = None,
    executor: Executor | None = None,
) -> RejectionCurve:
    """How often a family is ruled out, against the number of values drawn from the data.

    Parameters
    ----------
    %(x)s
    %(family)s
    %(xmin)s
    %(statistic)s
    sizes : sequence of int, optional
        The sizes of the subsamples; by default nine, from 8 up to all the fitted values.
    n_tests : int
        The subsamples of each size, drawn without replacement.
    %(n_surrogates)s
    %(alpha)s
    %(alternative)s
    %(method)s
    %(sampler)s
    %(transitions)s
    %(xmax)s
    %(resolution)s
    %(thin)s
    %(dependence)s
    %(rng)s
    %(executor)s

    Returns
    -------
    RejectionCurve

    Notes
    -----
    An automatic cutoff is chosen once, from all the data. A subsample of a series keeps its order,
    and its test allows for the dependence that is left in it.

    References
    ----------
    Moore and Altmann, Constrained surrogates for arbitrary families of continuous probability
    distributions.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("exponential").example(1000, rng=1)
    >>> curve = sc.rejection_curve(x, "gaussian", sizes=[10, 200], n_tests=50, rng=1)
    >>> float(curve.rate[-1])
    1.0
    """
    fitted = fit(thinned(x, thin, dependence), family, xmin, xmax=xmax, resolution=resolution)
    scheme = Scheme(method, sampler, transitions)
    trial = Trial(fitted.family, (statistic,), scheme, n_surrogates, alpha, alternative)
    return finish(rejection_curves(fitted, [trial], sizes, n_tests, rng, executor))[0]


def default_sizes(n: int, count: int = 9, n_parameters: int = 1) -> Ints:
    """From 8 up to n. With over two parameters, from ten values for each, or half of n.

    On fewer, most such fits run to an edge. The test then shows little, and can take a hundred
    times as long, since every surrogate needs a search of its own.
    """
    smallest = max(8, min(10 * n_parameters, n // 2)) if n_parameters > 2 else 8
    return np.unique(np.geomspace(min(n, smallest), n, count).round().astype(np.int64))


def rejection_curves(
    fitted: Fit,
    trials: Sequence[Trial],
    sizes: Sequence[int] | Ints | None,
    n_tests: int,
    rng: Any,
    executor: Executor | None = None,
) -> Computation[list[RejectionCurve]]:
    """A curve for each trial and statistic, all on the same subsamples.

    `Progress.partial` holds the curves over the sizes that are finished.
    """
    fitted = allowing_for_ties(fitted)
    window, seed = fitted.window, root_seed(rng)
    if window.is_weighted:
        raise InputError(NO_TEST)
    n_tests = whole_number(n_tests, "The number of tests (n_tests)")
    checked = (
        default_sizes(window.n if window.n <= MAX_VALUES else _LARGEST_FROM_TABLE)
        if sizes is None
        else _checked_sizes(sizes, window.n)
    )
    for trial in trials:
        for statistic in trial.resolved:
            if obstacle := statistic.obstacle(window):
                raise InputError(obstacle)
    tasks = [
        _Task(trial, int(size), tests, seed)
        for size in checked
        for trial in trials
        for tests in in_chunks(n_tests, _TESTS_PER_TASK)
    ]
    series, findings = None, fitted.findings
    if dependence := dependence_in(fitted.data, window):
        places = window.places_of(fitted.data)
        series, findings = (dependence, places[places >= 0]), (*findings, dependence.finding)
    per_size = len(tasks) // checked.size

    def curves(results: dict[int, Ints]) -> list[RejectionCurve]:
        ready = next((k for k in range(len(tasks)) if k not in results), len(tasks)) // per_size
        found = []
        for number, trial in enumerate(trials):
            hits = np.zeros((len(trial.resolved), 2, ready))
            for place in range(ready * per_size):
                if place % per_size * len(trials) // per_size == number:
                    hits[..., place // per_size] += results[place].T
            for statistic, counts in zip(trial.resolved, hits, strict=True):
                found.append(
                    _curve(trial, statistic.name, checked[:ready], counts, n_tests, window.n)
                )
        return [replace(each, findings=findings) for each in found]

    costs = [len(task.tests) * (task.size + 200) for task in tasks]
    work = run_tasks(
        partial(_count_rejections, window, series),
        tasks,
        executor,
        costs,
        lambda task: task.size * task.trial.n_surrogates < SMALL_TEST,
    )
    results = yield from with_partial(work, curves)
    return curves(dict(enumerate(results)))


def _curve(
    trial: Trial, name: str, sizes: Ints, counts: Floats, n_tests: int, n: int
) -> RejectionCurve:
    hits, blind = counts
    low, high = wilson_interval(hits, n_tests)[0], wilson_interval(hits + blind, n_tests)[1]
    hidden = sizes.size > 0 and hits[-1] < ENOUGH_POWER * n_tests <= hits[-1] + blind[-1]
    informative = not (hidden or fixed_by_family(trial.family, trial.scheme, name))
    method = trial.scheme.method
    return RejectionCurve(
        sizes, hits / n_tests, low, high, name, method, trial.alpha, n_tests, informative, n
    )


def _checked_sizes(sizes: Sequence[int] | Ints, n: int) -> Ints:
    checked = [whole_number(size, "Each size", FEWEST_VALUES) for size in np.ravel(sizes).tolist()]
    if not checked or max(checked) > n:
        raise InputError(f"Give at least one size, and none above the {n:,} values in the tail.")
    return np.unique(checked)


def _count_rejections(
    window: Window, series: tuple[SerialDependence, Ints] | None, task: _Task
) -> Computation[Ints]:
    """`series` has the dependence among the window's values, and their entries in order."""
    rng = np.random.default_rng(child_seed(task.seed, task.size, task.tests.start))

    def drawn(test: int) -> tuple[Window, int, list[Window]]:
        picked = rng.choice(window.n, task.size, replace=False, shuffle=False)
        seed = child_seed(task.seed, task.size, test, 0)
        if series is None:
            return window.subsample(picked), seed, []
        places = series[1].take(np.sort(picked), mode="clip")
        return window.of_places(places), seed, series[0].subsets(window, places)

    return task.trial.count(map(drawn, task.tests), len(task.tests))
