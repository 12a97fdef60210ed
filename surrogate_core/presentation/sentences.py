"""Results as plain sentences, the same on every page and in the report. None holds markup."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from surrogate_core.data import FEW_VALUES, Grid, Observations, Window
from surrogate_core.families import Family, Group, as_stated, is_subfamily
from surrogate_core.fitting import Cutoff, Fit
from surrogate_core.inference import (
    DEFAULT_STATISTIC,
    Statistic,
    SurrogateTest,
    Verdict,
    is_repeated,
    pvalues,
)
from surrogate_core.presentation.caveats import describe_misfit, words
from surrogate_core.runtime import digits_to_tell_apart, listed, number, to_its_error
from surrogate_core.views import Band, Departure, outside_counts

RULED_OUT, NOT_RULED_OUT, NO_VERDICT = "Ruled out", "Not ruled out", "No verdict"
CANNOT_TELL = "Cannot tell"
NO_PROOF = "“Not ruled out” is no proof of a family: others may pass too."

_PROPER_NAMES = ("Anderson", "Cramér", "Gini", "Hill", "KS", "Kuiper", "Zhang")
_MOST_DEPARTURES = 3


def from_cutoff(xmin: float | None, grid: Grid | None = None) -> str:
    """To follow "values": " from 7 up", or nothing if there is no cutoff."""
    return "" if xmin is None else f" from {number(as_stated(xmin, grid), 6)} up"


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
    """With its technical name, as a report needs."""
    if statistic.name == DEFAULT_STATISTIC:
        return "the overall fit by Zhang's A distance"
    label = statistic.label
    if not label.startswith(_PROPER_NAMES):
        label = label[0].lower() + label[1:]
    return label if "'s " in label else f"the {label}"


def outcome(verdict: Verdict | str) -> str:
    if isinstance(verdict, str):
        return NO_VERDICT
    if verdict.strongest is None:
        return CANNOT_TELL
    return RULED_OUT if verdict.ruled_out else NOT_RULED_OUT


def fit_of(verdict: Verdict) -> Fit:
    """The fit that the Fit page shows, even where the p-value comes from another cutoff."""
    return verdict.nulls.chosen or verdict.nulls.fit


def scope(verdict: Verdict | str, asked: float | str | None, xmax: float | None) -> str:
    """To follow the `outcome`: "for all 500 values". Empty if there is no verdict.

    What is ruled out from a higher cutoff is so from the chosen one too, but a pass holds only
    where it was earned.
    """
    if isinstance(verdict, str) or verdict.strongest is None:
        return ""
    fit = fit_of(verdict) if verdict.ruled_out else verdict.nulls.fit
    xmin = typed = asked if isinstance(asked, float) else None
    if fit.xmin is not None and fit.window.start == "cutoff":
        xmin = as_stated(fit.xmin, fit.window.grid)
    if typed is not None and not fit.window.intervals and fit.window.xmin <= typed:
        xmin = typed  # The fit starts at the edge of that value's cell.
    return f"for {value_range(xmin, xmax, fit.n)}"


def weight(verdict: Verdict | str) -> str:
    """How large the misfit is, or how little a pass may mean."""
    if isinstance(verdict, str) or verdict.strongest is None:
        return ""
    if verdict.ruled_out:
        return f"The best fit is {describe_misfit(fit_of(verdict))}."
    fit, said = verdict.nulls.fit, []
    if (series := verdict.nulls.dependence) and series.worth < FEW_VALUES:
        said.append(
            f"They are worth only about {series.worth:.0f} independent values, where even a wrong "
            f"family often passes. The best fit is up to {number(100 * fit.ks, 2)} percentage "
            "points off."
        )
    elif fit.n < FEW_VALUES:
        said.append(f"With only {fit.n} values, even a wrong family often passes.")
    if "ks" in verdict.tests and not series:
        by_chance = verdict.nulls.values["ks"]
        gap = pvalues.rejection_bounds(by_chance, "greater", verdict.alpha)[1]
        if math.isfinite(gap):
            said.append(
                f"A misfit of up to {number(100 * gap, 2)} percentage points could go unseen."
            )
    if fit.family.scale_free and fit.window.values[-1] < 10 * fit.window.values[0]:
        said.append("These values span less than a factor of 10, too little to show a power law.")
    return " ".join(said)


def fixed_sequence_note(verdicts: Iterable[Verdict]) -> str | None:
    """How a chosen cutoff is allowed for, where that is by fixed ones."""
    names = [f"the {v.nulls.fit.family.in_prose}" for v in verdicts if v.nulls.chosen]
    if not names:
        return None
    return (
        f"The cutoff was picked by looking at the data, which could be unfair to a family. So "
        f"{listed(list(dict.fromkeys(names)))} {'is' if len(set(names)) == 1 else 'are each'} "
        "tested from a series of fixed cutoffs, up to the first one at or above it, and the "
        "largest p-value among them counts. It then belongs to that cutoff."
    )


def grounds(verdict: Verdict | str) -> str:
    """The sentences that follow the `outcome`."""
    if isinstance(verdict, str):
        return verdict
    if verdict.strongest is None:
        return words(
            verdict.blind_spot
            or "None of the chosen statistics can tell these surrogates from the data. "
            "Add another, such as the KS distance."
        )
    own = verdict.tests[verdict.strongest].pvalue
    tried = sum(test.varies for test in verdict.tests.values())
    overall = p_value(verdict.pvalue)
    if tried > 1:
        overall += f", allowing for {tried} statistics"
    evidence = standing(verdict, verdict.strongest)
    # The verdict has named its range already, and a second one would only puzzle.
    named = fit_of(verdict) if verdict.ruled_out else verdict.nulls.fit
    if verdict.nulls.chosen and verdict.tests[verdict.strongest].tested_from != named.xmin:
        evidence = f"at the cutoff kindest to the family, {evidence}"
    evidence = _capitalised(evidence)
    if verdict.ruled_out or tried == 1:
        text = f"{evidence} ({overall})."
    elif pvalues.rejects(own, verdict.alpha):
        text = f"{evidence}, but one such result can be chance ({overall})."
    else:
        text = f"No statistic shows a misfit ({overall})."
    if verdict.borderline:
        error = number(verdict.standard_error, 1)
        text += f" This is borderline: another seed could tip it (Monte Carlo error {error})."
    return text


def standing(verdict: Verdict, name: str) -> str:
    """Such as "the largest value, 12,446, is smaller than in 99.7% of lognormal surrogates"."""
    test, nulls = verdict.tests[name], verdict.nulls
    below, level, above = pvalues.tally(test.statistic, test.null_distribution)
    total = below + level + above
    smaller = above > below if test.alternative == "two-sided" else test.alternative == "less"
    side, beyond = ("smaller", above) if smaller else ("larger", below)
    statistic = nulls.statistics[name]
    subject = statistic_in_prose(statistic)
    if name == DEFAULT_STATISTIC:
        subject, side = "the overall fit", "better" if smaller else "worse"
    value = "" if statistic.goodness_of_fit else f", {number(test.statistic)},"
    if test.of_subsets is not None:
        subject, value = (
            f"over {test.of_subsets.size} subsets of well-separated values, {subject}",
            "",
        )
    family = nulls.fit.family
    others = f"{family.in_prose} surrogates"
    if family.words.group is Group.COMPOSED:  # Such a name is a phrase, which cannot go in front.
        others = f"surrogates of the {family.in_prose}"
    text = f"{subject}{value} is {side} than in {_share(beyond, total)} {others}"
    return f"{text} and the same as in {_percent(level / total)}" if level else text


def beside_surrogates(verdict: Verdict, name: str, counted: bool) -> str:
    """The data's value and the surrogates' usual one. Only what is counted gets a p-value."""
    test = verdict.tests[name]
    if verdict.nulls.statistics[name].goodness_of_fit:
        return single_test(verdict, name)
    null = test.null_distribution[~np.isnan(test.null_distribution)]
    low, usual, high = np.quantile(null, [0.16, 0.5, 0.84], method="nearest").tolist()
    if pvalues.rejects(test.pvalue, verdict.alpha):
        remark = f"unusually {'small' if test.statistic < usual else 'large'}"
    else:
        remark = "nothing unusual" if test.alternative == "two-sided" else "no misfit"
    yours = "yours is" if test.of_subsets is None else "in your subsets it is about"
    return _capitalised(
        f"{_own_range(verdict, test)}{yours} {number(test.statistic)}, and the surrogates' is "
        f"typically {to_its_error(usual, (high - low) / 2)}: {remark}"
        + f" ({p_value(test.pvalue)})" * counted
        + "."
    )


def is_undefined(test: SurrogateTest) -> bool:
    """Whether the data have the statistic, and none of the surrogates has."""
    return bool(np.isnan(test.null_distribution).all())


def single_test(verdict: Verdict, name: str) -> str:
    """One statistic's result, by itself."""
    if name in verdict.skipped:
        return verdict.skipped[name]
    test = verdict.tests[name]
    if is_undefined(test):
        return (
            f"{verdict.nulls.statistics[name].label} is not defined for the surrogates of the "
            f"{verdict.nulls.fit.family.in_prose}, whose values can be zero or less."
        )
    if not test.informative:
        return words(test.caveats[-1])
    said = f"{_own_range(verdict, test)}{standing(verdict, name)} ({p_value(test.pvalue)})."
    return _capitalised(said)


