"""A family from a typed formula for its density, which is normalised numerically."""

import itertools
import math
import zlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from numbers import Real
from typing import Any

import numpy as np

from surrogate_core.data import RealLine, Window
from surrogate_core.families.base import UNDECLARED, Family, Start
from surrogate_core.families.distribution import Distribution
from surrogate_core.families.expression import (
    VARIABLE,
    Term,
    likely_slip,
    parameters_in,
    parse,
    typeset,
)
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Flags, Floats, InputError, finite_number, lazy, number

MOST_PARAMETERS = 5

_RESERVED = ("self", "name")
"""These could not be given as known parameters, which are keywords."""
_PLACES = np.sinh(np.linspace(-7, 7, 700))
"""On the stretched range: close together in the middle, and out to e^±550 at the ends."""
_STEP = 1e-4
_INDEPENDENT = 1e-8
"""Far above the error of a five-point derivative with that step, which is about 10⁻¹²."""


class FormulaFamily(Family):
    normalised = False
    may_have_corners = True

    def __init__(
        self, text: str, start: tuple[tuple[str, float], ...], ends: tuple[float, float]
    ) -> None:
        self._definition = text, start, ends
        self.name = f"formula-{zlib.crc32(repr(self._definition).encode()):08x}"
        self.tree, self.support, self.example_params = parse(text), ends, dict(start)
        self.domains = dict.fromkeys(self.example_params, UNDECLARED)
        low, high = (f"{end:g}".replace("inf", "∞").replace("-", "−") for end in ends)
        formula = f"p(x) ∝ {typeset(text)} for x from {low} to {high}"
        self.words = Wording(
            f"Formula {typeset(text)}", formula, "A formula of your own.", Group.OWN
        )

    @property
    def _identity(self) -> Hashable:
        return self._definition

    def log_density(self, x: Floats, *theta: Any) -> Any:
        """The formula's log; infinite where it is no density, so that no fit goes there."""
        with np.errstate(all="ignore"):
            term = self._term(x, theta)
            return np.where(term.is_negative | term.undefined, np.inf, term.signed_log[1])

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        start = np.array(
            [self.known.get(name, value) for name, value in self.example_params.items()]
        )
        free = np.array([name not in self.known for name in self.domains])
        low, high = max(self.origin, self.support[0]), self.support[1]
        if not (free.any() and ((x > low) & (x < high)).any()):
            return [start.tolist()]
        return list(rough_fits(self.log_density, start, free, x, low, high).tolist())

    def member(self, theta: tuple[float, ...], xmin: float, xmax: float) -> Distribution:
        if fault := self.fault(theta, xmin, xmax):
            raise ValueError(fault)
        return super().member(theta, xmin, xmax)

    @lazy
    def start(self) -> Start:
        if not self.needs_cutoff:
            return Start()
        return Start(floor=self.support[0], from_data=self._refuse_all_values)

    def _refuse_all_values(self, whole: Window) -> float:
        raise InputError(
            f"The {self.in_prose} has no finite integral down to {number(self.support[0])}. "
            "Fit it from a cutoff (xmin) up, or let its support start higher."
        )

    @lazy
    def needs_cutoff(self) -> bool:
        return not (self.settles_at(0) & self.settles_at(-1)).any()

    def settles_at(self, end: int) -> Flags:
        """For each set of parameters tried, whether the integral is finite at an end (0 or -1)."""
        line = RealLine(*self.support)
        # Next to an end other than 0, floats run out long before the stretched range does.
        edge = self.support[end]
        reach = 300.0 if math.isinf(edge) or edge == 0 else max(25 - math.log(abs(edge)), 2)
        if np.isfinite(self.support).all() and edge:
            reach = max(reach + math.log(self.support[1] - self.support[0]), 2)
        t = (1 if end else -1) * np.array([reach - 1, reach])
        with np.errstate(all="ignore"):
            logs = self.log_density(line.restore(t), *self._trials().T[..., None])
            inner, outer = (np.fmax(logs, -np.inf) + line.log_slope(t)).reshape(-1, 2).T
            return np.asarray((outer < inner - 1e-3) & (inner < np.inf) | (outer == -np.inf))

    def fault(self, theta: Sequence[float], low: float, high: float) -> str | None:
        """Why the formula is no density between these ends, its integral apart."""
        x = RealLine(low, high).restore(_PLACES[np.argsort(np.abs(_PLACES))])
        with np.errstate(all="ignore"):
            term = self._term(x, theta)
            for what, where in (("undefined", term.undefined), ("negative", term.is_negative)):
                if where.any():
                    return f"{what} at x = {x[np.broadcast_to(where, x.shape)][0]:.3g}"
            return None if np.isfinite(term.signed_log[1]).any() else "zero or infinite everywhere"

    def redundant(self) -> list[str]:
        """The parameters in a change that only multiplies the formula by a constant, if any does.

        That is so when a constant and the derivatives of the log are linearly dependent.
        """
        x = RealLine(*self.support).restore(np.linspace(-5, 5, 41))
        start = tuple(self.example_params.values())
        with suppress(ValueError, ArithmeticError):
            x = np.append(x, self.member(start, *self.support).ppf(np.linspace(0.02, 0.98, 25)))
        count, found = len(start), []
        steps = np.exp(_STEP * np.array([-2, -1, 1, 2])[:, None, None] * np.eye(count))
        for theta in self._trials()[1:7]:
            with np.errstate(all="ignore"):
                logs = self.log_density(x, *np.moveaxis(theta * steps, -1, 0)[..., None])
                slopes = np.tensordot([1, -8, 8, -1], logs, 1) / (12 * _STEP)
                rows = np.vstack([slopes, np.ones_like(x)]) / (1 + np.abs(logs[0, 0]))
            rows = rows[:, np.isfinite(rows).all(axis=0)]
            if rows.shape[1] > 2 * count:
                changes, sizes, _ = np.linalg.svd(rows / math.sqrt(rows.shape[1]))
                idle = np.abs(changes[:count, sizes < _INDEPENDENT]).max(axis=1, initial=0) > 1e-3
                found.append(np.array(self.parameters)[idle].tolist())
        return min(found, key=len, default=[])

    def _trials(self) -> Floats:
        """The start, and parameters of the same signs: near it, near 1, and ever further off."""
        start = np.array(list(self.example_params.values()))
        steps = np.random.default_rng(0).standard_normal((60, start.size))
        steps *= np.geomspace(0.2, 4, len(steps))[:, None]
        centres = np.resize([np.where(start, start, 1), np.copysign(1, start)], steps.shape)
        return np.vstack([start, centres * np.exp(steps)])

    def _term(self, x: Floats, theta: Sequence[Any]) -> Term:
        return Term(self.tree, {VARIABLE: x, **dict(zip(self.domains, theta, strict=True))})


