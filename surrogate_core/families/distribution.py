"""One member of a family: its density, survival, quantiles and draws, in the data's units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import WHOLE_NUMBERS, Grid
from surrogate_core.kernels.laws.base import Law
from surrogate_core.kernels.laws.evaluate import evaluate, fill_with_draws
from surrogate_core.runtime import Floats, InputError, finite_number, root_seed

if TYPE_CHECKING:
    from surrogate_core.families.base import Family

HUGE = 1e300
"""Draws from a very heavy tail are held here rather than overflow."""

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)
_HALVINGS = 64


@dataclass(frozen=True)
class Distribution:
    """For rounded data and whole-number families, `xmin` and `xmax` are cell edges."""

    family: "Family"
    law: Law
    xmin: float
    xmax: float = math.inf

    @classmethod
    def with_params(
        cls, family: "Family", params: Mapping[str, float], xmin: float, xmax: float | None
    ) -> "Distribution":
        values = {name: finite_number(params.get(name), name) for name in family.parameters}
        low, high = finite_number(xmin, "xmin"), math.inf if xmax is None else float(xmax)
        if family.whole_numbers:
            low, high = math.ceil(low) - 0.5, float(np.floor(high)) + 0.5
        listed = ", ".join(f"{name} = {value:g}" for name, value in values.items())
        impossible = InputError(
            f"There is no {family.in_prose} distribution above {xmin:g} with {listed}."
        )
        if not family.coordinate.floor < low < high:
            raise impossible
        try:
            fields = family.law_fields(values, low)
        except (ArithmeticError, ValueError) as error:
            raise impossible from error
        fields["top"] = min(fields.get("top", math.inf), family.coordinate.length(low, high))
        law = family.law(low, high < math.inf).having(**fields)
        if not law.has_finite_mass:
            raise impossible
        distribution = cls(family, law, low, high)
        if not np.isfinite(distribution.log_pdf([low])).all():
            raise impossible
        return distribution

    def log_pdf(self, x: ArrayLike) -> Floats:
        """For a whole-number family, `log_mass` gives probabilities."""
        points = np.asarray(x, dtype=np.float64)
        inside = np.clip(points, self.xmin, self.xmax).reshape(-1)
        slope = self.family.coordinate.log_slope(inside, self.xmin)
        density = (self._evaluate(inside, density=True) + slope).reshape(points.shape)
        return np.where((points >= self.xmin) & (points <= self.xmax), density, -np.inf)

    def log_sf(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=np.float64)
        inside = np.clip(points, self.xmin, min(self.xmax, HUGE)).reshape(-1)
        return self._evaluate(inside, density=False).reshape(points.shape)

    def pdf(self, x: ArrayLike) -> Floats:
        return np.exp(self.log_pdf(x))

    def sf(self, x: ArrayLike) -> Floats:
        return np.exp(self.log_sf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        return -np.expm1(self.log_sf(x))

    def log_mass(self, points: Floats, grid: Grid | None) -> Floats:
        """The log-likelihood of each value: of its cell on a grid, else its log density."""
        if grid is None:
            return self.log_pdf(points)
        low, high = grid.edges(points)
        start = self.log_sf(low)
        with np.errstate(divide="ignore", invalid="ignore"):
            fall = self.log_sf(high) - start
            mass = start + np.log(-np.expm1(fall))
        # Where the survival hardly changes across a cell its difference is noise; integrate.
        flat = np.flatnonzero(~(fall < -1e-3))
        width = (high - low)[flat] if grid.logarithmic else np.full(flat.size, grid.step)
        heights = self.log_pdf(low[flat, None] + width[:, None] * (1 + _NODES) / 2)
        mass[flat] = np.logaddexp.reduce(heights + np.log(_WEIGHTS / 2), axis=1) + np.log(width)
        return mass

    def isf(self, survival: ArrayLike) -> Floats:
        """The value that is exceeded with each chance; by bisection in log y."""
        with np.errstate(divide="ignore"):
            target = np.log(np.asarray(survival, dtype=np.float64))
        low = np.full(target.size, -690.0)
        high = np.full(target.size, math.log(min(self.law.top, HUGE)))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            beyond = evaluate(self.law, np.exp(middle), False) > target.reshape(-1)
            low, high = np.where(beyond, middle, low), np.where(beyond, high, middle)
        return self._values(np.exp(high)).reshape(target.shape)

    def draw(self, n: int, rng: Any = None) -> Floats:
        return self.draw_seeded(n, root_seed(rng))

    def draw_seeded(self, n: int, seed: int) -> Floats:
        y = np.empty(n)
        fill_with_draws(self.law, y, seed)
        return self._values(y)

    def _values(self, y: Floats) -> Floats:
        x = self.family.coordinate.restore(y, self.xmin)
        if self.family.whole_numbers:
            return WHOLE_NUMBERS.snap(np.clip(x, self.xmin + 0.5, min(self.xmax - 0.5, HUGE)))
        return np.clip(x, self.xmin, min(self.xmax, HUGE), out=x)

    def _evaluate(self, x: Floats, density: bool) -> Floats:
        return evaluate(self.law, self.family.coordinate.excess(x, self.xmin), density)
