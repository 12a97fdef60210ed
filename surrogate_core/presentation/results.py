"""What the library's results say of themselves: their summaries, and how they print."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from surrogate_core.data import general_effect
from surrogate_core.diagnostics import Convergence
from surrogate_core.families import as_stated
from surrogate_core.fitting import Cutoff, Fit
from surrogate_core.inference import (
    Estimate,
    FamilyComparison,
    GroupComparison,
    Identification,
    Interval,
    PairComparison,
    Row,
    SurrogateTest,
    aic_above_best,
)
from surrogate_core.presentation import caveats, first_answer
from surrogate_core.runtime import (
    Result,
    digits_to_tell_apart,
    listed,
    number,
    significant,
)
from surrogate_core.studies import RejectionCurve, SeriesResults

BETTER_IS_NOT_RIGHT = (
    "Better is not the same as right: the best of several wrong families is still wrong. "
    "Only the surrogate test rules a family out."
)
_POWERS = re.compile("(?<=10)[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_PLAIN_SIGNS = str.maketrans({"−": "-", "≤": "<=", "≥": ">=", "∞": "infinity", "√": "sqrt "})
_TITLES = {
    Estimate: "Estimate from surrogates",
    Convergence: "Convergence of a chain",
    RejectionCurve: "Rejection curve",
}
_FIELDS = {
    Cutoff: "xmin n ks exhaustive",
    Fit: "params standard_errors xmin n ks log_likelihood",
    SurrogateTest: "pvalue standard_error statistic alternative xmin n exact basis",
    Estimate: "observed mean standard_error median low high",
    Interval: "estimate low high exact method",
    Convergence: "converged sampler transitions r_hat effective_sample_size drift",
    RejectionCurve: "statistic alpha sizes rate enough",
    Row: "xmin n params pvalue ks bic",
}
_WIDTH, _PRINTED_ROWS = 88, 10
_MOST_PAIRS_NAMED = 4


def plain(text: str) -> str:
    """Return the text with our signs spelt out, since a Windows pipe (cp1252) lacks them."""
    text = _POWERS.sub(lambda power: "^" + unicodedata.normalize("NFKC", power[0]), text)
    return text.translate(_PLAIN_SIGNS)


def for_stream(stream: Any, text: str) -> str:
    """Return the text so that the stream can encode it, users' names in other scripts included."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    text = text if encoding.lower().startswith("utf") else plain(text)
    return text.encode(encoding, "backslashreplace").decode(encoding)


def in_words(subject: Any, part: str) -> str:
    """Return a caveat's sentence, a result's summary, or another `part` of the first answer."""
    match subject, part:
        case Identification(), "gaussian":
            return first_answer.is_it_gaussian(subject)
        case Identification(), "notes":
            return "\n".join(first_answer.summarise(subject)[1])
        case Identification(), _:
            return first_answer.summarise(subject)[0]
        case Interval(), _:
            return _worth_of_interval(subject)
        case GroupComparison(), "worth":
            return _worth_of_groups(subject)
        case GroupComparison(), _:
            return f"{doubt_about_groups(subject)} {verdict_on_groups(subject)}".strip()
        case PairComparison(), _:
            return _of_pair(subject)
        case Convergence(), _:
            return _of_chain(subject)
        case SeriesResults(), _:
            return _of_series(subject)
    return caveats.words(subject)


def _worth_of_interval(found: Interval) -> str:
    size = significant(max(round(found.effective_size), 1), 2)
    said = (
        "Neighbouring values resemble each other, and the range allows for it: for this question "
        f"they are worth about {size} independent value{'s' * (size != '1')}."
    )
    if found.quantity.startswith("largest_of"):
        return f"{said} The new values are taken to follow one another as yours do."
    return said


def _worth_of_groups(found: GroupComparison) -> str:
    windows = {name: fit.window for name, fit in zip(found.names, found.fits, strict=True)}
    sizes = [
        f"{name} ({each.n:,} values, worth about "
        f"{significant(round(each.n / general_effect(each)), 2)})"
        for name, each in windows.items()
        if each.order
    ]
    if not sizes:
        return ""
    return (
        f"Neighbouring values resemble each other in {listed(sizes)}. "
        "The test and the ranges allow for it."
    )


