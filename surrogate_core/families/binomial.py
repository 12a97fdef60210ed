"""Counts out of a known number of trials: the binomial and the beta-binomial."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import Linear
from surrogate_core.families.base import UP, Limit, WholeNumberFamily, log_of_upper, log_of_upper_by
from surrogate_core.families.domains import POSITIVE, SHARE
from surrogate_core.families.wording import Group, Wording
from surrogate_core.runtime import Floats, InputError, whole_number
from surrogate_core.sampling import Constraint, FixedUrnSum

MOST_TRIALS = 10_000
"""The beta-binomial has no formula for its survival, and adds up every outcome."""


class Binomial(WholeNumberFamily):
    domains = {"p": SHARE}
    example_params = {"p": 0.4}

    def __init__(self, trials: float) -> None:
        self.trials = whole_number(trials, "The number of trials")
        self.name, self.support = f"binomial(trials={self.trials})", (-0.5, self.trials + 0.5)
        self.words = Wording(
            f"Binomial out of {self.trials:,}",
            f"P(k) = C({self.trials}, k) · p^k · (1 − p)^({self.trials} − k)",
            "Successes in a fixed number of independent tries, each with the same chance.",
            Group.COUNTS,
        )

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        a, b = x + 0.5, self.trials - x + 0.5
        return log_of_upper_by(special.betainc, special.betaincc, a, b, theta[0])

    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        rest = self.trials - k
        ways = -special.betaln(k + 1, rest + 1) - np.log(self.trials + 1)
        return ways + k * np.log(theta[0]) + rest * np.log1p(-theta[0])

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[float(np.clip(x.mean() / self.trials, 1e-9, 1 - 1e-9))]]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        return self.trials * theta[0], np.sqrt(self.trials * theta[0] * (1 - theta[0]))

    def constraint(self, xmin: float = np.inf, xmax: float = np.inf) -> Constraint | None:
        if self.given or not self.is_uncut_by(xmin, xmax):
            return None
        return FixedUrnSum(Linear(), "the sum of the values", -self.trials)

    @property
    def fixes(self) -> frozenset[str]:
        return frozenset(() if self.given else {"mean"})


class BetaBinomial(WholeNumberFamily):
    """Between whole numbers its survival is a cubic, with slopes that keep it falling."""

    domains = {"a": POSITIVE, "b": POSITIVE}
    example_params = {"a": 3.0, "b": 4.0}

    def __init__(self, trials: float) -> None:
        plain = Binomial(trials)
        if plain.trials > MOST_TRIALS:
            raise InputError(
                f"The beta-binomial takes at most {MOST_TRIALS:,} trials. With more, a beta that "
                "is stretched to the same bounds is as good."
            )
        self.trials, self.support, self.name = plain.trials, plain.support, f"beta_{plain.name}"
        self.limits = (Limit(plain, {"a": UP, "b": UP}),)
        self.words = Wording(
            f"Beta-binomial out of {self.trials:,}",
            f"P(k) ∝ C({self.trials}, k) · B(k + a, {self.trials} − k + b)",
            "Successes in a fixed number of tries, where the chance differs from case to case.",
            Group.COUNTS,
        )

    def log_pmf(self, k: Floats, *theta: Any) -> Any:
        return self._log_chances(*theta)[..., self._cell(k)[0]]

    def log_density(self, x: Floats, *theta: Any) -> Any:
        (k, t), chances = self._cell(x), np.exp(self._log_chances(*theta))
        slopes = _slopes(chances)
        ends = slopes[..., k] * (1 - t) * (1 - 3 * t) + slopes[..., k + 1] * t * (3 * t - 2)
        return np.log(6 * chances[..., k] * t * (1 - t) + ends)

    def log_survival(self, x: Floats, *theta: Any) -> Any:
        (k, t), chances = self._cell(x), np.exp(self._log_chances(*theta))
        slopes, own = _slopes(chances), chances[..., k]
        bend = t * (1 - t) * (slopes[..., k] * (1 - t) - slopes[..., k + 1] * t)
        before = np.cumsum(chances, axis=-1) - chances
        after = np.cumsum(chances[..., ::-1], axis=-1)[..., ::-1] - chances
        below = before[..., k] + own * t * t * (3 - 2 * t) + bend
        return log_of_upper(below, after[..., k] + own * (1 - t) ** 2 * (1 + 2 * t) - bend)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        """The variance is the binomial's, times 1 + (trials - 1) / (a + b + 1)."""
        p = float(np.clip(x.mean() / self.trials, 1e-6, 1 - 1e-6))
        excess = max(x.var() / (self.trials * p * (1 - p)) - 1, 0.05)
        total = max((self.trials - 1) / excess - 1, 0.1)
        return [[total * p, total * (1 - p)]]

    def middle_and_spread(self, *theta: Any) -> tuple[Any, Any]:
        a, b = theta
        variance = self.trials * a * b * (a + b + self.trials) / ((a + b) ** 2 * (a + b + 1))
        return self.trials * a / (a + b), np.sqrt(variance)

    def _cell(self, x: Floats) -> tuple[Any, Floats]:
        """The whole number nearest to x, and how far through its cell x lies."""
        k = np.clip(np.nan_to_num(np.floor(x + 0.5)), 0, self.trials).astype(np.int64)
        return k, np.clip(x + 0.5 - k, 0, 1)

    def _log_chances(self, a: Any, b: Any) -> Floats:
        """Of every outcome, from the ratios of neighbours, which keep their digits at any size."""
        k = np.arange(self.trials)
        steps = np.log((self.trials - k) / (k + 1) * (k + a) / (self.trials - k - 1 + b))
        logs = np.concatenate([np.zeros_like(steps[..., :1]), np.cumsum(steps, axis=-1)], axis=-1)
        return np.asarray(logs - np.logaddexp.reduce(logs, axis=-1, keepdims=True))


def _slopes(chances: Floats) -> Floats:
    """The density at the cells' edges: harmonic means, which are at most twice either chance."""
    padded = np.concatenate([chances[..., :1], chances, chances[..., -1:]], axis=-1)
    return np.asarray(2 / (1 / padded[..., :-1] + 1 / padded[..., 1:]))
