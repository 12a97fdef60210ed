"""The four kinds of surrogate for a fit, drawn value by value or as tables of counts."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

import numpy as np

from surrogate_core.data import Intervals, Recorded, RecordingSummary, Window
from surrogate_core.families import HUGE
from surrogate_core.fitting import (
    Fit,
    OfTheRest,
    Reference,
    Refit,
    ScoreDistance,
    Tallies,
    is_slow_to_refit,
    reference_for,
    refit_after_rounding,
    refit_of_tables,
)
from surrogate_core.inference.caveats import Approximation
from surrogate_core.runtime import (
    Floats,
    InputError,
    Ints,
    Stage,
    child_seed,
    lazy,
    one_of,
    whole_number,
)
from surrogate_core.sampling import (
    Batches,
    Constraint,
    DirectSource,
    ScoreChain,
    SurrogateSource,
    TreeSource,
    score_chain,
)

T = TypeVar("T")

SAMPLERS = ("fast", "paper", "general")
_FEWEST_FOR_A_CHAIN = 3
_SPARSE_CELL = 10
"""In a cell that expects more values, one more is under a third of a standard deviation."""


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


@dataclass(frozen=True)
class InitialState:
    """A tail as a sampler sees it: values free to move between two ends, and any held at an end."""

    free: Floats
    xmin: float
    xmax: float
    held_low: bool = False
    held_high: bool = False
    are_indices: bool = False
    """Whether `free` numbers the tail's own intervals, which need no recording."""

    def recorded(self, rows: Floats, window: Window, seed: int = 0) -> Recorded:
        """Rows of free values, which it may overwrite, recorded and with the held values added."""
        if self.are_indices:
            entries, outcomes = rows.astype(np.int64), window.recorder.outcomes
            return Recorded(window.values[entries], window.entries.places_in(outcomes)[entries])
        if window.intervals:
            least, most = window.xmin, window.xmax
            inside = max(np.nextafter(least, most), -HUGE), min(np.nextafter(most, least), HUGE)
            rows, places = window.recorded(np.clip(rows, *inside), seed)
        else:
            (least, most), (rows, places) = window.value_range, window.recorded(rows, seed)
            np.clip(rows, least, min(most, HUGE), out=rows)
        held = (0, 0), (int(self.held_low), int(self.held_high))
        if self.held_low or self.held_high:
            rows = np.pad(rows, held, constant_values=(least, most))
            places = None if places is None else np.pad(places, held, constant_values=-1)
        return Recorded(rows, places)


def initial_state(fit: Fit, seed: int, as_counts: bool) -> InitialState:
    """The values that a sampler starts from; rounded ones are spread over their cells.

    A value exactly at a cutoff is usually there because the cutoff was put on it. One such value
    stays there in every surrogate, which keeps the test exact.
    """
    window = fit.window
    if as_counts and not window.intervals:
        return InitialState(window.expanded(), *window.value_range)
    if window.grid is None:
        x = window.expanded()
    else:
        _ = window.checked_size
        x = fit.distribution.spread(*window.bounds, window.counts, seed)
        x = np.sort(x) if window.intervals else x
    low, high = _on_a_cutoff(fit)
    return InitialState(x[int(low) : window.n - high], window.xmin, window.xmax, low, high)


def _on_a_cutoff(fit: Fit) -> tuple[bool, bool]:
    """For each end, whether a value lies on it, or in a cell there that is seldom filled."""
    window = fit.window
    if window.grid is None or window.intervals:
        low, high = window.bounds
        return bool((high == window.xmin).any()), bool((low == window.xmax).any())
    ends = window.values[[0, -1]]
    on_end = (ends == window.value_range) & [
        window.start != "support",
        window.xmax < fit.family.support[1],
    ]
    if not on_end.any():
        return False, False
    sparse = on_end & (
        window.n * np.exp(fit.distribution.log_mass(ends, window.rounding)) < _SPARSE_CELL
    )
    return bool(sparse[0]), bool(sparse[1])


def own_constraint(fit: Fit, sampler: str) -> Constraint | None:
    """The constraint with a sampler of its own that is to be used; None for the general sampler."""
    constraint = fit.distribution.constraint
    window, whole = fit.window, fit.family.whole_numbers
    if window.intervals and (
        whole or not fit.distribution.family.is_uncut_by(window.xmin, window.xmax)
    ):
        return None
    smooth = constraint is None or (constraint.seconds_per_move(True, True) and not whole)
    return None if sampler == "general" and (smooth or window.start == "support") else constraint


def general_chain(fit: Fit, start: InitialState, seed: int) -> ScoreChain | None:
    if not fit.smooth:
        return None
    distribution = fit.distribution
    v = distribution.normal_scores(start.free)
    return score_chain(distribution.scores, v, distribution.from_normal_scores, seed)