def formula_family(
    formula: str,
    start: Mapping[str, float] | None = None,
    support: tuple[float, float] | None = None,
) -> Family:
    """A family whose density is proportional to a formula.

    Parameters
    ----------
    formula : str
        In x and one to five parameters, with + - * / ^, round brackets, pi, e and the functions
        exp, log, sqrt, abs, sin, cos, tanh, cosh, sinh, erfc and gamma. Leave out the constant in
        front. It is parsed, and never run as Python.
    start : dict of str to float, optional
        A rough value for each parameter. By default all are 1.
    support : (float, float), optional
        The range of x; either end may be infinite. By default it is the whole line if the formula
        is a density there, and otherwise from 0 up.

    Returns
    -------
    Family
        Every function that takes a family's name takes this too.

    Raises
    ------
    InputError
        If the formula cannot be read, is negative or undefined somewhere on its support, has no
        finite integral even above a cutoff, or has redundant parameters.

    Notes
    -----
    Its test is exact if the formula is an exponential family, however that is written, and
    otherwise approximate. A likelihood with several peaks, as a mixture has, needs a good `start`.
    A parameter may take any value at which the formula is a density, of either sign.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> own = sc.formula_family("x^(a-1) * exp(-x/b)", {"a": 1, "b": 1}, (0, float("inf")))
    >>> x = sc.family("gamma").example(500, rng=1)
    >>> round(sc.fit(x, own).params["a"] / sc.fit(x, "gamma").params["shape"], 4)
    1.0
    """
    parse(formula)
    try:
        return _family(formula, start, support)
    except InputError as error:
        # A name such as "bx" is allowed, so it is blamed only if the formula works without it.
        if (slip := likely_slip(formula)) and _is_density(slip[1], support):
            raise InputError(slip[0]) from error
        raise


