"""The warnings that apply to a set of verdicts, each once and with its remedy."""

from collections.abc import Iterable, Mapping

from pages.session import analysis
from pages.session.analysis import Case, Question
from pages.wording import sentences
from pages.wording.tables import MISFIT, is_borderline
from surrogate_core.families import Family
from surrogate_core.inference import Verdict, get_statistic
from surrogate_core.runtime import listed


def for_verdicts(asked: Question, verdicts: Mapping[Case, Verdict | str]) -> list[str]:
    judged = {case: found for case, found in verdicts.items() if isinstance(found, Verdict)}
    if not judged:
        return []
    return [
        *_from_tests(asked, judged),
        *for_families(asked, (verdict.nulls.fit.family for verdict in judged.values())),
        *_for_direction(asked),
    ]


def of_order(judged: Mapping[Case, Verdict]) -> list[str]:
    """Those of the warnings that are about dependence."""
    found = [verdict.nulls.dependence for verdict in judged.values()]
    return [each.warning for each in found if each and each.warning]


def for_grid(judged: Mapping[Case, Verdict]) -> list[str]:
    """How to read the grid of p-values, and the reason for each kind of cell that has none."""
    notes = [
        f"Each cell is the p-value of one statistic by itself; {MISFIT} marks a misfit, a p-value "
        "at or below the level."
    ]
    if any(is_borderline(v, name) for v in judged.values() for name in v.tests):
        notes.append("After ± is the Monte Carlo error: about how far another seed would move p.")
    mute = [(v, name) for v in judged.values() for name in v.tests if not v.tests[name].informative]
    undefined = [sentences.single_test(v, n) for v, n in mute if sentences.is_undefined(v.tests[n])]
    if len(mute) > len(undefined):
        notes.append(
            "“Cannot tell” is neither a pass nor a failure: the surrogates share this statistic "
            "with the data, or it could not have shown a misfit here."
        )
    notes += dict.fromkeys(undefined)
    notes += dict.fromkeys(why for v in judged.values() for why in v.skipped.values())
    return notes


def for_families(asked: Question, families: Iterable[Family]) -> list[str]:
    """A whole-number family can stay chosen from earlier data, or come with a link."""
    whole = analysis.has_every_whole_number(asked.sample)
    return [
        f"The {family.in_prose} expects every whole number, but these values are rounded more "
        "coarsely. The gaps alone count against it, so choose a continuous family instead."
        for family in dict.fromkeys(families)
        if family.whole_numbers and not whole
    ]


def _from_tests(asked: Question, judged: Mapping[Case, Verdict]) -> list[str]:
    """Poor mixing is told once, with the figures of the worst chain."""
    mixing = {case: v.mixing for case, v in judged.items() if v.mixing and v.mixing.poor}
    worst = max(mixing.values(), key=lambda each: each.correlation, default=None)
    of_mixing = {each.warning for each in mixing.values()}
    titles: dict[str, list[str]] = {}
    for case, verdict in judged.items():
        for warning in verdict.warnings:
            text = worst.warning if worst and worst.warning and warning in of_mixing else warning
            titles.setdefault(text, []).append(sentences.case_title(case, asked.settings))
    return [
        text if len(names) == len(judged) else f"{listed(names)}: {text}"
        for text, names in titles.items()
    ]


def _for_direction(asked: Question) -> list[str]:
    chosen = asked.settings
    statistics = [get_statistic(name) for name in chosen.statistics]
    distances = [sentences.statistic_in_prose(each) for each in statistics if each.goodness_of_fit]
    if chosen.alternative != "less" or not distances:
        return []
    return [
        f"In the direction “lower”, {listed(distances)} can show only that a fit is "
        "suspiciously close, never that it is poor. Use the usual direction for that."
    ]
