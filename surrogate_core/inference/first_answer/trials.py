"""Fits and tests of one data set, each made once however many questions need it."""

import math
from dataclasses import dataclass, field, replace

from surrogate_core.data import Window
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, fit_window, take_window
from surrogate_core.inference import pvalues
from surrogate_core.inference.first_answer.candidates import Subject
from surrogate_core.inference.first_answer.results import Row
from surrogate_core.inference.first_answer.sequential import Look, look_at
from surrogate_core.inference.ladder import (
    SCREEN_LEVEL,
    passes_screen,
    screened_fit,
    starts_with_a_stray,
)
from surrogate_core.runtime import Computation, InputError, Progress

_Key = tuple[Family, float | None]


@dataclass
class Trials:
    """Threads may share it, so long as each works on a family of its own."""

    subject: Subject
    alpha: float
    seed: int
    _fits: dict[_Key, Fit] = field(default_factory=dict)
    _rows: dict[_Key, Row] = field(default_factory=dict)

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
        if (family, xmin) not in self._fits:
            window = self.window(family, xmin)
            if most and window.values.size > most and not window.intervals:
                return fit_window(_condensed(window, family, most), family.without_slow_laws())
            fitted = fit_window(window, family.without_slow_laws())
            self._fits[family, xmin] = replace(fitted, sample=self.subject.sample)
        return self._fits[family, xmin]

    def test(self, family: Family, xmin: float | None) -> Computation[Row]:
        """The family's row at this cutoff, with an `n` of 0 if it is ruled out."""
        key = family, xmin
        if key not in self._rows:
            fit = self._fits.get(key)
            if fit is None:
                fit = screened_fit(self.window(family, xmin), family.without_slow_laws())
            elif not passes_screen(fit):
                fit = None
            if fit is not None and starts_with_a_stray(fit):
                raise InputError("The value on the cutoff lies far below the rest.")
            look = Look(SCREEN_LEVEL, 0, True)
            yield Progress(0.0)
            if fit is not None:
                fit = self._fits.setdefault(key, replace(fit, sample=self.subject.sample))
                look = yield from look_at(fit, self.alpha, self.seed)
            n = fit.n if fit and not pvalues.rejects(look.pvalue, self.alpha) else 0
            self._rows[key] = Row(
                family, xmin, n, look.pvalue, fit, look.n_surrogates, look.settled
            )
        return self._rows[key]

    def verdict(self, family: Family, xmin: float | None) -> Computation[Row]:
        """`test`, but an untested row where there can be no test."""
        try:
            return (yield from self.test(family, xmin))
        except InputError:
            return Row(family, xmin, 0, math.nan, None)


def _condensed(window: Window, family: Family, most: int) -> Window:
    """The ends stay as they are, so a mass is lost only if it lies inside."""
    inner = [mass for mass in family.masses if window.values[0] < mass < window.values[-1]]
    return window if inner else window.condensed(most)
