"""Constrained surrogates keep the constraint and are uniform on it."""

import itertools
import math
import zlib
from collections import Counter
from functools import cache

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from benchmarks.twin import paper_surrogate
from surrogate_core.fitting.fits import fit_window
from surrogate_core.inference.monte_carlo import Hypothesis, simulate_nulls
from surrogate_core.inference.pvalues import pvalue_breaking_ties
from surrogate_core.inference.schemes import Scheme
from surrogate_core.inference.statistics import get_statistic
from surrogate_core.kernels.sampling.factors import factorise
from surrogate_core.kernels.sampling.moves import size_biased_moves
from surrogate_core.runtime import child_seed, finish
from surrogate_core.sampling import sources
from surrogate_core.sampling.chains import paper_transitions
from tests import naive
from tests.cases import CONSTRAINED, CONSTRAINT_TOLERANCE, Z_LIMIT, over, process, z_of_mean

samplers = pytest.mark.parametrize("sampler", ["fast", "paper"])
bounds = pytest.mark.parametrize("bounded", [False, True], ids=["open", "xmax"])


def kept_quantities(family, x):
    shifted = x + family.known.get("shift", 0)
    sums = {
        "sum": x.sum(-1),
        "squares": (x**2).sum(-1),
        "logs": np.log(shifted).sum(-1),
        "squared logs": (np.log(x) ** 2).sum(-1),
        "powers": (x ** family.known.get("shape", 1)).sum(-1),
        "max": x.max(-1),
    }
    names = {
        "lognormal": ["logs", "squared logs"],
        "exponential": ["sum"],
        "geometric": ["sum"],
        "gaussian": ["sum", "squares"],
        "uniform": ["max"],
        "powerlaw_cutoff": ["sum", "logs"],
        "weibull": ["powers", "logs"],
    }.get(family.name, ["logs"])
    return np.stack([sums[name] for name in names], axis=-1)


def drift(family, x, rows):
    return np.abs(kept_quantities(family, rows) / kept_quantities(family, x) - 1).max()


@over(CONSTRAINED)
@samplers
@bounds
def test_constraint_and_range_are_kept(family, sampler, bounded):
    distribution, xmax = process(family, bounded)
    x = distribution.draw(200, 1)
    how = {"n_surrogates": 40, "sampler": sampler, "xmax": xmax, "rng": 1}
    rows = sc.surrogates(x, family, 1.0, **how)
    assert rows.shape == (40, 200)
    assert drift(family, x, rows) < CONSTRAINT_TOLERANCE
    assert rows.min() >= 1 and rows.max() <= (xmax or np.inf)
    assert len(np.unique(np.sort(rows), axis=0)) > 20
    assert drift(family, x, sc.surrogates(x, family, 1.0, method="typical", **how)) > 1e-4


@pytest.mark.parametrize("name", ["powerlaw_cutoff", "gaussian", "lognormal"])
def test_constraint_holds_over_eight_decades_and_in_blocks(name):
    x = 10 ** np.random.default_rng(2).uniform(0, 8, 5000)
    rows = sc.surrogates(x, name, 1.0, n_surrogates=40, rng=2)
    assert drift(sc.family(name), x, rows) < CONSTRAINT_TOLERANCE
    if name == "powerlaw_cutoff":
        assert np.abs(np.log(rows / x).sum(axis=1)).max() < CONSTRAINT_TOLERANCE


