"""A small seeded part of benchmarks/calibration.py."""

import math
from dataclasses import replace

import pytest

from benchmarks.calibration import REGIMES, Cell, rates
from tests.cases import BASIC

TESTS = 300
NOISE = 3.5 * math.sqrt(0.1 * 0.9 / TESTS)


@pytest.mark.parametrize("name", BASIC)
@pytest.mark.parametrize(
    "regime", ["coarse", *(pytest.param(r, marks=pytest.mark.slow) for r in ("fine", "automatic"))]
)
def test_a_true_family_is_ruled_out_about_as_often_as_the_level_says(name, regime):
    found = rates(Cell(REGIMES[regime], name, name, 100), TESTS, seed=1)
    assert found[:4].max() <= 0.1 + NOISE
    assert found[0] >= 0.025


def test_the_papers_handling_is_found_out():
    def ks_rate(regime):
        cell = Cell(REGIMES[regime], "powerlaw", "powerlaw", 100)
        return rates(replace(cell, as_in_paper=True), TESTS, seed=1)[0]

    assert ks_rate("coarse") > 0.9
    assert ks_rate("automatic") < 0.025


def test_a_wrong_family_is_still_ruled_out():
    assert rates(Cell(REGIMES["coarse"], "lognormal", "powerlaw", 1000), 50, seed=1)[0] > 0.8