class InScores(NamedTuple):
    """The same surrogates as normal scores under their fit, and the way from those to values."""

    source: SurrogateSource
    to_data: Callable[[Floats], Floats]


@dataclass(frozen=True)
class Plan:
    """How surrogates are to be drawn, and what they will have in common with the data."""

    start: InitialState
    source: SurrogateSource
    refit: Refit
    fixes: frozenset[str] = frozenset()
    approximations: tuple[Approximation, ...] = ()
    """The reasons, if any, why a test on them is not exact."""
    in_scores: InScores | None = None

    def noting(self, reason: Approximation) -> "Plan":
        return replace(self, approximations=(*self.approximations, reason))


def _constrained(fit: Fit, scheme: Scheme, count: int, seed: int) -> Plan:
    if fit.family.n_fitted == 0:  # With nothing fitted, plain draws give an exact test.
        return replace(_typical(fit, scheme, count, seed), refit=Refit.NONE, approximations=())
    constraint = own_constraint(fit, scheme.sampler)
    if constraint is None:
        plan = _by_scores(fit, scheme, count, seed)
    else:
        plan = _by_constraint(fit, constraint, scheme, count, seed)
    whole_family = constraint is not None and fit.distribution.family == fit.family
    if (fit.limit or fit.at_edge) and not whole_family and plan.refit is not Refit.FULL:
        return plan.noting("edge")
    return plan


def _by_constraint(fit: Fit, constraint: Constraint, scheme: Scheme, count: int, seed: int) -> Plan:
    window, family, own_seed = fit.window, fit.distribution.family, child_seed(seed, 1)
    if on_grid := constraint.direct_on_grid(window):
        source: SurrogateSource = DirectSource(on_grid, window.n, count, own_seed)
        return Plan(
            InitialState(window.expanded(), window.xmin, window.xmax),
            source,
            Refit.NONE,
            family.fixes,
        )
    start = initial_state(fit, child_seed(seed, 0), family.whole_numbers)
    x, paper = start.free, scheme.sampler == "paper"
    draw, chain = constraint.direct(x, start.xmin, start.xmax), None
    if x.size >= _FEWEST_FOR_A_CHAIN and (paper or draw is None):
        chain = constraint.chain(x, start.xmin, start.xmax, paper)
    if chain is not None:
        transitions = scheme.transitions or chain.usual_transitions(x.size)
        source = TreeSource(chain, x, transitions, count, own_seed)
    else:
        source = DirectSource(draw or _shuffler(x), x.size, count, own_seed)
    plan = Plan(start, source, Refit.NONE, family.fixes)
    if scores := constraint.direct_scores(x):
        draws = DirectSource(scores[0], x.size, count, own_seed)
        plan = replace(plan, in_scores=InScores(draws, scores[1]))
    if window.grid is None or family.whole_numbers:
        return plan
    return replace(plan, refit=refit_after_rounding(fit), approximations=_rounding(fit))


def _by_scores(fit: Fit, scheme: Scheme, count: int, seed: int) -> Plan:
    distribution, start = fit.distribution, initial_state(fit, child_seed(seed, 0), False)
    chain = general_chain(fit, start, child_seed(seed, 5))
    if chain is None:
        return replace(
            _typical(fit, scheme, count, seed), approximations=("irregular", *_rounding(fit))
        )
    transitions = scheme.transitions or chain.proposals
    source = TreeSource(chain, chain.first, transitions, count, child_seed(seed, 1))
    refit = Refit.NONE if fit.window.grid is None else Refit.ONE_STEP
    fixes = distribution.fixed_by_scores | distribution.family.fixes
    unconverted = copy.copy(source)
    unconverted.chain = replace(chain, to_data=np.asarray)
    plan = Plan(start, source, refit, fixes, _rounding(fit), InScores(unconverted, chain.to_data))
    if not distribution.is_exponential_family:
        return plan.noting("shared fit")
    if not chain.from_data:
        return plan.noting("fresh start")
    if fit.family.whole_numbers:
        return plan.noting("near sum")
    return plan


def _rounding(fit: Fit) -> tuple[Approximation, ...]:
    window = fit.window
    is_the_truth = window.is_exact | (window.entries.is_point & fit.family.whole_numbers)
    return () if is_the_truth.all() else (RecordingSummary.of(window),)


def _typical(fit: Fit, scheme: Scheme, count: int, seed: int) -> Plan:
    start = initial_state(fit, child_seed(seed, 0), fit.family.whole_numbers)
    n = start.free.size

    def draw(count: int, seed: int) -> Floats:
        return fit.distribution.draw_seeded(count * n, seed).reshape(count, n)

    source = DirectSource(draw, n, count, child_seed(seed, 1))
    return Plan(start, source, Refit.FULL, approximations=("typical", *_rounding(fit)))


