"""How often 95% ranges hold the truth, and equal groups are told apart, in dependent series.

`python -m benchmarks.series_ranges [SAMPLES [KIND ...]]` prints Markdown tables. Every series has
the margins of one exponential, which is a Weibull too, so each question has a known answer.
"""

import sys
import zlib
from collections.abc import Iterator

import numpy as np
from scipy import stats

import surrogate_core as sc
from benchmarks.series_kinds import PROCESSES, RECORDS
from surrogate_core.data import Observations
from surrogate_core.inference import Uncertainty
from surrogate_core.inference.first_answer.any_family import AnyFamily
from surrogate_core.inference.first_answer.candidates import Variable
from surrogate_core.inference.groups.permutation import Pooled
from surrogate_core.runtime import finish

KINDS = PROCESSES | RECORDS
POPULATION = stats.expon(scale=10)
CUTOFF = float(POPULATION.ppf(0.4))
TRUTHS = {
    "quantile:0.5": POPULATION.median(),
    "quantile:0.95": POPULATION.ppf(0.95),
    "mean": POPULATION.mean(),
}
COLUMNS = "Median", "95% point", "Mean", "Parameter", "Largest of 100", "Groups differ"


def outcomes(kind: str, n: int, rng: np.random.Generator) -> Iterator[tuple[str, bool]]:
    """Yield for one series whether each range held: of any family, of one, and above a cutoff."""
    x, other, future = (POPULATION.ppf(KINDS[kind](size, rng)) for size in (n, n, 100))
    sample = Observations(x)
    whole, tail = (
        finish(Uncertainty.of(sample, sc.fit(sample, family, xmin, resolution=0)))
        for family, xmin in (("weibull", None), ("exponential", CUTOFF))
    )
    # This is what `identify(x).interval` asks, without the search for a description.
    unknown = AnyFamily(Variable.of(sample, 0, None, None), whole.fit, False, ())
    for column, (asked, truth) in zip(COLUMNS, TRUTHS.items(), strict=False):
        for found in (each.interval(asked, 0.95, "both") for each in (unknown, whole, tail)):
            yield column, found.low <= truth <= found.high
    for found, truth in ((whole.interval("shape"), 1.0), (tail.interval("rate"), 0.1)):
        yield "Parameter", found.low <= truth <= found.high
    found = whole.interval("largest_of:100")
    yield "Largest of 100", found.low <= future.max() <= found.high
    # And this is the test of `compare_groups`, without the rest of its table.
    pooled = Pooled.of({"a": sample, "b": Observations(other)}, tail.fit.family, None, None, 0)
    yield "Groups differ", finish(pooled.pvalue(39, rng)) <= 0.1


def main(samples: int, kinds: list[str]) -> None:
    print(f"| Series | N | {' | '.join(COLUMNS)} |\n|---|--:|{'--:|' * len(COLUMNS)}")
    for kind in kinds:
        for n in (200, 1000):
            rng = np.random.default_rng(zlib.crc32(f"{kind} {n}".encode()))
            runs = np.array([list(outcomes(kind, n, rng)) for _ in range(samples)], dtype=object)
            rates = 100 * runs[..., 1].astype(float).mean(axis=0)
            cells = (" / ".join(f"{r:.0f}" for r in rates[runs[0, :, 0] == c]) for c in COLUMNS)
            print(f"| {kind} | {n:,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 60, sys.argv[2:] or list(KINDS)[1:])
