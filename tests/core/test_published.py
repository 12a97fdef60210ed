"""The paper's results, and an independent prototype's, from the published data."""

import numpy as np
import pandas as pd
import pytest

import surrogate_core as sc
from pages.datasets import case_studies
from pages.datasets.case_studies import CASE_STUDIES
from pages.datasets.examples import load_example
from tests.cases import BASIC, assert_pvalue_near
from tests.shared_files import reference, shared_file

SURROGATES = 2999
AS_IN_PAPER = {"resolution": 0, "dependence": "ignore", "n_surrogates": SURROGATES, "rng": 1}
COUNTRIES = ["Australia", "Brazil", "Germany", "UK", "USA"]


def cities(country):
    def table(name, separator):
        return pd.read_csv(shared_file(f"data/cities/{name}"), sep=separator)

    if country == "Australia":
        areas = table("top2021.csv", ",")
        return areas.Population[~areas.SUA.str.startswith("Not in any")]
    if country == "Brazil":
        column = table("population-1996-2012.dat", ";")["2012"].iloc[:-2]
        return pd.to_numeric(column, errors="coerce").dropna()
    if country == "UK":
        return table("SumsP50D14F30.txt", "\t").AllPeople.round()
    name = "GERcity_gdp_pop_2012" if country == "Germany" else "USmetro_gdp_pop_2013"
    return table(name, "\t").population


def fires():
    return np.load(shared_file("data/fires/fireSize-2019.npy"))


@pytest.mark.parametrize("study", CASE_STUDIES.values(), ids=CASE_STUDIES)
def test_each_case_study_has_the_papers_results(study):
    """Needs only the file that the app downloads. A remark marks a p-value that is not matched."""
    content = shared_file(f"data/{study.file.local}").read_bytes()
    x, count = case_studies.open_bytes(study, content).values.sample, 499
    for paper in study.results:
        how = {"n_surrogates": count, "alternative": paper.alternative, "method": paper.method}
        found = sc.surrogate_test(x, paper.family, paper.xmin, paper.statistic, **AS_IN_PAPER | how)
        if paper.pvalue is None:
            assert (found.pvalue <= 0.1) == paper.ruled_out, paper
        elif not paper.remark:
            assert_pvalue_near(found.pvalue, paper.pvalue, count)


@pytest.mark.parametrize("country", COUNTRIES)
@pytest.mark.parametrize("name", BASIC)
def test_city_table(country, name):
    row, x = reference()["cities_ks_test"][country], cities(country)
    for method in ("constrained", "typical"):
        count = 299 if country == "Brazil" else SURROGATES
        how = {**AS_IN_PAPER, "n_surrogates": count, "method": method}
        result = sc.surrogate_test(x, name, row["xmin"], **how)
        assert (result.n, result.statistic) == (row["n"], pytest.approx(row[name]["ks"], abs=1e-6))
        expected = row[name].get(f"expect_{method}", row[name][f"paper_{method}"])
        assert_pvalue_near(result.pvalue, expected, count)


@pytest.mark.parametrize("name", ["powerlaw", "lognormal"])
def test_fires(name):
    expected, x = reference()["fires"], fires()
    found = sc.select_xmin(x, name, resolution=0)
    assert (found.xmin, found.n) == (expected["paper_xmin"][name], expected["n_tail"][name])
    fit = sc.fit(x, name, found.xmin, resolution=0)
    for key, value in {**fit.params, "ks": fit.ks}.items():
        assert value == pytest.approx(expected[name][key], abs=2e-6)
    for statistic, alternative, key in (("ks", None, "p_ks"), ("max", "less", "p_max_less")):
        result = sc.surrogate_test(
            x, name, found.xmin, statistic, alternative=alternative, **AS_IN_PAPER
        )
        assert_pvalue_near(result.pvalue, expected[name][key], SURROGATES)


def test_fires_under_a_power_law_with_cutoff():
    fit = sc.fit(fires(), "powerlaw_cutoff", 32.5, resolution=0)
    found = {**fit.params, "log_likelihood": fit.log_likelihood}
    assert found == pytest.approx(reference()["fires"]["powerlaw_cutoff_at_32.5"], rel=1e-6)


@pytest.mark.parametrize("quantity", ["degrees", "strengths"])
def test_brain(quantity):
    expected = reference()["brain_lognormal"][quantity]
    x = np.loadtxt(shared_file(f"data/brain/celegans_herm_{quantity}.txt"))
    for statistic in ("ks", "log_kurtosis"):
        result = sc.surrogate_test(x, "lognormal", expected["xmin"], statistic, **AS_IN_PAPER)
        assert result.n == expected["n_tail"]
        assert result.statistic == pytest.approx(expected[statistic], abs=1e-6)
        assert_pvalue_near(result.pvalue, expected[f"p_{statistic}"], SURROGATES)


@pytest.mark.parametrize(
    ("name", "example"),
    [("blackouts", "blackouts"), ("fires", "wildfires"), ("words", "moby-dick")],
)
def test_classic_examples(name, example):
    expected = reference()["classic_examples"][name]
    fit = sc.fit(load_example(example).values.sample, expected["family"], "auto", resolution=0)
    assert (fit.n, fit.xmin) == (expected["n_tail"], expected.get("xmin", fit.xmin))
    assert fit.params["exponent"] == pytest.approx(expected["exponent"], abs=6e-5)


def test_us_cities_reach_their_long_run_maximum_within_twice_the_papers_transitions():
    x, xmin = cities("USA").to_numpy(float), 54060.5
    transitions = 2 * round(x.size * (np.log2(x.size) + 10))

    def maximum(paper, transitions):
        chain = sc.family("gaussian").constraint().chain(x, xmin, np.inf, paper)
        state = chain.widen(chain.start(x), 64)
        chain.advance(state, transitions, 1, 2)
        return (chain.values(state, 0, 64).max(axis=1).mean() - xmin) / (x.mean() - xmin)

    long_run = maximum(False, 30 * transitions)
    assert long_run == pytest.approx(46, abs=1)
    assert maximum(False, transitions) == pytest.approx(long_run, rel=0.01)
    assert maximum(True, transitions) < 0.9 * long_run


def test_slow_chains_are_flagged_and_the_default_is_not():
    def warnings(sampler):
        how = {**AS_IN_PAPER, "n_surrogates": 499, "sampler": sampler}
        return sc.surrogate_test(cities("USA"), "gaussian", 54060.5, **how).warnings

    assert "mixed poorly" in warnings("paper")[0]
    assert not warnings("fast")
