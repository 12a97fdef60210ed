import pickle
from math import inf

import numpy as np
import pytest
from scipy import integrate, special, stats

import surrogate_core as sc

GAMMA = "x^(a-1) * exp(-x/b)"
TWINS = {
    "gamma": GAMMA,
    "weibull": "x^(k-1) * exp(-(x/s)^k)",
    "gaussian": "exp(-(x-m)^2 / (2*s^2))",
    "lognormal": "exp(-(log(x)-m)^2 / (2*v)) / x",
    "exponential": "lambda * e^(-lambda*x)",
    "logistic": "1 / cosh((x-m)/(2*s))^2",
    "loglogistic": "x^(k-1) / (1 + (x/s)^k)^2",
    "student_t": "(1 + ((x-m)/s)^2/n)^(-(n+1)/2)",
    "gumbel": "exp(-(x-m)/s - exp(-(x-m)/s))",
}


def gap(x, own, name, xmin=None):
    return sc.fit(x, own, xmin).log_likelihood - sc.fit(x, name, xmin).log_likelihood


@pytest.mark.parametrize("name", TWINS)
def test_a_formula_fits_as_its_named_family_does_in_any_units(name):
    own, x = sc.formula_family(TWINS[name]), sc.family(name).example(300, 1)
    for unit in (1e-12, 1, 1e12):
        assert gap(unit * x, own, name) == pytest.approx(0, abs=1e-3), unit


@pytest.mark.parametrize("start", [{"a": 500, "b": 1e-6}, {"b": 1e9, "a": 0.001}])
def test_a_start_far_off_gives_the_same_fit(start):
    x = sc.family("gamma").example(300, 2)
    own, named = sc.fit(x, sc.formula_family(GAMMA, start, (0, inf))), sc.fit(x, "gamma")
    assert own.params["a"] == pytest.approx(named.params["shape"], rel=1e-4)
    assert own.standard_errors["b"] == pytest.approx(named.standard_errors["scale"], rel=1e-2)


def test_cutoffs_rounding_bounds_and_far_centres():
    x = sc.family("gamma").example(400, 3)
    assert gap(np.round(x), sc.formula_family(GAMMA), "gamma", 3) == pytest.approx(0, abs=1e-3)
    bell = sc.formula_family(TWINS["gaussian"])
    assert gap(x - 1e5, bell, "gaussian") == pytest.approx(0, abs=1e-3)
    shares = sc.formula_family("x^(a-1) * (1-x)^(b-1)", support=(0, 1))
    assert gap(sc.family("beta").example(300, 1), shares, "beta") == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(("name", "shift"), [("loglogistic", 0), ("gumbel", 1000)])
def test_above_a_cutoff_the_search_is_not_lost_on_the_plateau_of_a_limit(name, shift):
    x = 1e8 * (sc.family(name).example(100, 10) + shift)
    own = sc.formula_family(TWINS[name])
    assert gap(x, own, name, np.quantile(x, 0.3)) == pytest.approx(0, abs=1e-3)


def test_three_parameters_match_scipy():
    x = stats.gengamma(2, 1.5, scale=70).rvs(500, random_state=1)
    own = sc.formula_family("x^(a-1) * exp(-(x/b)^c)", {"a": 1, "b": 1, "c": 1}, (0, inf))
    best = -stats.gengamma.nnlf(stats.gengamma.fit(x, 2, 1.5, floc=0, scale=70), x)
    assert sc.fit(x, own).log_likelihood == pytest.approx(best, abs=1e-3)


def test_a_power_law_needs_a_cutoff_and_says_so():
    own, x = sc.formula_family("x^(-a)"), sc.family("powerlaw").example(300, 1)
    assert gap(x, own, "powerlaw", 1.2) == pytest.approx(0, abs=1e-3)
    with pytest.raises(sc.InputError, match="no finite integral down to 0"):
        sc.fit(x, own)


@pytest.mark.parametrize(
    ("name", "exact"), [("gamma", True), ("gaussian", True), ("weibull", False)]
)
def test_it_is_tested_as_its_named_family_is(name, exact):
    own, x = sc.formula_family(TWINS[name]), sc.family(name).example(100, 4)
    test, named = (sc.surrogate_test(x, each, None, "max", rng=1) for each in (own, name))
    assert test.exact == exact
    assert stats.ks_2samp(test.null_distribution, named.null_distribution, method="asymp")[0] < 0.1
    assert sc.surrogate_test(np.append(x, x + 3 * x.max()), own, rng=1).pvalue < 0.01


def test_the_density_is_the_formula_normalised():
    text = "(2 + sin(x)*cos(a*x)) * sqrt(abs(x)) * erfc(x/3) * tanh(x)**2 / sinh(x) * 2^-x^2"

    def f(x):
        first = (2 + np.sin(x) * np.cos(2 * x)) * np.sqrt(x) * special.erfc(x / 3)
        return first * np.tanh(x) ** 2 / np.sinh(x) * 2 ** -(x**2)

    x = np.array([0.1, 1, 3])
    member = sc.formula_family(text, support=(0, inf)).distribution({"a": 2})
    assert member.pdf(x) == pytest.approx(f(x) / integrate.quad(f, 0, 20)[0], rel=1e-6)


def test_far_tails_do_not_underflow():
    own = sc.formula_family("exp(-a*x) + 3*exp(-2*a*x) - exp(-a*x)/2")
    assert own.log_density(np.array([5e3]), 1.0) == pytest.approx(-5e3 - np.log(2))


def test_a_fit_keeps_to_parameters_at_which_the_formula_is_not_negative():
    x = np.random.default_rng(1).beta(1, 5, 200)
    fit = sc.fit(x, sc.formula_family("1 - a*x", {"a": 0.5}, (0, 1)))
    assert fit.params["a"] == pytest.approx(1, abs=1e-3)


