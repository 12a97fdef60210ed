"""Any continuous distribution of `scipy.stats` as a family."""

import math
import warnings
from collections.abc import Collection, Hashable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from surrogate_core.families.base import LOCATION, POSITIVE, UNDECLARED, Family, log_of_upper
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats, InputError, lazy


class ScipyFamily(Family):
    may_have_corners = True

    def __init__(self, source: Any) -> None:
        self.source, self.name = source, f"scipy:{source.name}"
        shapes = (source.shapes or "").replace(",", " ").split()
        self.domains = dict.fromkeys(shapes, UNDECLARED) | {"loc": LOCATION, "scale": POSITIVE}
        self.example_params = dict.fromkeys(self.domains, 1.0) | {"loc": 0.0}
        formula = f"scipy.stats.{source.name}({', '.join(self.domains)})"
        arises = "A distribution of scipy.stats."
        self.words = Wording(str(source.name), formula, arises, Group.OWN, keeps_capital=True)

    @property
    def _identity(self) -> Hashable:
        return self.name, id(type(self.source)), self.source.a, self.source.b

    @lazy
    def support(self) -> tuple[float, float]:
        """The ends that no fitted parameter moves."""
        trials = np.array([[0.3], [0.6], [2.1], [4.1]]) + 0.05 * np.arange(len(self.domains))
        theta = [
            self.known.get(name, each) for name, each in zip(self.domains, trials.T, strict=True)
        ]
        ends = []
        for end, unbounded in zip(self.support_of(*theta), (-math.inf, math.inf), strict=True):
            found = np.unique(np.asarray(end)[~np.isnan(end)])
            ends.append(float(found[0]) if found.size == 1 else unbounded)
        return ends[0], ends[1]

    def support_of(self, *theta: Any) -> tuple[Any, Any]:
        low, high = self.source.support(*theta)
        return low, high

    def log_density(self, x: Floats, *theta: Any) -> Any:
        return self.source.logpdf(x, *theta)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        return log_of_upper(self.source.cdf(x, *theta), self.source.sf(x, *theta))

    @property
    def has_survival(self) -> bool:
        """Whether SciPy has a formula for it, without which it integrates for every value."""
        from scipy.stats import rv_continuous

        return type(self.source)._cdf is not rv_continuous._cdf

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        """SciPy's own fits, of the values as they are and in units that suit its optimiser."""
        guesses = []
        for centre, unit in ((self.known.get("loc", x.mean()), x.std()), (0.0, 1.0)):
            shift, stretch = {"loc": centre}, {"loc": unit, "scale": unit}
            fixed = {f"f{k}": (v - shift.get(k, 0)) / stretch.get(k, 1) for k, v in self.given}
            with warnings.catch_warnings(), suppress(ValueError, RuntimeError, ArithmeticError):
                warnings.simplefilter("ignore")
                *shapes, loc, scale = self.source.fit((x - centre) / unit, **fixed)
                guesses.append([*shapes, centre + unit * loc, unit * scale])
        # A fit to quantiles can end just short of the smallest or the largest value.
        return guesses + [[*g[:-2], g[-2] - 0.1 * g[-1], 1.3 * g[-1]] for g in guesses]


def is_from_scipy(source: Any) -> bool:
    """Whether it is a SciPy distribution of any kind, or the class of one."""
    return hasattr(source, "logpdf") or hasattr(source, "logpmf")


def scipy_obstacle(source: Any, known: Collection[str] = ()) -> str | None:
    """Why a SciPy distribution cannot be fitted as a family, if it cannot."""
    from scipy import stats  # Slow to import, and seldom needed.

    if isinstance(getattr(source, "dist", source), stats.rv_discrete):
        return (
            "SciPy's discrete distributions cannot be used as families. For counts there are "
            '"poisson", "negative_binomial", "geometric" and "discrete_powerlaw".'
        )
    if isinstance(getattr(source, "dist", None), stats.rv_continuous):
        return (
            "A SciPy family must be a continuous distribution without its parameters, such as "
            "scipy.stats.gamma. Give known parameters as keywords."
        )
    if not isinstance(source, stats.rv_continuous):
        return (
            "SciPy's new-style distributions, such as scipy.stats.Normal, cannot be used as "
            "families. Give the classic one, such as scipy.stats.norm."
        )
    if isinstance(source, type(stats.vonmises)) and math.isinf(source.a):
        return (
            "scipy.stats.vonmises lies on a circle: its density repeats along the line, and has no "
            "finite integral there. For angles within one turn, use scipy.stats.vonmises_line."
        )
    # SciPy's own `fit` reads this, but a distribution of the user's need not have it.
    shapes: list[Any] = getattr(source, "_shape_info", list)()
    if whole := [shape.name for shape in shapes if shape.integrality and shape.name not in known]:
        return (
            f"The parameter {whole[0]} of scipy.stats.{source.name} must be a whole number, which "
            f"a fit cannot keep to. Give it as known, as in {whole[0]}=2."
        )
    return None


def scipy_family(source: Any, known: Mapping[str, float]) -> ScipyFamily:
    if obstacle := scipy_obstacle(source, known):
        raise InputError(obstacle)
    return ScipyFamily(source).knowing(**known)
