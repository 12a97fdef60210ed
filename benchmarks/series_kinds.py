"""Kinds of dependent series. Each has uniform margins, so a quantile function gives it any."""

import math
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from scipy import signal, special

from surrogate_core.runtime import Floats

SHARED = Path(os.environ.get("SURROGATE_LAB_TEST_FILES", Path(__file__).parents[2] / "shared"))
Rng = np.random.Generator
Process = Callable[[int, Rng], Floats]


def _autoregressive(n: int, rng: Rng, correlation: float) -> Floats:
    noise = rng.standard_normal(n + 200) * math.sqrt(1 - correlation**2)
    return np.asarray(signal.lfilter([1], [1, -correlation], noise)[200:])


def _moving_maximum(n: int, rng: Rng) -> Floats:
    return np.asarray(np.lib.stride_tricks.sliding_window_view(rng.random(n + 4), 5).max(1) ** 5)


def _spells(n: int, rng: Rng) -> Floats:
    """0 or 1, with a switch every 20 values."""
    return np.asarray((rng.integers(2) + np.cumsum(rng.random(n) < 0.05)) % 2)


def _overlapping_regimes(n: int, rng: Rng) -> Floats:
    """Gaussian noise around -1 or 1, so that the regime explains half the variance."""
    z = 2 * _spells(n, rng) - 1 + rng.standard_normal(n)
    return np.asarray((special.ndtr(z - 1) + special.ndtr(z + 1)) / 2)


def _clustered_sizes(n: int, rng: Rng) -> Floats:
    sizes = special.ndtr(_autoregressive(n, rng, 0.9))
    return np.asarray(0.5 + rng.choice([-0.5, 0.5], n) * sizes)


def _batches(n: int, rng: Rng) -> Floats:
    """Runs of ten that share a level, which explains half the variance."""
    levels = np.repeat(rng.standard_normal(n // 10 + 1), 10)[:n]
    return np.asarray(special.ndtr((levels + rng.standard_normal(n)) / math.sqrt(2)))


@cache
def _ranks_of(file: str, column: int, changes: bool) -> Floats:
    """A whole record's ranks as shares, with ties broken at random."""
    x = np.genfromtxt(SHARED / "data" / file, delimiter=",", skip_header=1, usecols=[column])
    x = x[np.isfinite(x)]
    x = x[:-1] / x[1:] if changes else x
    order = np.lexsort((np.random.default_rng(0).random(x.size), x))
    return np.asarray((order.argsort() + 0.5) / x.size)


def _stretches(file: str, column: int, changes: bool = False) -> Process:
    def stretch(n: int, rng: Rng) -> Floats:
        ranks = _ranks_of(file, column, changes)
        return ranks.take(rng.integers(ranks.size) + np.arange(n), mode="wrap")

    return stretch


PROCESSES: dict[str, Process] = {
    "independent": lambda n, rng: rng.random(n),
    "autoregressive-0.6": lambda n, rng: special.ndtr(_autoregressive(n, rng, 0.6)),
    "autoregressive-0.9": lambda n, rng: special.ndtr(_autoregressive(n, rng, 0.9)),
    "moving-maximum": _moving_maximum,
    "overlapping-regimes": _overlapping_regimes,
    "regimes": lambda n, rng: (_spells(n, rng) + rng.random(n)) / 2,
    "clustered-sizes": _clustered_sizes,
    "batches": _batches,
}
RECORDS: dict[str, Process] = {
    name: _stretches(*source)
    for name, source in {
        "share-returns": ("jobs/sp500_prices.csv", 3, True),
        "daily-rain": ("real/daily_rain.csv", 0, False),
        "daily-temperature": ("jobs/clemson_daily.csv", 2, False),
    }.items()
    if (SHARED / "data" / source[0]).exists()
}
"""Stretches of real records, where their files are at hand. The whole record is the truth."""
