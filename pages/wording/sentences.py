"""Results as plain sentences, the same on every page and in the report. None holds markup."""

import math
from collections.abc import Mapping

from pages.session.analysis import Case, Question
from pages.session.settings import Settings
from pages.session.text import number, p_value
from surrogate_core.data import Tail
from surrogate_core.families import FAMILIES
from surrogate_core.fitting import Cutoff, Fit
from surrogate_core.inference import PairComparison, Statistic, Verdict, is_repeated, pvalues
from surrogate_core.views import Band, Departure, outside_counts

RULED_OUT, NOT_RULED_OUT, NO_VERDICT = "Ruled out", "Not ruled out", "No verdict"
NO_PROOF = "“Not ruled out” is no proof of a family: others may pass too."
SMALL_TAIL = 100
"""Below this many values, "not ruled out" comes with a note."""

_PROPER_NAMES = ("Gini", "Hill")
_MOST_DEPARTURES = 3


def case_title(case: Case, chosen: Settings) -> str:
    """The family, and the method unless it is just the usual one."""
    title = chosen.family(case[0]).title
    return title if chosen.methods == ("constrained",) else f"{title}, {case[1]}"


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def from_cutoff(xmin: float | None) -> str:
    """To follow "values": " from 7 up", or nothing if there is no cutoff."""
    return "" if xmin is None else f" from {number(xmin, 6)} up"


def value_range(xmin: float | None, xmax: float | None, n: int | None = None) -> str:
    """Such as "all 500 values" or "the values from 7 up"."""
    values = "values" if n is None else f"{n:,} values"
    if xmax is None:
        if xmin is None:
            return "all the values" if n is None else f"all {values}"
        return f"the {values}{from_cutoff(xmin)}"
    start = "up" if xmin is None else f"from {number(xmin, 6)}"
    return f"the {values} {start} to {number(xmax, 6)}"


def statistic_in_prose(statistic: Statistic) -> str:
    label = statistic.label
    if not (statistic.goodness_of_fit or label.startswith(_PROPER_NAMES)):
        label = label[0].lower() + label[1:]
    return label if "'s " in label else f"the {label}"


def outcome(verdict: Verdict | str) -> str:
    if isinstance(verdict, str) or verdict.strongest is None:
        return NO_VERDICT
    return RULED_OUT if verdict.ruled_out else NOT_RULED_OUT


def grounds(verdict: Verdict | str) -> str:
    """The sentences that follow the `outcome`."""
    if isinstance(verdict, str):
        return verdict
    if verdict.strongest is None:
        return (
            "None of the chosen statistics can tell these surrogates from the data. "
            "Add another, such as the KS distance."
        )
    own = verdict.tests[verdict.strongest].pvalue
    tried = sum(test.informative for test in verdict.tests.values())
    overall = p_value(verdict.pvalue)
    if tried > 1:
        overall += f", allowing for {tried} statistics"
    evidence = standing(verdict, verdict.strongest)
    if verdict.ruled_out or tried == 1:
        text = f"{evidence} ({overall})."
    elif pvalues.rejects(own, verdict.alpha):
        text = f"{evidence}, but one such result can be chance ({overall})."
    else:
        text = f"No statistic shows a misfit ({overall})."
    if verdict.borderline:
        text += " This is borderline: another seed could tip it."
    if not verdict.ruled_out and verdict.nulls.fit.n < SMALL_TAIL:
        text += f" With only {verdict.nulls.fit.n} values, even a wrong family often passes."
    return text


def standing(verdict: Verdict, name: str) -> str:
    """Such as "The largest value, 12,446, is smaller than in 99.7% of lognormal surrogates"."""
    test, nulls = verdict.tests[name], verdict.nulls
    below, level, above = pvalues.tally(test.statistic, test.null_distribution)
    total = below + level + above
    smaller = above > below if test.alternative == "two-sided" else test.alternative == "less"
    side, beyond = ("smaller", above) if smaller else ("larger", below)
    text = (
        f"{statistic_in_prose(nulls.statistics[name])}, {number(test.statistic)}, is {side} than "
        f"in {_share(beyond, total)} {nulls.fit.family.in_prose} surrogates"
    )
    text = text[0].upper() + text[1:]
    return f"{text} and the same as in {_percent(level / total)}" if level else text


def single_test(verdict: Verdict, name: str) -> str:
    """One statistic's result, by itself."""
    if name in verdict.skipped:
        return verdict.skipped[name]
    test = verdict.tests[name]
    if not test.informative:
        return test.warnings[-1]
    return f"{standing(verdict, name)} ({p_value(test.pvalue)})."


def basis(verdict: Verdict) -> str:
    if verdict.basis.exact:
        return "Exact, provided that the cutoff was not picked to suit these data."
    return f"Approximate: {verdict.basis.reason}."


