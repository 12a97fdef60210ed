"""How often a true family leaves the band: python -m benchmarks.band [trials]"""

import sys

import numpy as np

from surrogate_core.families import FAMILIES
from surrogate_core.inference import Hypothesis, Scheme, simulate_nulls
from surrogate_core.runtime import finish, root_seed
from surrogate_core.views import band_of

LEVEL, SURROGATES, SIZE = 0.1, 199, 100
CASES = (
    ("gaussian", None, 0.0),
    ("gamma", None, 0.0),
    ("weibull", None, 0.0),
    ("powerlaw", 1.0, 0.0),
    ("gamma", None, 1.0),
    ("poisson", None, 0.0),
)
"""A family, its cutoff, and the step to which its values are rounded."""


def leaving_rate(name: str, xmin: float | None, step: float, trials: int) -> float:
    member = FAMILIES[name].distribution(FAMILIES[name].example_params, xmin)
    left = 0
    for trial in range(trials):
        x = member.draw(SIZE, trial)
        problem = Hypothesis.about(step * np.round(x / step) if step else x, name, xmin)
        nulls = finish(
            simulate_nulls(
                problem, [], Scheme(), SURROGATES, root_seed(trials + trial), profiles=True
            )
        )
        left += bool(band_of(nulls, LEVEL).departures)
    return left / trials


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    print(f"Level {LEVEL}, N = {SIZE}, {SURROGATES} surrogates, {count} trials")
    for name, xmin, step in CASES:
        print(
            name, xmin, step, f"{leaving_rate(name, xmin, step, count):.1%}", sep="\t", flush=True
        )
