"""The first answer in at most three sentences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Observations, Shift
from surrogate_core.fitting import Fit
from surrogate_core.inference.first_answer.candidates import Variable
from surrogate_core.inference.first_answer.results import FEW_VALUES, Row
from surrogate_core.inference.first_answer.shape import departure_from_a_bell
from surrogate_core.inference.first_answer.strays import MOST_ON_THEIR_OWN, FarEnd
from surrogate_core.inference.first_answer.wording import fold_range
from surrogate_core.inference.misfit import describe_misfit
from surrogate_core.runtime import digits_to_tell_apart, listed, number, significant, to_its_error

TOO_FEW_TO_CHOOSE = 30
_FEW_DISTINCT, _SCALE_POINTS = 7, 11
"""Up to the first, frequencies lead. Up to the second, as for 0 to 10, if no family passes."""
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


@dataclass(frozen=True)
class PowerLawAnswer:
    row: Row
    competitors: Sequence[Row]
    """Tested from the same cutoff."""


def summarise(
    variable: Variable,
    described: Row | None,
    competitors: Sequence[Row],
    shift: Shift | None,
    power_law: PowerLawAnswer | None,
    humps: Sequence[float] = (),
    strays: Sequence[FarEnd] = (),
) -> tuple[str, list[str]]:
    """The summary, and the sentences that it has no room for.

    `variable` lacks the `strays`. `competitors` are other descriptions that are not ruled out.
    """
    sample, fit = variable.sample, described.fit if described else None
    values = f"{'other ' * bool(strays)}{sample.size:,} values"
    said = ["; ".join(map(_far_end, strays)).capitalize()] if strays else []
    if described is None or fit is None or has_few_distinct(sample, described):
        said += _frequencies(sample, values, described)
    elif len(humps) > 2:
        said += _many_humps(values, humps)
    elif described.was_tested and not described.n and fit.ks > _NEAR + _USUAL_KS / math.sqrt(fit.n):
        said += _nothing_near(variable, fit, values, humps)
    else:
        who = f"{'All' if described.n and not strays else 'The'} {values}"
        said += [
            _what(variable, described, fit, who, humps),
            _how_well(described, fit, competitors, humps),
        ]
    said += [_power_law(power_law, described)] if power_law else []
    said += [f"In the order given, {shift.describe()}"] if shift else []
    said += _unseen(fit) if fit else []
    sentences = [f"{sentence}." for sentence in said]
    return " ".join(sentences[:3]), sentences[3:] + _keeping(strays)


def has_few_distinct(sample: Observations, described: Row | None) -> bool:
    distinct, most = sample.tally[0].size, _FEW_DISTINCT
    if described and not described.n and not described.kind.whole_numbers:
        most = _SCALE_POINTS
    return not sample.intervals and distinct <= most and 4 * distinct < sample.size


def _percent(share: float) -> str:
    return f"{number(100 * share, 2 + (share > 0.99))}%"


def _frequencies(sample: Observations, which: str, described: Row | None) -> list[str]:
    values, counts = sample.tally
    if sample.intervals or values.size > _SCALE_POINTS:
        return [f"None of these families can be fitted to all the {which}"]
    shares = [
        f"{_percent(count / sample.size)} are {number(value, 8)}"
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
    if fit.window.intervals:
        return [said]
    between = f"{number(low, digits)} and {number(high, digits)}"
    return [said, f"Their median is {number(middle, digits)}, and 90% lie between {between}"]


def _places(humps: Sequence[float]) -> str:
    return listed([to_its_error(hump, float(np.diff(humps).min()) / 20) for hump in humps])


def _what(variable: Variable, row: Row, fit: Fit, who: str, humps: Sequence[float]) -> str:
    rest, masses = fit.moving, fit.distribution.masses
    values, counts = variable.sample.tally
    if masses:
        shares = [f"{_percent(share)} are {number(at, 8)}" for at, share in masses.items()]
        who = f"Of the {who.partition(' ')[2]}, {', '.join(shares)}, and the rest"
    elif values[0] == 0 and counts[0] >= _MUCH * fit.n and not fit.window.intervals:
        who += f", {_percent(counts[0] / fit.n)} of them 0,"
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
    return f"{who} {looks}{_cuts(variable, row, rest)} ({centre_and_spread(rest)})"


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


def centre_and_spread(fit: Fit) -> str:
    """In the data's units: "mean 171, SD 9", or for a very skewed fit its median and range."""
    member, root = fit.distribution, math.sqrt(fit.n)
    low, middle, high = member.ppf(_PERCENTILES).tolist()
    mean, sd = member.mean, member.sd
    # Where the fourth moment is infinite, no sample pins the SD down.
    if not member.moment_is_infinite(4) and (
        fit.family.whole_numbers or sd < _LOPSIDED * (mean - low)
    ):
        return f"mean {to_its_error(mean, sd / root)}, SD {to_its_error(sd, sd / root)}"
    if not fit.window.intervals:  # The values' own percentiles, which are all possible values.
        ranks = np.cumsum(fit.window.counts), fit.n * _PERCENTILES
        low, middle, high = fit.window.values[np.searchsorted(*ranks)].tolist()
    digits = digits_to_tell_apart(low, high, 2)
    digits = min(digits, 2) if high > 10 * abs(low) else digits
    low_text, middle_text, high_text = (significant(each, digits) for each in (low, middle, high))
    return f"median {middle_text}, with 90% between {low_text} and {high_text}"


