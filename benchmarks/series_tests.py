"""How often tests of a dependent series rule out a true family, and their power beside thinning."""

import argparse
import time
import zlib
from collections.abc import Callable

import numpy as np
from scipy import special

from benchmarks.series_kinds import PROCESSES, RECORDS, Process
from surrogate_core.data import thinned
from surrogate_core.inference import (
    Hypothesis,
    Scheme,
    get_statistic,
    identify,
    simulate_nulls,
    verdict_from,
)
from surrogate_core.runtime import Floats, InputError, finish
from surrogate_core.views import band_of

ALPHA, SURROGATES, SIZES = 0.1, 99, (200, 1000)
Case = tuple[Callable[[Floats], Floats], str, float | None]
"""The margins, the family that is tested, and its cutoff."""
ALL_VALUES: Case = (lambda u: special.gammaincinv(3, u).round(2), "gamma", None)
TAIL: Case = (lambda u: np.where(u < 0.7, u / 0.7, (0.3 / (1 - u)) ** (1 / 1.5)), "powerlaw", 1.0)
FALSE: Case = (lambda u: special.gammaincinv(3, u), "lognormal", None)


def _in_ten_stretches(process: Process) -> Process:
    return lambda n, rng: np.concatenate([process(n // 10, rng) for _ in range(10)])


SERIES = PROCESSES | RECORDS
if "share-returns" in RECORDS:
    SERIES["share-returns-ten-stretches"] = _in_ten_stretches(RECORDS["share-returns"])


def rates(
    process: Process, case: Case, n: int, tests: int, seed: int, thin: bool = False
) -> Floats:
    """Return the shares of the series that Zhang's A rules out, and that leave the band.

    With `thin`, one subset is tested as independent values. A series with too few values in the
    tail is not counted.
    """
    (margins, family, xmin), rng, found = case, np.random.default_rng(seed), []
    statistics = [get_statistic("zhang_a")]
    for test in range(tests):
        x = margins(process(n, rng))
        try:
            hypothesis = Hypothesis.about(thinned(x, "auto", "ignore") if thin else x, family, xmin)
            steps = simulate_nulls(
                hypothesis, statistics, Scheme(), SURROGATES, test, profiles=True
            )
            nulls = finish(steps)
        except InputError:
            continue
        verdict = verdict_from(nulls, ["zhang_a"], None, ALPHA)
        found.append((verdict.ruled_out, bool(band_of(nulls, ALPHA).departures)))
    return np.asarray(np.mean(found, axis=0))


def slowdown(process: Process, samples: int = 5) -> float:
    """Return the CPU time of the first answer on series over that on their values shuffled."""
    rng, seconds = np.random.default_rng(0), np.zeros((samples + 1, 2))
    for row in seconds:
        x = ALL_VALUES[0](process(SIZES[-1], rng))
        for place, values in enumerate((x, rng.permutation(x))):
            start = time.process_time()
            identify(values, rng=1)
            row[place] = time.process_time() - start
    return float(seconds[1:, 0].sum() / seconds[1:, 1].sum())  # The first loads the kernels.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tests", type=int, default=100, help="a quarter as many for power")
    parser.add_argument("--only", nargs="+", choices=SERIES)
    asked, powers = parser.parse_args(), []
    print("| Series | N | Gamma: test / band | Tail: test / band | Power: ours / thinned |")
    for name in asked.only or SERIES:
        process = SERIES[name]
        for n in SIZES:
            seed = zlib.crc32(f"{name} {n}".encode())
            sizes = [rates(process, case, n, asked.tests, seed) for case in (ALL_VALUES, TAIL)]
            how = process, FALSE, n, asked.tests // 4, seed
            powers.append(np.array([rates(*how, thin)[0] for thin in (False, True)]))
            cells = (" / ".join(f"{100 * x:.0f}" for x in pair) for pair in (*sizes, powers[-1]))
            print(f"| {name} | {n:,} | {' | '.join(cells)} |", flush=True)
    ratios = (f"{name} {slowdown(SERIES[name]):.1f}" for name in asked.only or SERIES)
    print(f"First answer, times as long as shuffled: {', '.join(ratios)}")
    ours, theirs = np.mean(powers, axis=0)
    print(f"Mean power: {ours:.0%}, and {theirs:.0%} thinned. {time.process_time():.0f} s of CPU.")


if __name__ == "__main__":
    main()
