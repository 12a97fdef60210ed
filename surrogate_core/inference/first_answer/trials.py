"""Fits and tests of one data set, each made once however many questions need it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

from surrogate_core.data import Window
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, fit_window, take_window
from surrogate_core.inference import pvalues
from surrogate_core.inference.first_answer.candidates import Subject
from surrogate_core.inference.first_answer.results import Row
from surrogate_core.inference.first_answer.sequential import SCREENED, look_at
from surrogate_core.inference.ladder import passes_screen, screened_fit, starts_with_a_stray
from surrogate_core.runtime import Computation, InputError, Progress, part, run_tasks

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
class Trials:
    subject: Subject
    alpha: float
    seed: int
    _known: _Known = field(default_factory=_Known)

    def window(self, family: Family, xmin: float | None) -> Window:
        subject = self.subject
        xmax = subject.xmax_under(family)
        window = take_window(subject.sample, family, xmin, xmax, subject.resolution)
        # With hardly more distinct values than parameters, a fit has nothing left to get wrong.
        spare = 1 if family.whole_numbers and xmin is None else 2
        if window.values.size < family.n_fitted + spare:
            raise InputError("Too few distinct values.")
        return window

    def fit(self, family: Family, xmin: float | None, most: int | None = None) -> Fit:
        """With `most`, a rough fit to that many stand-ins is enough."""
        if (family, xmin) not in self._known.fits:
            window = self.window(family, xmin)
            if most and window.values.size > most and not window.intervals:
                return fit_window(_condensed(window, family, most), family.without_slow_laws())
            fitted = fit_window(window, family.without_slow_laws())
            self._known.fits[family, xmin] = replace(fitted, sample=self.subject.sample)
        return self._known.fits[family, xmin]

    def test(self, family: Family, xmin: float | None) -> Computation[Row]:
        """The family's row at this cutoff, with an `n` of 0 if it is ruled out."""
        key = family, xmin
        if key not in self._known.rows:
            fit = self._known.fits.get(key)
            if fit is None:
                fit = screened_fit(self.window(family, xmin), family.without_slow_laws())
            elif not passes_screen(fit):
                fit = None
            if fit is not None and starts_with_a_stray(fit):
                raise InputError("The value on the cutoff lies far below the rest.")
            look = SCREENED
            yield Progress(0.0)
            if fit is not None:
                fit = self._known.fits.setdefault(key, replace(fit, sample=self.subject.sample))
                look = yield from look_at(fit, self.alpha, self.seed)
            n = fit.n if fit and not pvalues.rejects(look.pvalue, self.alpha) else 0
            self._known.rows[key] = Row(
                family, xmin, n, look.pvalue, fit, look.n_surrogates, look.settled, look.plain
            )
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
        work: Callable[["Trials", _Item], Computation[_Result]],
        items: Sequence[tuple[Family, _Item]],
    ) -> Computation[list[_Result]]:
        """`work` on each item, which asks about its own family alone. What it finds is kept."""
        if self.subject.sample.values.size > _MOST_TO_SEND:
            return (yield from self._in_turn(work, [item for _, item in items]))
        slowest_first = sorted(range(len(items)), key=lambda place: -_slowness(items[place][0]))
        tasks = [(self._known.about(items[place][0]), items[place][1]) for place in slowest_first]
        # Bound to the function, the data reach a helper once, and it keeps what it derives of them.
        apart = partial(_apart, work, self.about())
        found = yield from run_tasks(apart, tasks, mostly_python=lambda _: True)
        for known, _ in found:
            self._known = self._known.joined(known)
        return [found[slowest_first.index(place)][1] for place in range(len(items))]

    def _in_turn(
        self, work: Callable[["Trials", _Item], Computation[_Result]], items: Sequence[_Item]
    ) -> Computation[list[_Result]]:
        results = []
        for done, item in enumerate(items):
            steps = part(work(self, item), done / len(items), (done + 1) / len(items))
            results.append((yield from steps))
        return results

    def about(self, *families: Family) -> "Trials":
        """A copy that knows only of these families."""
        return replace(self, _known=self._known.about(*families))


def _slowness(family: Family) -> int:
    """A search grows with the parameters. A moving end hinders it, and counts have slow chains."""
    return family.n_fitted + family.rest.has_moving_support + family.whole_numbers


def _verdict(trials: Trials, key: _Key) -> Computation[Row]:
    return trials.verdict(*key)


def _apart(
    work: Callable[[Trials, _Item], Computation[_Result]],
    trials: Trials,
    task: tuple[_Known, _Item],
) -> Computation[tuple[_Known, _Result]]:
    known, item = task
    return known, (yield from work(replace(trials, _known=known), item))


def _condensed(window: Window, family: Family, most: int) -> Window:
    """The ends stay as they are, so a mass is lost only if it lies inside."""
    inner = [mass for mass in family.masses if window.values[0] < mass < window.values[-1]]
    return window if inner else window.condensed(most)
