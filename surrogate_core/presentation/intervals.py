"""Estimates with their ranges, in the digits that those support, and a fit's figures."""

import math
import re
from collections.abc import Callable, Mapping

from surrogate_core.families import Family
from surrogate_core.fitting import Fit
from surrogate_core.inference import Interval
from surrogate_core.runtime import digits_to_tell_apart, number, significant
from surrogate_core.views import AllValues

_WORDS = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_SMALLEST_CHANCE = 1e-12


def figures(estimate: float, low: float, high: float) -> tuple[str, str, str]:
    """The last digit of each is worth at most a quarter of the way to the nearer end."""
    gaps = [gap for gap in (estimate - low, high - estimate) if 0 < gap < math.inf]
    # An estimate that all but sits on one end, as a largest value does, is judged by the other.
    gaps = [gap for gap in gaps if gap > 1e-3 * min(max(gaps), abs(estimate))]
    whole = all(math.isinf(each) or each == round(each) for each in (estimate, low, high))
    nearest = min(gaps, default=abs(estimate) * 1e-3)

    def shown(value: float) -> str:
        if value == 0 or not math.isfinite(value):
            return number(value)
        step = min(max(nearest, abs(value - estimate) / 3) / 4, abs(value) / 10)
        if low < 0 < high and math.isfinite(nearest):  # Being near 0 earns no further digits.
            step = max(step, nearest / 4)
        return _rounded(value, max(step, 1.0) if whole else step)

    return shown(estimate), shown(low), shown(high)


def _rounded(value: float, step: float) -> str:
    power = math.floor(math.log10(max(step, 1e-15 * abs(value), 1e-300)))
    value = round(value, -power) + 0.0
    if value and not 1e-4 <= abs(value) < 1e15:
        return number(value, max(math.floor(math.log10(abs(value))) - power + 1, 1))
    size, word = next(((s, f" {w}") for s, w in _WORDS if abs(value) >= s <= 1e3 * step), (1.0, ""))
    decimals = max(round(math.log10(size)) - power, 0)
    return f"{value / size:,.{decimals}f}{word}".replace("-", "−")


def percentages(estimate: float, low: float, high: float) -> tuple[str, str, str]:
    chances = estimate, low, high
    kept = [each if each >= _SMALLEST_CHANCE else 0.0 for each in chances]
    if kept[0] > 0.5:
        kept = [round(each, 12) for each in kept]
    texts = figures(*(100 * each for each in kept))

    def worded(place: int) -> str:
        if not kept[place] and (chances[place] or place == 2):
            return "nearly 0%"
        if re.fullmatch(r"100\.0+|99\.9999\d*", texts[place]):
            return "100%" if chances[place] == 1 and place != 1 else "nearly 100%"
        return f"{texts[place]}%"

    return worded(0), worded(1), worded(2)


def with_range(
    found: Interval, form: Callable[[float, float, float], tuple[str, str, str]] = figures
) -> str:
    """Such as "2.27 (1.97 to 2.62)"."""
    return "{} ({} to {})".format(*form(found.estimate, found.low, found.high))


def parameters_with_ranges(fit: Fit, intervals: Mapping[str, Interval] | str) -> str:
    """One to a line; at a limit, that family's come first. A text is why there are no intervals."""
    ranged = {} if isinstance(intervals, str) else intervals

    def named(name: str, family: Family = fit.distribution.family) -> str:
        return family.words.parameter_with_name(name, cut=fit.window.start != "support")

    bare = [
        f"{named(name)} {number(value, 6)} (given)"
        if name in fit.family.known or name in fit.distribution.family.known
        else f"{named(name)} {number(value)}" + " (no interval)" * (not fit.limit)
        for name, value in fit.params.items()
        if fit.limit or name not in ranged
    ]
    cells = [f"{named(name, fit.family)} {with_range(each)}" for name, each in ranged.items()]
    if not fit.limit_family:
        return "\n".join(cells + bare)
    limit = f"{fit.limit_family.in_prose} limit: {', '.join(bare)}"
    return f"{limit}.\nIts own: {', '.join(cells)}" if cells else limit


def parameter_note(intervals: Mapping[str, Mapping[str, Interval] | str]) -> str:
    found = [
        each for one in intervals.values() if not isinstance(one, str) for each in one.values()
    ]
    exact = dict.fromkeys(each.fit.family.in_prose for each in found if each.exact)
    note = "Intervals take the family as true"
    if any("cutoffs" in each.method for each in found):
        note += ", and allow for the cutoff having been chosen from the data"
    elif any(each.fit.window.start == "cutoff" for each in found):
        note += " and the cutoff as given"
    if sizes := [each.effective_size for each in found if each.allows_for_dependence]:
        ends = dict.fromkeys(significant(round(pick(sizes)), 2) for pick in (min, max))
        note += (
            ". They allow for neighbouring values resembling each other, which leaves them worth "
            f"about {' to '.join(ends)} independent ones"
        )
    if not exact:
        return f"{note}. They are approximate."
    return f"{note}. They are exact for the {' and the '.join(exact)}."


def basis(found: Interval) -> str:
    """How an interval was found, for a reader."""
    if not found.assumes_family:
        return f"from {found.method}"
    if found.method == "counting":
        return "counted, as it lies below the cutoff"
    kind = "exact" if found.exact else "approximate"
    if "cutoffs" in found.method:
        return f"{kind}, allowing for the choice of cutoff"
    return kind


TOOLS = {"Excel": "excel", "R": "r", "SciPy": "scipy"}
HOW_TO_OPEN = "The workbook opens in any language; enable editing if Excel asks."
HOW_TO_PASTE = {
    "excel": "The text below is for cell A1 of an empty sheet, in Excel or LibreOffice with "
    "English function names and a decimal point. Type a value in B1 or a share in B3.",
    "r": "Paste the text into R. It needs no package.",
    "scipy": "Paste the text into Python.",
}
_PERCENTS = (1, 5, 50, 95, 99)


def figures_of(values: AllValues) -> dict[str, str]:
    """Return which values are meant, and their mean, SD and some percentiles."""
    levels = [values.percentile(percent / 100) for percent in _PERCENTS]
    digits = digits_to_tell_apart(levels[0], levels[-1])
    figures = {"Of": values.which}
    if moments := values.mean_and_sd():
        figures |= {"Mean": number(moments[0], digits), "SD": number(moments[1], 3)}
    has_steps = values.fit.family.whole_numbers or values.fit.family.masses
    below = "at or below" if has_steps else "below"
    names = ["Median" if each == 50 else f"{each}% lie {below}" for each in _PERCENTS]
    return figures | {name: number(x, digits) for name, x in zip(names, levels, strict=True)}
