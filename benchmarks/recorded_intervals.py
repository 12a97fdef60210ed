"""Intervals and comparisons of groups on data as they were recorded, for docs/intervals.md.

python -m benchmarks.recorded_intervals [--trials 200] [--only binned capped ...]
"""

import argparse
import zlib

import numpy as np

import surrogate_core as sc
from benchmarks.intervals import ALPHA, Z
from benchmarks.recorded import KINDS, TRUE
from benchmarks.timing import print_header, print_row
from surrogate_core.data import Observations, as_sample
from surrogate_core.inference import Pooled, Uncertainty, rounded_alike
from surrogate_core.runtime import finish

_FAMILIES = ("lognormal", "gamma", "weibull")
_SHARES = (0.5, 0.99)
_KINDS = (
    "two-digits",
    "capped",
    "detection-limit",
    "binned",
    "left-censored",
    "right-censored",
    "randomly-censored",
    "interval-censored",
)


def _trial(kind: str, name: str, n: int, rng: np.random.Generator) -> list[bool]:
    """Whether each quantile is covered, and whether thrice as many exact values seem to differ."""
    truth, family = TRUE[name], sc.family(name)
    sample = as_sample(KINDS[kind](truth, n, rng).x)
    found = finish(Uncertainty.of(sample, sc.fit(sample, family), rng=rng))
    covered = [
        abs(found.z_value(found.quantity(f"quantile:{share}"), float(truth(np.array(share))))) <= Z
        for share in _SHARES
    ]
    groups = {"recorded": sample, "exact": Observations(truth(rng.random(3 * n)))}
    alike = rounded_alike(groups, family, "auto", int(rng.integers(2**62)))[0]
    p = finish(Pooled.of(alike, family, None, None, "auto").pvalue(99, rng))
    return [*covered, p <= ALPHA]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200, help="for each of three families")
    parser.add_argument("--only", nargs="+", choices=_KINDS, default=_KINDS)
    asked = parser.parse_args()
    print_header("Data", "N", "Median covered", "99% quantile covered", "Called different")
    for kind in asked.only:
        for n in (100, 1000):
            rng = np.random.default_rng(zlib.crc32(f"{kind} {n}".encode()))
            hits = [_trial(kind, name, n, rng) for name in _FAMILIES for _ in range(asked.trials)]
            print_row(kind, f"{n:,}", *(f"{rate:.1f}" for rate in 100 * np.mean(hits, axis=0)))


if __name__ == "__main__":
    main()
