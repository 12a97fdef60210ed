"""For each family, the lowest cutoff from which it is not ruled out."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from surrogate_core.families import FAMILIES, Family
from surrogate_core.fitting import usual_min_tail
from surrogate_core.inference.first_answer.candidates import Variable
from surrogate_core.inference.first_answer.results import Row
from surrogate_core.inference.first_answer.trials import FitCache
from surrogate_core.inference.fixed_sequence import candidate_cutoffs
from surrogate_core.runtime import Computation, InputError

_FEWEST_IN_A_TAIL = 10


def widest_rows(cache: FitCache, families: Sequence[Family]) -> Computation[list[Row]]:
    """A row for each family, in their order."""
    work = partial(_widest_row, _cutoffs(cache.variable))
    return cache.side_by_side(work, [(family, family) for family in families])


def _widest_row(
    cutoffs: Sequence[float | None], cache: FitCache, family: Family
) -> Computation[Row]:
    failures: list[Row] = []
    tried: set[tuple[float | None, int]] = set()
    for xmin in cutoffs:
        with suppress(InputError):
            window = cache.window(family, xmin)
            if (window.xmin, window.n) in tried or (xmin is not None and (None, window.n) in tried):
                continue
            tried.add((window.xmin, window.n))
            if window.start == "data":
                tried.add((None, window.n))
            row = yield from cache.test(family, xmin)
            if row.n:
                return row
            failures.append(row)
    fit, blind = None, any(row.blind for row in failures)
    pvalue = math.nan if blind else max((row.pvalue for row in failures), default=math.nan)
    with suppress(InputError):
        fit = cache.fit(family, None)
    first_tested = failures[0].xmin if failures else None
    return Row(family, None, 0, pvalue, fit, blind=blind, first_tested=first_tested)


def _cutoffs(variable: Variable) -> list[float | None]:
    """The first two are both ways to describe all values: uncut, and cut at the least."""
    sample = variable.sample
    least = max(usual_min_tail(sample.size), _FEWEST_IN_A_TAIL)
    cutoffs = candidate_cutoffs(sample, FAMILIES["exponential"], None, variable.resolution, least)
    values, counts = sample.tally
    # Zeros may be a class of their own, such as days with no rain.
    if values[0] == 0 and not sample.intervals and counts[1:].sum() >= least:
        cutoffs.append(float(values[1]))
    return [None, *sorted(set(cutoffs))]
