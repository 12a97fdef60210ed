"""Bad input names its cause; awkward input gives a result or a clear refusal."""

import contextlib
import math

import numpy as np
import pandas as pd
import pytest

import surrogate_core as sc
from surrogate_core.inference.monte_carlo import Hypothesis, simulate_nulls
from surrogate_core.inference.schemes import Scheme
from surrogate_core.inference.statistics import STATISTICS
from surrogate_core.inference.verdicts import verdict_from
from surrogate_core.runtime import root_seed
from surrogate_core.runtime.progress import finish
from tests.cases import EVERY, over

X = sc.family("powerlaw").example(60, 1)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"x": []}, "empty"),
        ({"x": [2.5] * 20}, "the same"),
        ({"x": [2.5] * 20, "xmin": "auto"}, "the same"),
        ({"x": [2, 3]}, "Too few"),
        ({"x": ["a", "b", "c"]}, "plain numbers"),
        ({"x": [1, 2, math.nan, 4]}, "NaN"),
        ({"x": [1, 2, math.inf, 4]}, "infinite"),
        ({"x": np.ones((3, 3))}, "one column"),
        ({"x": -X, "xmin": "auto"}, "above 0"),
        ({"xmin": 1e9}, "above the largest"),
        ({"xmin": 0}, "above 0"),
        ({"xmin": "best"}, "xmin"),
        ({"xmin": math.nan}, "xmin"),
        ({"xmin": 2, "xmax": 1.5}, "must be above xmin"),
        ({"xmax": 0.5}, "below the smallest"),
        ({"family": "pareto"}, "one of powerlaw"),
        ({"family": "geometric"}, "whole numbers"),
        ({"family": "beta"}, "1 or more"),
        ({"family": "gaussian", "xmin": -1, "statistic": "log_kurtosis"}, "above zero"),
        ({"statistic": "mode"}, "one of ks"),
        ({"statistic": "quantile:2"}, "between 0 and 1"),
        ({"statistic": "kth_largest:61"}, "not defined"),
        ({"statistic": np.sort}, "one real number"),
        ({"alternative": "up"}, "alternative"),
        ({"method": "magic"}, "method"),
        ({"sampler": "slow"}, "sampler"),
        ({"n_surrogates": 0}, "n_surrogates"),
        ({"n_surrogates": 2.5}, "n_surrogates"),
        ({"transitions": -1}, "transitions"),
        ({"resolution": -1}, "resolution"),
        ({"rng": "seed"}, "rng"),
    ],
)
def test_the_message_names_the_cause(change, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.surrogate_test(**{"x": X, "family": "powerlaw", "xmin": 1, **change})


def test_known_parameters_are_checked():
    for name, known in (
        ("weibull", {"shape": -1}),
        ("weibull", {"scale": 0}),
        ("uniform", {"a": 1}),
    ):
        with pytest.raises(sc.InputError, match=next(iter(known))):
            sc.family(name, **known)


def test_any_array_like_is_accepted_and_left_alone():
    frozen = X.copy()
    frozen.flags.writeable = False
    forms = (frozen, list(X), pd.Series(X), np.repeat(X, 2)[::2])
    assert len({sc.surrogate_test(x, "lognormal", 1, rng=1).pvalue for x in forms}) == 1
    assert (frozen == X).all()


AWKWARD = {
    "nearly all ones": [1] * 300 + [2, 2, 3],
    "one exception": [1] * 100 + [2],
    "two values": [3] * 30 + [40] * 30,
    "to 1e15": np.rint(10 ** np.random.default_rng(2).uniform(0, 15, 40)),
    "eight decades": 10 ** np.random.default_rng(3).uniform(0, 8, 60),
    "three values": [1.5, 2.25, 7.125],
    "far from zero": 1e9 + np.random.default_rng(4).normal(size=50),
    "to 1e200": 10 ** np.random.default_rng(5).uniform(0, 200, 30),
}


@over(EVERY)
@pytest.mark.parametrize("data", AWKWARD)
@pytest.mark.filterwarnings("error")
def test_awkward_data_give_a_result_or_a_refusal(family, data):
    x, results = np.array(AWKWARD[data], dtype=float), []
    methods = ["typical"] + ["constrained"] * (family.constraint() is not None)
    for xmin, xmax, resolution in (
        (1, None, "auto"),
        ("auto", None, 0),
        (x.min(), x.max(), "auto"),
    ):
        with contextlib.suppress(sc.InputError):
            problem = Hypothesis.about(x, family, xmin, xmax, resolution)
            assert 0 <= problem.fit.ks <= 1 and not math.isnan(problem.fit.log_likelihood)
            assert set(problem.fit.standard_errors) <= set(problem.fit.params)
            for method in methods:
                nulls = finish(
                    simulate_nulls(
                        problem,
                        list(STATISTICS.values()),
                        Scheme(method),
                        9,
                        root_seed(6),
                        profiles=True,
                    )
                )
                results.append(verdict_from(nulls, ["ks", "max"], "greater", 0.5).pvalue)
    assert all(0 < p <= 1 for p in results)
    assert results or family.whole_numbers or data == "to 1e200"
