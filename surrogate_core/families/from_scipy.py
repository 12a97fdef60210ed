"""Any continuous distribution of `scipy.stats` as a family."""

import math
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from surrogate_core.families.base import (
    LOCATION,
    POSITIVE,
    UNDECLARED,
    Domain,
    Family,
    Group,
    log_of_upper,
)
from surrogate_core.runtime import Floats, InputError, lazy


@dataclass(frozen=True, repr=False)
class ScipyFamily(Family):
    source: Any

    arises = "A distribution of scipy.stats."
    group = Group.OWN
    named_after_someone = True

    @property
    def name(self) -> str:  # type: ignore[override]
        return f"scipy:{self.source.name}"

    @property
    def label(self) -> str:  # type: ignore[override]
        return str(self.source.name)

    @property
    def formula(self) -> str:  # type: ignore[override]
        return f"scipy.stats.{self.source.name}({', '.join(self.domains)})"

    @lazy
    def domains(self) -> Mapping[str, Domain]:
        shapes = (self.source.shapes or "").replace(",", " ").split()
        return dict.fromkeys(shapes, UNDECLARED) | {"loc": LOCATION, "scale": POSITIVE}

    @property
    def example_params(self) -> Mapping[str, float]:  # type: ignore[override]
        return dict.fromkeys(self.domains, 1.0) | {"loc": 0.0}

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
        """Without a formula of its own, SciPy would integrate anew for every value."""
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


def scipy_family(source: Any) -> ScipyFamily:
    from scipy.stats import rv_continuous

    if not isinstance(source, rv_continuous):
        raise InputError(
            "A SciPy family must be a continuous distribution without its parameters, such as "
            "scipy.stats.gamma. Give known parameters as keywords."
        )
    return ScipyFamily(source)
