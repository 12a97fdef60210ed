"""One small result of every kind that the library returns."""

import io

import numpy as np

import surrogate_core as sc

X = 1 / np.random.default_rng(0).random(60) ** 0.7
GROUPS = {"a": X[:30], "b": X[30:]}

RESULTS = {
    "counted": lambda: sc.counted([1, 2], [3, 4]),
    "binned": lambda: sc.binned([0, 1, 2], [3, 4]),
    "read_table": lambda: sc.read_table(io.BytesIO(b"a\n1\n2\n")),
    "family": lambda: sc.family("weibull", shape=0.7),
    "formula_family": lambda: sc.formula_family("exp(-a*x)"),
    "distribution": lambda: sc.family("powerlaw").distribution({"exponent": 2}, xmin=1, xmax=None),
    "select_xmin": lambda: sc.select_xmin(X, "powerlaw"),
    "fit": lambda: sc.fit(X, "powerlaw", 1),
    "identify": lambda: sc.identify(X, ["powerlaw"], rng=1),
    "row": lambda: sc.identify(X, ["powerlaw"], rng=1)["powerlaw"],
    "surrogate_test": lambda: sc.surrogate_test(X, "powerlaw", 1, n_surrogates=9),
    "estimate": lambda: sc.estimate(X, "powerlaw", 1, n_surrogates=9),
    "interval": lambda: sc.interval(X, "powerlaw", 1, "exponent"),
    "compare_families": lambda: sc.compare_families(X, ["powerlaw", "exponential"], 1),
    "compare_groups": lambda: sc.compare_groups(GROUPS, "powerlaw", 1, n_surrogates=39),
    "many_series": lambda: sc.many_series(GROUPS, "powerlaw", 1, n_surrogates=19),
    "rejection_curve": lambda: sc.rejection_curve(X, "powerlaw", 1, sizes=[10], n_tests=2),
    "convergence": lambda: sc.convergence(X[:10], "powerlaw", 1),
}
