"""Statistics of the data beside those of its surrogates. Level and direction play no part yet."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from surrogate_core.data import (
    Data,
    Dependence,
    Observations,
    Recording,
    Resolution,
    Thinning,
    as_sample,
    check_dependence,
)
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, Xmin, batch_of, fit
from surrogate_core.inference.blind_spots import has_a_near_outlier, held_strays, testable
from surrogate_core.inference.fixed_sequence import fits_up_to
from surrogate_core.inference.measuring import (
    Measurement,
    RepeatedSearch,
    is_repeated,
    measured_stages,
)
from surrogate_core.inference.schemes import Scheme, Surrogates, TableSurrogates, surrogates_for
from surrogate_core.inference.statistics import Statistic
from surrogate_core.runtime import (
    Computation,
    Floats,
    InputError,
    Ints,
    Stream,
    part,
    run_stages,
    whole_number,
)

MOST_SURROGATES = 10_000_000
_PROFILE_RANKS = 40
_SEARCH_PRECISION = 1e-6
"""In the chance of a cell."""
_MOST_PROFILES = 1000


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
        hypothesis, cutoff = cls(fitted, None, sample), fitted.cutoff
        if cutoff is None:
            return hypothesis
        by_values = not (fitted.window.intervals or fitted.window.is_table)
        repeated = by_values and is_repeated(cutoff, fitted.family, fitted.window.xmax < np.inf)
        if repeated and not held_strays(fitted):  # Only surrogates within the cutoffs are searched.
            search = RepeatedSearch.of(sample, fitted, cutoff, xmax, resolution)
            hypothesis = replace(hypothesis, search=search)
            if cutoff.family == fitted.family:
                return hypothesis
        return replace(hypothesis, fixed_fits=tuple(fits_up_to(sample, fitted, xmax, resolution)))


@dataclass(frozen=True)
class NullDistributions:
    """Keyed by the statistics' names. A seed gives the same surrogates for any statistics."""

    fit: Fit
    drawn_from: Fit
    """The same as `fit`, unless its own surrogates would copy an outlier or a stray."""
    scheme: Scheme
    seed: int
    searched: bool
    """Whether the cutoff search was repeated on each surrogate."""
    statistics: dict[str, Statistic]
    observed: dict[str, float]
    values: dict[str, Floats] = field(repr=False)
    skipped: dict[str, str]
    """Why a statistic is not defined here."""
    largest: Floats = field(repr=False)
    """Each surrogate's largest value, which is the slowest thing for a chain to change."""
    parents: Ints | None = field(repr=False)
    ranks: Ints = field(repr=False)
    profiles: Floats = field(repr=False)
    """For up to 1,000 surrogates, the values at `ranks` counted from the top."""
    fixes: frozenset[str]
    """The statistics that the surrogates share with the data by construction."""
    approximations: tuple[str, ...]
    chosen: Fit | None = None
    """The fit at the chosen cutoff, if a fixed sequence stands in for it."""
    at_lower_cutoffs: tuple["NullDistributions", ...] = field(default=(), repr=False)
    dependence: Dependence | None = None
    """Between neighbours among the tested values, where their order is known."""
    thinning: Thinning | None = None

    @property
    def at_each_cutoff(self) -> tuple["NullDistributions", ...]:
        return (self, *self.at_lower_cutoffs)

    def joined(self, other: "NullDistributions") -> "NullDistributions":
        """A copy that also has the statistics of another run on the same surrogates."""
        names = ("statistics", "observed", "values", "skipped")
        merged = {name: getattr(self, name) | getattr(other, name) for name in names}
        lower = tuple(map(NullDistributions.joined, self.at_lower_cutoffs, other.at_lower_cutoffs))
        return replace(
            self,
            **merged,
            at_lower_cutoffs=lower or self.at_lower_cutoffs or other.at_lower_cutoffs,
        )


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
    how = scheme, checked_surrogate_count(n_surrogates), seed, profiles
    if not hypothesis.fixed_fits:
        return (yield from _at_one_cutoff(hypothesis, statistics, *how))
    runs = _fixed_sequence(hypothesis, statistics)
    ends, found = np.cumsum([0, *(run.fit.n for run, _ in runs)]).tolist(), []
    for (run, wanted), (start, end) in zip(runs, pairwise(ends), strict=True):
        nulls = yield from part(_at_one_cutoff(run, wanted, *how), start / ends[-1], end / ends[-1])
        found.append(nulls if run.search else replace(nulls, chosen=hypothesis.fit))
    return replace(found[-1], at_lower_cutoffs=tuple(found[:-1]))


def _fixed_sequence(
    hypothesis: Hypothesis, statistics: Sequence[Statistic]
) -> list[tuple[Hypothesis, Sequence[Statistic]]]:
    """What to test at each fixed cutoff, lowest first, and last the repeated search if any.

    A smaller family's search tends to stop just below a cluster of values, which surrogates of the
    larger family lack. The distances that it did not minimise notice, so they get fixed cutoffs.
    """
    fixed = [replace(hypothesis, fit=fit, search=None) for fit in hypothesis.fixed_fits]
    if not hypothesis.search:
        return [(each, statistics) for each in fixed]
    distances = [each for each in statistics if each.goodness_of_fit and each.name != "ks"]
    return [*((each, distances) for each in fixed if distances), (hypothesis, statistics)]


def _at_one_cutoff(
    hypothesis: Hypothesis,
    statistics: Sequence[Statistic],
    scheme: Scheme,
    count: int,
    seed: int,
    profiles: bool,
) -> Computation[NullDistributions]:
    """Choose the fit to draw from, so that the surrogates do not copy a far value."""
    asked, how = hypothesis.fit, (scheme, count, seed)
    fitted = testable(asked, scheme) if hypothesis.for_a_verdict else asked
    # KS cannot see one value on any surrogates, so unless that is far it keeps its exact test.
    near = fitted is not asked and has_a_near_outlier(asked.moving)
    exact = [each for each in statistics if near and each.name == "ks"]
    others, share = [each for each in statistics if each not in exact], 0.5 if exact else 1.0
    work = draw_and_measure(hypothesis, surrogates_for(fitted, *how), others, profiles)
    nulls = yield from part(work, 0.0, share)
    if exact:
        work = draw_and_measure(hypothesis, surrogates_for(asked, *how), exact, profiles=False)
        return nulls.joined((yield from part(work, share, 1.0)))
    return nulls


def draw_and_measure(
    hypothesis: Hypothesis,
    surrogates: Surrogates | TableSurrogates,
    statistics: Sequence[Statistic],
    profiles: bool,
) -> Computation[NullDistributions]:
    """The heart of a test: each statistic of the data, and of every one of these surrogates."""
    asked, sample, count = hypothesis.fit, hypothesis.sample, surrogates.count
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
        fixes=surrogates.fixes,
        approximations=surrogates.approximations,
        dependence=check_dependence(sample, asked.window) if sample else None,
        thinning=sample.thinning if sample else None,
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
    if isinstance(window.grid, Recording) and window.grid.binned:
        cells, noun = int(np.less(*window.bounds_of(window.grid.bins)).sum()), "bins"
    elif window.grid is not None and fitted.ks < max(0.5 / window.n, _SEARCH_PRECISION):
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
