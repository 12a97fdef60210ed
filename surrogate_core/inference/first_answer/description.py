"""The best description of all the values: by one score, and by a test among near rivals."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from surrogate_core.fitting import Fit
from surrogate_core.inference.first_answer.candidates import Candidate
from surrogate_core.inference.first_answer.results import Row
from surrogate_core.inference.first_answer.trials import Trials
from surrogate_core.inference.ladder import starts_with_a_stray
from surrogate_core.runtime import Computation, InputError, Progress

_MARGIN, _NARROW_MARGIN = 10.0, 6.0
"""By convention, a difference in BIC is very strong evidence beyond the first, and strong beyond
the second (Raftery, 1995)."""
_ROUGH_VALUES = 1500


def score(fit: Fit, candidate: Candidate, cutoff_is_known: bool) -> float:
    """k·log n - 2·log L - 2·log(prior weight): BIC, with a prior. The lower the better."""
    k = fit.n_parameters + (candidate.xmin is not None and not cutoff_is_known)
    return k * math.log(fit.n) - 2 * (_comparable_likelihood(fit) + math.log(candidate.weight))


def _comparable_likelihood(fit: Fit) -> float:
    """Beside densities, a mass's share counts as spread over the gap to the nearest other value."""
    if fit.held is None or fit.window.grid is not None:
        return fit.log_likelihood
    gaps = np.abs(fit.moving.window.values[:, None] - fit.held.points).min(axis=0)
    return fit.log_likelihood - float(fit.held.counts @ np.log(gaps))


def scored(
    trials: Trials, candidates: Sequence[Candidate]
) -> Computation[list[tuple[float, Candidate]]]:
    """Best first. A fit that has turned into another family counts only if no other does."""
    items = [(each.family, each) for each in candidates]
    scores = yield from trials.side_by_side(_fitted_score, items)
    found = {each: value for each, value in zip(candidates, scores, strict=True) if value}
    sound = [each for each in candidates if each in found and not found[each][0]]
    kept = sound or [each for each in candidates if each in found]
    return sorted(((found[each][1], each) for each in kept), key=lambda pair: pair[0])


def _fitted_score(trials: Trials, candidate: Candidate) -> Computation[tuple[bool, float] | None]:
    """Whether the fit is at an edge of its family, and its score; None if it is no description."""
    yield Progress(0.0)
    with suppress(InputError):
        fit = trials.fit(candidate.family, candidate.xmin, _ROUGH_VALUES)
        value = score(fit, candidate, candidate.xmin == trials.subject.low)
        of_all = fit.n == trials.subject.sample.size
        if of_all and math.isfinite(value) and not starts_with_a_stray(fit):
            row = Row(candidate.family, candidate.xmin, 0, math.nan, fit)
            return bool(row.turned_into or fit.at_edge), value
    return None


def near_rivals(ranking: Sequence[tuple[float, Candidate]], shifted: bool) -> list[Candidate]:
    """Across a shift the values are not draws from one distribution, so a test counts for less."""
    margin = _NARROW_MARGIN if shifted else _MARGIN
    return [candidate for value, candidate in ranking if value <= ranking[0][0] + margin]


def described(trials: Trials, rivals: Sequence[Candidate]) -> Computation[Row | None]:
    """The first that is not ruled out, and otherwise the first. Its `fit` is always there.

    The first also stands if another seed might have let it pass.
    """
    rows = []
    for candidate in rivals:
        rows.append((yield from trials.verdict(candidate.family, candidate.xmin)))
        if rows[-1].n or not rows[0].settled:
            return rows[-1]
    for row in rows:
        with suppress(InputError):
            return replace(row, fit=trials.fit(row.kind, row.xmin))
    return None
