"""The description of all the values: which fit is named, and what is said of it."""

import re

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.data import Observations, find_shift
from surrogate_core.inference import Variable, identification
from surrogate_core.inference.first_answer.shape import find_humps, has_heavy_tail
from surrogate_core.runtime import finish
from tests.core.inference.test_identify import quantiles
from tests.shared_files import shared_file


def described(x, treat_as=None, bounds=None):
    variable = Variable.of(Observations(x), "auto", treat_as, bounds)
    return finish(identification(variable, None, 0.1, 1, every_row=False))


def shuffled(*parts):
    return np.random.default_rng(1).permutation(np.concatenate(parts))


def test_a_mixture_whose_second_part_vanishes_is_passed_over():
    counts = [15, 73, 216, 442, 639, 850, 779, 720, 513, 353, 186, 118, 46, 24, 18, 3, 3, 1, 1]
    found = described(shuffled(np.repeat(np.arange(19.0), counts)))
    assert found.description.family.name == "poisson"


def test_values_under_a_detection_limit_are_negative_only_on_strong_evidence():
    def below_zero(truth, n):
        x, limit = shuffled(quantiles(truth, n)), truth.ppf(0.45)
        data = stats.CensoredData.left_censored(np.maximum(x, limit), x < limit)
        return sc.identify(data, rng=1).description.distribution.cdf(0)

    assert below_zero(stats.gamma(1.5), 20) == 0
    assert below_zero(stats.norm(1, 2), 5000) == pytest.approx(stats.norm(1, 2).cdf(0), abs=0.01)


@pytest.mark.parametrize("digits", [8, 0])
def test_two_humps_are_named_with_their_shares(digits):
    x = shuffled(quantiles(stats.norm(20, 2), 300), quantiles(stats.norm(40, 3), 200))
    found = described(x.round(digits))
    near = re.search(r"two humps, near (\S+) and (\S+) \(60% and 40%", found.summary)
    assert list(map(float, near.groups())) == pytest.approx([20, 40], abs=0.5)
    assert found.description.family == sc.mixture("gaussian", "gaussian")
    assert found.best.family == found.description.family.name
    assert found.gaussian.startswith("No: they have two humps")


@pytest.mark.parametrize("shape", [stats.uniform(0, 9), stats.expon(0, 3), stats.t(3, 0, 3)])
def test_a_mixture_fitted_to_one_hump_seldom_has_two(shape):
    fits = [sc.fit(shape.rvs(300, seed), "mixture(gaussian, gaussian)") for seed in range(30)]
    assert sum(bool(find_humps(fit)) for fit in fits) <= 2


@pytest.mark.parametrize("digits", [8, 1])
def test_zeros_get_their_share_and_the_rest_a_family(digits):
    found = described(
        shuffled(np.zeros(200), quantiles(stats.gamma(4, scale=3), 300)).round(digits)
    )
    assert found.summary.startswith("Of the 500 values, 40% are 0, and the rest look like draws")
    assert found.description.family.name == "with_mass(gamma, 0)"
    assert not found.warnings


def test_one_exact_zero_does_not_win_a_mass_by_the_choice_of_units():
    x = np.append(quantiles(stats.expon(), 200), 0.0)
    assert {described(x * unit).description.family.name for unit in (1e-6, 1e6)} == {"exponential"}


@pytest.mark.parametrize(
    ("truth", "treat_as", "bounds", "name"),
    [
        (stats.betabinom(12, 3, 4), None, (0, 12), "beta_binomial(trials=12)"),
        (stats.binom(12, 0.4), "counts", (None, 12), "binomial(trials=12)"),
        (stats.beta(2, 3, scale=100), None, (0, 100), "stretched(beta, 0, 100)"),
        (stats.genextreme(-0.3, 100, 20), "maxima", None, "gev"),
        (stats.gumbel_l(-10, 5), "minima", None, "mirrored(gumbel)"),
        (stats.weibull_min(3.6, scale=50), "lifetimes", None, "weibull"),
        (stats.poisson(30), "counts", None, "poisson"),
        (stats.poisson(9), "measurements", None, None),
    ],
)
def test_what_the_values_are_said_to_be_decides(truth, treat_as, bounds, name):
    family = described(quantiles(truth, 300), treat_as, bounds).description.family
    assert family.name == name if name else not family.whole_numbers


