"""All checks of one chain, each with as much work as the size of the tail allows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from surrogate_core.data import Data, Resolution, Thin, thinned
from surrogate_core.diagnostics.chains import (
    FROM_DATA,
    ChainRunner,
    measure_mean_error,
    run_traces,
    runner_for,
)
from surrogate_core.diagnostics.result import Convergence, PValues, looks
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, Xmin, fit
from surrogate_core.inference import (
    Hypothesis,
    Scheme,
    Statistic,
    StatisticLike,
    Surrogates,
    costs,
    direction_of,
    get_statistic,
    observe,
    pvalues,
    simulate_nulls,
)
from surrogate_core.runtime import (
    Computation,
    InputError,
    Ints,
    child_seed,
    documented,
    finish,
    in_turn,
    part,
    root_seed,
    thread_count,
)

_TRANSITIONS_PER_CHAIN = 10_000_000
_SECONDS_OF_BOOKKEEPING = 0.4


@documented
def convergence(
    x: Data,
    family: str | Family,
    xmin: Xmin = None,
    statistic: StatisticLike = "max",
    *,
    alternative: str | None = None,
    sampler: str = "fast",
    transitions: int | None = None,
    xmax: float | None = None,
    resolution: Resolution = "auto",
    thin: Thin = None,
    dependence: str = "auto",
    rng: Any = None,
) -> Convergence:
    """Check whether a chain runs long enough between constrained surrogates, for a statistic.

    Parameters
    ----------
    %(x)s
    %(family)s
    %(xmin)s
    %(statistic)s
    %(alternative)s
    %(sampler)s
    %(transitions)s
    %(xmax)s
    %(resolution)s
    %(thin)s
    %(dependence)s
    %(rng)s

    Returns
    -------
    Convergence
        With `converged`, and a `verdict` in words.

    Raises
    ------
    InputError
        If the family has no chain at all.

    Notes
    -----
    Four chains are run, two from the data and two from far away. Where the fast sampler needs no
    chain, `direct` is true and another's is checked. An automatic cutoff is chosen once.

    References
    ----------
    Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), Rank-normalization, folding, and
    localization.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> sc.convergence(sc.family("gamma").example(100, rng=1), "gamma", rng=1).converged
    True
    """
    chosen, scheme = get_statistic(statistic), Scheme("constrained", sampler, transitions)
    fitted = fit(thinned(x, thin, dependence), family, xmin, xmax=xmax, resolution=resolution)
    return finish(check_convergence(fitted, chosen, scheme, alternative, rng))


@dataclass(frozen=True)
class _Plan:
    runner: ChainRunner
    asked: int | None

    @property
    def n(self) -> int:
        return self.runner.data.size

    @property
    def usual(self) -> int:
        return self.runner.chain.usual_transitions(self.n)

    @property
    def transitions(self) -> int:
        return self.asked or self.usual

    @property
    def _moves_per_transition(self) -> int:
        return self.n if self.runner.sampler == "general" else 1

    @property
    def surrogates_per_chain(self) -> int:
        moves = self.transitions * self._moves_per_transition
        return min(max(_TRANSITIONS_PER_CHAIN // moves, 60), 200)

    @property
    def trace_stops(self) -> Ints:
        even = looks(self.transitions, self.surrogates_per_chain)
        by_ratio = np.geomspace(1, max(even[-1], 2 * self.usual), 150).round().astype(np.int64)
        return np.union1d([0, *by_ratio], even)

    @property
    def error_stops(self) -> Ints:
        return np.unique(np.linspace(0, max(self.usual, 6), 21).round().astype(np.int64))

    @property
    def error_chains(self) -> int:
        moves = int(self.error_stops[-1]) * self._moves_per_transition
        return min(max(_TRANSITIONS_PER_CHAIN // moves, 24), 256)

    @property
    def test_lengths(self) -> Ints:
        lengths = np.ceil(self.usual * 4.0 ** np.arange(-5, 2)).astype(np.int64)
        return np.union1d(lengths, [self.transitions])

    @property
    def surrogates_per_test(self) -> int:
        return 199 if max(self.transitions, self.usual) < 50_000 else 99

    def seconds(self) -> tuple[float, float, float]:
        """Rough running times of the traces, the two errors of the mean, and the tests."""
        each = self.runner.seconds_per_transition / min(thread_count(), len(FROM_DATA))
        all_tests = Scheme("constrained", self.runner.sampler, int(self.test_lengths.sum()))
        return (
            len(FROM_DATA) * int(self.trace_stops[-1]) * each,
            2 * self.error_chains * int(self.error_stops[-1]) * each + _SECONDS_OF_BOOKKEEPING,
            costs.seconds_for_tests(
                self.runner.fit.family, all_tests, self.n, self.surrogates_per_test, bounded=True
            ),
        )


def _runners(fitted: Fit) -> list[ChainRunner]:
    """The fast sampler's chain, if it has one, and then the paper's, if there is one."""
    first = runner_for(fitted.moving, "fast", 0)
    return [first, runner_for(fitted.moving, "paper", 0)] if first.sampler == "fast" else [first]


def seconds_for_comparison(fitted: Fit, transitions: int | None) -> float:
    """A rough running time. Raises `InputError` if there is no chain to check."""
    return sum(sum(_Plan(runner, transitions).seconds()) for runner in _runners(fitted))


def compare_samplers(
    fitted: Fit, statistic: Statistic, transitions: int | None, alternative: str | None, rng: Any
) -> Computation[list[Convergence]]:
    samplers = ("fast", "paper")[: len(_runners(fitted))]
    schemes = [Scheme("constrained", sampler, transitions) for sampler in samplers]
    checks = (check_convergence(fitted, statistic, each, alternative, rng) for each in schemes)
    return (yield from in_turn(checks, [1, 2][: len(schemes)]))


def check_convergence(
    fitted: Fit, statistic: Statistic, scheme: Scheme, alternative: str | None, rng: Any
) -> Computation[Convergence]:
    seed, direction, fitted = root_seed(rng), direction_of(statistic, alternative), fitted.moving
    runner = runner_for(fitted, scheme.sampler, child_seed(seed, 0))
    observed, n = _observed(fitted, statistic), runner.data.size
    plan = _Plan(runner, scheme.transitions)
    seconds = plan.seconds()
    traced, measured, _ = (np.cumsum(seconds) / sum(seconds)).tolist()

    steps = run_traces(runner, statistic, plan.trace_stops, child_seed(seed, 1))
    traces = yield from part(steps, 0, traced)
    works = (
        measure_mean_error(
            runner, start, plan.error_stops, plan.error_chains, child_seed(seed, 2, k)
        )
        for k, start in enumerate((runner.data, runner.far_start(lopsided=True)))
    )
    errors = yield from part(in_turn(works), traced, measured)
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
        keeps=runner.keeps,
    )


def _observed(fitted: Fit, statistic: Statistic) -> float:
    if statistic.name in Surrogates(fitted, Scheme(), 1, 0).plan.fixes:
        raise InputError(
            f"{statistic.label} is the same in every {fitted.family.in_prose} surrogate, so it "
            "cannot show how the chain moves. Choose another statistic."
        )
    observed, skipped = observe(Hypothesis(fitted, for_a_verdict=False), [statistic], fitted)
    if skipped:
        raise InputError(skipped[statistic.name])
    return observed[statistic.name]


def _pvalues(
    runner: ChainRunner, statistic: Statistic, direction: str, plan: _Plan, seed: int
) -> Computation[PValues]:
    lengths, count = plan.test_lengths, plan.surrogates_per_test

    def test(scheme: Scheme) -> Computation[float]:
        own_seed = child_seed(seed, scheme.transitions or 0)
        nulls = yield from simulate_nulls(
            Hypothesis(runner.fit, for_a_verdict=False), [statistic], scheme, count, own_seed
        )
        name = statistic.name
        return pvalues.pvalue(nulls.observed[name], nulls.values[name], direction)

    direct = (yield from part(test(Scheme()), 0, 0)) if runner.direct else None
    tests = (test(Scheme("constrained", runner.sampler, length)) for length in lengths.tolist())
    found = yield from in_turn(tests, lengths.tolist())
    return PValues(lengths, np.array(found), count, direct)
