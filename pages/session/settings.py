"""The choices that all pages share."""

import math
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import lru_cache
from numbers import Real
from typing import Any, Literal, TypeVar

from pages.session import own_families
from pages.session.own_families import MOST_FORMULAS, SCIPY_PREFIX, Formula
from surrogate_core import InputError
from surrogate_core.data import FEWEST_VALUES, MAX_VALUES, Observations, grid_for
from surrogate_core.families import (
    FAMILIES,
    MOST_TRIALS,
    Family,
    Group,
    as_family,
    stretched,
    with_mass,
)
from surrogate_core.inference import ALTERNATIVES, SAMPLERS, TREATMENTS, Scheme, get_statistic

T = TypeVar("T")

METHODS = ("constrained", "typical")
MAX_SURROGATES = 1_000_000
MAX_SEED = 2**53 - 1  # The largest whole number that a browser holds exactly.
MAX_STATISTICS = 40
MAX_EDGES = 10_000
_USUAL_COMPOSED = (
    *(f"mixture({each}, {each})" for each in ("gaussian", "lognormal", "exponential", "weibull")),
    "mixture(poisson, poisson)",
    *(f"with_mass({each}, 0)" for each in ("gamma", "lognormal", "poisson", "negative_binomial")),
    "with_mass(beta, 0, 1)",
    *(f"shifted({each})" for each in ("weibull", "lognormal", "gamma")),
    "mirrored(gumbel)",
    "mirrored(gev)",
)


