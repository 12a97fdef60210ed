"""Where a pass would mean nothing, other surrogates see the misfit or the test cannot tell."""

import math

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.inference import Hypothesis, Scheme, get_statistic, simulate_nulls, verdict_from
from surrogate_core.inference.first_answer.sequential import sequential_test
from surrogate_core.inference.fixed_sequence import passes_screen
from surrogate_core.runtime import finish, root_seed
from surrogate_core.views import band_of
from tests.cases import Z_LIMIT, z_of_rate

HOW = {"n_surrogates": 199, "rng": 1}


def quantiles(distribution, *extra):
    x = distribution.ppf((np.arange(300) + 0.5) / 300)
    return np.random.default_rng(1).permutation(np.append(x, extra))


BELL, GAMMA, PARETO = stats.norm(170, 9), stats.gamma(20), stats.pareto(1.5)
OUTLIER = np.append(PARETO.rvs(300, random_state=1), 1e5)
PLANTED = {
    "outlier": (OUTLIER, "lognormal", 1, None),
    "outlier, power law with cutoff": (OUTLIER, "powerlaw_cutoff", 1, None),
    "on the lower cutoff": (quantiles(BELL, 110), "gaussian", 110, None),
    "on the upper cutoff": (quantiles(BELL, 230), "gaussian", None, 230),
    "rounded": (quantiles(BELL, 110).round(), "gaussian", 110, None),
    "general sampler": (quantiles(GAMMA, 1), "gamma", 1, None),
    "counts": (quantiles(stats.poisson(50), 5), "poisson", 5, None),
}
BLIND = {
    "a family that starts at the stray": (quantiles(GAMMA, 1), "powerlaw_cutoff", None, {}),
    "the paper's chain": (quantiles(PARETO, 1e4), "lognormal", 1, {"sampler": "paper"}),
    "a short chain": (quantiles(stats.lognorm(1, scale=5)), "lognormal", 1, {"transitions": 2}),
}


def verdict_on(x, family, xmin, xmax=None, alpha=0.1, for_a_verdict=True, **how):
    fitted = Hypothesis.about(x, family, xmin, xmax).fit
    hypothesis, statistics = Hypothesis(fitted, for_a_verdict=for_a_verdict), ["zhang_a"]
    work = simulate_nulls(
        hypothesis,
        list(map(get_statistic, statistics)),
        Scheme(**how),
        999,
        root_seed(1),
        profiles=True,
    )
    return verdict_from(finish(work), statistics, None, alpha)


@pytest.mark.parametrize("case", PLANTED.values(), ids=PLANTED)
def test_a_planted_value_is_caught_where_the_familys_own_surrogates_miss_it(case):
    verdict, own = verdict_on(*case), verdict_on(*case, for_a_verdict=False)
    assert verdict.ruled_out and band_of(verdict.nulls, 0.1).departures
    assert verdict.tests["zhang_a"].xmin == own.tests["zhang_a"].xmin
    assert own.pvalue > 5 * verdict.pvalue


@pytest.mark.parametrize(("x", "family", "xmin", "xmax"), PLANTED.values(), ids=PLANTED)
def test_no_statistic_passes_a_planted_value(x, family, xmin, xmax):
    for name in ("ks", "iqr"):
        test = sc.surrogate_test(x, family, xmin, name, xmax=xmax, **HOW)
        assert test.informative == (test.pvalue <= 0.1)
        assert test.informative or "would overlook it" in test.warnings[-1]


@pytest.mark.parametrize(
    ("distribution", "family"), [(BELL, "gaussian"), (PARETO, "lognormal"), (PARETO, "powerlaw")]
)
def test_cutoffs_on_ordinary_values_change_nothing(distribution, family):
    x = quantiles(distribution)
    for xmax in (None, x.max()):
        verdict = verdict_on(x, family, x.min(), xmax)
        assert verdict.nulls.drawn_from is verdict.nulls.fit
        assert verdict.strongest and not verdict.ruled_out


