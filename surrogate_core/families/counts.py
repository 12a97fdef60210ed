"""Families for counts: Poisson, geometric, the binomials and the discrete power law."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import Linear
from surrogate_core.families.base import (
    POSITIVE,
    REAL,
    SHARE,
    UP,
    Limit,
    Start,
    Subfamily,
    WholeNumberFamily,
    log_of_upper,
    log_of_upper_by,
)
from surrogate_core.families.distribution import Description
from surrogate_core.families.excess import ABOVE_ZERO, ExcessFamily, Exponential
from surrogate_core.families.power_laws import EXPONENT_NOTE
from surrogate_core.families.wording import Group, Wording
from surrogate_core.kernels.exceedance.base import Exceedance
from surrogate_core.kernels.exceedance.zeta import Zeta
from surrogate_core.runtime import Floats, InputError, whole_number
from surrogate_core.sampling import Constraint, FixedUrnSum, FixedWholeProduct, FixedWholeSum


class Poisson(WholeNumberFamily):
    name = "poisson"
    words = Wording(
        "Poisson",
        "P(k) ∝ mean^k / k!",
        "Counts of independent events: calls in an hour, decays in a second.",
        Group.COUNTS,
        keeps_capital=True,
    )
    domains = {"mean": POSITIVE}
    example_params = {"mean": 6.0}
    sufficient = ("mean",)

    def log_survival(self, x: Floats, mean: Any) -> Any:
        return log_of_upper(special.gammaincc(x + 0.5, mean), special.gammainc(x + 0.5, mean))

    def log_pmf(self, k: Floats, mean: Any) -> Any:
        return k * np.log(mean) - mean - special.gammaln(k + 1)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[x.mean() + 0.01]]

    def constraint(self, xmin: float = math.inf, xmax: float = math.inf) -> Constraint | None:
        if self.given or not self.is_uncut_by(xmin, xmax):
            return None
        return FixedUrnSum(Linear(), "the sum of the values", math.inf)

    def middle_and_spread(self, mean: Any) -> tuple[Any, Any]:
        return mean, np.sqrt(mean)


class Geometric(Exponential):
    """An exponential rounded to whole numbers is exactly geometric, with the same rate."""

    name = "geometric"
    words = Wording(
        "Geometric",
        "P(k) ∝ exp(−rate·k)",
        "The number of failures before a first success.",
        Group.COUNTS,
    )
    whole_numbers = True
    example_params = {"rate": 0.2}
    start = Start(-0.5, included=True)
    rounded_from = Exponential()
    constraint_on_excess = FixedWholeSum(Exponential.coordinate, "the sum of the values")


_LARGE = 1e5


def _log_pmf_of_large(k: Floats, mean: Any, size: Any) -> Any:
    """By Stirling's series, with the terms that would cancel taken together (Loader, 2000)."""
    total, gap = k + size, k - mean
    plain = special.gammaln(size) - (size - 0.5) * np.log(size) + size - 0.5 * math.log(math.tau)
    of_size = np.where(size > 1e3, 1 / (12 * size), plain)
    rest = 1 / (12 * total) - 1 / (12 * k) - of_size + 0.5 * np.log(size / (math.tau * total * k))
    return rest + size * np.log1p(gap / (mean + size)) - k * np.log1p(gap / mean * (size / total))


class NegativeBinomial(WholeNumberFamily):
    name = "negative_binomial"
    words = Wording(
        "Negative binomial",
        "P(k) ∝ Γ(k + size) / k! · (mean / (mean + size))^k",
        "Counts that clump, and so vary more than Poisson counts: parasites, accidents.",
        Group.COUNTS,
        edges={"size": "the logarithmic series"},
    )
    domains = {"mean": POSITIVE, "size": POSITIVE}
    example_params = {"mean": 12.0, "size": 2.0}
    sufficient = ("mean",)
    exact_if_known = ("size",)
    limits = (Limit(Poisson(), {"size": UP}),)
    special_cases = (Subfamily(Geometric()),)

    def log_survival(self, x: Floats, mean: Any, size: Any) -> Any:
        if np.max(mean / size) > 1e3:  # The share below would be too near 1 to keep its digits.
            rest = size / (mean + size)
            return log_of_upper_by(special.betaincc, special.betainc, size, x + 0.5, rest)
        share = mean / (mean + size)
        return log_of_upper_by(special.betainc, special.betaincc, x + 0.5, size, share)

    def log_pmf(self, k: Floats, mean: Any, size: Any) -> Any:
        if np.min(k, initial=math.inf) > _LARGE:
            return _log_pmf_of_large(k, mean, size)
        ways = -special.betaln(size, k + 1) - np.log(k + size)
        return ways - size * np.log1p(mean / size) - k * np.log1p(size / mean)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        mean = x.mean() + 0.01
        return [[mean, mean / max(x.var() / mean - 1, 0.1)]]

    def constraint(self, xmin: float = math.inf, xmax: float = math.inf) -> Constraint | None:
        if self.known.keys() != {"size"} or not self.is_uncut_by(xmin, xmax):
            return None
        return FixedUrnSum(Linear(), "the sum of the values", self.known["size"])

    def middle_and_spread(self, mean: Any, size: Any) -> tuple[Any, Any]:
        return mean, np.sqrt(mean + mean * mean / size)


