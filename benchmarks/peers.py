"""Surrogate Lab beside other ways to do the same work, on the same data."""

import math
import warnings

import numpy as np
from scipy import stats

import surrogate_core as sc
from benchmarks.timing import (
    Work,
    duration,
    figure,
    on_threads,
    print_header,
    print_row,
    side_by_side,
)
from benchmarks.twin import paper_surrogate
from surrogate_core.fitting import Xmin
from surrogate_core.runtime import Floats

COUNT = 999
FIRE_SIZES = np.geomspace(4, 475, 9).round().astype(int)


def example(family: str, n: int) -> Floats:
    return sc.family(family).example(n, 1)


def with_a_body(family: str, n: int) -> Floats:
    """A third of the values lie below the true cutoff, so that there is one to find."""
    return np.append(example(family, n - n // 3), np.random.default_rng(2).uniform(0.2, 1, n // 3))


def _report(work: str, peer: str, ours: float, theirs: float) -> None:
    print_row(work, peer, duration(ours), duration(theirs), f"{figure(theirs / ours)}×")


def _surrogates(family: str, sampler: str = "fast") -> Work:
    x = example(family, 1000)
    return lambda: sc.surrogates(x, family, 1.0, n_surrogates=COUNT, sampler=sampler, rng=1)


def _test(x: Floats, family: str, xmin: Xmin = 1.0) -> Work:
    return lambda: sc.surrogate_test(x, family, xmin, n_surrogates=COUNT, rng=1)


def _twin(family: str, *data: Floats) -> Work:
    return lambda: [paper_surrogate(x, family, 1.0, np.random.default_rng(1)) for x in data]


def against_the_paper() -> None:
    twin = "the paper's chain in plain Python"
    for family, sampler, title in (
        ("powerlaw", "fast", "power law, direct"),
        ("powerlaw", "paper", "power law, by the paper's chain"),
        ("lognormal", "fast", "lognormal"),
    ):
        plain = _twin(family, example(family, 1000))
        ours, theirs = side_by_side(_surrogates(family, sampler), plain)
        _report(f"One surrogate, N = 1,000, {title}", twin, ours / COUNT, theirs)

    # Drawn from the fires' own lognormal fit, since the data are not in the repository.
    x = sc.family("lognormal").distribution({"mu": -8.47, "sigma": 3.94}, 1.0).draw(475, 1)
    ours, theirs = side_by_side(
        lambda: sc.rejection_curve(x, "lognormal", 1, "max", sizes=FIRE_SIZES, rng=1),
        _twin("lognormal", *(x[:size] for size in FIRE_SIZES)),
    )
    work = "Fire curve, 9 sizes × 1,000 tests × 99 surrogates"
    _report(work, "the same, scaled up from one surrogate a size", ours, theirs * 1000 * 99)


def against_numpy_and_scipy() -> None:
    rng = np.random.default_rng(1)
    direct = on_threads(1, _surrogates("powerlaw"))
    times = side_by_side(direct, lambda: rng.standard_exponential((COUNT, 1000)))
    _report("999 direct surrogates, one thread", "NumPy, as many exponentials", *times)
    _against_scipy("powerlaw", "pareto", {"loc": 0, "scale": 1})
    _against_scipy("lognormal", "lognorm", {"loc": 0})


def _against_scipy(family: str, peer: str, known: dict[str, float]) -> None:
    x = example(family, 1000)
    times = side_by_side(
        _test(x, family),
        lambda: stats.goodness_of_fit(
            getattr(stats, peer), x, known_params=known, statistic="ks", n_mc_samples=COUNT
        ),
    )
    work = f"{sc.family(family).label} KS test, N = 1,000, 999 surrogates"
    _report(work, f"`scipy.stats.goodness_of_fit` ({peer})", *times)


def against_power_law_packages() -> None:
    try:
        import igraph
        import powerlaw
    except ImportError:
        print_row("Skipped: install the `benchmarks` extra for powerlaw and igraph", *[""] * 4)
        return

    def plfit(x: Floats, resamples: int) -> Work:
        values, precision = x.tolist(), math.sqrt(0.25 / (resamples + 0.5))
        return lambda: igraph.power_law_fit(values, None, "continuous", precision)

    small, middle, large = (with_a_body("powerlaw", n) for n in (1000, 10**4, 10**5))
    with warnings.catch_warnings(action="ignore"):
        times = side_by_side(
            lambda: sc.select_xmin(middle, "powerlaw"), lambda: powerlaw.Fit(middle, verbose=0).xmin
        )
    _report("Cutoff search, N = 10⁴", "`powerlaw.Fit`", *times)
    ours, theirs = side_by_side(lambda: sc.select_xmin(large, "powerlaw"), plfit(large, 1))
    # igraph always resamples at least once, so it searches twice.
    _report("Cutoff search, N = 10⁵", "plfit, through igraph", ours, theirs / 2)
    times = side_by_side(_test(small, "powerlaw", "auto"), plfit(small, COUNT))
    work = "Test that repeats the search, N = 1,000, 999 surrogates"
    _report(work, "plfit, as many resamples", *times)


def against_itself() -> None:
    test = _test(example("lognormal", 10_000), "lognormal")
    times = side_by_side(on_threads(2, test), on_threads(1, test))
    _report("Lognormal test, N = 10⁴, two threads", "one thread", *times)

    times = side_by_side(_million_moves(16), _million_moves(1))
    _report("A million triple moves in 16 lanes", "one lane, so no vectors", *times)

    product, plain = side_by_side(_surrogates("powerlaw_cutoff"), _surrogates("lognormal"))
    work, cost = "999 sum-and-product surrogates, N = 1,000", f"costs {figure(product / plain)}×"
    print_row(work, "999 lognormal ones", duration(product), duration(plain), cost)


def _million_moves(lanes: int) -> Work:
    x, constraint = example("lognormal", 1000), sc.family("lognormal").constraint()
    chain = constraint.chain(x, 1.0, math.inf, False) if constraint else None
    assert chain is not None
    state = chain.widen(chain.start(x), lanes)
    return lambda: chain.advance(state, 10**6 // lanes, 1, 2)


def main() -> None:
    print_header("Work", "Beside", "Ours", "Theirs", "Ratio")
    against_the_paper()
    against_numpy_and_scipy()
    against_power_law_packages()
    against_itself()
