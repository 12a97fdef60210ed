"""A family needs no more than docs/architecture.md says, and then works everywhere."""

import math

import numpy as np
import pytest
from scipy import special, stats

import surrogate_core as sc
from surrogate_core.families.base import LOCATION, POSITIVE, UP, Domain, Family, Limit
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


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (stats.poisson, "discrete distributions"),
        (stats.poisson(3), "discrete distributions"),
        (stats.norm(0, 1), "continuous distribution without its parameters"),
        (stats.vonmises, "lies on a circle"),
        (stats.erlang, "must be a whole number"),
    ],
)
def test_only_a_continuous_scipy_family_is_taken(given, message):
    with pytest.raises(sc.InputError, match=message):
        sc.family(given)


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="This SciPy has only the classic kind.")
def test_a_new_style_scipy_distribution_is_named_as_such():
    for given in (stats.Normal, stats.Normal(mu=1, sigma=2)):
        with pytest.raises(sc.InputError, match="new-style"):
            sc.family(given)


def test_the_erlang_is_fitted_once_its_shape_is_known():
    x = stats.erlang(3, scale=2).rvs(200, random_state=1)
    found = sc.fit(x, sc.family(stats.erlang, a=3, loc=0))
    assert found.params["scale"] == pytest.approx(x.mean() / 3)


class SlowDecay(Family):
    name = "slow_decay"
    words = Wording("Slow decay", "p(x) ∝ exp(−rate · x)", "A rate below 1.", Group.OWN)
    domains = {"rate": Domain(0, 1)}
    example_params = {"rate": 0.5}
    support = (0.0, math.inf)

    def log_density(self, x, *theta):
        return np.log(theta[0]) - theta[0] * x

    def first_guesses(self, x):
        return [[0.5]]


def test_a_parameter_stays_between_both_ends_of_its_domain():
    x = np.random.default_rng(1).exponential(1, 300)
    assert sc.fit(4 * x, SlowDecay()).params["rate"] == pytest.approx(1 / (4 * x.mean()))
    beyond = sc.fit(x / 5, SlowDecay())
    assert 0.999 < beyond.params["rate"] <= 1
    assert beyond.at_edge == ("rate",)


class Lomax(Family):
    name = "lomax"
    words = Wording("Lomax", "p(x) ∝ (1 + rate · x / a)^(−a − 1)", "Mixed rates.", Group.OWN)
    domains = {"a": POSITIVE, "rate": POSITIVE}
    example_params = {"a": 2.0, "rate": 0.5}
    support = (0.0, math.inf)
    limits = (Limit(SlowDecay(), {"a": UP}),)

    def log_density(self, x, *theta):
        a, rate = theta
        return np.log(rate) - (a + 1) * np.log1p(rate * x / a)

    def first_guesses(self, x):
        return [[2.0, 1 / x.mean()]]


def test_a_limit_need_not_be_registered():
    x = np.random.default_rng(1).uniform(0, 8, 200)
    found = sc.fit(x, Lomax())
    assert found.limit == "slow_decay"
    assert found.params == pytest.approx({"rate": 1 / x.mean()})
    assert sc.surrogate_test(x, Lomax(), n_surrogates=19, rng=1).pvalue == 0.05
    assert "slow decay" in str(found).lower()


class Cauchy(Family):
    """With a known scale, each cluster of values gives the likelihood a peak."""

    name = "cauchy"
    words = Wording("Cauchy", "p(x) ∝ 1 / (1 + (x − loc)²)", "A ratio.", Group.OWN)
    domains = {"loc": LOCATION}
    example_params = {"loc": 0.0}

    def __init__(self, *guesses):
        self.guesses = guesses

    def log_density(self, x, *theta):
        return stats.cauchy.logpdf(x, theta[0])

    def first_guesses(self, x):
        return [[guess] for guess in self.guesses]


def test_the_search_climbs_from_every_guess():
    x = np.append(np.linspace(-0.5, 0.5, 20), np.linspace(29.5, 30.5, 24))
    assert stats.cauchy.logpdf(x, 0).sum() > stats.cauchy.logpdf(x, 33).sum()
    assert sc.fit(x, Cauchy(0, 33)).params["loc"] == pytest.approx(30, abs=0.1)
    assert sc.fit(x, Cauchy(0)).params["loc"] == pytest.approx(0, abs=0.1)
