"""What defines a statistic."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

import numpy as np

from surrogate_core.data import MAX_VALUES, RecordingSummary, Window
from surrogate_core.fitting import Batch, Tallies
from surrogate_core.runtime import Floats, number


class Needs(Enum):
    ANY = ""
    NON_NEGATIVE = "zero or more"
    POSITIVE = "above zero"


@dataclass(frozen=True)
class Statistic:
    name: str
    label: str
    detects: str
    measure: Callable[[Batch], Floats] = field(compare=False, repr=False)
    goodness_of_fit: bool = False
    """Whether it is a distance from the fit, so that only a large value speaks against it."""
    needs: Needs = Needs.ANY
    order: float = 0
    """The power of the largest value that it grows with; its mean needs that moment to exist."""
    function: Callable[[Floats], float] | None = None
    """The user's own function, which sees the values one by one and in order."""

    @property
    def default_alternative(self) -> str:
        return "greater" if self.goodness_of_fit else "two-sided"

    def obstacle(self, window: Window) -> str | None:
        """Why the statistic is not defined for this tail and its surrogates, if it is not."""
        if self.function and window.n > MAX_VALUES:
            return f"{self.label} needs the values one by one, and {window.n:,} are too many."
        if window.intervals and (reason := self._hidden_by_intervals(window)):
            return reason
        # With no cutoff a surrogate may still stray below the data; it then counts as a tie.
        least = window.value_range[0] if window.start == "cutoff" else float(window.values[0])
        zero_occurs = least == 0 and (window.grid is not None or window.values[0] == 0)
        if (least < 0 and self.needs != Needs.ANY) or (
            zero_occurs and self.needs == Needs.POSITIVE
        ):
            return (
                f"{self.label} needs values {self.needs.value}, and the tail starts at "
                f"{number(least, 6)}. "
                "Raise the cutoff or choose another statistic."
            )
        return None

    def _hidden_by_intervals(self, window: Window) -> str | None:
        if self.goodness_of_fit or self.function:
            return None
        # A summary is known if it stays as it is when the values in open intervals move outward.
        (low, high), values = window.uncut_bounds, window.values
        reach = 10 * np.abs(values).max()
        lower = np.where(values > 0, values / 10, values - reach)
        moved = np.where(np.isinf(high), values + reach, np.where(np.isinf(low), lower, values))
        order = np.argsort(moved)
        both = Tallies(
            np.stack([values, moved[order]]),
            np.stack([window.counts, window.counts[order]]),
            np.full(2, values.size),
        )
        near, far = self.measure(Batch.above_cutoff(both, window, None))
        if np.isclose(near, far, rtol=1e-9, atol=0, equal_nan=True):
            return None
        recording = RecordingSummary.of(window)
        sides = {"below": recording.below, "above": recording.above}
        hidden = " and ".join(f"{count:,} {side}" for side, count in sides.items() if count)
        return (
            f"{self.label} cannot be had from these data: of some values it is known only that "
            f"they lie beyond a limit ({hidden}). Choose a distance from the fit, which allows for "
            "that."
        )
