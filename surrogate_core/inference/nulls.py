"""Statistics of the data beside those of its surrogates. Level and direction play no part yet."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from surrogate_core.data import (
    Data,
    Dependence,
    Recorded,
    Recording,
    Resolution,
    Sample,
    Thinning,
    as_sample,
    check_dependence,
)
from surrogate_core.families import Family
from surrogate_core.fitting import Batch, Fit, Tallies, Xmin, batch_of, fit
from surrogate_core.inference.ladder import fits_up_to, testable
from surrogate_core.inference.repeated_search import RepeatedSearch, is_repeated
from surrogate_core.inference.schemes import Scheme, Surrogates
from surrogate_core.inference.statistics import Statistic
from surrogate_core.inference.tables import from_top, table_plan
from surrogate_core.runtime import (
    Computation,
    Floats,
    InputError,
    Ints,
    Progress,
    Stream,
    child_seed,
    part,
    root_seed,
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
    sample: Sample | None = None
    """Gives the values their order, for a statistic that depends on it."""
    ladder: tuple[Fit, ...] = ()
    """For a chosen cutoff that repeating the search cannot allow for: the fixed ones that do."""
    for_a_verdict: bool = False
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
        hypothesis, cutoff = cls(fitted, None, sample, for_a_verdict=True), fitted.cutoff
        if cutoff is None:
            return hypothesis
        by_values = not (fitted.window.intervals or fitted.window.is_table)
        if by_values and is_repeated(cutoff, fitted.family, fitted.window.xmax < np.inf):
            search = RepeatedSearch.of(sample, fitted, cutoff, xmax, resolution)
            hypothesis = replace(hypothesis, search=search)
            if cutoff.family == fitted.family:
                return hypothesis
        return replace(hypothesis, ladder=tuple(fits_up_to(sample, fitted, xmax, resolution)))


@dataclass(frozen=True)
class NullDistributions:
    """Keyed by the statistics' names. A seed gives the same surrogates for any statistics."""

    fit: Fit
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
    """For a ladder, the fit at the cutoff that was chosen. These are then the highest rung's."""
    lower_rungs: tuple["NullDistributions", ...] = field(default=(), repr=False)
    dependence: Dependence | None = None
    """Between neighbours among the tested values, where their order is known."""
    thinning: Thinning | None = None

    @property
    def rungs(self) -> tuple["NullDistributions", ...]:
        return (self, *self.lower_rungs)

    def joined(self, other: "NullDistributions") -> "NullDistributions":
        """A copy that also has the statistics of another run on the same surrogates."""
        names = ("statistics", "observed", "values", "skipped")
        merged = {name: getattr(self, name) | getattr(other, name) for name in names}
        lower = tuple(map(NullDistributions.joined, self.lower_rungs, other.lower_rungs))
        return replace(self, **merged, lower_rungs=lower or self.lower_rungs or other.lower_rungs)


def simulate_nulls(
    hypothesis: Hypothesis,
    statistics: Sequence[Statistic],
    scheme: Scheme,
    n_surrogates: int,
    rng: Any,
) -> Computation[NullDistributions]:
    return simulate_seeded(
        hypothesis, statistics, scheme, n_surrogates, root_seed(rng), profiles=True
    )


