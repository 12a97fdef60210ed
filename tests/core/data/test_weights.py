"""Sampling weights, against counts, closed forms and the population that a survey is drawn from."""

import math

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.data import censored
from surrogate_core.views.fitted import density_view, quantile_view, survival_view

POPULATION = stats.gamma(3, scale=5)


def survey(n, seed):
    """Values above 20 are taken an eighth as often as the others."""
    rng = np.random.default_rng(seed)
    x = POPULATION.rvs(2 * n, random_state=rng)
    weights = np.where(x > 20, 8, 1)
    taken = np.flatnonzero(rng.random(x.size) * weights < 1)[:n]
    return x[taken], weights[taken]


X, W = survey(1500, 0)
DATA = sc.weighted(X, W)
CAPPED = censored(X.round(1).clip(max=30), np.where(X > 30, np.inf, X.round(1)))
CASES = [
    (X, "gamma", None),
    (X, "powerlaw", 15),
    (X.round(), "weibull", 5),
    (X.round(), "negative_binomial", None),
    (np.where(np.arange(X.size) % 5, X, 0), sc.with_mass("lognormal", 0), None),
]


def ends(found):
    return found.low, found.estimate, found.high


def test_rows_and_their_worth_are_told():
    worth = W.sum() ** 2 / (W @ W)
    fit, found = sc.fit(DATA, "gamma"), sc.identify(DATA, ["gamma", "gaussian"])
    assert DATA.size == fit.n == found.n == 1500
    assert [each.effective_size for each in (DATA, fit, found)] == pytest.approx([worth] * 3)
    assert f"1,500 weighted values (worth {worth:,.0f})" in found.summary
    assert f"worth {worth:,.0f}" in fit.warnings[0]
    assert sc.fit(DATA, "exponential", 20).n == (X >= 20).sum()


@pytest.mark.parametrize(("x", "family", "xmin"), CASES)
def test_whole_weights_give_the_fit_and_the_charts_of_counts(x, family, xmin):
    tables = sc.weighted(x, W), sc.counted(x, W)
    fit, twin = (sc.fit(each, family, xmin) for each in tables)
    assert fit.params == pytest.approx(twin.params, rel=2e-3)
    assert fit.ks == pytest.approx(twin.ks, abs=5e-4)
    assert fit.params != pytest.approx(sc.fit(x, family, xmin).params, rel=0.02)
    bars, others = (density_view(each.data, [each], False, 12) for each in (fit, twin))
    assert bars.data.y == pytest.approx(others.data.y)
    assert bars.fitted[0].y == pytest.approx(others.fitted[0].y, rel=0.02)
    assert quantile_view(fit).survival == pytest.approx(quantile_view(twin).survival)
    curve = survival_view(fit.data, [fit], False).data
    assert curve.y == pytest.approx([W[x >= level].sum() / W.sum() for level in curve.x])


@pytest.mark.parametrize("xmin", [None, 10])
def test_censored_values_take_weights(xmin):
    fit = sc.fit(sc.weighted(CAPPED, W), "gamma", xmin)
    twin = sc.fit(censored(*CAPPED.bounds, W), "gamma", xmin)
    assert fit.params == pytest.approx(twin.params, rel=1e-4)
    assert fit.ks == pytest.approx(twin.ks, rel=1e-3)


@pytest.mark.parametrize(("x", "family", "xmin"), CASES)
def test_the_scale_of_the_weights_does_not_matter(x, family, xmin):
    one, other = (
        sc.interval(sc.weighted(x, W * scale), family, xmin, "quantile:0.9")
        for scale in (1e-7, 66_632.209)
    )
    assert ends(one) == pytest.approx(ends(other), rel=1e-5)
    assert one.fit.standard_errors == pytest.approx(other.fit.standard_errors, rel=1e-3)


def test_equal_weights_are_none_and_a_zero_leaves_its_row_out():
    same = sc.weighted(np.append(X[:200], -5), np.append(np.full(200, 0.37), 0))
    tests = [sc.surrogate_test(x, "gamma", n_surrogates=99, rng=1) for x in (same, X[:200])]
    assert tests[0].pvalue == tests[1].pvalue
    assert same.digest != sc.weighted(X[:200], W[:200]).digest


