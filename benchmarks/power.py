"""The power of each statistic, from which the default ones are chosen.

python -m benchmarks.power [tests]
"""

import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy import stats

import surrogate_core as sc
from surrogate_core.families import FAMILIES, is_subfamily
from surrogate_core.inference import (
    Hypothesis,
    Scheme,
    get_statistic,
    simulate_nulls,
    verdict_from,
)
from surrogate_core.runtime import Floats, finish

Draw = Callable[[np.random.Generator, int], Floats]

SETS = (
    ("ks",),
    ("anderson_darling",),
    ("zhang_a",),
    ("zhang_c",),
    ("ks", "max"),
    ("zhang_a", "max"),
    ("ks", "max", "log_kurtosis"),
)
NOT_GAUSSIAN: dict[str, Draw] = {
    "t(4)": lambda rng, n: rng.standard_t(4, n),
    "logistic": lambda rng, n: rng.logistic(size=n),
    "Laplace": lambda rng, n: rng.laplace(size=n),
    "uniform": lambda rng, n: rng.random(n),
    "gamma(4)": lambda rng, n: rng.gamma(4, size=n),
    "lognormal(0.4)": lambda rng, n: rng.lognormal(0, 0.4, n),
    "Gumbel": lambda rng, n: rng.gumbel(size=n),
    "two humps": lambda rng, n: rng.normal(size=n) + 3 * (rng.random(n) < 0.5),
}
SKEWED: dict[str, Draw] = {
    "gamma": lambda rng, n: rng.gamma(2, size=n),
    "weibull": lambda rng, n: rng.weibull(1.6, n),
    "lognormal": lambda rng, n: rng.lognormal(0, 0.7, n),
    "loglogistic": lambda rng, n: np.exp(rng.logistic(0, 0.4, n)),
}


def _tail_of(name: str, **params: float) -> Draw:
    return lambda rng, n: sc.family(name).distribution(params, 1).draw(n, rng)


TAILS: dict[str, Draw] = {
    "powerlaw": _tail_of("powerlaw", exponent=3.5),
    "lognormal": _tail_of("lognormal", mu=-1, sigma=1),
    "exponential": _tail_of("exponential", rate=1),
    "powerlaw_cutoff": _tail_of("powerlaw_cutoff", exponent=1.5, rate=0.03),
    "shifted_powerlaw": _tail_of("shifted_powerlaw", exponent=4, shift=3),
}


def rejections(x: Floats, family: str, xmin: float | None, seed: int) -> list[bool]:
    names = dict.fromkeys(name for chosen in SETS for name in chosen)
    hypothesis = Hypothesis.about(x, family, xmin, resolution=0)
    work = simulate_nulls(hypothesis, list(map(get_statistic, names)), Scheme(), 199, seed)
    nulls = finish(work)
    return [verdict_from(nulls, chosen, None, 0.1).ruled_out for chosen in SETS]


def row(
    title: str, cases: Mapping[Any, tuple[Draw, str, float | None]], n: int, tests: int
) -> None:
    rng, found, shapiro = np.random.default_rng(1), [], []
    for draw, family, xmin in cases.values():
        for seed in range(tests):
            x = draw(rng, n)
            found.append(rejections(x, family, xmin, seed))
            shapiro += [stats.shapiro(x).pvalue <= 0.1] if family == "gaussian" else []
    cells = [f"{100 * rate:.1f}" for rate in np.mean(found, axis=0)]
    cells.append(f"{100 * np.mean(shapiro):.1f}" if shapiro else "")
    print(f"| {title} | {n} | {len(found):,} | {' | '.join(cells)} |", flush=True)


def main(tests: int) -> None:
    print(
        f"| Tested | N | Tests | {' | '.join(' + '.join(each) for each in SETS)} | Shapiro-Wilk |"
    )
    for n in (50, 200):
        cases: Any = {name: (draw, "gaussian", None) for name, draw in NOT_GAUSSIAN.items()}
        row("Gaussian, all values", cases, n, tests)
    cases = {(a, b): (SKEWED[a], b, None) for a in SKEWED for b in SKEWED if a != b}
    row("Skewed families, all values", cases, 200, tests // 3)
    nulls = ("powerlaw", "exponential", "lognormal")
    cases = {
        (a, b): (TAILS[a], b, 1.0)
        for a in TAILS
        for b in nulls
        if a != b and not (a in FAMILIES and is_subfamily(FAMILIES[a], FAMILIES[b]))
    }
    for n in (50, 300):
        row("Tails", cases, n, tests // 2)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
