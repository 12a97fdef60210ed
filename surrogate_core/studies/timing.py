"""What a surrogate costs on this computer, against the number of values."""

import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from surrogate_core.data import Recorded, Window
from surrogate_core.families import Family
from surrogate_core.fitting import fit_alike
from surrogate_core.inference import Scheme, Surrogates, checked_surrogate_count, seconds_for_tests
from surrogate_core.runtime import (
    Computation,
    Floats,
    InputError,
    Ints,
    Stream,
    child_seed,
    in_turn,
    part,
    root_seed,
    run_stages,
    thread_count,
    whole_number,
    with_partial,
)
from surrogate_core.sampling import paper_transitions
from surrogate_core.studies.processes import Process, check_chosen, check_sizes

_SCHEMES = {"fast": Scheme(), "paper": Scheme(sampler="paper"), "typical": Scheme("typical")}
TIMED = (*_SCHEMES, "fit")
"""A constrained surrogate by either sampler, a typical surrogate, and one fit."""


@dataclass(frozen=True)
class TimingPlan:
    processes: tuple[Process, ...]
    nulls: tuple[Family, ...]
    sizes: tuple[int, ...]
    n_samples: int = 1000
    n_surrogates: int = 19

    def __post_init__(self) -> None:
        check_chosen(true_process=self.processes, family_to_test=self.nulls)
        check_sizes(self.sizes)
        whole_number(self.n_samples, "The number of samples (n_samples)")
        checked_surrogate_count(self.n_surrogates)

    def seconds(self) -> float:
        each = (self.seconds_per_sample(null, size) for null in self.nulls for size in self.sizes)
        return self.n_samples * len(self.processes) * sum(each)

    def seconds_per_sample(self, null: Family, size: int) -> float:
        on_one_thread = self.n_surrogates * thread_count()
        return sum(seconds_for_tests(null, s, size, on_one_thread) for s in _SCHEMES.values())


@dataclass(frozen=True)
class Timing:
    plan: TimingPlan
    seconds: Floats
    """Medians by process, null, `TIMED` and size. NaN where impossible or not yet finished."""

    def per_transition(self, process: int, null: int) -> float | None:
        """η in T = η × transitions for the paper's chain, by least squares in log T.

        Only the larger half of the sizes counts: below, the fixed cost of a call hides the chain.
        """
        constraint, sizes = self.plan.nulls[null].constraint(), np.array(self.plan.sizes)
        if constraint is None or constraint.seconds_per_move(paper=True, bounded=False) == 0:
            return None
        ratios = self.seconds[process, null, TIMED.index("paper")] / self.transitions
        ratios = ratios[(sizes >= np.median(sizes)) & ~np.isnan(ratios)]
        return float(np.exp(np.log(ratios).mean())) if ratios.size else None

    @property
    def transitions(self) -> Ints:
        return np.array([paper_transitions(size) for size in self.plan.sizes])


def time_surrogates(plan: TimingPlan, rng: Any) -> Computation[Timing]:
    """On the calling thread alone, since work side by side would disturb the clock.

    `Progress.partial` holds the finished sizes.
    """
    seed = root_seed(rng)
    seconds = np.full((len(plan.processes), len(plan.nulls), len(TIMED), len(plan.sizes)), np.nan)
    costs = [sum(plan.seconds_per_sample(null, n) for null in plan.nulls) for n in plan.sizes]

    def time_size(step: int) -> Computation[None]:
        panels = list(product(range(len(plan.processes)), plan.nulls))
        medians = yield from in_turn(
            _medians(plan, *each, plan.sizes[step], seed) for each in panels
        )
        seconds[..., step] = np.reshape(medians, seconds.shape[:-1])

    work = in_turn(map(time_size, range(len(plan.sizes))), costs)
    yield from with_partial(work, lambda _: Timing(plan, seconds.copy()))
    return Timing(plan, seconds)


def _medians(plan: TimingPlan, row: int, null: Family, size: int, seed: int) -> Computation[Floats]:
    process = plan.processes[row]

    def times(sample: int) -> Computation[list[float] | None]:
        window = process.window(size, child_seed(seed, row, size, sample, 0))
        own_seed = child_seed(seed, row, size, sample, 1)
        with suppress(InputError):  # A sample that cannot be fitted has no surrogates to time.
            return (yield from _time_once(window, null, plan.n_surrogates, own_seed))
        return None

    samples = range(0 if process.obstacle(null) else plan.n_samples)
    found = list(filter(None, (yield from in_turn(map(times, samples)))))
    return np.median(found, axis=0) if found else np.full(len(TIMED), np.nan)


def _time_once(
    window: Window, null: Family, n_surrogates: int, seed: int
) -> Computation[list[float]]:
    def discard(batch: tuple[Ints, Recorded]) -> Stream:
        yield batch[0].size

    start = time.perf_counter()
    fitted = fit_alike(window, null)
    fitting, times = time.perf_counter() - start, []
    for place, scheme in enumerate(_SCHEMES.values()):
        start = time.perf_counter()
        surrogates = Surrogates(fitted, scheme, n_surrogates, seed)
        steps = run_stages(surrogates.stages(threaded=False), discard)
        yield from part(steps, place / len(_SCHEMES), (place + 1) / len(_SCHEMES))
        times.append((time.perf_counter() - start) / n_surrogates)
    return [*times, fitting]