def basis(verdict: Verdict) -> str:
    if verdict.basis.exact and not verdict.basis.has_cutoff:
        return "Exact: a true family is ruled out no more often than the level says."
    if verdict.basis.exact:
        return "Exact, provided that the cutoff was not picked to suit these data."
    return f"Approximate: {words(verdict.basis)}."


def declared_rounding(resolution: float | str) -> str | None:
    """None if the rounding is left to be found."""
    if resolution == "auto":
        return None
    if not isinstance(resolution, str):
        return f"steps of {number(resolution, 10)}" if resolution else "treated as exact"
    kind, _, size = resolution.partition(":")
    if kind == "significant":
        return f"{size} significant digit{'s' * (size != '1')}"
    return f"{kind} to steps of {number(float(size), 10)}"


def interval(low: float, high: float) -> str:
    """One value as it was recorded."""
    if low == -math.inf:
        return f"below {number(high, 10)}"
    if high == math.inf:
        return f"{number(low, 10)} or more"
    return number(low, 10) + ("" if low == high else f" to {number(high, 10)}")


def span(sample: Observations) -> str:
    """Such as "below 0.5 to 100 or more"."""
    low, high = sample.bounds
    finite = [ends[abs(ends) < math.inf] for ends in (low, high)] if sample.intervals else [low]
    least = min(ends.min(initial=math.inf) for ends in finite)
    most = max(ends.max(initial=-math.inf) for ends in finite)
    digits = 10 if sample.intervals else digits_to_tell_apart(least, most)
    start, end = "below " * bool(low.min() < least), " or more" * bool(high.max() > most)
    return f"{start}{number(least, digits)} to {number(most, digits)}{end}"


