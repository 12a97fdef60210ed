"""Subtotals that no label gives away: rows that equal the sum of the rows next to them.

Among small whole numbers that happens all the time, so each match is weighed. A running sum that
takes k steps to reach v lands on a given point of a grid g with a chance of about k g / v. The
inverse is the match's odds, and matches that follow on from each other multiply their odds. From a
given start, ordinary data reach odds of 1/p with a chance of at most about p (Ville's inequality).
"""

import math
from dataclasses import dataclass

import numpy as np

from surrogate_core.runtime import Flags, Floats, Ints

_ODDS = 4_000
"""One false alarm in 1,000 tables, shared by two directions and two kinds of start."""
_ODDS_FOR_NEXT_LEVEL = 10
_MOST_BETWEEN = 3
"""Between two groups there may be the totals of higher levels."""
_FALSE_GROUPS = 0.05
_NEIGHBOURS = 50
_ROUND = 2**20 * 3**2 * 5**9
_MOST_REGIONS = 60
_MOST_OUTSIDE = 10


@dataclass(frozen=True)
class Group:
    """The value at `head` is the sum of those after it, up to but not including `end`."""

    head: int
    end: int
    log_odds: float


def on_grid(values: Floats, step: float) -> Ints:
    return np.rint(values / max(step, 1e-13 * float(values.sum()))).astype(np.int64)


def find_groups(values: Ints, is_expected: Flags) -> list[Group]:
    """In positive values. A head `is_expected` where a lower level of subtotals points to it."""
    if whole := _tiling(values):
        return whole
    matches = _matches(values)
    scores: dict[int, float] = {}
    follower: dict[int, int] = {}
    for head, group in reversed(matches.items()):
        onward = [
            (scores[after] - (after - group.end + 1) * math.log(2), after)
            for after in range(group.end, group.end + _MOST_BETWEEN + 1)
            if after in scores
        ]
        gain, after = max(onward, default=(0.0, 0))
        scores[head] = group.log_odds + max(gain, 0)
        if gain > 0:
            follower[head] = after

    groups, taken = [], np.zeros(values.size, bool)
    in_company = _log_odds_in_company([group.log_odds for group in matches.values()], values.size)
    for start in sorted(scores, key=scores.__getitem__, reverse=True):
        needed = _ODDS * (_MOST_BETWEEN if start < _MOST_BETWEEN else values.size)
        needed = _ODDS_FOR_NEXT_LEVEL if is_expected[start] else needed
        first = start if scores[start] >= min(math.log(needed), in_company) else None
        while first is not None and not taken[first : matches[first].end].any():
            groups.append(matches[first])
            taken[first : matches[first].end] = True
            first = follower.get(first)
    return groups + _between(values, taken) if len(groups) > 1 and taken.mean() > 0.5 else groups


def _log_odds_in_company(log_odds: list[float], rows: int) -> float:
    """What is enough for groups that lie apart, where there are too many of them for chance."""
    enough = math.inf
    for count, each in enumerate(sorted(log_odds, reverse=True), 1):
        expected = math.log(rows) - each
        if expected > math.log(_FALSE_GROUPS):
            break
        # The chance of a Poisson count this high is about expected^count / count!.
        if count * expected - math.lgamma(count + 1) < -math.log(_ODDS):
            enough = each
    return enough


def _hidden_grid(values: Ints, targets: Ints) -> Floats:
    """Round amounts that were converted or deflated lie on a grid that only their ties show.

    Among neighbours in size that are s apart, a grid g ties a share of about g / 2s. A group of
    one is a tie as well, so values that repeat the one before them do not count.
    """
    ordered = np.sort(values[np.r_[True, values[1:] != values[:-1]]])
    ties = np.r_[0, np.cumsum(np.diff(ordered) == 0)]
    middle = np.minimum(np.searchsorted(ordered, targets), ordered.size - 1)
    low, high = (np.clip(middle + way, 0, ordered.size - 1) for way in (-_NEIGHBOURS, _NEIGHBOURS))
    spacing = np.minimum(ordered[high] - ordered[low], targets) / np.maximum(high - low, 1)
    return np.asarray(
        2 * spacing * np.maximum(ties[high] - ties[low] - 1, 0) / np.maximum(high - low, 1)
    )


