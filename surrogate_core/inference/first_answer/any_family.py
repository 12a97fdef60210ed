"""An interval that allows for not knowing the family.

Where the order of the data gives an end, that is used, since it holds under any distribution.
Elsewhere the end is the outermost of several families', a general tail among them.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from surrogate_core.data import Sample, Window, check_dependence, grid_for
from surrogate_core.families import FAMILIES
from surrogate_core.fitting import Fit, fit_window, take_window
from surrogate_core.inference.first_answer.candidates import Candidate, Subject
from surrogate_core.inference.intervals.claims import Quantity, missed_at_each_end
from surrogate_core.inference.intervals.evidence import Evidence
from surrogate_core.inference.intervals.record import Record
from surrogate_core.inference.intervals.uncertainty import Interval, Uncertainty
from surrogate_core.runtime import InputError, lazy, number

BY_ORDER, _BY_FAMILIES = "the order of the values", "the span of several families"
_MOST_FAMILIES = 3
_ENOUGH_FOR_A_TAIL = 40
"""A general tail is fitted to a quarter of the values, but up to half if that gives fewer."""
_FEWEST_FOR_A_TAIL = 10
_Three = tuple[float, float, float]
"""A lower end, an estimate and an upper end."""
_Model = Callable[[Quantity, float, str], _Three]


@dataclass(frozen=True)
class AnyFamily:
    """Not for two threads at once."""

    subject: Subject
    description: Fit
    ruled_out: bool
    rivals: Sequence[Candidate]
    """The candidates whose scores are near the best, best first."""

    def interval(self, text: str, level: float, side: str) -> Interval:
        quantity, miss = Quantity.parse(text, ()), missed_at_each_end(level, side)
        if quantity.kind == "once_in" and self.subject.treat_as == "minima":
            quantity = Quantity(text, "quantile", 1 / quantity.number)
        ask = self._chance if quantity.is_chance else self._mean
        ask = self._value if quantity.is_value and quantity.kind != "mean" else ask
        (low, estimate, high), method = ask(quantity, level, side, miss)
        least, most = (0.0, 1.0) if quantity.is_chance else self._possible
        low, high = (least if side == "upper" else low), (most if side == "lower" else high)
        low, high = (min(max(end, least), most) for end in (low, high))
        if self._record.whole_numbers and quantity.is_value and quantity.kind != "mean":
            low, estimate, high = np.rint([low, estimate, high]).tolist()
        estimate = min(max(estimate, low), high)
        warnings = self._warnings(quantity, estimate, method)
        exact = method == BY_ORDER and not self._dependence
        fit = self.description
        return Interval(text, estimate, low, high, level, exact, method, fit, warnings, side, False)

    def _value(
        self, quantity: Quantity, level: float, side: str, miss: float
    ) -> tuple[_Three, str]:
        low, high = (self._record.end(quantity, miss, end) for end in (0, 1))
        if low is not None and high is not None:
            return (low, self._record.quantile(1 - quantity.chance), high), BY_ORDER
        spans = self._span(quantity, level, side, upper=quantity.chance < 0.5)
        extremes = self._record.ranked(1, 0), self._record.ranked(self._record.whole.n, 1)
        if self._record.is_censored:
            return spans, _BY_FAMILIES
        # The data cannot vouch even for their own extreme, so an end lies at least that far out.
        low = min(spans[0], extremes[0]) if low is None else low
        high = max(spans[2], extremes[1]) if high is None else high
        return (low, spans[1], high), _BY_FAMILIES

    def _chance(
        self, quantity: Quantity, level: float, side: str, miss: float
    ) -> tuple[_Three, str]:
        """By Clopper and Pearson's interval, where some values lie on each side."""
        n, (least, most) = self._record.whole.n, self._record.beyond(*quantity.limits)
        low = float(special.betaincinv(least, n - least + 1, miss)) if least else 0.0
        high = float(special.betaincinv(most + 1, n - most, 1 - miss)) if most < n else 1.0
        if most > 0 and least < n and (least == most or not self._record.is_censored):
            return (low, self._counted(quantity, least, most) / n, high), BY_ORDER
        sides, middle = [], self.subject.quantile(0.5)
        for kind, limit in zip(("chance_below", "chance_above"), quantity.limits, strict=True):
            if math.isfinite(limit):
                one = Quantity(f"{kind}:{limit!r}", kind, limit)
                sides.append(self._span(one, level, side, upper=limit > middle))
        first, estimate, last = np.sum(sides, axis=0).tolist()
        if estimate > high:  # The count rules the families' answer out, and their lower end too.
            first, estimate = low, (most + 0.5) / (n + 1)
        return (min(max(first, low), high), estimate, max(min(last, high), low)), _BY_FAMILIES

    def _counted(self, quantity: Quantity, least: float, most: float) -> float:
        """A cell that a limit cuts is shared out evenly."""
        if least == most:
            return least
        starts, stops = self._record.whole.uncut_bounds
        with np.errstate(all="ignore"):
            low, high = ((limit - starts) / (stops - starts) for limit in quantity.limits)
        parts = np.clip(np.nan_to_num(low), 0, 1) + 1 - np.clip(np.nan_to_num(high, nan=1), 0, 1)
        return float(np.clip(parts @ self._record.whole.counts, least, most))

    def _mean(self, quantity: Quantity, level: float, side: str, miss: float) -> tuple[_Three, str]:
        """Student's interval, widened to the families', which allow for a tail not yet seen."""
        whole, answers = self._record.whole, self._answers(self._families, quantity, level, side)
        if whole.intervals:
            return _spanning(answers), _BY_FAMILIES
        mean = float(np.average(whole.values, weights=whole.counts))
        variance = float(whole.counts @ (whole.values - mean) ** 2) / (whole.n - 1)
        reach = float(special.stdtrit(whole.n - 1, 1 - miss)) * math.sqrt(variance / whole.n)
        low, _, high = _spanning([(mean - reach, mean, mean + reach), *answers])
        return (low, mean, high), _BY_FAMILIES

    def _span(self, quantity: Quantity, level: float, side: str, upper: bool) -> _Three:
        tails = self._upper_tails if upper else self._lower_tails
        answers = self._answers(tails, quantity, level, side)
        if not (answers and self.ruled_out):
            answers += self._answers(self._families, quantity, level, side)
        return _spanning(answers)

    @staticmethod
    def _answers(models: Sequence[_Model], *question: object) -> list[_Three]:
        found = []
        for model in models:
            with suppress(InputError):
                found.append(model(*question))  # type: ignore[arg-type]
        return found

    @lazy
    def _record(self) -> Record:
        sample = self.subject.sample
        whole = Window.of(sample, grid_for(sample, self.subject.resolution))
        family = self.description.family
        return Record(whole, self.subject.are_counts or family.whole_numbers, family.masses)

    @lazy
    def _possible(self) -> tuple[float, float]:
        """The known bounds, and 0 for values that are described as never negative."""
        subject, least = self.subject, self.subject.sample.tally[0][0]
        positive = self.description.family.natural_start > -math.inf or least == 0
        from_zero = least >= 0 and (positive or subject.treat_as in ("counts", "lifetimes"))
        return max(subject.low, 0.0 if from_zero else -math.inf), subject.high

    @lazy
    def _families(self) -> list[_Model]:
        subject, fits = self.subject, [self.description]
        others = [each for each in self.rivals if each.family != self.description.family]
        for each in others[: _MOST_FAMILIES - 1]:
            with suppress(InputError):
                where = each.xmin, subject.xmax_under(each.family), subject.resolution
                window = take_window(subject.sample, each.family, *where)
                fits.append(fit_window(window, each.family.without_slow_kernels()))
        return [_model(Evidence(fit, fit.window)) for fit in fits]

    @lazy
    def _upper_tails(self) -> list[_Model]:
        """For maxima the generalised extreme value is the general tail, and is a family already."""
        if self.subject.treat_as == "maxima" and not self.ruled_out:
            return []
        return _general_tails(self.subject.sample, self.subject.resolution)

    @lazy
    def _lower_tails(self) -> list[_Model]:
        """The upper tail of -x; or above a bound, of -log(x - bound)."""
        sample, bound = self.subject.sample, self._possible[0]
        of_minima = self.subject.treat_as == "minima" and not self.ruled_out
        if of_minima or sample.intervals or sample.tally[0][0] <= bound:
            return []

        def turned(x: float) -> float:
            with np.errstate(divide="ignore"):
                return -x if math.isinf(bound) else -float(np.log(max(x - bound, 0.0)))

        def back(y: float) -> float:
            with np.errstate(over="ignore"):
                return -y if math.isinf(bound) else bound + float(np.exp(-y))

        def mirrored(model: _Model) -> _Model:
            def answer(quantity: Quantity, level: float, side: str) -> _Three:
                if quantity.is_chance:
                    kind = "chance_above" if quantity.kind == "chance_below" else "chance_below"
                    return model(
                        replace(quantity, kind=kind, number=turned(quantity.number)), level, side
                    )
                other = {"lower": "upper", "upper": "lower"}.get(side, side)
                asked = Quantity(quantity.name, "quantile", quantity.chance)
                high, estimate, low = map(back, model(asked, level, other))
                return low, estimate, high

            return answer

        values, counts = sample.tally
        places = -values if math.isinf(bound) else -np.log(values - bound)
        return list(map(mirrored, _general_tails(Sample(places, counts), 0)))

    @lazy
    def _dependence(self) -> str | None:
        found = check_dependence(self.subject.sample)
        return found.warning_for("interval", "too narrow") if found else None

    def _warnings(self, quantity: Quantity, estimate: float, method: str) -> tuple[str, ...]:
        found, n = list(filter(None, [self._dependence])), self._record.whole.n
        if method == BY_ORDER or quantity.kind == "mean":
            return tuple(found)
        chance = estimate if quantity.is_chance else quantity.chance
        rarer = min(chance, 1 - chance)
        if rarer * n < 1:
            times = f" {number(1 / (rarer * n), 2)} times" if 1e-12 < rarer < 0.5 / n else ""
            found.append(
                f"This question goes{times} beyond your {n:,} values. The range rests on their "
                "tail going on as it began, and no coverage can be promised."
            )
        return (*found, *self._record.contradiction(quantity, estimate))


