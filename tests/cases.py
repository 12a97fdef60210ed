"""The families that tests run over, and the tolerances that they share."""

import math

import numpy as np
import pytest

import surrogate_core as sc
from surrogate_core.families import FAMILIES

CONSTRAINT_TOLERANCE = 1e-9
Z_LIMIT = 4.2
"""Of the several hundred z-scores in the suite, a true one passes this once in a hundred suites."""

BASIC = ["powerlaw", "lognormal", "exponential", "gaussian", "uniform"]
KNOWN = [sc.family("weibull", shape=0.5), sc.family("shifted_powerlaw", shift=5)]
COMPILED = [family for family in FAMILIES.values() if family.compiled_member()]
"""Those with kernels of their own above a cutoff."""
EVERY = [*COMPILED, *KNOWN]
CONSTRAINED = [family for family in EVERY if family.constraint() is not None]


def over(families):
    return pytest.mark.parametrize("family", families, ids=lambda family: family.title)


def process(family, bounded=False):
    """The family's example above 1, and an xmax that cuts a good tenth of it off if `bounded`."""
    whole = family.distribution(family.example_params, 1.0)
    xmax = float(np.ceil(whole.isf(0.12) * 8) / 8 + 3 * family.whole_numbers) if bounded else None
    return family.distribution(family.example_params, 1.0, xmax), xmax


def z_of_rate(hits, trials, expected):
    return (hits / trials - expected) / math.sqrt(expected * (1 - expected) / trials)


def z_of_mean(differences):
    spread = np.std(differences)
    return np.mean(differences) / spread * math.sqrt(len(differences)) if spread > 1e-12 else 0.0


def assert_pvalue_near(p, expected, n_surrogates, reference_surrogates=999):
    """Within the Monte Carlo error of both runs, and the rounding of a published figure."""
    share = min(max(expected, 2 / reference_surrogates), 0.5)
    error = math.sqrt(share * (1 - share) * (1 / n_surrogates + 1 / reference_surrogates))
    assert abs(p - expected) <= 3.5 * error + 0.001
