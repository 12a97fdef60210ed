"""One Monte Carlo test, from top to bottom: fit, draw, measure, rank.

`Hypothesis` makes the fits. `simulate_nulls` draws surrogates from them (`schemes`) and measures
each (`measuring`). `verdicts` then ranks the data among them, and fits nothing.
A series is tested in subsets of well-separated values, whose results are then combined.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from surrogate_core.data import (
    NO_TEST,
    Data,
    Observations,
    Recorded,
    Resolution,
    SerialDependence,
    Thin,
    Window,
    as_sample,
    dependence_in,
    is_dependent,
    shift_in,
    thinned,
)
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, Xmin, allowing_for_ties, batch_of, fit, fit_alike
from surrogate_core.inference.blind_spots import (
    far_value,
    has_a_near_outlier,
    held_strays,
    testable,
)
from surrogate_core.inference.fixed_sequence import fits_up_to
from surrogate_core.inference.measuring import (
    Measurement,
    RepeatedSearch,
    is_repeated,
    measured_stages,
)
from surrogate_core.inference.schemes import (
    MODEL_FREE,
    Scheme,
    Surrogates,
    TableSurrogates,
    surrogates_for,
)
from surrogate_core.inference.statistics import Statistic, StatisticLike, get_statistic
from surrogate_core.inference.verdicts import (
    NullDistributions,
    SurrogateTest,
    direction_of,
    tests_of,
)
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
    in_turn,
    number,
    root_seed,
    run_stages,
    whole_number,
)

MOST_SURROGATES = 10_000_000
_MOST_RETURNED_VALUES = 2**29
_PROFILE_RANKS = 40
_SEARCH_PRECISION = 1e-6
"""In the chance of a cell."""
_MOST_PROFILES = 1000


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
    dependence: str = "auto",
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
    %(dependence)s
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

    A pile on a cap or a detection limit is censored, and heaps on round numbers are counted in
    bins. The result's `notes` say so, and `resolution=0` turns that off.

    If neighbours resemble each other, every k-th value is tested, from each of up to 8 starts, and
    the results are combined by Hartung's rule. Shuffles, bootstraps and a function as the statistic
    keep the hypothesis that the values are independent.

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
    hypothesis = Hypothesis.about(thinned(x, thin, dependence), family, xmin, xmax, resolution)
    nulls = finish(simulate_nulls(hypothesis, [chosen], scheme, n_surrogates, root_seed(rng)))
    if chosen.name in nulls.skipped:
        raise InputError(nulls.skipped[chosen.name])
    return tests_of(nulls, [chosen.name], alternative)[chosen.name]


class Run(NamedTuple):
    """One set of surrogates, and the statistics to measure on it."""

    hypothesis: "Hypothesis"
    drawn_from: Fit
    statistics: Sequence[Statistic]


@dataclass(frozen=True)
class Hypothesis:
    """A fitted tail, with what is needed to treat surrogates just as the data were treated."""

    fit: Fit
    search: RepeatedSearch | None = None
    sample: Observations | None = None
    """Gives the values their order, for a statistic that depends on it."""
    fixed_fits: tuple[Fit, ...] = ()
    """For a chosen cutoff that repeating the search cannot allow for: the fixed ones that do."""
    for_a_verdict: bool = True
    """Estimates and studies of a sampler keep the family's own surrogates, whatever they hide."""
    as_recorded: "Hypothesis | None" = None
    """Where piles or heaps are allowed for: the same without, for what is no test of the family."""
    dependence: SerialDependence | None = None
    subsets: Sequence[Window] = ()
    """Under dependence, the sets of well-separated values that are tested in place of all."""
    known_fits: dict[int, Fit] = field(default_factory=dict, compare=False)
    """By the identity of a subset. Copies share it, so that no subset is fitted twice."""

    @classmethod
    def of(cls, fitted: Fit, sample: Observations) -> "Hypothesis":
        """Return the hypothesis at a fixed cutoff, with any dependence among the fitted values."""
        if not (found := dependence_in(sample, fitted.window)) or fitted.window.is_weighted:
            return cls(fitted, None, sample)
        places = fitted.window.places_of(sample)
        subsets = found.subsets(fitted.window, places[places >= 0])
        return cls(fitted, None, sample, dependence=found, subsets=subsets)

    def fits_of_subsets(self) -> list[Fit]:
        """Return the fit to each subset that has one."""
        fits = []
        for window in self.subsets:
            with suppress(InputError):
                if id(window) not in self.known_fits:
                    self.known_fits[id(window)] = fit_alike(window, self.fit.family, self.fit)
                fits.append(self.known_fits[id(window)])
        if not fits:
            raise InputError(
                "Neighbouring values resemble each other so much that too few separate ones are "
                "left to test."
            )
        return fits

    def __post_init__(self) -> None:
        if self.fit.window.is_weighted:
            family, points = self.fit.family.in_prose, number(100 * self.fit.ks, 2)
            raise InputError(
                f"{NO_TEST} The best {family} is up to {points} percentage points off."
            )

    @classmethod
    def about(
        cls,
        x: Data,
        family: str | Family,
        xmin: Xmin,
        xmax: float | None = None,
        resolution: Resolution = "auto",
    ) -> "Hypothesis":
        sample = as_sample(x)
        fitted = fit(sample, family, xmin, xmax=xmax, resolution=resolution)
        as_recorded, cutoff = None, fitted.cutoff
        if (tested := allowing_for_ties(fitted)) is not fitted:
            as_recorded, fitted, sample = cls(fitted, None, sample), tested, tested.data
        hypothesis = replace(cls.of(fitted, sample), as_recorded=as_recorded)
        if cutoff is None:
            return hypothesis
        by_values = not (fitted.window.intervals or fitted.window.is_table)
        repeated = by_values and is_repeated(cutoff, fitted.family, fitted.window.xmax < np.inf)
        if repeated and not held_strays(fitted):  # Only surrogates within the cutoffs are searched.
            search = RepeatedSearch.of(sample, fitted, cutoff, xmax, resolution)
            hypothesis = replace(hypothesis, search=search)
            if cutoff.family == fitted.family and not hypothesis.dependence:
                return hypothesis
        return replace(hypothesis, fixed_fits=tuple(fits_up_to(sample, fitted, xmax, resolution)))

    def as_independent(self) -> "Hypothesis":
        """Return the hypothesis that the values are independent too, which their order may fail."""
        if not (self.subsets or (self.sample and is_dependent(self.sample))):
            return self
        return replace(
            self, sample=self.sample and self.sample.unordered, dependence=None, subsets=()
        )

    def runs(self, statistics: Sequence[Statistic], scheme: Scheme) -> Iterator[Run]:
        """What to simulate, lowest cutoff first. Most tests are a single run.

        A smaller family's search tends to stop just below a cluster of values, which surrogates of
        the larger family lack. The distances that it did not minimise notice, so they get fixed
        cutoffs as well.
        """
        distances = [each for each in statistics if each.goodness_of_fit and each.name != "ks"]
        for fixed in self.fixed_fits if distances or not self.search else ():
            at_fixed = Hypothesis.of(fixed, self.sample or fixed.data)
            at_fixed = replace(at_fixed, for_a_verdict=self.for_a_verdict)
            yield from at_fixed.runs(distances if self.search else statistics, scheme)
        if self.fixed_fits and not self.search:
            return
        drawn_from = testable(self.fit, scheme) if self.for_a_verdict else self.fit
        # KS cannot see one value on any surrogates, so unless that is far it keeps its exact test.
        near = drawn_from is not self.fit and has_a_near_outlier(self.fit.moving)
        exact = [each for each in statistics if near and each.name == "ks"]
        yield Run(self, drawn_from, [each for each in statistics if each not in exact])
        if exact:
            yield Run(self, self.fit, exact)


