"""What defines a family of distributions: its parameters' domains, density, start and limits."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import special

from surrogate_core.data import Window
from surrogate_core.families.distribution import (
    DensityDistribution,
    Distribution,
    ExcessDistribution,
)
from surrogate_core.families.wording import Wording
from surrogate_core.runtime import Floats, InputError, finite_number, lazy, printed
from surrogate_core.sampling import Constraint

_EVEN = 3.0
"""Within about this many powers of e, a bounded parameter moves evenly in its logarithm."""


@dataclass(frozen=True)
class Domain:
    """The values strictly between `low` and `high`."""

    low: float = -math.inf
    high: float = math.inf
    margin: float = 0.0
    """A fit this close to a lower bound, where the likelihood is still rising, counts as on it."""
    is_location: bool = False
    """Whether it moves with the data, so that their spread is its natural step."""
    is_undeclared: bool = False
    """Whether nothing is known of it but a starting value."""
    tied_to_cutoff: bool = False
    """Whether it changes with the cutoff though the distribution stays the same."""

    @property
    def is_positive(self) -> bool:
        return (self.low, self.high) == (0, math.inf)

    def holds(self, value: float) -> bool:
        """A bound with a margin limits only the search. A parameter may be given beyond it."""
        return (value > self.low or self.margin > 0) and value < self.high

    def describe(self) -> str:
        """Completes "it must be ..."."""
        if math.isinf(self.high):
            return f"above {self.low:g}"
        if math.isinf(self.low):
            return f"below {self.high:g}"
        return f"between {self.low:g} and {self.high:g}"

    def axis(self, origin: float, spread: float) -> "Axis":
        """The coordinate that is 0 at `origin`, for data of this spread."""
        if self.is_location:
            return Axis(self, origin, spread)
        return Axis(self, origin, (self.is_undeclared and abs(origin)) or max(abs(origin), 1.0))


@dataclass(frozen=True)
class Axis:
    """A coordinate t that covers a domain with all the real numbers. A step of 1 is a large one.

    Steps lengthen away from 0, so that a search reaches an edge in few of them.
    """

    domain: Domain
    origin: float
    unit: float
    """The first step's length, where the domain has no bound to measure from."""

    def value(self, t: Any) -> Any:
        low, high = self.domain.low, self.domain.high
        if math.isinf(low) and math.isinf(high):
            return self.origin + self.unit * np.sinh(t)
        log_ratio = _EVEN * np.sinh(t / _EVEN)
        if math.isinf(high):
            return low + (self.origin - low) * np.exp(log_ratio)
        if math.isinf(low):
            return high - (high - self.origin) * np.exp(-log_ratio)
        return low + (high - low) * special.expit(self._log_odds(self.origin) + log_ratio)

    def coordinate(self, value: float) -> float:
        """The inverse of `value`; infinite on a bound and beyond."""
        low, high = self.domain.low, self.domain.high
        if math.isinf(low) and math.isinf(high):
            return math.asinh((value - self.origin) / self.unit)
        if not low < value < high:
            return -math.inf if value <= low else math.inf
        return _EVEN * math.asinh((self._log_odds(value) - self._log_odds(self.origin)) / _EVEN)

    def _log_odds(self, value: float) -> float:
        """The log of the distance from the lower bound over that from the upper, where finite."""
        low, high = self.domain.low, self.domain.high
        gaps = [1.0 if math.isinf(end) else abs(value - end) for end in (low, high)]
        return float(special.xlogy(1, gaps[0]) - special.xlogy(1, gaps[1]))


REAL = Domain()
POSITIVE = Domain(low=0.0)
NEGATIVE = Domain(high=0.0)
SHARE = Domain(0.0, 1.0)
LOCATION = Domain(is_location=True)
UNDECLARED = Domain(is_undeclared=True)


class FiducialDraws(NamedTuple):
    """Parameter vectors drawn from the fiducial distribution, by solving pivots.

    A pivot is a function of the data and the parameters whose distribution is known. The middle
    95% of any quantity over these draws is a 95% confidence interval (Weerahandi's generalised
    pivots). It is exact because the families that have pivots are groups of transformations.
    """

    params: dict[str, Floats]
    log_survival: Callable[[float], Floats]
    """The log survival function at a level, for each parameter vector."""
    exact: bool = True


DOWN, UP = -1, 1


@dataclass(frozen=True)
class Subfamily:
    """A smaller family within another."""

    family: "Family"
    needs_cutoff: bool = field(default=False, kw_only=True)


