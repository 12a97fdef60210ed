"""The data under analysis, with what is needed to name them on screen."""

from collections.abc import Hashable
from dataclasses import dataclass

from surrogate_core.data import Observations


@dataclass(frozen=True)
class Dataset:
    """`name`, `column`, `units` and `notes` are users' text: show them through `text`."""

    sample: Observations
    name: str
    column: str = ""
    units: str = ""
    example: str | None = None
    """The key of the example or case study that these data are, unchanged."""
    notes: tuple[str, ...] = ()
    untreated: Observations | None = None
    """The data as they were loaded, if the settings' limits, bins or thinning changed them."""
    cautions: tuple[str, ...] = ()
    """Those of the notes that could change the answer."""
    origin: Hashable = None
    """Stands for the column of a file that they came from, whichever of its rows were taken."""

    @property
    def as_loaded(self) -> Observations:
        return self.untreated or self.sample
