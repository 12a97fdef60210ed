"""Compiling the kernels before they are asked for. Once compiled, they load from disk in a moment.

`python -m surrogate_core.cli.warmup` takes the same list from its other end. Numba compiles one
kernel at a time, so only a second process can use a second core.
"""

from contextlib import suppress

import numpy as np

from surrogate_core.families import FAMILIES
from surrogate_core.fitting import select_xmin
from surrogate_core.inference import DEFAULT_STATISTIC, surrogate_test
from surrogate_core.runtime import Computation, InputError, Progress, finish

# Whole numbers with a long tail take every path: spreading, refits and size-biased moves.
_VALUES = np.rint(np.append(np.geomspace(1, 30, 60), 1e4))


def warm_up(backward: bool = False) -> Computation[None]:
    """What the first answer needs, in the order in which it tries the families; then the rest."""
    families = [family for family in FAMILIES.values() if family.support[1] > _VALUES[-1]]
    for done, family in enumerate(families[::-1] if backward else families):
        with suppress(InputError):
            surrogate_test(_VALUES, family, None, DEFAULT_STATISTIC, n_surrogates=3, rng=0)
        yield Progress(done / len(families))
    for family in families[1:2] if backward else families[:1]:
        select_xmin(_VALUES, family)
        surrogate_test(_VALUES, family, 1, "log_kurtosis", n_surrogates=3, rng=0)


if __name__ == "__main__":
    finish(warm_up(backward=True))
