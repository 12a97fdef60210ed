"""Size and power of the test on data as they were recorded, for docs/recorded-data.md.

Run `python -m benchmarks.recorded [--tests 400] [--only binned capped ...]`.
"""

import argparse
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

import surrogate_core as sc
from surrogate_core.data import (
    Observations,
    allowances,
    is_dependent,
)
from surrogate_core.inference import (
    Hypothesis,
    Scheme,
    get_statistic,
    pvalues,
    simulate_nulls,
    tests_of,
)
from surrogate_core.runtime import Floats, finish

ALPHA, SURROGATES = 0.1, 19
STATISTICS = ("ks", "zhang_a")
SIZES = (100, 2000)
Quantiles = Callable[[Floats], Floats]
Rng = np.random.Generator

TRUE: dict[str, Quantiles] = {
    "powerlaw": lambda u: (1 - u) ** (-1 / 1.5),
    "lognormal": lambda u: np.exp(1 + 0.6 * special.ndtri(u)),
    "gamma": lambda u: 1.5 * special.gammaincinv(2, u),
    "weibull": lambda u: 3 * (-np.log1p(-u)) ** (1 / 1.5),
}
FALSE: dict[str, Quantiles] = {
    "powerlaw": lambda u: 1 - 1.2 * np.log1p(-u),
    "lognormal": TRUE["weibull"],
    "gamma": TRUE["lognormal"],
    "weibull": TRUE["lognormal"],
}
"""For power: what the data follow when each family is tested."""


@dataclass(frozen=True)
class Case:
    """The data, and the arguments of their test that are not the usual ones."""

    x: Any
    options: dict[str, Any] | None = None


def _two_digits(x: Floats) -> Floats:
    unit = 10 ** (np.floor(np.log10(x)) - 1)
    return np.asarray(np.rint(x / unit) * unit)


