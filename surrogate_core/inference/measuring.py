"""The statistics of each surrogate, by the quickest route that gives the same numbers.

`measured_stages` is the only place that chooses among the routes.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from surrogate_core.data import Observations, Recorded, Resolution
from surrogate_core.families import Family, is_subfamily
from surrogate_core.fitting import (
    Batch,
    ByKernels,
    Candidates,
    Cutoff,
    Fit,
    SearchRule,
    Tallies,
    is_quick_to_search,
    lowest_cutoff,
)
from surrogate_core.inference.schemes import Surrogates, TableSurrogates
from surrogate_core.inference.statistics import Statistic
from surrogate_core.runtime import Floats, Ints, Stage, child_seed
from surrogate_core.sampling import BATCH_VALUES


def is_repeated(cutoff: Cutoff, tested: Family, bounded: bool) -> bool:
    """Whether a test repeats this search on its surrogates; else it tests a fixed sequence.

    The tested family must contain the searching one. If not, a surrogate's search could end among
    the data's lower values, misfit for that reason alone, and so excuse any misfit in the data.
    """
    if tested.compiled_member() is None or not is_quick_to_search(cutoff.family, bounded):
        return False
    return cutoff.family == tested or is_subfamily(cutoff.family, tested)


@dataclass(frozen=True)
class RepeatedSearch:
    """A surrogate tail goes on top of the data's own lower values, and the whole is searched."""

    rule: SearchRule
    fit: Fit
    body: Floats
    body_counts: Floats
    reference: ByKernels

    @classmethod
    def of(
        cls,
        sample: Observations,
        fit: Fit,
        cutoff: Cutoff,
        xmax: float | None,
        resolution: Resolution,
    ) -> "RepeatedSearch":
        candidates = Candidates.of(sample, cutoff.family, cutoff.min_tail, xmax, resolution)
        if candidates.coarser and fit.window.xmin > candidates.below:
            candidates = candidates.coarser
        # The tested family must be defined above whichever cutoff a surrogate picks.
        start = np.searchsorted(candidates.cutoffs, lowest_cutoff(fit.family), side="right")
        body = slice(start, np.searchsorted(candidates.values, fit.window.value_range[0]))
        origin = min(float(candidates.cutoffs[start]), fit.window.xmin)
        member = fit.family.compiled_member(origin, fit.window.xmax)
        assert member is not None
        reference = ByKernels(member, refit=True)
        return cls(
            candidates.rule, fit, candidates.values[body], candidates.counts[body], reference
        )

    @property
    def rows_at_once(self) -> int:
        if not self.reference.member.fits_from_sums:
            return 1
        return max(1, BATCH_VALUES // (self.body.size + self.fit.window.values.size))

    def chosen_tails(self, sorted_tails: Floats, seeds: Ints | None) -> Batch:
        """The tail that the search picks for each surrogate."""
        tallies = Tallies.of_sorted(sorted_tails, self.body, self.body_counts)
        begins = self.rule.search(tallies, self.reference.member.xmin)[0]
        xmins = self.rule.cutoffs(tallies.values[np.arange(begins.size), begins])
        return Batch(tallies, begins, xmins, self.fit.window, self.reference, seeds)


_Drawn = TypeVar("_Drawn")
_REFITS_AT_ONCE = 4
"""Where each surrogate needs a search in Python, so few make one step, and Cancel stays prompt."""


class Measurement(NamedTuple):
    """What is kept of some surrogates, each array with one entry or row for each."""

    places: Ints
    """Their numbers among all the surrogates."""
    statistics: dict[str, Floats]
    largest: Floats
    profiles: Floats
    """Their values at the ranks that were asked for."""


def measured_stages(
    surrogates: Surrogates | TableSurrogates,
    statistics: Sequence[Statistic],
    search: RepeatedSearch | None,
    ranks: Ints,
) -> Iterator[Stage[Measurement]]:
    """Draw and measure all the surrogates, as stages for `run_stages`.

    `search` is repeated on each one if given. `ranks` count from the largest value.
    """
    if isinstance(surrogates, TableSurrogates):
        return _through(partial(_of_tables, surrogates, statistics, ranks), surrogates.stages())
    names = [statistic.name for statistic in statistics]
    slow = surrogates.refits_slowly and any(each.goodness_of_fit for each in statistics)
    # A user's function holds the GIL, and need not be safe to call from two threads.
    threaded = not (slow or any(statistic.function for statistic in statistics))
    routes = _Routes(surrogates, statistics, search, ranks, slow)
    if "zhang_a" in names and not search and surrogates.score_distance:
        return _through(routes.by_normal_scores, surrogates.stages_of_scores(threaded))
    if names == ["ks"] and not (search or ranks.size) and surrogates.reference.counted_ks:
        return _through(routes.by_counting, surrogates.stages(threaded))
    return _through(routes.in_general, surrogates.stages(threaded))


def _through(
    route: Callable[[Ints, _Drawn], Iterator[Measurement]],
    stages: Iterator[Stage[tuple[Ints, _Drawn]]],
) -> Iterator[Stage[Measurement]]:
    for stage in stages:
        producers = (
            (found for batch in batches for found in (route(*batch) if batch else [None]))
            for batches in stage.producers
        )
        yield Stage(producers, stage.most_at_once, stage.total)


@dataclass(frozen=True)
class _Routes:
    """Each method measures one batch of surrogates, which it may overwrite."""

    surrogates: Surrogates
    statistics: Sequence[Statistic]
    search: RepeatedSearch | None
    ranks: Ints
    refits_slowly: bool

    def in_general(self, places: Ints, recorded: Recorded) -> Iterator[Measurement]:
        (rows, outcomes), size = recorded, places.size
        rows.sort(axis=1)
        if self.search or self.refits_slowly:
            size = self.search.rows_at_once if self.search else _REFITS_AT_ONCE
        for start in range(0, places.size, size):
            some = slice(start, start + size)
            seeds = _shuffling_seeds(self.statistics, self.surrogates.seed, places[some])
            batch = self._batch(rows[some], None if outcomes is None else outcomes[some], seeds)
            found = {statistic.name: statistic.measure(batch) for statistic in self.statistics}
            yield Measurement(places[some], found, rows[some, -1], rows[some, -self.ranks])

    def _batch(self, sorted_rows: Floats, outcomes: Ints | None, seeds: Ints | None) -> Batch:
        if self.search:
            return self.search.chosen_tails(sorted_rows, seeds)
        surrogates = self.surrogates
        if surrogates.drawn_from.window.grid:
            tallies = Tallies.of_recorded(sorted_rows, outcomes, surrogates.fit.window)
        else:
            tallies = Tallies.of_singles(sorted_rows)
        reference = surrogates.reference if self.statistics else None
        return Batch.above_cutoff(tallies, surrogates.drawn_from.window, reference, seeds)

    def by_counting(self, places: Ints, recorded: Recorded) -> Iterator[Measurement]:
        """The KS distance from a fit that all the surrogates share needs no sorting."""
        distances, rows = self.surrogates.reference.counted_ks, recorded.values
        assert distances is not None
        yield Measurement(places, {"ks": distances(rows)}, rows.max(axis=1), rows[:, :0])

    def by_normal_scores(self, places: Ints, scores: Floats) -> Iterator[Measurement]:
        """Zhang's A is read from normal scores, which become values only if more is asked."""
        surrogates = self.surrogates
        assert surrogates.score_distance is not None
        scores.sort(axis=1)
        distances = surrogates.score_distance(scores)
        others = [statistic for statistic in self.statistics if statistic.name != "zhang_a"]
        if others or self.ranks.size:
            recorded, done = surrogates.from_scores(places, scores), 0
            for found in replace(self, statistics=others).in_general(places, recorded):
                found.statistics["zhang_a"] = distances[done : (done := done + found.places.size)]
                yield found
        else:
            largest = surrogates.from_scores(places, scores[:, -1:]).values.max(axis=1)
            yield Measurement(places, {"zhang_a": distances}, largest, scores[:, :0])


def _of_tables(
    tables: TableSurrogates,
    statistics: Sequence[Statistic],
    ranks: Ints,
    places: Ints,
    drawn: Tallies,
) -> Iterator[Measurement]:
    seeds = _shuffling_seeds(statistics, tables.seed, places)
    batch = Batch.above_cutoff(drawn, tables.drawn_from.window, tables.reference, seeds)
    found = {statistic.name: statistic.measure(batch) for statistic in statistics}
    yield Measurement(places, found, drawn.values[:, -1], drawn.from_top(ranks))


def _shuffling_seeds(statistics: Sequence[Statistic], seed: int, places: Ints) -> Ints | None:
    """A seed for each surrogate, if a user's function is to see its values in random order."""
    if not any(statistic.function for statistic in statistics):
        return None
    return np.array([child_seed(seed, 2, place) for place in places.tolist()])
