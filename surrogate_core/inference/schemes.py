"""The four kinds of surrogate, each as a source of data sets for a fitted tail."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from surrogate_core.data import Tail
from surrogate_core.families import HUGE, Distribution, Family
from surrogate_core.kernels.laws.evaluate import spread
from surrogate_core.runtime import (
    Computation,
    Floats,
    InputError,
    Ints,
    Progress,
    Stream,
    child_seed,
    one_of,
    run_streams,
    whole_number,
)
from surrogate_core.sampling import (
    Batches,
    DirectSource,
    SurrogateSource,
    TreeSource,
    paper_transitions,
)

SAMPLERS = ("fast", "paper")
_FEWEST_FOR_A_CHAIN = 3


@dataclass(frozen=True)
class Scheme:
    method: str = "constrained"
    sampler: str = "fast"
    transitions: int | None = None

    def __post_init__(self) -> None:
        one_of(self.method, "method", METHODS)
        one_of(self.sampler, "sampler", SAMPLERS)
        if self.transitions is not None:
            object.__setattr__(self, "transitions", whole_number(self.transitions, "transitions"))


def why_unconstrained(family: Family) -> str | None:
    if family.constraint is not None:
        return None
    unknown = family.knowable[0]
    return (
        f"With an unknown {unknown}, the likelihood of the {family.in_prose} depends on every "
        "single value, so only shuffles would keep it. Use typical surrogates, or give the "
        f"{unknown}."
    )


def check_scheme(family: Family, scheme: Scheme) -> None:
    if scheme.method == "constrained" and (reason := why_unconstrained(family)):
        raise InputError(reason)


def rounds_approximately(family: Family, tail: Tail) -> bool:
    """Whether this tail's surrogates are continuous ones rounded, and only nearly keep its fit."""
    if tail.grid is None or family.whole_numbers:
        return False
    return family.constraint is None or family.constraint.direct_on_grid(tail) is None


@dataclass(frozen=True)
class Start:
    """A tail as a sampler sees it: values free to move between two ends, and any held at an end."""

    free: Floats
    xmin: float
    xmax: float
    held_low: bool = False
    held_high: bool = False

    def finished(self, rows: Floats, tail: Tail) -> Floats:
        """Rows of free values, which it may overwrite, rounded and with the held values added."""
        least, most = tail.value_range
        if tail.grid is not None:
            rows = tail.grid.snap(rows)
        np.clip(rows, least, min(most, HUGE), out=rows)
        low, high = int(self.held_low), int(self.held_high)
        if not (low or high):
            return rows
        whole = np.empty((rows.shape[0], tail.n))
        whole[:, :low], whole[:, tail.n - high :] = least, most
        whole[:, low : tail.n - high] = rows
        return whole


def starting_point(tail: Tail, fitted: Distribution, seed: int) -> Start:
    """Rounded values are spread over their cells, so that a continuous family can move them.

    A value exactly at a cutoff is usually there because the cutoff was put on it. One such value
    stays there in every surrogate, which keeps the test exact.
    """
    if fitted.family.whole_numbers:
        return Start(tail.expanded(), *tail.value_range)
    if tail.grid is None:
        low, high = bool(tail.values[0] == tail.xmin), bool(tail.values[-1] == tail.xmax)
        return Start(tail.expanded()[int(low) : tail.n - high], tail.xmin, tail.xmax, low, high)
    coordinate, y = fitted.family.coordinate, np.empty(tail.checked_size)
    edges = [coordinate.excess(edge, tail.xmin) for edge in tail.grid.edges(tail.values)]
    spread(fitted.law, np.maximum(edges[0], 0), edges[1], tail.counts, seed, y)
    return Start(
        np.clip(coordinate.restore(y, tail.xmin), tail.xmin, tail.xmax), tail.xmin, tail.xmax
    )