@dataclass(frozen=True)
class Settings:
    """Valid and hashable. A bad value raises `InputError`; lists become tuples."""

    formulas: tuple[Formula, ...] = ()
    """The visitor's own. They come first, since a link's other settings may name them."""
    resolution: float | str = "auto"
    """As in the library: a step, 0 for exact values, "significant:2", "down:1" or "up:1"."""
    low_limit: float | None = None
    """Values at or below it count as censored there."""
    high_limit: float | None = None
    bin_edges: tuple[float, ...] = ()
    """If there are any, the values are put in these bins."""
    thin: int | None = None
    """One value in every so many is kept."""
    dependence: str = "auto"
    """With "ignore", the order of the values means nothing."""
    treat_as: str | None = None
    """What the values are said to be, as in `identify`."""
    low_bound: float | None = None
    """Known from elsewhere: no value can lie below it."""
    high_bound: float | None = None
    xmin: float | Literal["auto"] | None = "auto"
    """None takes all the values, with no cutoff."""
    xmin_family: str = "powerlaw"
    """The family under which an automatic cutoff is chosen."""
    min_tail: int | None = None
    xmax: float | None = None
    families: tuple[str, ...] = ("powerlaw", "lognormal", "exponential")
    known: tuple[tuple[str, str, float], ...] = ()
    """Parameters that are given and not fitted, such as ("weibull", "shape", 0.7)."""
    statistics: tuple[str, ...] = ("ks", "max", "log_kurtosis")
    alternative: str | None = None
    """None leaves each statistic its own direction."""
    methods: tuple[str, ...] = ("constrained",)
    n_surrogates: int = 999
    alpha: float = 0.1
    seed: int = 1
    sampler: str = "fast"
    transitions: int | None = None

    def __post_init__(self) -> None:
        for field in fields(self):
            object.__setattr__(self, field.name, _CHECKS[field.name](getattr(self, field.name)))
        low, high = self.low_limit, self.high_limit
        if low is not None and high is not None and low >= high:
            raise InputError("The lower limit must lie below the upper limit.")
        for name in (*self.families, self.xmin_family):
            self.kind(name)
        for name, parameter, _ in self.known:
            if parameter not in self.kind(name).parameters:
                raise InputError(f"{_quoted(parameter)} cannot be fixed for the family {name}.")
            self.family(name)  # The family checks the range.

    def kind(self, name: str) -> Family:
        """The named or own family that is called so, with none of its parameters fixed."""
        if name.startswith(SCIPY_PREFIX):
            return own_families.from_scipy(name.removeprefix(SCIPY_PREFIX))
        kinds = FAMILIES | {own.name: own for own in map(own_families.from_formula, self.formulas)}
        if "(" in name and name not in kinds:
            return _composed(name)
        return kinds[_choice(name, "family", kinds)]

    @property
    def names(self) -> list[str]:
        """Of every named family and of the visitor's own, in the order of their groups."""
        own = [own_families.from_formula(formula).name for formula in self.formulas]
        names = dict.fromkeys([*FAMILIES, *self._built, *own, *self.families, self.xmin_family])
        return sorted(names, key=lambda name: list(Group).index(self.kind(name).words.group))

    @property
    def _built(self) -> list[str]:
        """The composed families that are on offer: some usual ones, and those for the bounds."""
        low, high = 0 if self.treat_as == "counts" else self.low_bound, self.high_bound
        if low is None or high is None or low >= high:
            return list(_USUAL_COMPOSED)
        beta = stretched("beta", low, high) if (low, high) != (0, 1) else FAMILIES["beta"]
        bounded = [beta.name, with_mass(beta, low, high).name]
        if low == 0 and high == round(high) <= MOST_TRIALS:
            bounded += [f"{kind}binomial(trials={high:.0f})" for kind in ("", "beta_")]
        return [*_USUAL_COMPOSED, *bounded]

    def labels(self, offered: Iterable[str]) -> dict[str, str]:
        """By name, for these families and those in use. No two are the same."""
        labels: dict[str, str] = {}
        for name in dict.fromkeys([*offered, *self.families]):
            label = self.kind(name).label
            labels[name] = f"{label} ({len(labels) + 1})" if label in labels.values() else label
        return labels

    @property
    def tested_families(self) -> list[Family]:
        return [self.family(name) for name in self.families]

    def case_title(self, case: tuple[str, str]) -> str:
        """The family, and the method unless it is just the usual one."""
        title = self.family(case[0]).title
        return title if self.methods == ("constrained",) else f"{title}, {case[1]}"

    def family(self, name: str) -> Family:
        """The family of that name, with the parameters that the user has fixed."""
        return self.kind(name).knowing(
            **{key: value for owner, key, value in self.known if owner == name}
        )

    def scheme(self, method: str) -> Scheme:
        return Scheme(method, self.sampler, self.transitions)

    def changed(self, changes: Mapping[str, Any]) -> "Settings":
        """A copy with other values for some fields, which may come straight from JSON."""
        for name in changes:
            if name not in _CHECKS:
                raise InputError(f"There is no setting called {_quoted(name)}.")
        return replace(self, **changes)

    def as_dict(self) -> dict[str, Any]:
        """Fit for `json.dumps`; `Settings().changed(...)` reads it back."""
        return asdict(self)


@lru_cache(maxsize=256)
def _composed(name: str) -> Family:
    found = as_family(name)
    if found.name != name:
        raise InputError(f"Write the family {_quoted(name)} as {found.name}.")
    return found


def _quoted(value: object) -> str:
    return f"“{str(value)[:40]}”"


def _number(value: Any, what: str) -> float:
    try:
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    except OverflowError:
        pass
    raise InputError(f"{what} must be a number, not {_quoted(value)}.")


def _whole(value: Any, what: str, low: int, high: int) -> int:
    number = _number(value, what)
    if not (number.is_integer() and low <= number <= high):
        raise InputError(f"{what} must be a whole number from {low:,} to {high:,}.")
    return int(number)


