"""Rough running times, to show before long work starts. Good to a factor of about three."""

from surrogate_core.families import Family
from surrogate_core.fitting import is_quick_to_search
from surrogate_core.inference.schemes import Scheme
from surrogate_core.runtime import thread_count
from surrogate_core.sampling import paper_transitions

_PER_TEST = 4e-4
_PER_ROUNDED_TEST = 3e-3
_PER_VALUE = 1.5e-8
_PER_INTERVAL = 3e-7
_PER_TYPICAL_VALUE = 5e-8
_PER_SEARCHED_VALUE = 6e-8
_PER_PROPOSED_VALUE = 4e-8
_FEWEST_PROPOSED_VALUES = 1000
_PER_GENERAL_FIT = 4e-3
_PER_GENERAL_FIT_VALUE = 5e-7
_PER_SLOW_FIT = 3e-4
_PER_SLOW_FIT_VALUE = 2e-7


def seconds_for_tests(
    family: Family,
    scheme: Scheme,
    n: int,
    n_surrogates: int,
    n_tests: int = 1,
    *,
    bounded: bool = False,
    cut: bool = True,
    searched_values: int = 0,
    intervals: bool = False,
    rounded: bool = False,
) -> float:
    """A rough running time for tails of n values. A repeated search sees `searched_values`.

    `intervals` is for bins and censored values, which no compiled kernel takes. `rounded` matters
    only for many small tests, each of which must spread its values.
    """
    each = n * (_PER_INTERVAL if intervals else _PER_VALUE) + searched_values * _PER_SEARCHED_VALUE
    compiled = cut and not intervals and family.compiled_member() is not None
    constraint = None if cut and intervals else family.constraint(*(() if cut else family.support))
    if scheme.method != "constrained":
        each += n * _PER_TYPICAL_VALUE
        if not compiled:
            each += (_PER_GENERAL_FIT + n * _PER_GENERAL_FIT_VALUE) * thread_count()
        elif not is_quick_to_search(family, bounded):
            each += _PER_SLOW_FIT + n * _PER_SLOW_FIT_VALUE
    elif constraint is None or scheme.sampler == "general":
        each += _PER_PROPOSED_VALUE * max(n * (scheme.transitions or 1), _FEWEST_PROPOSED_VALUES)
    else:
        per_move = constraint.seconds_per_move(scheme.sampler == "paper", bounded)
        each += per_move * (scheme.transitions or paper_transitions(n))
    if not compiled:
        each += _PER_GENERAL_FIT * thread_count() / n_surrogates
    fixed = _PER_ROUNDED_TEST if rounded else _PER_TEST
    return n_tests * (fixed + n_surrogates * each / thread_count())
