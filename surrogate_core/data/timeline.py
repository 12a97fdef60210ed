"""What is made from a series: its changes, its mirror image, and each period's extreme."""

from dataclasses import dataclass

import numpy as np

from surrogate_core.data.findings import Finding, changed
from surrogate_core.data.sample import FEWEST_VALUES, Observations, Times
from surrogate_core.runtime import Flags, Floats, InputError, Ints, number, one_of

CHANGES = {"changes": "changes", "percent_changes": "percentage changes"}
_PERIODS = {
    "yearly": ("year", "Y", "D"),
    "monthly": ("month", "M", "D"),
    "daily": ("day", "D", "h"),
}
"""Each with its name, its unit in NumPy, and the unit by which its coverage is judged."""
EXTREMES = {
    f"{how_often}_{end}": f"the {word} of each {period[0]}"
    for how_often, period in _PERIODS.items()
    for end, word in (("max", "largest"), ("min", "smallest"))
}
_COVERED = 0.9
"""A period with this share of its record holds its true extreme about as often."""
_HOLE = 10
"""In usual steps. Weekends and holidays are shorter."""
_MOST_NAMED = 8


@dataclass(frozen=True)
class Derived:
    """The new values, where each stood among the old ones, and what was done."""

    sample: Observations
    places: Ints
    findings: tuple[Finding, ...]


def derived(
    x: Observations, changes: str | None = None, negate: bool = False, extremes: str | None = None
) -> Derived:
    """Take one of `CHANGES`, turn the sign round, and keep one of `EXTREMES`, in that order.

    >>> prices = Observations([100, 110, 99, 99], times=["2021", "2022", "2023", "2024"])
    >>> derived(prices, "percent_changes", negate=True).sample.values
    array([-10.,  10.,   0.])
    """
    if x.intervals or x.counts is not None or x.is_weighted:
        raise InputError(
            "Changes, a turned sign and each period's extreme need one exact value in each row, "
            "with no bins, limits, counts or weights."
        )
    values, places, said = x.values, np.arange(x.size), []
    if changes:
        values, places, told = _changes(x, one_of(changes, "changes", CHANGES))
        said.append(changed(told, f"turned into {CHANGES[changes]}", transform=None))
    if negate:
        values = 0.0 - values
        told = "Turned the sign round, so that the lowest values are now the highest."
        said.append(changed(told, "sign turned round", negate=False))
    if extremes:
        one_of(extremes, "extremes", EXTREMES)
        if x.times is None:
            raise InputError(f"To take {EXTREMES[extremes]}, the values need dates beside them.")
        kept, finding = _extremes(values, x.times[places], extremes)
        values, places, said = values[kept], places[kept], [*said, finding]
    times = None if x.times is None else x.times[places]
    return Derived(Observations(values, times=times), places, tuple(said))


def possible_extremes(x: Observations) -> dict[str, str]:
    """Return those of `EXTREMES` for which there are enough periods, with several values each."""
    if x.times is None:
        return {}
    periods = {name: np.unique(x.times.astype(f"M8[{p[1]}]")).size for name, p in _PERIODS.items()}
    # The first and the last period may be incomplete.
    names = [name for name, n in periods.items() if FEWEST_VALUES + 2 <= n <= x.size / 2]
    if not x.is_series:  # Rows that are dated only by their year have no months.
        names = [n for at, n in enumerate(names) if not at or periods[n] > periods[names[at - 1]]]
    return {key: words for key, words in EXTREMES.items() if key.startswith(tuple(names))}


def kind_of_extremes(extremes: str | None) -> str | None:
    """Return the `treat_as` that goes with one of `EXTREMES`."""
    return extremes and ("maxima" if extremes.endswith("max") else "minima")


def differences(values: Floats) -> Floats:
    """Return each value less the one before, without the noise that subtraction adds."""
    with np.errstate(over="ignore", invalid="ignore"):
        digits = next((d for d in range(10) if (values.round(d) == values).all()), None)
    return np.diff(values) if digits is None else np.diff(values).round(digits)