@pytest.mark.parametrize(
    ("said", "message"),
    [
        ({"bounds": (0, 5)}, "1 of the values lies above the upper bound, 5"),
        ({"bounds": (9, 0)}, "must be below"),
        ({"bounds": 5}, "a lower and an upper"),
        ({"treat_as": "counts"}, "whole numbers"),
        ({"treat_as": "heights"}, "treat_as"),
    ],
)
def test_what_cannot_be_so_is_refused(said, message):
    with pytest.raises(sc.InputError, match=message):
        sc.identify([0.5, 1, 2, 3, 6], **said)


@pytest.mark.parametrize(("n", "cut"), [(30, False), (2000, True)])
def test_a_start_at_the_smallest_value_needs_overwhelming_evidence(n, cut):
    x = quantiles(stats.expon(60, 70), n)
    assert (described(x).description.xmin is not None) == cut


def test_only_a_heavy_tail_gets_a_word_on_power_laws():
    assert "power law with exponent" in described(quantiles(stats.fisk(1.5), 1000)).summary
    for light in (stats.expon(), stats.gamma(2), stats.norm(), stats.weibull_min(1.2)):
        assert not any(has_heavy_tail(Observations(light.rvs(1000, seed))) for seed in range(20))


@pytest.mark.parametrize(
    ("truth", "answer"),
    [
        (stats.norm(5), "Not ruled out."),
        (stats.lognorm(0.6), "No: they are skewed to the right. Their logarithms look Gaussian."),
        (stats.t(3), "No: they are heavy-tailed."),
    ],
)
def test_is_it_gaussian(truth, answer):
    assert described(quantiles(truth)).gaussian == answer


def test_when_nothing_comes_near_there_are_percentiles():
    spikes = np.repeat([21.3, 30.0, 38.7], 100)
    x = shuffled(spikes, quantiles(stats.uniform(10, 40), 200))
    assert re.match(r"No family comes near .* Their median is 30, and 90%", described(x).summary)


@pytest.mark.parametrize("digits", [8, 0])
@pytest.mark.parametrize("centres", [(10, 20, 30), (-40, 0, 15, 30), (10, 20, 30, 40, 50)])
def test_more_than_two_humps_are_counted_and_placed(centres, digits):
    x = np.random.default_rng(1).normal(np.resize(centres, 120 * len(centres)), 1.5)
    found = described(shuffled(x.round(digits)))
    said = {3: "three", 4: "four", 5: "five"}[len(centres)] + " humps"
    assert found.humps == pytest.approx(centres, abs=1)
    assert f"have {said}, near" in found.summary
    assert found.gaussian.startswith(f"No: they have {said}")


def test_chance_bumps_and_heaps_are_no_humps():
    rng = np.random.default_rng(1)
    flat = [rng.random(n).round(digits) for n in (50, 2000) for digits in (1, 8) for _ in range(25)]
    x = rng.gamma(6, 5, 3000)
    heaped = [np.where(x % 1 < 0.5, step * np.rint(x / step), np.rint(x)) for step in (5, 10)]
    large = [rng.lognormal(0, 1, 30_000).round(4) for _ in range(20)]
    assert not any(find_humps(sc.fit(each, "gaussian")) for each in (*flat, *heaped, *large))


def test_an_exponential_above_a_threshold_is_not_named_a_power_law():
    for seed in range(16):
        found = described((3.95 + np.random.default_rng(seed).exponential(0.4, 900)).round(1))
        assert "power law" not in found.summary


