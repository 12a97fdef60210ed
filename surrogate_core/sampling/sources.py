"""How surrogates are cut into pieces of work that give the same result on any threads."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from surrogate_core.kernels.sampling.moves import shuffle_rows
from surrogate_core.runtime import Floats, Ints, child_seed
from surrogate_core.sampling.chains import Chain, State
from surrogate_core.sampling.constraints import Draw

Batches: TypeAlias = Iterator[tuple[Ints, Floats] | None]
"""Surrogates as rows, each batch with their places in the result. None is a pause in long work."""
Offers: TypeAlias = Iterator[tuple[State, range] | None]
"""States, each with the lanes that hold surrogates and must be read before it moves again."""

BATCH_VALUES = 2**16
_WORKING_BYTES = 400 * 2**20
_BYTES_PER_VALUE = 128
"""Roughly the memory that a batch's statistics, or a state of 16 lanes, need for each value."""

# glibc hands large freed arrays back to the system, so that each batch would fault its pages in
# anew, which takes a third of a test. Freeing one larger array raises that threshold for good.
np.empty(2**21)


class SurrogateSource(ABC):
    def __init__(self, n: int, n_surrogates: int, seed: int) -> None:
        self.n, self.n_surrogates, self.seed = n, n_surrogates, seed
        self.batch_size = max(1, BATCH_VALUES // n)
        self.most_at_once = max(1, _WORKING_BYTES // (n * _BYTES_PER_VALUE))

    @abstractmethod
    def stages(self) -> Iterator[tuple[int, Iterable[Batches]]]:
        """Groups of streams, with their number. A group must end before the next is asked for."""

    @property
    def parents(self) -> Ints | None:
        """For chains, the surrogate that each one follows in its arm, or -1."""
        return None


class DirectSource(SurrogateSource):
    def __init__(self, draw: Draw, n: int, n_surrogates: int, seed: int) -> None:
        super().__init__(n, n_surrogates, seed)
        self.draw = draw

    def stages(self) -> Iterator[tuple[int, Iterable[Batches]]]:
        starts = range(0, self.n_surrogates, self.batch_size)
        yield len(starts), map(self._batch, starts)

    def _batch(self, start: int) -> Batches:
        places = np.arange(start, min(start + self.batch_size, self.n_surrogates))
        yield places, self.draw(places.size, child_seed(self.seed, start))


class TreeSource(SurrogateSource):
    """Chains that radiate from one hub, with the data at a uniformly random node.

    The chain is run from the data inward to the hub, and from there outward along every arm. Data
    and surrogates are then exchangeable, and a test exact, however few the transitions (Besag and
    Clifford, 1989). Node `depth × arms + arm` is `depth + 1` steps from the hub.
    """

    def __init__(
        self, chain: Chain, x: Floats, transitions: int, n_surrogates: int, seed: int
    ) -> None:
        super().__init__(x.size, n_surrogates, seed)
        self.chain, self.transitions = chain, transitions
        self.nodes = n_surrogates + 1
        self.lanes = min(chain.lanes, self.nodes)
        self.groups = math.ceil(self.nodes / (self.lanes * chain.arm_length(n_surrogates)))
        self.arms = self.groups * self.lanes
        self.data_node = child_seed(seed, 0) % self.nodes
        self.data_depth, self.data_arm = divmod(self.data_node, self.arms)
        shuffled = x.reshape(1, -1).copy()
        shuffle_rows(shuffled, child_seed(seed, 1))
        self.data = chain.start(shuffled[0])

    def stages(self) -> Iterator[tuple[int, Iterable[Batches]]]:
        hub = self.data.copy()
        yield 1, [self._inward(hub)]
        yield self.groups, (self._outward(hub, group) for group in range(self.groups))

    @property
    def parents(self) -> Ints:
        places = np.arange(self.n_surrogates)
        before = places + (places >= self.data_node) - self.arms
        return np.where((before < 0) | (before == self.data_node), -1, self._places(before))

    def _places(self, nodes: Ints) -> Ints:
        return nodes - (nodes > self.data_node)

    def _step(self, state: State, group: int, depth: int, backward: bool) -> Offers:
        """One edge of the tree, in pieces short enough to cancel between."""
        transitions = self.transitions * (1 if depth else self.chain.hub_stretch)
        pieces = math.ceil(transitions / self.chain.moves_in_a_piece(self.n))
        for count in range(pieces):
            if count:
                yield None
            piece = pieces - 1 - count if backward else count
            moves = (transitions + piece) // pieces
            place = depth * pieces * self.chain.hub_stretch + piece
            schedule = child_seed(self.seed, 2 + group, place)
            self.chain.advance(state, moves, schedule, child_seed(schedule, backward), backward)

    def _inward(self, state: State) -> Batches:
        def run() -> Offers:
            for depth in range(self.data_depth, -1, -1):
                yield from self._step(state, self.data_arm // self.lanes, depth, backward=True)
                if depth:
                    yield state, range(1)

        depths = np.arange(self.data_depth - 1, -1, -1)
        return self._collected(run(), self._places(depths * self.arms + self.data_arm))

    def _outward(self, hub: State, group: int) -> Batches:
        first_arm = group * self.lanes
        first_nodes = range(first_arm, self.nodes, self.arms)

        def run() -> Offers:
            state = self.chain.widen(hub, self.lanes)
            data_lane = self.data_arm - first_arm
            for depth, first_node in enumerate(first_nodes):
                yield from self._step(state, group, depth, backward=False)
                lanes = range(min(self.lanes, self.nodes - first_node))
                if data_lane in lanes and depth <= self.data_depth:
                    # The inward run gave this arm up to the data; it goes on from the data.
                    if depth == self.data_depth:
                        self.chain.replace(state, data_lane, self.data)
                    yield state, lanes[:data_lane]
                    lanes = lanes[data_lane + 1 :]
                yield state, lanes

        nodes = np.add.outer(first_nodes, np.arange(self.lanes)).ravel()
        done = (nodes % self.arms == self.data_arm) & (nodes <= self.data_node)
        return self._collected(run(), self._places(nodes[(nodes < self.nodes) & ~done]))

    def _collected(self, steps: Offers, places: Ints) -> Batches:
        """Gather the lanes that `steps` offers, which go to `places` in that order."""
        rows, filled = np.empty((0, self.n)), 0
        for offer in steps:
            if offer is None:
                yield None
                continue
            state, lanes = offer
            while lanes:
                if filled == 0:
                    rows = np.empty((min(self.batch_size, places.size), self.n))
                taken = lanes[: len(rows) - filled]
                self.chain.read(state, taken.start, rows[filled : filled + len(taken)])
                filled, lanes = filled + len(taken), lanes[len(taken) :]
                if filled == len(rows):
                    yield places[:filled], self.chain.in_data_units(rows)
                    places, filled = places[filled:], 0
