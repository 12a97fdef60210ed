"""What `identify` returns."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from surrogate_core.data import (
    FEW_VALUES,
    SCALE_POINTS,
    Finding,
    Observations,
    Shift,
    drifts,
    findings_of_order,
)
from surrogate_core.families import FAMILIES, Family, Group
from surrogate_core.fitting import Fit
from surrogate_core.inference.first_answer.any_family import AnyFamily
from surrogate_core.inference.first_answer.candidates import Candidate, Variable
from surrogate_core.inference.first_answer.strays import FarEnd
from surrogate_core.inference.intervals.uncertainty import Interval
from surrogate_core.runtime import (
    Caveat,
    Computation,
    InputError,
    Result,
    finish,
    lazy,
    plotted,
    printed,
    worded,
)

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

_LEADING_ROWS = 5
_FEW_DISTINCT = 7
"""Up to so many values frequencies lead, and up to `SCALE_POINTS` if no family passes."""


@dataclass(frozen=True, repr=False)
class Row:
    """The widest range on which one family is not ruled out.

    Attributes
    ----------
    family : str
        Its name.
    xmin : float or None
        The lowest cutoff from which it is not ruled out; None for all values with no cutoff.
    n : int
        The number of values that it describes; 0 if it is ruled out everywhere. The figures
        below are then those of its fit to all the values, or NaN if there is none.
    params : dict of str to float
    pvalue : float
        From `n_surrogates` surrogates, which are few where the verdict is plain.
    ks, bic : float
        The Kolmogorov-Smirnov distance and the Bayesian information criterion, which counts a
        cutoff as a parameter. BIC compares only rows with the same `n`.
    caution : str
        Why the row means little, if it does.
    fit : Fit or None

    Examples
    --------
    >>> import surrogate_core as sc
    >>> row = sc.identify(sc.family("gamma").example(300, rng=1), ["gamma"], rng=1)["gamma"]
    >>> row.xmin, row.n
    (None, 300)
    """

    kind: Family
    xmin: float | None
    n: int
    pvalue: float
    fit: Fit | None
    n_surrogates: int = 0
    settled: bool = True
    """False if the verdict is so close that another seed could tip it."""
    plain: bool = True
    """Whether the verdict was settled by surrogates that are the same for every seed."""
    blind: bool = False
    """Whether it passed only on surrogates with a blind spot. Its `n` is then 0, and p NaN."""
    first_tested: float | None = None
    """For a family that is ruled out everywhere, the lowest cutoff that it could be tested from."""
    fit_to_bins: Fit | None = None
    """For heaped values, the fit that the verdict and `ks` are about."""
    time: float = 1.0
    """The autocorrelation time of the tested values."""

    @property
    def family(self) -> str:
        return self.kind.name

    @property
    def label(self) -> str:
        return self.kind.title

    @property
    def was_tested(self) -> bool:
        return not math.isnan(self.pvalue)

    @property
    def is_plainly_out(self) -> bool:
        """Whether it is ruled out, or cannot be tested, whatever the seed."""
        return self.plain and not self.n

    @property
    def always_shown(self) -> bool:
        """Many come to ask about the power law, wherever it ranks."""
        return self.kind.scale_free and not self.kind.whole_numbers

    @property
    def turned_into(self) -> Family | None:
        """Another family that the fit has turned into."""
        if self.fit is None:
            return None
        alias = self.kind.words.better_known_as
        name = alias(self.fit.params) if alias and not self.fit.limit else None
        return FAMILIES[name] if name else self.fit.limit_family

    @property
    def params(self) -> dict[str, float]:
        return self.fit.params if self.fit else {}

    @property
    def ks(self) -> float:
        return (self.fit_to_bins or self.fit).ks if self.fit else math.nan

    @property
    def n_parameters(self) -> int:
        return self.fit.n_parameters + (self.xmin is not None) if self.fit else 0

    @lazy
    def bic(self) -> float:
        if self.fit is None:
            return math.nan
        return self.n_parameters * math.log(self.fit.window.total) - 2 * self.fit.log_likelihood

    @property
    def span(self) -> tuple[float, float]:
        """The smallest and the largest value that it describes."""
        if self.fit is None or self.n == 0:
            return math.nan, math.nan
        return float(self.fit.window.values[0]), float(self.fit.window.values[-1])

    @property
    def decades(self) -> float:
        low, high = self.span
        return math.log10(high / low) if low > 0 else math.nan

    @property
    def is_power_law(self) -> bool:
        return self.kind.scale_free or self.kind.words.group is Group.HEAVY

    @property
    def caution(self) -> str:
        if self.n and self.is_power_law and self.decades < 1:
            return "less than a 10-fold range"
        if self.time > 1 and 0 < self.n < FEW_VALUES * self.time:
            return f"worth only about {self.n / self.time:.0f} independent values"
        return f"only {self.n} values" if 0 < self.n < FEW_VALUES else ""

    __repr__ = printed


def has_few_distinct(sample: Observations, described: Row | None) -> bool:
    distinct, most = sample.tally[0].size, _FEW_DISTINCT
    if described and not described.n and not described.kind.whole_numbers:
        most = SCALE_POINTS
    return not sample.intervals and distinct <= most and 4 * distinct < sample.size


@dataclass(frozen=True)
class PowerLawAnswer:
    row: Row
    competitors: Sequence[Row]
    """Tested from the same cutoff."""


@dataclass(frozen=True)
class Answer:
    """What the summary says beyond the description, which is of all the values but the strays."""

    variable: Variable
    strays: Sequence[FarEnd]
    competitors: Sequence[Row]
    """Other descriptions that are not ruled out."""
    power_law: PowerLawAnswer | None
    normality: tuple[Row, Row | None] | None
    """The Gaussian's test on all those values and, where it may help, the lognormal's."""


@dataclass(frozen=True, repr=False)
class Identification(Result):
    """Which families describe the data, and over what range.

    `found["gamma"]` looks a row up, `to_frame()` gives all rows, and `plot()` the picture.

    Attributes
    ----------
    summary : str
        The answer in words.
    description : Fit or None
        The fit that the summary names, to all the values but strays; None if no family fits.
    strays : tuple of float
        The few values, if any, that lie too far from the rest to be described with them. The
        description and the rows leave them out, and `interval` keeps them.
    shift : Shift or None
        A change of level in the order of the values, with its `row` and `pvalue`.
    notes : tuple of str
        The piles, heaps and dependence that were allowed for, and what the summary has no room for.
    gaussian : str
        The answer to "is it Gaussian?".
    rows : tuple of Row
        The description first, unless it is ruled out. Then the widest first, and among equally
        wide ones the best by score. They are found when first asked for, which takes several times
        as long as the summary did.
    closest : Fit or None
        The description, if it is ruled out.
    n : int
        The number of values.
    effective_size : float
        What they are worth, which is less than `n` if neighbours resemble each other, or under
        sampling weights. With weights nothing is tested: each row has an `n` of 0 and no p-value,
        and its `ks` says how far off the fit is.
    drifts : bool
        True for a trend, a random walk or a row number. There is then no description.
    alpha : float
    warnings : tuple of str
        What in the data may have ruled out a true family.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> found = sc.identify(sc.family("gamma").example(300, rng=1), ["gamma", "gaussian"], rng=1)
    >>> found.to_frame()["family"].tolist()
    ['gamma', 'gaussian']
    """

    answer: Answer = field(compare=False)
    known_rows: tuple[Row, ...]
    """Those that the summary needed, or all."""
    described: Row | None
    """The description's own test on all the values."""
    variable: Variable = field(compare=False)
    alpha: float
    caveats: tuple[Caveat, ...] = ()
    find_rows: Callable[["Identification"], Computation[tuple[Row, ...]]] | None = field(
        default=None, compare=False
    )
    """Gives all rows, unless they are known already."""
    shift: Shift | None = None
    humps: tuple[float, ...] = ()
    """Where the values pile up, if they do so in more than one place."""
    ranking: tuple[tuple[float, Candidate], ...] = ()
    """Every candidate for the description, after its score."""
    competitors: tuple[Candidate, ...] = ()
    """Those of them whose scores are near the best."""

    @property
    def summary(self) -> str:
        return worded(self)

    @property
    def notes(self) -> tuple[str, ...]:
        return (*super().notes, *worded(self, "notes").splitlines())

    @property
    def findings(self) -> tuple[Finding, ...]:
        """What was allowed for, each with the choice that undoes it."""
        found = self.variable.allowance.findings
        tail = self.power_law and self.power_law.fit_to_bins
        return (*(found or (tail.findings if tail else ())), *findings_of_order(self.sample))

    @property
    def drifts(self) -> bool:
        return drifts(self.sample)

    @property
    def gaussian(self) -> str:
        return worded(self, "gaussian")

    @property
    def strays(self) -> tuple[float, ...]:
        return tuple(sorted(value for end in self.answer.strays for value in end.values.tolist()))

    @property
    def power_law(self) -> Row | None:
        """Its row, if the tail is heavy enough for the summary to speak of it."""
        return self.answer.power_law.row if self.answer.power_law else None

    @lazy
    def rows(self) -> tuple[Row, ...]:
        return finish(self.with_every_row()).known_rows

    def with_every_row(self) -> Computation["Identification"]:
        """A copy whose rows are known, as a computation that shows progress and can be stopped."""
        if self.find_rows is None:
            return self
        return replace(self, known_rows=(yield from self.find_rows(self)), find_rows=None)

    @property
    def description(self) -> Fit | None:
        return self.described.fit if self.described else None

    @property
    def closest(self) -> Fit | None:
        passed = self.described and self.described.n
        return None if passed or self.sample.is_weighted else self.description

    @property
    def sample(self) -> Observations:
        return self.variable.sample

    @property
    def described_sample(self) -> Observations:
        """All the values but the strays, with any pile censored."""
        return self.answer.variable.sample

    @property
    def n(self) -> int:
        return self.sample.size

    @property
    def effective_size(self) -> float:
        return self.sample.effective_size / self.variable.time

    @property
    def leading(self) -> list[Row]:
        """The first few rows that add something, and the pure power law's wherever it ranks."""
        always = [row for row in self.rows if row.always_shown]
        others = [row for row in self.rows if row.n and not row.always_shown]
        others = [row for row in others if row is self.best or not row.turned_into]
        if not others and self.described and not self.described.n:
            others = [row for row in self.rows if row.kind == self.described.kind]
        kept = {row.family for row in (*always, *others[: _LEADING_ROWS - len(always)])}
        return [row for row in self.rows if row.family in kept]

    @property
    def best(self) -> Row | None:
        """The first row, unless every family is ruled out everywhere."""
        if self.described and self.described.n:
            return self.described
        return self.rows[0] if not self.drifts and self.rows and self.rows[0].n else None

    def __getitem__(self, family: str) -> Row:
        for row in self.rows:
            if row.family == family:
                return row
        tried = ", ".join(row.family for row in self.rows)
        raise UnknownFamilyError(f"{family!r} was not among the families tried: {tried}.")

    def __contains__(self, family: object) -> bool:
        return any(row.family == family for row in self.rows)

    def interval(self, quantity: str, *, level: float = 0.95, side: str = "both") -> Interval:
        """A range for a percentile, a chance or the mean that allows for not knowing the family.

        Parameters
        ----------
        quantity : str
            As for `interval`, but no parameter. For minima, "once_in:100" is a low value.
        level : float
        side : {"both", "lower", "upper"}

        Returns
        -------
        Interval
            With a warning if the question goes beyond the data, or they contradict the answer.

        Notes
        -----
        An end comes from the order of the values wherever that gives one, and then holds under any
        distribution. Otherwise it is the outermost of the best families' and of a generalised
        Pareto tail's. No end passes a known bound.

        Examples
        --------
        >>> import surrogate_core as sc
        >>> found = sc.identify(sc.family("gamma").example(300, rng=1), ["gamma"], rng=1)
        >>> found.interval("quantile:0.5").method
        'the order of the values'
        """
        if self.drifts:
            raise InputError(
                "These values have no distribution, and so no range. Use their changes."
            )
        if self.description is None:
            raise InputError("These values take too few different values for a range.")
        misfits = not (self.described and self.described.n) or bool(self.strays)
        asked = AnyFamily(self.variable, self.description, misfits, self.competitors)
        return asked.interval(quantity, level, side)

    def plot(self, *, label: str = "Value") -> "Figure":
        """The data with the best fit, above a bar for each leading family over its range.

        Parameters
        ----------
        label : str
            The name of the values, for the axis.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> import surrogate_core as sc
        >>> found = sc.identify(sc.family("gamma").example(300, rng=1), ["gamma"], rng=1)
        >>> found.plot().layout.annotations[-1].text
        '<b>Gamma:</b> all values'
        """
        return plotted(self, label=label)

    def to_frame(self) -> "pd.DataFrame":
        """One line for each row, best first."""
        import pandas as pd

        names = ["family", "xmin", "n", "params", "pvalue", "ks", "bic", "caution"]
        return pd.DataFrame(
            [[getattr(row, name) for name in names] for row in self.rows], columns=names
        )


class UnknownFamilyError(InputError, KeyError):
    """A lookup that fails, so also a `KeyError`."""

    __str__ = InputError.__str__
