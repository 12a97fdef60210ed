"""A verdict from as few surrogates as it takes.

Most verdicts are plain after a few dozen. Those come from one fixed random stream, so that what is
chosen by a plain verdict never depends on the seed. A verdict that stays close is settled by the
very test that `surrogate_test` runs for "zhang_a" with the same seed, so the two agree.
"""

import math
from dataclasses import dataclass, replace

from scipy.special import bdtr, bdtrc

from surrogate_core.fitting import Fit
from surrogate_core.inference import pvalues
from surrogate_core.inference.blind_spots import testable
from surrogate_core.inference.costs import seconds_for_tests
from surrogate_core.inference.fixed_sequence import SCREEN_LEVEL, has_a_gross_tail
from surrogate_core.inference.nulls import Hypothesis, draw_and_measure
from surrogate_core.inference.schemes import Scheme, Surrogates
from surrogate_core.inference.statistics import DEFAULT_STATISTIC, get_statistic
from surrogate_core.inference.tables import TableSurrogates, surrogates_for
from surrogate_core.inference.verdicts import blind_spot_of, mixing_of
from surrogate_core.runtime import Computation, InputError, child_seed, thread_count

FULL_TEST = 999

_DOUBT = 0.0025
"""An interim analysis decides if a p-value just at the level would give its count this seldom."""
_LOOKS = (6, 20)
"""In units of 1/α surrogates. With 6/α, none as extreme as the data is just enough to settle it."""
_FEWEST = 2
_MOST_ONE_BY_ONE = 5000
"""More values in few cells are drawn as counts. A fit to so many is as good as the truth."""
_MOST_CORE_SECONDS = 3.0
"""No stage is run that is estimated at more. The estimate is a formula, so results repeat."""


@dataclass(frozen=True)
class Decision:
    pvalue: float
    n_surrogates: int
    settled: bool
    """False if it is so close that another seed could tip it."""
    plain: bool
    """Whether it was settled before the seed came into it."""
    blind: bool = False
    """Whether a pass on these surrogates would mean nothing."""


SCREENED = Decision(SCREEN_LEVEL, 0, True, True)


def sequential_test(fit: Fit, alpha: float, seed: int) -> Computation[Decision]:
    if pvalues.rejects(SCREEN_LEVEL, alpha) and has_a_gross_tail(fit.moving):
        return SCREENED
    hypothesis = Hypothesis(fit := _as_counts_if_crowded(fit))
    quick = min(_stand_ins(fit), key=lambda scheme: _core_seconds(fit, scheme, FULL_TEST))
    source, extreme, total = testable(fit, quick), 0, 0
    for stage, size in enumerate(_LOOKS):
        count = math.ceil(size / alpha) - (stage == 0)
        too_long = _core_seconds(fit, quick, count) > _MOST_CORE_SECONDS
        if stage and (too_long or total + count >= FULL_TEST):
            break
        stream = child_seed(0, 6, stage)
        surrogates = surrogates_for(source, quick, count, stream)
        last = surrogates.refits_slowly or too_long
        if last:
            count = math.ceil(_FEWEST / alpha) - 1
            surrogates = surrogates_for(source, quick, count, stream)
        more, blind = yield from _as_extreme(hypothesis, surrogates)
        extreme, total = extreme + more, total + count
        chance = min(bdtr(extreme, total, alpha), bdtrc(extreme - 1, total, alpha))
        plain = bool(chance < _DOUBT)
        decision = Decision((extreme + 1) / (total + 1), total, plain, plain, blind)
        if plain or last:
            return decision
    if total >= FULL_TEST or _core_seconds(fit, Scheme(), FULL_TEST) > _MOST_CORE_SECONDS:
        return decision
    surrogates = surrogates_for(testable(fit, Scheme()), Scheme(), FULL_TEST, seed)
    extreme, blind = yield from _as_extreme(hypothesis, surrogates)
    p = (extreme + 1) / (FULL_TEST + 1)
    settled = abs(p - alpha) > 2 * math.sqrt(alpha * (1 - alpha) / FULL_TEST)
    return Decision(p, FULL_TEST, settled, plain=False, blind=blind)


def _as_counts_if_crowded(fit: Fit) -> Fit:
    window = replace(fit.window, most_one_by_one=_MOST_ONE_BY_ONE)
    return replace(fit, window=window, rest=fit.rest and _as_counts_if_crowded(fit.rest))


def _stand_ins(fit: Fit) -> list[Scheme]:
    """Schemes whose distances have the same distribution, or for counts very nearly."""
    return [Scheme(), Scheme("typical") if fit.family.whole_numbers else Scheme(sampler="general")]


def _core_seconds(fit: Fit, scheme: Scheme, count: int) -> float:
    cut, n = (
        fit.window.start != "support",
        min(fit.n, _MOST_ONE_BY_ONE) if fit.window.is_table else fit.n,
    )
    return seconds_for_tests(fit.family, scheme, n, count, cut=cut) * thread_count()


def _as_extreme(
    hypothesis: Hypothesis, surrogates: Surrogates | TableSurrogates
) -> Computation[tuple[int, bool]]:
    """How many surrogates are as extreme as the data, and whether they have a blind spot."""
    statistic = get_statistic(DEFAULT_STATISTIC)
    nulls = yield from draw_and_measure(hypothesis, surrogates, [statistic], profiles=False)
    if statistic.name in nulls.skipped:
        raise InputError(nulls.skipped[statistic.name])
    below = pvalues.tally(nulls.observed[statistic.name], nulls.values[statistic.name])[0]
    return surrogates.count - below, bool(blind_spot_of(nulls, mixing_of(nulls, [statistic.name])))
