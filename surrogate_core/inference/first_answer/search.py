"""The first answer: a description of all the values, and then each family's range."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from surrogate_core.data import (
    Data,
    Resolution,
    Thin,
    check_enough,
    drifts,
    find_shift,
    thinned,
)
from surrogate_core.families import FAMILIES, Family, is_subfamily
from surrogate_core.fitting import usual_min_tail
from surrogate_core.inference.first_answer.candidates import (
    EVERYDAY,
    Candidate,
    Variable,
    chosen_families,
)
from surrogate_core.inference.first_answer.description import describe
from surrogate_core.inference.first_answer.results import (
    Answer,
    Identification,
    PowerLawAnswer,
    Row,
    has_few_distinct,
)
from surrogate_core.inference.first_answer.sequential import FitCache
from surrogate_core.inference.first_answer.shape import find_humps, has_heavy_tail
from surrogate_core.inference.fixed_sequence import candidate_cutoffs
from surrogate_core.runtime import (
    Computation,
    InputError,
    documented,
    finish,
    part,
    root_seed,
    significance_level,
)

_MOST_COMPETITORS = 2
_COMPETITORS_OF_A_POWER_LAW = ("lognormal", "exponential")


@documented
def identify(
    x: Data,
    families: Iterable[str | Family] | None = None,
    *,
    alpha: float = 0.1,
    resolution: Resolution = "auto",
    thin: Thin = None,
    dependence: str = "auto",
    treat_as: str | None = None,
    bounds: tuple[float | None, float | None] | None = None,
    rng: Any = None,
) -> Identification:
    """Describe the data in words, and find the range on which each family is not ruled out.

    Parameters
    ----------
    %(x)s
    families : iterable of str or Family, optional
        By default every named family that suits the data's sign and whole numbers, and for the
        description some that are built from them.
    %(alpha)s
    %(resolution)s
    %(thin)s
    %(dependence)s
    treat_as : {"measurements", "counts", "lifetimes", "maxima", "minima"}, optional
        What the values are. It decides which families are tried, and which go ahead.
    bounds : (float or None, float or None), optional
        Limits that no value can pass, known from elsewhere: (0, 100) for percentages, or (0, 12)
        for counts out of 12.
    %(rng)s

    Returns
    -------
    Identification
        With a `summary` in words, the `description` that it names, and a row for each family.

    Notes
    -----
    The fits to all the values are ranked by BIC less twice the log of a prior weight, which is
    larger for everyday families. The description is the best, unless that is plainly ruled out
    and another within 10 of it is not. It does not depend on `rng`, which settles close verdicts.
    A few values far from the rest are named and left out of it, if that scores better.

    A pile on a cap or a detection limit is censored. Heaps on round numbers are counted in bins
    for the ranking and the tests, and the parameters are then fitted to the values as recorded.

    If neighbours resemble each other, each value counts for less in the ranking, and the tests
    allow for it. Values that drift or count rows get no description.

    For its row, each family is tested on all the values, and then on the largest N, N/√2, N/2 and
    so on, until it is not ruled out.
    A family that holds above a cutoff holds above every higher one, so the
    answer lies above the first true step only with chance `alpha`, however many steps there are.
    Each test is `surrogate_test` with the statistic "zhang_a", stopped once its verdict is plain.

    "Not ruled out" is no proof, least of all on a short tail.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> heights = sc.family("gaussian").distribution({"mu": 171, "sigma": 9}).rvs(500, 1)
    >>> found = sc.identify(heights, ["gaussian", "exponential", "powerlaw"], rng=1)
    >>> print(found.summary)
    All 500 values look Gaussian (mean 17..., SD ...). That is not ruled out.
    >>> found["powerlaw"].caution
    'less than a 10-fold range'
    """
    sample = thinned(x, thin, dependence)
    variable = Variable.of(sample, resolution, treat_as, bounds)
    found = finish(identification(variable, families, alpha, rng, every_row=False))
    return replace(found, caveats=(*filter(None, [sample.thinning]), *found.caveats))


def identification(
    variable: Variable,
    families: Iterable[str | Family] | None,
    alpha: float,
    rng: Any,
    every_row: bool = True,
) -> Computation[Identification]:
    """Without `every_row`, it stops at the summary, and the rows are found when asked for."""
    censored = replace(variable, sample=variable.allowance.censored)
    cache = FitCache(censored, significance_level(alpha), root_seed(rng))
    values, counts = variable.sample.unweighted.tally
    check_enough(values, counts.astype(float), "in the data", more_below=False)
    given = None if families is None else chosen_families(variable, families)
    found = yield from part(_first_answer(variable, cache, given), 0, 0.3 if every_row else 1)
    return (yield from part(found.with_every_row(), 0.3, 1)) if every_row else found


def _all_rows(
    cache: FitCache, chosen: Sequence[Family], found: Identification
) -> Computation[tuple[Row, ...]]:
    return _in_order(found, (yield from widest_rows(cache.about(*chosen), chosen)))


def _first_answer(
    whole: Variable, cache: FitCache, given: Sequence[Family] | None
) -> Computation[Identification]:
    families = partial(chosen_families, families=given)
    if drifts(whole.sample):  # Nothing is described, but each family's test can still be asked for.
        rows = partial(_all_rows, cache, families(cache.variable))
        answer = Answer(cache.variable, (), (), None, None)
        return Identification(answer, (), None, whole, cache.alpha, find_rows=rows)
    shift = find_shift(whole.sample)
    best = yield from describe(cache, families, compose=given is None, shifted=shift is not None)
    cache, row, near = best.cache, best.row, best.near
    variable, sample, chosen = cache.variable, cache.variable.sample, families(cache.variable)
    fit, few = row.fit if row else None, has_few_distinct(sample, row)
    competitors = (yield from _passing_competitors(cache, row, near)) if row and row.n else []
    power_laws = [each for each in chosen if each.scale_free]
    named = row.kind if row else None
    power_laws.sort(key=lambda pure: (pure != named, pure.whole_numbers != variable.are_counts))
    heavy = not few and (has_heavy_tail(sample) or bool(row and row.kind.scale_free))
    power_law = (
        (yield from _power_law(cache, power_laws[0], chosen, row)) if heavy and power_laws else None
    )
    normality = (yield from _gaussian(cache)) if FAMILIES["gaussian"] in chosen else None
    found = Identification(
        Answer(variable, best.strays, competitors, power_law, normality),
        (),
        row,
        whole,
        cache.alpha,
        find_rows=partial(_all_rows, cache, chosen),
        shift=shift,
        humps=find_humps(fit, variable.time_of_shape) if fit else (),
        ranking=tuple(best.ranking),
        competitors=tuple(near),
    )
    known = [*competitors, *([power_law.row] if power_law else [])]
    return replace(found, known_rows=_in_order(found, known))


def _passing_competitors(
    cache: FitCache, best: Row, near: Sequence[Candidate]
) -> Computation[list[Row]]:
    """A family that contains the best one passes for that reason alone, and is no competitor."""
    others = [
        each
        for each in near
        if each.family not in (best.kind, best.turned_into) and each.xmin == best.xmin
        if each.family.masses == best.kind.masses
        if not is_subfamily(best.kind.rest, each.family.rest, best.xmin is not None)
        if each.weight >= min(EVERYDAY, next(c.weight for c in near if c.family == best.kind))
    ]
    rows = yield from cache.verdicts(
        [(each.family, each.xmin) for each in others[:_MOST_COMPETITORS]]
    )
    return [row for row in rows if row.n]


def _power_law(
    cache: FitCache, pure: Family, chosen: Sequence[Family], best: Row | None
) -> Computation[PowerLawAnswer]:
    row = best
    if row is None or not row.n or row.kind != pure:
        (row,) = yield from widest_rows(cache, [pure])
    xmin = row.span[0] if row.xmin is None else row.xmin
    competitors = [
        (each, xmin) for each in chosen if row.n and each.name in _COMPETITORS_OF_A_POWER_LAW
    ]
    return PowerLawAnswer(row, (yield from cache.verdicts(competitors)))


def _gaussian(cache: FitCache) -> Computation[tuple[Row, Row | None]]:
    """Of the plain Gaussian, whatever bounds are known."""
    variable, lognormal = cache.variable, None
    if variable.xmax is not None:
        cache = FitCache(replace(variable, high=math.inf), cache.alpha, cache.seed)
    gaussian = yield from cache.verdict(FAMILIES["gaussian"], None)
    if not gaussian.n and variable.sample.tally[0][0] > 0:
        lognormal = yield from cache.verdict(FAMILIES["lognormal"], None)
    return gaussian, lognormal


def _in_order(found: Identification, rows: Sequence[Row]) -> tuple[Row, ...]:
    """A description that passes stands in for its family's row. One that fails is added last."""
    scores = {(each.family, each.xmin): value for value, each in found.ranking}

    def place(row: Row) -> tuple[int, bool, float, float]:
        if not row.n:
            return 0, row.kind != (best and best.kind), math.inf, row.ks if row.fit else math.inf
        return -row.n, bool(row.turned_into), scores.get((row.kind, row.xmin), math.inf), row.bic

    best = found.described
    if best is None:
        return tuple(sorted(rows, key=place))
    others = [row for row in rows if row.kind != best.kind]
    if best.n:
        return best, *sorted(others, key=place)
    own = [replace(best, xmin=None, first_tested=best.xmin)] * (len(others) == len(rows))
    return tuple(sorted([*rows, *own], key=place))


