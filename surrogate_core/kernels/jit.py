"""How kernels are compiled and specialised."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from surrogate_core.kernels.disk_cache import keep_on_disk

F = TypeVar("F", bound=Callable[..., Any])

# IEEE division (no ZeroDivisionError) lets loops vectorise and lets limits come out as infinities.
_ARITHMETIC: dict[str, Any] = {"error_model": "numpy"}
_UNCOUNTED: dict[str, Any] = {**_ARITHMETIC, "_nrt": False}
_implementations: dict[Callable[..., Any], dict[type, Callable[..., Any]]] = {}


def kernel(function: F) -> F:
    """An entry point for Python: cached on disk, and free of the GIL."""
    return _compile(function, fastmath={"contract"})


def summing_kernel(function: F) -> F:
    """A kernel whose sums may be reordered, which is what lets them vectorise."""
    return _compile(function, fastmath={"reassoc", "contract"})


def routine(function: F) -> F:
    """A function for kernels to call. It counts no references: it may make or return no array."""
    # Left unset, forceinline is inherited from the caller, and each routine compiles once more.
    return register_jitable(forceinline=False, **_UNCOUNTED)(function)


def summing_routine(function: F) -> F:
    """A routine whose sums may be reordered."""
    options = {**_UNCOUNTED, "fastmath": {"reassoc", "contract"}}
    return register_jitable(forceinline=False, **options)(function)


def inlined(function: F) -> F:
    """A routine that must dissolve into its caller's loop."""
    return register_jitable(forceinline=True, **_UNCOUNTED)(function)


def allocating(function: F) -> F:
    """A function for kernels to call that makes or returns arrays."""
    return register_jitable(**_ARITHMETIC)(function)


def generic(*, inline: bool = False) -> Callable[[F], F]:
    """Declare a routine that is chosen, at compile time, by the class of its first argument.

    That argument is a named tuple. Unlike a function passed as an argument, it can be cached, and
    only the classes that are really used get compiled.
    """

    def declare(function: F) -> F:
        table = _implementations.setdefault(function, {})

        def choose(*arguments: Any) -> Callable[..., Any] | None:
            ancestors = arguments[0].instance_class.__mro__
            return next((table[kind] for kind in ancestors if kind in table), None)

        options: Any = {**_UNCOUNTED, "forceinline": inline}
        overload(function, jit_options=options, strict=False)(choose)
        return function

    return declare


def implements(declared: Callable[..., Any], *kinds: type) -> Callable[[F], F]:
    """Supply a generic routine for some classes."""

    def register(function: F) -> F:
        _implementations[declared].update(dict.fromkeys(kinds, function))
        return function

    return register


def _compile(function: F, **options: Any) -> F:
    compiled = numba.njit(nogil=True, **_ARITHMETIC, **options)(function)
    if compiled is not function:  # NUMBA_DISABLE_JIT leaves it as it is.
        keep_on_disk(compiled)
    return cast(F, compiled)
