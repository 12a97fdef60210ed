"""Verdicts from as few surrogates as they take, each reached once for a data set.

Most verdicts are plain after a few dozen. Those come from one fixed random stream, so that what is
chosen by a plain verdict never depends on the seed. A verdict that stays close is settled by the
very test that `surrogate_test` runs for "zhang_a" with the same seed, so the two agree.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from scipy.special import bdtr, bdtrc

from surrogate_core.data import (
    Allowance,
    Observations,
    SerialDependence,
    Window,
    allowance_for,
    dependence_in,
)
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, fit_window, take_window
from surrogate_core.inference import pvalues
from surrogate_core.inference.blind_spots import starts_with_a_stray, testable
from surrogate_core.inference.costs import seconds_for_tests
from surrogate_core.inference.first_answer.candidates import Variable
from surrogate_core.inference.first_answer.results import Row
from surrogate_core.inference.fixed_sequence import (
    SCREEN_LEVEL,
    has_a_gross_tail,
    passes_screen,
    screened_fit,
)
from surrogate_core.inference.monte_carlo import Hypothesis, Run, measure_run, surrogates_of
from surrogate_core.inference.schemes import Scheme, Surrogates, TableSurrogates
from surrogate_core.inference.statistics import DEFAULT_STATISTIC, get_statistic
from surrogate_core.inference.verdicts import blind_spot_of, mixing_of
from surrogate_core.runtime import (
    Computation,
    InputError,
    Progress,
    child_seed,
    in_turn,
    run_tasks,
    thread_count,
)

FULL_TEST = 999

_DOUBT = 0.0025
"""An interim analysis decides if a p-value just at the level would give its count this seldom."""
_LOOKS = (6, 20)
"""In units of 1/α surrogates. With 6/α, none as extreme as the data is just enough to settle it."""
_FEWEST = 2
_CLEAR_PASS = 0.4
_MOST_ONE_BY_ONE = 5000
"""More values in few cells are drawn as counts. A fit to so many is as good as the truth."""
_MOST_CORE_SECONDS = 3.0
"""No stage is run that is estimated at more. The estimate is a formula, so results repeat."""


@dataclass(frozen=True)
class Decision:
    pvalue: float
    n_surrogates: int
    settled: bool
    """False if it is so close that another seed could tip it."""
    plain: bool
    """Whether it was settled before the seed came into it."""
    blind: bool = False
    """Whether a pass on these surrogates would mean nothing."""


SCREENED = Decision(SCREEN_LEVEL, 0, True, True)


def sequential_test(
    fit: Fit, alpha: float, seed: int, series: Observations | None = None, step: int = 1
) -> Computation[Decision]:
    """Return the verdict on a fit. Its values may be dependent, in a `series`, up to a `step`."""
    if pvalues.rejects(SCREEN_LEVEL, alpha) and has_a_gross_tail(fit.moving, step):
        return SCREENED
    fit = _as_counts_if_crowded(fit)
    hypothesis = Hypothesis.of(fit, series) if series else Hypothesis(fit)
    statistics = [get_statistic(DEFAULT_STATISTIC)]
    quick = min(_stand_ins(fit), key=lambda scheme: _core_seconds(fit, scheme, FULL_TEST))
    run, extreme, total = Run(hypothesis, testable(fit, quick), statistics), 0, 0
    # A third of a series' subsets go first, and spare the rest if they leave no doubt.
    few = run._replace(hypothesis=replace(hypothesis, subsets=hypothesis.subsets[::3]))
    for stage, size in enumerate(_LOOKS):
        count = math.ceil(size / alpha) - (stage == 0)
        too_long = _core_seconds(fit, quick, count) > _MOST_CORE_SECONDS
        if stage and (too_long or total + count >= FULL_TEST):
            break
        for looked in [few, run] if stage == 0 and len(few.hypothesis.subsets) > 1 else [run]:
            drawn = surrogates_of(looked, quick, count, stream := child_seed(0, 6, stage))
            if last := too_long or any(surrogates.refits_slowly for _, surrogates in drawn):
                count = math.ceil(_FEWEST / alpha) - 1
                drawn = surrogates_of(looked, quick, count, stream)
            more, blind = yield from _as_extreme(looked, drawn)
            if more == 0 or more > max(_CLEAR_PASS, 3 * alpha) * count:
                break
        extreme, total = extreme + more, total + count
        chance = min(bdtr(extreme, total, alpha), bdtrc(extreme - 1, total, alpha))
        plain = bool(chance < _DOUBT)
        decision = Decision((extreme + 1) / (total + 1), total, plain, plain, blind)
        if plain or last:
            return decision
    if total >= FULL_TEST or _core_seconds(fit, Scheme(), FULL_TEST) > _MOST_CORE_SECONDS:
        return decision
    run = Run(hypothesis, testable(fit, Scheme()), statistics)
    extreme, blind = yield from _as_extreme(run, surrogates_of(run, Scheme(), FULL_TEST, seed))
    p = (extreme + 1) / (FULL_TEST + 1)
    settled = abs(p - alpha) > 2 * math.sqrt(alpha * (1 - alpha) / FULL_TEST)
    return Decision(p, FULL_TEST, settled, plain=False, blind=blind)


def _as_counts_if_crowded(fit: Fit) -> Fit:
    window = replace(fit.window, most_one_by_one=_MOST_ONE_BY_ONE)
    return replace(fit, window=window, rest=fit.rest and _as_counts_if_crowded(fit.rest))


def _stand_ins(fit: Fit) -> list[Scheme]:
    """Schemes whose distances have the same distribution, or for counts very nearly."""
    return [Scheme(), Scheme("typical") if fit.family.whole_numbers else Scheme(sampler="general")]


def _core_seconds(fit: Fit, scheme: Scheme, count: int) -> float:
    cut, n = (
        fit.window.start != "support",
        min(fit.n, _MOST_ONE_BY_ONE) if fit.window.is_table else fit.n,
    )
    return seconds_for_tests(fit.family, scheme, n, count, cut=cut) * thread_count()


def _as_extreme(
    run: Run, drawn: Sequence[tuple[Hypothesis, Surrogates | TableSurrogates]]
) -> Computation[tuple[int, bool]]:
    """How many surrogates are as extreme as the data, and whether they have a blind spot."""
    (statistic,), nulls = run.statistics, (yield from measure_run(run, drawn, profiles=False))
    if statistic.name in nulls.skipped:
        raise InputError(nulls.skipped[statistic.name])
    below = pvalues.tally(nulls.observed[statistic.name], nulls.values[statistic.name])[0]
    return nulls.largest.size - below, bool(
        blind_spot_of(nulls, mixing_of(nulls, [statistic.name]))
    )


_Key = tuple[Family, float | None]
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_MOST_TO_SEND = 100_000
"""More values are too slow to send to a helper process, and one test of them fills all threads."""


@dataclass(frozen=True)
class _Known:
    fits: dict[_Key, Fit] = field(default_factory=dict)
    rows: dict[_Key, Row] = field(default_factory=dict)

    def about(self, *families: Family) -> "_Known":
        fits = {key: fit for key, fit in self.fits.items() if key[0] in families}
        return _Known(fits, {key: row for key, row in self.rows.items() if key[0] in families})

    def joined(self, other: "_Known") -> "_Known":
        return _Known(other.fits | self.fits, other.rows | self.rows)


@dataclass
class FitCache:
    variable: Variable
    alpha: float
    seed: int
    _known: _Known = field(default_factory=_Known)
    _allowances: dict[tuple[float | None, float | None], Allowance] = field(default_factory=dict)
    _dependences: dict[tuple[int, float], SerialDependence | None] = field(default_factory=dict)

    def _dependence(self, sample: Observations, window: Window) -> SerialDependence | None:
        if (key := (window.n, window.values[-1])) not in self._dependences:
            self._dependences[key] = dependence_in(sample, window)
        return self._dependences[key]

    def _allowance(self, family: Family, xmin: float | None) -> Allowance:
        variable = self.variable
        if (span := (xmin, variable.xmax_under(family))) not in self._allowances:
            bounds = variable.low, variable.high
            found = allowance_for(variable.sample, variable.resolution, *span, bounds)
            self._allowances[span] = replace(found, piles=())  # The variable has them censored.
        return self._allowances[span]

    def window(self, family: Family, xmin: float | None) -> Window:
        """The values as they are tested and scored, which is in bins if they have heaps."""
        variable, sample = self.variable, self._allowance(family, xmin).tested
        xmax = variable.xmax_under(family)
        window = take_window(sample, family, xmin, xmax, variable.resolution)
        # With hardly more distinct values than parameters, a fit has nothing left to get wrong.
        spare = 1 if family.whole_numbers and xmin is None else 2
        if window.values.size < family.n_fitted + spare:
            raise InputError("Too few distinct values.")
        return window

    def fit(self, family: Family, xmin: float | None, most: int | None = None) -> Fit:
        """With `most`, a rough fit to that many stand-ins is enough."""
        if (family, xmin) not in self._known.fits:
            window = self.window(family, xmin)
            # The ends stay as they are, so condensing loses a mass only if that lies inside.
            inner = any(window.values[0] < mass < window.values[-1] for mass in family.masses)
            if most and not inner and (few := window.condensed(most)) is not window:
                # Only its likelihood is read, so its errors need not allow for a series.
                return fit_window(replace(few, order=None), family.without_slow_kernels())
            fitted = fit_window(window, family.without_slow_kernels())
            self._known.fits[family, xmin] = replace(fitted, sample=self.variable.sample)
        return self._known.fits[family, xmin]

    def with_fit(self, row: Row, fit: Fit) -> Row:
        """The row with this fit. One to bins only judges, and the row shows one to the values."""
        variable, allowance = self.variable, self._allowance(row.kind, row.xmin)
        if not allowance.cells:
            return replace(row, fit=fit)
        xmin = row.xmin if fit.n == variable.sample.size else fit.xmin
        tested = shown = replace(fit, sample=allowance.tested, findings=allowance.findings)
        with suppress(InputError):
            where = xmin, variable.xmax_under(row.kind), variable.resolution
            window = take_window(variable.sample, row.kind, *where)
            shown = replace(fit_window(window, fit.family, near=fit), sample=variable.sample)
        return replace(row, xmin=xmin, n=row.n and shown.n, fit=shown, fit_to_bins=tested)

    def test(self, family: Family, xmin: float | None) -> Computation[Row]:
        """The family's row at this cutoff, with an `n` of 0 if it is ruled out."""
        key = family, xmin
        if self.variable.sample.is_weighted:
            return Row(family, xmin, 0, math.nan, self.fit(family, xmin))
        if key not in self._known.rows:
            fit = self._known.fits.get(key)
            window = fit.window if fit else self.window(family, xmin)
            tested = self._allowance(family, xmin).tested
            found = self._dependence(tested, window)
            series, step = (tested, found.step) if found else (None, 1)
            if fit is None:
                fit = screened_fit(window, family.without_slow_kernels(), step)
            elif not passes_screen(fit, step):
                fit = None
            if fit is not None and starts_with_a_stray(fit):
                raise InputError("The value on the cutoff lies far below the rest.")
            decision = SCREENED
            yield Progress(0.0)
            if fit is not None:
                fit = self._known.fits.setdefault(key, replace(fit, sample=self.variable.sample))
                decision = yield from sequential_test(fit, self.alpha, self.seed, series, step)
            row = Row(
                family,
                xmin,
                0,
                decision.pvalue,
                fit,
                decision.n_surrogates,
                decision.settled,
                decision.plain,
                time=found.time if found else 1.0,
            )
            if fit and not pvalues.rejects(decision.pvalue, self.alpha):
                row = (
                    replace(row, pvalue=math.nan, blind=True)
                    if decision.blind
                    else replace(row, n=fit.n)
                )
            self._known.rows[key] = self.with_fit(row, fit) if fit else row
        return self._known.rows[key]

    def verdict(self, family: Family, xmin: float | None) -> Computation[Row]:
        """`test`, but an untested row where there can be no test."""
        try:
            return (yield from self.test(family, xmin))
        except InputError:
            return Row(family, xmin, 0, math.nan, None)

    def verdicts(self, keys: Sequence[_Key]) -> Computation[list[Row]]:
        return self.side_by_side(_verdict, [(key[0], key) for key in keys])

    def side_by_side(
        self,
        work: Callable[["FitCache", _Item], Computation[_Result]],
        items: Sequence[tuple[Family, _Item]],
    ) -> Computation[list[_Result]]:
        """`work` on each item, which asks about its own family alone. What it finds is kept."""
        if self.variable.sample.values.size > _MOST_TO_SEND:
            return (yield from in_turn(work(self, item) for _, item in items))
        slowest_first = sorted(range(len(items)), key=lambda place: -_slowness(items[place][0]))
        tasks = [(self._known.about(items[place][0]), items[place][1]) for place in slowest_first]
        # Bound to the function, the data reach a helper once, and it keeps what it derives of them.
        apart = partial(_apart, work, self.about())
        found = yield from run_tasks(apart, tasks, mostly_python=lambda _: True)
        for known, _ in found:
            self._known = self._known.joined(known)
        return [found[slowest_first.index(place)][1] for place in range(len(items))]

    def about(self, *families: Family) -> "FitCache":
        """A copy that knows only of these families."""
        return replace(self, _known=self._known.about(*families), _allowances={})


def _slowness(family: Family) -> int:
    """A search grows with the parameters. A moving end hinders it, and counts have slow chains."""
    return family.n_fitted + family.rest.has_moving_support + family.whole_numbers


def _verdict(cache: FitCache, key: _Key) -> Computation[Row]:
    return cache.verdict(*key)


def _apart(
    work: Callable[[FitCache, _Item], Computation[_Result]],
    cache: FitCache,
    task: tuple[_Known, _Item],
) -> Computation[tuple[_Known, _Result]]:
    known, item = task
    return known, (yield from work(replace(cache, _known=known), item))
