import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import surrogate_core as sc
from pages.datasets.examples import load_example
from surrogate_core.data import Observations
from surrogate_core.families import FAMILIES
from surrogate_core.fitting import FitSurface
from surrogate_core.inference import Uncertainty
from surrogate_core.inference.intervals import z_values
from surrogate_core.runtime import finish
from tests.shared_files import shared_file

BLACKOUTS = load_example("blackouts").values.sample.values
ENDS = np.array([0.025, 0.975])
BELL = np.random.default_rng(1).normal(10, 2, 12)


def ends(x, family, xmin, quantity, **options):
    found = sc.interval(x, family, xmin, quantity, **options)
    return [found.low, found.high]


def uncertainty(x, family, xmin=None):
    sample = Observations(x)
    return finish(Uncertainty.of(sample, sc.fit(sample, family, xmin), rng=1))


def test_the_blackouts_exponent_is_exact():
    found = sc.interval(BLACKOUTS, "powerlaw", 230_000, "exponent", resolution=0)
    assert (round(found.low, 3), round(found.high, 3), found.exact) == (1.969, 2.617, True)
    assert not sc.interval(BLACKOUTS, "powerlaw", 230_000, "exponent", resolution=1000).exact
    assert not sc.interval(BLACKOUTS, "powerlaw", 230_000, "quantile:0.99", resolution=0).exact


def test_port_piries_hundred_year_level_is_less_sure_above():
    levels = pd.read_csv(shared_file("data/everyday/portpirie.csv")).iloc[:, -1]
    found = sc.interval(levels, "gev", None, "once_in:100")
    assert found.estimate == pytest.approx(4.688, abs=5e-4)
    assert found.high - found.estimate > 2 * (found.estimate - found.low) > 0


@pytest.mark.parametrize(("family", "there"), [("gaussian", np.positive), ("lognormal", np.exp)])
def test_normal_theory(family, there):
    n, mean, sd = BELL.size, BELL.mean(), BELL.std(ddof=1)
    t, x = stats.t.ppf(ENDS, n - 1), there(BELL)
    shifted = stats.nct.ppf(ENDS, n - 1, stats.norm.ppf(0.99) * n**0.5)
    expected = {
        "mu": mean + sd * t / n**0.5,
        "sigma": sd * np.sqrt((n - 1) / stats.chi2.isf(ENDS, n - 1)),
        "quantile:0.99": there(mean + sd * shifted / n**0.5),
        "largest_of:1": there(mean + sd * t * (1 + 1 / n) ** 0.5),
    }
    for quantity, pair in expected.items():
        assert ends(x, family, None, quantity) == pytest.approx(pair, rel=4e-3), quantity


def test_the_uniforms_ends_and_a_power_law_with_no_cutoff():
    x = np.random.default_rng(2).uniform(3, 7, 9)
    reach = np.ptp(x) * ((1 - ENDS) ** (-1 / 8) - 1)
    assert sc.interval(x, "uniform", None, "upper").high == pytest.approx(x.max() + reach[1], 1e-3)
    assert sc.interval(x, "uniform", None, "lower").low == pytest.approx(x.min() - reach[1], 4e-3)
    expected = 1 + stats.gamma.ppf(ENDS, 8) / np.log(x / x.min()).sum()
    assert ends(x, "powerlaw", None, "exponent") == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("quantity", ["mu", "sigma", "quantile:0.99", "chance_above:14"])
def test_the_corrected_profile_is_nearly_exact_and_the_plain_one_is_not(quantity, monkeypatch):
    exact = np.array(ends(BELL, "gaussian", None, quantity))
    theirs = {"mu": "loc", "sigma": "scale"}.get(quantity, quantity)

    def error():
        found = ends(BELL, sc.family(stats.norm), None, theirs)
        return np.abs(found - exact).max() / np.ptp(exact)

    corrected = error()
    monkeypatch.setattr(z_values, "_LARGEST_CORRECTION", 0.0)
    assert corrected < 0.025 < error()


