"""How the data were recorded, for a reader."""

from dataclasses import dataclass

import numpy as np

from surrogate_core.data.grid import Rounding
from surrogate_core.data.recording import Recording
from surrogate_core.data.rounding import Resolution, grid_for
from surrogate_core.data.sample import Sample
from surrogate_core.data.window import Window


@dataclass(frozen=True)
class RecordingSummary:
    rounding: Rounding | None = None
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
    def of(cls, window: Window) -> "RecordingSummary":
        grid, rows, counts = window.grid, window.intervals, window.counts
        if not (isinstance(grid, Recording) and rows):
            return cls(window.rounding)
        below, above = (int(counts[np.isinf(ends)].sum()) for ends in (rows.low, rows.high))
        if grid.binned:
            first, last = np.searchsorted(grid.bins.low, rows.low[[0, -1]])
            return cls(None, int(last - first) + 1, below, above)
        between = int(counts[~rows.is_point].sum()) - below - above
        return cls(grid.rounding, 0, below, above, between, (bool(grid.floor), bool(grid.ceiling)))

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


def recording_of(sample: Sample, resolution: Resolution = "auto") -> RecordingSummary:
    return RecordingSummary.of(Window.of(sample, grid_for(sample, resolution)))
