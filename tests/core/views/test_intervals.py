import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.data.sample import as_sample
from surrogate_core.views.fitted import density_view, outside_counts, quantile_view, survival_view

_draws = np.random.default_rng(1)
LIVES, LIMITS = _draws.exponential(1, 3000), _draws.exponential(1.5, 3000)
SEEN = stats.CensoredData.right_censored(np.minimum(LIVES, LIMITS), LIVES > LIMITS)
BINS = sc.binned([-np.inf, 1, 2, 4, np.inf], [400, 200, 150, 50])


@pytest.mark.parametrize("xmin", [None, 0.5])
def test_censored_values_are_drawn_as_scipys_kaplan_meier_and_the_true_family_follows_it(xmin):
    view = survival_view(as_sample(SEEN), [sc.fit(SEEN, "exponential", xmin)], log=False)
    x, y, curve = view.data.x, view.data.y, view.fitted[0]
    expected = stats.ecdf(SEEN).sf.evaluate(np.nextafter(x, 0))
    np.testing.assert_allclose(y[:-1], expected[:-1], atol=1e-6)
    assert (view.in_tail == (x >= (xmin or 0))).all()
    assert np.abs(np.interp(x, curve.x, curve.y) - y)[view.in_tail].max() < 0.04
    as_if_exact = (np.minimum(LIVES, LIMITS) >= x[:, None]).mean(axis=1)
    assert np.abs(as_if_exact - y).max() > 0.15


def test_bins_keep_their_widths_and_an_open_one_is_left_out_unless_the_support_closes_it():
    view = density_view(BINS, [sc.fit(BINS, "exponential")], log=False, bins=30)
    assert (view.edges.tolist(), view.undrawn) == ([0, 1, 2, 4], pytest.approx(1 / 16))
    np.testing.assert_allclose(view.data.y, [1 / 2, 1 / 4, 3 / 32])
    at_centres = np.interp(view.data.x, view.fitted[0].x, view.fitted[0].y)
    np.testing.assert_allclose(at_centres, view.data.y, rtol=1e-3)  # The counts halve exactly.
    assert density_view(BINS, [sc.fit(BINS, "gaussian")], False, 30).edges[0] == 1


def test_the_quantiles_of_bins_are_their_edges():
    curve = quantile_view(sc.fit(BINS, "exponential"))
    np.testing.assert_allclose([curve.x, curve.y], [[1, 2, 4]] * 2, rtol=1e-3)


@pytest.mark.parametrize(("xmin", "counts"), [(None, (0, 3)), (2, (1, 3))])
def test_a_value_rounded_down_to_the_upper_cutoff_lies_above_it(xmin, counts):
    ages = as_sample([1, 2, 2, 3, 4, 5, 6, 6, 9])
    fit = sc.fit(ages, "gaussian", xmin, xmax=6, resolution="down:1")
    assert outside_counts(ages, fit.window) == counts
