"""Finding the grid, and honouring it."""

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from pages.datasets.examples import load_example
from surrogate_core.data import find_grid, ties_in
from surrogate_core.data.grid import Steps
from surrogate_core.data.sample import Observations

X = np.random.default_rng(1).lognormal(3, 1, 500)
WHOLE = np.rint(X)


@pytest.mark.parametrize(
    ("x", "expected"),
    [
        (WHOLE, Steps(1)),
        (WHOLE - 30, Steps(1)),
        (X.round(1), Steps(0.1)),
        (X.round(2).astype(np.float32), Steps(0.01)),
        (WHOLE * 1000, Steps(1000)),
        (WHOLE * 5, Steps(5)),
        (WHOLE / 4, Steps(0.25)),
        (WHOLE + 0.5, Steps(1, 0.5)),
        (WHOLE * 1e-12, Steps(1e-12)),
        (WHOLE * 1e12, Steps(1e12)),
        (WHOLE * 2.54, Steps(2.54)),
        ((WHOLE / 3).round(3), Steps(1 / 3)),
        (np.append(WHOLE, 1e15), Steps(1)),
        (np.rint(X * 1000), Steps(1)),
        ([1] * 50 + [1000], Steps(1)),
        ([1, 3, 7, 3, 1], Steps(1)),
        ([10, 10, 20], Steps(1)),
        (10 ** np.log10(X).round(1), Steps(0.1, logarithmic=True)),
        (X, None),
        (X * 1e12, None),
        (X * 1e20, None),
        (X * 1e-12, None),
        (X.round(9), None),
        (X.astype(np.float32), None),
        (X[:5], None),
    ],
)
def test_the_grid_is_found_and_none_is_invented(x, expected):
    found = find_grid(Observations(x))
    if expected is None:
        assert found is None
    else:
        assert (found.step, found.offset) == pytest.approx(
            (expected.step, expected.offset), rel=1e-5, abs=0
        )
        assert found.logarithmic == expected.logarithmic


def test_a_cutoff_moves_to_the_cell_edge_and_surrogates_stay_on_the_grid():
    assert {sc.fit(WHOLE, "lognormal", xmin).xmin for xmin in (6.2, 6.5, 7)} == {6.5}
    assert sc.fit(WHOLE, "lognormal", 7, resolution=0).xmin == 7
    rows = sc.surrogates(X.round(1), "lognormal", 7, xmax=90, n_surrogates=50, rng=2)
    assert (rows == rows.round(1)).all() and (rows.min(), rows.max()) == (7, 90)


def test_the_uniform_keeps_its_last_cell_and_is_exact_on_a_grid():
    x = np.repeat([1, 2, 3, 4], [30, 5, 15, 7])
    rows = sc.surrogates(x, "uniform", 1, n_surrogates=400, rng=5)
    assert ((rows == 4).sum(axis=1) == 7).all() and (rows == 4).any(axis=0).all()
    assert stats.chisquare([(rows == value).sum() for value in (1, 2, 3)]).pvalue > 1e-4
    result = sc.surrogate_test(x, "uniform", 1, rng=5)
    assert result.exact and result.pvalue < 0.01


def test_a_typed_resolution_rounds_the_data_to_it():
    coarse = sc.fit(X, "lognormal", 10, resolution=5)
    assert coarse.params == pytest.approx(sc.fit(5 * np.rint(X / 5), "lognormal", 10).params)


def test_ties_that_no_grid_explains_are_warned_about():
    heaped = np.where(np.arange(X.size) % 2, WHOLE, 10 * np.ceil(X / 10))
    assert "pile up" in sc.surrogate_test(heaped, "lognormal", 1, n_surrogates=9).warnings[0]
    assert "treated as exact" in ties_in(Observations(WHOLE), None).warnings[0]
    for x in (WHOLE, np.ceil(X / 20), X, sc.family("discrete_powerlaw").example(100_000, 3)):
        assert sc.surrogate_test(x, "powerlaw", 1, n_surrogates=9).warnings == ()


def test_earthquake_intensities_lie_on_a_logarithmic_grid():
    sample = load_example("earthquakes").values.sample
    result = sc.surrogate_test(sample, "powerlaw", "auto", n_surrogates=19, rng=4)
    assert find_grid(sample) == Steps(0.1, logarithmic=True)
    assert "logarithm" in result.basis and result.null_distribution.max() < 0.1


@pytest.mark.parametrize(("centre", "sigma", "digits"), [(1e7, 0.05, 3), (1.7e9, 15, 0)])
def test_values_close_to_one_round_number_keep_their_digits(centre, sigma, digits):
    x = (centre + np.random.default_rng(2).normal(0, sigma, 300)).round(digits)
    assert find_grid(Observations(x)) == Steps(10.0**-digits)
    assert sc.fit(x, "gaussian").params["sigma"] == pytest.approx(x.std(), rel=1e-3)


def test_a_known_end_of_follow_up_stays_where_it_is():
    failures, running = np.arange(1.0, 6), np.full(100, 6.0)
    data = stats.CensoredData(failures, right=running)
    exact = sc.fit(data, "weibull", resolution=0).params
    assert exact == pytest.approx({"shape": 1.2155, "scale": 71.83}, rel=1e-4)

    def scipy_fit(limit):
        cells = np.column_stack([failures - 0.5, failures + 0.5])
        rounded = stats.CensoredData(right=np.full(100, limit), interval=cells)
        return pytest.approx(stats.weibull_min.fit(rounded, floc=0)[::2], rel=1e-3)

    assert scipy_fit(5.5) != tuple(sc.fit(data, "weibull").params.values()) == scipy_fit(6.0)
