"""An interval that allows for not knowing the family.

Where the order of the data gives an end, that is used, since it holds under any distribution.
Elsewhere the end is the outermost of several families', a general tail among them. Percentiles and
chances read the same three curves, a lower, an estimated and an upper one, in opposite directions.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from surrogate_core.data import (
    Intervals,
    Observations,
    Window,
    grid_for,
    in_series,
    moments_of,
    size_at,
)
from surrogate_core.families import FAMILIES
from surrogate_core.fitting import Fit, fit_window, take_window, weighing
from surrogate_core.inference import caveats
from surrogate_core.inference.first_answer.candidates import Candidate, Variable
from surrogate_core.inference.intervals.evidence import Evidence
from surrogate_core.inference.intervals.quantities import (
    BY_BOUNDS,
    Ends,
    Misses,
    Possible,
    Quantity,
    missed_at_each_end,
)
from surrogate_core.inference.intervals.record import Record
from surrogate_core.inference.intervals.uncertainty import Interval, Uncertainty, largest_in_series
from surrogate_core.runtime import Caveat, Floats, InputError, lazy

BY_ORDER, _BY_FAMILIES = "the order of the values", "the span of several families"
_MOST_FAMILIES = 3
_ENOUGH_FOR_A_TAIL = 40
"""A general tail is fitted to a quarter of the values, but up to half if that gives fewer."""
_FEWEST_FOR_A_TAIL = 10
_LAST_PLACED = 1.5
"""The values' own percentiles end at the last but one, which has this many values beyond it."""
_OUT_OF_REACH = 0.01
"""Positive values are taken for amounts if their description expects fewer than this below 0."""
_Model = Callable[[Quantity, Misses], Ends]
_Answer = tuple[Ends, bool]
"""With whether a model entered it."""


def possible_values(variable: Variable) -> Possible:
    """What the bounds and the kind of the values allow, whatever their family."""
    are_lives = variable.treat_as == "lifetimes" or variable.sample.are_censored_lives
    least = 0.0 if are_lives or variable.are_counts else -math.inf
    return Possible(least).within(variable.low, variable.high, variable.are_counts)


