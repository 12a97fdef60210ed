"""Speed on the path that an upload takes: rounded values, Zhang's A, and the first answer.

python -m benchmarks.default_path [--columns FILE ...] [--baseline REVISION]

The baseline is taken from git. Each file's first column is one data set.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import surrogate_core as sc
from benchmarks.timing import (
    Work,
    best_seconds,
    duration,
    figure,
    on_threads,
    print_header,
    print_row,
    side_by_side,
)
from surrogate_core.runtime import thread_count

_ROOT = Path(__file__).parents[1]
_COLUMNS = """
import sys, time, numpy as np, surrogate_core as sc
for name in sys.stdin:
    x = np.loadtxt(name.strip(), skiprows=1, usecols=0, delimiter=",")
    start = time.perf_counter()
    found = sc.identify(x, rng=1)
    summary = time.perf_counter() - start
    found.rows
    print(summary, time.perf_counter() - start, flush=True)
"""
_COLD = """
import time
start = time.perf_counter()
import numpy as np, surrogate_core as sc
sc.identify(np.random.default_rng(1).lognormal(3, 0.5, 500).round(1), rng=1)
print(time.perf_counter() - start)
"""


def _start(script: str, root: Path, **env: str) -> subprocess.Popen[str]:
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    command = [sys.executable, "-c", script]
    return subprocess.Popen(command, cwd=root, env=os.environ | env, text=True, **pipes)


def _seconds(process: subprocess.Popen[str], column: Path) -> list[float]:
    assert process.stdout
    print(column.resolve(), file=process.stdin, flush=True)
    return list(map(float, process.stdout.readline().split()))


def _row(title: str, ours: float, theirs: float) -> None:
    print_row(title, duration(ours), duration(theirs), f"{figure(theirs / ours)}×")


def beside_scipy() -> None:
    print_header("1,000 values to three decimals", "Zhang's A", "SciPy's Anderson-Darling", "Ratio")
    z = np.random.default_rng(1).normal(size=1000)

    def row(name: str, x: np.ndarray, theirs: stats.rv_continuous, **known: float) -> None:
        def scipy_test() -> object:
            return stats.goodness_of_fit(theirs, x, known_params=known, n_mc_samples=999)

        ours = partial(sc.surrogate_test, x, name, None, "zhang_a", rng=1)
        _row(sc.family(name).label, *side_by_side(ours, scipy_test))

    row("gaussian", z.round(3), stats.norm)
    row("lognormal", np.exp(z).round(3), stats.lognorm, loc=0)


def by_kind_of_data() -> None:
    rng, k = np.random.default_rng(1), np.arange(1, 25)
    kinds: dict[str, Any] = {
        "An ordinary column of 500": rng.lognormal(3, 0.5, 500).round(1),
        "24 counts that add up to 130,000": sc.counted(k, (11_800 * k * np.exp(-0.3 * k)).round()),
        "300 times in milliseconds": 1.7e12 + rng.integers(0, 3 * 10**10, 300),
        "20 counts that add up to billions": sc.counted(k[:20], (4e9 / k[:20] ** 2.2).round()),
    }
    print_header("On one thread", "To the summary", "Ratio", "With every row", "Ratio")
    seconds = [(_to_summary(x, 1), _to_rows(x, 1)) for x in kinds.values()]
    for name, each in zip(kinds, seconds, strict=True):
        pairs = zip(each, seconds[0], strict=True)
        print_row(name, *(cell for a, b in pairs for cell in (duration(a), f"{figure(a / b)}×")))


def by_size() -> None:
    rng, sizes = np.random.default_rng(1), (10**3, 10**4, 10**5, 10**6)
    seconds = [_to_summary(rng.lognormal(3, 0.5, n).round(3), thread_count()) for n in sizes]
    print_header("Values", "To the summary", "Beside a tenth as many")
    for n, each, before in zip(sizes, seconds, [None, *seconds], strict=False):
        print_row(f"{n:,}", duration(each), f"{figure(each / before)}×" if before else "")


def _to_summary(x: Any, threads: int) -> float:
    return _warm_seconds(on_threads(threads, lambda: sc.identify(x, rng=1)))


def _to_rows(x: Any, threads: int) -> float:
    return _warm_seconds(on_threads(threads, lambda: sc.identify(x, rng=1).rows))


def _warm_seconds(work: Work) -> float:
    work()  # Loads or compiles the kernels.
    return best_seconds(work, 2)


def beside_baseline(revision: str, columns: list[Path]) -> None:
    print_header("`identify`", "Now", "Beside", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        old = Path(folder, "old")
        archive = subprocess.check_output(["git", "archive", revision, "surrogate_core"], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(old)
        caches = {root: str(Path(folder, f"cache-{root.name}")) for root in (_ROOT, old)}
        cold = (_start(_COLD, root, NUMBA_CACHE_DIR=cache) for root, cache in caches.items())
        ours, theirs = (float(process.communicate()[0]) for process in cold)
        _row(f"From an empty kernel cache, beside {revision}", ours, theirs)
        if not columns:
            return
        ours_on = partial(_start, _COLUMNS, _ROOT, NUMBA_CACHE_DIR=caches[_ROOT])
        singles = [ours_on(SURROGATE_LAB_THREADS="1") for _ in range(2)]
        sides = [ours_on(), _start(_COLUMNS, old, NUMBA_CACHE_DIR=caches[old]), *singles]
        with ThreadPoolExecutor() as pool:  # A first pass compiles all that these columns need.
            list(pool.map(lambda side: [_seconds(side, each) for each in columns], sides))

            def turns(column: Path) -> list[Any]:
                """They take turns, so that a busy spell falls on all."""
                apart = [_seconds(side, column) for side in sides[:3]]
                return [*apart, np.mean(list(pool.map(_seconds, singles, [column] * 2)), 0)]

            new, before, alone, paired = np.sum([turns(each) for each in columns], 0)
        for side in sides:
            side.communicate()
        _row(f"{len(columns)} real columns, beside {revision}", new[0], before[0])
        _row("The same, with every family's row", new[1], before[1])
        _row("The same columns, beside one thread", new[0], alone[0])
        _row("The same, with every family's row", new[1], alone[1])
        _row("The most that two cores give: two programs at once", paired[1] / 2, alone[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--columns", nargs="*", type=Path, default=[])
    parser.add_argument("--baseline", help="a git revision, such as 5a6918f")
    asked = parser.parse_args()
    beside_scipy()
    by_kind_of_data()
    by_size()
    if asked.baseline:
        beside_baseline(asked.baseline, asked.columns)


if __name__ == "__main__":
    main()
