"""Small worked examples of the method, made by the same kernels as a real test."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from surrogate_core.families import FAMILIES, Family
from surrogate_core.fitting import Fit, fit
from surrogate_core.inference import (
    DEFAULT_STATISTIC,
    METHODS,
    rejects,
    surrogate_test,
    surrogates,
    tally,
)
from surrogate_core.runtime import Floats, child_seed
from surrogate_core.sampling import Chain
from surrogate_core.views.fitted import survival_view
from surrogate_core.views.shapes import Overlay

XMIN = 1.0
FEW_VALUES = (3.0, 9.0, 2.0, 6.0, 12.0, 4.0)
PAIR = (2.0, 7.0)
TRIPLE = (2.0, 4.0, 9.0)
ORDINARY_VALUES = (1.1, 1.3, 1.4, 1.6, 1.9, 2.1, 2.4, 2.8, 3.2, 3.7, 4.3, 5.1, 6.2, 7.8)
N_SURROGATES = 99
TAIL_SIZES = (30, 100, 300, 1_000, 3_000, 10_000)
IMPOSTOR_SIZE = 20_000
N_IMPOSTORS = 40

_CURVE_POINTS = 721


@dataclass(frozen=True)
class Trajectory:
    """The states of a chain as rows, from the data on. A refused move repeats a row."""

    states: Floats
    xmin: float

    @property
    def moves(self) -> int:
        return len(self.states) - 1

    @property
    def last_changed(self) -> list[bool]:
        """Which values the last move changed."""
        changed: list[bool] = (self.states[-1] != self.states[max(self.moves - 1, 0)]).tolist()
        return changed

    @property
    def stays(self) -> int:
        """How many moves left the values as they were."""
        return int((self.states[1:] == self.states[:-1]).all(axis=1).sum())

    def summaries(self) -> dict[str, tuple[float, bool]]:
        """Each summary's present value, and whether it has been the same at every step."""
        series = {
            "Sum": self.states.sum(axis=1),
            "Sum of squares": (self.states**2).sum(axis=1),
            "Product": self.states.prod(axis=1),
            "Sum of (ln x)²": (np.log(self.states) ** 2).sum(axis=1),
        }
        return {
            name: (float(values[-1]), bool(np.allclose(values, values[0], rtol=1e-9, atol=0)))
            for name, values in series.items()
        }


@dataclass(frozen=True)
class Ranking:
    """The data's largest value among those of its surrogates."""

    observed: float
    null: Floats
    as_large: int
    pvalue: float


@dataclass(frozen=True)
class Impostor:
    """The largest of some lognormal values, fitted and tested as a power law."""

    view: Overlay
    straightness: float
    """The R² of a line through the tail's survival curve on log axes."""
    decades: float
    pvalue: float


def families_with_a_chain() -> list[Family]:
    return [family for family in FAMILIES.values() if _chain(family, FEW_VALUES, XMIN)]


def walk(
    family: Family, values: tuple[float, ...], xmin: float, moves: int, seed: int
) -> Trajectory:
    """The paper's chain, a transition at a time. More moves extend the same walk."""
    chain = _chain(family, values, xmin)
    assert chain is not None
    state = chain.start(np.array(values))
    states = [chain.values(state)[0]]
    for move in range(moves):
        chain.advance(state, 1, child_seed(seed, move, 0), child_seed(seed, move, 1))
        states.append(chain.values(state)[0])
    return Trajectory(np.array(states), xmin)


def pair_walk(family: Family, moves: int, seed: int) -> Trajectory:
    """Moves of `PAIR` alone, for a family that keeps one sum.

    The kernel needs three values, so the pair has a bystander, and moves that touch it are undone.
    Which values a move picks does not depend on them, so this biases nothing.
    """
    values = (*PAIR, FEW_VALUES[0])
    chain = _chain(family, values, XMIN)
    assert chain is not None
    state, attempt = chain.start(np.array(values)), 0
    states = [chain.values(state)[0]]
    while len(states) <= moves:
        moved, attempt = state.copy(), attempt + 1
        chain.advance(moved, 1, child_seed(seed, attempt, 0), child_seed(seed, attempt, 1))
        if (moved[2] == state[2]).all():
            state = moved
            states.append(chain.values(state)[0])
    return Trajectory(np.array(states)[:, :2], XMIN)


