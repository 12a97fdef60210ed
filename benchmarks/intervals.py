"""Coverage and width of 95% intervals, and the size and power of the comparison of groups.

`python -m benchmarks.intervals` prints Markdown tables. An interval holds the truth exactly when
the truth's z-value lies within ±1.96, which takes one constrained fit. Only a few trials find both
ends, for the width.
"""

import argparse
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special, stats

import surrogate_core as sc
from benchmarks.timing import figure, print_header, print_row
from surrogate_core.data import Observations, Resolution, as_sample
from surrogate_core.families import FAMILIES, Distribution
from surrogate_core.fitting import Xmin
from surrogate_core.inference import Pooled, Uncertainty, pvalue_of_common
from surrogate_core.runtime import Floats, finish

Z = float(special.ndtri(0.975))
QUANTILE = "quantile:0.99"
LARGEST = "largest_of:100"
ALPHA = 0.1
_WIDTHS = 15


@dataclass(frozen=True)
class Case:
    title: str
    member: Distribution
    n: int
    xmin: Xmin
    body: Callable[[np.random.Generator, int], Floats] | None = None
    """Draws the values below the member's start, which are half of all on average."""
    step: float = 0.0
    predicts: bool = False
    identified: bool = False
    """Whether the cutoff is the lowest from which `identify` does not rule the family out."""

    def draw(self, n: int, rng: np.random.Generator) -> Floats:
        below = 0 if self.body is None else rng.binomial(n, 0.5)
        x = self.member.draw(n - below, rng)
        return x if self.body is None else np.append(x, self.body(rng, below))

    def truths(self, rng: np.random.Generator) -> dict[str, float]:
        member, chance = self.member, 0.01 if self.body is None else 0.02
        level = float(member.isf(chance))
        if member.family.whole_numbers:  # The value before rounding, whose coverage can be 95%.
            grid = level + np.linspace(-0.5, 0.5, 101)
            level = float(np.interp(-np.log(chance), -member.logsf(grid), grid))
        found = {**member.params, QUANTILE: level}
        return found | {LARGEST: float(self.draw(100, rng).max())} if self.predicts else found


def _standard(name: str, n: int) -> Case:
    """A family that has a natural start is taken whole."""
    family = FAMILIES[name]
    whole = {"gaussian", "lognormal", "weibull", "exponential", "geometric"}
    xmin = None if name in whole else family.example_xmin
    return Case(family.label, family.distribution(family.example_params, xmin), n, xmin)


def _trials(case: Case, count: int) -> Iterator[tuple[Uncertainty, dict[str, float]]]:
    rng = np.random.default_rng([case.n, *case.title.encode()])
    family = case.member.family
    resolution: Resolution = "auto" if family.whole_numbers else case.step
    for _ in range(count):
        x = case.draw(case.n, rng)
        sample = Observations(np.round(x / case.step) * case.step if case.step else x)
        try:
            xmin = case.xmin
            if case.identified:
                xmin = sc.identify(sample, [family], resolution=resolution, rng=rng).rows[0].xmin
            fit = sc.fit(sample, family, xmin, resolution=resolution)
        except sc.InputError:
            continue
        steps = Uncertainty.of(sample, fit, None, resolution, rng, case.identified)
        yield finish(steps), case.truths(rng)


def _row(case: Case, count: int) -> None:
    z_values: dict[str, list[float]] = {}
    widths: dict[str, list[float]] = {}
    seconds, done = [], 0
    for done, (found, truths) in enumerate(_trials(case, count), 1):
        began = time.process_time()
        for name in truths if done <= _WIDTHS else ():
            interval = found.interval(name)
            widths.setdefault(name, []).append(interval.high - interval.low)
        seconds.append(time.process_time() - began)
        for name, truth in truths.items():
            z_values.setdefault(name, []).append(found.z_value(found.quantity(name), truth))
    cells = [
        f"{name.partition(':')[0]} {100 * np.mean(np.abs(each) <= Z):.1f} "
        f"({100 * np.mean(np.less(each, -Z)):.1f} low; width {figure(np.median(widths[name]))})"
        for name, each in z_values.items()
    ]
    print_row(
        case.title,
        f"{case.n:,}",
        f"{done:,}",
        "; ".join(cells),
        f"{np.median(seconds[:_WIDTHS]):.2f}",
    )


def _header() -> None:
    columns = "Coverage % (truth too low %; median width)", "CPU s for all"
    print_header("Case", "N", "Trials", *columns)


def families(trials: int, names: Sequence[str], sizes: Sequence[int]) -> None:
    _header()
    for n in sizes:
        for name in names:
            _row(_standard(name, n), trials)


def _flat(rng: np.random.Generator, n: int) -> Floats:
    return rng.uniform(0.2, 1, n)


def _above(title: str, name: str, n: int, xmin: Xmin) -> Case:
    family = FAMILIES[name]
    return Case(title, family.distribution(family.example_params, 1.0), n, xmin, _flat)


def cutoffs(trials: int) -> None:
    _header()
    for name in ("powerlaw", "lognormal", "weibull"):
        case = _above(f"{FAMILIES[name].label} above a fixed cutoff", name, 200, 1.0)
        _row(replace(case, predicts=True), trials)
    for name in ("gaussian", "gev"):
        case = _standard(name, 50)
        _row(replace(case, title=f"{case.title}, rounded", step=1.0, predicts=True), trials)


def _smooth(rng: np.random.Generator, n: int) -> Floats:
    """An exponential body that meets a power law of exponent 2.5 with the same slope."""
    return 1 - np.log1p(rng.random(n) * math.expm1(1.5)) / 2.5


