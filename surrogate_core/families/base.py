"""What defines a family of distributions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from surrogate_core.data import Tail
from surrogate_core.families.density import DensityDistribution
from surrogate_core.families.distribution import Distribution
from surrogate_core.families.pivots import Plausible
from surrogate_core.runtime import Floats, InputError, finite_number
from surrogate_core.sampling import Constraint


class Domain(NamedTuple):
    """The values that a parameter may take, and how a search should move through them."""

    low: float = -math.inf
    high: float = math.inf
    by_ratio: bool = False
    """Whether it is positive, and searched on a logarithmic scale."""
    is_location: bool = False
    """Whether it moves with the data, so that their spread is its natural step."""
    is_undeclared: bool = False
    """Whether nothing is known of it but a starting value."""


REAL = Domain()
POSITIVE = Domain(low=0.0, by_ratio=True)
LOCATION = Domain(is_location=True)
UNDECLARED = Domain(is_undeclared=True)
DOWN, UP = -1, 1


class Group(StrEnum):
    """The headings under which families are listed, in their order."""

    BELL = "Bell-shaped or flat"
    SKEWED = "Positive and skewed"
    HEAVY = "Heavy tails"
    EXTREMES = "Extremes"
    COUNTS = "Whole numbers"
    OWN = "Your own"


@dataclass(frozen=True, repr=False)
class Family(ABC):
    """A family of distributions, perhaps with some parameters known. `family` gives one.

    A family is defined by `log_density`, `support` and `first_guesses`. All else has a general
    default, which it may override for speed. Functions of x take the parameters in order, as
    arrays that broadcast.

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

    given: tuple[tuple[str, float], ...] = field(default=(), kw_only=True)
    origin: float = field(default=0.0, kw_only=True, compare=False)
    """The cutoff, for a family whose density is measured from there; see `starting_at`."""

    name: ClassVar[str]
    label: ClassVar[str]
    formula: ClassVar[str]
    arises: ClassVar[str]
    group: ClassVar[Group]
    domains: ClassVar[Mapping[str, Domain]]
    """The parameters in order, each with the values that it may take."""
    example_params: ClassVar[Mapping[str, float]]
    example_xmin: ClassVar[float | None] = None
    support: ClassVar[tuple[float, float]] = (-math.inf, math.inf)
    includes_start: ClassVar[bool] = False
    """Whether an exact value may lie on the lower end of the support."""
    normalised: ClassVar[bool] = True
    """Whether the density integrates to 1 over the support as it is written."""
    whole_numbers: ClassVar[bool] = False
    named_after_someone: ClassVar[bool] = False
    is_adjective: ClassVar[bool] = False
    """Whether values can be said to look so, as in "look Gaussian"."""
    scale_free: ClassVar[bool] = False
    """Whether it is a pure power law, a claim that means little over less than a decade."""
    note: ClassVar[str] = ""
    """On a convention in its parameters that a reader could mistake."""
    spoken: ClassVar[Mapping[str, str]] = {}
    """What a reader calls a parameter when there is no cutoff, if not by its name."""
    edges: ClassVar[Mapping[str, str]] = {}
    """What it becomes when a parameter runs to an extreme, where that is no family of ours."""
    runs_off: ClassVar[Mapping[str, int]] = {}
    """The parameters that go `UP` or `DOWN` to the end of their range on the way to its limit."""
    exact_if_known: ClassVar[tuple[str, ...]] = ()
    """The parameters whose being known makes its test exact."""
    tied_to_cutoff: ClassVar[tuple[str, ...]] = ()
    """The parameters that change with the cutoff though the distribution stays the same."""
    regular: ClassVar[bool] = True
    """Whether its likelihood peaks smoothly, so that the slopes there say what the data do."""

    @abstractmethod
    def log_density(self, x: Floats, *theta: Any) -> Any: ...

    @abstractmethod
    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        """One or more sets of parameters to start from, given quantiles x, the extremes too."""

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        """The log of the density's integral above x. The default is quadrature."""
        raise NotImplementedError

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        """One member's support. A family in which it moves must also give `log_survival`."""
        return self.support

    def limits(self, cut: bool) -> Sequence["Family"]:
        """The families that it turns into at its edges, with or without a cutoff."""
        return ()

    def running_off(self, limit: "Family", *theta: float) -> Mapping[str, int]:
        """`runs_off`, for a family in which it depends on the limit or on that one's parameters."""
        return self.runs_off

    @property
    def when_narrow(self) -> "Family | None":
        """The plainer family that its members resemble when they are narrow and far from 0."""
        return None

    def better_known_as(self, params: Mapping[str, float]) -> str | None:
        """The name of another family, where its own would mislead about this member."""
        return None

    def corners(self, x: Floats) -> Sequence[Sequence[float]]:
        """Sets of parameters at which the likelihood may peak in a corner that no search finds."""
        return ()

    def special_cases(self, cut: bool) -> Sequence["Family"]:
        """The families that are part of it, besides its limits."""
        return ()

    @property
    def equivalents(self) -> Sequence["Family"]:
        """The continuous families that give this one when they are rounded above a cutoff."""
        return ()

    @property
    def constraint_on_support(self) -> Constraint | None:
        """What fixes the likelihood when there is no cutoff, if it can be sampled directly."""
        return None

    def plausible(self, tail: Tail, normals: Floats) -> Plausible | None:
        """Members drawn by inverting pivots, for a family and data that have exact intervals.

        `normals` has five rows of standard normal numbers, and a column for each member.
        """
        return None

    def start_for(self, whole: Tail) -> float | None:
        """Where the family starts when it has no natural start: at or near the smallest value."""
        return None

    def params_with_start(self, params: dict[str, float], start: float) -> dict[str, float]:
        """The parameters to report when `start_for` has placed the start."""
        return params

    @property
    def fixes(self) -> frozenset[str]:
        """The statistics that its own samplers leave as they are in the data."""
        return frozenset()

    @property
    def cutoff_floor(self) -> float:
        """A cutoff must lie above this."""
        return -math.inf

    @property
    def may_have_corners(self) -> bool:
        """The named families' densities are smooth, but a user's need not be."""
        return self.group is Group.OWN

    @property
    def has_survival(self) -> bool:
        return type(self).log_survival is not Family.log_survival

    def bulk(self, *theta: float) -> tuple[float, float]:
        """Roughly where a member on the whole real line has its centre, and its width."""
        pairs = list(zip(theta, self.domains.values(), strict=True))
        centre = next((value for value, domain in pairs if domain.is_location), 0.0)
        return centre, next((value for value, domain in pairs[::-1] if domain.by_ratio), 1.0)

    def starting_at(self, xmin: float) -> Self:
        return replace(self, origin=xmin)

    def contains(self, other: "Family", cut: bool = True) -> bool:
        """Whether `other` is a smaller family, each of whose members is a member or a limit."""
        if other == self:
            return False
        if replace(other, given=self.given) == self:
            return set(self.given) < set(other.given)
        parts = () if self.given else (*self.limits(cut), *self.special_cases(cut))
        return any(part == other or part.contains(other, cut) for part in parts)

    @property
    def parameters(self) -> tuple[str, ...]:
        return tuple(self.domains)

    @property
    def known(self) -> dict[str, float]:
        return dict(self.given)

    def knowing(self, **known: float) -> Self:
        """The same family, with these parameters given and not fitted."""
        for name, value in known.items():
            if name not in self.domains:
                raise InputError(
                    f"The {self.in_prose} has no parameter {name}; it has "
                    f"{', '.join(self.parameters)}."
                )
            domain = self.domains[name]
            if finite_number(value, name) <= 0 and domain.by_ratio:
                raise InputError(f"The {self.label} {name} must be above 0, not {value:g}.")
        merged = self.known | known
        given = tuple((name, float(merged[name])) for name in self.domains if name in merged)
        return replace(self, given=given)

    @property
    def n_fitted(self) -> int:
        return len(self.domains) - len(self.given)

    @property
    def title(self) -> str:
        """The label, with any known parameter."""
        known = ", ".join(f"{name} {value:g}" for name, value in self.given)
        return f"{self.label} ({known})" if known else self.label

    @property
    def in_prose(self) -> str:
        """The title as it reads inside a sentence."""
        return self.title if self.named_after_someone else self.title[0].lower() + self.title[1:]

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
        if not low < high or low <= self.cutoff_floor > -math.inf:
            raise impossible
        try:
            return self.member(theta, low, high)
        except (ArithmeticError, ValueError) as error:
            raise impossible from error

    def member(self, theta: tuple[float, ...], xmin: float, xmax: float) -> Distribution:
        """`distribution` without its checks; a `ValueError` says that there is none."""
        for value, domain in zip(theta, self.domains.values(), strict=True):
            if domain.by_ratio and value <= 0:
                raise ValueError(value)
        found = DensityDistribution(self.starting_at(xmin), theta, xmin, xmax)
        _ = found.table
        return found

    @property
    def natural_start(self) -> float:
        """Where the family starts when there is no cutoff."""
        return self.support[0]

    def example(self, n: int, rng: Any = None) -> Floats:
        """`n` draws from a standard member."""
        return self.distribution(self.example_params, self.example_xmin).draw(n, rng)

    def __repr__(self) -> str:
        fitted = [name for name in self.domains if name not in self.known]
        return f"<Family {self.title}: fits {', '.join(fitted) or 'nothing'}>"


