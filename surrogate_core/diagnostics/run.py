"""All checks of one chain, each with as much work as the size of the tail allows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from surrogate_core.data import Resolution, Sample
from surrogate_core.diagnostics.mean_error import measure_mean_error
from surrogate_core.diagnostics.result import Convergence, PValues, looks
from surrogate_core.diagnostics.runner import ChainRunner
from surrogate_core.diagnostics.traces import FROM_DATA, run_traces
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, Xmin, fit
from surrogate_core.inference import (
    SAMPLERS,
    Hypothesis,
    Scheme,
    Statistic,
    StatisticLike,
    costs,
    direction_of,
    fixed_by_family,
    get_statistic,
    observe,
    pvalues,
    simulate_seeded,
)
from surrogate_core.runtime import (
    Computation,
    InputError,
    Ints,
    child_seed,
    finish,
    part,
    root_seed,
    thread_count,
)
from surrogate_core.sampling import paper_transitions

_TRANSITIONS_PER_CHAIN = 10_000_000
_SECONDS_PER_SINGLE_MOVE = 3e-8
_SECONDS_OF_BOOKKEEPING = 0.4


def convergence(
    x: ArrayLike | Sample,
    family: str | Family,
    xmin: Xmin,
    statistic: StatisticLike = "max",
    *,
    alternative: str | None = None,
    sampler: str = "fast",
    transitions: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    rng: Any = None,
) -> Convergence:
    """Check whether `transitions` between constrained surrogates are enough for a statistic.

    Where the fast sampler needs no chain, `.direct` is true and the paper's chain is checked. An
    automatic cutoff is chosen once. A family with no chain at all raises `InputError`.
    """
    chosen, scheme = get_statistic(statistic), Scheme("constrained", sampler, transitions)
    fitted = fit(x, family, xmin, xmax=xmax, resolution=resolution)
    return finish(check_convergence(fitted, chosen, scheme, alternative, rng))


@dataclass(frozen=True)
class _Plan:
    n: int
    transitions: int

    @property
    def usual(self) -> int:
        return paper_transitions(self.n)

    @property
    def surrogates_per_chain(self) -> int:
        return min(max(_TRANSITIONS_PER_CHAIN // self.transitions, 60), 200)

    @property
    def trace_stops(self) -> Ints:
        even = looks(self.transitions, self.surrogates_per_chain)
        by_ratio = np.geomspace(1, max(even[-1], 2 * self.usual), 150).round().astype(np.int64)
        return np.union1d([0, *by_ratio], even)

    @property
    def error_stops(self) -> Ints:
        return np.unique(np.linspace(0, self.usual, 21).round().astype(np.int64))

    @property
    def error_chains(self) -> int:
        return min(max(_TRANSITIONS_PER_CHAIN // self.usual, 24), 256)

    @property
    def test_lengths(self) -> Ints:
        lengths = np.ceil(self.usual * 4.0 ** np.arange(-5, 2)).astype(np.int64)
        return np.union1d(lengths, [self.transitions])

    @property
    def surrogates_per_test(self) -> int:
        return 199 if max(self.transitions, self.usual) < 50_000 else 99

    def seconds(self, family: Family, sampler: str) -> tuple[float, float, float]:
        """Roughly, for the traces, for the two errors of the mean, and for the tests."""
        assert family.constraint is not None
        per_move = max(family.constraint.seconds_per_move(True, True), _SECONDS_PER_SINGLE_MOVE)
        per_move /= min(thread_count(), len(FROM_DATA))
        all_tests = Scheme("constrained", sampler, int(self.test_lengths.sum()))
        return (
            len(FROM_DATA) * int(self.trace_stops[-1]) * per_move,
            2 * self.error_chains * self.usual * per_move + _SECONDS_OF_BOOKKEEPING,
            costs.seconds_for_tests(
                family, all_tests, self.n, self.surrogates_per_test, bounded=True
            ),
        )


def seconds_for_comparison(fitted: Fit, transitions: int | None) -> float:
    family, n = fitted.family, fitted.tail.checked_size
    assert family.constraint is not None
    plan = _Plan(n, transitions or paper_transitions(n))
    direct = family.constraint.seconds_per_move(False, fitted.tail.xmax < np.inf) == 0
    return sum(
        sum(plan.seconds(family, sampler)) for sampler in (["paper"] if direct else SAMPLERS)
    )


def compare_samplers(
    fitted: Fit, statistic: Statistic, transitions: int | None, alternative: str | None, rng: Any
) -> Computation[list[Convergence]]:
    """The fast sampler's chain, if it has one, and then the paper's."""

    def check(sampler: str) -> Computation[Convergence]:
        scheme = Scheme("constrained", sampler, transitions)
        return check_convergence(fitted, statistic, scheme, alternative, rng)

    if ChainRunner(fitted, "fast", 0).direct:
        return [(yield from check("paper"))]
    fast = yield from part(check("fast"), 0, 0.35)
    return [fast, (yield from part(check("paper"), 0.35, 1))]


def check_convergence(
    fitted: Fit, statistic: Statistic, scheme: Scheme, alternative: str | None, rng: Any
) -> Computation[Convergence]:
    seed, direction = root_seed(rng), direction_of(statistic, alternative)
    runner = ChainRunner(fitted, scheme.sampler, child_seed(seed, 0))
    observed, n = _observed(fitted, statistic), runner.data.size
    plan = _Plan(n, scheme.transitions or paper_transitions(n))
    seconds = plan.seconds(fitted.family, runner.sampler)
    traced, measured, _ = (np.cumsum(seconds) / sum(seconds)).tolist()

    steps = run_traces(runner, statistic, plan.trace_stops, child_seed(seed, 1))
    traces = yield from part(steps, 0, traced)
    errors, share = [], (measured - traced) / 2
    for place, start in enumerate((runner.data, runner.far_start(lopsided=True))):
        work = measure_mean_error(
            runner, start, plan.error_stops, plan.error_chains, child_seed(seed, 2, place)
        )
        errors.append((yield from part(work, traced + place * share, traced + (place + 1) * share)))
    tests = yield from part(
        _pvalues(runner, statistic, direction, plan, child_seed(seed, 3)), measured, 1
    )
    return Convergence(
        sampler=runner.sampler,
        direct=runner.direct,
        n=n,
        transitions=plan.transitions,
        n_surrogates=plan.surrogates_per_chain,
        statistic=observed,
        traces=traces,
        error_from_data=errors[0],
        error_from_worst=errors[1],
        pvalues=tests,
    )


def _observed(fitted: Fit, statistic: Statistic) -> float:
    if fixed_by_family(fitted.family, Scheme(), statistic.name):
        raise InputError(
            f"{statistic.label} is the same in every {fitted.family.in_prose} surrogate, so it "
            "cannot show how the chain moves. Choose another statistic."
        )
    observed, skipped = observe(Hypothesis(fitted), [statistic])
    if skipped:
        raise InputError(skipped[statistic.name])
    return observed[statistic.name]


def _pvalues(
    runner: ChainRunner, statistic: Statistic, direction: str, plan: _Plan, seed: int
) -> Computation[PValues]:
    lengths, count = plan.test_lengths, plan.surrogates_per_test

    def test(scheme: Scheme) -> Computation[float]:
        own_seed = child_seed(seed, scheme.transitions or 0)
        nulls = yield from simulate_seeded(
            Hypothesis(runner.fit), [statistic], scheme, count, own_seed
        )
        name = statistic.name
        return pvalues.pvalue(nulls.observed[name], nulls.values[name], direction)

    direct = (yield from part(test(Scheme()), 0, 0)) if runner.direct else None
    found, ends = [], np.append(0, np.cumsum(lengths) / lengths.sum()).tolist()
    for place, length in enumerate(lengths.tolist()):
        steps = test(Scheme("constrained", runner.sampler, length))
        found.append((yield from part(steps, ends[place], ends[place + 1])))
    return PValues(lengths, np.array(found), count, direct)
