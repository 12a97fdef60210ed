"""For each family, the lowest cutoff from which it is not ruled out."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from surrogate_core.data import (
    WHOLE_NUMBERS,
    Data,
    Resolution,
    Sample,
    Tail,
    Thin,
    are_whole,
    check_dependence,
    check_enough,
    grid_for,
    rounding_of,
    thinned,
    ties_in,
)
from surrogate_core.families import FAMILIES, Family, as_family
from surrogate_core.fitting import Fit, fit_tail, take_tail, usual_min_tail
from surrogate_core.inference import pvalues
from surrogate_core.inference.first_answer.results import Identification, Row
from surrogate_core.inference.first_answer.sequential import Look, look_at
from surrogate_core.inference.first_answer.wording import summarise
from surrogate_core.inference.ladder import SCREEN_LEVEL, rungs, screened_fit, starts_with_a_stray
from surrogate_core.inference.misfit import values_far_below
from surrogate_core.runtime import (
    Computation,
    InputError,
    Progress,
    documented,
    finish,
    root_seed,
    run_tasks,
    significance_level,
)

_FEWEST_IN_A_TAIL = 10
_NEARLY = 0.7
"""One step of the ladder, which is as finely as it can tell two ranges apart."""
_NO_EVIDENCE = 2.0
"""A smaller difference in BIC is by convention no evidence for either family."""
_SAME_BIC = 0.01
_KS_SPREAD = 0.26
"""The standard deviation of √n·KS."""
_ROUGH_VALUES = 1500
_LONG_TEST = 30_000
"""A test of more values keeps all threads busy by itself."""


@documented
def identify(
    x: Data,
    families: Iterable[str | Family] | None = None,
    *,
    alpha: float = 0.1,
    resolution: Resolution = "auto",
    thin: Thin = None,
    rng: Any = None,
) -> Identification:
    """Find which families describe the data, and over what range.

    Parameters
    ----------
    %(x)s
    families : iterable of str or Family, optional
        By default every named family that suits the data's sign, bounds and whole numbers.
    %(alpha)s
    %(resolution)s
    %(thin)s
    %(rng)s

    Returns
    -------
    Identification
        With a `summary` in words, and a row for each family, best first.

    Notes
    -----
    Each family is tested on all the values, and then on the largest N, N/√2, N/2 and so on, until
    it is not ruled out. A family that holds above a cutoff holds above every higher one, so the
    answer lies above the first true step only with chance `alpha`, however many steps there are.
    Each test is `surrogate_test` with the statistic "zhang_a", stopped once its verdict is plain.

    "Not ruled out" is no proof, least of all on a short tail.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> heights = sc.family("gaussian").distribution({"mu": 171, "sigma": 9}).rvs(500, 1)
    >>> found = sc.identify(heights, ["gaussian", "exponential", "powerlaw"], rng=1)
    >>> print(found.summary)
    All 500 values look Gaussian (mean 17..., SD ...).
    >>> found["powerlaw"].caution
    'less than a decade'
    """
    sample = thinned(x, thin)
    found = finish(identification(sample, families, alpha, resolution, rng))
    return replace(found, warnings=(*sample.thinning_notes, *found.warnings))


def suitable_families(sample: Sample, resolution: Resolution) -> list[Family]:
    """A power law is tried on the upper tail of any data that have one above zero."""
    values, grid = sample.tally[0], grid_for(sample, resolution)
    rounding = rounding_of(grid)
    counts = values[0] >= 0 and rounding in (None, WHOLE_NUMBERS)
    if sample.intervals:
        # The edges of bins are whole for measurements too, so only exact values show counts.
        exact = sample.seen_tally[0]
        counts = counts and exact.size > 0 and are_whole(exact)
    else:
        counts = counts and are_whole(values)

    def suits(family: Family) -> bool:
        low, high = family.support
        if family.whole_numbers:
            return bool(counts)
        return bool(values[-1] <= high and (values[0] >= low or family.scale_free))

    return [family for family in FAMILIES.values() if suits(family)]


@dataclass
class _Climb:
    """One family on its way up the ladder."""

    family: Family
    sample: Sample
    resolution: Resolution
    alpha: float
    seed: int
    row: Row | None = None
    largest_pvalue: float = math.nan
    cutoffs: list[float | None] = field(default_factory=list)
    tried: set[tuple[float | None, int]] = field(default_factory=set)

    def tail(self, xmin: float | None) -> Tail:
        tail = take_tail(self.sample, self.family, xmin, None, self.resolution)
        # With hardly more distinct values than parameters, a fit has nothing left to get wrong.
        spare = 1 if self.family.whole_numbers and xmin is None else 2
        if tail.values.size < self.family.n_fitted + spare:
            raise InputError("Too few distinct values.")
        return tail

    def attempt(self, cutoffs: Sequence[float | None]) -> Computation[None]:
        for xmin in cutoffs:
            with suppress(InputError):
                yield from self._test(xmin)
            if self.row is not None:
                return

    def _test(self, xmin: float | None) -> Computation[None]:
        tail = self.tail(xmin)
        if (tail.xmin, tail.n) in self.tried or (xmin is not None and (None, tail.n) in self.tried):
            return
        self.tried.add((tail.xmin, tail.n))
        self.cutoffs.append(xmin)
        if tail.start == "data":
            self.tried.add((None, tail.n))
        fit = screened_fit(tail, self.family.without_slow_laws())
        if fit is not None and starts_with_a_stray(fit):
            return
        look = Look(SCREEN_LEVEL, 0, True)
        yield Progress(0.0)
        if fit is not None:
            look = yield from look_at(fit, self.alpha, self.seed)
        self.largest_pvalue = (
            look.pvalue
            if math.isnan(self.largest_pvalue)
            else max(self.largest_pvalue, look.pvalue)
        )
        if fit is not None and not pvalues.rejects(look.pvalue, self.alpha):
            fit = replace(fit, sample=self.sample)
            self.row = Row(
                self.family, xmin, fit.n, look.pvalue, fit, look.n_surrogates, look.settled
            )

    def fit_to_all(self, most: int | None = None) -> Fit | None:
        try:
            tail = self.tail(None)
            fit = fit_tail(tail.condensed(most) if most else tail, self.family.without_slow_laws())
            return replace(fit, sample=self.sample)
        except InputError:
            return None

    def ruled_out(self) -> Row:
        first = next(iter(self.cutoffs), None)
        return Row(self.family, None, 0, self.largest_pvalue, self.fit_to_all(), first_tested=first)


def identification(
    sample: Sample,
    families: Iterable[str | Family] | None,
    alpha: float,
    resolution: Resolution,
    rng: Any,
) -> Computation[Identification]:
    """All families climb together, so the best rows come first; `Progress.partial` has them."""
    alpha, seed, (values, counts) = significance_level(alpha), root_seed(rng), sample.tally
    check_enough(values, counts.astype(float), "in the data", more_below=False)
    chosen = _chosen(families, sample, resolution)
    climbs = [_Climb(family, sample, resolution, alpha, seed) for family in chosen]
    steps = _steps(sample, resolution)
    of_ties = ties_in(sample, grid_for(sample, resolution)).warnings
    dependence = check_dependence(sample)
    of_order = [dependence.warning] if dependence and dependence.warning else []
    warnings = (*of_ties, *of_order)
    found = Identification("", (), None, sample, alpha, warnings, tuple(f.name for f in chosen))

    def so_far(closest: Fit | None, final: bool) -> Identification:
        rows = ranked([climb.row for climb in climbs if climb.row], sample.size, values[0] <= 1)
        pending = tuple(climb.family.name for climb in climbs if climb.row is None)
        summary = found.summary
        if final and not summary:
            summary = summarise(rows, closest, sample, bool(of_ties))
        return replace(found, summary=summary, rows=rows, closest=closest, pending=pending)

    for step, cutoffs in enumerate(steps):
        had_a_row, shown = bool(found.rows), found
        work = _attempt_all([climb for climb in climbs if climb.row is None], cutoffs, sample)
        for _ in work:
            yield Progress(max(1 - len(found.pending) / len(climbs), step / len(steps)), shown)
        closest = found.closest
        if step == 0 and not any(climb.row for climb in climbs):
            closest = _closest(climbs)
        # One step after the first row, no simpler family can still go ahead of it.
        found = so_far(closest, had_a_row or (step == 0 and any(climb.row for climb in climbs)))
        if not found.pending:
            break
    found = so_far(found.closest, True)
    rest = sorted((climb.ruled_out() for climb in climbs if climb.row is None), key=_by_distance)
    if found.closest is not None:
        nearest = found.closest.family
        rest.sort(key=lambda row: row.kind != nearest)
    return replace(found, rows=(*found.rows, *rest), pending=())


def _chosen(
    families: Iterable[str | Family] | None, sample: Sample, resolution: Resolution
) -> list[Family]:
    if families is None:
        return suitable_families(sample, resolution)
    given = [families] if isinstance(families, str | Family) else families
    chosen = list(dict.fromkeys(map(as_family, given)))
    if not chosen:
        raise InputError("Give at least one family, or None for all that suit the data.")
    return chosen


def _steps(sample: Sample, resolution: Resolution) -> list[list[float | None]]:
    """The first step holds both ways to describe all values: uncut, and cut at the least."""
    least = max(usual_min_tail(sample.size), _FEWEST_IN_A_TAIL)
    ladder = rungs(sample, FAMILIES["exponential"], None, resolution, least)
    first, others = ladder[:1], ladder[1:]
    apart = [] if sample.intervals else _above_values_apart(sample, least)
    others = sorted({*others, *apart})
    steps: list[list[float | None]] = [[rung] for rung in others]
    return [[None, *first], *steps]


def _above_values_apart(sample: Sample, least: int) -> list[float]:
    """Cutoffs just above low values that may be a class of their own.

    Those are zeros, such as days with no rain, and typing errors or codes for "missing".
    """
    values, counts = sample.tally
    places = [1] * bool(values[0] == 0) + [values_far_below(values, counts)]
    return [float(values[k]) for k in places if k and counts[k:].sum() >= least]


def _attempt_all(
    climbs: Sequence[_Climb], cutoffs: Sequence[float | None], sample: Sample
) -> Computation[None]:
    values, counts = sample.tally
    if counts[values.searchsorted(cutoffs[-1] or 0.0) :].sum() > _LONG_TEST:
        for climb in climbs:
            yield from climb.attempt(cutoffs)
    else:
        yield from run_tasks(lambda climb: climb.attempt(cutoffs), climbs)


def _closest(climbs: Sequence[_Climb]) -> Fit | None:
    """By KS distance, and by BIC among those whose distances differ by no more than chance."""
    rough = [
        (Row(climb.family, None, 0, math.nan, fit), climb)
        for climb in climbs
        if (fit := climb.fit_to_all(_ROUGH_VALUES)) and not fit.limit
    ]
    if not rough:
        return None
    bar = min(row.ks for row, _ in rough) + _KS_SPREAD / math.sqrt(climbs[0].sample.size)
    return min(rough, key=lambda pair: (pair[0].ks > bar, pair[0].bic))[1].fit_to_all()


def _by_distance(row: Row) -> float:
    return math.inf if math.isnan(row.ks) else row.ks


def _width_then_bic(row: Row) -> tuple[int, bool, float]:
    """Two families can give the very same fit. The one that needs no cutoff then goes first."""
    return -row.n, bool(row.acts_as), row.bic + _SAME_BIC * (row.xmin is not None)


def _goes_ahead(row: Row, widest: Row, n: int, counts: bool) -> bool:
    """Whether a simpler row says nearly as much."""
    if row.acts_as:
        return False
    if row.n != widest.n:
        nearly = _NEARLY * widest.n <= row.n < widest.n < n
        return nearly and row.n_parameters < widest.n_parameters
    if row.bic >= widest.bic + _NO_EVIDENCE:
        return False
    if (row.xmin is None) != (widest.xmin is None):
        return row.xmin is None
    if row.kind.whole_numbers != widest.kind.whole_numbers:
        return row.kind.whole_numbers == counts
    # Nobody would call a bell a gamma of shape 850.
    return row.xmin is None and row.family == widest.kind.words.when_narrow


def _or_uncut(widest: Row, rows: Sequence[Row]) -> Row:
    """The best row that needs no start from the data, unless a cutoff is clearly called for.

    The data fix a start to within 1/n, and other parameters only to 1/√n. By BIC's own argument it
    therefore costs twice as much as they do.
    """
    uncut = next((row for row in rows if row.xmin is None and row.n == widest.n), None)
    if uncut is None or uncut.fit is None or uncut.acts_as or uncut.fit.tail.start != "support":
        return widest
    return uncut if uncut.bic < widest.bic + math.log(widest.n) else widest


def ranked(rows: Sequence[Row], n: int, counts: bool = False) -> tuple[Row, ...]:
    """`counts` says that whole numbers start at 0 or 1, and so are counted and not measured."""
    left, order = sorted(rows, key=_width_then_bic), []
    while left:
        widest = _or_uncut(left[0], left)
        simpler = [row for row in left if _goes_ahead(row, widest, n, counts)]
        order.append(min(simpler, key=lambda row: row.n_parameters, default=widest))
        left = [row for row in left if row is not order[-1]]
    return tuple(order)