@pytest.mark.parametrize(("exponent", "n"), [(2.0, 40), (4.0, 300)])
def test_a_true_power_law_is_still_named_even_if_steep(exponent, n):
    assert described(quantiles(stats.pareto(exponent - 1), n)).description.family.name == "powerlaw"


def test_a_power_law_that_is_named_is_not_then_dismissed():
    x = shuffled(np.rint(quantiles(stats.truncpareto(0.9, 3000), 20_000)))
    for families in (["powerlaw"], ["shifted_powerlaw", "powerlaw"]):
        found = sc.identify(x, families, rng=1)
        assert not found["powerlaw"].n
        assert "but a power law is ruled out" not in found.summary


def test_percentiles_in_the_summary_are_values_that_can_occur():
    x = np.rint(quantiles(stats.pareto(0.9, scale=0.5), 3000))
    low, middle, high = np.quantile(x, [0.05, 0.5, 0.95], method="inverted_cdf")
    assert f"median {middle:g}, with 90% between {low:g} and {high:g})" in described(x).summary


def test_the_description_does_not_depend_on_the_seed():
    samples = [sc.family("gumbel").example(65, seed) + 20 for seed in range(12)]
    close = 0
    for x in samples:
        answers = [sc.identify(x, rng=seed) for seed in range(4)]
        assert len({found.description.family for found in answers}) == 1
        close += len({found.described.pvalue for found in answers}) > 1
    assert close  # The seed still settles close verdicts.


def shared_answer(name, added=0, rng=1):
    return sc.identify(sc.read_values(shared_file(name)) + added, rng=rng)


def test_port_pirie_gets_one_family():
    names = {shared_answer("data/real/port_pirie.csv", rng=s).description.family for s in range(12)}
    assert len(names) == 1


@pytest.mark.parametrize(
    ("name", "added", "said"),
    [
        ("inputs/reports/magnitudes.csv", 0, "look exponential, cut off below 4"),
        ("data/real/nidd_floods.csv", 1000, "look exponential, cut off below 1,065"),
        ("inputs/reports/three_humps.csv", 0, "three humps"),
        ("inputs/reports/avalanches.csv", 0, "90% between 1 and 42"),
    ],
)
def test_real_columns_get_their_right_reading(name, added, said):
    assert said in shared_answer(name, added).summary


@pytest.mark.parametrize("x", [[30, 2, 7, 1, 4], [0, 0, 1, 0, 1] * 9, [1, 2, 3], [0, 0, 0, 5, 9]])
def test_very_few_values_get_an_answer(x):
    assert sc.identify(x, rng=1).summary.endswith(".")


def test_a_step_is_found_and_thinning_is_not_advised():
    x = quantiles(stats.norm(), 200) + 2 * (np.arange(200) < 60)
    found = described(x)
    assert (found.shift.row, found.shift.trend) == (pytest.approx(60, abs=2), False)
    assert "the level falls after row" in found.summary
    assert not found.warnings
    told = " ".join(sc.surrogate_test(x, "gaussian", None, rng=1).warnings)
    assert "level falls" in told
    assert "thin" not in told


def test_a_trend_is_told_from_a_step():
    assert find_shift(Observations(quantiles(stats.norm(), 400) + np.linspace(0, 3, 400))).trend


def test_independent_values_and_true_series_have_no_shift():
    rng = np.random.default_rng(1)
    assert sum(find_shift(Observations(rng.normal(size=100))) is not None for _ in range(400)) <= 10
    series = (np.convolve(rng.normal(size=500), np.ones(8), "valid") for _ in range(30))
    assert not any(find_shift(Observations(x)) for x in series)


def test_the_gaps_between_tied_whole_numbers_are_no_valleys():
    x = np.random.default_rng(1).zipf(1.8, 3000).astype(float)
    fit = sc.fit(x, "mixture(lognormal, lognormal)", resolution=0)
    density = fit.distribution.pdf([1, 1.5, 2])
    assert density[1] < min(density[0], density[2])
    assert not find_humps(fit)