def in_full(result: Any) -> str:
    """Return all that printing a result shows. A text is returned as it is."""
    notes = (*result.notes, *result.warnings) if isinstance(result, Result) else ()
    match result:
        case str():
            return result
        case Identification():
            return _table_of_rows(result)
        case FamilyComparison():
            return _table_of_fits(result)
        case GroupComparison():
            return _table_of_groups(result)
        case SeriesResults():
            return _table_of_series(result)
        case PairComparison(pvalue=p, test=test):
            return result.finding + f" (p = {p:.3g}; {test})" * (not math.isnan(p))
        case Cutoff(family=family):
            title = f"Cutoff under the {family.in_prose}"
        case Fit(family=family):
            title = f"Fit of the {family.in_prose}"
        case SurrogateTest():
            title = f"Test against {result.null_distribution.size:,} surrogates"
            title += "" if result.informative else ": cannot tell"
        case Interval(side=side, fit=fit):
            kind = "interval" if side == "both" else f"{side} bound"
            under = f"under the {fit.family.in_prose}" if result.assumes_family else "of any family"
            title = f"{100 * result.level:g}% {kind} for {result.quantity} {under}"
        case Row(label=title, caution=caution):
            notes = (f"This means little: {caution}.",) * bool(caution)
        case _:
            title = _TITLES[type(result)]
    fields = _FIELDS[type(result)] + " limit" * (isinstance(result, Fit) and bool(result.limit))
    lines = _tabulated([("", name, _shown(getattr(result, name))) for name in fields.split()])
    return "\n".join([title, lines, *_noted(notes)])


def _noted(notes: Iterable[str]) -> list[str]:
    return [
        textwrap.fill(note, _WIDTH, initial_indent="! ", subsequent_indent="  ") for note in notes
    ]


