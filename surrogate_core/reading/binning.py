"""From the ends of rows to a sample: bins if they part the line between them, else censored."""

import math
from dataclasses import dataclass

import numpy as np

from surrogate_core.data import MAX_VALUES, Sample, are_whole, binned, censored
from surrogate_core.runtime import Flags, Floats

BOUNDARIES = {
    "down": "where the next bin starts, as for ages or prices",
    "halfway": "halfway, as for counts or rounded values",
    "up": "where the bin ends, as for billed minutes",
}
"""Where the true edge lies in the gap between bins such as 10–19 and 20–29."""
_SHIFTS = {"down": 0.0, "halfway": 0.5, "up": 1.0}


@dataclass(frozen=True)
class Assembled:
    sample: Sample
    notes: tuple[str, ...] = ()
    boundary: str | None = None
    """One of `BOUNDARIES`, if the bins were written with gaps."""


def assemble(
    low: Floats,
    high: Floats,
    counts: Floats | None,
    includes_low: Flags | None,
    boundary: str | None,
) -> Assembled:
    ranges = (low < high) & np.isfinite(high - low)
    # Only as bins can so many values be tested without listing them.
    is_vast = counts is not None and counts.sum() > MAX_VALUES and (low < high).any()
    if (ranges.any() or is_vast) and (bins := _as_bins(low, high, counts, boundary)):
        return bins
    exact = low[low == high]
    if includes_low is not None and exact.size and are_whole(np.sort(exact)):
        # An interval excludes its lower end, but among whole numbers “10+” holds 10.
        low = np.where(includes_low & (low > exact.max()) & (low == np.rint(low)), low - 0.5, low)
    if counts is not None:
        low, high, counts = (
            each[counts > 0] if counts.any() else each for each in (low, high, counts)
        )
    return Assembled(censored(low, high, counts))


def _as_bins(
    low: Floats, high: Floats, counts: Floats | None, boundary: str | None
) -> Assembled | None:
    pairs, place = np.unique(np.column_stack([low, high]), axis=0, return_inverse=True)
    times = np.bincount(place.ravel(), counts).astype(np.float64)
    starts, stops = pairs.T
    gaps, single = starts[1:] - stops[:-1], starts == stops
    closed = np.isfinite(starts[:-1]) & np.isfinite(stops[1:])
    if not gaps.size or (gaps < 0).any():
        return None
    # Beside an open bin a gap of 0 says nothing, as in “under 5”, “5–9”.
    unit = _unit(gaps[closed] if closed.any() else gaps.max(keepdims=True))
    if single.any() and not (unit and gaps.max() < 1.5 * unit):
        return None
    notes, told = [], None
    if unit:
        told = boundary or _usual_boundary(starts, stops, unit)
        shift, example = (
            _SHIFTS[told] * unit,
            int(np.argmax(np.isfinite(stops - starts) * (2 - single))),
        )
        written = f"{starts[example]:,.12g}–{stops[example]:,.12g}"
        first, (starts, stops) = starts[0], (starts - shift, stops + unit - shift)
        starts[0] = max(starts[0], 0) if first >= 0 and stops[0] > 0 else starts[0]
        # “Under 5” and “4 or less” both end where “5–9” starts.
        if math.isinf(first) and gaps[0] < 1.5 * unit:
            stops[0] = starts[1]
        if math.isinf(stops[-1]) and gaps[-1] < 1.5 * unit:
            starts[-1] = stops[-2]
        stops[:-1] = np.where(np.abs(starts[1:] - stops[:-1]) < unit / 2, starts[1:], stops[:-1])
        notes.append(
            f"The bin {written} was taken to run from {starts[example]:,.12g} to "
            f"{stops[example]:,.12g}, so that the bins leave no gaps."
        )
    edges = np.union1d(starts, stops)
    if empty := edges.size - 1 - starts.size:
        notes.append(f"No row covers {empty:,} of the stretches between bins; they count as empty.")
    filled = np.bincount(np.searchsorted(edges, starts), times, edges.size - 1)
    return Assembled(binned(edges, filled), tuple(notes), told)


def _unit(gaps: Floats) -> float:
    """The last digit's worth, if that is what lies between neighbouring bins; else 0."""
    least = float(gaps.min())
    unit = 10.0 ** round(math.log10(least)) if least > 0 else 0.0
    return unit if math.isclose(least, unit, rel_tol=1e-6) else 0.0


def _usual_boundary(starts: Floats, stops: Floats, unit: float) -> str:
    """Bins that start on round numbers were cut there. Others, such as 1–5, 6–10, hold counts."""
    inner = starts[1:][np.isfinite(stops[1:])] if starts.size > 2 else starts[1:]
    round_starts = np.rint(inner / unit) % 5 == 0
    return "down" if round_starts.mean() > 0.5 and (starts < stops).all() else "halfway"
