"""Compiling the kernels before they are asked for. Once compiled, they load from disk in a moment.

Numba compiles one kernel at a time, so only a second process can use a second core. That helper
takes the same list from its other end, and fills the same cache.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

import numpy as np
from numba.core import event

from surrogate_core.families import FAMILIES
from surrogate_core.fitting import fit, select_xmin
from surrogate_core.inference import DEFAULT_STATISTIC, surrogate_test
from surrogate_core.runtime import Computation, InputError, Progress, WorkerProcess, thread_count

# Whole numbers with a long tail take every path: spreading, refits and size-biased moves.
_VALUES = np.rint(np.append(np.geomspace(1, 30, 60), 1e4))


def _steps(backward: bool) -> list[Callable[[], object]]:
    """What the first answer needs comes first, and the slow kernels, which it avoids, last."""
    families = [family for family in FAMILIES.values() if family.support[1] > _VALUES[-1]]
    quick = [family.without_slow_kernels() for family in families]
    test = partial(surrogate_test, _VALUES, n_surrogates=3, rng=0)
    tests = [partial(test, family, None, DEFAULT_STATISTIC) for family in quick]
    stages: list[list[Callable[[], object]]] = [
        [tests[-1], *(partial(fit, _VALUES, family) for family in quick)],
        [*tests],
        [partial(select_xmin, _VALUES, family) for family in families[:2]],
        [partial(test, family, 1, "log_kurtosis") for family in families[:2]],
        [partial(test, family, None, DEFAULT_STATISTIC) for family in families],
    ]
    return [step for stage in stages for step in (stage[::-1] if backward else stage)]


def warm_up() -> Computation[None]:
    steps = _steps(backward=False)
    for done, step in enumerate(steps):
        with suppress(InputError):
            step()
        yield Progress(done / len(steps))


@cache
def start_helper() -> None:
    """Once in a process. If the helper fails, this process compiles everything."""
    if thread_count() > 1:
        with suppress(OSError):
            worker = WorkerProcess({})
            worker.submit(_help).add_done_callback(lambda _: worker.shutdown())


def _help() -> None:
    with event.install_recorder("numba:compile") as compiled:
        for step in _steps(backward=True):
            with suppress(InputError):
                step()
            if not compiled.buffer:  # The cache is full already.
                return