def _model(evidence: Evidence) -> _Model:
    uncertainty = Uncertainty(evidence, [], 0)

    def answer(quantity: Quantity, level: float, side: str) -> _Three:
        return uncertainty.ends(quantity, level, side)

    return answer


def _general_tails(sample: Sample, resolution: float | str | None) -> list[_Model]:
    """Generalised Paretos above the top quarter and, in long data, above the top 2√n values.

    Every smooth tail tends to one, but slowly, so a higher cutoff is asked too where it can be.
    """
    (values, counts), n, family = sample.tally, sample.size, FAMILIES["gpd"]
    sizes = [max(n / 4, min(n / 2, _ENOUGH_FOR_A_TAIL))]
    sizes += [2 * math.sqrt(n)] * (4 * math.sqrt(n) <= sizes[0])
    models = []
    for size in sizes:
        place = int(np.searchsorted(np.cumsum(counts), n - size, side="right"))
        if size >= _FEWEST_FOR_A_TAIL and 0 < place < values.size - 3:
            with suppress(InputError):
                cutoff = (values[place - 1] + values[place]) / 2
                window = take_window(sample, family, float(cutoff), None, resolution)  # type: ignore[arg-type]
                fit = fit_window(window, family.without_slow_kernels())
                models.append(_model(Evidence(fit, Window.of(sample, window.grid))))
    return models


def _spanning(answers: Sequence[_Three]) -> _Three:
    if not answers:
        raise InputError("No family gives an answer to this question. Ask about less rare values.")
    lows, estimates, highs = np.transpose(answers)
    return float(lows.min()), float(np.median(estimates)), float(highs.max())
