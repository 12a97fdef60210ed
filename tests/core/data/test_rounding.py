"""Finding the grid, and honouring it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import surrogate_core as sc
from pages.datasets.examples import load_example
from surrogate_core.data import as_sample, censored, find_grid
from surrogate_core.data.grid import Steps
from surrogate_core.data.sample import Observations
from tests.shared_files import shared_file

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


def through_celsius(fahrenheit, digits):
    return (((fahrenheit - 32) / 1.8).round(1) * 1.8 + 32).round(digits)


@pytest.mark.parametrize(
    ("convert", "step"),
    [
        (lambda k: (k * 0.514444).round(1), 0.514444),
        (lambda k: (k * 25.4).round(), 25.4),
        (lambda k: (k * 2.54).round(), 2.54),
        (lambda k: ((k - 32) / 1.8).round(1), 1 / 1.8),
        (lambda k: through_celsius(k, 1), 1),
        (lambda k: through_celsius(k, 2), 1),
    ],
)
def test_a_grid_is_found_after_a_change_of_units_and_a_second_rounding(convert, step):
    whole = np.random.default_rng(3).normal(55, 10, 1000).round()
    grid = find_grid(Observations(convert(whole)))
    assert grid.step == pytest.approx(step, rel=2e-3)
    assert np.ptp(grid.number(convert(whole)) - whole) == 0


def test_luck_seldom_makes_a_grid():
    rng, steps = np.random.default_rng(4), []
    for n in np.repeat([4, 7, 12, 30, 300], 40):
        for x in (rng.lognormal(2, 1, n), rng.normal(100, 15, n), rng.zipf(2, n) + 0.0):
            steps.append(find_grid(Observations(x.round())))
    assert sum(grid not in (None, Steps(1)) for grid in steps) <= 2


def test_ten_even_failure_times_are_no_grid():
    table = pd.read_csv(shared_file("data/real/automotive.csv"))
    lives = stats.CensoredData.right_censored(table.value, table.censored)
    assert find_grid(as_sample(lives)).rounding == Steps(1)


@pytest.mark.parametrize(
    ("name", "family", "step"),
    [("knots_as_ms", "weibull", 0.514), ("dilutions", "lognormal", np.log10(2))],
)
def test_a_true_family_passes_on_a_converted_or_shortened_grid(name, family, step):
    x = sc.read_values(shared_file(f"inputs/reports/{name}.csv"))
    assert find_grid(Observations(x)).step == pytest.approx(step, rel=2e-3)
    found, by_last_digit = (
        sc.surrogate_test(x, family, resolution=each, n_surrogates=99, rng=1)
        for each in ("auto", 0.01)
    )
    assert found.pvalue > 0.3 and by_last_digit.pvalue < 0.1


def test_the_ends_of_a_series_of_dilutions_keep_their_shares():
    cells = pd.read_csv(shared_file("inputs/reports/dilutions_with_ends.csv")).MIC
    x = cells.str.lstrip("<=>").astype(float)
    data = censored(x.mask(cells.str[0] == "<", -np.inf), x.mask(cells.str[0] == ">", np.inf))
    fit = sc.fit(data, "lognormal")
    assert fit.window.counts.tolist() == [16, 45, 76, 95, 52, 16]
    assert fit.distribution.sf(4 * 2**0.5) == pytest.approx(0.05, abs=0.015)
    assert sc.surrogate_test(data, "lognormal", n_surrogates=99, rng=1).pvalue > 0.1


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


def test_earthquake_intensities_lie_on_a_logarithmic_grid():
    sample = load_example("earthquakes").values.sample
    result = sc.surrogate_test(sample, "powerlaw", "auto", n_surrogates=19, rng=4)
    assert find_grid(sample) == Steps(0.1, logarithmic=True)
    assert "logarithm" in result.notes[0] and result.null_distribution.max() < 0.1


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