_FEWEST_IN_A_TAIL = 10


def widest_rows(cache: FitCache, families: Sequence[Family]) -> Computation[list[Row]]:
    """A row for each family, in their order."""
    work = partial(_widest_row, _cutoffs(cache.variable))
    return cache.side_by_side(work, [(family, family) for family in families])


def _widest_row(
    cutoffs: Sequence[float | None], cache: FitCache, family: Family
) -> Computation[Row]:
    failures: list[Row] = []
    tried: set[tuple[float | None, int]] = set()
    for xmin in cutoffs:
        with suppress(InputError):
            window = cache.window(family, xmin)
            if (window.xmin, window.n) in tried or (xmin is not None and (None, window.n) in tried):
                continue
            tried.add((window.xmin, window.n))
            if window.start == "data":
                tried.add((None, window.n))
            row = yield from cache.test(family, xmin)
            if row.n:
                return row
            failures.append(row)
    blind = any(row.blind for row in failures)
    pvalue = math.nan if blind else max((row.pvalue for row in failures), default=math.nan)
    first_tested = failures[0].xmin if failures else None
    row = Row(family, None, 0, pvalue, None, blind=blind, first_tested=first_tested)
    with suppress(InputError):
        return cache.with_fit(row, cache.fit(family, None))
    return row


def _cutoffs(variable: Variable) -> list[float | None]:
    """The first two are both ways to describe all values: uncut, and cut at the least."""
    sample = variable.sample
    if sample.is_weighted:  # With no test, nothing says where a family begins to hold.
        return []
    least = max(usual_min_tail(sample.size), _FEWEST_IN_A_TAIL)
    cutoffs = candidate_cutoffs(sample, FAMILIES["exponential"], None, variable.resolution, least)
    values, counts = sample.seen_tally
    # Zeros may be a class of their own, such as days with no rain.
    if counts[1:].sum() >= least and values[0] == 0:
        cutoffs.append(float(values[1]))
    return [None, *sorted(set(cutoffs))]
