"""A program that follows the user docs of any release keeps working."""

import inspect

import numpy as np
import pytest

import surrogate_core as sc
from tests.released.record import RELEASES, over_released
from tests.released.results import RESULTS, X

FIRST_FIELDS = {
    "read_table": "frame notes",
    "family": "name shape distribution example",
    "select_xmin": "xmin n ks exhaustive family min_tail",
    "fit": "family params standard_errors limit xmin n ks log_likelihood distribution cutoff",
    "distribution": "pdf cdf sf isf draw xmin xmax family",
    "surrogate_test": "statistic pvalue null_distribution informative warnings exact basis "
    "alternative xmin n",
    "estimate": "mean standard_error median low high observed null_distribution warnings",
    "rejection_curve": "sizes rate low high enough statistic method alpha n_tests informative",
    "convergence": "converged verdict warnings r_hat effective_sample_size autocorrelation drift "
    "direct traces pvalues sampler n transitions n_surrogates statistic",
}


def assert_takes(function, released):
    today = inspect.signature(function).parameters
    for place, (argument, kind, *default) in enumerate(released):
        assert today[argument].kind.name == kind
        assert not default or today[argument].default == default[0]
        assert kind != "POSITIONAL_OR_KEYWORD" or list(today)[place] == argument
    added = today.keys() - {argument for argument, *_ in released}
    assert all(today[argument].default is not inspect.Parameter.empty for argument in added)


@over_released("functions")
def test_arguments_keep_their_names_places_and_defaults(release, name, record):
    assert name in sc.__all__
    assert_takes(getattr(sc, name), record)


@over_released("results")
def test_results_keep_their_fields_and_methods(release, name, record):
    result, fields = RESULTS[name](), [*record, *FIRST_FIELDS.get(name, "").split()]
    assert [field for field in fields if not hasattr(result, field)] == []
    for path, arguments in release["methods"].items():
        owner, method = path.split(".")
        if owner == name:
            assert_takes(getattr(result, method), arguments)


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


@over_released("families")
def test_families_keep_their_parameters(release, name, record):
    assert list(sc.family(name).parameters) == record


@pytest.mark.parametrize(
    "name",
    [
        *sorted({name for release in RELEASES.values() for name in release["statistics"]}),
        *("quantile:0.9", "count_above:3", "kth_largest:3", "top_share:1"),
    ],
)
def test_statistics_keep_their_names(name):
    assert np.isfinite(sc.surrogate_test(X, "powerlaw", 1, name, n_surrogates=3).statistic)


@pytest.mark.parametrize(
    "how",
    [
        *({"method": method} for method in ("constrained", "typical", "bootstrap", "shuffle")),
        *({"sampler": sampler} for sampler in ("fast", "paper", "general")),
        *({"alternative": side} for side in ("less", "greater", "two-sided")),
        *({"resolution": step} for step in ("auto", 0, 0.1)),
        *({"resolution": step} for step in ("significant:2", "down:0.1", "up:0.1")),
        *({"thin": step} for step in ("auto", 2)),
    ],
)
def test_choices_keep_their_spelling(how):
    assert 0 < sc.surrogate_test(X, "powerlaw", "auto", n_surrogates=3, **how).pvalue <= 1


@pytest.mark.parametrize(
    "quantity", ["shape", "quantile:0.9", "once_in:100", "chance_above:5", "largest_of:50"]
)
def test_quantities_keep_their_spelling(quantity):
    found = sc.interval(X, "weibull", None, quantity)
    assert found.low < found.estimate < found.high
