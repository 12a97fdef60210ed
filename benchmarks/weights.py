"""How often 95% ranges hold the truth under sampling weights that depend on the values.

`python -m benchmarks.weights [SAMPLES]` prints a Markdown table. The population is a gamma. Each
design takes a value with a chance that depends on it, and weighs it by the inverse of that chance.
"""

import sys
from collections.abc import Callable

import numpy as np
from scipy import stats

import surrogate_core as sc
from surrogate_core.runtime import Floats

POPULATION = stats.gamma(3, scale=5)
CUTOFF = 20.0
DESIGNS: dict[str, Callable[[Floats, np.random.Generator], Floats]] = {
    "unrelated": lambda x, rng: rng.uniform(0.1, 1, x.size),
    "large values rare": lambda x, rng: np.where(x > CUTOFF, 0.2, 1.0),
    "large values common": lambda x, rng: np.minimum(0.1 + x / 40, 1.0),
}
TRUTHS = {
    "shape": 3.0,
    "mean": POPULATION.mean(),
    "quantile:0.5": POPULATION.median(),
    "quantile:0.95": POPULATION.ppf(0.95),
    "chance_above:30": POPULATION.sf(30),
}


def survey(design: str, n: int, rng: np.random.Generator) -> tuple[Floats, Floats]:
    x = POPULATION.rvs(12 * n, random_state=rng)
    chances = DESIGNS[design](x, rng)
    taken = np.flatnonzero(rng.random(x.size) < chances)[:n]
    return x[taken], 1 / chances[taken]


def hits(design: str, n: int, seed: int) -> dict[str, bool]:
    data = sc.weighted(*survey(design, n, np.random.default_rng(seed)))
    found = sc.identify(data, ["gamma"], resolution=0)
    fit = sc.fit(data, "gamma", resolution=0)
    ranges = {"gamma, shape": sc.interval(data, "gamma", None, "shape", resolution=0)}
    for asked in list(TRUTHS)[1:]:
        ranges[f"gamma, {asked}"] = sc.interval(data, "gamma", None, asked, resolution=0)
        ranges[f"any family, {asked}"] = found.interval(asked)
    ranges["gamma from 10, quantile:0.95"] = sc.interval(data, "gamma", 10, "quantile:0.95")
    held = {name: each.low <= TRUTHS[each.quantity] <= each.high for name, each in ranges.items()}
    near = abs(fit.params["scale"] - 5) <= 1.96 * fit.standard_errors["scale"]
    return held | {"gamma, scale within 1.96 errors": near}


def main(samples: int = 200, n: int = 400) -> None:
    runs = {design: [hits(design, n, seed) for seed in range(samples)] for design in DESIGNS}
    print(f"| Range | {' | '.join(DESIGNS)} |\n|---|{'---|' * len(DESIGNS)}")
    for name in sorted(runs["unrelated"][0]):
        rates = (f"{np.mean([run[name] for run in each]):.0%}" for each in runs.values())
        print(f"| {name} | {' | '.join(rates)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