def simulate_nulls(
    hypothesis: Hypothesis,
    statistics: Sequence[Statistic],
    scheme: Scheme,
    n_surrogates: int,
    seed: int,
    *,
    profiles: bool = False,
) -> Computation[NullDistributions]:
    """The statistics of the data and of its surrogates, at each cutoff that the test answers for.

    With `profiles` it also keeps the outline of each surrogate, which charts need.
    """
    of_the_family = hypothesis.for_a_verdict and scheme.method not in MODEL_FREE
    if hypothesis.as_recorded and not of_the_family:
        hypothesis = replace(hypothesis.as_recorded, for_a_verdict=hypothesis.for_a_verdict)
    if not of_the_family or any(each.function for each in statistics):
        hypothesis = hypothesis.as_independent()
    elif hypothesis.dependence:  # No search can be repeated on a subset's surrogates.
        hypothesis = replace(hypothesis, search=None)
    count, runs = checked_surrogate_count(n_surrogates), list(hypothesis.runs(statistics, scheme))
    steps = (measure_run(run, surrogates_of(run, scheme, count, seed), profiles) for run in runs)
    measured = yield from in_turn(steps, [run.drawn_from.n for run in runs])
    found: dict[int, NullDistributions] = {}
    for (asked, _, _), nulls in zip(runs, measured, strict=True):
        if hypothesis.fixed_fits and not asked.search:
            nulls = replace(nulls, chosen=hypothesis.fit)
        found[id(asked)] = found[id(asked)].joined(nulls) if id(asked) in found else nulls
    *lower, last = found.values()
    return replace(last, at_lower_cutoffs=tuple(lower))