@dataclass(frozen=True)
class AnyFamily:
    """Not for two threads at once."""

    variable: Variable
    description: Fit
    ruled_out: bool
    competitors: Sequence[Candidate]
    """The candidates whose scores are near the best, best first."""

    def interval(self, text: str, level: float, side: str) -> Interval:
        quantity, misses = Quantity.parse(text, ()), missed_at_each_end(level, side)
        if quantity.kind == "once_in" and self.variable.treat_as == "minima":
            quantity = Quantity(text, "quantile", 1 / quantity.number)
        fit, whole = self.description, self._record.whole
        if (sure := self._possible.settled(quantity)) is not None:
            return Interval(text, sure, sure, sure, level, True, BY_BOUNDS, fit, (), side, False)
        ask = self._chance if quantity.is_chance else self._mean
        ask = self._value if quantity.is_point else ask
        ask = self._largest if quantity.kind == "largest_of" and whole.order else ask
        (low, estimate, high), modelled = ask(quantity, misses)
        estimate = min(max(estimate, low), high)
        found = self._caveats(quantity, estimate, modelled)
        how = level, whole.is_plain and not modelled, _BY_FAMILIES if modelled else BY_ORDER, fit
        size = self._size(quantity, estimate)
        return Interval(text, estimate, low, high, *how, found, side, False, size)

    def _size(self, quantity: Quantity, estimate: float) -> float:
        whole = self._record.whole
        if quantity.kind == "mean" and (moments := moments_of(whole)):
            return moments.size
        levels = quantity.limits if quantity.is_chance else (estimate,)
        return size_at(whole, *filter(math.isfinite, levels))

    def _largest(self, quantity: Quantity, misses: Misses) -> _Answer:
        answers = []

        def ends(asked: Quantity, missed: Misses) -> Ends:
            answers.append(self._value(asked, missed))
            return answers[-1][0]

        found = largest_in_series(self._record.whole, ends, quantity, misses)
        return found, any(modelled for _, modelled in answers)

    def _value(self, quantity: Quantity, misses: Misses) -> _Answer:
        if self._record.whole.is_censored:
            found, modelled = self._by_models(quantity, misses), True
        else:
            low, high = (self._end(quantity, misses[upper], upper) for upper in (False, True))
            middle = self._point(quantity)
            found, modelled = (low[0], middle[0], high[0]), low[1] or middle[1] or high[1]
        return tuple(self._possible.nearest(found).tolist()), modelled

    def _end(self, quantity: Quantity, miss: float, upper: bool) -> tuple[float, bool]:
        bound = self._possible.most if upper else self._possible.least
        found = self._record.end(quantity, miss, upper) if miss else bound
        if found is not None:
            return found, False
        # The data cannot vouch even for their own extreme, so the end lies at least that far out.
        edge = self._record.extreme(upper)[1]
        if edge == bound:
            return bound, False
        return (max if upper else min)(edge, self._outermost(quantity, miss, upper)), True

    def _point(self, quantity: Quantity) -> tuple[float, bool]:
        """The values' own percentile, or past the last of those the models', if that is farther."""
        record = self._record
        for upper, chance in ((True, quantity.chance), (False, 1 - quantity.chance)):
            last = max(record.unplaced(upper), _LAST_PLACED / record.whole.n)
            if chance < last:
                (extreme, edge), farther = record.extreme(upper), max if upper else min
                # A bin is filled evenly.
                placed = last if record.whole.entries.is_point[-upper] else chance
                own = record.quantile(1 - placed if upper else placed)
                if own == (self._possible.most if upper else self._possible.least):
                    return own, False
                found = farther(own, self._middle(quantity, upper))
                return extreme if (found - extreme) * (found - edge) < 0 else found, True
        return record.quantile(1 - quantity.chance), False

    def _chance(self, quantity: Quantity, misses: Misses) -> _Answer:
        limits = self._possible.limits(quantity)
        sides = [
            self._beyond(limit, upper, misses)
            for upper, limit in zip((False, True), limits, strict=True)
            if math.isfinite(limit)
        ]
        low, estimate, high = np.minimum(np.sum([each for each, _ in sides], axis=0), 1).tolist()
        if len(sides) == 2 and not self._record.whole.is_censored:
            low, counted = self._record.share_range(*limits, misses)
            high = counted if self._record.beyond(*limits)[1] else min(high, counted)
        return (low, estimate, high), any(modelled for _, modelled in sides)

    def _beyond(self, level: float, upper: bool, misses: Misses) -> _Answer:
        """The chance of a value above a level, or below it."""
        record, way = self._record, 1 if upper else -1
        asked = Quantity("", "chance_above" if upper else "chance_below", level)
        if self._possible.settled(asked) == 0:
            return (0.0, 0.0, 0.0), False
        if record.whole.is_censored:
            return self._by_models(asked, misses), True
        if way * level < way * record.extreme(not upper)[0]:
            (low, estimate, high), modelled = self._beyond(level, not upper, misses[::-1])
            return (1 - high, 1 - estimate, 1 - low), modelled
        low, high = record.share_range(*asked.limits, misses)
        extreme, edge = record.extreme(upper)
        if way * level < way * extreme or (level == extreme and record.unplaced(upper)):
            return (low, record.share_beyond(level, upper), high), False
        if way * level < way * edge:
            # What a model has in the outermost cell would be recorded as that value.
            asked = replace(asked, number=edge)
        elif misses[1]:
            high = max(low, min(high, self._outermost(asked, misses[1], True)))
        # No level beyond the values is passed more often than the last level among them.
        last = max(record.unplaced(upper), record.outermost_share(upper))
        estimate = 0.0 if self._possible.settled(asked) == 0 else self._middle(asked, upper)
        return (low, min(estimate, last), high), True

    def _mean(self, quantity: Quantity, misses: Misses) -> _Answer:
        """Student's interval, widened to the families', which allow for a tail not yet seen."""
        whole, possible = self._record.whole, self._possible
        answers = _answers(self._families, quantity, misses)
        if (moments := moments_of(whole)) is None:
            mean = float(np.median(_required(answers)[:, 1]))
        else:
            mean, error = moments.mean, moments.sd / math.sqrt(freedom := max(moments.size - 1, 1))
            reach = error * float(special.stdtrit(freedom, 1 - max(misses)))
            answers.append((mean - reach, mean, mean + reach))
        low = _required(answers)[:, 0].min() if misses[0] else -math.inf
        high = _required(answers)[:, 2].max() if misses[1] else math.inf
        return tuple(np.clip([low, mean, high], possible.least, possible.most).tolist()), True

    def _by_models(self, quantity: Quantity, misses: Misses) -> Ends:
        low, high = (self._outermost(quantity, misses[upper], upper) for upper in (False, True))
        return low, self._middle(quantity, False), high

    def _outermost(self, quantity: Quantity, miss: float, upper: bool) -> float:
        """The highest of the models' upper ends, or the lowest of their lower ones."""
        misses = (0.0, miss) if upper else (miss, 0.0)
        answers = self._asking(quantity, misses, upper != (quantity.kind == "chance_below"))
        return float(answers[:, 2].max() if upper else answers[:, 0].min())

    def _middle(self, quantity: Quantity, upper: bool) -> float:
        """The median of the estimates for one tail.

        Of two in the middle it is the one with the longer tail, since the mean of two percentiles
        does not match the mean of two chances.
        """
        estimates = np.sort(self._asking(quantity, (0.0, 0.0), upper)[:, 1])
        larger = upper != (quantity.kind == "chance_below")
        return float(estimates[(estimates.size - (not larger)) // 2])

    def _asking(self, quantity: Quantity, misses: Misses, upper: bool) -> Floats:
        """The answers of the models for one tail, as rows.

        Censored values have no lower tail of their own, but an upper one counts them below it.
        """
        from_above = upper or (self.ruled_out and self._record.whole.is_censored)
        answers = _answers(self._upper_tails if from_above else self._lower_tails, quantity, misses)
        if not (answers and self.ruled_out):
            answers += _answers(self._families, quantity, misses)
        return _required(answers)

    @lazy
    def _record(self) -> Record:
        sample = self.variable.sample
        grid = grid_for(sample, self.variable.resolution)
        # Moving a value to the grid would change its last digits, and so take it off a level.
        whole = replace(in_series(Window.unrounded(sample, grid), sample), grid=grid)
        return Record(whole, self._possible, self.description.family.masses)

    @lazy
    def _possible(self) -> Possible:
        """What is known, and what the description adds: a start at 0 or 1, or a mass at the top."""
        variable, family = self.variable, self.description.family
        first, last = variable.sample.tally[0][[0, -1]].tolist()
        below_zero = variable.sample.size * float(self.description.distribution.cdf(0.0))
        stays_positive = family.natural_start > -math.inf or below_zero < _OUT_OF_REACH
        least = 0.0 if first == 0 or (first > 0 and stays_positive) else -math.inf
        if variable.are_counts and first == 1 and self.description.window.xmin >= 0.5:
            least = 1.0
        most = last if last in family.masses else math.inf
        return possible_values(variable).within(least, most, family.whole_numbers)

    @lazy
    def _families(self) -> list[_Model]:
        """No mixture but the description: a part may rest on a few values, and its ends wander."""
        variable, fits = self.variable, [self.description]
        others = [each for each in self.competitors if each.family != self.description.family]
        others = [each for each in others if not each.family.parts]
        for each in others[: _MOST_FAMILIES - 1]:
            with suppress(InputError):
                where = each.xmin, variable.xmax_under(each.family), variable.resolution
                window = take_window(variable.sample, each.family, *where)
                fits.append(fit_window(window, each.family.without_slow_kernels()))
        return [Uncertainty(Evidence(fit, fit.window), [], 0).ends for fit in fits]

    @lazy
    def _upper_tails(self) -> list[_Model]:
        """For maxima the generalised extreme value is the general tail, and is a family already."""
        if self.variable.treat_as == "maxima" and not self.ruled_out:
            return []
        return _general_tails(self.variable.sample, self.variable.resolution)

    @lazy
    def _lower_tails(self) -> list[_Model]:
        """The upper tail of -x; or above a bound, of -log(x - bound)."""
        sample, bound = self.variable.sample, self._possible.least
        of_minima = self.variable.treat_as == "minima" and not self.ruled_out
        if of_minima or sample.intervals or sample.tally[0][0] <= bound:
            return []

        def turned(x: float) -> float:
            with np.errstate(divide="ignore"):
                return -x if math.isinf(bound) else -float(np.log(max(x - bound, 0.0)))

        def back(y: float) -> float:
            with np.errstate(over="ignore"):
                return -y if math.isinf(bound) else bound + float(np.exp(-y))

        def mirrored(model: _Model) -> _Model:
            def answer(quantity: Quantity, misses: Misses) -> Ends:
                if quantity.is_chance:
                    turn = Quantity("", "chance_above", turned(quantity.number))
                    return model(turn, misses)
                if quantity.kind == "largest_of":
                    raise InputError("The lower tail alone does not place the largest value.")
                asked = Quantity("", "quantile", quantity.chance)
                high, estimate, low = map(back, model(asked, misses[::-1]))
                return low, estimate, high

            return answer

        places = -sample.values if math.isinf(bound) else -np.log(sample.values - bound)
        return list(map(mirrored, _general_tails(sample.with_entries(Intervals.exact(places)), 0)))

    def _caveats(self, quantity: Quantity, estimate: float, modelled: bool) -> tuple[Caveat, ...]:
        found, n = list[Caveat](weighing(self._record.whole)), self._record.whole.n
        if not modelled or quantity.kind == "mean":
            return tuple(found)
        chance = estimate if quantity.is_chance else quantity.chance
        rarer = min(chance, 1 - chance)
        if rarer * n < 1:
            found.append(caveats.Extrapolation(rarer, n))
        return (*found, *self._record.contradiction(quantity, estimate))


def _general_tails(sample: Observations, resolution: float | str | None) -> list[_Model]:
    """Generalised Paretos above the top quarter and, in long data, above the top 2√n values.

    Every smooth tail tends to one, but slowly, so a higher cutoff is asked too where it can be.
    """
    (values, counts), n, family = sample.tally, sample.effective_size, FAMILIES["gpd"]
    sizes = [max(n / 4, min(n / 2, _ENOUGH_FOR_A_TAIL))]
    sizes += [2 * math.sqrt(n)] * (4 * math.sqrt(n) <= sizes[0])
    models: list[_Model] = []
    for size in sizes:
        place = int(np.searchsorted(np.cumsum(counts), n - size, side="right"))
        if size >= _FEWEST_FOR_A_TAIL and 0 < place < values.size - 3:
            with suppress(InputError):
                cutoff = (values[place - 1] + values[place]) / 2
                window = take_window(sample, family, float(cutoff), None, resolution)  # type: ignore[arg-type]
                fit = fit_window(window, family.without_slow_kernels())
                evidence = Evidence(fit, in_series(Window.of(sample, window.grid), sample))
                models.append(Uncertainty(evidence, [], 0).ends)
    return models


def _answers(models: Sequence[_Model], quantity: Quantity, misses: Misses) -> list[Ends]:
    found = []
    for model in models:
        with suppress(InputError):
            found.append(model(quantity, misses))
    return found


def _required(answers: Sequence[Ends]) -> Floats:
    if not answers:
        raise InputError("No family gives an answer to this question. Ask about less rare values.")
    return np.array(answers)
