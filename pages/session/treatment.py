"""What the visitor has had done to the data: limits, bins and thinning."""

import numpy as np

from pages.session.settings import Settings
from pages.session.text import number
from surrogate_core.data import Observations, in_bins, thinned, with_limits
from surrogate_core.inference import Variable

UNTREATED = {"low_limit": None, "high_limit": None, "bin_edges": (), "thin": None}
UNSAID = {"treat_as": None, "low_bound": None, "high_bound": None}


def treatment_key(chosen: Settings) -> tuple[object, ...]:
    return *(getattr(chosen, name) for name in UNTREATED), _rounded_up(chosen)


def variable_of(sample: Observations, chosen: Settings) -> Variable:
    """The data with what is said of them. An `InputError` if they contradict that."""
    bounds = chosen.low_bound, chosen.high_bound
    return Variable.of(sample, chosen.resolution, chosen.treat_as, bounds)


def treated(sample: Observations, chosen: Settings) -> Observations:
    """Thinning comes first, so that the result is just what its own rows would be read as."""
    kept = new = thinned(sample, chosen.thin)
    if (chosen.low_limit, chosen.high_limit) != (None, None):
        new = with_limits(new, chosen.low_limit, chosen.high_limit)
    if chosen.bin_edges:
        edges = np.array(chosen.bin_edges)
        # A value that was rounded up to an edge belongs in the bin below it.
        new = in_bins(new, np.nextafter(edges, np.inf) if _rounded_up(chosen) else edges)
    if new is kept:
        return kept
    return Observations(
        new.values, new.counts, new.intervals, ordered=new.ordered, thinning=kept.thinning
    )


def treatments(sample: Observations, chosen: Settings) -> dict[str, str]:
    """By the name of its setting, a sentence on each treatment that `sample` has had."""
    told = {}
    for name, side in (("low_limit", "below"), ("high_limit", "above")):
        if (limit := getattr(chosen, name)) is not None:
            told[name] = f"Values at or {side} {number(limit, 6)} were treated as censored there."
    if edges := chosen.bin_edges:
        span = f"from {number(edges[0], 6)} to {number(edges[-1], 6)}"
        told["bin_edges"] = f"The values were put in {len(edges) - 1:,} bins {span}."
    if thinning := sample.thinning:
        told["thin"] = (
            f"One value in every {thinning.step:,} was kept: {thinning.kept:,} of "
            f"{thinning.total:,} remain."
        )
    return told


def _rounded_up(chosen: Settings) -> bool:
    return bool(chosen.bin_edges) and str(chosen.resolution).startswith("up:")
