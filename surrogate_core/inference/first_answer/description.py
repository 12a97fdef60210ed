"""The best description of all the values: by one score, and by a test among near competitors."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import softmax, xlogy

from surrogate_core.data import Observations, Window, grid_for
from surrogate_core.families import FAMILIES, Family
from surrogate_core.fitting import Fit
from surrogate_core.inference.blind_spots import starts_with_a_stray
from surrogate_core.inference.first_answer.candidates import (
    UNLIKELY,
    Candidate,
    Variable,
    candidates,
)
from surrogate_core.inference.first_answer.results import Row
from surrogate_core.inference.first_answer.sequential import FitCache
from surrogate_core.inference.first_answer.strays import (
    BEYOND_ANY_TAIL,
    MOST_ON_THEIR_OWN,
    FarEnd,
    far_ends,
    score_of_strays,
    without,
)
from surrogate_core.runtime import Computation, InputError, Progress

_MARGIN, _NARROW_MARGIN = 10.0, 6.0
"""By convention, a difference in BIC is very strong evidence beyond the first, and strong beyond
the second (Raftery, 1995)."""
_ROUGH_VALUES = 1500
_NOTICEABLE = 0.05


@dataclass(frozen=True)
class Description:
    cache: FitCache
    """Of the values that are described, which are all but the strays."""
    strays: tuple[FarEnd, ...]
    ranking: list[tuple[float, Candidate]]
    """Every candidate after its score, best first."""
    near: list[Candidate]
    """Those whose scores are near the best."""
    row: Row | None
    """The chosen one's test; None if no family can be fitted."""


def describe(
    cache: FitCache, families: Callable[[Variable], Sequence[Family]], compose: bool, shifted: bool
) -> Computation[Description]:
    """Choose a family for all the values or, if that scores better, for all but a few strays.

    `families` gives those to try on some values, and `compose` adds ones built from them. Across a
    shift the values are not draws from one distribution, so if `shifted` a test counts for less.
    """
    variable, options = cache.variable, []
    ends = far_ends(rows := replace(variable, sample=variable.sample.unweighted))
    choices = [each for k in range(len(ends) + 1) for each in combinations(ends, k)]
    if ends and variable.sample.is_weighted:  # A mistake in a row is one whatever the row weighs.
        of_rows = FitCache(rows, cache.alpha, cache.seed)
        choices = [(yield from describe(of_rows, families, compose, shifted)).strays]
    for strays in choices:
        kept = replace(variable, sample=without(variable.sample, strays)) if strays else variable
        own = FitCache(kept, cache.alpha, cache.seed) if strays else cache
        ranking, best = yield from _scored(own, candidates(kept, families(kept), compose))
        if ends:
            best += 2 * _log_cell_widths(kept) + score_of_strays(strays, variable.sample.size)
        options.append((best, own, strays, ranking))
    margin = _NARROW_MARGIN if shifted else _MARGIN
    for _, own, strays, ranking in sorted(options, key=lambda option: option[0]):
        near = [candidate for value, candidate in ranking if value <= ranking[0][0] + margin]
        row = yield from _described(own, near)
        # A family that misfits the other values is no judge of how far they can reach.
        has_a_judge = row is not None and not row.is_plainly_out
        if has_a_judge or all(end.chance < BEYOND_ANY_TAIL for end in strays):
            break
    return Description(own, strays, ranking, near, row)


def _log_cell_widths(variable: Variable) -> float:
    """What turns the log-likelihood of rounded values into that of a density, on any grid."""
    sample = variable.allowance.tested
    window = Window.of(sample, grid_for(sample, variable.resolution))
    low, high = window.bounds
    return float(window.counts @ np.log(np.where(high > low, high - low, 1.0)))


def score(fit: Fit, candidate: Candidate, cutoff_is_known: bool, time: float = 1.0) -> float:
    """k·log n - 2·log L - 2·log(prior weight): BIC, with a prior. The lower the better.

    Each value counts as 1/`time`, in n and in log L.
    """
    k = fit.n_parameters + (candidate.xmin is not None and not cutoff_is_known)
    return k * math.log(fit.window.total / time) - 2 * (
        _comparable_likelihood(fit) / time + math.log(candidate.weight)
    )