def test_it_can_be_hashed_pickled_and_given_a_known_parameter():
    own = sc.family(sc.formula_family(GAMMA), a=2)
    x = sc.family("gamma").example(100, 1)
    assert sc.fit(x, own).params["b"] == pytest.approx(x.mean() / 2, rel=1e-5)
    assert {own, pickle.loads(pickle.dumps(own))} == {sc.formula_family(GAMMA).knowing(a=2)}


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("", "is text"),
        (None, "is text"),
        ("__import__('os').getcwd()", "cannot contain “_”"),
        ("x.real * a", "cannot contain “.”"),
        ("[a for a in x]", "cannot contain"),
        ("exp(-a*x, 2)", "cannot contain “,”"),
        ("y = a*x", "cannot contain “=”"),
        ("a if x else b", "lacks an operator"),
        ("exp(-2a*x)", "Write 2\\*x"),
        ("open(x) * a", "no function “open”"),
        ("a(1-x)", "To multiply"),
        ("exp * a * x", "needs brackets"),
        ("exp(-a*x", "brackets do not match"),
        ("exp(-a*x))", "brackets do not match"),
        ("a*x +", "at its end"),
        ("a */ x", "before “/”"),
        ("1e999 * x^a", "too large"),
        ("a*x" + "+x" * 100, "too long"),
        ("(" * 20 + "a*x" + ")" * 20, "too deeply"),
        ("-" * 50 + "a*x", "too deeply"),
        ("a" + "^x" * 50, "too deeply"),
        ("exp(-a)", "no x"),
        ("exp(-x)", "0 parameters"),
        ("a + b*x + c*x^2 + d*x^3 + f*x^4 + g", "6 parameters"),
        ("exp(-self*x)", "cannot be called"),
        ("-exp(-a*x)", "negative at"),
        ("sin(x) * exp(-a*x)", "negative at"),
        ("a - x", "negative at"),
        ("sqrt(a - x)", "undefined at"),
        ("0 * x * a", "zero or infinite"),
        ("x^a / 0", "zero or infinite"),
        ("9^9^9^9^9 * x^a", "zero or infinite"),
        ("x^a", "no finite integral"),
        ("exp(a*x)", "no finite integral"),
        ("1 / (a + x)", "no finite integral"),
        ("1 + exp(-a*x)", "no finite integral"),
        ("c * exp(-a*x)", "parameter c is redundant"),
        ("exp(c - a*x)", "parameter c is redundant"),
        ("exp(-(x-m)/s)", "parameter m is redundant"),
        ("exp(-x) * (1 + 0*a)", "parameter a is redundant"),
        ("exp(-a*b*x)", "parameters a, b are redundant"),
        ("exp(-(x-a-b)^2/s)", "parameters a, b are redundant"),
        ("x^k * exp(-d*(x/b)^c)", "parameters d, b are redundant"),
        ("a*exp(-x) + b*exp(-2*x)", "parameters a, b are redundant"),
    ],
)
def test_a_bad_formula_names_its_cause(formula, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.formula_family(formula)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"start": {"a": 1}}, "parameters are a, b"),
        ({"start": [1, 1]}, "parameters are a, b"),
        ({"start": {"a": 1, "b": np.nan}}, "start of b"),
        ({"support": (1, 1)}, "lower number"),
        ({"support": (np.nan, 1)}, "lower number"),
        ({"support": "01"}, "lower number"),
        ({"support": (-inf, inf), "start": {"a": 1.5, "b": 1}}, "undefined at"),
    ],
)
def test_a_bad_start_or_support_names_its_cause(arguments, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.formula_family(GAMMA, **arguments)


def test_no_surrogate_falls_into_the_valley_between_two_peaks():
    own = sc.formula_family("exp(-(x-m-8)^2/2) + 2*exp(-(x-m+8)^2/2)", {"m": 0})
    member, v = own.distribution({"m": 0}), np.linspace(-5, 5, 20_001)
    x = member.from_normal_scores(v)
    chances = (stats.norm.cdf(x - 8) + 2 * stats.norm.cdf(x + 8)) / 3
    assert special.ndtri(chances) == pytest.approx(v, abs=1e-3)

    rng = np.random.default_rng(1)
    x = rng.normal(rng.choice([8, -8, -8], 300))
    rows = sc.surrogates(x, own, n_surrogates=99, rng=rng)
    assert np.abs(rows).min() > 2  # Six standard deviations from either peak.


@pytest.mark.parametrize(
    ("formula", "advice"),
    [
        ("exp(-bx)", r"write b\*x"),
        ("x^a * exp(-bx)", r"write b\*x"),
        ("X^(a-1) * exp(-X/b)", "small letter"),
        ("x^(a-1) * exp(-X/b)", "small letter"),
        ("exp(-(ln x - m)^2) / x", "log, or ln, needs brackets"),
    ],
)
def test_a_slip_of_the_pen_is_named(formula, advice):
    with pytest.raises(sc.InputError, match=advice):
        sc.formula_family(formula, support=(0, inf))


def test_a_parameter_may_still_have_an_x_in_its_name():
    assert sc.formula_family("exp(-x/xm)").parameters == ("xm",)


@pytest.mark.parametrize("name", ["lognormal", "gaussian", "gamma", "weibull", "inverse_gaussian"])
def test_a_printed_formula_can_be_pasted(name):
    family = sc.family(name)
    own = sc.formula_family(family.formula, family.example_params, family.support)
    x = family.example(5, rng=1)
    ours, theirs = (each.distribution(family.example_params).sf(x) for each in (own, family))
    assert ours == pytest.approx(theirs, rel=1e-5)