def surrogates_of(
    run: Run, scheme: Scheme, count: int, seed: int
) -> list[tuple[Hypothesis, Surrogates | TableSurrogates]]:
    """Return the surrogates of all the values or, for a series, those of each subset."""
    if len(run.hypothesis.subsets) < 2:
        return [(run.hypothesis, surrogates_for(run.drawn_from, scheme, count, seed))]
    return [
        (
            Hypothesis(each),
            surrogates_for(testable(each, scheme), scheme, count, child_seed(seed, 7, k)),
        )
        for k, each in enumerate(run.hypothesis.fits_of_subsets())
    ]


def measure_run(
    run: Run, drawn: Sequence[tuple[Hypothesis, Surrogates | TableSurrogates]], profiles: bool
) -> Computation[NullDistributions]:
    """Return the run's null distributions, which for a series are those of its subsets combined."""
    asked, sample = run.hypothesis, run.hypothesis.sample
    steps = (draw_and_measure(*each, run.statistics, profiles) for each in drawn)
    parts = yield from in_turn(steps, [1] * len(drawn))
    return replace(
        parts[0].with_subsets(parts) if len(parts) > 1 else parts[0],
        fit=asked.fit,
        drawn_from=run.drawn_from,
        far_value=far_value(asked.fit, parts[0].scheme),
        dependence=asked.dependence,
        shift=shift_in(sample) if sample else None,
        thinning=sample.thinning if sample else None,
    )


