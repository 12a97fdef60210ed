"""Rejection curves against the reference for the bushfires."""

import numpy as np
import pytest

import surrogate_core as sc
from surrogate_core.inference.schemes import Scheme
from surrogate_core.studies.curves import rejection_curves
from surrogate_core.studies.trial import Trial
from tests.shared_files import reference, shared_file

Z = 3.5
N_TESTS = 400
ROUNDING = 0.005
REFERENCE_TESTS = 1000
"""The reference does not say; this is the paper's number."""


@pytest.mark.slow
@pytest.mark.parametrize("method", ["constrained", "typical"])
def test_the_fire_curve_matches_the_reference(method):
    published = reference()["fires"]["lognormal_max_less_rejection_rate"]
    how = {name: published[name] for name in ("sizes", "n_surrogates", "alpha")}
    how |= {"alternative": "less", "method": method, "resolution": 0, "rng": 1}
    fires = np.load(shared_file("data/fires/fireSize-2019.npy"))
    curve = sc.rejection_curve(fires, "lognormal", 32.5, "max", n_tests=N_TESTS, **how)
    expected = np.array(published[method])
    rate = np.clip(expected, ROUNDING, 1 - ROUNDING)
    error = np.sqrt(rate * (1 - rate) * (1 / N_TESTS + 1 / REFERENCE_TESTS))
    assert (np.abs(curve.rate - expected) <= Z * error + ROUNDING).all(), curve.rate
    assert ((curve.low <= curve.rate) & (curve.rate <= curve.high)).all()
    assert (79 < curve.enough < 261) == (method == "constrained")


def test_points_that_appear_early_are_final(monkeypatch):
    monkeypatch.setattr("surrogate_core.runtime.pool._REPORT_SECONDS", 0)
    monkeypatch.setenv("SURROGATE_LAB_THREADS", "1")
    fitted = sc.fit(sc.family("exponential").example(200, rng=1), "powerlaw", 1)
    trial = Trial(fitted.family, ("ks",), Scheme(), 19, 0.1, None)
    seen = [step.partial[0] for step in rejection_curves(fitted, [trial], [8, 30, 90], 60, 1)]
    assert {curve.sizes.size for curve in seen} == {0, 1, 2, 3}
    for curve in seen:
        np.testing.assert_array_equal(curve.rate, seen[-1].rate[: curve.sizes.size])


def test_too_few_surrogates_are_told_a_number_that_is_enough():
    def trial(count):
        return Trial(sc.family("gamma"), ("ks", "max"), Scheme(), count, 0.1, None)

    with pytest.raises(sc.InputError, match="at least 19"):
        trial(5)
    trial(19)
