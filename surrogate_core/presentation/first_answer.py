"""The first answer in words: a summary of at most three sentences, and each row."""

import math
from collections.abc import Sequence

import numpy as np

from surrogate_core.data import FEW_VALUES, SCALE_POINTS, Observations, pattern_of
from surrogate_core.fitting import Fit
from surrogate_core.inference import Identification, Row
from surrogate_core.inference.first_answer.candidates import Variable
from surrogate_core.inference.first_answer.results import PowerLawAnswer, has_few_distinct
from surrogate_core.inference.first_answer.shape import departure_from_a_bell, has_heavy_tail
from surrogate_core.inference.first_answer.strays import MOST_ON_THEIR_OWN, FarEnd
from surrogate_core.presentation.caveats import change_of_level, describe_misfit
from surrogate_core.runtime import digits_to_tell_apart, listed, number, significant, to_its_error

ROUGH = (
    "These p-values are for the overall fit (Zhang's A), and each test stops once its verdict is "
    "plain. Another statistic, such as the KS distance, gives another p-value."
)
IN_SUBSETS = (
    "Neighbouring values were dependent. With T the integrated autocorrelation time (Geyer, 1992) "
    "of the tested values' normal scores or of their sizes, every k-th value was tested, for k "
    "about 1.5T, from each of up to 8 starts. The results were combined by Hartung's (1999) rule, "
    "which makes the test approximate."
)
_NO_TEST = "weighted values allow no test"
TOO_FEW_TO_CHOOSE = 30
_SPARE_COUNTS = 3
"""Beyond one for each parameter: one for the total, and two that a fit could get wrong."""
_MUCH = 0.1
"""Of the values: so many at 0, or beyond a limit, are worth words."""
_PERCENTILES = np.array([0.05, 0.5, 0.95])
_NEAR = 0.05
_USUAL_KS = 0.6
"""Times 1/√n: what chance alone puts between a true family's fit and the data."""
_LOPSIDED = 1.5
"""With an SD this many times the mean's distance from the low end, a mean says little."""


def summarise(found: Identification) -> tuple[str, list[str]]:
    """Return the summary, and the sentences that its three have no room for."""
    if found.drifts:
        return no_distribution(found.sample), []
    answer, described, humps = found.answer, found.described, found.humps
    variable, strays = answer.variable, answer.strays
    sample, fit = variable.sample, described.fit if described else None
    values = f"{'other ' * bool(strays)}{sample.size:,} values"
    if sample.is_weighted:
        values = (
            f"{values.removesuffix('values')}weighted values (worth {sample.effective_size:,.0f})"
        )
    said = ["; ".join(map(_far_end, strays)).capitalize()] if strays else []
    if described is None or fit is None or has_few_distinct(sample, described):
        said += _frequencies(sample, values, described)
    elif len(humps) > 2:
        said += _many_humps(values, humps)
    elif (sample.is_weighted or (described.was_tested and not described.n)) and (
        described.ks > _NEAR + _USUAL_KS / math.sqrt(fit.effective_size / variable.time)
    ):
        said += _nothing_near(variable, described.fit_to_bins or fit, values, humps)
    else:
        who = f"{'All' if described.n and not strays else 'The'} {values}"
        said += [
            _what(variable, described, fit, who, humps),
            _how_well(described, fit, answer.competitors, humps),
        ]
    said += [_power_law(answer.power_law, described)] if answer.power_law else []
    if has_heavy_tail(sample, lower=True) and has_heavy_tail(sample):
        low, high = (number(variable.quantile(share), 2) for share in (0.01, 0.99))
        said.append(
            f"Both tails are heavy: 1 value in 100 is below {low}, and 1 in 100 above {high}. "
            "To look for a power law in the lower one, turn the sign round"
        )
    said += [f"In the order given, {change_of_level(found.shift)}"] if found.shift else []
    said += _unseen(fit) if fit else []
    sentences = [f"{sentence}." for sentence in said]
    return " ".join(sentences[:3]), sentences[3:] + _keeping(strays)