@dataclass(frozen=True)
class Limit(Subfamily):
    """A family that another turns into at an edge of its parameters."""

    runs_off: Mapping[str, int] | Callable[..., Mapping[str, int]] = field(default_factory=dict)
    """The parameters that go `UP` or `DOWN` on the way; or that as a function of the limit's."""

    def directions(self, *theta: float) -> Mapping[str, int]:
        return self.runs_off(*theta) if callable(self.runs_off) else self.runs_off


@dataclass(frozen=True)
class Start:
    """Where a family begins."""

    natural: float = -math.inf
    """The lower end when there is no cutoff, if that is above the start of the support."""
    included: bool = False
    """Whether an exact value may lie on the start."""
    floor: float = -math.inf
    """A cutoff must lie above this."""
    from_data: Callable[[Window], float] | None = None
    """For a family with no natural start: finds one at or near the smallest value."""
    parameter: str | None = None
    """The name under which such a start is reported among the parameters."""


class Family(ABC):
    """A family of distributions, perhaps with some parameters known. `family` gives one.

    A family is defined by `log_density`, `support` and `first_guesses`. All else has a general
    default. Functions of x take the parameters in order, as arrays that broadcast. A named family
    sets its attributes in its class, and one that is built from something else in `__init__`.

    Attributes
    ----------
    name, label : str
        What a program calls it, and what a reader does.
    formula, arises : str
        Its density, and a line on where it is met.
    parameters : tuple of str
    known : dict of str to float
        The parameters that are given and not fitted.
    support : (float, float)
        The range that its members can cover.
    whole_numbers : bool
        Whether it gives probabilities to whole numbers, and not a density.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> sc.family("gamma", shape=2)
    <Family Gamma (shape 2): fits scale>
    >>> sc.family("gamma").example(5, rng=1).shape
    (5,)
    """

    name: str
    words: Wording
    domains: Mapping[str, Domain]
    """The parameters in order, each with the values that it may take."""
    example_params: Mapping[str, float]
    example_xmin: float | None = None
    support: tuple[float, float] = (-math.inf, math.inf)
    start: Start = Start()
    limits: Sequence[Limit] = ()
    special_cases: Sequence[Subfamily] = ()
    rounded_from: "Family | None" = None
    """The continuous family that gives this one when it is rounded above a cutoff."""
    normalised: bool = True
    """Whether the density integrates to 1 over the support as it is written."""
    whole_numbers: bool = False
    scale_free: bool = False
    """Whether it is a pure power law."""
    regular: bool = True
    """Whether its likelihood is differentiable at its maximum, which the uniform's is not."""
    may_have_corners: bool = False
    """Whether its density is not known to be smooth."""
    masses: tuple[float, ...] = ()
    """The values that have a point mass with a fitted probability."""
    parts: tuple["Family", ...] = ()
    """The components of a mixture, and empty for any other family."""
    exact_if_known: tuple[str, ...] = ()
    """The parameters that must be known for its test to be exact."""
    sufficient: tuple[str, ...] = ()
    """The names of the statistics that its sufficient ones determine; see `fixes`."""

    given: tuple[tuple[str, float], ...] = ()
    origin: float = 0.0
    """The cutoff, for a family whose density is measured from there; see `starting_at`."""
    uses_slow_kernels: bool = True
    """Whether `compiled_member` may offer the kinds that do not fit from running sums."""

    @abstractmethod
    def log_density(self, x: Floats, *theta: Any, **_: Any) -> Any: ...

    @abstractmethod
    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        """Parameter vectors to start the search from, given quantiles x and the extremes."""

    def log_survival(self, x: Floats, *theta: Any, **_: Any) -> Any:
        """The log of the density's integral above x. Without it, quadrature is used."""
        raise NotImplementedError

    def support_of(self, *theta: Any, **_: Any) -> tuple[Any, Any]:
        """One member's support. A family in which it moves must also give `log_survival`."""
        return self.support

    def corners(self, x: Floats) -> Sequence[Sequence[float]]:
        """Parameter vectors at which the likelihood may have a maximum that is not smooth."""
        return ()

    def stand_ins(self, x: Floats) -> Mapping[str, float]:
        """Fixed values for the parameters in which the likelihood of these data is unbounded."""
        return {}

    def penalty(self, *theta: Any) -> Any:
        """A penalty on the mean log-likelihood, which is 0 within the bound `words.bound`."""
        return 0.0

    def in_order(self, theta: tuple[float, ...]) -> tuple[float, ...]:
        """The parameter vector to report, of all those that give the same distribution."""
        return theta

    def middle_and_spread(self, *theta: Any, **_: Any) -> tuple[Any, Any]:
        """Roughly a member's median and SD, by which the parts of a mixture are compared."""
        return math.nan, math.nan

    def landmarks(self, *theta: float) -> Floats:
        """Values at which the quadrature must have knots, lest it step over a narrow peak."""
        return np.empty(0)

    def compiled_member(
        self, xmin: float = math.inf, xmax: float = math.inf
    ) -> ExcessDistribution | None:
        """The compiled exceedance distribution on this range, not yet fitted, or None if none.

        Without arguments, it says whether the family has one above a high enough cutoff.
        """
        return None

    def constraint(self, xmin: float = math.inf, xmax: float = math.inf) -> Constraint | None:
        """The sufficient statistics on this range, if they have a sampler of their own."""
        return None

    def fiducial_draws(self, window: Window, normals: Floats) -> FiducialDraws | None:
        """Fiducial draws of the parameters, or None if these data have no pivots in this family.

        `normals` has five rows of standard normal numbers, and a column for each draw.
        """
        return None

    @property
    def fixes(self) -> frozenset[str]:
        """The names of the statistics that are the same in the data and in every surrogate."""
        return frozenset(self.sufficient if self.known.keys() <= set(self.exact_if_known) else ())

    @property
    def has_survival(self) -> bool:
        """Whether to use `log_survival`. Set it to False where quadrature does better."""
        return type(self).log_survival is not Family.log_survival

    @property
    def has_moving_support(self) -> bool:
        """Whether the support depends on the parameters."""
        return type(self).support_of is not Family.support_of

    @property
    def rest(self) -> "Family":
        """The family of the values that lie on no mass."""
        return self

    @property
    def natural_start(self) -> float:
        """Where the family starts when there is no cutoff."""
        return max(self.start.natural, self.support[0])

    def is_uncut_by(self, xmin: float, xmax: float) -> bool:
        return xmin <= self.support[0] and xmax >= self.support[1]

    def starting_at(self, xmin: float) -> Self:
        return self._with(origin=xmin)

    def without_slow_kernels(self) -> Self:
        """An equal family that uses compiled kernels only if they fit from running sums.

        The others take seconds to compile, and repay that only over hundreds of fits.
        """
        return self._with(uses_slow_kernels=False)

    def knowing(self, **known: float) -> Self:
        """The same family, with these parameters given and not fitted."""
        for name, value in known.items():
            if name not in self.domains:
                raise InputError(
                    f"The {self.in_prose} has no parameter {name}; it has "
                    f"{', '.join(self.parameters)}."
                )
            if not (domain := self.domains[name]).holds(finite_number(value, name)):
                raise InputError(
                    f"The {self.label} {name} must be {domain.describe()}, not {value:g}."
                )
        merged = self.known | known
        found = self._with(given=tuple((k, float(merged[k])) for k in self.domains if k in merged))
        lazy.forget(found)
        return found

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self.domains)

    @property
    def known(self) -> dict[str, float]:
        return dict(self.given)

    @property
    def n_fitted(self) -> int:
        return len(self.domains) - len(self.given)

    @property
    def label(self) -> str:
        return self.words.label

    @property
    def formula(self) -> str:
        return self.words.formula

    @property
    def arises(self) -> str:
        return self.words.arises

    @property
    def title(self) -> str:
        """The label, with any known parameter."""
        return self.words.title(self.known)

    @property
    def in_prose(self) -> str:
        """The title as it reads inside a sentence."""
        return self.words.in_prose(self.known)

    def distribution(
        self, params: Mapping[str, float], xmin: float | None = None, xmax: float | None = None
    ) -> Distribution:
        """The member with these parameters, cut off below `xmin` and above `xmax`.

        Raises `InputError` if there is no such distribution.
        """
        values = {**params, **self.known}
        theta = tuple(finite_number(values.get(name), name) for name in self.domains)
        low = -math.inf if xmin is None else finite_number(xmin, "xmin")
        high = math.inf if xmax is None else float(xmax)
        if self.whole_numbers:
            low, high = float(np.ceil(low)) - 0.5, float(np.floor(high)) + 0.5
        low, high = (
            max(low, self.natural_start if xmin is None else self.support[0]),
            min(high, self.support[1]),
        )
        listed = ", ".join(f"{n} = {v:g}" for n, v in zip(self.domains, theta, strict=True))
        where = "without a cutoff (xmin)" if xmin is None else f"above {xmin:g}"
        impossible = InputError(f"There is no {self.in_prose} distribution {where} with {listed}.")
        if not low < high or low <= self.start.floor > -math.inf:
            raise impossible
        try:
            return self.member(theta, low, high)
        except (ArithmeticError, ValueError) as error:
            raise impossible from error

    def member(self, theta: tuple[float, ...], xmin: float, xmax: float) -> Distribution:
        """The distribution with these parameters and range; raises `ValueError` if none exists."""
        if not all(map(Domain.holds, self.domains.values(), theta)):
            raise ValueError(theta)
        found = DensityDistribution(self.starting_at(xmin), theta, xmin, xmax)
        _ = found.table
        return found

    def example(self, n: int, rng: Any = None) -> Floats:
        """`n` draws from a standard member."""
        return self.distribution(self.example_params, self.example_xmin).draw(n, rng)

    def _with(self, **changes: Any) -> Self:
        other = copy.copy(self)
        vars(other).update(changes)
        return other

    @property
    def _identity(self) -> Hashable:
        """What tells families apart, besides their known parameters."""
        return type(self), self.name

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Family):
            return NotImplemented
        return (self._identity, self.given) == (other._identity, other.given)

    def __hash__(self) -> int:
        return hash((self._identity, self.given))

    def __repr__(self) -> str:
        fitted = [name for name in self.domains if name not in self.known]
        return printed(f"<Family {self.title}: fits {', '.join(fitted) or 'nothing'}>")