def _is_density(formula: str, support: tuple[float, float] | None) -> bool:
    try:
        _family(formula, None, support)
    except InputError:
        return False
    return True


def _family(
    formula: str, start: Mapping[str, float] | None, support: tuple[float, float] | None
) -> Family:
    values = _checked_start(formula, start)
    if support is not None:
        return _checked(FormulaFamily(formula, values, _checked_support(support)))
    with suppress(InputError):
        everywhere = _checked(FormulaFamily(formula, values, (-math.inf, math.inf)))
        # A power of a negative x is defined at a start of 1, but not beside it.
        beside = [1.01 * value for _, value in values]
        if not (everywhere.needs_cutoff or everywhere.fault(beside, *everywhere.support)):
            return everywhere
    return _checked(FormulaFamily(formula, values, (0.0, math.inf)))


def _checked_start(text: str, start: Mapping[str, float] | None) -> tuple[tuple[str, float], ...]:
    names = parameters_in(text)
    if VARIABLE not in parse(text).names():
        raise InputError("The formula has no x. Write the density as a function of x.")
    if not 1 <= len(names) <= MOST_PARAMETERS:
        raise InputError(
            f"The formula has {len(names)} parameters, and needs from 1 to {MOST_PARAMETERS}. "
            "Every name but x, pi and e is one; any of them can be given as known."
        )
    if reserved := [name for name in names if name in _RESERVED]:
        raise InputError(f"A parameter cannot be called “{reserved[0]}”. Choose another name.")
    if start is None:
        start = dict.fromkeys(names, 1.0)
    if not isinstance(start, Mapping) or set(start) != set(names):
        raise InputError(
            f"The formula's parameters are {', '.join(names)}. Give a starting value (start) for "
            "each of these, and for nothing else."
        )
    return tuple((name, finite_number(start[name], f"The start of {name}")) for name in start)


def _checked_support(support: Any) -> tuple[float, float]:
    with suppress(TypeError, ValueError, OverflowError):
        low, high = support
        if isinstance(low, Real) and isinstance(high, Real) and float(low) < float(high):
            return float(low), float(high)
    raise InputError("The support, the range of x, must be a lower number and then a higher one.")


def _checked(family: FormulaFamily) -> FormulaFamily:
    if fault := family.fault(list(family.example_params.values()), *family.support):
        raise InputError(
            f"With its starting values the formula is {fault}, so it is no density. Change the "
            "formula, the starting values or the range of x (its support)."
        )
    if not family.settles_at(-1).any():
        raise InputError(
            f"The formula has no finite integral up to {number(family.support[1])}, with "
            "parameters of the signs that they start with. Make it fall faster, or end its range "
            "of x sooner."
        )
    if len(idle := family.redundant()) == 1:
        raise InputError(
            f"The parameter {idle[0]} is redundant: at most it multiplies the formula by a "
            "constant, and the formula is scaled to integrate to 1 anyway. Leave it out."
        )
    if idle:
        raise InputError(
            f"The parameters {', '.join(idle)} are redundant: different values of them give the "
            "same distribution, so no data could tell them apart. Merge them, or leave one out."
        )
    return family


_QUANTILES = 24
_OUTWARD = 1.5 ** np.arange(-4, 13)
_MOST_TRIALS = 6000
_PROPOSALS, _ROUNDS = 12, 24
_MOST_KEPT = 3
"""A full search starts from each, and most lie on the same hill."""
_STRANDED = 1.0
"""In log-likelihood per value. A climb that ends this far below the best began in a wrong role,
and where it would lead depends on the units."""
_LEAK = 1e-8
"""An end of the range with this share of the mass belongs to a density with no finite integral."""