def test_nearly_equal_weights_give_nearly_the_unweighted_ranges():
    x = POPULATION.rvs(300, random_state=1)
    near = sc.weighted(x, 1 + 1e-4 * np.random.default_rng(1).random(300))
    for asked in ("shape", "mean", "chance_above:30", "largest_of:20"):
        one, other = (ends(sc.interval(each, "gamma", 5, asked)) for each in (near, x))
        assert one == pytest.approx(other, rel=1e-3)


def test_the_error_of_a_mean_is_the_sandwich():
    mean = np.average(X, weights=W)
    sandwich = math.sqrt(W**2 @ (X - mean) ** 2) / W.sum()
    kish = math.sqrt(np.average((X - mean) ** 2, weights=W) / DATA.effective_size)
    assert sandwich > 1.3 * kish
    assert sc.fit(DATA, "gaussian").standard_errors["mu"] == pytest.approx(sandwich, rel=1e-3)
    found = sc.interval(DATA, "gaussian", None, "mu")
    assert ends(found) == pytest.approx(mean + np.array([-1.96, 0, 1.96]) * sandwich, abs=0.02)
    assert not found.exact
    rate = sc.fit(DATA, "exponential").standard_errors["rate"]
    assert rate == pytest.approx(sandwich / kish / mean / math.sqrt(DATA.effective_size), rel=1e-3)


def test_ranges_hold_the_population_and_unweighted_ones_do_not():
    held = np.zeros(3)
    truth = POPULATION.ppf(0.9)
    for seed in range(60):
        x, weights = survey(300, seed)
        data = sc.weighted(x, weights)
        ranges = [sc.interval(each, "gamma", None, "quantile:0.9") for each in (data, x)]
        ranges.append(sc.identify(data, ["gamma"]).interval("quantile:0.9"))
        held += [each.low <= truth <= each.high for each in ranges]
    assert min(held[0], held[2]) >= 52 and held[1] < 10


def test_the_first_answer_says_how_far_off_and_gives_no_pvalue():
    found = sc.identify(DATA, rng=1)
    assert found.description.family.name == "gamma"
    assert "percentage points off" in found.summary and "ruled out" not in repr(found)
    assert all(math.isnan(row.pvalue) for row in found.rows)
    assert found.interval("mean").estimate == pytest.approx(np.average(X, weights=W))
    assert found.plot().data
    pair = sc.compare_families(DATA, ["gamma", "exponential"]).pairs[0]
    assert math.isnan(pair.pvalue) and "percentage points off" in pair.finding


def test_a_stray_is_set_aside_whatever_it_weighs():
    found = sc.identify(sc.weighted(np.append(X, 99_999), np.append(W, 0.5)), ["gamma"])
    assert found.strays == (99_999,)
    assert found.description.params == pytest.approx(sc.fit(DATA, "gamma").params)


@pytest.mark.parametrize(
    "ask",
    [
        sc.surrogate_test,
        sc.surrogates,
        sc.estimate,
        sc.rejection_curve,
        sc.convergence,
        lambda x, family: sc.compare_groups([x, X], family),
        lambda x, family: sc.many_series({"survey": x}, family),
    ],
)
def test_what_needs_surrogates_is_refused(ask):
    with pytest.raises(sc.InputError, match="sampling weights have no surrogates"):
        ask(DATA, "gamma")


@pytest.mark.parametrize(
    ("values", "weights", "message"),
    [
        (X, W[1:], "1,500 values but 1,499 weights"),
        (X, -W, "zero or more"),
        (X, 0 * W, "not all zero"),
        (X, np.append(W[1:], np.nan), "weights cannot be used"),
        (X, np.append(W[1:], 1e9), "worth fewer than 3"),
        (DATA, W, "already"),
        (sc.counted(X, W), W, "not both"),
        (stats.CensoredData.right_censored(X, X > 30), W, "does not keep its order"),
    ],
)
def test_bad_weights_are_refused(values, weights, message):
    with pytest.raises(sc.InputError, match=message):
        sc.weighted(values, weights)