class WholeNumberFamily(Family):
    """Defined by `log_survival`, which at k - ½ is the chance of k or more and is smooth between.

    The family is then a continuous one, rounded, and needs no machinery of its own.
    """

    whole_numbers = True
    support = (-0.5, math.inf)

    def log_density(self, x: Floats, *theta: Any, **_: Any) -> Any:
        # A step well inside a Poisson's spread, √x. The form is exact for an exponential.
        x = np.maximum(x, self.support[0] + 1e-3)
        step = np.maximum(1e-4 * np.sqrt(x + 0.5), 1e-9 * x)
        before, after = self.log_survival(x - step, *theta), self.log_survival(x + step, *theta)
        logs = (before + after) / 2 + np.log(np.sinh((before - after) / 2) / step)
        return np.where(np.isfinite(logs), logs, self.log_pmf(x, *theta))

    @abstractmethod
    def log_pmf(self, k: Floats, *theta: Any, **_: Any) -> Any:
        """The log of the probability, which serves where the survival is too small for a float."""


def limits_on(family: Family, window: Window) -> list[Limit]:
    """The limiting families that `family` has on the range of these values."""
    cut = window.start != "support"
    return [
        limit
        for limit in (() if family.given else family.limits)
        if (window.xmin > limit.family.start.floor if cut else not limit.needs_cutoff)
    ]


