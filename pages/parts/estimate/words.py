"""The answer to a question, in sentences and as a table."""

import math
import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pages.parts.estimate.asking import (
    ABOVE,
    CHANCE,
    LARGEST,
    MEAN,
    OUTSIDE,
    PERCENTILE,
    RARE,
    Ask,
    is_a_life,
)
from pages.parts.estimate.years import recorded
from pages.session.analysis import Analysis
from pages.session.text import inert, number
from surrogate_core.inference import BY_BOUNDS, Interval, NullDistributions
from surrogate_core.presentation.intervals import basis, figures, percentages
from surrogate_core.runtime import significant
from surrogate_core.views import chance_among

_CONCENTRATION = re.compile(r"conc|toxic|[el]c50|noec|g/l\b|\bpp[mb]\b", re.IGNORECASE)
_FAR = 10
"""A question this many times the data's length away leans almost wholly on the family."""


def texts(ask: Ask, found: Interval) -> tuple[str, str, str]:
    if found.method == BY_BOUNDS:
        return (sure := f"{found.estimate:.0%}"), sure, sure
    form = percentages if ask.kind == CHANCE else figures
    return form(found.estimate, found.low, found.high)


def _range(found: Interval, low: str, high: str) -> str:
    level = f"{found.level:.0%}"
    if found.side == "both":
        return f"{level} interval {low} to {high}"
    return (
        f"at {f'most {high}' if found.side == 'upper' else f'least {low}'}, with {level} confidence"
    )


def headline(ask: Ask, found: Interval, data: Analysis) -> str:
    """As Markdown."""
    units = f" {inert(data.units)}" if data.units else ""
    estimate, low, high = texts(ask, found)
    value, ends = f"**{estimate}{units}**", _range(found, low, high)
    values, counts = data.sample.unweighted.tally
    tied = counts[values == found.estimate].sum() > 1  # It may be that no value passes it.
    if ask.kind == RARE:
        verbs = ("reaches", "falls to") if tied else ("passes", "falls below")
        return f"Once in {ask.stretch}, on average, a value {verbs[ask.is_low]} {value} ({ends})."
    if ask.kind == PERCENTILE:
        below = "at or below" if tied else "below"
        return f"{number(ask.amount, 10)}% of values lie {below} {value} ({ends})."
    if ask.kind == MEAN:
        return f"The mean is {value} ({ends})."
    if ask.kind == LARGEST:
        span = {"both": f"from {low} to {high}", "upper": f"at most {high}"}
        return (
            f"The largest {'in' if ask.per_year else 'of'} the next {ask.stretch} will typically "
            f"be {value}, and with {ask.level:.0%} chance {span.get(ask.side, f'at least {low}')}."
        )
    chances = found.estimate, found.low, found.high
    if ask.chances_a_year:
        yearly = (chance_among(ask.chances_a_year, each) for each in chances)
        estimate, low, high = percentages(*yearly)
    what = "A year brings a value" if ask.per_year else "A value is"
    way = f"outside {number(ask.lower, 10)} to" if ask.way == OUTSIDE else ask.way
    where = f"{way} {number(ask.amount, 10)}{units}"
    if found.method == BY_BOUNDS:
        return f"**Every value** is {where}." if found.estimate else f"**No value** can be {where}."
    return f"{what} {where} with chance **{estimate}** ({_range(found, low, high)})."


def known_as(ask: Ask, data: Analysis) -> str:
    """What the answer is called in the field that the question suggests."""
    names, percent = [], number(ask.amount, 6)
    if ask.kind == RARE and ask.per_year:
        names.append(f"the {percent}-year {'level' if ask.way == ABOVE else 'low'}")
    if ask.way == OUTSIDE:
        names.append("the share out of specification, if those are its limits")
    if ask.kind == PERCENTILE and ask.amount <= 50:
        if is_a_life(data):
            names.append(f"the B{percent} life")
        elif _CONCENTRATION.search(f"{data.column} {data.units}"):
            names.append(f"the hazardous concentration HC{percent}")
    said = [f"This is {name}." for name in names]
    if ask.kind == PERCENTILE and ask.side == ("lower" if ask.is_low else "upper"):
        held = number(max(ask.amount, 100 - ask.amount), 6)
        said.append(f"The bound is the {held}/{100 * ask.level:.0f} {ask.side} tolerance limit.")
    return " ".join(said)


def worth(ask: Ask, found: Interval) -> list[str]:
    """Return what dependence between neighbours means for this answer, if there is any."""
    said = list(found.notes)
    if said and ask.kind in (RARE, CHANCE):
        chances, values = (significant(each or 0, 2) for each in (ask.chances_a_year, ask.per_year))
        said.append(
            f"Rare values come in spells, so a year's {values} values count as about {chances} "
            "separate chances."
            if chances != values
            else "Rare values may come in spells, with longer waits between them."
        )
    return said


