"""What makes a test on a chain exact, checked by bookkeeping in place of simulation."""

import math

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.sampling import chains, sources


class Footprints(chains.Chain):
    """Each step marks a place of its own, so rows differ in as many places as steps part them."""

    lanes = 1

    def __init__(self, lanes, piece=1):
        self.lanes, self.piece, self.steps = lanes, piece, []

    def moves_in_a_piece(self, n):
        return self.piece

    def start(self, x):
        return x.reshape(-1, 1).copy()

    def widen(self, state, lanes):
        return np.repeat(state, lanes, axis=1)

    def replace(self, state, lane, single):
        state[:, lane] = single[:, 0]

    def advance(self, state, transitions, schedule, noise, backward=False):
        for lane in range(state.shape[1]):
            state[len(self.steps) * self.lanes + lane, lane] = 1
        self.steps.append((backward, transitions, schedule, noise))

    def read(self, state, first, out):
        out[:] = state[:, first : first + len(out)].T


def grown(chain, n_surrogates, seed, transitions=1):
    """The source, and every node's row in the order of the nodes."""
    source = sources.TreeSource(chain, np.zeros(400), transitions, n_surrogates, seed)
    rows = np.full((n_surrogates, 400), np.nan)
    for _, stage in source.stages():
        for places, found in (batch for batches in stage for batch in batches if batch):
            assert np.isnan(rows[places]).all()
            rows[places] = found
    return source, np.insert(rows, source.data_node, 0, axis=0)


@pytest.mark.parametrize(("lanes", "n_surrogates"), [(1, 4), (1, 39), (4, 2), (4, 13), (2, 70)])
def test_the_tree_has_one_shape_wherever_the_data_sit(lanes, n_surrogates):
    for seed in range(60):
        source, rows = grown(Footprints(lanes), n_surrogates, seed)
        depth, arm = np.divmod(np.arange(n_surrogates + 1), source.arms)
        along, through_the_hub = abs(depth[:, None] - depth), depth[:, None] + depth + 2
        apart = abs(rows[:, None] - rows).sum(axis=2)
        assert (apart == np.where(arm[:, None] == arm, along, through_the_hub)).all()
        surrogates = np.delete(rows, source.data_node, axis=0)
        follows = source.parents >= 0
        assert (abs(surrogates - surrogates[source.parents])[follows].sum(axis=1) == 1).all()


def test_the_data_are_as_likely_to_sit_at_any_node():
    nodes = [sources.TreeSource(Footprints(2), np.zeros(3), 1, 4, k).data_node for k in range(1000)]
    assert stats.chisquare(np.bincount(nodes, minlength=5)).pvalue > 1e-4


@pytest.mark.parametrize("seed", range(8))
def test_the_way_in_reverses_the_way_out_with_other_noise(seed):
    chain = Footprints(lanes=1, piece=3)
    source, _ = grown(chain, 39, seed, transitions=8)
    inward = [step[1:3] for step in chain.steps if step[0]]
    outward = [step[1:3] for step in chain.steps if not step[0]]
    arm_lengths = [len(range(arm, 40, source.arms)) for arm in range(source.data_arm)]
    first = math.ceil(8 / chain.piece) * sum(arm_lengths)
    assert sum(moves for moves, _ in inward) == 8 * (source.data_depth + 1)
    assert inward[::-1] == outward[first : first + len(inward)]
    assert len({noise for *_, noise in chain.steps}) == len(chain.steps)


def test_a_backward_step_makes_the_two_kinds_of_move_in_the_other_order(monkeypatch):
    calls = []
    monkeypatch.setattr(chains, "sweep", lambda *arguments: calls.append(("sweep", arguments[-1])))
    monkeypatch.setattr(chains, "size_biased_moves", lambda *arguments: calls.append("biased"))
    chain = chains.LaneChain(None, None, None, size_biased_share=0.5)
    for backward in (False, True):
        chain.advance(np.ones((4, 1)), 10, 1, 2, backward)
    assert calls == [("sweep", False), "biased", "biased", ("sweep", True)]


def test_the_chain_starts_from_the_data_in_random_order():
    """A tail is sorted, and a schedule of moves does not treat all places alike."""
    x = np.arange(5.0)
    places = [sources.TreeSource(Footprints(1), x, 1, 4, k).data.argmax() for k in range(1000)]
    assert stats.chisquare(np.bincount(places, minlength=5)).pvalue > 1e-4


@pytest.mark.parametrize("name", ["gaussian", "lognormal", "powerlaw_cutoff"])
def test_data_and_surrogates_would_be_given_the_same_chain(name):
    family = sc.family(name)
    x = np.append(np.linspace(1.01, 1.5, 12), [2, 3.5])
    rows = [x, *sc.surrogates(x, family, 1, n_surrogates=20, rng=1)]
    built = [family.constraint().chain(row, 1.0, math.inf, False) for row in rows]
    assert len({chain.size_biased_share for chain in built}) == 1


@pytest.mark.parametrize("name", ["powerlaw", "uniform", "geometric"])
@pytest.mark.parametrize("method", ["constrained", "typical", "bootstrap"])
def test_no_batch_repeats_another(name, method, monkeypatch):
    monkeypatch.setattr(sources, "BATCH_VALUES", 200)
    x = sc.family(name).example(100, 2)
    rows = sc.surrogates(x, name, 1, n_surrogates=20, method=method, rng=2)
    assert len(np.unique(rows, axis=0)) == 20


def test_rounded_uniform_surrogates_keep_the_last_cell_and_fill_the_others_evenly():
    x = np.array([1.0, 1, 2, 3, 3, 4, 5, 5, 5])
    rows = sc.surrogates(x, "uniform", 0.5, n_surrogates=500, resolution=1, rng=3)
    assert ((rows == 5).sum(axis=1) == 3).all()
    assert stats.chisquare([(rows == k).sum() for k in (1, 2, 3, 4)]).pvalue > 1e-4
