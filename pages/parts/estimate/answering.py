"""The Estimate page's computations, as jobs."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from pages.parts.estimate.asking import Ask
from pages.session import computing, jobs, server
from pages.session.cache import Cache
from pages.session.computing import Case, Question
from pages.session.settings import METHODS
from surrogate_core import InputError
from surrogate_core.fitting import Cutoff
from surrogate_core.inference import (
    Estimate,
    Interval,
    MaximumCurve,
    NullDistributions,
    Verdict,
    estimate_from,
    expected_maximum_curve,
    possible_values,
    verdict_from,
)
from surrogate_core.runtime import Computation, part
from surrogate_core.views import BAND_POINTS, ReturnView, return_view

T = TypeVar("T")


@dataclass(frozen=True)
class Estimated:
    nulls: NullDistributions
    estimate: Estimate


def estimates(asked: Question, family: str, statistic: str) -> dict[str, Estimated]:
    """By method, with the cutoff taken as fixed. The surrogates' largest values come too."""
    fixed = asked.varied(asked.cutoff, statistics=(statistic, "max"))

    def work(method: str) -> Computation[Estimated]:
        nulls = yield from computing.draw_nulls(fixed, (family, method), for_a_verdict=False)
        return Estimated(nulls, estimate_from(nulls, statistic))

    return _by_method("Estimating", fixed, family, statistic, work)


def expected_largest(asked: Question, family: str) -> NullDistributions:
    """Constrained surrogates with their largest values, the cutoff taken as fixed."""
    fixed, case = asked.varied(asked.cutoff, statistics=["max"]), (family, METHODS[0])
    return jobs.result(
        "Drawing data like yours",
        fixed.nulls_key(case),
        lambda: computing.draw_nulls(fixed, case, for_a_verdict=False),
        fixed.seconds(case),
    )


def maximum_curves(asked: Question, family: str) -> dict[str, MaximumCurve]:
    fixed, chosen = replace(asked, xmin=asked.cutoff), asked.settings

    def work(method: str) -> Computation[MaximumCurve]:
        fitted, scheme = fixed.fit(family), fixed.settings.scheme(method)
        return (yield from expected_maximum_curve(fitted, scheme, chosen.n_surrogates, chosen.seed))

    return _by_method("Following the largest value", fixed, family, None, work)


def case_of(asked: Question, family: str) -> Case:
    return family, next(method for method in METHODS if method in asked.settings.methods)


def verdict_key(asked: Question, family: str) -> Hashable:
    chosen = asked.settings
    how = chosen.statistics, chosen.alternative, chosen.alpha
    return asked.nulls_key(case_of(asked, family)), how


def judging(asked: Question, family: str) -> Computation[Verdict | str]:
    """The Test page's verdict on one family, or the reason why there is none."""
    chosen = asked.settings
    try:
        computing.check_level(chosen)
        nulls = yield from computing.draw_nulls(asked, case_of(asked, family))
    except InputError as error:
        return str(error)
    return verdict_from(nulls, chosen.statistics, chosen.alternative, chosen.alpha)


def verdict(asked: Question, family: str) -> Verdict | str:
    key, seconds = verdict_key(asked, family), asked.seconds(case_of(asked, family))
    return jobs.result(
        "Checking the family", key, lambda: judging(asked, family), seconds, "Check the family"
    )


def _by_method(
    title: str, asked: Question, family: str, detail: Hashable, one: Callable[[str], Computation[T]]
) -> dict[str, T]:
    costs = [asked.seconds((family, method)) for method in METHODS]

    def work() -> Computation[dict[str, T]]:
        found, start = {}, 0.0
        for method, cost in zip(METHODS, costs, strict=True):
            end = start + cost / sum(costs)
            found[method] = yield from part(one(method), start, end)
            start = end
        return found

    key = asked.nulls_key((family, METHODS[0])), detail
    return jobs.result(title, key, work, sum(costs))


# Each family's answer, so that putting another family first computes none again.
_answers = Cache(server.CACHE_ENTRIES, server.CACHE_BYTES // 4)


def _key(asked: Question, *names: str) -> Hashable:
    families = tuple(map(asked.settings.family, names))
    return asked.tail_key, families, asked.settings.seed, possible_values(asked.data.variable)


def _asking(ask: Ask) -> tuple[str, float, str]:
    return ask.quantity, ask.level, ask.side


def _answer(asked: Question, name: str, ask: Ask) -> Computation[Interval]:
    key = asked.visitor, _key(asked, name), _asking(ask)
    found: Interval | None = _answers.get(key)
    if found is None:
        found = (yield from asked.uncertainty(asked.fit(name))).interval(*_asking(ask))
        _answers.put(key, found)
    return found


def answer(asked: Question, name: str, ask: Ask) -> Interval:
    key = _key(asked, name), _asking(ask)
    return jobs.result("Answering", key, lambda: _answer(asked, name, ask))


def returns(asked: Question, name: str, including: float) -> ReturnView:
    def work() -> Computation[ReturnView]:
        found = yield from part(asked.uncertainty(asked.fit(name)), 0, 0)
        return (yield from return_view(found, including))

    # With a chosen cutoff, every point of the band searches over refits, much as a test does.
    seconds = BAND_POINTS * asked.seconds((name, "typical")) * isinstance(asked.xmin, Cutoff)
    key = _key(asked, name), including
    return jobs.result("Drawing return levels", key, work, seconds)


def standing_families(asked: Question, lead: str) -> list[str]:
    """The other families that are not ruled out on the values in play.

    The Test page's verdict decides for the chosen families, and the Data page's for the rest.
    """
    chosen = [name for name in asked.settings.families if name != lead]
    key = tuple(verdict_key(asked, name) for name in chosen)
    seconds = sum(asked.seconds(case_of(asked, name)) for name in chosen)
    work = partial(jobs.for_each, chosen, partial(judging, asked))
    judged = jobs.successes(jobs.result("Checking the other families", key, work, seconds))
    standing = [name for name, verdict in judged.items() if not verdict.ruled_out]
    if asked.settings.xmax is not None:
        return standing
    found, cutoff = computing.first_answer(every_row=True, of=asked.data), asked.cutoff
    return standing + [
        row.family
        for row in found.rows
        if row.n
        and row.family not in (lead, *chosen)
        and (row.xmin is None or (cutoff is not None and row.xmin <= cutoff))
    ]


def other_answers(asked: Question, names: list[str], ask: Ask) -> list[Interval]:
    key = _key(asked, *names), _asking(ask)
    work = partial(jobs.for_each, names, lambda name: _answer(asked, name, ask))
    return list(jobs.successes(jobs.result("Asking the other families", key, work)).values())
