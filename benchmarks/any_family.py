"""Tests of all the values, and the first answer, beside `scipy.stats.goodness_of_fit`."""

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import surrogate_core as sc
from benchmarks.families import standard_member
from benchmarks.timing import best_seconds, duration, figure, print_header, print_row, side_by_side
from surrogate_core.data import Observations
from surrogate_core.inference import Variable, identification
from surrogate_core.runtime import Floats, finish

COUNT = 999
FROM_ZERO = {"loc": 0}
PEERS: dict[str, tuple[Any, dict[str, int]]] = {
    "gaussian": (stats.norm, {}),
    "gamma": (stats.gamma, FROM_ZERO),
    "weibull": (stats.weibull_min, FROM_ZERO),
    "loglogistic": (stats.fisk, FROM_ZERO),
    "gpd": (stats.genpareto, FROM_ZERO),
    "gev": (stats.genextreme, {}),
    "lognormal": (stats.lognorm, FROM_ZERO),
    "exponential": (stats.expon, FROM_ZERO),
    "uniform": (stats.uniform, {}),
    "powerlaw": (stats.pareto, FROM_ZERO),
    "inverse_gaussian": (stats.invgauss, FROM_ZERO),
    "logistic": (stats.logistic, {}),
    "gumbel": (stats.gumbel_r, {}),
    "student_t": (stats.t, {}),
}
_ONE_BY_ONE = list(PEERS)[:6]
_SLOW_COUNT, _SLOW_SECONDS = 100, 0.1


def _scipys(name: str, x: Floats, count: int) -> Callable[[], object]:
    kind, known = PEERS[name]
    how: Any = {"known_params": known, "statistic": "ks", "n_mc_samples": count}

    def test() -> object:
        with warnings.catch_warnings(action="ignore"):
            return stats.goodness_of_fit(kind, x, **how)

    return test


def _scipy_seconds(name: str, x: Floats) -> float:
    """A slow test is timed on 100 surrogates and scaled up, since each is one more fit."""
    few = best_seconds(_scipys(name, x, _SLOW_COUNT), 0)
    if few > _SLOW_SECONDS:
        return few * (COUNT + 1) / (_SLOW_COUNT + 1)
    return best_seconds(_scipys(name, x, COUNT), 1)


def _both_seconds(name: str, x: Floats) -> tuple[float, float]:
    _ours(name, x)()
    if best_seconds(_scipys(name, x, _SLOW_COUNT), 0) > _SLOW_SECONDS:
        return best_seconds(_ours(name, x), 1), _scipy_seconds(name, x)
    return side_by_side(_ours(name, x), _scipys(name, x, COUNT))


def _ours(name: str, x: Floats) -> Callable[[], object]:
    return lambda: sc.surrogate_test(x, name, n_surrogates=COUNT, rng=1)


def _row(title: str, ours: float, theirs: float) -> None:
    print_row(title, duration(ours), duration(theirs), f"{figure(theirs / ours)}×")


def _until_sentence_and_end(x: Floats) -> tuple[float, float]:
    def seconds(every_row: bool) -> float:
        start = time.perf_counter()
        finish(identification(Variable(Observations(x)), None, 0.1, 1, every_row))
        return time.perf_counter() - start

    return seconds(every_row=False), seconds(every_row=True)


def main() -> None:
    print_header("All of 1,000 values, 999 surrogates", "Ours", "SciPy's", "Ratio")
    for name in _ONE_BY_ONE:
        x = standard_member(sc.family(name)).draw(1000, 1)
        _row(f"{sc.family(name).label}, KS test", *_both_seconds(name, x))
    x = standard_member(sc.family("gamma")).draw(1000, 1)
    ours = best_seconds(lambda: sc.identify(x, PEERS, rng=1), 3)
    theirs = sum(_scipy_seconds(name, x) for name in PEERS)
    _row(
        f"`identify` on gamma data, beside one test of each of its {len(PEERS)} families",
        ours,
        theirs,
    )

    print_header("`identify`", "Values", "To the sentence", "To the last row")
    for n in (10**4, 10**6):
        rng = np.random.default_rng(1)
        for title, values in (
            ("Gaussian, to one decimal", rng.normal(171, 9, n).round(1)),
            ("Lognormal", rng.lognormal(0, 1, n)),
            (
                "A power law above a body",
                np.append(rng.uniform(0.2, 1, n - n // 10), rng.random(n // 10) ** -0.7),
            ),
        ):
            print_row(
                title, f"{n:,}", *map(duration, _until_sentence_and_end(rng.permutation(values)))
            )