def no_distribution(sample: Observations) -> str:
    """Return what is said of values that drift or count rows."""
    values, pattern = sample.values, pattern_of(sample)
    if pattern == "row numbers":
        return (
            f"The {sample.size:,} values count rows or time, in equal steps from "
            f"{number(values.min(), 6)} to {number(values.max(), 6)}, so they have no "
            "distribution. Choose a column of measurements."
        )
    tenth = max(values.size // 10, 1)
    early, late = float(np.median(values[:tenth])), float(np.median(values[-tenth:]))
    ends = (early, late) if pattern == "trend" else (values.min(), values.max())
    first, last = (significant(x, digits_to_tell_apart(min(ends), max(ends), 2)) for x in ends)
    how = f"they wander between {first} and {last}, and do not settle at any level"
    if pattern == "trend":
        how = f"a trend takes them from about {first} early on to {last} later"
    return (
        f"The {sample.size:,} values drift: {how}. So no distribution describes them. Look at "
        "their changes from one to the next instead."
    ) + " If the rows were only sorted, the order means nothing." * (
        pattern == "trend" and not sample.is_series
    )


def _percent(share: float) -> str:
    return f"{number(100 * share, 2 + (share > 0.99))}%"


def _frequencies(sample: Observations, which: str, described: Row | None) -> list[str]:
    values, counts = sample.tally
    if sample.intervals or values.size > SCALE_POINTS:
        return [f"None of these families can be fitted to all the {which}"]
    shares = [
        f"{_percent(count / counts.sum())} are {number(value, 8)}"
        for value, count in zip(values.tolist(), counts.tolist(), strict=True)
    ]
    said = [f"Of the {which}, {listed(shares)}"]
    fit = described.fit if described else None
    if described and fit and described.n and fit.n_parameters + _SPARE_COUNTS <= values.size:
        return [*said, f"The {fit.family.in_prose} ({centre_and_spread(fit)}) is not ruled out"]
    return [*said, "With so few different values, these shares say more than any curve"]


def _many_humps(values: str, humps: Sequence[float]) -> list[str]:
    return [
        f"The {values} have {_in_words(len(humps))} humps, near {_places(humps)}",
        "No family here has more than two, so look for groups in the data and describe each",
    ]


def _in_words(count: int) -> str:
    return dict(enumerate(["two", "three", "four", "five", "six"], 2)).get(count, str(count))


def _nothing_near(variable: Variable, fit: Fit, values: str, humps: Sequence[float]) -> list[str]:
    low, middle, high = (variable.quantile(share) for share in (0.05, 0.5, 0.95))
    digits = digits_to_tell_apart(low, high, 2)
    said = f"No family comes near the {values}"
    if humps:
        said += f", which pile up near {_places(humps)}"
    said += (
        f": the best, the {fit.family.in_prose}, is up to {100 * fit.ks:.0f} percentage points off"
    )
    if variable.sample.intervals:
        return [said]
    between = f"{number(low, digits)} and {number(high, digits)}"
    return [said, f"Their median is {number(middle, digits)}, and 90% lie between {between}"]


def _places(humps: Sequence[float]) -> str:
    return listed([to_its_error(hump, float(np.diff(humps).min()) / 20) for hump in humps])


def _what(variable: Variable, row: Row, fit: Fit, who: str, humps: Sequence[float]) -> str:
    rest, masses = fit.moving, fit.distribution.masses
    window = fit.window
    zeros = window.counts[0] / window.total * (window.values[0] == 0 and window.entries.is_point[0])
    if masses:
        shares = [f"{_percent(share)} are {number(at, 8)}" for at, share in masses.items()]
        who = f"Of the {who.partition(' ')[2]}, {', '.join(shares)}, and the rest"
    elif zeros >= _MUCH:
        who += f", {_percent(zeros)} of them 0,"
    if humps:
        return f"{who} have two humps, near {_places(humps)}{_of_parts(rest)}"
    family, name = rest.family, rest.family.in_prose
    if family.words.is_adjective:
        looks = f"look {name}" if row.n else f"are roughly {name}"
    else:
        plain = not (row.is_power_law or family.parts or " out of " in name or " from " in name)
        noun = f"{'an' if name[0] in 'aeiou' else 'a'} {name}"
        noun += " distribution" * (plain and " for " not in name)
        looks = f"look like draws from {noun}" if row.n else f"roughly follow {noun}"
    if row.turned_into:
        looks += f", acting as the {row.turned_into.in_prose}"
    return f"{who} {looks}{_cuts(variable, row, rest)} ({centre_and_spread(rest, variable.time)})"


def _cuts(variable: Variable, row: Row, fit: Fit) -> str:
    ends = [f"below {number(row.xmin or 0)}"] if row.xmin not in (None, *row.kind.masses) else []
    if variable.xmax_under(fit.family) is not None:
        ends.append(f"above {number(variable.high)}")
    if not ends and fit.window.start == "data" and not fit.family.start.parameter:
        return f" from {number(float(fit.window.values[0]))} up"
    return f", cut off {' and '.join(ends)}" if ends else ""


def _of_parts(fit: Fit) -> str:
    if len(parts := fit.distribution.parts) < 2:
        return ""
    (weight, one), (_, two) = sorted(parts, key=lambda part: part[1].mean)
    spreads = f"{number(one.sd, 2)} and {number(two.sd, 2)}"
    return f" ({_percent(weight)} and {_percent(1 - weight)} of them, with SD {spreads})"


def centre_and_spread(fit: Fit, time: float = 1.0) -> str:
    """In the data's units: "mean 171, SD 9", or for a very skewed fit its median and range."""
    member, root = fit.distribution, math.sqrt(fit.effective_size / time)
    low, middle, high = member.ppf(_PERCENTILES).tolist()
    mean, sd = member.mean, member.sd
    # Where the fourth moment is infinite, no sample pins the SD down.
    if not member.moment_is_infinite(4) and (
        fit.family.whole_numbers or sd < _LOPSIDED * (mean - low)
    ):
        return f"mean {to_its_error(mean, sd / root)}, SD {to_its_error(sd, sd / root)}"
    if not fit.window.intervals:  # The values' own percentiles, which are all possible values.
        ranks = np.cumsum(fit.window.counts), fit.window.total * _PERCENTILES
        low, middle, high = fit.window.values[np.searchsorted(*ranks)].tolist()
    digits = digits_to_tell_apart(low, high, 2)
    digits = min(digits, 2) if high > 10 * abs(low) else digits
    low_text, middle_text, high_text = (significant(each, digits) for each in (low, middle, high))
    return f"median {middle_text}, with 90% between {low_text} and {high_text}"


def _how_well(row: Row, fit: Fit, competitors: Sequence[Row], humps: Sequence[float]) -> str:
    that = f"The {fit.moving.family.in_prose}" if humps else "That"
    if fit.window.is_weighted:
        return f"{that} is {describe_misfit(fit)}; {_NO_TEST}"
    if row.blind:
        return "The test cannot tell whether that holds"
    if not row.was_tested:
        return "They take too few different values to test that"
    if not row.n:
        close = "" if row.settled else " (narrowly)"
        turn = "but" if row.ks < _NEAR else "and"
        return f"{that} is ruled out{close}, {turn} it is {describe_misfit(row.fit_to_bins or fit)}"
    said = f"{that} is not ruled out"
    if competitors:
        names = listed([f"the {each.kind.rest.in_prose}" for each in competitors])
        said += f", and nor {'is' if len(competitors) == 1 else 'are'} {names}"
    if fit.n < TOO_FEW_TO_CHOOSE:
        return f"{said}: {fit.n} values are too few to choose a family"
    if row.time > 1 and fit.n < FEW_VALUES * row.time:
        return (
            f"{said}, but they are worth only about {fit.n / row.time:.0f} independent values, "
            "where even a wrong family often passes"
        )
    if not row.settled:
        return (
            f"{said}, though that is borderline"
            if not competitors
            else f"{said} (the first narrowly)"
        )
    if fit.n < FEW_VALUES:
        return f"{said}, but with so few values even a wrong family often passes"
    return said


def _power_law(answer: PowerLawAnswer, described: Row | None) -> str:
    row = answer.row
    if not row.was_tested:
        return "Their tail is heavy, but the test cannot tell whether it follows a power law"
    if not row.n or row.fit is None:
        if described and described.kind == row.kind:
            return "It fits no better above a cutoff"
        pure = "pure " * bool(described and described.is_power_law)
        return f"Their tail is heavy, but a {pure}power law is ruled out from every cutoff"
    exponent = to_its_error(row.params["exponent"], row.fit.standard_errors.get("exponent"))
    if described and described.kind == row.kind and described.n:
        said = f"Its exponent is {exponent}, over {fold_range(row)}"
    else:
        said = (
            f"From {number(row.span[0] if row.xmin is None else row.xmin)} up ({row.n:,} values, "
            f"{fold_range(row)}), a power law with exponent {exponent} is not ruled out"
        )
    if row.decades < 1:
        return f"{said}, but many shapes pass for one over so narrow a range"
    if row.time > 1 and row.caution:
        return f"{said}, but those are {row.caution}"
    if passing := [f"the {each.kind.in_prose}" for each in answer.competitors if each.n]:
        return f"{said}; {listed(passing)} pass{'es' * (len(passing) == 1)} there too"
    failing = [f"the {each.kind.in_prose}" for each in answer.competitors if each.was_tested]
    return f"{said}; {listed(failing)} fail{'s' * (len(failing) == 1)} there" if failing else said


def _far_end(end: FarEnd) -> str:
    count, nearest = end.values.size, number(float(end.values[-1]), 6)
    side, stop, further = ("above", "end", "more") if end.is_above else ("below", "begin", "less")
    rest = f"far {side} the rest, which {stop} at {number(end.neighbour, 6)}"
    if count == 1:
        return f"one value, {nearest}, lies {rest}"
    if end.values[0] == end.values[-1]:
        return f"{count:,} values lie {rest}: each is {nearest}"
    if count <= MOST_ON_THEIR_OWN:
        return f"{count} values lie {rest}: {listed([number(x, 6) for x in np.sort(end.values)])}"
    return f"{count:,} values lie {rest}: they are {nearest} or {further}"


def _them(strays: Sequence[FarEnd]) -> str:
    return "the stray value" + "s" * (sum(end.values.size for end in strays) > 1)


def _keeping(strays: Sequence[FarEnd]) -> list[str]:
    said = (
        f"Only this first answer sets {_them(strays)} aside. Tests and estimates use every value, "
        "so check for a mistake or a code."
    )
    return [said] if strays else []


def is_it_gaussian(found: Identification) -> str:
    """Return the answer, or nothing if the Gaussian was not among the families tried."""
    answer = found.answer
    if answer.normality is None:
        return ""
    said = _normality(answer.variable, *answer.normality, len(found.humps))
    return f"Without {_them(answer.strays)}, {said[0].lower()}{said[1:]}" if answer.strays else said


def _unseen(fit: Fit) -> list[str]:
    """A test checks how many values lie beyond the last limit, and not how they lie."""
    low, high = fit.window.uncut_bounds
    estimate, places = fit.window.turnbull, []
    if np.isinf(low[high.argmin()]) and estimate.shares[0] >= _MUCH:
        places.append(f"below {number(float(high.min()), 3)} ({estimate.shares[0]:.0%} of them)")
    if np.isinf(high[low.argmax()]) and estimate.shares[-1] >= _MUCH:
        places.append(f"above {number(float(low.max()), 3)} ({estimate.shares[-1]:.0%} of them)")
    return [f"The data do not show how the values lie {' or '.join(places)}"] * bool(places)


def _normality(variable: Variable, gaussian: Row, lognormal: Row | None, n_humps: int) -> str:
    """The answer, from tests of all the values with no cutoff."""
    sample = variable.sample
    if gaussian.n and gaussian.time > 1 and gaussian.caution:
        return f"Not ruled out, but they are {gaussian.caution}."
    if gaussian.n:
        return "Not ruled out" + ("." if gaussian.settled else ", though that is borderline.")
    if sample.is_weighted and gaussian.fit:
        return f"A Gaussian is {describe_misfit(gaussian.fit)}; {_NO_TEST}."
    if not gaussian.was_tested:
        return (
            "Cannot tell."
            if gaussian.blind
            else "The values take too few different values to tell."
        )
    said = "No"
    if n_humps:
        said = f"No: they have {_in_words(n_humps)} humps"
    elif how := departure_from_a_bell(sample, variable.time):
        said = f"No: they are {how}"
    elif gaussian.fit:
        said = f"No: a Gaussian is up to {number(100 * gaussian.ks, 2)} percentage points off"
    if lognormal is None or not lognormal.was_tested or sample.tally[0][0] <= 0:
        return f"{said}."
    if lognormal.n:
        return f"{said}. Their logarithms look Gaussian."
    if lognormal.fit and (gaussian.fit is None or lognormal.ks < 0.7 * gaussian.ks):
        return f"{said}. Their logarithms come closer, but are not Gaussian either."
    return f"{said}. Logarithms do not help."


def further(found: Identification) -> list[str]:
    """What there is to say beyond the summary."""
    gaussian = is_it_gaussian(found)
    allowed = [finding.text for finding in found.findings]
    return [
        *allowed,
        *summarise(found)[1],
        *[f"Are the values Gaussian? {gaussian}"] * bool(gaussian),
    ]


def standing(found: Identification) -> list[dict[str, str]]:
    """The families that pass on some range, in words."""
    return [
        {
            "Family": row.label,
            "Not ruled out on": "; ".join(
                filter(None, [row_extent(row, found.n), row_reservation(row)])
            ),
            "p-value": number(row.pvalue, 2),
            "Fit": parameters_in_words(row.fit)
            + (f" (of the {row.fit.limit_family.in_prose})" if row.fit.limit_family else ""),
        }
        for row in found.rows
        if row.n and row.fit and not found.drifts
    ]


def others(found: Identification) -> list[str]:
    """A sentence on the families that pass nowhere, and one on those that had no test."""
    names: dict[str, list[str]] = {}
    for row in () if found.drifts else found.rows:
        if not row.n:
            names.setdefault(row_extent(row, found.n), []).append(row.kind.in_prose)
    return [f"{extent.capitalize()}: the {listed(each)}." for extent, each in names.items()]


def method(found: Identification) -> str:
    strays = (
        f"The description and the ranges leave out {len(found.strays):,} of the {found.n:,} values "
        "as outliers, since that gave a better score. "
    ) * bool(found.strays)
    if found.drifts:
        return "The values drift or count rows, so no family was chosen to describe them."
    if found.sample.is_weighted:
        return (
            f"{len(found.ranking)} fits by weighted maximum likelihood, with the weights scaled to "
            "Kish's effective size, were ranked by BIC less twice the log of a prior weight that "
            f"favours everyday families. {strays}None was tested."
        )
    return (
        f"For the description, {len(found.ranking)} fits were ranked by BIC less twice the log of "
        "a prior weight that favours everyday families. The best was taken, unless it was plainly "
        f"ruled out and another within 10 of its score plainly passed. {strays}"
        f"To find its range, each of {len(found.rows)} families was fitted by maximum likelihood "
        "and tested on all N values, and then on the largest N/√2, N/2 and so on, until it was "
        f"not ruled out at a level of {found.alpha:g}. Each test ranked Zhang's Z_A among "
        "constrained surrogates (Moore and Altmann), or typical ones for an irregular fit and "
        "where they are quicker for counts, and stopped once its verdict was plain."
    ) + f" {IN_SUBSETS} The BIC counted each value for less." * (found.variable.time > 1)


def no_proof(alpha: float) -> str:
    return (
        "“Not ruled out” is no proof: it means that made-up data from that family look no "
        f"different. A true family is ruled out by bad luck {alpha * 100:g}% of the time."
    )


def parameters_in_words(fit: Fit) -> str:
    """Such as "mean 171, SD 9", each with the digits that its error supports."""
    words, errors = fit.distribution.family.words, fit.standard_errors
    return ", ".join(
        f"{words.parameter(name, cut=fit.xmin is not None)} {to_its_error(value, errors.get(name))}"
        for name, value in fit.params.items()
    )


def row_extent(row: Row, total: int) -> str:
    """Such as "from 11 up (607 values, a 250-fold range)"."""
    if row.n == 0:
        return why_nowhere(row)
    facts = [] if row.n == total else [f"{row.n:,} values"]
    if row.is_power_law and row.decades >= 1:
        facts.append(fold_range(row))
    if row.xmin is None:
        text = "all values" if row.n == total else "all but the strays"
    elif row.n == total:
        text = f"all values, if cut off below {number(row.xmin)}"
    else:
        text = f"from {number(row.xmin)} up"
    return f"{text} ({', '.join(facts)})" if facts else text


def row_reservation(row: Row) -> str:
    doubts = [f"acts as the {row.turned_into.in_prose}"] if row.n and row.turned_into else []
    if row.caution:
        narrow = row.is_power_law and row.decades < 1
        doubts.append(f"means little: {row.caution if narrow or row.time > 1 else 'few values'}")
    return "; ".join(doubts) or ("" if row.settled else "borderline")


def why_nowhere(row: Row) -> str:
    """Why it has no range, if its `n` is 0."""
    if row.was_tested:
        return "ruled out everywhere"
    if row.fit and row.fit.window.is_weighted:
        return f"up to {number(100 * row.ks, 2)} percentage points off"
    return "the test cannot tell" if row.blind else "too few values to test"


def fold_range(row: Row) -> str:
    """Such as "a 250-fold range"."""
    fold = significant(10**row.decades, 2)
    return (
        f"{'an' if fold.split(',')[0] in ('11', '18') or fold[0] == '8' else 'a'} {fold}-fold range"
    )