def own_largest(nulls: NullDistributions, data: Analysis) -> str:
    """As Markdown."""
    fit, units = nulls.fit, f" {inert(data.units)}" if data.units else ""
    low, high = np.quantile(nulls.largest, [0.05, 0.95]).tolist()
    mean, least, most = figures(float(nulls.largest.mean()), low, high)
    scope = "" if fit.xmin is None else f" from {number(fit.window.value_range[0])} up"
    return (
        f"Your largest value is **{number(float(fit.window.values[-1]), 6)}{units}**. If your "
        f"{fit.n:,} values{scope} followed the {inert(fit.family.in_prose)}, their largest would "
        f"be about **{mean}{units}** on average (nine times in ten, {least} to {most})."
    )


def period(ask: Ask, found: Interval) -> str:
    """A chance as a return period."""
    if ask.kind != CHANCE or not 1e-12 < found.estimate < 0.5:
        return ""
    rates = (each * (ask.chances_a_year or 1) for each in (found.estimate, found.high, found.low))
    estimate, low, high = figures(*(1 / rate if rate else float("inf") for rate in rates))
    ends = f"{low} or more" if high == "∞" else f"{low} to {high}"
    return f"That is once in {estimate} {ask.unit}s ({ends})."


def reach(ask: Ask, found: Interval, data: Analysis) -> str:
    """How far beyond the data the question goes."""
    if ask.kind == MEAN or found.method == BY_BOUNDS:
        return ""
    if ask.kind == PERCENTILE or ask.way != ABOVE:
        rarer = found.estimate if ask.kind == CHANCE else min(ask.share, 1 - ask.share)
        if rarer * recorded(data) >= 1:
            return ""
        return "The question goes beyond your data, so the answer rests on the family's shape."
    # Values that were thinned away were still seen.
    sample, size = data.sample if data.sample.intervals else data.loaded.sample, recorded(data)
    record = f"{number(size / ask.per_year, 3)} years" if ask.per_year else f"{size:,} values"
    largest = float(sample.tally[0][-1])
    top = "" if sample.intervals else f", whose largest is {number(largest)}"
    low, high = sample.bounds
    if sample.intervals and high.max() == math.inf:
        limit = max(low.max(), high[high < math.inf].max(initial=-math.inf))
        if (ask.amount if ask.kind == CHANCE else found.estimate) > limit:
            return (
                f"Your data say only that some values pass {number(limit)}, and not how far. So "
                "the answer rests on the family's shape holding beyond that."
            )
    if ask.kind == CHANCE and ask.amount < largest:
        values, counts = sample.unweighted.tally
        above = int(counts[values > ask.amount].sum())
        if sample.intervals:
            return "The level lies within the range of your data."
        return f"Of your {sample.size:,} values, {above:,} passed the level."
    if ask.kind == CHANCE:
        times = 1 / (found.estimate * size) if found.estimate > 1e-12 else float("inf")
        start = f"The level was never passed in your {record}{top}"
    else:
        times = ask.amount * (ask.per_year or 1) / size
        if times <= 1:
            return f"The question is within the reach of your {record}{top}."
        start = f"The question reaches {number(times, 2)} times as far as your {record}{top}"
    how = "almost wholly" if times > _FAR else "partly"
    return f"{start}, so the answer rests {how} on the family's shape holding further out."


def disagreement(ask: Ask, lead: Interval, others: Sequence[Interval], lead_stands: bool) -> str:
    """As Markdown."""
    answers = [lead, *others] if lead_stands else list(others)
    if not others:
        return f"No {'other ' * lead_stands}family was found that is not ruled out on these values."
    if len(answers) == 1:
        estimate, low, high = texts(ask, others[0])
        name = inert(others[0].fit.family.in_prose)
        return f"The {name}, which is not ruled out, says **{estimate}** ({low} to {high})."
    least, most = (pick(answers, key=lambda each: each.estimate) for pick in (min, max))
    lowest, highest = (
        min(answers, key=lambda each: each.low),
        max(answers, key=lambda each: each.high),
    )
    first, last = texts(ask, least)[0], texts(ask, most)[0]
    each = " for one value" * (ask.kind == CHANCE and ask.per_year not in (None, 1))
    return (
        f"The {len(answers)} families that are not ruled out say "
        f"{first if first == last else f'from {first} to {last}'}{each}. Between them, their "
        f"ranges run from **{texts(ask, lowest)[1]}** to **{texts(ask, highest)[2]}**."
    )


def table(ask: Ask, answers: Sequence[Interval], names: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "Family": name,
            "Answer": estimate,
            f"{ask.level:.0%} range": f"{low} to {high}",
            "With more digits": "{} ({} to {})".format(
                *(number(each, 5) for each in (found.estimate, found.low, found.high))
            ),
            "The range is": basis(found),
        }
        for name, found in zip(names, answers, strict=True)
        for estimate, low, high in [texts(ask, found)]
    )


def numbers(answers: Sequence[Interval], names: Sequence[str]) -> pd.DataFrame:
    fields = "quantity", "estimate", "low", "high", "level", "side", "exact", "method"
    return pd.DataFrame(
        {"family": name, "xmin": found.fit.xmin} | {key: getattr(found, key) for key in fields}
        for name, found in zip(names, answers, strict=True)
    )
