"""Zhang's A from normal scores, beside the same surrogates measured as values."""

import numpy as np
import pytest

import surrogate_core as sc
from surrogate_core.fitting import ScoreDistance
from surrogate_core.inference import Hypothesis, get_statistic, simulate_nulls
from surrogate_core.inference.schemes import Scheme, Surrogates
from surrogate_core.runtime import finish, root_seed


def takes_the_short_way(x, name, xmin):
    return Surrogates(sc.fit(x, name, xmin), Scheme(), 9, 1).score_distance is not None


def errors_in_spreads(x, name, xmin, monkeypatch):
    def distances():
        return sc.surrogate_test(
            x, name, xmin, "zhang_a", n_surrogates=199, rng=1
        ).null_distribution

    assert takes_the_short_way(x, name, xmin)
    quick = distances()
    monkeypatch.setattr(ScoreDistance, "of", lambda *_: None)
    slow = distances()
    return (quick - slow) / slow.std()


@pytest.mark.parametrize(
    ("name", "cut"), [("gaussian", False), ("lognormal", False), ("gamma", False), ("gumbel", True)]
)
@pytest.mark.parametrize(("decimals", "bias", "noise"), [(None, 1e-4, 1e-4), (4, 0.01, 0.1)])
def test_the_distances_are_those_of_the_values(name, cut, decimals, bias, noise, monkeypatch):
    """Noise of a tenth of the spread adds a hundredth to the variance."""
    x = sc.family(name).example(400, rng=1)
    x = x if decimals is None else x.round(decimals)
    xmin = np.sort(x)[100] if cut else None  # A value on the cutoff is held there.
    errors = errors_in_spreads(x, name, xmin, monkeypatch)
    assert abs(errors.mean()) < bias and errors.std() < noise


def test_coarse_rounding_takes_the_long_way_and_needs_it(monkeypatch):
    x = np.random.default_rng(1).normal(0, 1.5, 2000).round(1)
    assert not takes_the_short_way(x, "gaussian", None)
    monkeypatch.setattr("surrogate_core.fitting.distances._MOST_BLUR", np.inf)
    assert abs(errors_in_spreads(x, "gaussian", None, monkeypatch).mean()) > 0.05


def test_another_statistic_alongside_changes_nothing():
    x = sc.family("gamma").example(300, rng=1)
    hypothesis, both = Hypothesis.about(x, "gamma", None), ["zhang_a", "max"]
    nulls = finish(
        simulate_nulls(
            hypothesis, list(map(get_statistic, both)), Scheme(), 99, root_seed(1), profiles=True
        )
    )
    for name in both:
        alone = sc.surrogate_test(x, "gamma", None, name, n_surrogates=99, rng=1)
        assert nulls.values[name] == pytest.approx(alone.null_distribution, rel=1e-12)
