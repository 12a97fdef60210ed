"""Ranks in the order of the data, and how neighbours among them correlate."""

import math

import numpy as np

from surrogate_core.runtime import Floats

_FEWEST_VALUES = 20
_SORTED_SHARE = 0.8
"""Steps go up as often as down in any reversible series; this lopsided, the file was sorted."""


def has_telling_order(values: Floats) -> bool:
    rises = np.count_nonzero(values[1:] > values[:-1])
    falls = np.count_nonzero(values[1:] < values[:-1])
    return bool(
        values.size >= _FEWEST_VALUES and max(rises, falls) < _SORTED_SHARE * (rises + falls)
    )


def centred_ranks(values: Floats) -> Floats:
    """Tied values share their mean rank."""
    order, ranks = np.argsort(values), np.empty(values.size)
    ascending, places = values[order], np.arange(values.size) + 0.5
    if (tied := ascending[1:] == ascending[:-1]).any():
        ends = np.concatenate([[0], 1 + np.flatnonzero(~tied), [values.size]])
        places = np.repeat((ends[1:] + ends[:-1]) / 2, np.diff(ends))
    ranks[order] = places - values.size / 2
    return ranks


def lag_one(x: Floats) -> tuple[float, float]:
    """The correlation of neighbours, and the chance that a shuffle has as much.

    That is about normal with variance 1/n. Wilson and Hilferty's cube root allows for its skew,
    which is large when most of the values tie.
    """
    n, x = x.size, x - x.sum() / x.size
    squares = x * x
    total = float(squares.sum())
    if total < 1e-9:
        return 0.0, 1.0
    correlation = float(np.einsum("i,i", x[1:], x[:-1])) / total
    z = (correlation + 1 / n) * math.sqrt(n)
    skew = max(float(np.einsum("i,i", squares, x)) ** 2 / total**3 * math.sqrt(n), 1e-6)
    z = (math.cbrt(1 + skew * z / 2) - 1) * 6 / skew + skew / 6
    return correlation, max(0.5 * math.erfc(z / math.sqrt(2)), 1e-300)
