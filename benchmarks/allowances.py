"""Size and power of the test on heaped and capped samples, for docs/calibration.md.

Run `python -m benchmarks.allowances [--tests 100] [--only fives capped ...] [--statistic ks]`.
"""

import argparse
import zlib
from collections.abc import Callable
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
from scipy import stats

import surrogate_core as sc
from surrogate_core.runtime import Floats

ALPHA, SURROGATES, SIZES = 0.1, 19, (300, 3000)
SOURCES: dict[str, Any] = {
    "gamma": stats.gamma(3, scale=10),
    "lognormal": stats.lognorm(0.6, scale=30),
    "weibull": stats.weibull_min(1.5, scale=30),
    "gaussian": stats.norm(75, 12),
    "negative_binomial": stats.nbinom(3, 0.12),
}
FALSE = {"gamma": "lognormal", "lognormal": "weibull", "gaussian": "gamma"}
"""For power: what the data follow when each family is tested."""


def heaped(x: Floats, rng: np.random.Generator, fives: float, tens: float) -> Floats:
    """Whole numbers, but these shares of the respondents round to fives and to tens."""
    unit = rng.choice([1, 5, 10], x.size, p=[1 - fives - tens, fives, tens])
    # A count of 15 is as often rounded down as up.
    return np.asarray(unit * np.rint(x / unit + rng.uniform(-1e-9, 1e-9, x.size)))


def clipped(x: Floats, rng: np.random.Generator, low: float, high: float) -> Floats:
    """Whole numbers, with about these shares set to a detection limit and to a cap."""
    return np.asarray(np.clip(x, *np.quantile(x, [low, 1 - high]).round()).round())


KINDS: dict[str, Callable[[Floats, np.random.Generator], Floats]] = {
    "fives": partial(heaped, fives=0.5, tens=0),
    "few-fives": partial(heaped, fives=0.15, tens=0),
    "tens": partial(heaped, fives=0, tens=0.4),
    "fives-and-tens": partial(heaped, fives=0.4, tens=0.3),
    "capped": partial(clipped, low=0, high=0.1),
    "detection-limit": partial(clipped, low=0.2, high=0),
    "heaped-and-capped": lambda x, rng: clipped(heaped(x, rng, 0.5, 0), rng, 0, 0.1),
}


def rate(kind: str, family: str, source: str, n: int, tests: int, statistic: str) -> float:
    """The share of the tests that rule the family out."""
    rng, hits = np.random.default_rng(zlib.crc32(f"{kind} {family} {n}".encode())), 0
    for _ in range(tests):
        x = KINDS[kind](SOURCES[source].rvs(n, rng).astype(float), rng)
        test = sc.surrogate_test(x, family, None, statistic, n_surrogates=SURROGATES, rng=rng)
        hits += test.pvalue <= ALPHA
    return hits / tests


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=100, help="a fifth as many for power")
    parser.add_argument("--only", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--statistic", default="zhang_a")
    asked = parser.parse_args()
    print(f"| Data | N | {' | '.join(SOURCES)} | Mean | Power |")
    for kind in asked.only:
        for n in SIZES:
            size = [rate(kind, f, f, n, asked.tests, asked.statistic) for f in SOURCES]
            power = [rate(kind, *f, n, asked.tests // 5, asked.statistic) for f in FALSE.items()]
            cells = (f"{100 * each:.0f}" for each in (*size, fmean(size), fmean(power)))
            print(f"| {kind} | {n:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