def pair_curve(family: Family) -> Floats:
    """All pairs above the cutoff, as rows, that `family` cannot tell from `PAIR`."""
    constraint = family.constraint()
    assert constraint is not None
    total = constraint.coordinate.excess(np.array(PAIR), XMIN).sum()
    first = np.linspace(0, total, _CURVE_POINTS)
    return constraint.coordinate.restore(np.stack([first, total - first], axis=1), XMIN)


def triple_circle(xmin: float) -> tuple[Floats, Floats]:
    """The triples with the sum and sum of squares of `TRIPLE`: the allowed and the forbidden.

    Both are the whole circle as rows, with NaN where a point belongs to the other.
    """
    angles = np.linspace(0, 2 * math.pi, _CURVE_POINTS)[:, None] + 2 * math.pi / 3 * np.arange(3)
    circle = np.mean(TRIPLE) + math.sqrt(2 * np.var(TRIPLE)) * np.cos(angles)
    allowed = (circle >= xmin).all(axis=1, keepdims=True)
    return np.where(allowed, circle, np.nan), np.where(allowed, np.nan, circle)


def triple_plane(xmin: float) -> Floats:
    """The corners of the triangle of triples that have the sum of `TRIPLE` and none below xmin."""
    return xmin + (sum(TRIPLE) - 3 * xmin) * np.eye(3)


def one_of_each_kind(family: Family, seed: int) -> dict[str, Floats]:
    """A surrogate of `FEW_VALUES` by each method."""
    return {
        method: surrogates(
            FEW_VALUES, family, XMIN, method=method, resolution=0, rng=child_seed(seed, place)
        )[0]
        for place, method in enumerate(METHODS)
    }


def rank_largest(family: Family, largest: float, seed: int) -> Ranking:
    """Test whether `largest`, added to `ORDINARY_VALUES`, is too large for the family."""
    test = surrogate_test(
        [*ORDINARY_VALUES, largest],
        family,
        XMIN,
        "max",
        alternative="greater",
        n_surrogates=N_SURROGATES,
        resolution=0,
        rng=seed,
    )
    below = tally(test.statistic, test.null_distribution)[0]
    return Ranking(test.statistic, test.null_distribution, N_SURROGATES - below, test.pvalue)


def impostor(tail_size: int, seed: int) -> Impostor:
    """The same values for every size of tail."""
    x, fitted, pvalue = _as_power_law(tail_size, child_seed(seed, 0), 999)
    window = x[-tail_size:]
    correlation = np.corrcoef(np.log(window), np.log(np.arange(tail_size, 0, -1)))[0, 1]
    view = survival_view(fitted.data, [fitted], log=True)
    return Impostor(view, float(correlation**2), math.log10(window[-1] / window[0]), pvalue)


def impostors_that_pass(tail_size: int, alpha: float, seed: int) -> int:
    """Among `N_IMPOSTORS` other sets of such values, so that the lesson rests on no one draw."""
    seeds = (child_seed(seed, 1, each) for each in range(N_IMPOSTORS))
    return sum(not rejects(_as_power_law(tail_size, each, 19)[2], alpha) for each in seeds)


def _as_power_law(tail_size: int, seed: Any, n_surrogates: int) -> tuple[Floats, Fit, float]:
    """The cutoff is the next value down."""
    rng = np.random.default_rng(seed)
    x = np.sort(rng.lognormal(0, 3, IMPOSTOR_SIZE))
    xmin = math.nextafter(x[-tail_size - 1], math.inf)
    test = surrogate_test(
        x, "powerlaw", xmin, DEFAULT_STATISTIC, n_surrogates=n_surrogates, resolution=0, rng=rng
    )
    return x, fit(x, "powerlaw", xmin, resolution=0), test.pvalue


def _chain(family: Family, values: tuple[float, ...], xmin: float) -> Chain | None:
    constraint = family.constraint()
    return constraint.chain(np.array(values), xmin, math.inf, paper=True) if constraint else None