def is_subfamily(smaller: Family, larger: Family, cut: bool = True) -> bool:
    """Whether `smaller` is a special case or a limit of `larger`; with `cut`, above a cutoff."""
    if smaller._identity == larger._identity:
        return set(larger.given) < set(smaller.given)
    parts = () if larger.given else (*larger.limits, *larger.special_cases)
    within = [part.family for part in parts if cut or not part.needs_cutoff]
    return any(family == smaller or is_subfamily(smaller, family, cut) for family in within)


def log_of_upper(lower: Floats, upper: Floats) -> Floats:
    """log(upper) for two chances that add up to 1, with all the digits of the smaller."""
    lower, upper = (np.where(chance < 1e-290, 0.0, chance) for chance in (lower, upper))
    return np.where(lower < 0.5, np.log1p(-lower), np.log(upper))


def log_of_upper_by(
    upper_of: Callable[..., Any], lower_of: Callable[..., Any], *given: Any
) -> Floats:
    """`log_of_upper`, with the lower chance computed only where the upper has lost its digits."""
    # SciPy's special functions can write out of bounds when given `where`, so a mask does its work.
    upper = np.asarray(upper_of(*given))
    lower, small = np.array(1 - upper), upper > 0.999
    if small.any():
        lower[small] = lower_of(*(each[small] for each in np.broadcast_arrays(*given)))
    return log_of_upper(lower, upper)