def _bootstrap(fit: Fit, scheme: Scheme, count: int, seed: int) -> Plan:
    start = _own_entries(fit.window)
    x = start.free

    def draw(count: int, seed: int) -> Floats:
        return np.random.default_rng(seed).choice(x, (count, x.size))

    source = DirectSource(draw, x.size, count, child_seed(seed, 1))
    return Plan(start, source, Refit.FULL)


def _shuffle(fit: Fit, scheme: Scheme, count: int, seed: int) -> Plan:
    start = _own_entries(fit.window)
    source = DirectSource(_shuffler(start.free), fit.n, count, child_seed(seed, 1))
    return Plan(start, source, Refit.NONE)


def _own_entries(window: Window) -> InitialState:
    if window.intervals is None:
        return InitialState(window.expanded(), window.xmin, window.xmax)
    numbered = replace(window, values=np.arange(window.values.size, dtype=np.float64))
    return InitialState(numbered.expanded(), window.xmin, window.xmax, are_indices=True)


def _shuffler(x: Floats) -> Callable[[int, int], Floats]:
    return lambda count, seed: np.random.default_rng(seed).permuted(np.tile(x, (count, 1)), axis=1)


METHODS = {
    "constrained": _constrained,
    "typical": _typical,
    "bootstrap": _bootstrap,
    "shuffle": _shuffle,
}
MODEL_FREE = ("bootstrap", "shuffle")


class Surrogates:
    """A fixed set of surrogates of one tail, handed over in batches and never held all at once."""

    def __init__(self, fit: Fit, scheme: Scheme, n_surrogates: int, seed: int) -> None:
        self.drawn_from, self.scheme, self.count, self.seed = fit, scheme, n_surrogates, seed
        self.fit, self._held = fit.moving, fit.held
        self.plan = METHODS[scheme.method](self.fit, scheme, n_surrogates, seed)
        self.fixes, self.approximations = self.plan.fixes, self.plan.approximations

    @property
    def parents(self) -> Ints | None:
        """For a chain, the surrogate that each was moved on from."""
        return self.source.parents

    @property
    def start(self) -> InitialState:
        return self.plan.start

    @property
    def source(self) -> SurrogateSource:
        return self.plan.source

    @lazy
    def reference(self) -> Reference:
        fit = self.fit
        if fit.limit and fit.window.start == "cutoff" and self.scheme.method == "constrained":
            fit = replace(fit, family=fit.distribution.family)  # The surrogates follow the limit.
        reference = reference_for(fit, self.plan.refit, self.source.n_surrogates)
        return OfTheRest(reference, fit.window, self._held) if self._held else reference

    @property
    def refits_slowly(self) -> bool:
        """Whether each surrogate needs a search in Python, so that work comes in small steps."""
        return self.plan.refit is Refit.FULL and is_slow_to_refit(self.fit)

    @property
    def in_random_order(self) -> bool:
        held = self.start.held_low or self.start.held_high or self._held
        return isinstance(self.source, DirectSource) and not held

    @lazy
    def score_distance(self) -> ScoreDistance | None:
        """The quick way to Zhang's A, for the batches of `stages_of_scores`, if there is one."""
        if self.plan.in_scores is None:
            return None
        return ScoreDistance.of(self.fit, self.start.held_low, self.start.held_high)

    def stages(self, threaded: bool = True) -> Iterator[Stage[tuple[Ints, Recorded]]]:
        """The batches of surrogates, for `run_stages`. None stands for work that gave no batch."""
        return _stages(self.source, threaded, self._recorded)

    def stages_of_scores(self, threaded: bool) -> Iterator[Stage[tuple[Ints, Floats]]]:
        assert self.plan.in_scores is not None
        return _stages(self.plan.in_scores.source, threaded, lambda places, scores: scores)

    def from_scores(self, places: Ints, scores: Floats) -> Recorded:
        assert self.plan.in_scores is not None
        return self._recorded(places, self.plan.in_scores.to_data(scores))

    def _recorded(self, places: Ints, rows: Floats) -> Recorded:
        recorded = self.start.recorded(rows, self.fit.window, child_seed(self.seed, 6, places[0]))
        return self._held.added_to(recorded, self.fit.window) if self._held else recorded


def _stages(
    source: SurrogateSource, threaded: bool, convert: Callable[[Ints, Floats], T]
) -> Iterator[Stage[tuple[Ints, T]]]:
    def converted(batches: Batches) -> Iterator[tuple[Ints, T] | None]:
        return (batch and (batch[0], convert(*batch)) for batch in batches)

    for count, streams in source.stages():
        most = min(count, source.most_at_once) if threaded else 1
        yield Stage(map(converted, streams), most, source.n_surrogates)


_MOST_CELLS = 2_000_000
_FEW_CELLS = 200
_MOST_SINGLES = 2_000_000
_CELLS_AT_ONCE = 2**15