def largest_z(before, after):
    """Surrogates of true draws must be distributed as true draws, in any statistic."""

    def summaries(rows):
        logs = np.log(np.sort(rows))
        return np.column_stack([logs[:, [0, logs.shape[1] // 2, -2, -1]], logs.std(axis=1)])

    return max(abs(z_of_mean(column)) for column in (summaries(after) - summaries(before)).T)


def one_surrogate_each(family, data, xmax, sampler):
    constraint, top, rows = family.constraint(), xmax or math.inf, []
    top = math.floor(top) if family.whole_numbers and xmax else top
    for seed, x in enumerate(data):
        draw = constraint.direct(x, 1.0, top)
        chain = (
            None
            if draw and sampler == "fast"
            else constraint.chain(x, 1.0, top, sampler == "paper")
        )
        if chain is None:
            rows.append(draw(1, child_seed(seed, 0)))
        else:
            state = chain.start(x)
            chain.advance(
                state, paper_transitions(x.size), child_seed(seed, 0), child_seed(seed, 1)
            )
            rows.append(chain.values(state))
    return np.concatenate(rows)


@over(CONSTRAINED)
@samplers
@bounds
@pytest.mark.slow
def test_surrogates_of_true_draws_are_true_draws(family, sampler, bounded):
    distribution, xmax = process(family, bounded and family.name != "uniform")
    for n, repeats in ((4, 3000), (16, 1000), (64, 400)):
        data = distribution.draw(n * repeats, n).reshape(repeats, n)
        assert largest_z(data, one_surrogate_each(family, data, xmax, sampler)) < Z_LIMIT


@over(CONSTRAINED)
def test_surrogates_of_other_draws_are_found_out(family):
    data = np.rint(np.random.default_rng(3).normal(20, 1, (400, 16)) ** [3, *[1] * 15] / 10) + 1
    data[:, 1] *= 2
    assert largest_z(data, one_surrogate_each(family, data, None, "fast")) > Z_LIMIT


@pytest.mark.parametrize("redraw", [False, True])
def test_redrawing_refused_moves_is_found_out(redraw):
    data = sc.family("gaussian").example(4 * 20_000, 4).reshape(-1, 4)
    moved = 1 + naive.many_triple_chains(data - 1, 24, np.random.default_rng(4), redraw)
    assert (largest_z(data, moved) > Z_LIMIT) == redraw


@pytest.mark.parametrize("name", ["gaussian", "powerlaw_cutoff"])
def test_size_biased_moves_alone_keep_the_distribution(name):
    family = sc.family(name)
    data = family.example(6 * 20_000, 5).reshape(-1, 6)
    chain = family.constraint().chain(data[0], 1.0, math.inf, False)
    state = chain.encode(data).T.copy()
    size_biased_moves(chain.move, state, 100, 5)
    moved = chain.decode(state.T.copy())
    assert np.mean(~np.isclose(moved, data)) > 0.9
    assert largest_z(data, moved) < Z_LIMIT


@pytest.mark.parametrize("name", ["powerlaw", "lognormal"])
def test_fast_sampler_agrees_with_the_plain_twin(name):
    x, rng = sc.family(name).example(8, 6), np.random.default_rng(6)
    twin = [paper_surrogate(x, name, 1.0, rng).max() for _ in range(300)]
    ours = sc.surrogates(x, name, 1.0, n_surrogates=3000, rng=6).max(axis=1)
    typical = sc.surrogates(x, name, 1.0, n_surrogates=3000, method="typical", rng=6).max(axis=1)
    assert stats.ks_2samp(twin, ours).pvalue > 1e-3 > stats.ks_2samp(twin, typical).pvalue


SETTINGS = [
    (Scheme("constrained", sampler, transitions), bounded)
    for sampler in ("fast", "paper")
    for bounded, transitions in [(False, None), (False, 2), (True, 5)]
]
QUICK_TESTS = 300


@cache
def places(family, scheme, bounded=False, tests=QUICK_TESTS, statistic="kth_largest:2"):
    """Where true data fall among 39 surrogates: in an exact test, evenly from 0 to 39."""
    # Each case has data of its own, so that cases can be pooled.
    seed = zlib.crc32(f"{family.title} {scheme.sampler} {scheme.transitions}".encode())
    distribution, xmax = process(family, bounded and family.name != "uniform")
    data = distribution.draw(tests * 12, seed).reshape(tests, 12)
    template, chosen = sc.fit(data.ravel(), family, 1.0, xmax=xmax).window, get_statistic(statistic)
    found = []
    for test, x in enumerate(data):
        hypothesis = Hypothesis(fit_window(template.holding(x), family), for_a_verdict=False)
        nulls = finish(simulate_nulls(hypothesis, [chosen], scheme, 39, child_seed(seed, test)))
        observed, null = nulls.observed[chosen.name], nulls.values[chosen.name]
        found.append(pvalue_breaking_ties(observed, null, "less", child_seed(seed, test, 1)))
    return np.rint(np.array(found) * 40).astype(int) - 1


def size_z(*cases):
    """The worst of three checks. The size at two-sided 30% alone hardly notices a shift."""
    found, every = np.concatenate(cases), np.arange(40)
    scores = [every, abs(every - 19.5), (every < 6) | (every > 33)]
    return max(abs(s[found].mean() - s.mean()) / s.std() * math.sqrt(found.size) for s in scores)


@over(CONSTRAINED)
@pytest.mark.slow
def test_size_is_nominal_for_each_family_however_few_the_transitions(family):
    cases = [places(family, *setting) for setting in SETTINGS]
    assert max(size_z(*cases), *map(size_z, cases)) < Z_LIMIT


def test_size_is_nominal_for_each_setting_and_overall():
    """Overall, some 20,000 tests hold the size at 30% to within 1.4 points."""
    pools = [np.concatenate([places(f, *setting) for f in CONSTRAINED]) for setting in SETTINGS]
    assert max(size_z(*pools), *map(size_z, pools)) < Z_LIMIT


@pytest.mark.slow
@over(CONSTRAINED)
@pytest.mark.parametrize("setting", SETTINGS, ids=lambda s: f"{s[0].sampler}-{s[0].transitions}")
def test_size_is_within_three_points_in_every_single_case(family, setting):
    assert size_z(places(family, *setting, tests=4200)) < Z_LIMIT


def test_size_is_wrong_for_typical_surrogates():
    assert size_z(places(sc.family("lognormal"), Scheme("typical"))) > Z_LIMIT


def test_size_is_wrong_for_a_chain_that_only_runs_forward(monkeypatch):
    def forward(source):
        state = source.data.copy()
        for place in range(source.n_surrogates):
            source.chain.advance(
                state, source.transitions, *[child_seed(source.seed, k, place) for k in (5, 6)]
            )
            yield np.array([place]), source.chain.values(state)

    monkeypatch.setattr(sources.TreeSource, "stages", lambda source: iter([(1, [forward(source)])]))
    scheme = Scheme("constrained", "paper", 1)
    assert size_z(places(sc.family("powerlaw"), scheme, tests=1000, statistic="gini")) > Z_LIMIT


@pytest.mark.parametrize("n", [6, 5000], ids=["whole", "in blocks"])
def test_a_backward_step_replays_the_schedule_in_reverse(n):
    # With one unit of mass, a pair move can only pass it along a path that the schedule allows.
    x = np.ones(n)
    chain = sc.family("exponential").constraint().chain(x + 1, 1.0, math.inf, False)

    def reached(source, backward):
        state = chain.start(x + (np.arange(n) == source))
        chain.advance(state, n // 2 + 1, 9, 10, backward)
        return set(np.flatnonzero(state))

    pairs = [(i, j) for i in range(6) for j in reached(i, False) if j != i]
    assert pairs and all(i in reached(j, True) for i, j in pairs)
    assert not all(i in reached(j, False) for i, j in pairs)


@pytest.mark.parametrize(
    ("name", "x", "xmin", "xmax"),
    [
        ("geometric", [1, 2, 5], 1, None),
        ("geometric", [2, 3, 5, 4], 2, 5),
        ("discrete_powerlaw", [1, 4, 6], 1, None),
        ("discrete_powerlaw", [2, 6, 12, 3], 2, None),
        ("discrete_powerlaw", [2, 6, 8, 3], 2, 9),
    ],
)
@samplers
def test_whole_number_samplers_match_full_enumeration(name, x, xmin, xmax, sampler):
    combine = sum if name == "geometric" else math.prod
    choices = [
        k for k in range(xmin, (xmax or combine(x)) + 1) if combine is sum or combine(x) % k == 0
    ]
    allowed = [
        row for row in itertools.product(choices, repeat=len(x)) if combine(row) == combine(x)
    ]
    rows = sc.surrogates(x, name, xmin, xmax=xmax, n_surrogates=8000, sampler=sampler, rng=10)
    seen = Counter(map(tuple, rows.astype(int).tolist()))
    assert set(seen) == set(allowed)
    counts = np.array([seen[row] for row in allowed])
    tilted = np.array([max(row) for row in allowed]) ** 2
    assert stats.chisquare(counts).pvalue > 1e-4
    assert stats.chisquare(counts, tilted / tilted.sum() * counts.sum()).pvalue < 1e-4


def test_large_numbers_are_factorised_into_primes():
    primes = [
        {2: 52},
        {999_999_999_999_989: 1},
        {31_622_743: 1, 31_622_777: 1},
        {263: 2, 99_991: 2},
        {},
    ]
    values = np.array([math.prod(p**k for p, k in factors.items()) for factors in primes])
    found = [{int(p) >> 6: int(p) & 63 for p in row[2 : 2 + row[1]]} for row in factorise(values)]
    assert found == primes


@pytest.mark.parametrize("name", ["powerlaw", "lognormal", "uniform"])
def test_surrogates_come_in_random_order(name):
    x = np.sort(sc.family(name).example(50, 11))
    rows = sc.surrogates(x, name, x[0], n_surrogates=2000, transitions=1, rng=11)
    for places in (rows.argmax(axis=1), rows.argmin(axis=1)):
        assert stats.chisquare(np.bincount(places, minlength=50)).pvalue > 1e-4


def test_bootstrap_and_shuffle_reuse_the_tail():
    x = sc.family("powerlaw").example(30, 12)
    window = x[x >= 1.2]
    shuffled = sc.surrogates(x, "powerlaw", 1.2, n_surrogates=5, method="shuffle", rng=1)
    resampled = sc.surrogates(x, "powerlaw", 1.2, n_surrogates=5, method="bootstrap", rng=1)
    assert (np.sort(shuffled) == np.sort(window)).all() and not (shuffled[0] == shuffled[1]).all()
    assert np.isin(resampled, window).all() and np.unique(resampled[0]).size < window.size