@pytest.mark.parametrize(
    ("distribution", "family", "ends"),
    [
        (PARETO, "lognormal", lambda x: (1, None)),
        (BELL, "gaussian", lambda x: (x.min(), None)),
        (stats.pareto(1), "powerlaw", lambda x: (1, x.max())),
    ],
    ids=["at a limit", "cut at the smallest", "cut at the largest"],
)
def test_true_families_are_ruled_out_at_the_level(distribution, family, ends):
    tests = []
    for seed, x in enumerate(distribution.rvs((600, 60), random_state=1)):
        xmin, xmax = ends(x)
        how = {"xmax": xmax, "n_surrogates": 19, "rng": seed}
        tests.append(sc.surrogate_test(x, family, xmin, "zhang_a", **how))
    assert abs(z_of_rate(sum(test.pvalue <= 0.1 for test in tests), 600, 0.1)) < Z_LIMIT
    assert np.mean([not test.informative for test in tests]) < 0.02


@pytest.mark.parametrize(("x", "family", "xmin", "how"), BLIND.values(), ids=BLIND)
def test_a_pass_that_no_surrogates_can_mend_cannot_tell(x, family, xmin, how):
    tests = [sc.surrogate_test(x, family, xmin, name, **HOW, **how) for name in ("ks", "zhang_a")]
    assert not any(test.informative for test in tests)
    assert "cannot tell" in repr(tests[0])
    assert math.isnan(sc.combined_pvalue(tests))
    verdict = verdict_on(x, family, xmin, **how)
    assert verdict.strongest is None and verdict.blind_spot == tests[1].caveats[-1]

    found = sc.many_series({"a": x}, family, xmin, **HOW, **how)
    assert (found.cannot_tell, found.n_tested) == (("a",), 1)
    assert found.to_frame()["cannot_tell"].all() and "cannot tell" in found.summary
    n = sc.fit(x, family, xmin).n
    curve = sc.rejection_curve(x, family, xmin, sizes=[n], n_tests=10, rng=1, **how)
    assert not curve.informative and curve.high[0] == 1


def test_a_rejection_stands_on_any_surrogates():
    x = np.append(quantiles(stats.uniform(10, 20)), np.r_[quantiles(stats.uniform(60, 5)), 1e-4])
    test = sc.surrogate_test(x, "powerlaw_cutoff", **HOW)
    assert test.blind_spot and test.informative and test.pvalue == 0.005
    assert sc.combined_pvalue([test]) == 0.005


def test_the_first_answers_test_switches_too():
    fitted = sc.fit(np.append(OUTLIER[:-1], 2e4), "lognormal", 1)
    assert passes_screen(fitted)
    assert finish(sequential_test(fitted, 0.1, 1)).pvalue <= 0.1


def test_every_other_answer_sees_the_outlier_too():
    found = sc.identify(OUTLIER, ["lognormal"], rng=1)
    assert found.strays == (OUTLIER.max(),)
    assert found["lognormal"].span[1] < OUTLIER.max()
    groups = {"planted": OUTLIER, "clean": quantiles(PARETO)}
    assert sc.compare_groups(groups, "lognormal", 1, **HOW).ruled_out == ("planted",)
    assert sc.many_series(groups, "lognormal", 1, "zhang_a", **HOW).ruled_out == ("planted",)
    curve = sc.rejection_curve(OUTLIER, "lognormal", 1, "max", sizes=[301], n_tests=10, rng=1)
    assert curve.rate[0] == 1


def test_a_stray_at_an_automatic_cutoff_is_not_passed():
    x = np.append(np.random.default_rng(1).normal(170, 9, 5000), 110)
    cutoff = sc.select_xmin(x, "gaussian", min_tail=x.size)
    assert cutoff.xmin == 110
    assert sc.surrogate_test(x, "gaussian", cutoff, "zhang_a", **HOW).pvalue <= 0.1
