"""Composed families: error rates, coverage and likelihoods; and what the first answer invents.

python -m benchmarks.composed [--only tests intervals mixtures invented] [--trials 400]
"""

import argparse
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

import surrogate_core as sc
from benchmarks.families import standard_member
from benchmarks.timing import print_header, print_row
from surrogate_core.data import Observations
from surrogate_core.families import FAMILIES, Distribution
from surrogate_core.families.mixtures import MOST_SPREAD_RATIO
from surrogate_core.inference import Variable, identification
from surrogate_core.runtime import Floats, child_seed, finish

_TWO = {"weight": 0.4, "mu_1": 0.0, "sigma_1": 1.0, "mu_2": 4.0, "sigma_2": 1.0}
MEMBERS: dict[str, Mapping[str, float]] = {
    "mixture(gaussian, gaussian)": _TWO,
    "mixture(lognormal, lognormal)": _TWO | {"sigma_1": 0.4, "mu_2": 2.0, "sigma_2": 0.5},
    "mixture(poisson, poisson)": {"weight": 0.4, "mean_1": 2.0, "mean_2": 12.0},
    "with_mass(gamma, 0)": {"share": 0.4, "shape": 0.8, "scale": 5.0},
    "with_mass(beta, 0, 1)": {"share_0": 0.1, "share_1": 0.15, "a": 2.0, "b": 3.0},
    "with_mass(negative_binomial, 0)": {"share": 0.35, "mean": 6.0, "size": 3.0},
    "shifted(weibull)": {"shape": 2.5, "scale": 3.0, "threshold": 10.0},
    "shifted(lognormal)": {"mu": 0.0, "sigma": 0.6, "threshold": 10.0},
    "mirrored(gev)": {"shape": 0.1, "loc": 10.0, "scale": 2.0},
    "stretched(beta, 0, 100)": {"a": 2.0, "b": 3.0},
    "binomial(trials=12)": {"p": 0.4},
    "beta_binomial(trials=12)": {"a": 3.0, "b": 4.0},
}
SIZES = (100, 500)


def _samples(member: Distribution, n: int, trials: int) -> list[Floats]:
    return [member.draw(n, child_seed(n, trial)) for trial in range(trials)]


def tests(trials: int) -> None:
    print_header("False rejections at 10%, by Zhang's A", *(f"N = {n}" for n in SIZES))
    for name, params in MEMBERS.items():
        member, cells = sc.family(name).distribution(params), []
        for n in SIZES:
            pvalues = [
                sc.surrogate_test(x, name, None, "zhang_a", n_surrogates=99, rng=seed).pvalue
                for seed, x in enumerate(_samples(member, n, trials))
            ]
            cells.append(f"{100 * np.mean(np.array(pvalues) <= 0.1):.1f}")
        print_row(member.family.label, *cells)


def intervals(trials: int) -> None:
    print_header("Coverage: first parameter / 80% point", *(f"N = {n}" for n in SIZES))
    for name, params in MEMBERS.items():
        member, first, cells = sc.family(name).distribution(params), next(iter(params)), []
        # A whole-number quantile is covered more often than any level, so a chance stands in.
        level = float(member.ppf(0.8))
        second = f"chance_above:{level}" if member.family.whole_numbers else "quantile:0.8"
        truths = {first: params[first]}
        truths[second] = float(member.sf(level + 0.5)) if member.family.whole_numbers else level
        for n in SIZES:
            covered = [
                [_covers(x, name, quantity, truth) for quantity, truth in truths.items()]
                for x in _samples(member, n, trials)
            ]
            cells.append(" / ".join(f"{100 * rate:.1f}" for rate in np.mean(covered, axis=0)))
        print_row(member.family.label, *cells)


def _covers(x: Floats, name: str, quantity: str, truth: float) -> bool:
    with suppress(sc.InputError):
        found = sc.interval(x, name, None, quantity)
        return found.low <= truth <= found.high
    return False


def mixtures(trials: int) -> None:
    from sklearn.mixture import GaussianMixture

    print_header("Distance in SDs, N", "Compared", "Below scikit-learn", "Largest shortfall")
    family = sc.mixture("gaussian", "gaussian")
    for distance, n in [(d, n) for d in (0.0, 1.0, 2.0, 4.0) for n in (50, *SIZES)]:
        shortfalls = []
        for x in _samples(family.distribution(_TWO | {"mu_2": distance}), n, trials // 10):
            theirs = GaussianMixture(2, n_init=20, tol=1e-6, max_iter=1000, random_state=0)
            variances = theirs.fit(x[:, None]).covariances_.ravel()
            if variances.max() <= MOST_SPREAD_RATIO**2 * variances.min():
                shortfalls.append(n * theirs.score(x[:, None]) - sc.fit(x, family).log_likelihood)
        below = sum(each > 1e-4 for each in shortfalls)
        cells = str(len(shortfalls)), str(below), f"{max(0.0, *shortfalls):.3f}"
        print_row(f"{distance:g}, {n}", *cells)


def invented(trials: int) -> None:
    sizes = (50, 500, 5000)
    print_header("Truth named / composed / humps / shift / strays", *(f"N = {n:,}" for n in sizes))
    totals = []
    for place, family in enumerate(FAMILIES.values()):
        rates = []
        for n in sizes:
            found = []
            for trial in range(trials // 10):
                x = standard_member(family).draw(n, child_seed(place, n, trial))
                answer = finish(identification(Variable(Observations(x)), None, 0.1, trial, False))
                named = answer.description.family if answer.description else family
                composed = named.name not in FAMILIES
                seen = map(bool, (answer.humps, answer.shift, answer.strays))
                found.append([named == family, composed, *seen])
            rates.append(100 * np.mean(found, axis=0))
        totals.append(rates)
        print_row(family.label, *(" / ".join(f"{r:.0f}" for r in cell) for cell in rates))
    print_row("All", *(" / ".join(f"{r:.1f}" for r in cell) for cell in np.mean(totals, axis=0)))


def main() -> None:
    parts = {each.__name__: each for each in (tests, intervals, mixtures, invented)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--trials", type=int, default=400)
    asked = parser.parse_args()
    for name in asked.only:
        parts[name](asked.trials)


if __name__ == "__main__":
    main()