def _comparable_likelihood(fit: Fit) -> float:
    """Beside densities, a mass's share counts as spread over the gap to the nearest other value."""
    if fit.held is None:
        return fit.log_likelihood
    gaps = np.abs(fit.moving.window.values[:, None] - fit.held.points).min(axis=0)
    exact = np.equal(*fit.window.recording.bounds(fit.held.cells)) & (gaps > 0)
    return fit.log_likelihood - float(fit.held.counts[exact] @ np.log(gaps[exact]))


def _scored(
    cache: FitCache, tried: Sequence[Candidate]
) -> Computation[tuple[list[tuple[float, Candidate]], float]]:
    """Return the ranking, and the best score with each value counted in full, as a stray is.

    A fit that has turned into another family counts only if no other does.
    """
    items = [(each.family, each) for each in tried]
    scores = yield from cache.side_by_side(_fitted_score, items)
    found = {each: value for each, value in zip(tried, scores, strict=True) if value}
    sound = [each for each in tried if each in found and not found[each][0]]
    kept = sound or [each for each in tried if each in found]
    ranking = sorted(((found[each][1], each) for each in kept), key=lambda pair: pair[0])
    return ranking, min((found[each][2] for each in kept), default=math.inf)


def _fitted_score(
    cache: FitCache, candidate: Candidate
) -> Computation[tuple[bool, float, float] | None]:
    """Whether the fit acts as another family, and its two scores; None if it is no description."""
    yield Progress(0.0)
    with suppress(InputError):
        fit = cache.fit(candidate.family, candidate.xmin, _ROUGH_VALUES)
        if _hides_negatives(fit, cache.variable.allowance.censored):
            candidate = replace(candidate, weight=candidate.weight * UNLIKELY)
        is_known, time = candidate.xmin == cache.variable.low, cache.variable.time_of_shape
        value, in_full = (score(fit, candidate, is_known, t) for t in (time, 1.0))
        of_all = fit.n == cache.variable.sample.size
        rests_on_one = starts_with_a_stray(fit) or _has_a_part_on_one_value(fit.moving)
        if of_all and math.isfinite(value) and not rests_on_one:
            row = Row(candidate.family, candidate.xmin, fit.n, math.nan, fit)
            unsound = row.turned_into or fit.at_edge or _is_exponential(cache, row, fit)
            return bool(unsound), value, in_full
    return None


def _hides_negatives(fit: Fit, sample: Observations) -> bool:
    """Whether a fit fills the rows below a positive limit with negative values, unlike any seen."""
    is_open = np.isinf(sample.entries.low).any() and not sample.has_negatives
    return bool(is_open and fit.distribution.cdf(-1e-300) > _NOTICEABLE)


def _is_exponential(cache: FitCache, row: Row, fit: Fit) -> bool:
    """Whether a power law with no natural start fits no better than an exponential from there.

    Over a narrow range x^-a is all but exp(-a·x/xmin), so there it must fit clearly better.
    """
    if not (row.is_power_law and fit.family.start.from_data):
        return False
    plainer = FAMILIES["geometric" if fit.family.whole_numbers else "exponential"]
    start = float(fit.window.uncut_bounds[0].min())
    other = cache.fit(plainer, start if start > 0 else None, _ROUGH_VALUES)
    return 2 * (fit.log_likelihood - other.log_likelihood) / cache.variable.time_of_shape < (
        0.0 if row.decades >= 1 else _NARROW_MARGIN
    )


def _has_a_part_on_one_value(fit: Fit) -> bool:
    """Whether a part of a mixture holds next to nothing, besides its commonest value."""
    if not fit.family.parts:
        return False
    window = fit.window
    # A weight may have underflowed to 0, which xlogy takes.
    logs = [
        xlogy(1, weight) + part.logpdf(window.middles) for weight, part in fit.distribution.parts
    ]
    held = window.counts * np.nan_to_num(softmax(logs, axis=0))
    return bool(np.rint(held.sum(axis=1) - held.max(axis=1)).min() < MOST_ON_THEIR_OWN)


def _described(cache: FitCache, near: Sequence[Candidate]) -> Computation[Row | None]:
    """The best candidate, unless it is plainly ruled out and another plainly passes.

    Plain verdicts do not depend on the seed, so neither does the choice. The row has its `fit`.
    """
    rows = []
    for candidate in near:
        rows.append(row := (yield from cache.verdict(candidate.family, candidate.xmin)))
        if not row.is_plainly_out and (row.plain or len(rows) == 1):
            return row
    for row in rows:
        with suppress(InputError):
            return cache.with_fit(row, cache.fit(row.kind, row.xmin))
    return None
