"""The first answer as a sentence or two, and each of its rows in a few words."""

from collections.abc import Sequence

import numpy as np

from surrogate_core.data import Sample
from surrogate_core.fitting import Fit
from surrogate_core.inference.first_answer.results import FEW_VALUES, Row
from surrogate_core.inference.misfit import describe_misfit, separate_humps, values_far_below
from surrogate_core.runtime import digits_to_tell_apart, listed, number, to_its_error

_TOO_FEW_TO_CHOOSE = 30
_MOST_NAMED = 3
_FEW_DISTINCT = 7
_MUCH = 0.1
"""Of the values: so many beyond a limit are worth a sentence."""
_SPARE_COUNTS = 3
"""Beyond one for each parameter: one for the total, and two that a fit could get wrong."""


def summarise(rows: Sequence[Row], closest: Fit | None, sample: Sample, piled: bool) -> str:
    """`rows` come best first. With `piled`, a warning already accounts for any second hump."""
    best, n, distinct = rows[0] if rows and rows[0].n else None, sample.size, sample.tally[0].size
    binned = sample.intervals is not None and sample.intervals.binned
    kinds = f"{distinct} bins" if binned else f"{distinct} different values"
    if closest is None and best is None:
        verb = "fill" if binned else "take"
        return f"The data {verb} only {kinds}, too few to test these families."
    few = [f"With only {kinds}, their counts say more than any curve."]
    few *= distinct <= _FEW_DISTINCT < n / 4
    if best and best.n == n and few and best.n_parameters + _SPARE_COUNTS > distinct:
        name = best.kind.in_prose
        return f"{few[0]} The {name} is not ruled out, but with so few that means little."
    if best and best.n == n:
        said = _on_all_values(best, [row for row in rows[1:] if row.n == n])
    else:
        said = ["No family describes all the values."]
        said += _why_none(closest, best, piled) if closest else []
        if best:
            said += _on_a_tail(best, [row for row in rows[1:] if row.n >= best.n])
    return " ".join(said + (_unseen(best.fit) if best and best.fit else []) + few)


def _unseen(fit: Fit) -> list[str]:
    """A test checks how many values lie beyond the last limit, and not how they lie."""
    if fit.tail.intervals is None:
        return []
    low, high = fit.tail.uncut_bounds
    estimate, places = fit.tail.turnbull, []
    if np.isinf(low[high.argmin()]) and estimate.shares[0] >= _MUCH:
        places.append(f"below {number(float(high.min()), 3)} ({estimate.shares[0]:.0%} of them)")
    if np.isinf(high[low.argmax()]) and estimate.shares[-1] >= _MUCH:
        places.append(f"above {number(float(low.max()), 3)} ({estimate.shares[-1]:.0%} of them)")
    return [f"The data do not show how the values lie {' or '.join(places)}."] * bool(places)


def _why_none(closest: Fit, best: Row | None, piled: bool) -> list[str]:
    tail, said = closest.tail, []
    if apart := 0 if tail.intervals else values_far_below(tail.values, tail.counts):
        count, level = int(tail.counts[:apart].sum()), number(float(tail.values[apart - 1]), 6)
        which = f"One, {level}, lies" if count == 1 else f"{count:,} of them lie"
        where = "" if count == 1 else f", at {level}{' or less' * (apart > 1)}"
        said.append(f"{which} far below the rest{where}.")
        if best and best.n == tail.n - count:
            return said
    if not piled and (humps := separate_humps(tail)):
        near = " and ".join(number(hump, digits_to_tell_apart(*humps, 1)) for hump in humps)
        return [*said, f"They have separate humps, near {near}, so they may mix several groups."]
    return [*said, f"The {closest.family.in_prose} comes closest: {describe_misfit(closest)}."]


def no_proof(alpha: float) -> str:
    return (
        "“Not ruled out” is no proof: it means that made-up data from that family look no "
        f"different. A true family is ruled out by bad luck {alpha * 100:g}% of the time."
    )


def parameters_in_words(fit: Fit) -> str:
    """Such as "mean 171, SD 9", each with the digits that its error supports."""
    family = fit.distribution.family
    spoken, errors = family.words.spoken if fit.xmin is None else {}, fit.standard_errors
    return ", ".join(
        f"{spoken.get(name, name)} {to_its_error(value, errors.get(name))}"
        for name, value in fit.params.items()
    )


