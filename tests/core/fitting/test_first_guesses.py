"""Each first guess costs a search, so the families for extremes offer only those that suit."""

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc

LEVELS = (np.arange(200) + 0.5) / 200


@pytest.mark.parametrize("start", [stats.expon, stats.uniform, stats.halfnorm])
def test_an_abrupt_start_is_not_taken_for_a_heavy_tail(start):
    assert len(sc.family("gev").first_guesses(start.ppf(LEVELS))) == 1


@pytest.mark.parametrize("shape", [0.5, 1.0, 3.0])
def test_a_heavy_tail_has_a_guess_of_its_own(shape):
    x = stats.genextreme.ppf(LEVELS, -shape)
    assert len(sc.family("gev").first_guesses(x)) == 2
    assert sc.fit(x, "gev", None).params["shape"] == pytest.approx(shape, rel=0.02)


@pytest.mark.parametrize("shape", [-0.85, -0.6, 0.5])
def test_the_pareto_guess_is_near_the_truth_and_leads_to_scipys_fit(shape):
    x = stats.genpareto.ppf(LEVELS, shape, scale=3)
    (guess,) = sc.family("gpd").first_guesses(x)
    assert guess == pytest.approx([shape, 3], rel=0.1)
    theirs = stats.genpareto.logpdf(x, *stats.genpareto.fit(x, shape, floc=0, scale=3)).sum()
    assert sc.fit(x, "gpd", None).log_likelihood == pytest.approx(theirs, abs=1e-3)
