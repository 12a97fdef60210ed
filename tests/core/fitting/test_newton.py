import numpy as np
import pytest

from surrogate_core.fitting.newton import CompetingModel, maximise


@pytest.mark.parametrize("narrow", [1, 1e-4, 1e-8])
def test_the_peak_and_the_axes_of_a_slanted_ridge(narrow):
    axes, curvatures = np.array([[0.6, 0.8], [0.8, -0.6]]), np.array([0.5, 2 / narrow])
    peak = maximise(lambda t: -0.5 * ((t - [1, 2]) @ axes.T) ** 2 @ curvatures, np.zeros(2))
    assert peak.converged
    assert peak.point == pytest.approx([1, 2], abs=1e-5)
    assert peak.curvatures == pytest.approx(curvatures, rel=1e-3)
    assert np.abs(peak.axes) == pytest.approx(np.abs(axes), abs=1e-4)


def test_a_needle_too_fine_for_floats_is_not_taken_for_a_level_peak():
    start = np.array([1.0, 0.0])
    peak = maximise(lambda t: -np.log1p(((t[:, 0] - 1) / 1e-30) ** 2) - t[:, 1] ** 2, start)
    assert not peak.converged


@pytest.mark.parametrize(("rise", "beaten"), [(0.0, True), (-0.1, True), (0.1, False)])
def test_a_search_gives_way_to_a_limit_unless_a_peak_comes_first(rise, beaten):
    def towards_a_limit(t):
        return rise * np.exp(-t[:, 0]) - np.exp(-2 * t[:, 0])

    peak = maximise(towards_a_limit, np.zeros(1), competitor=CompetingModel(0.0, 1e-3))
    assert peak.beaten == beaten
    assert beaten or peak.log_likelihood == pytest.approx(rise**2 / 4)