def row_extent(row: Row, total: int) -> str:
    """Such as "from 11 up (607 values, 2.4 decades)"."""
    if row.n == 0:
        return "ruled out everywhere" if row.was_tested else "too few values to test"
    facts = [] if row.n == total else [f"{row.n:,} values"]
    if row.is_power_law and row.decades >= 1:
        facts.append(f"{number(row.decades, 2)} decades")
    if row.xmin is None:
        text = "all values"
    elif row.n == total:
        text = f"all values, if cut off below {number(row.xmin)}"
    else:
        text = f"from {number(row.xmin)} up"
    return f"{text} ({', '.join(facts)})" if facts else text


def row_reservation(row: Row) -> str:
    doubts = [f"acts as the {row.acts_as.in_prose}"] if row.n and row.acts_as else []
    if row.caution:
        narrow = row.is_power_law and row.decades < 1
        doubts.append(f"means little: {row.caution if narrow else 'few values'}")
    return "; ".join(doubts) or ("" if row.settled else "borderline")


def _on_all_values(best: Row, others: Sequence[Row]) -> list[str]:
    fit = best.fit
    assert fit is not None
    family, rivals = fit.family, _rivals(best, others)
    if best.n < _TOO_FEW_TO_CHOOSE and rivals:
        return [
            f"{best.n} values are too few to choose a family: {len(others) + 1} are not ruled out.",
            f"The {family.in_prose} fits best ({parameters_in_words(fit)}), but that means little.",
        ]
    looks = family.in_prose
    if not family.words.is_adjective:
        article, noun = (
            "an" if looks[0] in "aeiou" else "a",
            "" if best.is_power_law else " distribution",
        )
        looks = f"like draws from {article} {looks}{noun}"
    cut = "" if best.xmin is None else f", cut off below {number(best.xmin)}"
    decades = (
        f"; {number(best.decades, 2)} decades" if best.is_power_law and best.decades >= 1 else ""
    )
    acting = f"acting as the {best.acts_as.in_prose}: " if best.acts_as else ""
    facts = f"{acting}{parameters_in_words(fit)}{decades}"
    said = [f"All {best.n:,} values look {looks}{cut} ({facts}){_if_close(best)}."]
    if best.xmin is None:
        return said + _also(rivals, "", sum(row.xmin is None for row in others)) + _caution(best)
    uncut = _rivals(best, [row for row in others if row.xmin is None])
    also = _also(uncut, "") or [f"Cut off there, t{each[1:]}" for each in _also(rivals, "")]
    return said + also + _caution(best)


def _on_a_tail(best: Row, others: Sequence[Row]) -> list[str]:
    assert best.fit is not None
    assert best.xmin is not None
    extent = f"{best.n:,} values"
    if best.is_power_law and best.decades >= 1:
        extent += f", {number(best.decades, 2)} decades"
    name = best.fit.family.in_prose
    first = f"From {number(best.xmin)} up ({extent}), the {name} is not ruled out{_if_close(best)}."
    return [first, *_also(_rivals(best, others), " there", len(others)), *_caution(best)]


def _if_close(row: Row) -> str:
    return "" if row.settled else ", though that is borderline"


def _rivals(best: Row, others: Sequence[Row]) -> list[str]:
    """A family that contains the best one, or has become another, passes for that reason alone.

    One that must be cut off is no rival to one that need not be.
    """
    assert best.fit is not None
    cut = best.fit.tail.start != "support"
    return [
        f"the {row.fit.family.in_prose}"
        for row in others
        if row.fit
        and not (row.acts_as or row.fit.family.contains(best.fit.family, cut))
        and (cut or row.xmin is None)
        and not (row.is_power_law and row.decades < 1)
    ]


def _also(rivals: Sequence[str], where: str, passing: int = 0) -> list[str]:
    """A count takes in all the other `passing` families, as the rows do."""
    if not rivals:
        return []
    if len(rivals) > _MOST_NAMED:
        rivals = [*rivals[: _MOST_NAMED - 1], f"{max(len(rivals), passing) - _MOST_NAMED + 1} more"]
    names = listed(list(rivals))
    verb = "is" if len(rivals) == 1 else "are"
    return [f"{names[0].upper()}{names[1:]} {verb} not ruled out{where} either."]


def _caution(best: Row) -> list[str]:
    if best.is_power_law and best.decades < 1:
        return ["Over less than a decade, many shapes pass for a power law, so this means little."]
    if best.n < FEW_VALUES:
        return ["With so few values, even a wrong family often passes."]
    return []
