"""One test on each of many series, with control of the share of false discoveries."""

import math
import zlib
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from surrogate_core.data import Data, Observations, Resolution, Thin, thinned
from surrogate_core.families import Family, as_family, as_stated
from surrogate_core.inference import (
    MOST_SURROGATES,
    Hypothesis,
    Scheme,
    StatisticLike,
    SurrogateTest,
    checked_surrogate_count,
    costs,
    direction_of,
    fixed_by_family,
    get_statistic,
    pvalues,
    simulate_nulls,
    tests_of,
)
from surrogate_core.inference.caveats import SeriesWithNotes
from surrogate_core.runtime import (
    Caveat,
    Computation,
    Flags,
    Floats,
    InputError,
    Result,
    child_seed,
    documented,
    finish,
    finite_number,
    part,
    root_seed,
    run_tasks,
    significance_level,
    worded,
)

if TYPE_CHECKING:
    import pandas as pd

_SERIES_PER_MEDIAN = 5
_COARSE = 10
"""A p-value within this factor of the least possible rests on too few surrogates to be final."""


@dataclass(frozen=True)
class SeriesTest:
    """The test that every series gets. It can be pickled."""

    family: Family
    statistic: StatisticLike
    xmin: float | Literal["auto"] | None
    """With "auto" each series has its own search."""
    scheme: Scheme
    n_surrogates: int
    """The number that each series gets at first."""
    alternative: str | None = None
    xmax: float | None = None
    resolution: Resolution = "auto"
    dependence: str = "auto"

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

    def seconds(self, series: Mapping[str, Floats | Observations]) -> float:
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

    def run(self, name: str, values: Data, rng: Any) -> Computation[SurrogateTest]:
        """The surrogates depend on the seed and the name, and not on what else is tested."""
        sample, statistic = thinned(values, None, self.dependence), get_statistic(self.statistic)
        hypothesis = Hypothesis.about(sample, self.family, self.xmin, self.xmax, self.resolution)
        seed = child_seed(root_seed(rng), zlib.crc32(name.encode(errors="replace")))
        nulls = yield from simulate_nulls(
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
    stated_xmin: float = math.nan
    """As a reader would type it: 7 where `xmin` is the cell edge 6.5."""
    n_surrogates: int = 0
    blind: bool = False
    """Whether a pass would mean nothing, as `SurrogateTest.blind_spot` says."""


@dataclass(frozen=True, repr=False)
class SeriesResults(Result):
    """One test of each of many series. `to_frame()` gives a line for each.

    Attributes
    ----------
    summary : str
        The answer in words.
    rows : tuple
        For each series its `name`, `n`, `xmin`, `statistic`, `pvalue`, `n_surrogates` and `note`.
        One that could not be tested has NaN for its numbers, and the reason as its note.
    adjusted : ndarray
        The rows' p-values, adjusted for their number.
    ruled_out : tuple of str
        The series whose adjusted p-value is at most `alpha`.
    cannot_tell : tuple of str
        The other series whose pass would mean nothing. Their notes say why.
    n_tested : int
    alpha : float
    warnings : tuple of str

    Examples
    --------
    >>> import surrogate_core as sc
    >>> found = sc.many_series({"a": [1.5, 2.25, 4.0, 9.1], "b": [7.0]}, "exponential", rng=1)
    >>> found.n_tested, found.to_frame()["name"].tolist()
    (1, ['a', 'b'])
    """

    test: SeriesTest
    rows: tuple[Row, ...]
    alpha: float = 0.1

    @property
    def ruled_out(self) -> tuple[str, ...]:
        flags = self.discoveries
        return tuple(row.name for row, found in zip(self.rows, flags, strict=True) if found)

    @property
    def cannot_tell(self) -> tuple[str, ...]:
        pairs = zip(self.rows, self.discoveries, strict=True)
        return tuple(row.name for row, found in pairs if row.blind and not found)

    @property
    def summary(self) -> str:
        return worded(self)

    @property
    def caveats(self) -> tuple[Caveat, ...]:
        doubtful = sum(bool(row.note) and not math.isnan(row.pvalue) for row in self.rows)
        counts = {False: len(self.rows) - self.n_tested, True: doubtful}
        return tuple(SeriesWithNotes(count, tested) for tested, count in counts.items() if count)

    def to_frame(self) -> "pd.DataFrame":
        """One line for each row, with its adjusted p-value and its verdict."""
        import pandas as pd

        frame = pd.DataFrame(map(vars, self.rows))
        return frame.drop(columns="blind").assign(
            adjusted=self.adjusted,
            ruled_out=self.discoveries,
            cannot_tell=frame["name"].isin(self.cannot_tell),
        )

    @property
    def n_tested(self) -> int:
        return sum(not math.isnan(row.pvalue) for row in self.rows)

    @property
    def adjusted(self) -> Floats:
        return benjamini_hochberg(np.array([row.pvalue for row in self.rows]))

    @property
    def discoveries(self) -> Flags:
        """Among these, the expected share that do follow the family is at most `alpha`."""
        return np.array([pvalues.rejects(q, self.alpha) for q in self.adjusted.tolist()], bool)


@dataclass(frozen=True)
class _Task:
    test: SeriesTest
    name: str
    values: Floats | Observations
    seed: int


@documented
def many_series(
    series: "Mapping[Any, Data] | pd.DataFrame",
    family: str | Family,
    xmin: float | Literal["auto"] | None = None,
    statistic: StatisticLike = "ks",
    *,
    alternative: str | None = None,
    n_surrogates: int = 999,
    alpha: float = 0.1,
    method: str = "constrained",
    sampler: str = "fast",
    transitions: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    dependence: str = "auto",
    rng: Any = None,
    executor: Executor | None = None,
) -> SeriesResults:
    """Test one family on each of many series, allowing for their number.

    Parameters
    ----------
    series : mapping or pandas.DataFrame
        Data by name, of any kind that `surrogate_test` takes. Of a data frame each column is a
        series, less its empty cells.
    %(family)s
    xmin : float, "auto" or None
        None takes all the values. A number is one cutoff for all the series, and with "auto" each
        has its own, whose choice is allowed for.
    %(statistic)s
    %(alternative)s
    n_surrogates : int
        The number of surrogates that every series gets. Those with the smallest p-values get more,
        where the number of series calls for it.
    alpha : float
        The false-discovery rate: of the series that are ruled out, the share that may be expected
        to follow the family after all.
    %(method)s
    %(sampler)s
    %(transitions)s
    %(xmax)s
    %(resolution)s
    %(thin)s
    %(dependence)s
    %(rng)s
    %(executor)s

    Returns
    -------
    SeriesResults
        With `summary`, `ruled_out` and `to_frame()`. A series that cannot be tested gets the
        reason as its note, and does not stop the others.

    Raises
    ------
    InputError
        If no series can be tested.

    Notes
    -----
    The p-values are adjusted by the method of Benjamini and Hochberg. To find one misfit among m
    series takes about m / alpha surrogates, and up to that many are drawn for a series that may be
    one. A series' surrogates depend only on their number, the seed and its name.

    References
    ----------
    Benjamini and Hochberg (1995), Controlling the false discovery rate.

    Examples
    --------
    >>> import numpy as np
    >>> import surrogate_core as sc
    >>> bell = sc.family("gaussian").distribution({"mu": 0, "sigma": 1})
    >>> x = bell.ppf((np.arange(300) + 0.5) / 300)
    >>> series = {"bell": x, "skewed": np.exp(x)}
    >>> sc.many_series(series, "gaussian", rng=1).ruled_out
    ('skewed',)
    """
    alpha = significance_level(alpha)
    if not (xmin is None or (isinstance(xmin, str) and xmin == "auto")):
        xmin = finite_number(xmin, 'xmin, unless it is "auto" or None,')
    how = Scheme(method, sampler, transitions), n_surrogates, alternative
    test = SeriesTest(as_family(family), statistic, xmin, *how, xmax, resolution)
    named, samples, unreadable = _by_name(series), {}, {}
    for name, values in named.items():
        try:
            samples[name] = thinned(values, thin, dependence)
        except InputError as error:
            unreadable[name] = str(error)
    found = finish(study_series(samples, test, root_seed(rng), executor, unreadable, alpha))
    rows = {row.name: row for row in found.rows}
    if found.n_tested == 0:
        first = found.rows[0]
        raise InputError(f"No series could be tested. For {first.name!r}: {first.note}")
    return replace(found, rows=tuple(rows[name] for name in named))


def _by_name(series: Any) -> dict[str, Data]:
    entries = list(series.items()) if hasattr(series, "items") else []
    if not entries:
        raise InputError('Give at least one series by name, as in {"name": values}.')
    padded = hasattr(series, "columns")
    named = {str(name): values.dropna() if padded else values for name, values in entries}
    if len(named) < len(entries):
        raise InputError("Two series have the same name. Give each its own.")
    return named


def study_series(
    series: Mapping[str, Floats | Observations],
    test: SeriesTest,
    seed: int,
    executor: Executor | None = None,
    unreadable: Mapping[str, str] | None = None,
    alpha: float = 0.1,
) -> Computation[SeriesResults]:
    """A row for each series, in order, and then one for each that is `unreadable`.

    Series whose p-value is at most some c are tested again on more surrogates, and the new p-value
    replaces the old. That is valid: a final p ≤ t needs a first p ≤ t if t ≥ c, and else a second.
    It stops once the adjustment's threshold reaches c, when all those series are ruled out already.
    """
    direction = [test.direction]
    if pvalues.fewest_surrogates(alpha / max(len(series), 1), direction) > MOST_SURROGATES:
        raise InputError(
            f"At a level of {alpha:g}, {len(series):,} series would need over "
            f"{MOST_SURROGATES:,} surrogates each. Raise the level, or test fewer series."
        )
    rows = {name: Row(name) for name in series}
    rows |= {name: Row(name, note=reason) for name, reason in (unreadable or {}).items()}
    names, current, done = list(series), test, 0.0
    while True:
        tasks = [_Task(current, name, series[name], seed) for name in names]
        work = run_tasks(_row, tasks, executor, [task.values.size + 30 for task in tasks])
        start, done = done, done + 0.8 * (1 - done)
        rows |= {row.name: row for row in (yield from part(work, start, done))}
        results = SeriesResults(test, tuple(rows.values()), alpha)
        lone_level, count = alpha / max(results.n_tested, 1), current.n_surrogates
        needed = pvalues.fewest_surrogates(lone_level, direction)
        coarse = _COARSE * (1 + (test.direction == "two-sided")) / (count + 1)
        names = [name for name in names if pvalues.rejects(rows[name].pvalue, coarse)]
        if not names or count >= needed or lone_level * results.discoveries.sum() >= coarse:
            return results
        current = replace(test, n_surrogates=min(_COARSE * (count + 1) - 1, needed))


def _row(task: _Task) -> Computation[Row]:
    try:
        test = yield from task.test.run(task.name, task.values, task.seed)
    except InputError as error:
        return Row(task.name, note=str(error))
    # A pass that cannot tell keeps its p-value: leaving out only large ones would flatter the rest.
    pvalue, blind_spot = (test.pvalue, test.blind_spot) if test.varies else (math.nan, None)
    note = " ".join(
        map(worded, dict.fromkeys(filter(None, [*test.notes, *test.caveats, blind_spot])))
    )
    xmin, count = math.nan if test.xmin is None else test.xmin, task.test.n_surrogates
    stated = as_stated(xmin, test.grid)
    return Row(
        task.name, test.n, xmin, test.statistic, pvalue, note, stated, count, bool(blind_spot)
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
