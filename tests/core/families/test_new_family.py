"""A family needs no more than docs/architecture.md says, and then works everywhere."""

import math

import numpy as np
import pytest
from scipy import special, stats

import surrogate_core as sc
from surrogate_core.families.base import Family
from surrogate_core.families.domains import POSITIVE
from surrogate_core.families.wording import Group, Wording


class InverseGamma(Family):
    name = "inverse_gamma"
    words = Wording(
        "Inverse gamma",
        "p(x) ∝ x^(−shape − 1) · exp(−scale / x)",
        "The reciprocal of a gamma value.",
        Group.HEAVY,
    )
    domains = {"shape": POSITIVE, "scale": POSITIVE}
    example_params = {"shape": 0.8, "scale": 2.0}
    support = (0.0, math.inf)

    def log_density(self, x, *theta):
        shape, scale = theta
        return shape * np.log(scale / x) - scale / x - np.log(x) - special.gammaln(shape)

    def first_guesses(self, x):
        return [[1.0, np.median(x)]]


def test_it_is_drawn_fitted_tested_estimated_and_checked():
    family = InverseGamma()
    x = family.example(300, rng=1)
    assert stats.kstest(x, stats.invgamma(0.8, scale=2).cdf).pvalue > 1e-3
    shape, scale = stats.gamma.fit(1 / x, floc=0)[::2]
    assert sc.fit(x, family).params == pytest.approx({"shape": shape, "scale": 1 / scale})
    assert sc.surrogate_test(x, family, 2, n_surrogates=19, rng=1).exact
    assert "no finite mean" in " ".join(sc.estimate(x, family, n_surrogates=19, rng=1).warnings)
    assert sc.convergence(x, family, rng=1).converged


def test_a_scipy_family_is_the_named_one():
    x = sc.family("gamma").example(200, rng=1)
    theirs = sc.family(stats.gamma, loc=0)
    for xmin in (None, 4):
        named, found = sc.fit(x, "gamma", xmin), sc.fit(x, theirs, xmin)
        assert found.params["a"] == pytest.approx(named.params["shape"], rel=1e-5)
        assert found.log_likelihood == pytest.approx(named.log_likelihood)
    assert sc.surrogate_test(x, theirs, n_surrogates=19, rng=1).exact
    assert not sc.surrogate_test(x, theirs, None, "mean", n_surrogates=19, rng=1).informative


@pytest.mark.parametrize(
    ("kind", "shapes", "known"),
    [
        (stats.nakagami, [2], {"loc": 0}),
        (stats.skewnorm, [-4], {}),
        (stats.laplace, [], {}),
        (stats.gamma, [5], {}),
        (stats.expon, [], {}),
        (stats.triang, [0.3], {}),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_scipy_families_fit_as_well_as_scipy_in_any_units(kind, shapes, known):
    x = kind(*shapes).rvs(200, random_state=1)
    theirs = kind(*kind.fit(x, **{f"f{name}": value for name, value in known.items()}))
    family = sc.family(kind, **known)
    for unit in (1, 1e-9):
        found = sc.fit(x * unit, family).log_likelihood + x.size * math.log(unit)
        assert found >= theirs.logpdf(x).sum() - 1e-3


def test_an_unbounded_likelihood_is_refused():
    x = stats.gamma(0.4).rvs(100, random_state=1)
    with pytest.raises(sc.InputError, match="grows without bound"):
        sc.fit(x, stats.gamma)


@pytest.mark.parametrize("given", [stats.poisson, stats.norm(0, 1)])
def test_only_a_continuous_scipy_family_is_taken(given):
    with pytest.raises(sc.InputError, match="continuous distribution without its parameters"):
        sc.family(given)