def _how_well(row: Row, fit: Fit, competitors: Sequence[Row], humps: Sequence[float]) -> str:
    that = f"The {fit.moving.family.in_prose}" if humps else "That"
    if row.blind:
        return "The test cannot tell whether that holds"
    if not row.was_tested:
        return "They take too few different values to test that"
    if not row.n:
        close = "" if row.settled else " (narrowly)"
        turn = "but" if fit.ks < _NEAR else "and"
        return f"{that} is ruled out{close}, {turn} it is {describe_misfit(fit)}"
    said = f"{that} is not ruled out"
    if competitors:
        names = listed([f"the {each.kind.rest.in_prose}" for each in competitors])
        said += f", and nor {'is' if len(competitors) == 1 else 'are'} {names}"
    if fit.n < TOO_FEW_TO_CHOOSE:
        return f"{said}: {fit.n} values are too few to choose a family"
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


def apart_from(strays: Sequence[FarEnd], answer: str) -> str:
    """An answer about the other values, with that said."""
    if not (strays and answer):
        return answer
    return f"Without {_them(strays)}, {answer[0].lower()}{answer[1:]}"


def _unseen(fit: Fit) -> list[str]:
    """A test checks how many values lie beyond the last limit, and not how they lie."""
    if fit.window.intervals is None:
        return []
    low, high = fit.window.uncut_bounds
    estimate, places = fit.window.turnbull, []
    if np.isinf(low[high.argmin()]) and estimate.shares[0] >= _MUCH:
        places.append(f"below {number(float(high.min()), 3)} ({estimate.shares[0]:.0%} of them)")
    if np.isinf(high[low.argmax()]) and estimate.shares[-1] >= _MUCH:
        places.append(f"above {number(float(low.max()), 3)} ({estimate.shares[-1]:.0%} of them)")
    return [f"The data do not show how the values lie {' or '.join(places)}"] * bool(places)


def is_it_gaussian(sample: Observations, gaussian: Row, lognormal: Row | None, n_humps: int) -> str:
    """The answer, from tests of all the values with no cutoff."""
    if gaussian.n:
        return "Not ruled out" + ("." if gaussian.settled else ", though that is borderline.")
    if not gaussian.was_tested:
        return (
            "Cannot tell."
            if gaussian.blind
            else "The values take too few different values to tell."
        )
    said = "No"
    if n_humps:
        said = f"No: they have {_in_words(n_humps)} humps"
    elif how := departure_from_a_bell(sample):
        said = f"No: they are {how}"
    elif gaussian.fit:
        said = f"No: a Gaussian is up to {number(100 * gaussian.fit.ks, 2)} percentage points off"
    if lognormal is None or not lognormal.was_tested or sample.tally[0][0] <= 0:
        return f"{said}."
    if lognormal.n:
        return f"{said}. Their logarithms look Gaussian."
    if lognormal.fit and (gaussian.fit is None or lognormal.fit.ks < 0.7 * gaussian.fit.ks):
        return f"{said}. Their logarithms come closer, but are not Gaussian either."
    return f"{said}. Logarithms do not help."
