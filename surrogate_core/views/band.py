"""The data's survival curve inside the band of their surrogates', and where it leaves the band."""

import itertools
from dataclasses import dataclass

import numpy as np

from surrogate_core.inference import NullDistributions
from surrogate_core.runtime import Floats, Ints
from surrogate_core.views.bins import places_of_ranks

COVERAGE = 0.95


@dataclass(frozen=True)
class Departure:
    """A stretch of the data that is all larger, or all smaller, than the band."""

    larger: bool
    lowest: float
    highest: float


@dataclass(frozen=True)
class Band:
    """Values at ranks counted from the top. The coverage holds for each rank by itself."""

    ranks: Ints
    n: int
    data: Floats
    low: Floats
    middle: Floats
    high: Floats

    @property
    def survival(self) -> Floats:
        return self.ranks / self.n

    @property
    def sides(self) -> Ints:
        """1 where the data are larger than the band, −1 where smaller, and 0 inside.

        The smallest value is not judged, as the cutoff was often put just below it.
        """
        noise = 1e-9 * (self.data[self.data.size // 2] - self.data[-1]) + 1e-11 * np.abs(self.data)
        larger, smaller = self.data > self.high + noise, self.data < self.low - noise
        return np.select([self.ranks == self.n, larger, smaller], [0, 1, -1])

    @property
    def departures(self) -> list[Departure]:
        """From the largest values down."""
        found = []
        pairs = zip(self.sides.tolist(), self.data.tolist(), strict=True)
        for side, run in itertools.groupby(pairs, key=lambda pair: pair[0]):
            values = [value for _, value in run]
            if side:
                found.append(Departure(side > 0, values[-1], values[0]))
        return found


def band_of(nulls: NullDistributions) -> Band:
    tail, beyond = nulls.fit.tail, (1 - COVERAGE) / 2
    return Band(
        nulls.ranks,
        tail.n,
        data=tail.values[places_of_ranks(tail.counts, nulls.ranks)],
        low=np.quantile(nulls.profiles, beyond, axis=0, method="lower"),
        middle=np.quantile(nulls.profiles, 0.5, axis=0, method="nearest"),
        high=np.quantile(nulls.profiles, 1 - beyond, axis=0, method="higher"),
    )
