"""Each family's members, beside SciPy's."""

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.families import FAMILIES
from tests.twins import CONTINUOUS, COUNTS, TWINS, twin_of

CHANCES = np.array([1e-9, 1e-3, 0.2, 0.5, 0.9, 1 - 1e-6])


@pytest.mark.parametrize("name", CONTINUOUS)
def test_a_member_is_scipys(name):
    family = sc.family(name)
    ours, theirs = family.distribution(family.example_params), twin_of(family)
    x = theirs.ppf(CHANCES)
    assert ours.logpdf(x) == pytest.approx(theirs.logpdf(x), abs=1e-9)
    assert ours.cdf(x) == pytest.approx(CHANCES, rel=1e-4)
    assert ours.sf(x) == pytest.approx(1 - CHANCES, rel=1e-6)
    assert ours.ppf(CHANCES) == pytest.approx(x, rel=1e-5)
    draws = ours.rvs(4000, random_state=1)
    assert stats.kstest(draws, theirs.cdf).pvalue > 1e-3
    assert stats.kstest(draws + 0.15 * theirs.std(), theirs.cdf).pvalue < 1e-3


@pytest.mark.parametrize("name", [name for name in CONTINUOUS if name != "gpd"])
def test_cutoffs_only_rescale_a_member(name):
    family = sc.family(name)
    theirs = twin_of(family)
    low, x, high = theirs.ppf([0.3, 0.45, 0.9])
    ours = family.distribution(family.example_params, low, high)
    assert ours.cdf(x) == pytest.approx(0.25)
    assert ours.pdf([low - 1, x, high + 1]) == pytest.approx([0, theirs.pdf(x) / 0.6, 0])
    assert ours.ppf([0, 0.25, 1]) == pytest.approx([low, x, high])


@pytest.mark.parametrize("xmin", [None, 4])
@pytest.mark.parametrize("name", COUNTS)
def test_whole_numbers_have_scipys_probabilities(name, xmin):
    family, k = sc.family(name), np.arange(xmin or 0, 25)
    ours, theirs = family.distribution(family.example_params, xmin), twin_of(family)
    chances = theirs.pmf(k) / theirs.sf(k[0] - 1)
    assert ours.pdf(k) == pytest.approx(chances)
    shares = (ours.rvs(40_000, random_state=1)[:, None] == k).mean(axis=0)
    assert np.abs(shares - chances).max() < 4 * np.sqrt(chances.max() / 40_000)


@pytest.mark.parametrize(
    ("name", "params"),
    [
        ("gamma", {"shape": 0.05, "scale": 1e-9}),
        ("gamma", {"shape": 1e6, "scale": 1e9}),
        ("student_t", {"df": 0.5, "loc": 1e6, "scale": 1}),
        ("beta", {"a": 0.2, "b": 0.7}),
        ("gev", {"shape": -0.7, "loc": 0, "scale": 1}),
        ("gev", {"shape": 2, "loc": 0, "scale": 1}),
        ("gpd", {"shape": -0.4, "scale": 3}),
    ],
)
def test_awkward_members_have_the_right_quantiles(name, params):
    chances = np.array([0.01, 0.5, 0.999])
    x = sc.family(name).distribution(params).ppf(chances)
    assert TWINS[name](**params).cdf(x) == pytest.approx(chances, abs=2e-6)


@pytest.mark.parametrize(
    ("name", "params", "exponent"),
    [
        ("powerlaw", {"exponent": 1.8}, 1.8),
        ("student_t", {"df": 3, "loc": 0, "scale": 1}, 4),
        ("loglogistic", {"shape": 0.9, "scale": 1}, 1.9),
        ("gpd", {"shape": 2, "scale": 1}, 1.5),
        ("powerlaw_cutoff", {"exponent": 1.5, "rate": 1e-6}, np.inf),
        ("lognormal", {"mu": 0, "sigma": 12}, np.inf),
        ("gpd", {"shape": -0.2, "scale": 1}, np.inf),
    ],
)
def test_a_heavy_tail_is_found_whatever_the_parameters_are_called(name, params, exponent):
    assert sc.family(name).distribution(params, 1).tail_exponent == pytest.approx(exponent)


@pytest.mark.parametrize(
    ("name", "params"),
    [("gamma", {"shape": -1, "scale": 1}), ("powerlaw", {"exponent": 2}), ("beta", {"a": 1})],
)
def test_an_impossible_member_is_refused(name, params):
    with pytest.raises(sc.InputError):
        sc.family(name).distribution(params)


def test_each_family_says_where_it_arises():
    assert len({family.arises for family in FAMILIES.values()}) == len(FAMILIES) >= 21


@pytest.mark.parametrize("name", ["powerlaw", "gaussian", "powerlaw_cutoff", "weibull"])
@pytest.mark.parametrize("xmax", [None, 3.0])
def test_a_quantile_does_not_depend_on_the_one_asked_before(name, xmax):
    family = sc.family(name)
    member = family.distribution(family.example_params, 1, xmax)
    chances = np.array([1e-9, 0.999999, 0.5, 0, 0.25, 1, 1e-3, 0.9])
    found = member.isf(chances)
    assert found == pytest.approx([member.isf([chance])[0] for chance in chances], rel=1e-9)
    assert member.sf(found) == pytest.approx(chances, rel=1e-5, abs=1e-14)