def test_a_quantile_with_the_tails_share_matches_a_slow_profile(monkeypatch):
    monkeypatch.setattr(z_values, "_LARGEST_CORRECTION", 0.0)
    excess = BLACKOUTS[BLACKOUTS >= 230_000] / 1e5 - 2.3

    def height(shape, scale, share):
        fitted = stats.genpareto.logpdf(excess, shape, scale=scale).sum()
        return fitted + stats.binom.logpmf(59, 211, share)

    def at(level):
        def depth(free):
            return -height(
                free[0], (level - 2.3) / stats.genpareto.isf(0.01 / free[1], free[0]), free[1]
            )

        return -optimize.minimize(depth, [0.7, 0.28], method="Nelder-Mead").fun

    found = sc.interval(BLACKOUTS / 1e5, "gpd", 2.3, "quantile:0.99", resolution=0)
    top = height(*found.fit.params.values(), 59 / 211)
    assert [2 * (top - at(end)) for end in (found.low, found.high)] == pytest.approx(
        [3.84] * 2, 5e-3
    )


@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_has_intervals_that_nest_and_agree(name):
    family = FAMILIES[name]
    found = uncertainty(family.example(200, rng=3), name, family.example_xmin)
    assert found.parameters == family.parameters
    for quantity in (*found.parameters, "once_in:100"):
        wide, narrow = found.interval(quantity, 0.999), found.interval(quantity, 0.8)
        assert wide.low <= narrow.low <= narrow.estimate <= narrow.high <= wide.high
        assert wide.low < family.example_params.get(quantity, narrow.high) <= wide.high
    if not family.whole_numbers:
        chance = found.interval(f"chance_above:{narrow.high}", 0.8)
        assert chance.high == pytest.approx(0.01, rel=0.02)


def test_a_plausible_limit_leaves_parameters_open_and_quantiles_closed():
    for name, side in (
        ("lognormal", ("sigma", "high", math.inf)),
        ("weibull", ("shape", "low", 0)),
    ):
        found = uncertainty(BLACKOUTS, name, 230_000)
        assert getattr(found.interval(side[0]), side[1]) == side[2]
        limit = sc.interval(BLACKOUTS, "powerlaw", 230_000, "once_in:100")
        assert found.interval("once_in:100").high == pytest.approx(limit.high, rel=0.15)


@pytest.mark.parametrize("nudge", [0, 2**-30, 2**-29])
def test_ends_on_the_way_to_a_limit_do_not_hang_on_the_last_digits(nudge):
    x, xmin = BLACKOUTS * (1 + nudge), 230_000 * (1 + nudge)
    assert ends(x, "lognormal", xmin, "sigma")[1] == math.inf
    low, high = ends(x, "exponential", xmin, "rate")
    for name in ("logistic", "gumbel"):
        assert ends(x, name, xmin, "loc")[0] == -math.inf
        assert ends(x, name, xmin, "scale") == pytest.approx([1 / high, 1 / low], rel=0.02)


def test_the_closed_end_of_a_fit_at_its_limit_is_where_scipys_likelihood_has_fallen():
    x = BLACKOUTS[BLACKOUTS >= 230_000]
    mu = ends(x, "gaussian", 230_000, "mu", resolution=0)[1]

    def depth(log_sigma):
        bell = stats.norm(mu, math.exp(log_sigma))
        return x.size * bell.logsf(230_000) - bell.logpdf(x).sum()

    top = stats.expon(230_000, x.mean() - 230_000).logpdf(x).sum()
    fall = top + optimize.minimize_scalar(depth, bounds=(10, 20), method="bounded").fun
    assert 2 * fall == pytest.approx(stats.chi2.ppf(0.95, 1), rel=0.02)


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        (name, limit)
        for name, family in FAMILIES.items()
        for limit in family.limits
        if limit.family.regular
    ],
    ids=lambda each: each if isinstance(each, str) else each.family.name,
)
def test_the_parameters_said_to_run_off_are_those_that_a_search_sees_move(name, limit):
    """On the limit's own quantiles, a plain search heads from a moderate guess for that limit."""
    directions, limit = limit.directions, limit.family
    family, params = FAMILIES[name], {**limit.example_params, **limit.known}
    x = limit.distribution(params, xmin=1.5).ppf((np.arange(2000) + 0.5) / 2000)
    window = sc.fit(x, limit, 1.5).window
    surface = FitSurface(family, window)
    running = directions(*FitSurface(limit, window).best)
    moved = dict(zip(family.domains, np.sign(surface.best - surface.moderate), strict=True))
    assert running
    assert {each: moved[each] for each in running} == running


def test_a_fit_at_its_limit_has_its_own_parameters_at_their_edges():
    x = np.random.default_rng(1).uniform(size=100)
    df = sc.interval(x, "student_t", None, "df")
    assert 2 < df.low < df.estimate == df.high == math.inf
    assert "Gaussian" in df.warnings[0]
    assert ends(x, "student_t", None, "loc") == pytest.approx(ends(x, "gaussian", None, "mu"), 0.03)


