import itertools
import re

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.data import as_sample
from surrogate_core.inference import Pooled
from surrogate_core.runtime import finish

RNG = np.random.default_rng(1)
BELLS = RNG.normal(size=(3, 60))
TAILS = 1 + RNG.pareto(1.5, size=(2, 150))


def compare(*arguments, **options):
    return sc.compare_groups(*arguments, **{"rng": 1, "n_surrogates": 199} | options)


def test_the_pvalue_is_that_of_every_possible_deal():
    x = np.array([0.3, 1.1, 0.7, 0.2, 2.9, 1.6, 4.2, 0.9, 2.2])
    pulls = [abs(sum(some) - 4 * x.mean()) for some in itertools.combinations(x, 4)]
    exact = np.mean(np.array(pulls) >= pulls[0] - 1e-9)
    found = compare([x[:4], x[4:]], "exponential", resolution=0, n_surrogates=9999)
    assert found.pvalue == pytest.approx(exact, abs=0.008)
    assert found.exact


def test_the_group_that_differs_is_named():
    found = compare({"a": BELLS[0], "b": BELLS[1], "c": BELLS[2] + 2}, "gaussian")
    assert found.different == (("a", "c"), ("b", "c"))
    assert found.summary.startswith("The groups differ")
    assert "every pair but a and b" in found.summary
    assert found.to_frame()["mu"].tolist() == pytest.approx(
        BELLS.mean(axis=1) + np.array([0, 0, 2])
    )
    assert "n = 60" in repr(found)
    assert compare(list(BELLS), "gaussian").summary.startswith("No difference was found")


@pytest.mark.parametrize("name", ["gaussian", "uniform", "logistic"])
def test_a_difference_in_spread_alone_is_found(name):
    assert compare([BELLS[0], 3 * BELLS[1]], name, n_surrogates=39).pvalue == 1 / 40


def test_a_family_that_is_ruled_out_is_said_first():
    found = compare({"bell": BELLS[0], "tail": TAILS[0]}, "gaussian")
    assert found.ruled_out == ("tail",)
    assert found.summary.startswith("The Gaussian is ruled out for tail")


@pytest.mark.parametrize("power", [1.0, 1.3])
def test_exponents_above_cutoffs_of_their_own_follow_the_f_test(power):
    a, b = TAILS[0][:40], TAILS[1] ** power
    window = stats.f.cdf(np.log(a).mean() / np.log(b).mean(), 2 * a.size, 2 * b.size)
    found = compare([a, 100 * b], "powerlaw", [1, 100])
    assert found.pvalue == pytest.approx(2 * min(window, 1 - window), rel=0.05)
    assert (found.parameter, found.pooled) == ("exponent", None)


def test_an_automatic_cutoff_is_shared_unless_one_parameter_is_compared():
    shared = compare([TAILS[0], 1.2 * TAILS[1]], "powerlaw", "auto")
    assert shared.fits[0].xmin == shared.fits[1].xmin == shared.pooled.xmin
    own = compare([TAILS[0], 100 * TAILS[1]], "powerlaw", "auto", parameter="exponent")
    assert own.fits[1].xmin > 20 * own.fits[0].xmin
    assert not own.differ


@pytest.mark.parametrize(
    ("groups", "xmin", "options", "message"),
    [
        ([BELLS[0]], None, {}, "From 2 to 12"),
        ({"a": BELLS[0], "b": [1.0, 2.0]}, None, {}, "In “b”: Too few"),
        (BELLS, [0, 0], {"parameter": "mu"}, "3 groups but 2 cutoffs"),
        (BELLS, [0, 0, 0], {}, "Name the parameter"),
        (BELLS, None, {"parameter": "rate"}, "fits mu, sigma"),
    ],
)
def test_bad_requests_are_explained(groups, xmin, options, message):
    with pytest.raises(sc.InputError, match=message):
        compare(groups, "gaussian", xmin, **options)


def test_binned_and_censored_groups():
    edges = np.arange(-5, 9.0)
    tables = [sc.binned(edges, np.histogram(x, edges)[0]) for x in np.add(BELLS, [[0], [0], [2]])]
    capped = [
        stats.CensoredData.right_censored(np.minimum(x, 2), x > 2)
        for x in np.add(BELLS, [[0], [0], [2]])
    ]
    for groups in (tables, capped):
        found = compare(groups, "gaussian")
        assert found.different == (("group 1", "group 3"), ("group 2", "group 3"))
        assert found.pooled.n == 180
        assert found.exact == (groups is tables)


def followed(n, longest, rng, scale=1.0):
    life, limit = scale * rng.weibull(1.5, n), rng.uniform(0, longest, n)
    return as_sample(stats.CensoredData.right_censored(np.minimum(life, limit), life > limit))


def dealt_pvalue(first, second, rng):
    pooled = Pooled.of({"a": first, "b": second}, sc.family("weibull"), None, None, 0)
    return finish(pooled.pvalue(99, rng))


def test_unlike_follow_up_is_no_difference():
    rng = np.random.default_rng(1)
    found = [dealt_pvalue(followed(200, 10, rng), followed(800, 1, rng), rng) for _ in range(40)]
    assert stats.kstest(found, "uniform").pvalue > 0.01
    assert dealt_pvalue(followed(200, 10, rng, scale=1.5), followed(800, 1, rng), rng) == 0.01


def test_unlike_rounding_is_no_difference():
    x = np.random.default_rng(1).permutation(stats.gamma(2).ppf((np.arange(4000) + 0.5) / 4000))
    found = compare([x.round(), x.round(1)], "gamma")
    assert found.pvalue > 0.5
    assert not found.exact and "all are compared in whole numbers" in found.warnings[0]
    assert compare([x.round(), (1.1 * x).round(1)], "gamma").pvalue < 0.01
    assert compare([x.round(), x.round()], "gamma").exact


def test_nor_is_unlike_rounding_of_censored_values():
    x = np.random.default_rng(1).permutation(stats.gamma(2).ppf((np.arange(2000) + 0.5) / 2000))

    def capped(values):
        return stats.CensoredData.right_censored(np.minimum(values, 5), values > 5)

    assert compare([capped(x.round()), capped(x.round(2))], "gamma").pvalue > 0.5
    assert compare([capped(x.round()), x], "gamma").pvalue > 0.5
    assert compare([capped(x.round()), 1.1 * x], "gamma").pvalue < 0.05


def test_dependence_within_a_group_is_named():
    found = compare({"walk": np.cumsum(BELLS.ravel()), "plain": BELLS[0]}, "gaussian")
    assert not found.exact and "resemble each other in walk (" in found.notes[0]
    assert "still real" not in found.summary


def test_the_verdict_says_which_group_is_larger_or_wider():
    a, b = BELLS[:2]
    assert "median) is larger for b" in compare({"a": a, "b": b + 3}, "gaussian").summary
    assert "middle half is larger for a" in compare({"a": 5 * a, "b": b}, "gaussian").summary
    found = compare({"a": a + 3, "b": b, "c": b + 1}, "gaussian", parameter="mu")
    assert re.search(r"The mean is largest for a \(.*\) and smallest for b", found.summary)
