"""Every statistic against SciPy, NumPy or its textbook formula."""

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.inference.statistics import STATISTICS
from tests import naive


def ranks_and_chances(x):
    x = np.sort(x)
    return np.arange(1, x.size + 1), naive.fitted_cdf(x, "powerlaw", 1.0)(x), x.size


def kuiper(x):
    cdf = naive.fitted_cdf(x, "powerlaw", 1.0)
    return sum(stats.ks_1samp(x, cdf, alternative=side).statistic for side in ("less", "greater"))


def anderson_darling(x):
    i, u, n = ranks_and_chances(x)
    return -n - np.mean((2 * i - 1) * (np.log(u) + np.log1p(-u[::-1])))


def zhang_k(x):
    i, u, n = ranks_and_chances(x)
    low, high = i - 0.5, n - i + 0.5
    return np.max(low * np.log(low / (n * u)) + high * np.log(high / (n * (1 - u))))


def zhang_a(x):
    i, u, n = ranks_and_chances(x)
    return -np.sum(np.log(u) / (n - i + 0.5) + np.log(1 - u) / (i - 0.5))


def zhang_c(x):
    i, u, n = ranks_and_chances(x)
    return np.sum(np.log((1 / u - 1) / ((n - 0.5) / (i - 0.75) - 1)) ** 2)


def hill(x):
    descending = np.sort(x)[::-1]
    return np.log(descending[: x.size // 2] / descending[x.size // 2]).mean()


TWINS = {
    "ks": lambda x: stats.ks_1samp(x, naive.fitted_cdf(x, "powerlaw", 1.0)).statistic,
    "kuiper": kuiper,
    "anderson_darling": anderson_darling,
    "cramer_von_mises": lambda x: (
        stats.cramervonmises(x, naive.fitted_cdf(x, "powerlaw", 1.0)).statistic
    ),
    "zhang_k": zhang_k,
    "zhang_a": zhang_a,
    "zhang_c": zhang_c,
    "max": np.max,
    "min": np.min,
    "mean": np.mean,
    "median": np.median,
    "variance": np.var,
    "cv": stats.variation,
    "skewness": stats.skew,
    "kurtosis": stats.kurtosis,
    "log_skewness": lambda x: stats.skew(np.log(x)),
    "log_kurtosis": lambda x: stats.kurtosis(np.log(x)),
    "iqr": stats.iqr,
    "gini": lambda x: np.abs(x[:, None] - x).mean() / (2 * x.mean()),
    "top_share": lambda x: np.sort(x)[-5:].sum() / x.sum(),
    "hill": hill,
    "quantile:0.83": lambda x: np.quantile(x, 0.83),
    "count_above:2": lambda x: (x > 2).sum(),
    "kth_largest:3": lambda x: np.sort(x)[-3],
    "top_share:25": lambda x: np.sort(x)[-12:].sum() / x.sum(),
}
X = sc.family("powerlaw").example(47, 1)


def test_every_statistic_has_a_twin_and_a_description():
    assert set(STATISTICS) <= set(TWINS)
    assert all(s.label and s.detects.endswith(".") for s in STATISTICS.values())


@pytest.mark.parametrize("name", TWINS)
@pytest.mark.parametrize("method", ["constrained", "typical", "bootstrap"])
def test_statistic_of_data_and_of_each_surrogate(name, method):
    how = {"n_surrogates": 7, "method": method, "resolution": 0, "rng": 2}
    x = X.round(1) + 0.05 if method == "bootstrap" else X
    result = sc.surrogate_test(x, "powerlaw", 1.0, name, **how)
    expected = [TWINS[name](row) for row in sc.surrogates(x, "powerlaw", 1.0, **how)]
    assert result.statistic == pytest.approx(TWINS[name](x), rel=1e-9)
    assert result.null_distribution == pytest.approx(expected, rel=1e-9)
    assert result.statistic != pytest.approx(
        TWINS[name](np.append(x, [0.9, *range(40, 70)])), rel=1e-9
    )


def test_anderson_darling_is_scipys():
    how = {"known_params": {"loc": 0}, "statistic": "ad", "n_mc_samples": 1}
    expected = stats.goodness_of_fit(stats.expon, np.log(X), **how).statistic
    result = sc.surrogate_test(X, "powerlaw", 1.0, "anderson_darling", n_surrogates=1)
    assert result.statistic == pytest.approx(expected)


def test_a_function_gives_what_its_name_gives():
    named, own = (sc.surrogate_test(X, "lognormal", 1.0, s, rng=3) for s in ("median", np.median))
    assert own.null_distribution == pytest.approx(named.null_distribution)
    assert own.pvalue == named.pvalue


def test_a_function_sees_the_data_in_order_and_surrogates_shuffled():
    def trend(x):
        return stats.spearmanr(x, np.arange(x.size)).statistic

    how = {"method": "shuffle", "n_surrogates": 99, "rng": 4}
    assert sc.surrogate_test(np.sort(X), "powerlaw", 1.0, trend, **how).pvalue == 0.02
    assert sc.surrogate_test(X, "powerlaw", 1.0, trend, **how).pvalue > 0.02


@pytest.mark.parametrize("name", ["anderson_darling", "zhang_k", "zhang_a", "zhang_c"])
@pytest.mark.parametrize("family", ["powerlaw", "uniform"])
def test_values_at_the_ends_of_the_range_decide_nothing(name, family):
    samples = sc.family(family).example(100 * 20, 5).reshape(100, 20)
    results = [
        sc.surrogate_test(x, family, x.min(), name, n_surrogates=19, rng=seed)
        for seed, x in enumerate(samples)
    ]
    assert all(np.isfinite(result.statistic) for result in results)
    assert np.mean([result.pvalue for result in results]) == pytest.approx(0.525, abs=0.11)