def test_an_answer_that_rounding_hides_says_what_the_recorded_values_give():
    x = stats.norm(10, 1).ppf((np.arange(1000) + 0.5) / 1000)
    found = sc.interval(x.round(), "gaussian", None, "chance_above:11")
    assert found.estimate == pytest.approx(stats.norm.sf(1), abs=0.005)
    for each in (found, sc.interval(x.round(), "gaussian", None, "quantile:0.97")):
        said = re.search(r"As recorded, about ([\d.]+)%", each.warnings[0])[1]
        assert float(said) == pytest.approx(100 * np.mean(x.round() > 11), abs=0.2)
    assert not sc.interval(x.round(), "gaussian", None, "chance_above:11.5").warnings
    assert not sc.interval(x.round(2), "gaussian", None, "chance_above:11").warnings


def test_a_level_beyond_the_fitted_end_may_still_be_passed():
    x = sc.family("gev").distribution({"shape": -0.3, "loc": 0, "scale": 1}).draw(40, 1)
    end = float(sc.fit(x, "gev").distribution.isf(0.0))
    found = sc.interval(x, "gev", None, f"chance_above:{end + 0.05}")
    assert found.low == found.estimate == 0 < found.high < 0.1


def test_below_the_cutoff_values_are_counted():
    found = sc.interval(BLACKOUTS, "powerlaw", 230_000, "chance_above:100500")
    above = int((BLACKOUTS > 100_500).sum())
    assert (found.method, found.estimate) == ("counting", above / 211)
    expected = stats.beta.ppf(ENDS, above + 0.5, 211.5 - above)
    assert [found.low, found.high] == pytest.approx(expected, rel=1e-3)
    median = sc.interval(BLACKOUTS, "powerlaw", 230_000, "quantile:0.5")
    assert median.low < median.estimate == np.median(BLACKOUTS) < median.high < 230_000


def test_an_automatic_cutoff_widens_the_interval():
    automatic = sc.interval(BLACKOUTS, "powerlaw", "auto", "exponent", rng=1)
    low, high = ends(BLACKOUTS, "powerlaw", automatic.fit.xmin, "exponent")
    assert automatic.low < low - 0.1
    assert automatic.high >= high - 1e-3
    assert not automatic.exact


def test_counts_have_whole_quantiles_and_strict_chances():
    x = sc.family("poisson").example(400, rng=1)
    assert sc.interval(x, "poisson", None, "chance_above:9").estimate == pytest.approx(
        stats.poisson.sf(9, x.mean()), rel=1e-4
    )
    means = ends(x, "poisson", None, "mean")
    assert ends(x, "poisson", None, "quantile:0.99") == stats.poisson.ppf(0.99, means).tolist()


def test_thinning_a_long_sample_moves_no_end():
    x = np.random.default_rng(1).normal(size=100_000)
    exact = np.array(ends(x, "gaussian", None, "quantile:0.99"))
    found = ends(x, sc.family(stats.norm), None, "quantile:0.99")
    assert found == pytest.approx(exact, abs=0.01 * np.ptp(exact))


@pytest.mark.parametrize(
    ("family", "quantity", "level", "message"),
    [
        ("gamma", "mu", 0.95, "Ask for shape, scale"),
        ("gamma", "quantile:99", 0.95, "between 0 and 1"),
        ("gamma", "chance_above", 0.95, "needs a level"),
        ("gamma", "shape", 95, "from 0.5 to 0.999"),
        (sc.family("gamma", shape=2), "shape", 0.95, "given as known"),
    ],
)
def test_bad_requests_are_explained(family, quantity, level, message):
    with pytest.raises(sc.InputError, match=message):
        sc.interval(BELL, family, None, quantity, level=level)


def test_censored_values_give_the_profile_of_their_own_likelihood(monkeypatch):
    monkeypatch.setattr(z_values, "_LARGEST_CORRECTION", 0.0)
    x, limits = np.random.default_rng(1).exponential(size=(2, 80))
    seen, data = np.minimum(x, limits), x > limits
    found = sc.interval(stats.CensoredData.right_censored(seen, data), "exponential", None, "rate")
    events = (~data).sum()
    ratios = np.array([found.low, found.high]) * seen.sum() / events
    assert 2 * events * (ratios - 1 - np.log(ratios)) == pytest.approx([3.84] * 2, rel=2e-3)
    assert not found.exact


