"""A family's real chain, run one lane at a time and watched on the way.

Lanes of one state share their choice of values to move, so they are not independent chains.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from surrogate_core.data import FEWEST_VALUES, Linear
from surrogate_core.families import Family
from surrogate_core.fitting import Fit
from surrogate_core.inference import starting_point, why_unconstrained
from surrogate_core.runtime import Floats, InputError, Ints, child_seed
from surrogate_core.sampling import far_start


def why_no_chain(family: Family) -> str | None:
    if family.constraint is None:
        return (
            f"The {family.in_prose} has no chain to check, as typical surrogates are drawn "
            f"directly. {why_unconstrained(family)}"
        )
    if family.constraint.seconds_per_move(paper=True, bounded=True) == 0:
        return (
            f"The {family.in_prose} family has no chain at all: in the paper and here, each of its "
            "surrogates is drawn directly, so nothing has to converge. Choose another family to "
            "see a chain."
        )
    return None


class ChainRunner:
    """Where the fast sampler is `direct`, it runs the paper's chain.

    A continuous family walks on the excess itself, since a lopsided start in logarithms can be
    too large for a float in the data's units.
    """

    def __init__(self, fitted: Fit, sampler: str, seed: int) -> None:
        family = fitted.family
        if reason := why_no_chain(family):
            raise InputError(reason)
        assert family.constraint is not None
        self.fit, self._coordinate = fitted, family.constraint.coordinate
        self._start = start = starting_point(fitted.tail, fitted.distribution, seed)
        if start.free.size < FEWEST_VALUES:
            raise InputError(
                f"A chain needs at least {FEWEST_VALUES} values that are not on a cutoff. "
                "Lower the cutoff."
            )
        self.direct = family.constraint.direct(start.free, start.xmin, start.xmax) is not None
        self.sampler = "paper" if self.direct else sampler
        if family.whole_numbers:
            self._constraint = family.constraint
            self.data, self._low, self._high = start.free, start.xmin, start.xmax
        else:
            self._constraint = replace(family.constraint, coordinate=Linear())
            self.data = self._coordinate.excess(start.free, start.xmin)
            self._low, self._high = 0.0, self._coordinate.length(start.xmin, start.xmax)
        chain = self._constraint.chain(self.data, self._low, self._high, self.sampler == "paper")
        assert chain is not None
        self.chain = chain

    def far_start(self, lopsided: bool) -> Floats:
        return far_start(self._constraint, self.data, self._low, self._high, lopsided)

    def invariants(self, rows: Floats) -> Floats:
        return self._constraint.invariants(rows, self._low)

    def shares(self, values: Floats) -> Floats:
        """What each value adds to the sum that the chain keeps."""
        return self.invariants(values[:, None])[:, 0]

    def visit(self, start: Floats, stops: Ints, seed: int) -> Iterator[tuple[int, Floats | None]]:
        """The transitions just made, with the values if the chain is now at one of `stops`."""
        state, made = self.chain.start(start), 0
        for stop in stops.tolist():
            while True:
                step = min(stop - made, self.chain.moves_in_a_piece(start.size))
                schedule = child_seed(seed, made)
                self.chain.advance(state, step, schedule, child_seed(schedule, 0))
                made += step
                if made == stop:
                    break
                yield step, None
            yield step, self.chain.values(state)[0]

    def as_surrogates(self, rows: Floats) -> Floats:
        """Sorted rows in the data's units, rounded as the data are, with any held values."""
        family, tail = self.fit.family, self.fit.tail
        if not family.whole_numbers:
            rows = self._coordinate.restore(rows.copy(), tail.xmin)
        return np.sort(self._start.finished(rows, tail), axis=1)
