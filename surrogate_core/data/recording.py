"""How the data were recorded, for a reader."""

from dataclasses import dataclass

import numpy as np

from surrogate_core.data.grid import Grid
from surrogate_core.data.intervals import Intervals
from surrogate_core.data.rounding import Resolution, grid_for, snapped_tally
from surrogate_core.data.sample import Sample
from surrogate_core.runtime import Floats


@dataclass(frozen=True)
class Recording:
    rounding: Grid | None = None
    bins: int = 0
    """From the first that holds a value to the last."""
    below: int = 0
    """The values known only to lie below a limit, those of an open first bin included."""
    above: int = 0
    between: int = 0
    """The censored values with two finite ends."""
    with_limit: tuple[bool, bool] = (False, False)
    """Whether values rounded to the lower, and to the upper limit, count among those beyond it."""

    @classmethod
    def of(cls, values: Floats, counts: Floats, grid: Grid | None) -> "Recording":
        """From distinct ascending points of the grid, such as a tail's."""
        if not isinstance(grid, Intervals):
            return cls(grid)
        (low, high), (places, listed) = grid.edges(values), grid.find(values)
        below, above = int(counts[np.isinf(low)].sum()), int(counts[np.isinf(high)].sum())
        if grid.binned:
            return cls(None, int(places[-1] - places[0]) + 1, below, above)
        between, (floor, ceiling) = int(counts[listed].sum()) - below - above, grid.seen
        return cls(
            grid.rounding, 0, below, above, between, (bool(floor > -np.inf), bool(ceiling < np.inf))
        )

    def describe(self) -> str:
        """Completes "the values are ..."."""
        if self.bins:
            return f"counted in {self.bins:,} bins"
        low, high = ("at or " * each for each in self.with_limit)
        kinds = {f"{low}below a limit": self.below, f"{high}above a limit": self.above}
        kinds["between two limits"] = self.between
        listed = ", ".join(f"{count:,} {kind}" for kind, count in kinds.items() if count)
        parts = [f"rounded to {self.rounding.describe()}"] if self.rounding else []
        return " and ".join(parts + [f"censored ({listed})"] * bool(listed)) or "exact"


def recording_of(sample: Sample, resolution: Resolution = "auto") -> Recording:
    (values, counts), grid = sample.tally, grid_for(sample, resolution)
    return Recording.of(*snapped_tally(values, counts.astype(np.float64), grid), grid)
