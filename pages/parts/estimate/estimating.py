"""The Estimate page's computations, as jobs. None means that progress or a message is shown."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import TypeVar

from pages.session import analysis
from pages.session.analysis import Case, Question
from pages.session.settings import METHODS
from surrogate_core import InputError
from surrogate_core.inference import (
    Estimate,
    MaximumCurve,
    NullDistributions,
    Verdict,
    estimate_from,
    expected_maximum_curve,
    verdict_from,
)
from surrogate_core.runtime import Computation, part

T = TypeVar("T")


@dataclass(frozen=True)
class Estimated:
    nulls: NullDistributions
    estimate: Estimate


def estimates(asked: Question, family: str, statistic: str) -> dict[str, Estimated] | None:
    """By method, with the cutoff taken as fixed. The surrogates' largest values come too."""
    wanted = asked.settings.changed({"statistics": (statistic, "max")})
    fixed = replace(asked, xmin=asked.cutoff, settings=wanted)

    def work(method: str) -> Computation[Estimated]:
        nulls = yield from analysis.draw_nulls(fixed, (family, method), for_a_verdict=False)
        return Estimated(nulls, estimate_from(nulls, statistic))

    return _by_method("Estimating", fixed, family, statistic, work)


def expected_largest(asked: Question, family: str) -> NullDistributions | None:
    """Constrained surrogates with their largest values, the cutoff taken as fixed."""
    wanted = asked.settings.changed({"statistics": ("max",)})
    fixed, case = replace(asked, xmin=asked.cutoff, settings=wanted), (family, METHODS[0])
    return analysis.result_or_offer(
        "Drawing data like yours",
        fixed.nulls_key(case),
        lambda: analysis.draw_nulls(fixed, case, for_a_verdict=False),
        fixed.seconds(case),
    )


def maximum_curves(asked: Question, family: str) -> dict[str, MaximumCurve] | None:
    fixed, chosen = replace(asked, xmin=asked.cutoff), asked.settings

    def work(method: str) -> Computation[MaximumCurve]:
        fitted, scheme = fixed.fit(family), fixed.settings.scheme(method)
        return (yield from expected_maximum_curve(fitted, scheme, chosen.n_surrogates, chosen.seed))

    return _by_method("Following the largest value", fixed, family, None, work)


def case_of(asked: Question, family: str) -> Case:
    return family, next(method for method in METHODS if method in asked.settings.methods)


def verdict_key(asked: Question, family: str) -> Hashable:
    chosen = asked.settings
    return (
        asked.nulls_key(case_of(asked, family)),
        chosen.statistics,
        chosen.alternative,
        chosen.alpha,
    )


def judging(asked: Question, family: str) -> Computation[Verdict | str]:
    """The Test page's verdict on one family, or the reason why there is none."""
    chosen = asked.settings
    try:
        analysis.check_level(chosen)
        nulls = yield from analysis.draw_nulls(asked, case_of(asked, family))
    except InputError as error:
        return str(error)
    return verdict_from(nulls, chosen.statistics, chosen.alternative, chosen.alpha)


def verdict(asked: Question, family: str) -> Verdict | str | None:
    key, seconds = verdict_key(asked, family), asked.seconds(case_of(asked, family))
    return analysis.result_or_offer(
        "Checking the family", key, lambda: judging(asked, family), seconds, "Check the family"
    )


def _by_method(
    title: str, asked: Question, family: str, detail: Hashable, one: Callable[[str], Computation[T]]
) -> dict[str, T] | None:
    costs = [asked.seconds((family, method)) for method in METHODS]

    def work() -> Computation[dict[str, T]]:
        found, start = {}, 0.0
        for method, cost in zip(METHODS, costs, strict=True):
            end = start + cost / sum(costs)
            found[method] = yield from part(one(method), start, end)
            start = end
        return found

    key = asked.nulls_key((family, METHODS[0])), detail
    return analysis.result_or_offer(title, key, work, sum(costs))
