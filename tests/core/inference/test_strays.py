"""A few far values are named, and nothing in the first answer rests on them."""

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.data import Observations
from surrogate_core.inference import Variable
from surrogate_core.inference.first_answer.strays import far_ends
from tests.core.inference.test_description import described, shared_answer, shuffled
from tests.core.inference.test_identify import quantiles

SKEWED = stats.lognorm(0.6, scale=100)


@pytest.mark.parametrize(
    ("truth", "digits", "strays", "told"),
    [
        (SKEWED, 0, [5000], "One value, 5,000, lies far above the rest"),
        (SKEWED, 8, [0.05], "One value, 0.05, lies far below the rest"),
        (SKEWED, 1, [7000, 9000], "2 values lie far above the rest"),
        (stats.norm(170, 9), 1, [17, 1700], "; one value, 1,700, lies far above"),
        (stats.norm(15, 4), 1, [-9999] * 5, "each is -9,999"),
        (stats.poisson(2), 0, [99], "One value, 99,"),
        (stats.poisson(6), 0, [-9], "One value, -9,"),
        (stats.lognorm(0.6, scale=3), 2, [-1], "One value, -1,"),
    ],
)
def test_the_rest_are_described_as_if_the_strays_were_absent(truth, digits, strays, told):
    x = quantiles(truth, 120).round(digits)
    found, clean = described(shuffled(x, strays)), described(x)
    assert (found.strays, clean.strays, found.n) == (tuple(strays), (), 120 + len(strays))
    assert told in found.summary
    assert "other 120 values" in found.summary
    assert found.description.family == clean.description.family
    assert found.description.params == pytest.approx(clean.description.params)


@pytest.mark.parametrize(("name", "stray"), [("one_high_sample", 2900), ("one_high_count", 3100)])
def test_no_mixture_and_no_power_law_rests_on_one_value(name, stray):
    found = shared_answer(f"inputs/reports/{name}.csv")
    assert (found.strays, found.description.family.name) == ((stray,), "lognormal")
    assert "power law" not in found.summary
    assert not any(row.span[1] == stray for row in found.rows)


def test_estimates_keep_a_stray():
    x = shuffled(quantiles(SKEWED, 60), [9000])
    found = described(x)
    assert found.strays == (9000,)
    assert found.interval("mean").estimate == pytest.approx(x.mean())
    assert found.interval("quantile:0.999").high >= 9000


def test_strays_do_not_depend_on_units_or_on_a_table_of_counts():
    x = shuffled(quantiles(SKEWED, 60).round(), [4000])
    for unit in (1e-6, 1e6):
        assert described(x * unit).strays == pytest.approx([4000 * unit])
    assert sc.identify(sc.counted(*np.unique(x, return_counts=True))).strays == (4000,)


@pytest.mark.parametrize("truth", [stats.pareto(1.0), stats.lognorm(2.5), stats.cauchy()])
def test_the_extremes_of_a_heavy_tail_are_seldom_strays(truth):
    samples = [truth.rvs(200, seed) for seed in range(25)]
    assert any(far_ends(Variable(Observations(x))) for x in samples)
    assert sum(bool(described(x).strays) for x in samples) <= 2


def test_a_small_second_group_and_a_mass_are_no_strays():
    body = quantiles(stats.norm(100, 5), 400)
    assert len(described(shuffled(body, quantiles(stats.norm(200, 5), 16))).humps) == 2
    assert described(shuffled(body, np.zeros(3))).description.family.masses == (0,)


def test_the_chance_of_a_gap_is_right_for_a_pareto_tail():
    """The gap below the largest value has a chance below 1% in 1 sample of 100."""
    rng = np.random.default_rng(1)
    ends = [far_ends(Variable(Observations(rng.pareto(0.5, 60) + 1))) for _ in range(3000)]
    single = [e.chance for each in ends for e in each if e.is_above and e.values.size == 1]
    assert np.sum(np.less(single, 0.01)) == pytest.approx(30, abs=3 * 30**0.5)
