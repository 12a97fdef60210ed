"""Compiling the kernels before they are asked for, most needed first."""

import numpy as np

from surrogate_core.fitting import fit, select_xmin
from surrogate_core.inference import surrogate_test, surrogates
from surrogate_core.runtime import Computation, Progress

_DEFAULT_FAMILIES = ("powerlaw", "lognormal")


def warm_up() -> Computation[None]:
    """What the default fit and test need. Once compiled, kernels load from disk in a moment."""
    # Whole numbers with a long tail take every path: spreading, refits and size-biased moves.
    x = np.rint(np.append(np.geomspace(1, 30, 60), 1e15))
    select_xmin(x, "powerlaw")
    yield Progress(0.4)
    for name in _DEFAULT_FAMILIES:
        fit(x, name, 1).distribution.pdf(x)
    yield Progress(0.6)
    for name in _DEFAULT_FAMILIES:
        surrogate_test(x, name, 1, "log_kurtosis", n_surrogates=3, rng=0)
    surrogates(x, "powerlaw", 1, resolution=0, rng=0)
    yield Progress(0.8)
    # The slowest to compile, and only the table of parameters waits for it.
    select_xmin(x, "lognormal")