def simulate_seeded(
    hypothesis: Hypothesis,
    statistics: Sequence[Statistic],
    scheme: Scheme,
    n_surrogates: int,
    seed: int,
    profiles: bool = False,
    surrogates: Surrogates | None = None,
) -> Computation[NullDistributions]:
    """As `simulate_nulls`, without the costs that matter in a study of thousands of small tests.

    `surrogates` may have been planned already, with the same scheme, number and seed.
    """
    n_surrogates = checked_surrogate_count(n_surrogates)
    if hypothesis.ladder:
        return (
            yield from _on_the_ladder(hypothesis, statistics, scheme, n_surrogates, seed, profiles)
        )
    if hypothesis.for_a_verdict and scheme == Scheme():
        hypothesis = replace(hypothesis, fit=testable(hypothesis.fit))
    fitted, window, search = hypothesis.fit, hypothesis.fit.window, hypothesis.search
    observed, skipped = observe(hypothesis, statistics)
    usable = {s.name: s for s in statistics if s.name in observed}
    ordered = any(statistic.function for statistic in usable.values())
    values = {name: np.empty(n_surrogates) for name in usable}
    largest = np.empty(n_surrogates)
    ranks = _profile_ranks(window.n) if profiles else np.empty(0, np.int64)
    stride = -(-n_surrogates // _MOST_PROFILES)
    kept = np.empty((-(-n_surrogates // stride), ranks.size))

    sample = hypothesis.sample
    nulls = NullDistributions(
        fitted,
        scheme,
        seed,
        search is not None,
        usable,
        observed,
        values,
        skipped,
        largest,
        None,
        ranks,
        kept,
        frozenset(),
        (),
        dependence=check_dependence(sample, window) if sample else None,
        thinning=sample.thinning if sample else None,
    )
    if window.is_table:
        return (yield from _filled_from_tables(nulls, stride))
    surrogates = surrogates or Surrogates(fitted, scheme, n_surrogates, seed)
    slow = surrogates.refits_slowly and any(each.goodness_of_fit for each in usable.values())
    by_scores = surrogates.score_distance if "zhang_a" in usable and not search else None
    of_values = [each for name, each in usable.items() if not (by_scores and name == "zhang_a")]
    reference = surrogates.reference if of_values else None
    ks_alone = list(usable) == ["ks"] and not (ordered or profiles or search)
    unsorted_ks = surrogates.reference.counted_ks if ks_alone else None

    def measure(sorted_rows: Floats, outcomes: Ints | None, seeds: Ints | None) -> list[Floats]:
        if search:
            return search.measure(of_values, sorted_rows, seeds)
        if window.grid:
            tallies = Tallies.of_recorded(sorted_rows, outcomes, fitted.moving.window)
        else:
            tallies = Tallies.of_singles(sorted_rows)
        batch = Batch.above_cutoff(tallies, window, reference, seeds)
        return [statistic.measure(batch) for statistic in of_values]

    def take(batch: tuple[Ints, Recorded]) -> Stream:
        places, (rows, outcomes) = batch
        if unsorted_ks:
            values["ks"][places], largest[places] = unsorted_ks(rows), rows.max(axis=1)
            yield places.size
            return
        rows.sort(axis=1)
        largest[places] = rows[:, -1]
        if profiles:
            chosen = places % stride == 0
            kept[places[chosen] // stride] = rows[:, window.n - ranks][chosen]
        size = search.rows_at_once if search else 4 if slow else places.size
        for start in range(0, places.size, size):
            some = slice(start, start + size)
            seeds = np.array([child_seed(seed, 2, p) for p in places[some]]) if ordered else None
            measured = measure(rows[some], None if outcomes is None else outcomes[some], seeds)
            for statistic, found in zip(of_values, measured, strict=True):
                values[statistic.name][places[some]] = found
            yield places[some].size

    def take_scores(batch: tuple[Ints, Floats]) -> Stream:
        assert by_scores is not None
        places, scores = batch
        scores.sort(axis=1)
        values["zhang_a"][places] = by_scores(scores)
        if of_values or profiles:
            yield from take((places, surrogates.from_scores(places, scores)))
        else:
            largest[places] = surrogates.from_scores(places, scores[:, -1:]).values.max(axis=1)
            yield places.size

    # A user's function holds the GIL, and need not be safe to call from two threads.
    threaded = not (ordered or slow)
    if by_scores:
        yield from run_stages(surrogates.stages_of_scores(threaded), take_scores)
    else:
        yield from run_stages(surrogates.stages(threaded), take)
    plan, parents = surrogates.plan, surrogates.source.parents
    return replace(nulls, parents=parents, fixes=plan.fixes, approximations=plan.approximations)


def _filled_from_tables(nulls: NullDistributions, stride: int) -> Computation[NullDistributions]:
    fitted, method, count = nulls.fit, nulls.scheme.method, nulls.largest.size
    source, reference = table_plan(fitted, method, child_seed(nulls.seed, 1))
    for start in range(0, count, source.rows_at_once):
        places = np.arange(start, min(start + source.rows_at_once, count))
        seeds = np.array([child_seed(nulls.seed, 2, place) for place in places.tolist()])
        batch = Batch.above_cutoff(source.draw(places), fitted.window, reference, seeds)
        for name, statistic in nulls.statistics.items():
            nulls.values[name][places] = statistic.measure(batch)
        nulls.largest[places], chosen = batch.tallies.values[:, -1], places % stride == 0
        if nulls.ranks.size:
            nulls.profiles[places[chosen] // stride] = from_top(batch.tallies, nulls.ranks)[chosen]
        yield Progress((places[-1] + 1) / count)
    fixes = fitted.family.fixes if method == "constrained" else frozenset()
    reason = "the values are so many that each surrogate is a table of counts drawn from the fit"
    return replace(nulls, fixes=fixes, approximations=(reason,))


def _on_the_ladder(
    hypothesis: Hypothesis,
    statistics: Sequence[Statistic],
    scheme: Scheme,
    n_surrogates: int,
    seed: int,
    profiles: bool,
) -> Computation[NullDistributions]:
    """The last run is the repeated search if there is one, and else the highest rung.

    A smaller family's search tends to stop just below a cluster of values, which surrogates of the
    larger family lack. The distances that it did not minimise notice, so they climb the ladder too.
    """
    search, climbing = hypothesis.search, statistics
    if search:
        climbing = [each for each in statistics if each.goodness_of_fit and each.name != "ks"]
    runs = [
        (replace(hypothesis, fit=fit, search=None, ladder=()), climbing)
        for fit in hypothesis.ladder
        if climbing or not search
    ]
    runs += [(replace(hypothesis, ladder=()), statistics)] if search else []
    ends, found = np.cumsum([0, *(run.fit.n for run, _ in runs)]).tolist(), []
    for (run, wanted), start, end in zip(runs, ends, ends[1:], strict=False):
        work = simulate_seeded(run, wanted, scheme, n_surrogates, seed, profiles)
        nulls = yield from part(work, start / ends[-1], end / ends[-1])
        found.append(nulls if run.search else replace(nulls, chosen=hypothesis.fit))
    return replace(found[-1], lower_rungs=tuple(found[:-1]))


def checked_surrogate_count(n_surrogates: int) -> int:
    count = whole_number(n_surrogates, "The number of surrogates (n_surrogates)")
    if count > MOST_SURROGATES:
        raise InputError(f"At most {MOST_SURROGATES:,} surrogates can be drawn, not {count:,}.")
    return count


def observe(
    hypothesis: Hypothesis, statistics: Sequence[Statistic]
) -> tuple[dict[str, float], dict[str, str]]:
    """The data's value of each statistic that has one, and the reason for each that has none."""
    fitted, window = hypothesis.fit, hypothesis.fit.window
    data = batch_of(fitted)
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
