"""How often the range that allows for not knowing the family holds the truth, and how wide it is.

python -m benchmarks.unknown_family [--trials 20] [--sizes 50 150 1000] [--columns FILE ...]

Each file's first column is a long record: subsamples of it are asked about the whole.
"""

import argparse
import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import surrogate_core as sc
from benchmarks.timing import print_header, print_row
from surrogate_core.runtime import Floats, child_seed

LAWS: list[Any] = [
    stats.skewnorm(5, 10, 3),
    stats.exponnorm(2, 300, 40),
    stats.burr12(2, 1.5),
    stats.johnsonsu(-1, 1.8, 5, 2),
    stats.gengamma(3, 0.6),
    stats.truncnorm(-2.5, 3, 50, 10),
]
"""None of them is in a family of the library."""
SHARES = (0.05, 0.5, 0.99)


class Source(NamedTuple):
    draw: Callable[[int, int], Floats]
    quantile: Callable[[float], float]


def _of_law(law: Any) -> Source:
    return Source(lambda n, seed: law.rvs(n, np.random.default_rng(seed)), law.ppf)


def _of_column(path: Path) -> Source:
    x = np.loadtxt(path, skiprows=1, usecols=0, delimiter=",")
    return Source(
        lambda n, seed: np.random.default_rng(seed).choice(x, n),
        lambda share: float(np.quantile(x, share, method="inverted_cdf")),
    )


def _trial(source: Source, n: int, seed: int, shares: list[float]) -> list[list[float]]:
    """For each share: whether each kind of range covers, and the ratio of their widths."""
    x = source.draw(n, seed)
    found, results = sc.identify(x, rng=seed), []
    assert found.described is not None
    for share in shares:
        asked, truth = f"quantile:{share!r}", source.quantile(share)
        ours, single = found.interval(asked), [math.nan] * 2
        with suppress(sc.InputError):
            one = sc.interval(x, found.described.kind, found.described.xmin, asked)
            width = one.high - one.low
            single = [one.low <= truth <= one.high, (ours.high - ours.low) / (width or math.nan)]
        results.append([ours.low <= truth <= ours.high, *single])
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=20, help="for each source and size")
    parser.add_argument("--sizes", nargs="+", type=int, default=[50, 150, 1000])
    parser.add_argument("--columns", nargs="*", type=Path, default=[])
    asked = parser.parse_args()
    kinds = {"Made up": list(map(_of_law, LAWS)), "Real": list(map(_of_column, asked.columns))}
    points = [f"{share:.0%} point" for share in SHARES]
    print_header("Covered / by one family / width", *points, "Once in 10 N")
    for kind, sources in kinds.items():
        for n in asked.sizes if sources else ():
            shares = [*SHARES, *[1 - 0.1 / n] * (kind == "Made up")]
            found = np.array(
                [
                    _trial(source, n, child_seed(place, n, trial), shares)
                    for place, source in enumerate(sources)
                    for trial in range(asked.trials)
                ]
            )
            rates, widths = 100 * np.nanmean(found[..., :2], axis=0), np.nanmedian(found[..., 2], 0)
            cells = [
                f"{a:.0f} / {b:.0f} / {w:.1f}" for (a, b), w in zip(rates, widths, strict=True)
            ]
            print_row(f"{kind}, N = {n:,}", *cells, *[""] * (len(points) + 1 - len(cells)))


if __name__ == "__main__":
    main()
