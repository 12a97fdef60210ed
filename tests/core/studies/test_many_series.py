"""One test on many series, and the control of false discoveries."""

import numpy as np
import pytest
from scipy.stats import false_discovery_control

from surrogate_core import InputError, family, many_series, select_xmin, surrogate_test
from surrogate_core.inference.schemes import Scheme
from surrogate_core.reading.words import read_text, recurrence_times, tokens
from surrogate_core.runtime.progress import finish
from surrogate_core.studies.series import (
    SeriesTest,
    benjamini_hochberg,
    median_by_size,
    study_series,
)
from tests.cases import Z_LIMIT, z_of_rate
from tests.shared_files import reference, shared_file

EXPONENTIAL = family("exponential")


def study(series, xmin=1.0, n_surrogates=999, statistic="cv", **more):
    test = SeriesTest(EXPONENTIAL, statistic, xmin, Scheme(), n_surrogates, **more)
    return finish(study_series(series, test, seed=1))


def true_series(count):
    return {f"true {k}": EXPONENTIAL.example(60, rng=k) for k in range(count)}


@pytest.mark.parametrize("size", [1, 2, 500])
def test_adjusted_p_values_agree_with_scipy(size):
    p = np.ceil(np.random.default_rng(1).uniform(size=size) ** 3 * 1000) / 1000
    adjusted = benjamini_hochberg(np.append(np.nan, p))
    assert np.isnan(adjusted[0])
    np.testing.assert_allclose(adjusted[1:], false_discovery_control(p))


def test_the_words_of_the_beagle_match_the_reference():
    published = reference()["words_exponential_cv"]
    waits = recurrence_times(tokens(read_text(shared_file("data/words/944.txt").read_bytes())))
    results = study(waits, published["xmin"], resolution=0, dependence="ignore")
    rows = {row.name: row for row in results.rows}
    assert results.n_tested == 1000
    in_range = sum(1 <= row.statistic < 1.5 for row in results.rows)
    assert in_range == published["of_1000_words_cv_1_to_1.5"]["prototype"]
    for word in ("interest", "strait", "chapter"):
        expected = published[word]
        assert rows[word].statistic == pytest.approx(expected["cv"], abs=0.005)
        # Two-sided, p is twice (1 + a binomial count) / 1,000, so never below 0.002.
        one_side = expected["p"] / 2
        error = 2 * np.sqrt(one_side * (1 - one_side) / 999)
        assert rows[word].pvalue >= 0.002
        assert abs(rows[word].pvalue - expected["p"]) <= 0.002 + 3.5 * error


def test_misfits_are_found_among_true_series():
    misfits = {f"flat {k}": np.random.default_rng(k).uniform(1, 5, 200) for k in range(10)}
    found = study(misfits | true_series(60), 1.0, 499).discoveries
    assert found[:10].all()
    assert found[10:].sum() <= 4


def test_an_automatic_cutoff_is_each_series_own():
    series = true_series(20)
    results = study(series, "auto", 399, "ks")
    expected = [select_xmin(values, EXPONENTIAL).xmin for values in series.values()]
    assert [row.xmin for row in results.rows] == expected
    assert results.discoveries.sum() <= 1


def test_a_bad_series_gets_a_reason_and_changes_no_other():
    good = true_series(3)
    bad = {"constant": np.full(9, 2.0), "low": np.zeros(5), "short": np.array([2.0, 3.0])}
    results = study(bad | good)
    assert results.rows[3:] == study(good).rows
    assert results.n_tested == 3
    reasons = ("are the same", "above the largest", "Too few")
    for row, reason in zip(results.rows, reasons, strict=False):
        assert reason in row.note
        assert np.isnan(row.pvalue)


@pytest.mark.parametrize(("statistic", "needed"), [("ks", 1499), ("cv", 2999)])
@pytest.mark.parametrize("first", [{}, {"n_surrogates": 9}], ids=str)
def test_a_lone_misfit_gets_the_surrogates_that_it_needs(statistic, needed, first):
    series = {"flat": np.random.default_rng(1).uniform(1, 5, 200)} | true_series(149)
    found = many_series(series, EXPONENTIAL, 1, statistic, rng=1, **first)
    counts = np.array([row.n_surrogates for row in found.rows])
    assert "flat" in found.ruled_out
    assert counts[0] == needed
    assert (counts == needed).mean() < 0.1


def test_no_more_are_drawn_where_they_could_change_nothing():
    misfits = {f"flat {k}": np.random.default_rng(k).uniform(1, 5, 200) for k in range(40)}
    for series in (misfits | true_series(110), dict(list(misfits.items())[:1]) | true_series(9)):
        found = study(series, statistic="ks")
        assert {row.n_surrogates for row in found.rows} == {999}
        assert set(found.ruled_out) >= misfits.keys() & series.keys()


def test_pvalues_stay_uniform_though_small_ones_are_drawn_again():
    rows = study(true_series(1500), n_surrogates=19, statistic="ks").rows
    assert len({row.n_surrogates for row in rows}) >= 3
    for level in (0.01, 0.05, 0.5):
        hits = sum(row.pvalue <= level for row in rows)
        assert abs(z_of_rate(hits, len(rows), level)) < Z_LIMIT


def test_a_level_that_no_number_of_surrogates_reaches_is_refused():
    with pytest.raises(InputError, match="Raise the level"):
        many_series(true_series(20), EXPONENTIAL, 1, alpha=1e-7)


def test_a_statistic_that_the_family_fixes_is_refused():
    with pytest.raises(InputError, match="Choose another statistic"):
        study(true_series(1), statistic="mean")


def test_the_median_line_joins_sparse_groups():
    sizes = np.array([10.0] * 5 + [100] * 5 + [1000])
    middles, medians = median_by_size(sizes, np.arange(11.0))
    assert middles.tolist() == [10, 100]
    assert medians.tolist() == [2, 7.5]


@pytest.mark.parametrize("name", ["gaussian", "lognormal"])
def test_a_fit_with_no_free_cell_is_not_tested(name):
    flags = np.random.default_rng(1).random(200) < 0.3
    with pytest.raises(InputError, match="nothing to test"):
        surrogate_test(flags, name)
    series = {"two": flags, "many": np.random.default_rng(1).poisson(9, 200)}
    two, many = many_series(series, name, statistic="ks", n_surrogates=19, rng=1).rows
    assert np.isnan(two.pvalue) and "nothing to test" in two.note
    assert many.pvalue > 0


def test_two_values_still_rule_out_a_family_that_cannot_match_them():
    flags = np.random.default_rng(1).random(400) < 0.6
    assert surrogate_test(flags, "poisson", n_surrogates=99, rng=1).pvalue == 0.01