def tail_extent(asked: Question, tail: Tail) -> str:
    """Where the cutoff is, how it got there, and how many values it leaves out."""
    below, above = outside_counts(asked.sample, tail)
    if asked.cutoff is None:
        if not above:
            return f"There is no cutoff: all {tail.n:,} values are fitted and tested."
        return (
            f"The {tail.n:,} values up to the upper cutoff are fitted and tested; that leaves out "
            f"{above:,} above it."
        )
    text = f"The cutoff is {number(asked.cutoff, 6)}"
    if isinstance(asked.xmin, Cutoff):
        text += f", where the {asked.xmin.family.in_prose} fits best"
        if not asked.xmin.exhaustive:
            text += f" of {asked.xmin.candidates:,} spaced candidates (not of all)"
    if not (below or above):
        return f"{text}. All {tail.n:,} values are in the tail, which is fitted and tested."
    left_out = [f"{below:,} below the cutoff"] * bool(below)
    left_out += [f"{above:,} above the upper cutoff"] * bool(above)
    return (
        f"{text}. The tail, which is fitted and tested, has {tail.n:,} of the "
        f"{asked.sample.size:,} values; that leaves out {listed(left_out)}."
    )


def hypothesis(asked: Question) -> str:
    """Exactly what a verdict is about."""
    xmax = asked.settings.xmax
    text = (
        f"Each verdict is on one claim: that {value_range(asked.cutoff, xmax)} "
        "are independent draws from that family, with any parameters."
    )
    if not isinstance(asked.xmin, Cutoff):
        return text
    searcher = asked.xmin.family
    tested = [asked.settings.family(name) for name in asked.settings.families]
    names: dict[bool, list[str]] = {True: [], False: []}
    for each in tested:
        names[is_repeated(asked.xmin, each, xmax is not None)].append(f"the {each.in_prose}")
    text += " The cutoff was chosen from the data, and the test allows for that."
    if names[True]:
        text += (
            f" For {listed(names[True])}, each surrogate is joined to the values below the cutoff "
            f"and gets its own search under the {searcher.in_prose}."
        )
    if names[False]:
        text += (
            f" For {listed(names[False])}, fixed cutoffs up to about this one are each tested, and "
            "the largest p-value counts."
        )
    if any(each != searcher for each in tested):
        text += (
            " Another family that is ruled out here might still hold above a cutoff of its own: "
            "to see, choose the cutoff under it."
        )
    return text


def fit_note(fit: Fit) -> str | None:
    """For a fit that is a limit, or so near one that its parameters mean little."""
    if fit.limit is None:
        vague = [error > abs(fit.params[name]) for name, error in fit.standard_errors.items()]
        if len(vague) < 2 or not all(vague):
            return None
        return (
            f"The data barely pin down the {fit.family.in_prose}'s parameters: very different "
            "pairs give almost the same curve."
        )
    limit = FAMILIES[fit.limit].in_prose
    return (
        f"The {fit.family.in_prose} fits best in the limit where it becomes the {limit}, so it "
        f"has the parameters and the curve of the {limit}."
    )


def refusals(reasons: Mapping[str, str]) -> list[str]:
    """From the titles of families and their reasons, one message for each distinct reason."""
    return [
        f"{listed([title for title in reasons if reasons[title] == reason])}: {reason}"
        for reason in dict.fromkeys(reasons.values())
    ]


def departures(band: Band) -> str:
    found = band.departures
    if not found:
        return "The data stay inside the band."
    if len(found) > _MOST_DEPARTURES:
        return f"The data leave the band {len(found)} times, last {_stretch(found[0])}."
    return f"The data leave the band {listed([_stretch(each) for each in found])}."


def comparison(pair: PairComparison) -> str:
    first, second = pair.first.family.in_prose, pair.second.family.in_prose
    if pair.outcome == "not comparable":
        return f"The {first} and the {second} cannot be compared: {pair.test}."
    if pair.outcome == "cannot tell apart":
        return f"These data cannot tell the {first} and the {second} apart."
    return f"The {first} fits {pair.outcome} than the {second}."


def _stretch(departure: Departure) -> str:
    low, high = number(departure.lowest), number(departure.highest)
    where = f"at {low}" if low == high else f"from {low} to {high}"
    return f"{where} (too {'large' if departure.larger else 'small'})"


def _share(count: int, total: int) -> str:
    if count == total:
        return f"all {total:,}"
    return f"{_percent(count / total)} of" if count else f"none of the {total:,}"


def _percent(share: float) -> str:
    """With enough decimals that only all is 100%, and only none 0%."""
    margin = 100 * min(share, 1 - share)
    decimals = max(-math.floor(math.log10(margin)), 0) if margin > 0 else 0
    return f"{100 * share:.{decimals}f}%"
