"""One seed for each piece of work, fixed by its place in the whole and not by who runs it."""

from typing import Any

import numpy as np

from surrogate_core.runtime.errors import InputError

_MASK = 2**64 - 1


def root_seed(rng: Any) -> int:
    """A seed from anything that `numpy.random.default_rng` accepts."""
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"rng must be None, a whole number from 0 up, or a NumPy Generator, not {rng!r}."
        ) from error


def child_seed(seed: int, *path: int) -> int:
    """An independent seed for each path (SplitMix64), small enough for a signed 64-bit integer."""
    for step in path:
        seed = (seed + (int(step) + 1) * 0xD1342543DE82EF95) & _MASK
        seed = ((seed ^ (seed >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
        seed = ((seed ^ (seed >> 27)) * 0x94D049BB133111EB) & _MASK
        seed ^= seed >> 31
    return seed >> 1
