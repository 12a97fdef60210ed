"""Results as figures and data frames, and the calls that do what the pages do."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import surrogate_core as sc

GAMMA = stats.gamma(3, scale=2).rvs(400, random_state=1)
TAILED = np.append(np.linspace(0.1, 5, 900), 5 * sc.family("powerlaw").example(600, rng=1))
TAILED = np.random.default_rng(1).permutation(TAILED)


def traces(figure):
    return {trace.name: trace for trace in figure.data}


def test_plotly_is_loaded_by_the_first_plot_and_streamlit_never():
    code = (
        "import sys, surrogate_core as sc\n"
        "loaded = lambda: print(sorted({'streamlit', 'plotly'} & set(sys.modules)))\n"
        "fit = sc.fit([1.0, 2.5, 3.1, 6.7], 'exponential')\n"
        "fit.to_frame(), loaded(), fit.plot(), loaded()"
    )
    said = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parents[2])
    assert said.decode().split() == ["[]", "['plotly']"]


def test_a_fit_is_drawn_over_all_the_data():
    fit = sc.fit(TAILED, "powerlaw", 5.01)
    drawn = traces(fit.plot())
    assert drawn["Not fitted"].x.max() < 5.01 <= drawn["Data"].x.min()
    line = drawn[fit.family.title]
    expected = fit.n / TAILED.size * stats.pareto(fit.params["exponent"] - 1, scale=5.01).sf(line.x)
    np.testing.assert_allclose(line.y, expected)
    assert fit.plot("qq", label="<b>").layout.xaxis.title.text == "Expected: &lt;b&gt;"
    with pytest.raises(sc.InputError, match="survival"):
        fit.plot("pie")


@pytest.mark.parametrize(
    "data",
    [
        GAMMA,
        sc.counted([1, 2, 3, 4, 5, 6, 7], [50, 90, 70, 40, 22, 9, 4]),
        sc.binned([0, 2, 4, 6, 9, 14, np.inf], [30, 95, 110, 100, 55, 10]),
        stats.CensoredData.right_censored(np.minimum(GAMMA, 10), GAMMA > 10),
    ],
    ids=["plain", "counted", "binned", "censored"],
)
def test_every_kind_of_data_can_be_drawn(data):
    fit = sc.fit(data, "gamma")
    for kind in (None, "survival", "histogram", "qq"):
        assert fit.family.title in traces(fit.plot(kind))
    found = sc.identify(data, ["gamma", "lognormal"], rng=1)
    assert found.plot().layout.annotations[1].text.startswith(f"<b>{found.rows[0].label}")


def test_the_picture_of_ranges_starts_each_bar_where_its_row_does():
    found = sc.identify(TAILED, ["powerlaw", "exponential"], rng=1)
    bars = {trace.name: trace.x for trace in found.plot().data if trace.yaxis == "y2"}
    row = found["powerlaw"]
    assert bars[row.label] == (TAILED[row.xmin <= TAILED].min(), TAILED.max())
    assert "Not fitted" in traces(row.fit.plot())


def test_a_test_marks_the_data_and_refuses_a_statistic_that_tells_nothing():
    test = sc.surrogate_test(GAMMA, "gaussian", rng=1, n_surrogates=99)
    assert traces(test.plot())["Data"].x[0] == test.statistic
    with pytest.raises(sc.InputError, match="nothing to draw"):
        sc.surrogate_test(GAMMA, "gaussian", None, "mean", n_surrogates=19).plot()


def test_frames_hold_the_results_numbers():
    curve = sc.rejection_curve(GAMMA, "gaussian", sizes=[10, 80], n_tests=20, rng=1)
    assert curve.to_frame()["rate"].tolist() == list(curve.plot().data[1].y) == list(curve.rate)
    frame = sc.fit(GAMMA, "gaussian").to_frame().set_index("parameter")
    assert frame.loc["mu"].tolist() == pytest.approx([GAMMA.mean(), GAMMA.std() / 20], rel=1e-3)


def test_families_are_compared_by_vuongs_test_on_scipys_likelihoods():
    found = sc.compare_families(GAMMA, ["gaussian", "gamma"], rng=1)
    gaps = stats.gamma(*stats.gamma.fit(GAMMA, floc=0)).logpdf(GAMMA)
    gaps -= stats.norm(*stats.norm.fit(GAMMA)).logpdf(GAMMA)
    pair = found.to_frame(pairs=True).iloc[0]
    assert (pair["first"], pair["outcome"]) == ("gamma", "better")
    assert pair["pvalue"] == pytest.approx(2 * stats.norm.sf(20 * gaps.mean() / gaps.std()), 1e-3)
    assert found.to_frame()["aic_above_best"].tolist() == pytest.approx([0, 2 * gaps.sum()], 1e-5)
    assert found.summary in repr(found)


def test_an_automatic_cutoff_is_shared_and_a_nested_truth_is_not_beaten():
    found = sc.compare_families(TAILED, ["powerlaw", "lognormal"], "auto", rng=1)
    assert {fit.xmin for fit in found.fits} == {sc.select_xmin(TAILED, "powerlaw").xmin}
    assert found.pairs[0].outcome == "cannot tell apart"


def test_many_series_keeps_their_order_and_explains_those_it_cannot_test():
    normal = stats.norm.rvs(size=300, random_state=1)
    found = sc.many_series({"bad": [np.nan], 7: GAMMA, "bell": normal}, "gaussian", rng=1)
    frame = found.to_frame()
    assert frame["name"].tolist() == ["bad", "7", "bell"]
    assert found.ruled_out == ("7",)
    np.testing.assert_allclose(
        frame["adjusted"][1:], stats.false_discovery_control(frame["pvalue"][1:])
    )
    assert "1 could not be tested" in repr(found)
    padded = pd.DataFrame({7: pd.Series(GAMMA), "bell": pd.Series(normal)})
    assert sc.many_series(padded, "gaussian", rng=1).rows == found.rows[1:]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: sc.compare_families(GAMMA, "gamma"), "at least two"),
        (lambda: sc.compare_families(GAMMA, ["gamma", "gamma"]), "at least two"),
        (lambda: sc.compare_families(GAMMA - 5, ["gaussian", "gamma"]), "gamma cannot be fitted"),
        (lambda: sc.many_series([GAMMA], "gamma"), "by name"),
        (lambda: sc.many_series({1: GAMMA, "1": GAMMA}, "gamma"), "same name"),
        (lambda: sc.many_series({"a": GAMMA}, "gamma", "least"), "xmin"),
        (lambda: sc.many_series({"a": GAMMA}, "gamma", 1e9), "No series could be tested"),
    ],
)
def test_bad_arguments_are_explained(call, cause):
    with pytest.raises(sc.InputError, match=cause):
        call()