def _choice(value: Any, what: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{_quoted(value)} is not a {what}. Choose from {', '.join(choices)}.")
    return value


def _several(values: Any, what: str, check: Callable[[Any], T]) -> tuple[T, ...]:
    if not isinstance(values, list | tuple) or not values:
        raise InputError(f"Choose at least one {what}.")
    return tuple(dict.fromkeys(check(value) for value in values))


def _resolution(value: Any) -> float | str:
    if value == "auto":
        return "auto"
    if isinstance(value, str) and len(value) < 40:
        grid_for(Observations([0.0]), value)  # The library checks the form.
        kind, _, size = value.partition(":")
        return f"{kind}:{float(size):.15g}"
    step = _number(value, "The rounding step")
    if step < 0:
        raise InputError("The rounding step cannot be negative. Use 0 for exact values.")
    return step


def _edges(values: Any) -> tuple[float, ...]:
    if not isinstance(values, list | tuple) or len(values) == 1 or len(values) > MAX_EDGES:
        raise InputError(f"Bins need a list of 2 to {MAX_EDGES:,} edges.")
    edges = tuple(_number(value, "An edge of a bin") for value in values)
    if list(edges) != sorted(set(edges)):
        raise InputError("Each edge of a bin must be above the one before.")
    return edges


def _alpha(value: Any) -> float:
    level = _number(value, "The level")
    if not 0 < level < 1:
        raise InputError("The level must lie between 0 and 1, such as 0.1 or 0.05.")
    return level


def _family_name(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{_quoted(value)} is not a family.")
    return value


def _formulas(entries: Any) -> tuple[Formula, ...]:
    if not isinstance(entries, list | tuple) or len(entries) > MOST_FORMULAS:
        raise InputError(f"The formulas must be a list of at most {MOST_FORMULAS}.")
    return tuple(dict.fromkeys(map(own_families.as_formula, entries)))


def _statistic_name(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{_quoted(value)} is not the name of a statistic.")
    return get_statistic(value).name


def _statistics(values: Any) -> tuple[str, ...]:
    names = _several(values, "statistic", _statistic_name)
    if len(names) > MAX_STATISTICS:
        raise InputError(f"Choose at most {MAX_STATISTICS} statistics.")
    return names


def _known(entries: Any) -> tuple[tuple[str, str, float], ...]:
    if not isinstance(entries, list | tuple) or not all(
        isinstance(entry, list | tuple) and len(entry) == 3 for entry in entries
    ):
        raise InputError("A known parameter needs a family, a parameter and a value.")
    known = {
        (_family_name(name), str(parameter)): _number(value, f"The known {str(parameter)[:40]}")
        for name, parameter, value in entries
    }
    return tuple((*where, value) for where, value in sorted(known.items()))


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "formulas": _formulas,
    "resolution": _resolution,
    "low_limit": lambda v: v if v is None else _number(v, "The lower limit"),
    "high_limit": lambda v: v if v is None else _number(v, "The upper limit"),
    "bin_edges": _edges,
    "thin": lambda v: v if v is None else _whole(v, "The step of thinning", 1, MAX_VALUES),
    "dependence": lambda v: _choice(v, "way to treat dependence", ("auto", "ignore")),
    "treat_as": lambda v: v if v is None else _choice(v, "kind of values", TREATMENTS),
    "low_bound": lambda v: v if v is None else _number(v, "The lower bound"),
    "high_bound": lambda v: v if v is None else _number(v, "The upper bound"),
    "xmin": lambda v: v if v is None or v == "auto" else _number(v, "The cutoff (xmin)"),
    "xmin_family": _family_name,
    "min_tail": lambda v: v if v is None else _whole(v, "The smallest tail", FEWEST_VALUES, 10**9),
    "xmax": lambda v: v if v is None else _number(v, "The upper cutoff (xmax)"),
    "families": lambda v: _several(v, "family", _family_name),
    "known": _known,
    "statistics": _statistics,
    "alternative": lambda v: v if v is None else _choice(v, "direction", ALTERNATIVES),
    "methods": lambda v: _several(v, "kind of surrogate", lambda m: _choice(m, "method", METHODS)),
    "n_surrogates": lambda v: _whole(v, "The number of surrogates", 1, MAX_SURROGATES),
    "alpha": _alpha,
    "seed": lambda v: _whole(v, "The seed", 0, MAX_SEED),
    "sampler": lambda v: _choice(v, "sampler", SAMPLERS),
    "transitions": lambda v: v if v is None else _whole(v, "The number of transitions", 1, 10**10),
}
