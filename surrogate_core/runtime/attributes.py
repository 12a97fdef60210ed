"""What the library's classes declare their attributes with: array types, and `lazy`."""

from collections.abc import Callable
from typing import Any, Generic, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

T = TypeVar("T")


class lazy(Generic[T]):
    """`functools.cached_property` without its lock.

    Before Python 3.12 all instances of a class share that lock, so threads would take turns.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value: T = vars(instance).setdefault(self._compute.__name__, self._compute(instance))
        return value

    @staticmethod
    def forget(instance: object) -> None:
        """Have every lazy attribute of this object computed anew."""
        for name in list(vars(instance)):
            if isinstance(getattr(type(instance), name, None), lazy):
                del vars(instance)[name]