def automatic(trials: int) -> None:
    _header()
    flat = _above("Power law above a flat body, automatic cutoff", "powerlaw", 500, "auto")
    smooth = replace(flat, title="Power law above a smooth body, automatic cutoff", body=_smooth)
    for case, share in (
        (flat, 1),
        (replace(flat, title="Power law alone, automatic cutoff", body=None), 1),
        (smooth, 1),
        (replace(smooth, title="The same, cutoff from identify", identified=True), 0.4),
        (_above("Exponential above a flat body, automatic cutoff", "exponential", 500, "auto"), 1),
        (replace(flat, n=5000), 0.3),
        (_above("Weibull above a flat body, automatic cutoff", "weibull", 200, "auto"), 0.15),
    ):
        _row(case, round(share * trials))


def _pvalue(groups: Sequence[Floats], case: Case, rng: np.random.Generator) -> float:
    family = case.member.family
    samples = {str(place): Observations(group) for place, group in enumerate(groups)}
    resolution: Resolution = "auto" if family.whole_numbers else 0
    if case.body is None:
        pooled = Pooled.of(samples, family, case.xmin, None, resolution)
        return finish(pooled.pvalue(199, rng))
    fits = [(each, sc.fit(each, family, case.xmin, resolution=0)) for each in samples.values()]
    found = [finish(Uncertainty.of(each, fit, None, 0, rng)) for each, fit in fits]
    return pvalue_of_common(found, "exponent")


def _rates(case: Case, sizes: Sequence[int], changes: dict[str, float], trials: int) -> list[str]:
    """How often we, and the two-sample KS test, call the groups different."""
    member, rng = case.member, np.random.default_rng([*sizes, *f"{case.title}{changes}".encode()])
    start = None if case.xmin is None else 1.0
    other = replace(case, member=member.family.distribution(member.params | changes, start))
    found = []
    for _ in range(trials):
        groups = [other.draw(sizes[0], rng), *(case.draw(size, rng) for size in sizes[1:])]
        theirs = stats.ks_2samp(groups[0], groups[1]).pvalue if changes else 1.0
        found.append((_pvalue(groups, case, rng), theirs))
    return [f"{rate:.1f}" for rate in 100 * np.mean(np.less_equal(found, ALPHA), axis=0)]


def groups(trials: int) -> None:
    print_header("Equal groups", "Sizes", "Trials", "Called different, %")
    fixed = _above("Power law, own fixed cutoffs", "powerlaw", 0, 1.0)
    for case, sizes in (
        (_standard("gaussian", 0), (30, 30)),
        (_standard("gaussian", 0), (8, 200)),
        (_standard("gamma", 0), (15, 40, 150)),
        (_standard("gev", 0), (20, 100)),
        (_standard("poisson", 0), (10, 100)),
        (_standard("powerlaw", 0), (10, 300)),
        (fixed, (40, 100, 600)),
        (replace(fixed, title="Power law, own automatic cutoffs", xmin="auto"), (300, 1000)),
    ):
        listed = ", ".join(map(str, sizes))
        print_row(case.title, listed, f"{trials:,}", _rates(case, sizes, {}, trials)[0])
    print_header("Groups of 30 and 60", "The first has", "Trials", "Power, %", "Two-sample KS, %")
    for name, changes in (
        ("gaussian", {"mu": -0.5}),
        ("gaussian", {"sigma": 1.5}),
        ("powerlaw", {"exponent": 2.0}),
        ("gamma", {"scale": 2.6}),
        ("weibull", {"shape": 0.75}),
        ("logistic", {"loc": 11.7}),
        ("student_t", {"loc": 11.2}),
        ("gev", {"loc": 11.0}),
        ("poisson", {"mean": 7.0}),
        ("uniform", {"upper": 10.5}),
    ):
        case, count = _standard(name, 0), trials // (3 if FAMILIES[name].regular else 10)
        change = ", ".join(f"{k} {v:g}, not {case.member.params[k]:g}" for k, v in changes.items())
        print_row(case.title, change, f"{count:,}", *_rates(case, (30, 60), changes, count))


def censored(trials: int) -> None:
    """Weibull lifetimes of scale 1, each followed for a time that is uniform up to the longest."""
    print_header("Sizes", "Longest follow-up", "Trials", "Called different, %")
    family, rng = sc.family("weibull"), np.random.default_rng(0)

    def followed(n: int, longest: float) -> Observations:
        life, limit = rng.weibull(1.5, n), rng.uniform(0, longest, n)
        return as_sample(stats.CensoredData.right_censored(np.minimum(life, limit), life > limit))

    for sizes, longest in (
        ((20, 20), (2, 2)),
        ((30, 150), (10, 0.75)),
        ((150, 30), (10, 0.75)),
        ((1000, 1000), (10, 1)),
    ):
        different = 0
        for _ in range(trials):
            pair = dict(zip("ab", map(followed, sizes, longest), strict=True))
            different += finish(Pooled.of(pair, family, None, None, 0).pvalue(199, rng)) <= ALPHA
        listed = (", ".join(map(str, each)) for each in (sizes, longest))
        print_row(*listed, f"{trials:,}", f"{100 * different / trials:.1f}")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parts = ("families", "cutoffs", "automatic", "groups", "censored")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--trials", type=int, default=1000)
    parser.add_argument("--families", nargs="+", choices=FAMILIES, default=list(FAMILIES))
    parser.add_argument("--sizes", nargs="+", type=int, default=(50, 1000))
    options = parser.parse_args(arguments)
    if "families" in options.only:
        families(options.trials, options.families, options.sizes)
    for part in (cutoffs, automatic, groups, censored):
        if part.__name__ in options.only:
            part(options.trials)


if __name__ == "__main__":
    main()