MOST_TRIALS = 10_000
"""The beta-binomial has no formula for its survival, and adds up every outcome."""


class Binomial(WholeNumberFamily):
    domains = {"p": SHARE}
    example_params = {"p": 0.4}
    sufficient = ("mean",)

    def __init__(self, trials: float) -> None:
        self.trials = whole_number(trials, "The number of trials")
        self.name, self.support = f"binomial(trials={self.trials})", (-0.5, self.trials + 0.5)
        self.words = Wording(
            f"Binomial out of {self.trials:,}",
            f"P(k) = C({self.trials}, k) · p^k · (1 − p)^({self.trials} − k)",
            "Successes in a fixed number of independent tries, each with the same chance.",
            Group.COUNTS,
        )

    def log_survival(self, x: Floats, p: Any) -> Any:
        a, b = x + 0.5, self.trials - x + 0.5
        return log_of_upper_by(special.betainc, special.betaincc, a, b, p)

    def log_pmf(self, k: Floats, p: Any) -> Any:
        rest = self.trials - k
        ways = -special.betaln(k + 1, rest + 1) - np.log(self.trials + 1)
        return ways + k * np.log(p) + rest * np.log1p(-p)

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[float(np.clip(x.mean() / self.trials, 1e-9, 1 - 1e-9))]]

    def middle_and_spread(self, p: Any) -> tuple[Any, Any]:
        return self.trials * p, np.sqrt(self.trials * p * (1 - p))

    def constraint(self, xmin: float = np.inf, xmax: float = np.inf) -> Constraint | None:
        if self.given or not self.is_uncut_by(xmin, xmax):
            return None
        return FixedUrnSum(Linear(), "the sum of the values", -self.trials)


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

    def log_pmf(self, k: Floats, a: Any, b: Any) -> Any:
        return self._log_chances(a, b)[..., self._cell(k)[0]]

    def log_density(self, x: Floats, a: Any, b: Any) -> Any:
        (k, t), chances = self._cell(x), np.exp(self._log_chances(a, b))
        slopes = _slopes(chances)
        ends = slopes[..., k] * (1 - t) * (1 - 3 * t) + slopes[..., k + 1] * t * (3 * t - 2)
        return np.log(6 * chances[..., k] * t * (1 - t) + ends)

    def log_survival(self, x: Floats, a: Any, b: Any) -> Any:
        (k, t), chances = self._cell(x), np.exp(self._log_chances(a, b))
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

    def middle_and_spread(self, a: Any, b: Any) -> tuple[Any, Any]:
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


@dataclass(frozen=True)
class _PositiveLinear(Linear):
    @property
    def floor(self) -> float:
        return 0.0


class DiscretePowerLaw(WholeNumberFamily, ExcessFamily):
    name = "discrete_powerlaw"
    words = Wording(
        "Discrete power law",
        "P(k) ∝ k^(−exponent)",
        "Counts with no typical size: uses of a word, links to a page. Also called Zipf.",
        Group.COUNTS,
        note=EXPONENT_NOTE,
    )
    domains = {"exponent": REAL}
    example_params = {"exponent": 2.0}
    example_xmin = 1.0
    support = (0.5, math.inf)
    scale_free = True
    start = ABOVE_ZERO
    coordinate = _PositiveLinear()
    constraint_on_excess = FixedWholeProduct(coordinate, "the product of the values")

    def log_survival(self, x: Floats, exponent: Any) -> Any:
        return np.log(special.zeta(exponent, x + 0.5) / special.zeta(exponent, 1))

    def log_pmf(self, k: Floats, exponent: Any) -> Any:
        return -exponent * np.log(k) - np.log(special.zeta(exponent, 1))

    def first_guesses(self, x: Floats) -> Sequence[Sequence[float]]:
        return [[1 + 1 / np.log(x / self.origin).mean()]]

    def exceedance_kind(self, xmin: float, bounded: bool) -> Exceedance:
        return Zeta(first_whole=xmin + 0.5)

    def describe(self, exceedance: Exceedance, xmin: float) -> Description:
        return Description({"exponent": exceedance.rate})

    def exceedance_fields(self, params: Mapping[str, float], xmin: float) -> dict[str, float]:
        return {"rate": params["exponent"]}