def stated_cutoff(xmin: float | Cutoff | None) -> float | None:
    return xmin.stated if isinstance(xmin, Cutoff) else xmin


def tail_extent(sample: Observations, xmin: float | Cutoff | None, window: Window) -> str:
    """Where the cutoff is, how it got there, and how many values it leaves out."""
    below, above = outside_counts(sample, window)
    if (cutoff := stated_cutoff(xmin)) is None:
        if not above:
            return f"There is no cutoff: all {window.n:,} values are fitted and tested."
        return (
            f"The {window.n:,} values up to the upper cutoff are fitted and tested; "
            "that leaves out "
            f"{above:,} above it."
        )
    text = f"The cutoff is {number(cutoff, 6)}"
    if isinstance(xmin, Cutoff):
        text += f", where the {xmin.family.in_prose} fits best"
        if not xmin.exhaustive:
            text += f" of {xmin.candidates:,} spaced candidates (not of all)"
    if window.recording.binned and (edge := as_stated(window.xmin, window.grid)) > cutoff:
        text += f", and moves to {number(edge, 6)}, where a bin begins"
    if not (below or above):
        return f"{text}. All {window.n:,} values are in the tail, which is fitted and tested."
    left_out = [f"{below:,} below the cutoff"] * bool(below)
    left_out += [f"{above:,} above the upper cutoff"] * bool(above)
    return (
        f"{text}. The tail, which is fitted and tested, has {window.n:,} of the "
        f"{sample.size:,} values; that leaves out {listed(left_out)}."
    )


