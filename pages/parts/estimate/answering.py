"""The answers to a question, as jobs. None means that progress or a message is shown."""

from collections.abc import Hashable
from contextlib import suppress

from pages.parts.estimate import estimating
from pages.parts.estimate.asking import Ask
from pages.session import analysis, identification, jobs, server
from pages.session.analysis import Question
from pages.session.cache import Cache
from pages.session.uncertainty import possible_for, uncertainty_of
from surrogate_core import InputError
from surrogate_core.fitting import Cutoff
from surrogate_core.inference import Interval, Verdict
from surrogate_core.runtime import Computation, Progress, part
from surrogate_core.views import BAND_POINTS, ReturnView, return_view

# Each family's answer, so that putting another family first computes none again.
_answers = Cache(server.CACHE_ENTRIES, server.CACHE_BYTES // 4)


def _key(asked: Question, *names: str) -> Hashable:
    families = tuple(map(asked.settings.family, names))
    return asked.tail_key, families, asked.settings.seed, possible_for(asked)


def _asking(ask: Ask) -> tuple[str, float, str]:
    return ask.quantity, ask.level, ask.side


def _answer(asked: Question, name: str, ask: Ask) -> Computation[Interval]:
    key = asked.visitor, _key(asked, name), _asking(ask)
    found: Interval | None = _answers.get(key)
    if found is None:
        found = (yield from uncertainty_of(asked, asked.fit(name))).interval(*_asking(ask))
        _answers.put(key, found)
    return found


def answer(asked: Question, name: str, ask: Ask) -> Interval | None:
    key = _key(asked, name), _asking(ask)
    return jobs.result("Answering", key, lambda: _answer(asked, name, ask))


def returns(asked: Question, name: str, including: float) -> ReturnView | None:
    def work() -> Computation[ReturnView]:
        found = yield from part(uncertainty_of(asked, asked.fit(name)), 0, 0)
        return (yield from return_view(found, including))

    # With a chosen cutoff, every point of the band searches over refits, much as a test does.
    seconds = BAND_POINTS * asked.seconds((name, "typical")) * isinstance(asked.xmin, Cutoff)
    key = _key(asked, name), including
    return analysis.result_or_offer("Drawing return levels", key, work, seconds)


def standing_families(asked: Question, lead: str) -> list[str] | None:
    """The other families that are not ruled out on the values in play.

    The Test page's verdict decides for the chosen families, and the Data page's for the rest.
    """
    chosen = [name for name in asked.settings.families if name != lead]

    def work() -> Computation[list[str]]:
        standing = []
        for done, name in enumerate(chosen):
            shares = done / len(chosen), (done + 1) / len(chosen)
            verdict = yield from part(estimating.judging(asked, name), *shares)
            if isinstance(verdict, Verdict) and not verdict.ruled_out:
                standing.append(name)
        return standing

    key = tuple(estimating.verdict_key(asked, name) for name in chosen)
    seconds = sum(asked.seconds(estimating.case_of(asked, name)) for name in chosen)
    standing = analysis.result_or_offer("Checking the other families", key, work, seconds)
    if standing is None or asked.settings.xmax is not None:
        return standing
    found, cutoff = identification.first_answer(every_row=True), asked.cutoff
    if found is None:
        return None
    return standing + [
        row.family
        for row in found.rows
        if row.n
        and row.family not in (lead, *chosen)
        and (row.xmin is None or (cutoff is not None and row.xmin <= cutoff))
    ]


def other_answers(asked: Question, names: list[str], ask: Ask) -> list[Interval] | None:
    def work() -> Computation[list[Interval]]:
        found = []
        for done, name in enumerate(names):
            with suppress(InputError):
                shares = done / len(names), (done + 1) / len(names)
                yield Progress(shares[0])
                found.append((yield from part(_answer(asked, name, ask), *shares)))
        return found

    return jobs.result("Asking the other families", (_key(asked, *names), _asking(ask)), work)
