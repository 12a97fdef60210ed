"""Studies on known processes: size and power, estimation, and timing."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from surrogate_core import InputError, family
from surrogate_core.families import FAMILIES
from surrogate_core.runtime.progress import finish
from surrogate_core.studies.estimation_study import ESTIMATORS, EstimationPlan, estimation_study
from surrogate_core.studies.processes import Process
from surrogate_core.studies.size_power import SizePowerPlan, size_and_power
from surrogate_core.studies.timing import TIMED, TimingPlan, time_surrogates
from tests.shared_files import reference

Z = 3.5
"""Standard errors allowed: over some fifty comparisons, a 2% chance of one false alarm."""
REFERENCE_TESTS, REFERENCE_ROUNDING = 2000, 0.005
PAPER_FAMILIES = ("powerlaw", "lognormal", "exponential", "gaussian", "uniform")


class PicklingExecutor(ThreadPoolExecutor):
    """Sends the work through pickle, as a cluster does."""

    def submit(self, *call):
        return super().submit(*pickle.loads(pickle.dumps(call)))


def plan_for(processes, nulls, statistics=("max",), alternative="less", sizes=(16,), **more):
    nulls = tuple(family(null) if isinstance(null, str) else null for null in nulls)
    processes = tuple(map(Process.of, processes))
    return SizePowerPlan(processes, nulls, statistics, alternative, sizes, **more)


@pytest.mark.parametrize("process", PAPER_FAMILIES[:4])
@pytest.mark.slow
def test_rates_match_the_reference(process):
    published = reference()["synthetic_max_less"][process]
    plan = plan_for([process], published, sizes=(64,), n_tests=500)
    found = finish(size_and_power(plan, rng=1)).rate[0, 0, :, :, 0]
    expected = np.array(list(published.values()))
    rate = np.maximum(expected, REFERENCE_ROUNDING)
    error = np.sqrt(rate * (1 - rate) * (1 / plan.n_tests + 1 / REFERENCE_TESTS))
    assert (np.abs(found - expected) <= Z * error + REFERENCE_ROUNDING).all(), found


def test_size_is_nominal_at_any_number_of_transitions_and_power_grows():
    plan = plan_for(
        ["exponential"],
        ["exponential", "powerlaw"],
        sizes=(64,),
        transitions=(1, 1024),
        n_tests=400,
        sampler="paper",
    )
    size, power = finish(size_and_power(plan, rng=1)).rate[0, 0]
    assert np.abs(size[0] - 0.1).max() < Z * np.sqrt(0.09 / plan.n_tests)
    assert power[0, 0] < 0.3 < 0.8 < power[0, 1]
    assert power[1, 0] == power[1, 1]


def test_the_papers_grid_has_seven_true_nulls():
    true = {
        (process, null)
        for process in PAPER_FAMILIES
        for null in PAPER_FAMILIES
        if Process.of(process).belongs_to(family(null))
    }
    limits = {("powerlaw", "lognormal"), ("exponential", "gaussian")}
    assert true == {(name, name) for name in PAPER_FAMILIES} | limits


@pytest.mark.parametrize(
    ("process", "null", "true"),
    [
        (Process.of("weibull", shape=0.7), family("weibull"), True),
        (Process.of("weibull", shape=0.7), family("weibull", shape=0.7), True),
        (Process.of("weibull", shape=0.7), family("weibull", shape=0.5), False),
        (Process.of("powerlaw"), family("shifted_powerlaw", shift=5), False),
        (Process.of("powerlaw_cutoff", exponent=2, rate=0), family("powerlaw"), True),
        (Process.of("geometric"), family("exponential"), True),
        (Process.of("discrete_powerlaw"), family("powerlaw"), False),
    ],
)
def test_true_nulls_mind_the_parameters(process, null, true):
    assert process.belongs_to(null) is true


def test_every_pair_of_families_runs_or_is_left_blank():
    plan = plan_for(FAMILIES, FAMILIES, ("quantile:0.9",), None, (12,), n_tests=1, n_surrogates=19)
    blank = np.isnan(finish(size_and_power(plan, rng=1)).rate[:, 0, :, :, 0])
    signed = {"logistic", "gumbel", "student_t", "gev"}
    for row, process in enumerate(FAMILIES.values()):
        for column, null in enumerate(FAMILIES.values()):
            impossible = (
                (null.whole_numbers and not process.whole_numbers)
                or (process.name in signed and null.natural_start > -np.inf)
                or (null.name == "beta" != process.name)
            )
            assert blank[row, column].tolist() == [impossible] * 2


def test_the_band_is_around_the_level_that_the_surrogates_can_reach():
    assert plan_for(["uniform"], ["uniform"]).band("max") == (0.085, 0.116)
    assert plan_for(["uniform"], ["uniform"], n_surrogates=24).exact_size("max") == 2 / 25
    both_ends = plan_for(["uniform"], ["uniform"], alternative="two-sided", n_surrogates=29)
    assert both_ends.exact_size("max") == 2 / 30


@pytest.mark.slow
def test_constrained_estimates_of_the_maximum_are_unbiased_and_typical_ones_are_not():
    n, processes = 4, (Process.of("uniform"), Process.of("gaussian"), Process.of("exponential"))
    study = finish(estimation_study(EstimationPlan(processes, "max", (n,), 1000, 20), rng=1))
    levels = np.linspace(1, 40, 40_001)
    exact = [1 + np.trapezoid(1 - p.distribution.cdf(levels) ** n, levels) for p in processes]
    z = (study.expectation[..., 0] - np.array(exact)[:, None]) / study.standard_error[..., 0]
    z, rmse = (dict(zip(ESTIMATORS, a.T, strict=True)) for a in (z, study.rmse[..., 0]))
    for unbiased in ("constrained", "original", "true"):
        assert np.abs(z[unbiased]).max() < Z
    assert z["typical"][0] < -5 * Z
    assert rmse["constrained"][2] < rmse["original"][2]
    # A typical uniform surrogate reaches n / (n + 1) of the way to the data's largest value.
    assert study.expectation[0, 1, 0] == pytest.approx(1 + 8 * (n / (n + 1)) ** 2, rel=0.03)
    assert study.variance[0, 2, 0] == pytest.approx(64 * n / (n + 1) ** 2 / (n + 2), rel=0.2)


@pytest.mark.slow
def test_every_process_can_be_estimated_even_from_constant_samples():
    plan = EstimationPlan(tuple(map(Process.of, FAMILIES)), "cv", (3,), 20, 5)
    assert np.isfinite(finish(estimation_study(plan, rng=1)).rmse).all()


@pytest.mark.parametrize(
    ("study", "plan", "field"),
    [
        (size_and_power, plan_for(["gaussian"], ["powerlaw"], sizes=(8, 16), n_tests=60), "rate"),
        (estimation_study, EstimationPlan((Process.of("gaussian"),), "max", (4, 8), 30), "rmse"),
    ],
)
def test_an_executor_and_partial_results_agree_with_the_whole(study, plan, field):
    whole = getattr(finish(study(plan, 3)), field)
    with PicklingExecutor(1) as executor:
        assert (getattr(finish(study(plan, 3, executor)), field) == whole).all()
    partials = [getattr(progress.partial, field) for progress in study(plan, 3)]
    assert partials
    assert all(((partial == whole) | np.isnan(partial)).all() for partial in partials)


def test_timing_covers_what_exists():
    nulls = tuple(map(family, ("lognormal", "uniform", "weibull", "geometric")))
    timing = finish(time_surrogates(TimingPlan((Process.of("powerlaw"),), nulls, (8, 16), 2), 1))
    timed = (timing.seconds[0] > 0).all(axis=2).tolist()
    assert timed == [[True] * len(TIMED)] * 3 + [[False] * len(TIMED)]
    assert [timing.per_transition(0, null) is None for null in range(4)] == [False] + [True] * 3


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Process.of("powerlaw", exponent=1), "no power law distribution"),
        (lambda: Process.of("powerlaw", rate=1), "no parameter rate"),
        (lambda: plan_for([], ["uniform"]), "at least one true process"),
        (lambda: plan_for(["uniform"], ["geometric"]), "whole-number"),
        (lambda: plan_for(["uniform"], ["uniform"], sizes=(2,)), "at least 3"),
        (lambda: plan_for(["uniform"], ["uniform"], n_surrogates=5), "too few"),
        (lambda: plan_for(["uniform"], ["uniform"], ("kth_largest:20",)), "not defined for 16"),
    ],
)
def test_an_impossible_plan_names_its_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