def _constrained(
    start: Start, fitted: Distribution, scheme: Scheme, n_surrogates: int, seed: int
) -> SurrogateSource:
    family, x = fitted.family, start.free
    assert family.constraint is not None
    paper = scheme.sampler == "paper"
    draw = family.constraint.direct(x, start.xmin, start.xmax)
    chain = None
    if x.size >= _FEWEST_FOR_A_CHAIN and (paper or draw is None):
        chain = family.constraint.chain(x, start.xmin, start.xmax, paper)
    if chain is not None:
        transitions = scheme.transitions or paper_transitions(x.size)
        return TreeSource(chain, x, transitions, n_surrogates, seed)
    if draw is None:
        return _shuffle(start, fitted, scheme, n_surrogates, seed)
    return DirectSource(draw, x.size, n_surrogates, seed)


def _typical(
    start: Start, fitted: Distribution, scheme: Scheme, n_surrogates: int, seed: int
) -> SurrogateSource:
    n = start.free.size

    def draw(count: int, seed: int) -> Floats:
        return fitted.draw_seeded(count * n, seed).reshape(count, n)

    return DirectSource(draw, n, n_surrogates, seed)


def _bootstrap(
    start: Start, fitted: Distribution, scheme: Scheme, n_surrogates: int, seed: int
) -> SurrogateSource:
    def draw(count: int, seed: int) -> Floats:
        return np.random.default_rng(seed).choice(start.free, (count, start.free.size))

    return DirectSource(draw, start.free.size, n_surrogates, seed)


def _shuffle(
    start: Start, fitted: Distribution, scheme: Scheme, n_surrogates: int, seed: int
) -> SurrogateSource:
    def draw(count: int, seed: int) -> Floats:
        return np.random.default_rng(seed).permuted(np.tile(start.free, (count, 1)), axis=1)

    return DirectSource(draw, start.free.size, n_surrogates, seed)


METHODS = {
    "constrained": _constrained,
    "typical": _typical,
    "bootstrap": _bootstrap,
    "shuffle": _shuffle,
}
MODEL_FREE = ("bootstrap", "shuffle")


class Surrogates:
    """A fixed set of surrogates of one tail, handed over in batches and never held all at once."""

    def __init__(
        self, tail: Tail, fitted: Distribution, scheme: Scheme, n_surrogates: int, seed: int
    ) -> None:
        check_scheme(fitted.family, scheme)
        self.tail = tail
        constraint = fitted.family.constraint if scheme.method == "constrained" else None
        on_grid = constraint.direct_on_grid(tail) if constraint else None
        if on_grid or scheme.method in MODEL_FREE:
            self.start = Start(tail.expanded(), tail.xmin, tail.xmax)
        else:
            self.start = starting_point(tail, fitted, child_seed(seed, 0))
        build = METHODS[scheme.method]
        self.source = (
            DirectSource(on_grid, tail.n, n_surrogates, child_seed(seed, 1))
            if on_grid
            else build(self.start, fitted, scheme, n_surrogates, child_seed(seed, 1))
        )
        self.share_the_fit = scheme.method == "shuffle" or (
            constraint is not None and not rounds_approximately(fitted.family, tail)
        )

    @property
    def in_random_order(self) -> bool:
        held = self.start.held_low or self.start.held_high
        return isinstance(self.source, DirectSource) and not held

    def hand_over(
        self, take: Callable[[Ints, Floats], Stream], threaded: bool = True
    ) -> Computation[None]:
        """Run `take(places, rows)` on every batch; it yields the number of rows it has used up."""

        def stream(batches: Batches) -> Stream:
            for batch in batches:
                if batch is None:
                    yield 0
                else:
                    yield from take(batch[0], self.start.finished(batch[1], self.tail))

        before = 0.0
        for count, stage in self.source.stages():
            most = min(count, self.source.most_at_once) if threaded else 1
            done = 0.0
            for done in run_streams(map(stream, stage), most):
                yield Progress((before + done) / self.source.n_surrogates)
            before += done
