"""How time and memory grow with the number of values."""

import subprocess
import sys
from collections.abc import Callable

import surrogate_core as sc
from benchmarks.peers import example, with_a_body
from benchmarks.timing import duration, figure, print_header, print_row, side_by_side
from surrogate_core.runtime import Floats


def _surrogates(x: Floats, family: str) -> object:
    return sc.surrogates(x, family, 1.0, n_surrogates=63, rng=1)


def _test(x: Floats, family: str) -> object:
    return sc.surrogate_test(x, family, 1.0, n_surrogates=63, rng=1)


def _searching_test(x: Floats, family: str) -> object:
    return sc.surrogate_test(x, family, "auto", n_surrogates=19, rng=1)


def _row(title: str, family: str, work: Callable[[Floats, str], object], body: bool) -> None:
    few, many = ((with_a_body if body else example)(family, n) for n in (10**5, 10**6))
    small, large = side_by_side(lambda: work(few, family), lambda: work(many, family))
    ratio = f"{figure(large / small)}×"
    print_row(f"{title}, {sc.family(family).in_prose}", duration(small), duration(large), ratio)


def _peak_megabytes(family: str, n_surrogates: int) -> float:
    """In a process of its own, interpreter and libraries included."""
    program = (
        "import re, pathlib, surrogate_core as sc\n"
        f"x = sc.family({family!r}).example(10**6, 1)\n"
        f"sc.surrogate_test(x, {family!r}, 1.0, n_surrogates={n_surrogates}, rng=1)\n"
        "print(re.search(r'VmHWM:\\s*(\\d+)', pathlib.Path('/proc/self/status').read_text())[1])"
    )
    return int(subprocess.check_output([sys.executable, "-c", program])) / 1024


def main() -> None:
    print_header("Work", "N = 10⁵", "N = 10⁶", "Growth")
    for family in ("powerlaw", "lognormal"):
        _row("63 surrogates", family, _surrogates, body=False)
        _row("KS test, 63 surrogates", family, _test, body=False)
        _row("Cutoff search", family, sc.select_xmin, body=True)
    _row("Test that repeats the search, 19 surrogates", "powerlaw", _searching_test, body=True)
    _row("KS test by the general sampler, 63 surrogates", "gamma", _test, body=False)
    if sys.platform == "linux":
        print_header("Peak memory of a KS test at N = 10⁶", "99 surrogates", "999 surrogates")
        for family in ("powerlaw", "lognormal", "gamma"):
            peaks = (f"{_peak_megabytes(family, count):,.0f} MB" for count in (99, 999))
            print_row(sc.family(family).label, *peaks)
