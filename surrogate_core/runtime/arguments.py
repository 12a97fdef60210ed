"""The arguments of public functions: their checks and error, seeds, and shared descriptions."""

import math
import numbers
import re
import textwrap
from collections.abc import Callable, Collection
from typing import Any, TypeVar

import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

_MASK = 2**64 - 1


class InputError(ValueError):
    """Bad data or settings. The message names the cause and what to do about it.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> try:
    ...     sc.fit([], "gaussian")
    ... except sc.InputError as error:
    ...     print(error)
    The data are empty: there are no numbers to analyse.
    """


def finite_number(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}.")
    return float(value)


def whole_number(value: object, name: str, least: int = 1) -> int:
    number = finite_number(value, name)
    if number < least or not number.is_integer():
        raise InputError(f"{name} must be a whole number, at least {least}, not {value!r}.")
    return int(number)


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; {value!r} is not.")
    return value


def significance_level(value: object) -> float:
    alpha = finite_number(value, "The level (alpha)")
    if not 0 < alpha < 1:
        raise InputError(f"The level (alpha) must lie between 0 and 1, not {alpha:g}.")
    return alpha


def root_seed(rng: Any) -> int:
    """A seed from anything that `numpy.random.default_rng` accepts."""
    try:
        return int(np.random.default_rng(rng).integers(2**63))
    except (TypeError, ValueError) as error:
        raise InputError(
            f"rng must be None, a whole number from 0 up, or a NumPy Generator, not {rng!r}."
        ) from error


def child_seed(seed: int, *path: int) -> int:
    """An independent seed for each path (SplitMix64), small enough for a signed 64-bit integer.

    The path is the place of a piece of work in the whole, so it does not matter who runs it.
    """
    for step in path:
        seed = (seed + (int(step) + 1) * 0xD1342543DE82EF95) & _MASK
        seed = ((seed ^ (seed >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
        seed = ((seed ^ (seed >> 27)) * 0x94D049BB133111EB) & _MASK
        seed ^= seed >> 31
    return seed >> 1


_SHARED = """
x : array_like, Observations or scipy.stats.CensoredData
    All the data: finite numbers in one dimension, the result of `counted`, `binned` or `weighted`,
    or censored values. They are never changed.
family : str or Family
    A name such as "gaussian", "gamma" or "powerlaw", or a family object; see `family`.
xmin : float, "auto", Cutoff or None
    None takes all the values, with the family on its natural support. A number is a cutoff that
    was fixed beforehand: the family is cut off there, and lower values are left out. "auto" or a
    result of `select_xmin` is a cutoff chosen from the data.
xmax : float, optional
    An upper cutoff, inclusive.
resolution : float or str
    The step that the values were rounded to. "auto" finds it, and 0 treats values as exact,
    with no allowance for piles or heaps.
    "significant:2" is two significant digits; "down:1" and "up:1" are rounding down and up.
thin : int or "auto", optional
    Keep every k-th value of a series whose neighbours depend on each other. "auto" chooses k.
dependence : {"auto", "ignore"}
    "auto" allows for neighbours that resemble each other, in tests of a family and in ranges.
    "ignore" says that the order means nothing.
statistic : str or callable
    A distance from the fit ("ks", "kuiper", "anderson_darling", "cramer_von_mises", "zhang_k",
    "zhang_a", "zhang_c"), a summary ("max", "min", "mean", "median", "variance", "cv", "skewness",
    "kurtosis", "log_skewness", "log_kurtosis", "iqr", "gini", "top_share", "hill"), one with a
    number ("quantile:0.9", "count_above:100", "kth_largest:3", "top_share:1"), or a function from
    a 1-D array to a number. A function sees the data in their own order.
alternative : {"less", "greater", "two-sided"}, optional
    Which side counts against the family: by default "greater" for a distance, else "two-sided".
n_surrogates : int
    How many artificial data sets to draw.
alpha : float
    The level: a family is ruled out if its p-value is at most this.
method : {"constrained", "typical", "bootstrap", "shuffle"}
    Constrained surrogates keep the data's fit. Typical ones are drawn from it and fitted anew. The
    last two reuse the data, and do not test the family.
sampler : {"fast", "paper", "general"}
    How constrained surrogates are drawn: in the quickest way, by Moore and Altmann's own chain
    where there is one, or by the sampler that serves every smooth family.
transitions : int, optional
    The moves between a chain's surrogates: by default N(log₂N + 10), or a few for the general
    sampler, whose every move redraws all values. Direct draws ignore it.
rng : int or numpy.random.Generator, optional
    A seed gives the same result on any number of threads.
executor : concurrent.futures.Executor, optional
    Where to run the work, such as a Dask client's `get_executor()`. The result is the same.
"""
_ENTRIES = {entry.split()[0]: entry.rstrip() for entry in re.split(r"\n(?=\w)", _SHARED.strip())}


def documented(function: F) -> F:
    """Replace each line such as `%(xmin)s` in the docstring by that argument's description."""
    function.__doc__ = re.sub(
        r"(?m)^( *)%\((\w+)\)s$",
        lambda line: textwrap.indent(_ENTRIES[line[2]], line[1]),
        function.__doc__ or "",
    )
    return function
