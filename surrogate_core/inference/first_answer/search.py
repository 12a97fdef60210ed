"""The first answer: a description of all the values, and then each family's range."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from surrogate_core.data import (
    Data,
    Resolution,
    Thin,
    check_dependence,
    check_enough,
    find_shift,
    find_ties,
    grid_for,
    thinned,
    ties_in,
)
from surrogate_core.families import FAMILIES, Family, is_subfamily
from surrogate_core.inference.first_answer.candidates import (
    EVERYDAY,
    Candidate,
    Subject,
    chosen_families,
)
from surrogate_core.inference.first_answer.description import describe
from surrogate_core.inference.first_answer.ranges import widest_rows
from surrogate_core.inference.first_answer.results import Identification, Row
from surrogate_core.inference.first_answer.sentences import (
    PowerLawAnswer,
    apart_from,
    has_few_distinct,
    is_it_gaussian,
    summarise,
)
from surrogate_core.inference.first_answer.shape import find_humps, has_heavy_tail
from surrogate_core.inference.first_answer.trials import Trials
from surrogate_core.runtime import (
    Computation,
    documented,
    finish,
    part,
    root_seed,
    significance_level,
)

_MOST_RIVALS = 2
_RIVALS_OF_A_POWER_LAW = ("lognormal", "exponential")


@documented
def identify(
    x: Data,
    families: Iterable[str | Family] | None = None,
    *,
    alpha: float = 0.1,
    resolution: Resolution = "auto",
    thin: Thin = None,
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
    sample = thinned(x, thin)
    subject = Subject.of(sample, resolution, treat_as, bounds)
    found = finish(identification(subject, families, alpha, rng, every_row=False))
    return replace(found, warnings=(*sample.thinning_notes, *found.warnings))


def identification(
    subject: Subject,
    families: Iterable[str | Family] | None,
    alpha: float,
    rng: Any,
    every_row: bool = True,
) -> Computation[Identification]:
    """Without `every_row`, it stops at the summary, and the rows are found when asked for."""
    trials, sample = Trials(subject, significance_level(alpha), root_seed(rng)), subject.sample
    check_enough(sample.tally[0], sample.tally[1].astype(float), "in the data", more_below=False)
    given = None if families is None else chosen_families(subject, families)
    found = yield from part(_in_words(trials, given), 0, 0.3 if every_row else 1)
    return (yield from part(found.with_every_row(), 0.3, 1)) if every_row else found


def _all_rows(
    trials: Trials, chosen: Sequence[Family], found: Identification
) -> Computation[tuple[Row, ...]]:
    return _in_order(found, (yield from widest_rows(trials.about(*chosen), chosen)))


def _in_words(trials: Trials, given: Sequence[Family] | None) -> Computation[Identification]:
    whole, families = trials.subject, partial(chosen_families, families=given)
    shift = find_shift(whole.sample)
    best = yield from describe(trials, families, compose=given is None, shifted=shift is not None)
    trials, row, near = best.trials, best.row, best.near
    subject, sample, chosen = trials.subject, trials.subject.sample, families(trials.subject)
    fit, few = row.fit if row else None, has_few_distinct(sample, row)
    rivals = (yield from _passing_rivals(trials, row, near)) if row and row.n else []
    laws = [each for each in chosen if each.scale_free]
    named = row.kind if row else None
    laws.sort(key=lambda law: (law != named, law.whole_numbers != subject.are_counts))
    heavy = not few and (has_heavy_tail(sample) or bool(row and row.kind.scale_free))
    power_law = (yield from _power_law(trials, laws[0], chosen, row)) if heavy and laws else None
    humps, gaussian = find_humps(fit) if fit else (), ""
    if FAMILIES["gaussian"] in chosen:
        gaussian = yield from _gaussian(trials, len(humps))
    if fit and fit.rest:
        of_ties = find_ties(fit.rest.window).warnings
    else:
        of_ties = ties_in(sample, grid_for(sample, subject.resolution)).warnings
    dependence = check_dependence(whole.sample)
    of_order = dependence.warning if dependence and not dependence.shift else None
    summary, more = summarise(subject, row, rivals, shift, power_law, humps, best.strays)
    found = Identification(
        summary,
        (),
        row,
        whole,
        trials.alpha,
        (*of_ties, *filter(None, [of_order])),
        find_rows=partial(_all_rows, trials, chosen),
        shift=shift,
        notes=tuple(more),
        gaussian=apart_from(best.strays, gaussian),
        humps=humps,
        strays=tuple(sorted(value for end in best.strays for value in end.values.tolist())),
        power_law=power_law.row if power_law else None,
        ranking=tuple(best.ranking),
        rivals=tuple(near),
    )
    known = [*rivals, *([power_law.row] if power_law else [])]
    return replace(found, known_rows=_in_order(found, known))


def _passing_rivals(trials: Trials, best: Row, near: Sequence[Candidate]) -> Computation[list[Row]]:
    """A family that contains the best one passes for that reason alone, and is no rival."""
    others = [
        each
        for each in near
        if each.family != best.kind and each.xmin == best.xmin
        if each.family.masses == best.kind.masses
        if not is_subfamily(best.kind.rest, each.family.rest, best.xmin is not None)
        if each.weight >= min(EVERYDAY, next(c.weight for c in near if c.family == best.kind))
    ]
    rows = yield from trials.verdicts([(each.family, each.xmin) for each in others[:_MOST_RIVALS]])
    return [row for row in rows if row.n]


def _power_law(
    trials: Trials, law: Family, chosen: Sequence[Family], best: Row | None
) -> Computation[PowerLawAnswer]:
    row = best
    if row is None or not row.n or row.kind != law:
        (row,) = yield from widest_rows(trials, [law])
    xmin = row.span[0] if row.xmin is None else row.xmin
    rivals = [(each, xmin) for each in chosen if row.n and each.name in _RIVALS_OF_A_POWER_LAW]
    return PowerLawAnswer(row, (yield from trials.verdicts(rivals)))


def _gaussian(trials: Trials, n_humps: int) -> Computation[str]:
    """Of the plain Gaussian, whatever bounds are known."""
    subject, lognormal = trials.subject, None
    if subject.xmax is not None:
        trials = Trials(replace(subject, high=math.inf), trials.alpha, trials.seed)
    gaussian = yield from trials.verdict(FAMILIES["gaussian"], None)
    if not gaussian.n and subject.sample.tally[0][0] > 0:
        lognormal = yield from trials.verdict(FAMILIES["lognormal"], None)
    return is_it_gaussian(subject.sample, gaussian, lognormal, n_humps)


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
