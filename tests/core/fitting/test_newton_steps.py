"""The kernels of Newton's steps, on quadratics whose peaks are known."""

import numpy as np
import pytest

from surrogate_core.kernels.newton import back_to_the_ridge, newton_step


def step_on(curvature, slope, steps, most):
    eigenvalues, mixes = np.linalg.eigh(steps @ curvature @ steps.T)
    return newton_step(eigenvalues, mixes.T.copy(), steps, steps @ slope, most)


@pytest.mark.parametrize("d", [1, 2, 5])
def test_one_step_reaches_the_peak_from_any_stencil(d):
    root, steps = np.random.default_rng(d).normal(size=(2, d, d))
    curvature, peak = root @ root.T + np.eye(d), np.linspace(0.1, 0.3, d)
    step, promise, _ = step_on(curvature, curvature @ peak, steps, 1e6)
    assert step == pytest.approx(peak)
    assert promise == pytest.approx(peak @ curvature @ peak / 2)


def test_a_step_climbs_out_of_a_valley_and_stops_at_its_limit():
    step, _, longest = step_on(np.diag([-1.0, 1e-9]), np.array([0.5, -1.0]), np.eye(2), 2.0)
    assert step == pytest.approx([0.5, -2.0])
    assert longest == pytest.approx(2.0)


def test_the_way_back_to_a_ridge_is_limited_and_is_nothing_at_a_wall():
    widths, off = np.array([0.01, 0.02]), np.array([[0.3, -5.0], [-0.1, 0.4]])
    nudges = np.vstack([np.diag(widths), -np.diag(widths)])
    sides = -((off[:, None] + nudges) ** 2).sum(axis=2).ravel()
    sides[-1] = -np.inf
    moves = back_to_the_ridge(sides, -(off**2).sum(axis=1), widths, 2.0)
    assert moves == pytest.approx(np.array([[-0.3, 2.0], [0.1, 0.0]]))