def rough_fits(
    log_density: Callable[..., Any], start: Floats, free: Any, x: Floats, low: float, high: float
) -> Floats:
    """The best few rows of parameters, climbed from `start` and from the best of many trials.

    A formula does not say which parameter is a scale, a rate or a location, so each is tried as
    each. `x` holds quantiles of the values, and `free` marks the parameters that may change.
    """
    log_likelihood, rng = _rough_likelihood(log_density, x, low, high), np.random.default_rng(0)
    centre, size, spread = np.median(x), np.median(np.abs(x)) or x.std(), x.std()
    sizes = np.array([1, size, 1 / size, spread, spread**2, spread**-2])
    roles = [
        [value, centre, np.log(size), *np.copysign(sizes, value)] if is_free else [value]
        for value, is_free in zip(start, free, strict=True)
    ]
    if np.prod(list(map(len, roles))) <= _MOST_TRIALS:
        trials = np.array(list(itertools.product(*roles)))
    else:
        trials = np.column_stack([rng.choice(each, _MOST_TRIALS) for each in roles])
    # The best trial with each parameter in each role: the best overall may all lie on one plateau.
    trials = trials[np.argsort(-log_likelihood(trials))]
    leaders = np.concatenate([np.unique(column, return_index=True)[1] for column in trials.T])
    best = np.vstack([start, trials[np.unique(leaders)]])
    shape = len(best), _PROPOSALS, start.size
    for _ in range(_ROUNDS):
        steps = rng.standard_normal(shape) * 10 ** rng.uniform(-2, 0.3, (*shape[:2], 1))
        steps *= free & (rng.random(shape) < 0.7)
        steps[:, 0] = 0
        located = np.abs(best - centre) < 10 * spread  # A location moves by spreads.
        steps[:, ::2] *= np.where(located, spread / np.maximum(np.abs(best), spread), 1)[:, None]
        tried = best[:, None] * np.exp(steps)
        values = log_likelihood(tried.reshape(-1, start.size)).reshape(shape[:2])
        best = tried[np.arange(len(best)), values.argmax(axis=1)]
    return _distinct_best(log_density, np.vstack([start, best]), x, low, high)


def _distinct_best(
    log_density: Callable[..., Any], thetas: Floats, x: Floats, low: float, high: float
) -> Floats:
    """The likeliest row of parameters, and the good rows whose densities differ most from it."""
    values = _rough_likelihood(log_density, x, low, high, x.size)(thetas)
    if values.max() == -np.inf:
        return thetas
    order = np.argsort(-values)
    good = thetas[order[values[order] > values.max() - _STRANDED]]
    logs = log_density(x[(x > low) & (x < high)], *good.T[..., None])
    unlike = np.argsort(-(logs[1:] - logs[0]).std(axis=1))
    return np.vstack([good[:1], good[1:][unlike[: _MOST_KEPT - 1]]])


def _rough_likelihood(
    log_density: Callable[..., Any], x: Floats, low: float, high: float, count: int = _QUANTILES
) -> Callable[[Floats], Floats]:
    """The data are among the nodes of the integral, so that no spike on one can go uncounted."""
    line = RealLine(low, high, float(np.median(x)), float(x.std()))
    inside = x[(x > low) & (x < high)]
    bulk = line.place(np.quantile(inside, (np.arange(count) + 0.5) / count))
    ends = line.place(inside[[0, -1]])
    outward = _OUTWARD * (ends[1] - ends[0] or 1) / 4
    places = np.concatenate(
        [bulk, np.linspace(ends[0], ends[1], 20), ends[0] - outward, ends[1] + outward]
    )
    t, where = np.unique(np.clip(places, *line.reach), return_inverse=True)
    nodes, log_weights = line.restore(t), line.log_slope(t) + np.log(np.gradient(t))

    def log_likelihood(thetas: Floats) -> Floats:
        logs = np.fmax(log_density(nodes, *thetas.T[..., None]), -np.inf)
        masses = logs + log_weights
        peak = masses.max(axis=1, keepdims=True)
        shares = np.exp(np.maximum(masses - peak, -700.0))
        found = (logs[:, where[:count]] - peak).mean(axis=1) - np.log(shares.sum(axis=1))
        # Where the logs are vast their differences are rounding noise.
        sound = (shares[:, 0] + shares[:, -1] < _LEAK) & (np.abs(peak[:, 0]) < 1e8)
        return np.where(sound & np.isfinite(found), found, -np.inf)

    return log_likelihood