def test_values_censored_below_the_cutoff_count_towards_the_tails_share():
    x, limits = np.random.default_rng(1).exponential(size=(2, 4000))
    data = stats.CensoredData.right_censored(np.minimum(x, limits), x > limits)
    for level in (0.5, 2):
        low, high = ends(data, "exponential", 1, f"chance_above:{level}", level=0.999)
        assert 0.7 * high < math.exp(-level) < high
        assert low < math.exp(-level)


@pytest.mark.parametrize(("family", "xmin"), [("gamma", None), ("weibull", None), ("gpd", 6)])
def test_bins_say_nearly_what_the_values_do(family, xmin):
    x, edges = sc.family("gamma").example(1000, rng=1), np.arange(0, 41.0)
    table = sc.binned(edges, np.histogram(x, edges)[0])
    for quantity in ("quantile:0.99", "quantile:0.3"):
        exact = ends(x, family, xmin, quantity)
        slack = 0.4 * np.ptp(exact)
        if xmin and exact[1] < xmin:  # Counting cannot see inside a bin.
            exact = [np.floor(exact[0]), np.ceil(exact[1])]
        assert ends(table, family, xmin, quantity) == pytest.approx(exact, abs=slack)


def test_thinning_widens_an_interval():
    x = sc.family("gamma").example(400, rng=1)
    assert ends(x, "gamma", None, "shape", thin=4) == ends(x[::4], "gamma", None, "shape")


def test_a_fit_in_a_corner_still_reaches_the_plausible_shapes():
    x = [1.3, 2.9, 3.1, 4.4, 9.7]
    shape = sc.interval(x, "gpd", None, "shape", resolution=0)
    assert shape.estimate == -1 < 0 < shape.high
    # The exponential is within reach, so its best fit's quantile is too.
    assert ends(x, "gpd", None, "once_in:100", resolution=0)[1] > np.mean(x) * math.log(100)


def test_the_next_value_keeps_its_scatter_after_a_huge_table():
    table = sc.counted(range(20), np.round(1e12 * stats.poisson.pmf(range(20), 4)))
    assert ends(table, "poisson", None, "largest_of:1") == stats.poisson.ppf(ENDS, 4).tolist()


def test_inside_a_bin_below_the_cutoff_an_interval_spans_what_the_bin_hides():
    truth, edges = stats.lognorm(1, scale=20), [0, 10, 20, 50, 100, 200, 500, np.inf]
    x = sc.binned(edges, np.rint(5000 * np.diff(truth.cdf(edges))))
    assert ends(x, "lognormal", 50, "chance_above:35") == pytest.approx(
        truth.sf([50, 20]), abs=0.02
    )
    assert ends(x, "lognormal", 50, "quantile:0.7") == pytest.approx([20, 50], rel=0.01)
    assert ends(x, "lognormal", 50, "chance_above:20") == pytest.approx([0.486, 0.514], abs=0.001)


def test_dependent_values_have_no_exact_interval():
    walk = np.cumsum(np.random.default_rng(1).normal(size=300))
    found = sc.interval(walk, "gaussian", None, "mu")
    assert not found.exact and not found.warnings and "independent value" in found.notes[0]
    shuffled = sc.interval(np.random.default_rng(1).permutation(walk), "gaussian", None, "mu")
    assert shuffled.exact and not shuffled.notes and shuffled.effective_size == 300


@pytest.mark.parametrize("shift", [1e3, 1e6, 1e7])
@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_gamma_far_from_zero_has_the_gaussians_interval(shift, seed):
    z = np.random.default_rng(seed).normal(size=200)
    point = stats.norm.ppf(0.9) * math.sqrt(z.size)
    exact = z.mean() + stats.nct(z.size - 1, point).ppf(ENDS) * stats.sem(z)
    found = sc.interval(z + shift, "gamma", None, "quantile:0.9")
    assert np.array([found.low, found.high]) - shift == pytest.approx(exact, abs=0.003)


def test_the_parts_of_a_mixture_do_not_swap_within_an_interval():
    x = sc.read_values(Path(__file__).parents[3] / "assets/examples/penguins.csv", "Body mass (g)")
    first, second = (
        sc.interval(x, "mixture(lognormal, lognormal)", None, name) for name in ("mu_1", "mu_2")
    )
    assert first.high < second.low
