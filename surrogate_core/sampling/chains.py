"""Markov chains on a constraint. A state holds one or more chains (lanes) over the same values."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from surrogate_core.kernels.sampling.factors import factorise, refactorise_pairs
from surrogate_core.kernels.sampling.moves import (
    MOVES_PER_ROW_IN_A_PASS,
    Move,
    copy_lanes,
    size_biased_moves,
    sweep,
)
from surrogate_core.runtime import Floats, child_seed

State: TypeAlias = NDArray[Any]

_LANES = 16
_BLOCK_ROWS = 2048
_CACHE_LINE = 64


def paper_transitions(n: int) -> int:
    """N·(log₂N + 10): twice Moore and Altmann's r̃ for an error of 2⁻¹⁰."""
    return math.ceil(n * (math.log2(n) + 10))


class Chain(ABC):
    hub_stretch = 1
    """The factor by which the tree's edges at the hub have more transitions than the others."""

    @property
    @abstractmethod
    def lanes(self) -> int:
        """How many chains are best run side by side."""

    def arm_length(self, n_surrogates: int) -> int:
        return 16

    def usual_transitions(self, n: int) -> int:
        return paper_transitions(n)

    def moves_in_a_piece(self, n: int) -> int:
        """The number of transitions that take a small fraction of a second."""
        return 2**18

    @abstractmethod
    def start(self, x: Floats) -> State:
        """A state with one lane, which holds these values."""

    @abstractmethod
    def widen(self, state: State, lanes: int) -> State:
        """A new state with `lanes` copies of one lane."""

    @abstractmethod
    def replace(self, state: State, lane: int, single: State) -> None: ...

    @abstractmethod
    def advance(
        self, state: State, transitions: int, schedule: int, noise: int, backward: bool = False
    ) -> None:
        """Advance the state in place; with `backward`, run the time reversal of `schedule`."""

    @abstractmethod
    def read(self, state: State, first: int, out: Floats) -> None:
        """Copy lanes `first` onwards into the rows of `out`, in the chain's own units."""

    def in_data_units(self, rows: Floats) -> Floats:
        return rows

    def values(self, state: State, first: int = 0, count: int = 1) -> Floats:
        """Lanes `first` onwards as rows, in the data's units."""
        rows = np.empty((count, len(state)))
        self.read(state, first, rows)
        return self.in_data_units(rows)


@dataclass(frozen=True)
class LaneChain(Chain):
    move: Move
    encode: Callable[[Floats], Floats]
    decode: Callable[[Floats], Floats]
    in_blocks: bool = True
    size_biased_share: float = 0.0
    """Size-biased moves made for each ordinary one. It must depend on the constraint alone."""

    @property
    def lanes(self) -> int:
        return _LANES

    def moves_in_a_piece(self, n: int) -> int:
        if not self.in_blocks:
            return super().moves_in_a_piece(n)
        whole_pass = max((2 * MOVES_PER_ROW_IN_A_PASS - 1) * n, 2**21)
        return min(whole_pass, int(2**16 / max(self.size_biased_share, 1e-9)))

    def start(self, x: Floats) -> State:
        return self.encode(x).reshape(-1, 1).copy()

    def widen(self, state: State, lanes: int) -> State:
        wide = _aligned(state.shape[0], lanes)
        wide[:] = state
        return wide

    def replace(self, state: State, lane: int, single: State) -> None:
        state[:, lane] = single[:, 0]

    def advance(
        self, state: State, transitions: int, schedule: int, noise: int, backward: bool = False
    ) -> None:
        n, lanes = state.shape
        block = _aligned(_BLOCK_ROWS, lanes) if self.in_blocks and n > 2 * _BLOCK_ROWS else state
        aimed = math.ceil(self.size_biased_share * transitions)
        if aimed and backward:
            size_biased_moves(self.move, state, aimed, child_seed(noise, 0))
        sweep(self.move, state, block, transitions, schedule, noise, backward)
        if aimed and not backward:
            size_biased_moves(self.move, state, aimed, child_seed(noise, 0))

    def read(self, state: State, first: int, out: Floats) -> None:
        copy_lanes(state, first, out)

    def in_data_units(self, rows: Floats) -> Floats:
        return self.decode(rows)


def _aligned(rows: int, lanes: int) -> Floats:
    """An array that starts on a cache line, so that no vector straddles two."""
    raw = np.empty(rows * lanes + _CACHE_LINE // 8)
    start = -raw.ctypes.data % _CACHE_LINE // 8
    return raw[start : start + rows * lanes].reshape(rows, lanes)


@dataclass(frozen=True)
class FactorChain(Chain):
    """Keeps the product of whole numbers from `least` to `most`. It is its own time reversal."""

    least: float
    most: float

    @property
    def lanes(self) -> int:
        return 1

    def start(self, x: Floats) -> State:
        return factorise(x.astype(np.int64))

    def widen(self, state: State, lanes: int) -> State:
        return state.copy()

    def replace(self, state: State, lane: int, single: State) -> None:
        state[:] = single

    def advance(
        self, state: State, transitions: int, schedule: int, noise: int, backward: bool = False
    ) -> None:
        refactorise_pairs(state, self.least, self.most, transitions, noise)

    def read(self, state: State, first: int, out: Floats) -> None:
        out[0] = state[:, 0]
