from dataclasses import replace

import numpy as np
import pytest

import surrogate_core as sc
from surrogate_core.families import FAMILIES
from surrogate_core.inference.monte_carlo import Hypothesis, simulate_nulls
from surrogate_core.inference.schemes import Scheme
from surrogate_core.inference.statistics import get_statistic
from surrogate_core.inference.verdicts import verdict_from
from surrogate_core.presentation import sentences
from surrogate_core.presentation.intervals import parameters_with_ranges, percentages
from surrogate_core.runtime import root_seed
from surrogate_core.runtime.progress import finish
from surrogate_core.views import Band


def verdict(below, level, above, alternative, n=200):
    """On a largest value of 12,446, with so many surrogates below, level with and above it."""
    null = 12_446 + np.repeat([-1.0, 0.0, 1.0], [below, level, above])
    problem = Hypothesis.about(FAMILIES["powerlaw"].example(n, 1), "powerlaw", 1)
    nulls = finish(
        simulate_nulls(
            problem, [get_statistic("max")], Scheme(), null.size, root_seed(1), profiles=True
        )
    )
    nulls = replace(nulls, observed={"max": 12_446.0}, values={"max": null})
    return verdict_from(nulls, ["max"], alternative, 0.1)


@pytest.mark.parametrize(
    ("counts", "alternative", "ruled_out", "words"),
    [
        ((2, 0, 997), "less", True, "smaller than in 99.8% of {} (p = 0.003)."),
        ((2, 0, 997), "two-sided", True, "smaller than in 99.8% of {} (p = 0.006)."),
        ((2, 0, 997), "greater", False, "larger than in 0.2% of {} (p = 0.998)."),
        ((999, 0, 0), "two-sided", True, "larger than in all 999 {} (p = 0.002)."),
        ((999, 0, 0), "less", False, "smaller than in none of the 999 {} (p = 1)."),
        ((9_998, 0, 1), "greater", True, "larger than in 99.99% of {} (p = 0.0002)."),
        (
            (700, 299, 0), "greater", False,
            "larger than in 70% of {} and the same as in 30% (p = 0.3).",
        ),
    ],
)  # fmt: skip
def test_the_sentence_follows_the_direction_and_the_ties(counts, alternative, ruled_out, words):
    found = verdict(*counts, alternative)
    assert sentences.outcome(found) == ("Ruled out" if ruled_out else "Not ruled out")
    assert sentences.grounds(found) == "The largest value, 12,446, is " + words.format(
        "power law surrogates"
    )


def test_only_a_pass_on_few_values_gets_the_note():
    assert "only 20 values" in sentences.weight(verdict(50, 0, 49, "less", n=20))
    assert "only 20 values" not in sentences.weight(verdict(0, 0, 99, "less", n=20))


@pytest.mark.parametrize("ruled_out", [True, False])
@pytest.mark.parametrize("largest", [5.0, 50.0])
def test_the_band_is_told_in_the_light_of_the_verdict(ruled_out, largest):
    found = verdict(0, 0, 99, "less") if ruled_out else verdict(50, 0, 49, "less")
    ends = np.array([[largest, 2], [3, 1], [6, 2], [9, 3]])
    text = sentences.departures(Band(np.array([1, 2]), 2, *ends, alpha=0.1), found)
    assert ("at 50 (larger than expected)" in text) == (largest == 50)
    assert ("leaves the verdict as it is" in text) == (largest == 50 and not ruled_out)
    assert ("it takes the largest value to show it" in text) == (largest == 5 and ruled_out)


def test_a_chance_next_to_certainty_has_no_string_of_zeros():
    assert percentages(1 - 1e-11, 1 - 1e-7, 1.0) == ("nearly 100%", "nearly 100%", "100%")
    assert percentages(0.995, 0.98, 0.999) == ("99.5%", "98.0%", "99.9%")


@pytest.mark.parametrize(
    ("name", "xmin", "words"),
    [
        ("lognormal", None, ["mean of logs (mu)", "SD of logs (sigma)"]),
        ("lognormal", 0.2, ["centre of logs (mu)", "width of logs (sigma)"]),
        ("mixture(gaussian, gaussian)", None, ["first mean (mu_1)", "second SD (sigma_2)"]),
        ("with_mass(lognormal, 0)", None, ["share at 0 (share)", "centre of logs (mu)"]),
        ("shifted(lognormal)", None, ["width of logs (sigma)"]),
    ],
)
def test_parameters_are_told_in_the_readers_words(name, xmin, words):
    told = parameters_with_ranges(sc.fit(sc.family(name).example(200, 1), name, xmin), {})
    assert [each for each in words if each not in told] == []


@pytest.mark.parametrize(
    ("resolution", "typed", "told"),
    [(1, 7, 7), (1, 6.5, 7), (0, 6.5, 6.5), ("down:1", 7, 7), ("up:1", 7, 7)],
)
def test_a_stated_cutoff_keeps_the_same_values_when_typed(resolution, typed, told):
    x = np.arange(1.0, 40)
    fit = sc.fit(x, "exponential", typed, resolution=resolution)
    assert sentences.from_cutoff(fit.xmin, fit.window.grid) == f" from {told} up"
    assert sc.fit(x, "exponential", told, resolution=resolution).n == fit.n
