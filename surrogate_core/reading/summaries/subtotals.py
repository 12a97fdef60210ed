"""Subtotals that no label gives away: values that equal the sum of the values after them.

A running sum that takes k steps to reach v lands on a given point of a grid g with a chance of
about k g / v. The inverse is the match's odds, and groups that follow each other multiply theirs.
"""

from collections.abc import Iterator

import numpy as np

from surrogate_core.reading.summaries.chance import DOUBTFUL, SURE
from surrogate_core.runtime import Floats, Ints

_MOST_BETWEEN = 2
"""Between two groups there may be the totals of higher levels."""
_OFTEN = 3
_LAGS = (2, 3)


def find_subtotals(values: Ints) -> tuple[list[int], list[int]]:
    """The places of the subtotals among positive values: the sure ones, and the doubtful."""
    chains = list(_chains(values))
    # An identity among a few rows is no layout of the table, so the groups must fill half of it.
    strong = [(heads, length) for heads, length, odds in chains if odds >= SURE and len(heads) > 1]
    is_layout = 2 * sum(length for _, length in strong) >= values.size
    sure = [head for heads, _ in strong if is_layout for head in heads]
    # One or two such rows in the middle of a long column are what chance gives.
    is_striking = sum(len(heads) for heads, *_ in chains) >= _OFTEN
    return sure, [head for heads, *_ in chains if is_striking or not heads[0] for head in heads]


def _chains(values: Ints) -> Iterator[tuple[list[int], int, float]]:
    """The heads of groups that follow each other, how many values they span, and their odds."""
    ends, odds = _matches(values)
    if odds.max() < 10:
        return
    # Deflated amounts lie on a hidden grid, and so match runs further down just as often.
    by_chance = sum(np.count_nonzero(_matches(values, lag)[1] > 1) for lag in _LAGS)
    if by_chance >= _OFTEN:
        odds = np.minimum(odds, max(len(_LAGS) * values.size / by_chance, 1))
    scores, follower = dict[int, float](), dict[int, int]()
    for head in np.flatnonzero(odds)[::-1].tolist():
        end = int(ends[head])
        nearby = (after for after in range(end, end + _MOST_BETWEEN + 1) if after in scores)
        gain, after = max(((scores[a] / 4 ** (a - end), a) for a in nearby), default=(0, 0))
        # A run of k values ends just where the table does about once in k + 1 times.
        scores[head] = float(odds[head]) * (end - head if end == values.size else 1)
        if gain >= 10 or (gain and after == end and ends[after] == values.size):
            scores[head], follower[head] = min(scores[head] * gain, 1e300), after
    taken = np.zeros(values.size, bool)
    for start in sorted(scores, key=lambda head: (-scores[head], head)):
        # Both directions are searched, from the top or from any other row.
        score = scores[start] / (2 * (_MOST_BETWEEN + 1 if start <= _MOST_BETWEEN else values.size))
        if score < 1 or taken[start]:
            continue
        heads = [start]
        while heads[-1] in follower:
            heads.append(follower[heads[-1]])
        end = int(ends[heads[-1]])
        if start and len(heads) > 1 and (total := values[start - 1]) == values[heads].sum():
            score *= total / (len(heads) * np.gcd.reduce(values[heads]))
            heads = [start - 1, *heads]
        if score < DOUBTFUL or taken[start:end].any():
            continue
        taken[start:end] = True
        again = np.flatnonzero(np.cumsum(values[end:]) == values[start])
        if len(heads) == 1 and again.size and again[0] >= end - start:
            # A nation, its regions and then all their states: the same sum comes a third time.
            yield (
                list(range(start, end)),
                end - start + again[0],
                score * float(odds[start]) / DOUBTFUL,
            )
        else:
            yield heads, end - start, score


def _matches(values: Ints, lag: int = 0) -> tuple[Ints, Floats]:
    """For each value, where the run that adds up to it ends, and its odds; 0 if there is none."""
    sums, starts = np.r_[0, np.cumsum(values)], np.arange(1, values.size + 1)
    targets = np.roll(values, lag)
    wanted = sums[starts] + targets
    above = np.minimum(np.searchsorted(sums, wanted), values.size)
    ends = np.where(sums[above] - wanted <= wanted - sums[above - 1], above, above - 1)
    miss, steps = np.abs(sums[ends] - wanted), np.maximum(ends - starts, 1)
    # Round numbers add up to round numbers, so the grid is the one that these few lie on.
    grid = np.gcd.reduce([targets, np.roll(values, -1), values[ends - 1]])
    grid = np.lcm(np.gcd(grid, 10**9), np.gcd.reduce(values))  # A shared 7 or 11 is an accident.
    slack = np.minimum(1.2 * np.sqrt(steps + 1), targets / 20) // 1  # 4 SD of the rounding.
    odds = targets / (steps * (2 * miss + grid))
    # A group of one, such as a city state, is no evidence, nor is a value that is common.
    _, which, uses = np.unique(targets, return_inverse=True, return_counts=True)
    odds = np.where((steps == 1) | (uses[which] >= _OFTEN), 1, np.maximum(odds, 1))
    return ends, np.where((ends > starts) & (miss <= slack * (steps > 1)), odds, 0)