def _tiling(values: Ints) -> list[Group]:
    """Exact groups that fill the whole table. That is one event, so round numbers can show it."""
    sums, grid = np.r_[0, np.cumsum(values)], int(np.gcd.reduce(values))
    for first in range(_MOST_BETWEEN):
        groups, head = [], first
        while head < values.size - 1:
            end = int(np.searchsorted(sums, sums[head + 1] + values[head]))
            if end > values.size or sums[end] - sums[head + 1] != values[head]:
                break
            steps = end - head - 1
            odds = values[head] / (steps * grid) if steps > 1 else 1
            groups.append(Group(head, end, math.log(odds)))
            head = end
        heads = {int(values[group.head]) for group in groups}
        if (
            head == values.size
            and len(heads) > 1
            and sum(g.log_odds for g in groups) > math.log(_ODDS)
        ):
            return groups
    return []


def _between(values: Ints, taken: Flags) -> list[Group]:
    """The stretches that a table of groups leaves over are groups too, if they nearly add up."""
    edges = np.flatnonzero(np.diff(np.r_[True, taken, True])).reshape(-1, 2)
    groups = []
    for start, end in edges.tolist():
        for head in range(start, min(start + _MOST_BETWEEN + 1, end - 1)):
            miss = abs(int(values[head] - values[head + 1 : end].sum()))
            if miss <= min((end - head) / 2, values[head] / 100):
                groups.append(Group(head, end, 0.0))
                break
    return groups


def count_regions(values: Ints, is_total_known: bool) -> int:
    """How many of the first values add up to the same as the more numerous ones after them."""
    count = _regions(values[1:], is_total_known=True)
    if count and abs(values[0] - values[1 : count + 1].sum()) <= count / 2:
        return count + 1  # The first is the total that both add up to.
    return _regions(values, is_total_known)


def _regions(values: Ints, is_total_known: bool) -> int:
    sums = np.r_[0, np.cumsum(values)]
    if values.size < 5:
        return 0
    counts = np.arange(2, min(_MOST_REGIONS, (values.size - 1) // 2) + 1)
    ends, odds = _reach(values, sums, counts, sums[counts])
    fits = (ends > 2 * counts) & (ends >= values.size - min(_MOST_OUTSIDE, values.size // 5))
    odds = np.where(fits, odds, 0)
    needed = _ODDS_FOR_NEXT_LEVEL**2 if is_total_known else _ODDS * 10
    return int(counts[odds.argmax()]) if odds.size and odds.max() >= needed else 0


def _matches(values: Ints) -> dict[int, Group]:
    heads = np.arange(values.size - 1)
    ends, odds = _reach(values, np.r_[0, np.cumsum(values)], heads + 1, values[:-1])
    # A group of one, such as a city state, is no evidence. It just pays for its link in the chain.
    is_twin = values[:-1] == values[1:]
    ends, odds = np.where(is_twin, heads + 2, ends), np.where(is_twin, 2.000001, odds)
    return {
        head: Group(head, int(ends[head]), math.log(odds[head]))
        for head in np.flatnonzero(odds > 1.5).tolist()
    }


def _reach(values: Ints, sums: Ints, starts: Ints, targets: Ints) -> tuple[Ints, Floats]:
    """Where the run from each start comes nearest to its target, and the odds of coming so near."""
    wanted = sums[starts] + targets
    above = np.minimum(np.searchsorted(sums, wanted), values.size)
    ends = np.where(sums[above] - wanted <= wanted - sums[above - 1], above, above - 1)
    miss, steps = np.abs(sums[ends] - wanted), np.maximum(ends - starts, 1)
    # Round numbers add up to round numbers, so the grid is the one that these few lie on.
    few = (targets, values[starts], values[starts + steps // 2], values[ends - 1])
    common = np.maximum(np.gcd.reduce(few), 1)
    # A common factor such as 77 is luck, unless the values are small multiples of it.
    grid = np.where(targets < 100 * common, common, np.gcd(common, _ROUND))
    # Rounded parts may miss by 2.5 standard deviations. Exact sums get three quarters of the odds.
    slack = np.floor(0.75 * np.sqrt(steps + 1))
    hidden = _hidden_grid(values, targets)
    width = np.where(
        miss == 0, np.maximum(grid, hidden) / 0.75, np.maximum(2 * slack + 1, hidden) / 0.25
    )
    return ends, np.where((miss <= slack) & (steps > 1), targets / (steps * width), 0.0)
