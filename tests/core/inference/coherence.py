"""What must hold among the answers about one set of values, whatever their distribution."""

import numpy as np

SHARES = (1e-4, 0.002, 0.01, 0.02, 0.04, 0.1, 0.45, 0.55, 0.9, 0.96, 0.98, 0.99, 0.998, 1 - 1e-4)
_SEARCH = 0.02
"""The ends come from searches, which agree only to about this share of a chance or a range."""


def _table(ask, kind, numbers):
    found = [ask(f"{kind}:{float(each)!r}") for each in numbers]
    return np.array([[each.low, each.estimate, each.high] for each in found])


def _falls(table, slack):
    """Whether a column is lower in some row than in the one before."""
    return (table[1:] < table[:-1] - slack).any()


def levels_around(values, least, most):
    """The outermost values, some between them, some beyond them, and the bounds."""
    values, spread = np.unique(values), np.ptp(values)
    inner = np.r_[values[:3], values[values.size // 2], values[-3:], values[[0, -2]] + spread / 1e3]
    outer = np.r_[values[0] - spread * np.r_[0.02, 0.3], values[-1] + spread * np.r_[0.02, 0.3]]
    levels = np.unique(np.r_[inner, outer, least, most])
    return levels[np.isfinite(levels)]


def faults(ask, values, least=-np.inf, most=np.inf, whole=False, one_value=0.0, shares=SHARES):
    """The names of the rules that the answers of `ask` break.

    A percentile that is read between two values may differ from a count by `one_value`.
    """
    levels, chances = levels_around(values, least, most), 1 - np.array(shares)[:, None]
    points = _table(ask, "quantile", shares)
    above, below = (_table(ask, f"chance_{way}", levels) for way in ("above", "below"))
    on_level = 1 - above - below[:, ::-1]
    # Just short of a percentile more than its chance lies above, and just past it less.
    step = 1 if whole else 1e-6 * np.ptp(values)
    before, after = (_table(ask, "chance_above", points[:, 1] + way * step) for way in (-1, 0))
    slack = _SEARCH * np.minimum(chances, 1 - chances)[:, 0] + one_value
    # A percentile's ends are where the ends of the chance to pass them reach its own.
    some = np.flatnonzero(np.isfinite(points).all(axis=1))[::3]
    at_low = _table(ask, "chance_above", points[some, 0] - step)[:, 0] - chances[some, 0]
    at_high = _table(ask, "chance_above", points[some, 2])[:, 2] - chances[some, 0]
    width = np.nan_to_num(np.diff(points).min(axis=1, keepdims=True), posinf=0)
    noise = _SEARCH * np.minimum(above, 1 - above)[1:] + 1e-9
    apart = ~np.isin(levels, [*values, least, most]) & ((levels % 1 > 0) | (not whole))
    broken = {
        "estimate inside its range": any(_falls(t.T, 0) for t in (points, above, below)),
        "values possible": not ((least <= points) & (points <= most)).all(),
        "counts whole": whole and (points != np.rint(points)).any(),
        "chances from 0 to 1": not (np.abs(np.r_[above, below] - 0.5) <= 0.5).all(),
        "nothing beyond a bound": above[levels >= most].any() or below[levels <= least].any(),
        "values rise": _falls(points, _SEARCH * width[1:]),
        "chances above fall": _falls(-above, noise),
        "chances below rise": _falls(below, _SEARCH * np.minimum(below, 1 - below)[1:] + 1e-9),
        "no negative share on a level": (on_level[:, 1] < -1e-9).any(),
        "complements": (np.abs(on_level[apart]) > 1e-3).any(),
        "ends agree": (np.maximum(-at_low, at_high) > 3 * slack[some]).any(),
        "percentiles agree with chances": (before[:, 1] < chances[:, 0] - slack).any()
        or (after[:, 1] > chances[:, 0] + slack).any(),
    }
    return [rule for rule, is_broken in broken.items() if is_broken]