def draw_and_measure(
    hypothesis: Hypothesis,
    surrogates: Surrogates | TableSurrogates,
    statistics: Sequence[Statistic],
    profiles: bool,
) -> Computation[NullDistributions]:
    """The heart of a test: each statistic of the data, and of every one of these surrogates."""
    asked, count = hypothesis.fit, surrogates.count
    observed, skipped = observe(hypothesis, statistics, surrogates.drawn_from)
    usable = {each.name: each for each in statistics if each.name in observed}

    values, largest = {name: np.empty(count) for name in usable}, np.empty(count)
    ranks = _profile_ranks(asked.n) if profiles else np.empty(0, np.int64)
    stride = math.ceil(count / _MOST_PROFILES)
    outlines = np.empty((math.ceil(count / stride), ranks.size))

    def keep(batch: Measurement) -> Stream:
        for name, found in batch.statistics.items():
            values[name][batch.places] = found
        largest[batch.places] = batch.largest
        if profiles:
            chosen = batch.places % stride == 0
            outlines[batch.places[chosen] // stride] = batch.profiles[chosen]
        yield batch.places.size

    stages = measured_stages(surrogates, list(usable.values()), hypothesis.search, ranks)
    yield from run_stages(stages, keep)
    return NullDistributions(
        fit=asked,
        drawn_from=surrogates.drawn_from,
        scheme=surrogates.scheme,
        seed=surrogates.seed,
        searched=hypothesis.search is not None,
        statistics=usable,
        observed=observed,
        values=values,
        skipped=skipped,
        largest=largest,
        parents=surrogates.parents,
        ranks=ranks,
        profiles=outlines,
        outline=surrogates.drawn_from.window.largest_at(ranks),
        fixes=surrogates.fixes,
        approximations=surrogates.approximations,
    )


def checked_surrogate_count(n_surrogates: int) -> int:
    count = whole_number(n_surrogates, "The number of surrogates (n_surrogates)")
    if count > MOST_SURROGATES:
        raise InputError(f"At most {MOST_SURROGATES:,} surrogates can be drawn, not {count:,}.")
    return count


def observe(
    hypothesis: Hypothesis, statistics: Sequence[Statistic], fitted: Fit
) -> tuple[dict[str, float], dict[str, str]]:
    """The data's value of each statistic that has one, and the reason for each that has none.

    Distances are measured from `fitted`, which the surrogates are drawn from.
    """
    window, data = hypothesis.fit.window, batch_of(fitted)
    observed, skipped, saturated = {}, {}, _nothing_to_test(fitted)
    for statistic in statistics:
        # The user's own statistic may look at the order, and an estimate asks no question of fit.
        tests_fit = statistic.goodness_of_fit or (
            hypothesis.for_a_verdict and not statistic.function
        )
        if obstacle := (tests_fit and saturated) or statistic.obstacle(window):
            skipped[statistic.name] = obstacle
            continue
        if statistic.function is None:
            value = float(statistic.measure(data)[0])
        elif hypothesis.sample is None:
            value = statistic.function(np.random.default_rng(0).permutation(window.expanded()))
        else:
            value = statistic.function(window.in_order(hypothesis.sample))
        if np.isnan(value):
            skipped[statistic.name] = (
                f"{statistic.label} is not defined for these {window.n:,} values."
            )
        else:
            observed[statistic.name] = value
    return observed, skipped


def _nothing_to_test(fitted: Fit) -> str | None:
    """Why no test can tell, if the fit has a parameter for every count that is free to vary.

    Bins are counted, empty ones too. Rounded values have empty cells without end, so there the fit
    must also match the counts: to half a value, or as closely as a search can.
    """
    window, k = fitted.window, fitted.n_parameters
    if bins := window.bins:
        cells, noun = bins.low.size, "bins"
    elif fitted.ks < max(0.5 / window.n, _SEARCH_PRECISION):
        cells, noun = window.values.size, "distinct values"
    else:
        return None
    if cells > k + 1:
        return None
    return (
        f"With {cells} {noun}, the {fitted.family.in_prose} has enough parameters to match the "
        f"counts, so there is nothing to test. More {noun} are needed."
    )


def _profile_ranks(n: int) -> Ints:
    """Ranks spaced both evenly and by ratio, to show the bulk and the extremes alike."""
    spaced = np.append(np.geomspace(1, n, _PROFILE_RANKS), np.linspace(1, n, _PROFILE_RANKS))
    spaced = np.append(spaced, n + 1 - np.geomspace(1, n, _PROFILE_RANKS // 2))
    return np.unique(spaced.round().astype(np.int64))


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
    dependence: str = "auto",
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
    %(dependence)s
    %(rng)s

    Returns
    -------
    ndarray
        One surrogate of the fitted values to a row, each in random order. With the same arguments
        and seed, these are the surrogates that `surrogate_test` uses, unless it draws a large
        table's counts directly, allows for piles or heaps, or these would copy an outlier.
        A binned or censored value appears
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
    fitted = fit(thinned(x, thin, dependence), family, xmin, xmax=xmax, resolution=resolution)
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
