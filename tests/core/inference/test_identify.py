"""The first answer: which families describe the data, and over what range."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.data import Observations
from surrogate_core.families import FAMILIES
from surrogate_core.inference import Variable, identification
from surrogate_core.inference.first_answer import sequential
from surrogate_core.inference.first_answer.sequential import FitCache
from surrogate_core.inference.misfit import largest_departure
from surrogate_core.presentation.caveats import describe_misfit
from surrogate_core.presentation.first_answer import why_nowhere
from surrogate_core.runtime import finish

EVEN = (np.arange(500) + 0.5) / 500
FEW = ["gaussian", "gamma", "lognormal", "exponential", "powerlaw"]


def quantiles(distribution, n=500):
    """A sample with no bad luck in it, in an order that shows no dependence."""
    return np.random.default_rng(1).permutation(distribution.ppf((np.arange(n) + 0.5) / n))


@pytest.fixture(scope="module")
def heights():
    return sc.identify(quantiles(stats.norm(171, 9)), rng=1)


def test_heights_look_gaussian(heights):
    assert heights.summary.startswith("All 500 values look Gaussian (mean 171, SD 9). That is not")
    best = heights.rows[0]
    assert (best.family, best.xmin, best.n) == ("gaussian", None, 500)
    expected = (
        2 * np.log(500)
        - 2 * stats.norm(*best.params.values()).logpdf(stats.norm(171, 9).ppf(EVEN)).sum()
    )
    assert best.bic == pytest.approx(expected)
    assert heights.to_frame()["family"].tolist() == [row.family for row in heights.rows]


def test_a_power_law_on_a_short_tail_says_that_it_means_little(heights):
    row = heights["powerlaw"]
    assert 0 < row.n < 250
    assert row.caution == "less than a 10-fold range"
    assert "power law" not in heights.summary


def test_no_row_is_contradicted_by_the_test_of_its_family(heights):
    x = quantiles(stats.norm(171, 9))
    for row in (heights[name] for name in FEW):
        test = sc.surrogate_test(x, row.family, row.xmin, "zhang_a", rng=1)
        assert test.pvalue > 0.1
        assert (test.n, sc.fit(x, row.family, row.xmin).params) == (row.n, row.params)


@pytest.mark.parametrize("seed", range(3))
def test_a_close_verdict_is_that_of_the_full_test(seed):
    x = sc.family("gamma").example(60, seed)
    p = sc.surrogate_test(x, "gamma", None, "zhang_a", rng=seed).pvalue
    passed, failed = (
        sc.identify(x, ["gamma"], alpha=at, rng=seed)["gamma"] for at in (p - 1e-4, p)
    )
    assert (passed.n, passed.xmin, passed.pvalue) == (60, None, p)
    assert failed.n == 0 or failed.xmin is not None


@pytest.mark.parametrize(("shape", "first"), [(1000, "gaussian"), (20, "gamma")])
def test_a_gamma_that_has_become_a_bell_is_called_gaussian(shape, first):
    found = sc.identify(quantiles(stats.gamma(shape), 150), ["gamma", "gaussian"], rng=1)
    assert found["gamma"].bic < found["gaussian"].bic
    assert found.rows[0].family == first


@pytest.mark.parametrize(("start", "first"), [(1, "geometric"), (50, "exponential")])
def test_of_two_equal_fits_the_one_that_suits_the_kind_of_data_goes_first(start, first):
    x = quantiles(stats.geom(0.2, loc=start - 1))
    assert sc.identify(x, ["exponential", "geometric"], rng=1).rows[0].family == first


def test_a_tail_above_a_body_is_found():
    x = np.append(quantiles(stats.uniform(0.2, 0.8), 1000), quantiles(stats.pareto(1.5), 1000))
    found = sc.identify(np.random.default_rng(1).permutation(x), FEW, rng=1)
    assert (found.rows[0].family, found.rows[0].n) == ("powerlaw", 1000)
    assert found.closest is found.description
    assert "That is ruled out, and it is up to" in found.summary
    assert (
        "From 1 up (1,000 values, a 160-fold range), a power law with exponent 2.5" in found.summary
    )


def test_a_cut_family_says_so_and_pays_for_its_cutoff():
    found = sc.identify(10 + quantiles(stats.expon()), ["gaussian", "exponential"], rng=1)
    assert "look exponential, cut off below 10" in found.summary
    assert [row.n_parameters for row in found.rows] == [2, 3]


@pytest.mark.parametrize(
    ("x", "offered", "left_out"),
    [
        ([-1.5, 0.2, 3.3], ["gaussian", "powerlaw"], ["gamma", "beta", "poisson"]),
        ([0.1, 0.25, 0.7], ["beta", "gamma"], ["poisson"]),
        ([0, 1, 2, 7], ["poisson", "gamma"], ["beta"]),
        ([1000, 2000, 7000], ["gamma"], ["poisson"]),
    ],
)
def test_only_families_that_suit_the_data_are_tried(x, offered, left_out):
    names = {family.name for family in FAMILIES.values() if Variable(Observations(x)).suits(family)}
    assert names >= set(offered)
    assert not names & set(left_out)


def test_zeros_do_not_hide_the_rest():
    x = np.random.default_rng(1).permutation(np.append(np.zeros(60), quantiles(stats.gamma(3))))
    assert sc.identify(x, ["gamma"], rng=1)["gamma"].n == 500


def test_bins_and_censored_values_get_an_answer_too():
    x, edges = quantiles(stats.gamma(3), 2000), [0, 1, 1.5, 2, 3, 4, 6, 8, np.inf]
    capped = stats.CensoredData.right_censored(np.minimum(x, 6), x > 6)
    for data in (sc.binned(edges, np.histogram(x, edges)[0]), capped):
        assert (
            "All 2,000 values look like draws from a gamma" in sc.identify(data, FEW, rng=1).summary
        )
        assert "points off" in sc.identify(data, ["exponential"], rng=1).summary


def test_dependent_values_can_be_thinned():
    x = np.convolve(np.random.default_rng(1).normal(size=3000), np.ones(6), "valid")
    thinned = sc.identify(x, ["gaussian"], thin="auto", rng=1)
    assert thinned.n <= 600
    assert thinned.caveats == (thinned.sample.thinning,)


def test_an_outlier_that_the_surrogates_would_keep_is_not_excused():
    x = np.append(quantiles(stats.pareto(12), 110), 5)
    found = sc.identify(x, ["lognormal"], rng=1)
    assert (found.strays, found["lognormal"].span[1]) == ((5,), x[:-1].max())
    assert (
        finish(FitCache(Variable(Observations(x)), 0.1, 1).verdict(FAMILIES["lognormal"], 1.0)).n
        == 0
    )
    assert sc.surrogate_test(np.append(x[:-1], 10), "lognormal", 1, "max", rng=1).pvalue < 0.01
    assert sc.surrogate_test(x, "lognormal", 1, "max", rng=1).pvalue < 0.01
    assert not sc.surrogate_test(x[:-1], "lognormal", 1, rng=1).warnings


def test_a_pile_at_the_top_does_not_pass_as_uniform():
    x = np.minimum(np.rint(quantiles(stats.lognorm(0.9, scale=22), 150)), 50)
    assert sc.surrogate_test(x, "uniform", None, "zhang_a", rng=1).pvalue < 0.01
    assert "look uniform" not in sc.identify(x, ["uniform"], rng=1).summary


def test_ten_values_choose_no_family():
    assert "too few to choose" in sc.identify(quantiles(stats.gamma(3), 10), FEW, rng=1).summary


def test_a_family_that_is_ruled_out_everywhere():
    found = sc.identify(quantiles(stats.pareto(0.8)), ["uniform"], rng=1)
    assert (found["uniform"].n, found.best) == (0, None)
    assert found["uniform"].pvalue <= 0.1
    with pytest.raises(KeyError, match="not among"):
        found["gamma"]


def test_the_sentence_needs_few_rows_and_is_the_same_with_all():
    variable = Variable(Observations(quantiles(stats.norm(171, 9))))
    early, late = (finish(identification(variable, FEW, 0.1, 1, rows)) for rows in (False, True))
    assert len(early.known_rows) < len(late.known_rows)
    assert (early.summary, repr(early)) == (late.summary, repr(late))


@pytest.mark.parametrize(
    ("x", "name", "said"),
    [
        (quantiles(stats.norm(171, 9)) + 60 * (EVEN > 0.5), "gaussian", "too few values from 1"),
        (
            np.append(quantiles(stats.expon(), 5000), 15 + EVEN[::20]),
            "exponential",
            "too many very large values",
        ),
        (quantiles(stats.truncpareto(1.0, 30), 5000), "powerlaw", "too few very large values"),
    ],
)
def test_a_misfit_is_put_in_words(x, name, said):
    fit = sc.fit(x, name)
    found = largest_departure(fit)
    assert said in describe_misfit(fit)
    assert found.observed == ((x >= found.low) & (x < found.high)).sum()
    assert found.expected == pytest.approx(
        x.size * -np.diff(fit.distribution.sf([found.low, found.high]))[0], abs=1e-6
    )


def test_a_power_law_that_is_really_a_gamma_is_folded_away():
    found = sc.identify(quantiles(stats.gamma(30)), ["powerlaw_cutoff", "gamma"], rng=1)
    row = found["powerlaw_cutoff"]
    assert (row.n, row.turned_into.name) == (500, "gamma")
    assert [each.family for each in found.leading] == ["gamma"]
    assert "power law" not in found.summary


@pytest.mark.parametrize(
    ("strays", "told"), [([17], "One value, 17, lies"), ([-999] * 3, "3 values lie")]
)
def test_no_cutoff_excuses_values_far_below_the_rest(strays, told):
    x = quantiles(stats.norm(170, 9), 300)
    found = sc.identify(np.insert(x, [50, 150, 250][: len(strays)], strays), rng=1)
    assert f"{told} far below the rest" in found.summary
    assert found["gaussian"].n == 300


def test_thinning_is_told():
    found = sc.identify(quantiles(stats.norm()), ["gaussian"], thin=5, rng=1)
    assert "(100 of 500 remain)" in found.warnings[0]


def test_a_close_pass_is_called_borderline_in_the_sentence(heights):
    close = replace(heights.rows[0], settled=False)
    alone = replace(heights.answer, competitors=[])
    assert replace(heights, described=close, answer=alone).summary.endswith("that is borderline.")
    assert "borderline" not in heights.summary


def test_five_ratings_get_their_counts_before_any_family():
    found = sc.identify(sc.counted([1, 2, 3, 4, 5], [20, 28, 48, 86, 118]), ["gev"], rng=1)
    assert found["gev"].n == 300
    assert found.summary.startswith("Of the 300 values, 6.7% are 1, 9.3% are 2, 16% are 3,")


def test_the_answer_says_where_limits_hide_the_shape():
    x = stats.weibull_min(2, scale=100).ppf((np.arange(400) + 0.5) / 400)

    def summary(kind, values, censored):
        data = getattr(stats.CensoredData, f"{kind}_censored")(values, censored)
        return sc.identify(data, ["weibull"], rng=1).summary

    assert summary("right", np.minimum(x, 40), x > 40).endswith("lie above 40 (85% of them).")
    assert summary("left", np.maximum(x, 100), x < 100).endswith("lie below 100 (63% of them).")
    assert "do not show" not in summary("right", np.minimum(x, 200), x > 200)


def test_a_blind_pass_gives_no_range_and_is_not_called_a_rejection(monkeypatch):
    x = quantiles(stats.gamma(3), 200)
    assert sc.identify(x, ["gamma"], rng=1)["gamma"].n == 200
    monkeypatch.setattr(sequential, "blind_spot_of", lambda *_: "The chain did not move.")
    found = sc.identify(x, ["gamma", "uniform"], rng=1)
    assert (found["gamma"].n, why_nowhere(found["gamma"])) == (0, "the test cannot tell")
    assert found.summary.endswith("The test cannot tell whether that holds.")
    assert why_nowhere(found["uniform"]) == "ruled out everywhere"