def _finer_below(q: Quantiles, n: int, rng: Rng) -> Case:
    cutoff = round(float(q(np.array(0.2))), 1)
    x = q(rng.random(n * 5 // 4))
    finer = (x < cutoff - 0.05) & (rng.random(x.size) < 0.5)
    return Case(np.where(finer, x.round(2), x.round(1)), {"xmin": cutoff})


def _binned(q: Quantiles, n: int, rng: Rng) -> Case:
    edges = np.append(q(np.array([0, 0.1, 0.25, 0.45, 0.6, 0.8, 0.9, 0.97])), np.inf)
    return Case(sc.binned(edges, rng.multinomial(n, [0.1, 0.15, 0.2, 0.15, 0.2, 0.1, 0.07, 0.03])))


def _piled(q: Quantiles, n: int, rng: Rng, low: float, high: float) -> Case:
    """As a user meets it: rounded values with a pile, which the test must find."""
    return Case(q(np.clip(rng.random(n), low, high)).round(2))


def _left(q: Quantiles, n: int, rng: Rng) -> Case:
    x, limits = q(rng.random(n)), q(rng.choice([0.15, 0.35], n))
    return Case(stats.CensoredData.left_censored(np.maximum(x, limits), x < limits))


def _right(q: Quantiles, n: int, rng: Rng, at_random: bool) -> Case:
    x, limits = q(rng.random(n)), q(rng.random(n) ** 0.5 if at_random else np.full(n, 0.7))
    return Case(stats.CensoredData.right_censored(np.minimum(x, limits), x > limits))


def _inspected(q: Quantiles, n: int, rng: Rng) -> Case:
    """Each value lies between two of its own four inspections."""
    u, visits = rng.random(n), np.sort(rng.random((n, 4)), axis=1)
    ends = np.column_stack([np.full(n, -np.inf), q(visits), np.full(n, np.inf)])
    rows, passed = np.arange(n), (visits < u[:, None]).sum(axis=1)
    return Case(stats.CensoredData.interval_censored(ends[rows, passed], ends[rows, passed + 1]))


KINDS: dict[str, Callable[[Quantiles, int, Rng], Case]] = {
    "from-a-bound": lambda q, n, rng: Case((q(rng.random(n)) * 2).round() / 2),
    "no-cutoff": lambda q, n, rng: Case(q(rng.random(n)).round(1), {"xmin": None}),
    "two-digits": lambda q, n, rng: Case(_two_digits(q(rng.random(n)))),
    "rounded-down": lambda q, n, rng: Case(
        np.floor(q(rng.random(n)) * 2) / 2, {"resolution": "down:0.5"}
    ),
    "finer-below": _finer_below,
    "capped": lambda q, n, rng: _piled(q, n, rng, 0, 0.85),
    "detection-limit": lambda q, n, rng: _piled(q, n, rng, 0.2, 1),
    "binned": _binned,
    "binned-billions": lambda q, n, rng: _binned(q, n * 10**7, rng),
    "left-censored": _left,
    "right-censored": lambda q, n, rng: _right(q, n, rng, at_random=False),
    "randomly-censored": lambda q, n, rng: _right(q, n, rng, at_random=True),
    "interval-censored": _inspected,
    "binned-chosen-cutoff": lambda q, n, rng: Case(_binned(q, n, rng).x, {"xmin": "auto"}),
    "censored-chosen-cutoff": lambda q, n, rng: Case(_right(q, n, rng, True).x, {"xmin": "auto"}),
}


def rejections(kind: str, family: str, q: Quantiles, n: int, tests: int) -> Floats:
    """The share of the tests in which each statistic rules the family out."""
    rng = np.random.default_rng(zlib.crc32(f"{kind} {family} {n}".encode()))
    chosen, hits = [get_statistic(name) for name in STATISTICS], np.zeros(len(STATISTICS))
    for _ in range(tests):
        case = KINDS[kind](q, n, rng)
        options: dict[str, Any] = {
            "xmin": 1.0 if family == "powerlaw" else None,
            **(case.options or {}),
        }
        hypothesis, seed = Hypothesis.about(case.x, family, **options), int(rng.integers(2**62))
        nulls = finish(simulate_nulls(hypothesis, chosen, Scheme(), SURROGATES, seed))
        found = tests_of(nulls, STATISTICS, None)
        hits += [
            name in found and pvalues.rejects(found[name].pvalue, ALPHA) for name in STATISTICS
        ]
    return hits / tests


def false_alarms(tests: int) -> None:
    rng = np.random.default_rng(0)
    clean: dict[str, Callable[[int], Floats]] = {
        "Gaussian, one decimal": lambda n: rng.normal(size=n).round(1),
        "Gaussian, two decimals": lambda n: rng.normal(size=n).round(2),
        "lognormal, whole numbers": lambda n: rng.lognormal(2, 1, n).round(),
        "power law, one decimal": lambda n: TRUE["powerlaw"](rng.random(n)).round(1),
        "gamma of shape 0.5, one decimal": lambda n: rng.gamma(0.5, 3, n).round(1),
        "uniform, whole numbers": lambda n: rng.integers(0, 40, n).astype(np.float64),
        "Zipf": lambda n: rng.zipf(2, n).astype(np.float64),
    }
    print("| Clean data | Piles or heaps found, N = 100 / 500 / 5,000 | Taken for a series |")
    for name, draw in clean.items():
        ties, order = [], []
        for n in (100, 500, 5000):
            samples = [Observations(draw(n)) for _ in range(tests)]
            ties.append(np.mean([bool(allowances(s)) for s in samples]))
            order.append(np.mean([is_dependent(s) for s in samples]))
        cells = (" / ".join(f"{100 * rate:.1f}" for rate in rates) for rates in (ties, order))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--tests", type=int, default=400, help="for size; a tenth as many for power"
    )
    parser.add_argument("--only", nargs="+", choices=[*KINDS, "warnings"])
    asked = parser.parse_args()
    print(f"| Data | N | {' | '.join(TRUE)} | Mean | Power |  (KS / Zhang's A, in %)")
    for kind in [name for name in KINDS if name in (asked.only or KINDS)]:
        for n in SIZES:
            size = [rejections(kind, f, TRUE[f], n, asked.tests) for f in TRUE]
            power = [rejections(kind, f, FALSE[f], n, max(asked.tests // 10, 1)) for f in TRUE]
            rates = [*size, np.mean(size, axis=0), np.mean(power, axis=0)]
            cells = (" / ".join(f"{100 * rate:.0f}" for rate in pair) for pair in rates)
            print(f"| {kind} | {n:,} | {' | '.join(cells)} |", flush=True)
    if "warnings" in (asked.only or ["warnings"]):
        false_alarms(asked.tests)
    print(f"{time.process_time():.0f} s of CPU time")


if __name__ == "__main__":
    main()