def _tabulated(lines: Sequence[Sequence[str]]) -> str:
    """Cells in columns that line up."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _shown(value: object) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {_shown(each)}" for name, each in value.items())
    if isinstance(value, np.ndarray | list | tuple):
        return ", ".join(map(_shown, value))
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.6g}"
    return str(value)


def _table_of_rows(result: Identification) -> str:
    if result.drifts:
        return result.summary
    lines = [("family", "xmin", "n", "pvalue", "params")]
    for row in result.rows:
        caution = f"  ({row.caution})" if row.caution else ""
        found = _shown({name: number(value) for name, value in row.params.items()}) + caution
        cells = row.family, _shown(row.xmin), str(row.n), f"{row.pvalue:.2g}", found
        lines.append(cells if row.n else (row.family, "", "0", "", first_answer.why_nowhere(row)))
    gaussian = [f"Is it Gaussian? {result.gaussian}"] * bool(result.gaussian)
    return "\n".join(
        [result.summary, *result.notes, *gaussian, *_noted(result.warnings), "", _tabulated(lines)]
    )


def _table_of_fits(result: FamilyComparison) -> str:
    lines = [("family", "n", "log_likelihood", "aic_above_best", "params")]
    for each in result.fits:
        figures = f"{each.log_likelihood:.1f}", f"{aic_above_best(each, result.fits):.1f}"
        lines.append((each.family.name, str(each.n), *figures, _shown(each.params)))
    notes = _noted([*result.notes, *result.warnings, BETTER_IS_NOT_RIGHT])
    return "\n".join([*map(repr, result.pairs), "", _tabulated(lines), *notes])


def _table_of_groups(result: GroupComparison) -> str:
    width, lines = max(map(len, result.names)), [result.summary, ""]
    for name, fit, intervals in zip(result.names, result.fits, result.intervals, strict=True):
        cells = [f"n = {fit.n}", *([] if fit.xmin is None else [f"xmin = {number(fit.xmin)}"])]
        cells += [
            f"{key} = {number(each.estimate)} ({number(each.low)} to {number(each.high)})"
            for key, each in intervals.items()
        ]
        lines.append(f"{name:<{width}}  {', '.join(cells)}")
    return "\n".join([*lines, *_noted(result.warnings)])


def _table_of_series(result: SeriesResults) -> str:
    adjusted, found = result.adjusted, result.discoveries
    lines = [("name", "n", "pvalue", "adjusted", "")]
    for place in np.argsort([row.pvalue for row in result.rows], kind="stable")[:_PRINTED_ROWS]:
        row = result.rows[place]
        figures = _shown(row.n), f"{row.pvalue:.3g}", f"{adjusted[place]:.3g}"
        cells = (*figures, "ruled out" if found[place] else "cannot tell" * row.blind)
        lines.append((row.name, *(("", "", "", "not tested") if math.isnan(row.pvalue) else cells)))
    rest = len(result.rows) - _PRINTED_ROWS
    more = [f"and {rest:,} more: see to_frame()"] * (rest > 0)
    return "\n".join([result.summary, *_noted(result.warnings), "", _tabulated(lines), *more])


def _of_pair(pair: PairComparison) -> str:
    first, second = pair.first.family.in_prose, pair.second.family.in_prose
    if pair.outcome == "not comparable":
        return f"The {first} and the {second} cannot be compared: {pair.test}."
    if pair.outcome == "not tested":
        one, other = (number(100 * each.ks, 2) for each in (pair.first, pair.second))
        return (
            f"The {first} is up to {one} percentage points off, and the {second} {other}. "
            "Weighted values allow no test of the difference."
        )
    if pair.outcome == "cannot tell apart":
        return f"These data cannot tell the {first} and the {second} apart."
    return f"The {first} fits {pair.outcome} than the {second}."


def _of_chain(chains: Convergence) -> str:
    gap = f"{chains.transitions:,} transition{'' if chains.transitions == 1 else 's'}"
    chain = (
        "Moore and Altmann's chain" if chains.sampler == "paper" else f"the {chains.sampler} chain"
    )
    if chains.converged:
        worth = min(chains.effective_sample_size, chains.draws.size)
        return (
            f"Long enough: with {gap} between surrogates, {chain} gives the same results from "
            f"the data and from a far-off start, and {chains.draws.size:,} surrogates are worth "
            f"about {worth:,.0f} independent ones."
        )
    if math.isnan(chains.r_hat):
        return f"Cannot tell. {chains.warnings[0]} Try another statistic, or more transitions."
    remedy = "Use more transitions" + (", or the fast sampler" * (chains.sampler == "paper"))
    return (
        f"Too short: {chain} needs more than {gap} between surrogates. "
        f"{' '.join(chains.warnings)} A rejection still stands, but a misfit may be missed and "
        f"estimates lean towards the data. {remedy}."
    )


def _of_series(series: SeriesResults) -> str:
    found, blind = len(series.ruled_out), len(series.cannot_tell)
    chance = f" At most about {100 * series.alpha:g}% of those are expected to be false alarms."
    return (
        f"The {series.test.family.in_prose} is ruled out for {found:,} of {series.n_tested:,} "
        f"series.{chance * bool(found)}"
    ) + f" For {blind:,} series the test cannot tell." * bool(blind)


def doubt_about_groups(groups: GroupComparison) -> str:
    """For which groups the family is ruled out, if any."""
    if not groups.ruled_out:
        return ""
    who = listed(list(groups.ruled_out))
    who = "every group" if len(groups.ruled_out) == len(groups.names) else who
    standing = (
        "A difference that is found is still real, but one may be missed."
        if groups.exact
        else "The comparison below may mislead."
    )
    return (
        f"The {groups.family.in_prose} is ruled out for {who}, so its curve and intervals are "
        f"doubtful there. {standing}"
    )


def verdict_on_groups(groups: GroupComparison) -> str:
    count, family = len(groups.names), groups.family.in_prose
    everyone = "both groups" if count == 2 else f"all {count} groups"
    p = "p < 0.0001" if groups.pvalue < 1e-4 else f"p = {groups.pvalue:.2g}"
    where = ""
    if groups.pooled and (window := groups.pooled.window).start == "cutoff":
        where = f" from {number(as_stated(window.xmin, window.grid))} up"
    cut = any(fit.xmin is not None for fit in groups.fits)
    name = groups.family.words.parameter(groups.parameter or "distribution", cut=cut)
    what = f"{family} {name}"
    if not groups.differ:
        return (
            f"No difference was found: one {what} could serve {everyone}{where} ({p}). That "
            "does not show that they are the same."
        )
    found = f"The groups differ: no one {what} serves {everyone}{where} ({p})."
    found += f" {_direction(groups, name)}"
    if count == 2:
        return found
    alike = [pair for pair in groups.pairs if pair not in groups.different]
    if not groups.different or not alike:
        return f"{found} {'No single pair stands out.' if alike else 'Every pair differs.'}"
    few = min(groups.different, tuple(alike), key=len)
    if len(few) > _MOST_PAIRS_NAMED:
        return f"{found} Of the {len(groups.pairs)} pairs, {len(groups.different)} differ."
    named = "; ".join(f"{a} and {b}" for a, b in few)
    if few == groups.different:
        return f"{found} A difference shows between {named}."
    return f"{found} A difference shows in every pair but {named}."


def _direction(groups: GroupComparison, parameter: str) -> str:
    """Which group is larger, by the compared parameter or else by the fitted medians."""
    if groups.parameter:
        sizes = [each[groups.parameter].estimate for each in groups.intervals]
        return f"The {parameter} is {_extremes(groups, sizes)}."
    quartiles = np.array([fit.distribution.ppf([0.25, 0.5, 0.75]) for fit in groups.fits])
    medians = quartiles[:, 1]
    gaps = quartiles[medians.argmax()] - quartiles[medians.argmin()]
    if (gaps >= 0).all() and gaps[1] > 0:
        return f"The typical value (the fitted median) is {_extremes(groups, medians.tolist())}."
    widths = quartiles[:, 2] - quartiles[:, 0]
    if np.ptp(widths) > 0:
        return f"The spread of the middle half is {_extremes(groups, widths.tolist())}."
    means = [float(np.average(f.window.values, weights=f.window.counts)) for f in groups.fits]
    return f"The mean is {_extremes(groups, means)}."


def _extremes(groups: GroupComparison, sizes: list[float]) -> str:
    digits = digits_to_tell_apart(min(sizes), max(sizes), 1)
    high, low = (
        f"{groups.names[place]} ({number(sizes[place], max(digits, 3))})"
        for place in (int(np.argmax(sizes)), int(np.argmin(sizes)))
    )
    if len(sizes) == 2:
        return f"larger for {high} than for {low}"
    return f"largest for {high} and smallest for {low}"
