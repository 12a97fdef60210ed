"""One test on each of many series, with control of the share of false discoveries."""

import math
import zlib
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from surrogate_core.data import Resolution, Sample
from surrogate_core.families import Family
from surrogate_core.inference import (
    Hypothesis,
    Scheme,
    SurrogateTest,
    checked_surrogate_count,
    costs,
    direction_of,
    fixed_by_family,
    get_statistic,
    pvalues,
    simulate_seeded,
    tests_of,
)
from surrogate_core.runtime import (
    Computation,
    Flags,
    Floats,
    InputError,
    child_seed,
    root_seed,
    run_tasks,
)

_SERIES_PER_MEDIAN = 5


@dataclass(frozen=True)
class SeriesTest:
    """The test that every series gets. It can be pickled."""

    family: Family
    statistic: str
    xmin: float | Literal["auto", "smallest"] | None
    """With "auto" each series has its own search, and with "smallest" it is cut at its minimum."""
    scheme: Scheme
    n_surrogates: int
    alternative: str | None = None
    xmax: float | None = None
    resolution: Resolution = "auto"

    def __post_init__(self) -> None:
        checked_surrogate_count(self.n_surrogates)
        statistic = get_statistic(self.statistic)
        if fixed_by_family(self.family, self.scheme, statistic.name):
            raise InputError(
                f"{statistic.label} is the same in every {self.family.in_prose} surrogate as in "
                "the data, so it cannot tell them apart. Choose another statistic."
            )

    @property
    def direction(self) -> str:
        return direction_of(get_statistic(self.statistic), self.alternative)

    def seconds(self, series: Mapping[str, Floats]) -> float:
        return sum(
            costs.seconds_for_tests(
                self.family,
                self.scheme,
                max(values.size, 2),
                self.n_surrogates,
                bounded=self.xmax is not None,
                cut=self.xmin is not None,
                searched_values=values.size if self.xmin == "auto" else 0,
            )
            for values in series.values()
        )

    def run(self, name: str, values: Floats, rng: Any) -> Computation[SurrogateTest]:
        """The surrogates depend on the seed and the name, and not on what else is tested."""
        sample, statistic = Sample(values), get_statistic(self.statistic)
        xmin = float(sample.values.min()) if self.xmin == "smallest" else self.xmin
        hypothesis = Hypothesis.about(sample, self.family, xmin, self.xmax, self.resolution)
        seed = child_seed(root_seed(rng), zlib.crc32(name.encode(errors="replace")))
        nulls = yield from simulate_seeded(
            hypothesis, [statistic], self.scheme, self.n_surrogates, seed
        )
        if nulls.skipped:
            raise InputError(nulls.skipped[statistic.name])
        return tests_of(nulls, [statistic.name], self.alternative)[statistic.name]


@dataclass(frozen=True)
class Row:
    """A series that could not be tested has NaN for its numbers, and the reason as its note."""

    name: str
    n: float = math.nan
    xmin: float = math.nan
    statistic: float = math.nan
    pvalue: float = math.nan
    note: str = ""


@dataclass(frozen=True)
class SeriesResults:
    test: SeriesTest
    rows: tuple[Row, ...]

    @property
    def n_tested(self) -> int:
        return sum(not math.isnan(row.pvalue) for row in self.rows)

    @property
    def adjusted(self) -> Floats:
        return benjamini_hochberg(np.array([row.pvalue for row in self.rows]))

    def discoveries(self, alpha: float) -> Flags:
        """Among these, the expected share that do follow the family is at most alpha."""
        return np.array([pvalues.rejects(q, alpha) for q in self.adjusted.tolist()], dtype=bool)

    def shortage(self, alpha: float) -> str | None:
        """A warning if nothing was discovered and the surrogates were too few to find one alone."""
        count, direction = self.test.n_surrogates, [self.test.direction]
        if self.n_tested == 0 or self.discoveries(alpha).any():
            return None
        needed = pvalues.fewest_surrogates(alpha / self.n_tested, direction)
        if count >= needed:
            return None
        together = math.ceil((needed + 1) / (count + 1))
        consequence = (
            "no series can be ruled out, however badly it fits"
            if together > self.n_tested
            else f"a series can be ruled out only if at least {together:,} fit badly at once"
        )
        return (
            f"{count:,} surrogates are too few for {self.n_tested:,} series: {consequence}. "
            f"To find a single one, use at least {needed:,}."
        )


@dataclass(frozen=True)
class _Task:
    test: SeriesTest
    name: str
    values: Floats
    seed: int


def study_series(
    series: Mapping[str, Floats],
    test: SeriesTest,
    seed: int,
    executor: Executor | None = None,
    unreadable: Mapping[str, str] | None = None,
) -> Computation[SeriesResults]:
    """A row for each series, in order, and then one for each that is `unreadable`."""
    tasks = [_Task(test, name, values, seed) for name, values in series.items()]
    rows = yield from run_tasks(_row, tasks, executor, [task.values.size + 30 for task in tasks])
    rows += [Row(name, note=reason) for name, reason in (unreadable or {}).items()]
    return SeriesResults(test, tuple(rows))


def _row(task: _Task) -> Computation[Row]:
    try:
        test = yield from task.test.run(task.name, task.values, task.seed)
    except InputError as error:
        return Row(task.name, note=str(error))
    pvalue = test.pvalue if test.informative else math.nan
    return Row(
        task.name,
        test.n,
        math.nan if test.xmin is None else test.xmin,
        test.statistic,
        pvalue,
        " ".join(test.warnings),
    )


def benjamini_hochberg(p: Floats) -> Floats:
    """The least false-discovery rate at which each test is a discovery. NaN is no test."""
    from scipy.stats import false_discovery_control  # Slow to import, and seldom needed.

    adjusted, tested = p.copy(), ~np.isnan(p)
    adjusted[tested] = false_discovery_control(p[tested])
    return adjusted


def median_by_size(sizes: Floats, p: Floats) -> tuple[Floats, Floats]:
    """The median size and p-value in groups of series of like size, four groups to a decade.

    A group with too few series is joined to the next.
    """
    order = np.argsort(sizes, kind="stable")
    bands = np.floor(4 * np.log10(sizes[order]))
    cuts = [0]
    for edge in (np.flatnonzero(np.diff(bands)) + 1).tolist():
        if min(edge - cuts[-1], order.size - edge) >= _SERIES_PER_MEDIAN:
            cuts.append(edge)
    groups = np.split(order, cuts[1:]) if order.size else []
    return (
        np.array([np.median(sizes[group]) for group in groups]),
        np.array([np.median(p[group]) for group in groups]),
    )
