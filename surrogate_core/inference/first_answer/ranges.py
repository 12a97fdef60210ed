"""For each family, the lowest cutoff from which it is not ruled out."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from surrogate_core.families import FAMILIES, Family
from surrogate_core.fitting import usual_min_tail
from surrogate_core.inference.first_answer.candidates import Subject
from surrogate_core.inference.first_answer.results import Row
from surrogate_core.inference.first_answer.trials import Trials
from surrogate_core.inference.ladder import rungs
from surrogate_core.inference.misfit import values_far_below
from surrogate_core.runtime import Computation, InputError

_FEWEST_IN_A_TAIL = 10


@dataclass
class _Climb:
    """One family on its way up the ladder."""

    trials: Trials
    family: Family
    row: Row | None = None
    failures: list[Row] = field(default_factory=list)
    tried: set[tuple[float | None, int]] = field(default_factory=set)

    def attempt(self, cutoffs: Sequence[float | None]) -> Computation[None]:
        for xmin in cutoffs:
            with suppress(InputError):
                yield from self._test(xmin)
            if self.row is not None:
                return

    def _test(self, xmin: float | None) -> Computation[None]:
        window = self.trials.window(self.family, xmin)
        if (window.xmin, window.n) in self.tried or (
            xmin is not None and (None, window.n) in self.tried
        ):
            return
        self.tried.add((window.xmin, window.n))
        if window.start == "data":
            self.tried.add((None, window.n))
        row = yield from self.trials.test(self.family, xmin)
        if row.n:
            self.row = row
        else:
            self.failures.append(row)

    def result(self) -> Row:
        if self.row is not None:
            return self.row
        fit, pvalue = None, max((row.pvalue for row in self.failures), default=math.nan)
        with suppress(InputError):
            fit = self.trials.fit(self.family, None)
        first = self.failures[0].xmin if self.failures else None
        return Row(self.family, None, 0, pvalue, fit, first_tested=first)


def widest_rows(trials: Trials, families: Sequence[Family]) -> Computation[list[Row]]:
    """A row for each family, in their order."""
    cutoffs = _cutoffs(trials.subject)
    slowest_first = sorted(families, key=lambda family: -family.n_fitted)
    items = [(family, family) for family in slowest_first]
    rows = yield from trials.side_by_side(partial(_widest_row, cutoffs), items)
    return [rows[slowest_first.index(family)] for family in families]


def _widest_row(
    cutoffs: Sequence[float | None], trials: Trials, family: Family
) -> Computation[Row]:
    climb = _Climb(trials, family)
    yield from climb.attempt(cutoffs)
    return climb.result()


def _cutoffs(subject: Subject) -> list[float | None]:
    """The first two are both ways to describe all values: uncut, and cut at the least."""
    sample = subject.sample
    least = max(usual_min_tail(sample.size), _FEWEST_IN_A_TAIL)
    ladder = rungs(sample, FAMILIES["exponential"], None, subject.resolution, least)
    apart = [] if sample.intervals else _above_values_apart(subject, least)
    return [None, *sorted({*ladder, *apart})]


def _above_values_apart(subject: Subject, least: int) -> list[float]:
    """Cutoffs just above low values that may be a class of their own.

    Those are zeros, such as days with no rain, and typing errors or codes for "missing".
    """
    values, counts = subject.sample.tally
    places = [1] * bool(values[0] == 0) + [values_far_below(values, counts)]
    return [float(values[k]) for k in places if k and counts[k:].sum() >= least]
