"""A family to start from when groups are compared."""

import math
from collections.abc import Sequence

from surrogate_core.data import Observations
from surrogate_core.fitting import fit
from surrogate_core.runtime import Computation, InputError, Progress

_FAMILIAR = ("gaussian", "poisson", "exponential", "lognormal", "negative_binomial", "gamma",
             "weibull", "student_t", "gumbel", "powerlaw")  # fmt: skip
_STRONG_EVIDENCE = 6.0
"""In BIC, on Kass and Raftery's scale."""


def familiar_family(groups: Sequence[Observations], offered: Sequence[str]) -> Computation[str]:
    """The best-known family that fits the groups, each on its own, about as well as any."""
    names = [name for name in _FAMILIAR if name in offered]
    criteria: list[float] = []
    for name in names:
        yield Progress(len(criteria) / len(names))
        try:
            fits = [fit(group, name) for group in groups]
            total = sum(f.n_parameters * math.log(f.n) - 2 * f.log_likelihood for f in fits)
        except InputError:
            total = math.inf
        criteria.append(math.inf if math.isnan(total) else total)
    good = min(criteria) + _STRONG_EVIDENCE
    return next(name for name, bic in zip(names, criteria, strict=True) if bic <= good)