@dataclass(frozen=True, repr=False)
class WholeNumberFamily(Family):
    """Defined by `log_survival`, which at k - ½ is the chance of k or more and is smooth between.

    The family is then a continuous one, rounded, and needs no machinery of its own.
    """

    group = Group.COUNTS
    whole_numbers = True
    support = (-0.5, math.inf)

    def log_density(self, x: Floats, *theta: Any) -> Any:
        # A step well inside a Poisson's spread, √x. The form is exact for an exponential.
        x = np.maximum(x, self.support[0] + 1e-3)
        step = np.maximum(1e-4 * np.sqrt(x + 0.5), 1e-9 * x)
        before, after = self.log_survival(x - step, *theta), self.log_survival(x + step, *theta)
        logs = (before + after) / 2 + np.log(np.sinh((before - after) / 2) / step)
        return np.where(np.isfinite(logs), logs, self.log_pmf(x, *theta))

    @abstractmethod
    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        """The log of the probability, which serves where the survival is too small for a float."""


def log_of_upper(lower: Floats, upper: Floats) -> Floats:
    """log(upper) for two chances that add up to 1, with all the digits of the smaller."""
    lower, upper = (np.where(chance < 1e-290, 0.0, chance) for chance in (lower, upper))
    return np.where(lower < 0.5, np.log1p(-lower), np.log(upper))
