"""The lesson's examples show what the lesson says they show."""

import numpy as np
import pytest
from scipy import stats

from surrogate_core import family
from surrogate_core.views import lesson

HELD = {
    "powerlaw": {"Product"},
    "lognormal": {"Product", "Sum of (ln x)²"},
    "exponential": {"Sum"},
    "gaussian": {"Sum", "Sum of squares"},
    "powerlaw_cutoff": {"Sum", "Product"},
    "discrete_powerlaw": {"Product"},
    "geometric": {"Sum"},
}


@pytest.mark.parametrize("kind", lesson.families_with_a_chain(), ids=lambda kind: kind.name)
def test_a_walk_keeps_the_constraint_and_nothing_else(kind):
    walk = lesson.walk(kind, lesson.FEW_VALUES, lesson.XMIN, 50, seed=1)
    assert {name for name, (_, held) in walk.summaries().items() if held} == HELD[kind.name]
    assert (walk.states[1:] != walk.states[:-1]).sum(axis=1).max() <= 3
    assert walk.states.min() >= lesson.XMIN
    shorter = lesson.walk(kind, lesson.FEW_VALUES, lesson.XMIN, 20, seed=1)
    assert (shorter.states == walk.states[:21]).all()


@pytest.mark.parametrize(("name", "scale"), [("exponential", np.positive), ("powerlaw", np.log)])
def test_the_pair_is_uniform_on_its_line(name, scale):
    pairs = scale(lesson.pair_walk(family(name), 1000, seed=1).states[1:])
    curve = scale(lesson.pair_curve(family(name)))
    assert np.allclose(np.vstack([pairs, curve]).sum(axis=1), scale(lesson.PAIR).sum())
    assert stats.kstest(pairs[:, 0], "uniform", (curve.min(), np.ptp(curve))).pvalue > 0.001


@pytest.mark.parametrize("xmin", [0.5, 1.5])
def test_moves_are_refused_as_often_as_the_circle_is_forbidden(xmin):
    allowed, forbidden = lesson.triple_circle(xmin)
    walk = lesson.walk(family("gaussian"), lesson.TRIPLE, xmin, 2000, seed=1)
    points = np.vstack([np.fmax(allowed, forbidden), walk.states])
    assert np.allclose(points.sum(axis=1), sum(lesson.TRIPLE))
    assert np.allclose((points**2).sum(axis=1), np.square(lesson.TRIPLE).sum())
    assert walk.stays / walk.moves == pytest.approx(np.isnan(allowed).mean(), abs=0.04)


def test_each_kind_of_surrogate_keeps_its_own_thing():
    kinds, data = lesson.one_of_each_kind(family("exponential"), seed=1), lesson.FEW_VALUES
    assert kinds["constrained"].sum() == pytest.approx(sum(data))
    assert kinds["typical"].sum() != pytest.approx(sum(data))
    assert set(kinds["bootstrap"]) <= set(data)
    assert sorted(kinds["shuffle"]) == sorted(data)


def test_the_p_value_is_the_count_that_the_lesson_shows():
    ordinary, huge = (lesson.rank_largest(family("exponential"), x, seed=1) for x in (9, 40))
    for ranking in (ordinary, huge):
        assert ranking.as_large == (ranking.null >= ranking.observed).sum()
        assert ranking.pvalue == (ranking.as_large + 1) / (lesson.N_SURROGATES + 1)
    assert huge.pvalue <= 0.1 < ordinary.pvalue


def test_a_lognormal_tail_looks_straight_and_passes_for_a_power_law_only_when_short():
    assert min(lesson.impostor(size, 1).straightness for size in (100, 3000)) > 0.9
    short, long = (lesson.impostors_that_pass(size, 0.1, 1) for size in (30, 3000))
    assert short > 0.6 * lesson.N_IMPOSTORS and long < 0.2 * lesson.N_IMPOSTORS