def hypothesis(
    tested: Sequence[Family], xmin: float | Cutoff | None, xmax: float | None, series: bool = False
) -> str:
    """Exactly what a verdict is about, which for a `series` does not include independence."""
    text = (
        f"Each verdict is on one claim: that {value_range(stated_cutoff(xmin), xmax)} "
        f"are {'independent ' * (not series)}draws from that family, with any parameters."
    )
    if series:
        text += (
            " Since neighbours resemble each other, up to 8 subsets of well-separated values are "
            "each tested against their own surrogates, and the results are combined."
        )
    if not isinstance(xmin, Cutoff):
        return text
    searcher = xmin.family
    names: dict[bool, list[str]] = {True: [], False: []}
    for each in tested:
        names[not series and is_repeated(xmin, each, xmax is not None)].append(
            f"the {each.in_prose}"
        )
    text += " The cutoff was chosen from the data, and the test allows for that."
    if names[True]:
        text += (
            f" For {listed(names[True])}, each surrogate is joined to the values below the cutoff "
            f"and gets its own search under the {searcher.in_prose}."
        )
        if any(searcher != each and is_subfamily(searcher, each) for each in tested):
            text += (
                " Under a wider family, distances other than KS must reject at fixed cutoffs too."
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


def fit_notes(fit: Fit) -> list[str]:
    """What a reader must know to use its parameters."""
    vague = [error > abs(fit.params[name]) for name, error in fit.standard_errors.items()]
    if fit.limit or len(vague) < 2 or not all(vague):
        return list(map(words, fit.caveats))
    return [
        *map(words, fit.caveats),
        f"The data barely pin down the parameters of the {fit.family.in_prose}: very different "
        "ones give almost the same curve.",
    ]


def refusals(reasons: Mapping[str, str]) -> list[str]:
    """From the titles of families and their reasons, one message for each distinct reason."""
    return [
        f"{listed([title for title in reasons if reasons[title] == reason])}: {reason}"
        for reason in dict.fromkeys(reasons.values())
    ]


def departures(band: Band, verdict: Verdict) -> str:
    """Where the data leave the band. It is another test than the verdict, and may differ."""
    fit = verdict.nulls.fit
    found, family = band.departures, fit.family.in_prose
    start = from_cutoff(fit.xmin, fit.window.grid) if verdict.nulls.chosen else ""
    if not found and verdict.blind_spot:
        return f"The data{start} stay inside the band of the {family}, which cannot tell either."
    if not found:
        text = f"The data{start} stay inside the band of the {family}."
        if verdict.ruled_out and verdict.strongest:
            statistic = statistic_in_prose(verdict.nulls.statistics[verdict.strongest])
            text = (
                f"The misfit lies in no one stretch of the data{start}: they stay inside the "
                f"band, and it takes {statistic} to show it."
            )
        return text
    stretches = [_stretch(each) for each in reversed(found)]
    if len(found) > _MOST_DEPARTURES:
        stretches[1:-1] = [f"in {len(found) - 2} stretches in between"]
    text = f"The data{start} leave the band of the {family} {listed(stretches)}."
    if verdict.ruled_out:
        return text
    return (
        f"{text} Take that as a hint of where to look. It leaves the verdict as it is, since each "
        "further test is another chance of a false alarm."
    )


def _own_range(verdict: Verdict, test: SurrogateTest) -> str:
    """To begin a sentence on a test that belongs to another cutoff than the chosen one."""
    elsewhere = verdict.nulls.chosen and test.tested_from not in (test.xmin, None)
    return f"{from_cutoff(test.tested_from, test.grid).strip()}, " if elsewhere else ""


def _capitalised(text: str) -> str:
    return text[0].upper() + text[1:]


def _stretch(departure: Departure) -> str:
    low, high = number(departure.lowest), number(departure.highest)
    where = f"at {low}" if low == high else f"from {low} to {high}"
    return f"{where} ({'larger' if departure.larger else 'smaller'} than expected)"


def _share(count: int, total: int) -> str:
    if count == total:
        return f"all {total:,}"
    return f"{_percent(count / total)} of" if count else f"none of the {total:,}"


def _percent(share: float) -> str:
    """With enough decimals that only all is 100%, and only none 0%."""
    margin = 100 * min(share, 1 - share)
    decimals = max(-math.floor(math.log10(margin)), 0) if margin > 0 else 0
    return f"{100 * share:.{decimals}f}%"


def p_value(p: float) -> str:
    """Such as "p = 0.003", and never 0."""
    if math.isnan(p):
        return "p undefined"
    return "p < 10⁻¹⁵" if p < 1e-15 else f"p = {p_digits(p)}"


def p_digits(p: float) -> str:
    """The two figures that surrogates support. 0.101 keeps a third, since 0.1 is a level."""
    rounded = float(f"{p:.2g}")
    looks_like_a_level = rounded == 1 or (rounded <= 0.2 and f"{p:.1e}"[2] in "05")
    return number(p, 3) if looks_like_a_level else number(rounded, 2)
