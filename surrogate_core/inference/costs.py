"""Rough running times, to show before long work starts. Good to a factor of about three."""

from surrogate_core.families import Family
from surrogate_core.inference.schemes import Scheme
from surrogate_core.runtime import thread_count
from surrogate_core.sampling import paper_transitions

_PER_TEST = 4e-4
_PER_VALUE = 1.5e-8
_PER_TYPICAL_VALUE = 5e-8
_PER_SEARCHED_VALUE = 6e-8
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
    searched_values: int = 0,
) -> float:
    """For tails of n values; `searched_values` is how many each repeated search sees."""
    each = n * _PER_VALUE + searched_values * _PER_SEARCHED_VALUE
    constraint = family.constraint
    if scheme.method == "constrained" and constraint is not None:
        per_move = constraint.seconds_per_move(scheme.sampler == "paper", bounded)
        each += per_move * (scheme.transitions or paper_transitions(n))
    else:
        each += n * _PER_TYPICAL_VALUE
        if not family.law(1.0, bounded).fits_from_sums:
            each += _PER_SLOW_FIT + n * _PER_SLOW_FIT_VALUE
    return n_tests * (_PER_TEST + n_surrogates * each / thread_count())
