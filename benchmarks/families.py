"""How often each family is ruled out when it is true, with and without a cutoff.

python -m benchmarks.families [family ...]
"""

import sys

import numpy as np

import surrogate_core as sc
from benchmarks.timing import print_header, print_row
from surrogate_core.families import FAMILIES, Distribution, Family
from surrogate_core.inference import Hypothesis, Scheme, get_statistic, pvalues, simulate_nulls
from surrogate_core.runtime import Floats, child_seed, finish

STATISTICS = ("ks", "anderson_darling", "zhang_a", "max")
TESTS, MORE_TESTS = 1000, 3000
"""A row with a rate outside 8 to 12% gets more tests, and reports all of them."""
ALPHA = 0.1


def standard_member(family: Family) -> Distribution:
    """On its natural support, or from 1 if it has none."""
    try:
        return family.distribution(family.example_params)
    except sc.InputError:
        return family.distribution(family.example_params, 1.0)


def cutoff_for(family: Family) -> float:
    """Leaves out about the lowest 30% of the standard member."""
    low = float(standard_member(family).ppf(0.3))
    return max(low, 2.0) if family.whole_numbers else low


def _rejections(family: Family, n: int, cut: bool, tests: range) -> Floats:
    """For each test and statistic: as the verdict counts it, and with ties split by lot."""
    xmin = cutoff_for(family) if cut else None
    member = family.distribution(family.example_params, xmin) if cut else standard_member(family)
    found = np.full((len(tests), len(STATISTICS), 2), np.nan)
    statistics = list(map(get_statistic, STATISTICS))
    for row, test in zip(found, tests, strict=True):
        seed = child_seed(n, cut, list(FAMILIES).index(family.name), test)
        try:
            hypothesis = Hypothesis.about(member.draw(n, seed), family, xmin, resolution=0)
        except sc.InputError:
            continue
        nulls = finish(simulate_nulls(hypothesis, statistics, Scheme(), 99, seed))
        for cell, statistic in zip(row, statistics, strict=True):
            if statistic.name not in nulls.fixes:
                ranked = nulls.observed[statistic.name], nulls.values[statistic.name]
                side = statistic.default_alternative
                both = (
                    pvalues.pvalue(*ranked, side),
                    pvalues.pvalue_breaking_ties(*ranked, side, seed),
                )
                cell[:] = [pvalues.rejects(p, ALPHA) for p in both]
    return found


def _rates(found: Floats) -> Floats:
    counted = (~np.isnan(found)).sum(axis=0)
    return np.where(counted, 100 * np.nansum(found, axis=0) / np.maximum(counted, 1), np.nan)


def _cell(family: Family, n: int, cut: bool) -> str:
    found = _rejections(family, n, cut, range(TESTS))
    if (np.abs(_rates(found)[:, 1] - 10) > 2).any():
        more = _rejections(family, n, cut, range(TESTS, MORE_TESTS))
        found = np.concatenate([found, more])
    cells = [
        "–"
        if np.isnan(rate)
        else f"{rate:.1f}" + f" ({split:.1f})" * bool(rate < 8 and split > rate + 0.5)
        for rate, split in _rates(found)
    ]
    return " / ".join(cells) + " †" * (len(found) > TESTS)


def main(names: list[str]) -> None:
    print_header("Family", "Cutoff", "N = 15", "N = 50", "N = 500")
    for family in map(sc.family, names or FAMILIES):
        example = standard_member(family).draw(200, 1)
        exact = sc.surrogate_test(example, family, n_surrogates=9, resolution=0, rng=1).exact
        for cut in (False, True):
            cells = [_cell(family, n, cut) if exact or n > 15 else "" for n in (15, 50, 500)]
            print_row(family.label, "yes" if cut else "no", *cells)


if __name__ == "__main__":
    main(sys.argv[1:])
