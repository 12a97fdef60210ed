"""A program written against version 1.0.0 of the library keeps working."""

import inspect
import io

import numpy as np
import pytest

import surrogate_core as sc
from tests.released.record import RELEASED

X = 1 / np.random.default_rng(0).random(60) ** 0.7

FIELDS = {
    "read_table": (lambda: sc.read_table(io.BytesIO(b"a\n1\n2\n")), "frame notes"),
    "family": (lambda: sc.family("weibull", shape=0.7), "name shape distribution example"),
    "select_xmin": (lambda: sc.select_xmin(X, "powerlaw"), "xmin n ks exhaustive family min_tail"),
    "fit": (
        lambda: sc.fit(X, "powerlaw", 1),
        "family params standard_errors limit xmin n ks log_likelihood distribution tail cutoff",
    ),
    "distribution": (
        lambda: sc.family("powerlaw").distribution({"exponent": 2}, xmin=1, xmax=None),
        "pdf cdf sf isf draw log_pdf log_sf xmin xmax family",
    ),
    "surrogate_test": (
        lambda: sc.surrogate_test(X, "powerlaw", 1, n_surrogates=9),
        "statistic pvalue null_distribution informative warnings exact basis alternative xmin n",
    ),
    "estimate": (
        lambda: sc.estimate(X, "powerlaw", 1, n_surrogates=9),
        "mean standard_error median low high observed null_distribution warnings",
    ),
    "rejection_curve": (
        lambda: sc.rejection_curve(X, "powerlaw", 1, sizes=[10], n_tests=2),
        "sizes rate low high enough statistic method alpha n_tests informative",
    ),
    "convergence": (
        lambda: sc.convergence(X[:10], "powerlaw", 1),
        "converged verdict warnings r_hat effective_sample_size autocorrelation drift direct "
        "traces pvalues sampler n transitions n_surrogates statistic",
    ),
}


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_arguments_keep_their_names_places_and_defaults(name):
    assert name in sc.__all__
    today = inspect.signature(getattr(sc, name)).parameters
    for place, (argument, kind, *default) in enumerate(RELEASED["functions"][name]):
        assert today[argument].kind.name == kind
        assert not default or today[argument].default == default[0]
        assert kind != "POSITIONAL_OR_KEYWORD" or list(today)[place] == argument
    added = today.keys() - {argument for argument, *_ in RELEASED["functions"][name]}
    assert all(today[argument].default is not inspect.Parameter.empty for argument in added)


@pytest.mark.parametrize("name", FIELDS)
def test_results_keep_their_fields(name):
    make, fields = FIELDS[name]
    result = make()
    assert [field for field in fields.split() if not hasattr(result, field)] == []


def test_classes_keep_their_place():
    assert issubclass(sc.InputError, ValueError)
    assert isinstance(sc.fit(X, "powerlaw", 1), sc.Fit)
    assert isinstance(sc.__version__, str)


def test_draws_keep_their_arguments():
    family = sc.family("shifted_powerlaw", shift=2)
    assert family.example(n=3, rng=1).shape == (3,)
    member = family.distribution(params={"exponent": 2}, xmin=1, xmax=5)
    assert member.draw(n=3, rng=1).max() <= 5
    assert member.sf(x=member.isf(survival=0.25)) == pytest.approx(0.25)


@pytest.mark.parametrize("name", RELEASED["families"])
def test_families_keep_their_parameters(name):
    assert list(sc.family(name).parameters) == RELEASED["families"][name]


@pytest.mark.parametrize(
    "name",
    [*RELEASED["statistics"], "quantile:0.9", "count_above:3", "kth_largest:3", "top_share:1"],
)
def test_statistics_keep_their_names(name):
    assert np.isfinite(sc.surrogate_test(X, "powerlaw", 1, name, n_surrogates=3).statistic)


@pytest.mark.parametrize(
    "how",
    [
        *({"method": method} for method in ("constrained", "typical", "bootstrap", "shuffle")),
        *({"sampler": sampler} for sampler in ("fast", "paper")),
        *({"alternative": side} for side in ("less", "greater", "two-sided")),
        *({"resolution": step} for step in ("auto", 0, 0.1)),
    ],
)
def test_choices_keep_their_spelling(how):
    assert 0 < sc.surrogate_test(X, "powerlaw", "auto", n_surrogates=3, **how).pvalue <= 1
