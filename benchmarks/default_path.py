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
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import surrogate_core as sc
from benchmarks.timing import best_seconds, duration, figure, print_header, print_row

_ROOT = Path(__file__).parents[1]
_COLUMNS = """
import sys, time, numpy as np, surrogate_core as sc
columns = [np.loadtxt(name, skiprows=1, usecols=0, delimiter=",") for name in sys.argv[1:]]
for x in (np.arange(1.0, 200) ** 1.5 // 9, np.geomspace(1, 900, 200)):
    sc.identify(x, rng=1).rows
start = time.perf_counter()
found = [sc.identify(x, rng=1) for x in columns]
print(time.perf_counter() - start)
[each.rows for each in found]
print(time.perf_counter() - start)
"""
_COLD = """
import time
start = time.perf_counter()
import numpy as np, surrogate_core as sc
sc.identify(np.random.default_rng(1).lognormal(3, 0.5, 500).round(1), rng=1)
print(time.perf_counter() - start)
"""


def _run(script: str, root: Path, arguments: list[Path], **env: str) -> list[float]:
    command = [sys.executable, "-c", script, *(str(path.resolve()) for path in arguments)]
    done = subprocess.run(command, cwd=root, env=os.environ | env, capture_output=True, check=True)
    return list(map(float, done.stdout.split()))


def _row(title: str, ours: float, theirs: float) -> None:
    print_row(title, duration(ours), duration(theirs), f"{figure(theirs / ours)}×")


def beside_scipy() -> None:
    print_header("1,000 values to three decimals", "Zhang's A", "SciPy's Anderson-Darling", "Ratio")
    z = np.random.default_rng(1).normal(size=1000)

    def row(name: str, x: np.ndarray, theirs: stats.rv_continuous, **known: float) -> None:
        def scipy_test() -> object:
            return stats.goodness_of_fit(theirs, x, known_params=known, n_mc_samples=999)

        ours = best_seconds(lambda: sc.surrogate_test(x, name, None, "zhang_a", rng=1))
        _row(sc.family(name).label, ours, best_seconds(scipy_test))

    row("gaussian", z.round(3), stats.norm)
    row("lognormal", np.exp(z).round(3), stats.lognorm, loc=0)


def by_kind_of_data() -> None:
    rng, k = np.random.default_rng(1), np.arange(1, 25)
    kinds: dict[str, Any] = {
        "An ordinary column of 500": rng.lognormal(3, 0.5, 500).round(1),
        "24 counts that add up to 130,000": sc.counted(k, (11_800 * k * np.exp(-0.3 * k)).round()),
        "300 times in milliseconds": 1.7e12 + rng.integers(0, 3 * 10**10, 300),
        "20 counts that add up to billions": sc.counted(k[:20], (4e9 / k[:20] ** 2.2).round()),
        **{f"{n:,} values": rng.lognormal(3, 0.5, n).round(3) for n in (10**4, 10**5, 10**6)},
    }
    print_header("Data", "To the summary", "Beside the first")
    for x in kinds.values():
        sc.identify(x, rng=1)  # Loads or compiles the kernels.
    seconds = [best_seconds(lambda x=x: sc.identify(x, rng=1), 2) for x in kinds.values()]  # type: ignore[misc]
    for name, each in zip(kinds, seconds, strict=True):
        print_row(name, duration(each), f"{figure(each / seconds[0])}×")


def beside_baseline(revision: str, columns: list[Path]) -> None:
    print_header("`identify`", "Now", "Beside", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        old = Path(folder, "old")
        archive = subprocess.check_output(["git", "archive", revision, "surrogate_core"], cwd=_ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(old)
        caches = {root: str(Path(folder, f"cache-{root.name}")) for root in (_ROOT, old)}
        ours, theirs = (_run(_COLD, root, [], NUMBA_CACHE_DIR=caches[root])[0] for root in caches)
        _row(f"From an empty kernel cache, beside {revision}", ours, theirs)
        if not columns:
            return
        new, before = (
            _run(_COLUMNS, root, columns, NUMBA_CACHE_DIR=caches[root]) for root in caches
        )
        _row(f"{len(columns)} real columns, beside {revision}", new[0], before[0])
        _row("The same, with every family's row", new[1], before[1])
        alone = _run(
            _COLUMNS, _ROOT, columns, NUMBA_CACHE_DIR=caches[_ROOT], SURROGATE_LAB_THREADS="1"
        )
        _row("The same columns, beside one thread", new[0], alone[0])
        _row("The same, with every family's row", new[1], alone[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--columns", nargs="*", type=Path, default=[])
    parser.add_argument("--baseline", help="a git revision, such as 5a6918f")
    asked = parser.parse_args()
    beside_scipy()
    by_kind_of_data()
    if asked.baseline:
        beside_baseline(asked.baseline, asked.columns)


if __name__ == "__main__":
    main()