def usual_step(times: Times) -> np.timedelta64 | None:
    """Return the time from one reading to the next, or None for events that keep no schedule.

    Of the gaps between random events, under 30% are within a factor of 1.5 of their median.
    """
    steps = np.sort(np.diff(np.unique(times)))
    if not steps.size:
        return None
    usual: np.timedelta64 = steps[(steps.size - 1) // 2]
    return usual if np.mean(np.abs(np.log(steps / usual)) < np.log(1.5)) > 0.5 else None


def yearly_trend(values: Floats, times: Times) -> str:
    """Return a sentence if Sen's slope of yearly values differs from 0 at a level of 5%."""
    from scipy.stats import theilslopes  # It takes half a second to import.

    if np.ptp(values) == 0:
        return ""
    slope, _, low, high = theilslopes(values, times.astype("M8[Y]").astype(float) / 10)
    if not low * high > 0:
        return ""
    return (
        f"The yearly values {'rise' if slope > 0 else 'fall'} by about {number(abs(slope), 2)} in "
        "ten years, so what was rare over the whole record is no sure guide to the years ahead."
    )


def _changes(x: Observations, kind: str) -> tuple[Floats, Ints, str]:
    if x.times is not None and not x.is_series:
        raise InputError(
            "Several rows share each date, so they are not one series and have no changes. "
            "First keep only the rows of one group, with a filter."
        )
    if x.size < 2:
        raise InputError("Changes need at least two values.")
    steps, places = differences(x.values), np.arange(1, x.size)
    if kind == "percent_changes":
        if x.values.min() <= 0:
            raise InputError("Percentage changes need values above zero. Take plain changes.")
        steps = 100 * steps / x.values[:-1]
    order = "the order of the rows" if x.times is None else "time"
    told = f"Took the {CHANGES[kind]} from each value to the next in {order}."
    if x.times is not None and (usual := usual_step(x.times)) is not None:
        near = np.diff(x.times) <= _HOLE * usual
        if holes := int((~near).sum()):
            told += f" Left out {holes:,} across a gap of more than {_HOLE} usual steps."
        steps, places = steps[near], places[near]
    return steps, places, told


def _extremes(values: Floats, times: Times, which: str) -> tuple[Ints, Finding]:
    noun, unit, finer = _PERIODS[which.partition("_")[0]]
    of_each = times.astype(f"M8[{unit}]")
    order = np.lexsort((times, -values if which.endswith("max") else values, of_each))
    periods, firsts = np.unique(of_each[order], return_index=True)
    complete = _are_complete(np.unique(times.astype(f"M8[{finer}]")), unit)
    kept, short = order[firsts[complete]], periods[~complete].astype(str).tolist()
    if kept.size < FEWEST_VALUES:
        raise InputError(
            f"To take {EXTREMES[which]}, the dates must cover at least {FEWEST_VALUES} whole "
            f"{noun}s, and these cover {kept.size}."
        )
    brief = f"only {EXTREMES[which]}"
    told = f"Took {EXTREMES[which]}, for {kept.size:,} {noun}s."
    if short:
        named = ", ".join(short[:_MOST_NAMED]) + ", …" * (len(short) > _MOST_NAMED)
        brief += f" ({len(short):,} incomplete {noun}{'s' * (len(short) > 1)} left out)"
        told += (
            f" Left out {named}: with under {_COVERED:.0%} of a usual {noun}'s record, the true "
            "extreme may be missing."
        )
        signed = values if which.endswith("max") else -values
        if signed.max() > signed[kept].max():
            told += f" The record itself, {number(values[signed.argmax()], 6)}, is left out so."
    if unit == "Y":
        told = f"{told} {yearly_trend(values[kept], times[kept])}".strip()
    return kept, changed(told, brief, extremes=None)


def _are_complete(slots: Times, unit: str) -> Flags:
    """Mark the periods that have values on nearly as many days, or hours, as the median one.

    Among events a quiet period is no gap in the record, so only the first and last can be short.
    """
    counts = np.unique(slots.astype(f"M8[{unit}]"), return_counts=True)[1]
    complete = np.asarray(counts >= _COVERED * np.median(counts))
    complete[1:-1] |= usual_step(slots) is None
    return complete