class TableSurrogates:
    """Surrogates of a large table, as multinomial counts. Values beyond its cells are drawn singly.

    With so many values, tables drawn from the fit and refitted are as good as any surrogates.
    """

    parents, refits_slowly = None, False
    approximations: tuple[Approximation, ...] = ("tables",)

    def __init__(self, fit: Fit, scheme: Scheme, count: int, seed: int) -> None:
        self.drawn_from, self.scheme, self.count, self.seed = fit, scheme, count, seed
        self.fit, method = fit.moving, scheme.method
        window = self.fit.window
        self._cells, self._chances = window.entries, np.pad(window.counts / window.n, 1)
        if method not in MODEL_FREE:
            self._cells = window.bins or _crowded_cells(self.fit)
            self._chances = _chances_of(self._cells, self.fit)
        # NumPy gives the last outcome all that rounding leaves over, so the likeliest is last.
        self._order = np.roll(np.arange(self._chances.size), -1 - int(self._chances.argmax()))
        refit = refit_of_tables(self.fit) if method == "constrained" else Refit.FULL
        keeps_fit = method == "shuffle" or fit.n_parameters == 0
        self.reference = reference_for(fit, Refit.NONE if keeps_fit else refit)
        self.fixes = fit.family.fixes if method == "constrained" else frozenset()

    def stages(self) -> Iterator[Stage[tuple[Ints, Tallies]]]:
        """The batches of tables, each after their numbers among all the surrogates."""
        size = min(max(_CELLS_AT_ONCE // self._cells.low.size, 1), 16)
        batches = np.split(np.arange(self.count), range(size, self.count, size))
        tables = ((each, Tallies.stacked(list(map(self._table, each)))) for each in batches)
        yield Stage([tables], 1, self.count)

    def _table(self, place: int) -> tuple[Intervals, Floats]:
        window, held = self.fit.window, self.drawn_from.held
        rng = np.random.default_rng(child_seed(child_seed(self.seed, 1), place))
        drawn = np.zeros(self._chances.size)
        if self.scheme.method == "shuffle":
            drawn[1:-1] = window.counts
        else:
            drawn[self._order] = rng.multinomial(window.n, self._chances[self._order])
        parts = [(self._cells, drawn[1:-1]), *([held] if held else [])]
        if drawn[0] or drawn[-1]:
            below, above = (self._chances[k] * (1 - rng.random(int(drawn[k]))) for k in (0, -1))
            far = window.recorded(self.fit.distribution.isf(np.append(1 - below, above)), 0).values
            parts.append((Intervals.exact(np.clip(far, *window.value_range)), np.ones(far.size)))
        cells, counts = parts[0]
        if len(parts) > 1:
            cells = Intervals.joined(*(each for each, _ in parts))
            cells, counts = cells.tallied(np.concatenate([each for _, each in parts]))
        return cells.taking(counts > 0), counts[counts > 0]


def surrogates_for(fit: Fit, scheme: Scheme, count: int, seed: int) -> Surrogates | TableSurrogates:
    """The surrogates for a test: drawn value by value, or for a large table as counts."""
    return (TableSurrogates if fit.window.is_table else Surrogates)(fit, scheme, count, seed)


def _chances_of(cells: Intervals, fit: Fit) -> Floats:
    """The chances of a value below a run of cells, in each of them, and above."""
    low, high = fit.window.bounds_of(cells)
    logs = fit.distribution.logsf(np.append(low, high[-1]))
    survival = np.minimum.accumulate(np.concatenate([[1], np.exp(logs), [0]]))
    if low[0] <= fit.window.xmin:
        survival[1] = 1
    if high[-1] >= fit.window.xmax:
        survival[-2] = 0
    return -np.diff(survival)


def _crowded_cells(fit: Fit) -> Intervals:
    """The run of cells that makes the least work, with the values left outside it."""
    window, grid = fit.window, fit.window.rounding
    assert grid is not None
    outside = np.geomspace(0.1, min(_MOST_SINGLES, window.n / 4), 30)
    ends = fit.distribution.isf(np.stack([1 - outside / window.n, outside / window.n]))
    first, last = grid.number(np.clip(ends, *window.value_range))
    # A value drawn by itself needs a search for its quantile, which costs about 30 cells.
    best = int((last - first + 30 * outside).argmin())
    if not last[best] - first[best] < _MOST_CELLS:
        raise InputError(
            f"These {window.n:,} values spread over too many {grid.describe()} for surrogates "
            "to be drawn. "
            'Give a coarser resolution, such as "significant:3", or a higher cutoff (xmin).'
        )
    start = float(grid.number(np.array(window.value_range[0])))
    near = first[best] - start < _FEW_CELLS
    numbers = np.arange(start if near else first[best], last[best] + 1, dtype=np.float64)
    return Intervals.exact(grid.point(numbers))
