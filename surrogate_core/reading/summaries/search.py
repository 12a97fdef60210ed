"""Which rows are summaries. Each claim is weighed by the odds of its label and its arithmetic."""

import math
from contextlib import suppress
from itertools import islice, takewhile

import numpy as np
import pyarrow.compute as pc

from surrogate_core.reading.cells import Kind
from surrogate_core.reading.columns import is_label
from surrogate_core.reading.numbers import matches
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.summaries.chance import DOUBTFUL, SURE, odds_near, odds_of, step_of
from surrogate_core.reading.summaries.labels import (
    END_ROWS,
    SEARCHED_ROWS,
    Label,
    label_column,
    summary_labels,
)
from surrogate_core.reading.summaries.result import Summaries
from surrogate_core.reading.summaries.subtotals import find_subtotals
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import quoted
from surrogate_core.runtime import Flags, Floats

_OTHER_COLUMNS = 3
_MOST_LEVELS = 5
_FEWEST_PARTS = 5
_TRIED_ROWS = 100
_MISS = 0.05
"""What a row that does not add up does to the odds of those that it is weighed with."""
_BESIDE = "labelled as a summary, beside one that adds up"
_ANY_CLAIM = ("sum", "mean", "count")


def find_summaries(table: Table, name: str, among: Flags | None = None) -> Summaries:
    """In one column, or in some of its rows. A rate adds up to nothing, so others are consulted."""
    own, values = _in_column(table, name, among), table.numbers(name).values
    reasons = dict(own.reasons)
    if table.n_rows <= SEARCHED_ROWS and table.names(Kind.TEXT):
        measures = (other for other in table.names(Kind.NUMBER) if not is_label(table, other))
        for other in islice(measures, _OTHER_COLUMNS):
            with suppress(AmbiguityError):
                for row in _in_column(table, other, among).reasons:
                    if not np.isnan(values[row]):
                        reasons.setdefault(row, f"summing up other rows in column {quoted(other)}")
    return Summaries(reasons, {row: why for row, why in own.doubts.items() if row not in reasons})


def _in_column(table: Table, name: str, among: Flags | None) -> Summaries:
    memo = table.memo if among is None else {}
    if ("summaries", name) not in memo:
        memo["summaries", name] = _Search(table, name, among).run()
    found: Summaries = memo["summaries", name]
    return found


class _Search:
    """Takes the summaries out of one column. `rows` and `rest` are what is still in it."""

    def __init__(self, table: Table, name: str, among: Flags | None) -> None:
        self.table, self.values, self.found = table, table.numbers(name).values, Summaries()
        is_open = ~np.isnan(self.values) if among is None else among & ~np.isnan(self.values)
        self.rows = np.flatnonzero(is_open)
        self.rest = self.values if is_open.all() else self.values[is_open]
        self.by_column = summary_labels(table)
        self.labels = {row: label for each in self.by_column[::-1] for row, label in each.items()}
        self.lone_labels = {row: label for row, label in self.labels.items() if label.uses == 1}
        names = label_column(table) if table.n_rows <= SEARCHED_ROWS else None
        self.names = table.columns[names] if names else None

    @np.errstate(all="ignore")
    def run(self) -> Summaries:
        """Level by level, since a total adds up only when its subtotals are out of the way."""
        for _ in range(_MOST_LEVELS if self.rows.size > 2 else 0):
            before = self.rows.size
            for direction in (1, -1):
                self._at_end(direction)
            for labels in self.by_column:
                for kind in ("mean", "total", "all"):
                    self._by_label(labels, kind)
            for direction in (1, -1):
                self._by_runs(direction)
            self._by_size()
            if self.rows.size == before:
                self._doubt_labels()
                self._doubt_indents()
                break
        return self.found

    def _judge(self, reasons: dict[int, str], odds: float) -> None:
        if odds >= SURE and 0 < len(reasons) < self.rows.size - 1:
            self.found.reasons |= reasons
            kept = ~np.isin(self.rows, list(reasons))
            self.rows, self.rest = self.rows[kept], self.rest[kept]
        elif odds >= DOUBTFUL:
            self.found.doubts = reasons | self.found.doubts

    def _jointly(self, odds: dict[int, float]) -> float:
        """The odds of the best label, times those of each distinct value; 0 marks a miss."""
        held = [row for row in odds if odds[row]]
        word = max((self.labels[row].odds for row in held if row in self.labels), default=1)
        distinct = {self.values[row]: odds[row] for row in held}
        factors = [*distinct.values(), *[_MISS] * (len(odds) - len(held))]
        return word * math.exp(min(sum(map(math.log, factors)), 100))

    def _at_end(self, direction: int) -> None:
        """A block of last (1) or first (-1) rows with the sum or mean of all the rows before it."""
        rows, values = self.rows[::direction], self.rest[::direction]
        first = max(rows.size - END_ROWS, 2)
        totals = values[:first].sum() + np.r_[0, np.cumsum(values[first:])]
        best, most, outer = dict[int, str](), 1.0, list[int]()
        for start in reversed(range(first, rows.size)):
            block, odds = self._block(rows[start:].tolist(), values[:start], totals[start - first])
            odds *= self._set_apart(*sorted(rows[start - 1 : start + 1].tolist())) if block else 1
            if odds >= most * DOUBTFUL:  # One more row needs evidence of its own.
                best, most, outer = block, odds, rows[start:].tolist()
        self._judge(best, most)
        self._judge(dict.fromkeys(outer, "set apart from the data by a summary"), DOUBTFUL)

    def _block(self, rows: list[int], parts: Floats, total: float) -> tuple[dict[int, str], float]:
        """The summaries among these rows, and their odds."""
        reasons, odds, has_anchor = dict[int, str](), dict[int, float](), False
        for row in rows:
            value, label = float(self.values[row]), self.lone_labels.get(row)
            may_be_sd = has_anchor and parts.size <= SEARCHED_ROWS
            claims = label.claims if label else _ANY_CLAIM + ("SD",) * may_be_sd
            held = {claim: odds_of(claim, value, parts, total) for claim in claims}
            if not label and any(held.values()):
                held["sum"] /= _ease_of_sum(value, parts)
                held = {claim: each / len(held) for claim, each in held.items()}
            if held[claim := max(held, key=held.__getitem__)] >= 1:
                reasons[row], odds[row] = f"equal to the {claim} of the others", held[claim]
                has_anchor |= claim != "count"
            elif label:
                reasons[row] = _BESIDE
            elif not reasons:
                break
            else:
                odds[row] = 0
        return (reasons, self._jointly(odds)) if has_anchor else ({}, 0)

    def _set_apart(self, above: int, below: int) -> float:
        """The odds against an empty row, or the end of the names, falling between these rows."""
        breaks = list(self.table.gaps)
        if self.names:
            breaks += (np.flatnonzero(np.diff(matches(self.names.text, ""))) + 1).tolist()
        return self.rows.size / len(breaks) if any(above < at <= below for at in breaks) else 1

    def _by_label(self, labels: dict[int, Label], kind: str) -> None:
        """The totals or the means of groups. All the rows with such a label are weighed as one."""
        own = [row for row, label in labels.items() if label.kind == kind]
        if not own or not (own := np.intersect1d(own, self.rows).tolist()):
            return
        # The mean of each group may come with its SD, its total and so on.
        beside = [r for r, label in labels.items() if kind == "mean" and label.uses == len(own) > 1]
        is_part = ~np.isin(self.rows, [*own, *beside])
        if (parts := self.rest[is_part]).size < 2:
            return
        places, sums = self.rows[is_part], np.r_[0, np.cumsum(parts)]
        edges = np.unique(places.searchsorted([0, *own, *self.table.gaps, self.values.size]))
        claim, odds, held_rows = labels[own[0]].claims[0], dict[int, float](), list[int]()
        for turn, row in enumerate(own):
            value, at = float(self.values[row]), edges.searchsorted(places.searchsorted(row))
            spans = [edges[max(at - 1, 0) : at + 1], edges[at : at + 2], edges[[0, -1]]]
            groups = [(parts[s[0] : s[1]], sums[s[1]] - sums[s[0]]) for s in spans if s.size == 2]
            if parts.size % len(own) == 0:  # One block of rows for each category.
                groups.append((parts[turn :: len(own)], parts[turn :: len(own)].sum()))
            held = max(odds_of(claim, value, *group) for group in groups)
            held_rows += [row] * bool(held)
            if turn < _TRIED_ROWS:  # A value that is common in the column is no evidence.
                common = held and odds_near(value, 0, self.rest[self.rows != row])
                odds[row] = held and max(min(held, common) / len(groups), 1)
            elif 2 * len(held_rows) < turn:
                return
        reasons = dict.fromkeys(beside, _BESIDE) if held_rows == own else {}
        reasons |= dict.fromkeys(held_rows, f"equal to the {claim} of other rows")
        if 2 * len(held_rows) >= len(own) and ((worth := self._jointly(odds)) >= SURE or own[1:]):
            self._judge(reasons, worth)

    def _by_runs(self, direction: int) -> None:
        """Subtotals above (1) or below (-1) their parts, whatever they are called."""
        rest = self.rest
        if rest.size > SEARCHED_ROWS or rest.min() < 0 or not 0 < rest.sum() < np.inf:
            return
        whole = np.rint(rest / max(step_of(rest), 1e-13 * rest.sum())).astype(np.int64)
        rows, whole = self.rows[whole > 0][::direction], whole[whole > 0][::direction]
        reason = f"equal to the sum of rows {'below' if direction > 0 else 'above'} it"
        if rows.size > 3 and not _is_sorted(whole):
            for heads, odds in zip(find_subtotals(whole), (SURE, DOUBTFUL), strict=True):
                self._judge(dict.fromkeys(rows[heads].tolist(), reason), odds)

    def _by_size(self) -> None:
        """The largest value, anywhere, if it is about the sum of the others or more."""
        value = float(self.rest.max())
        if not 0 < (total := float(self.rest.sum()) - value) <= value / 0.99:
            return
        row = int(self.rows[place := int(self.rest.argmax())])
        others, label = np.delete(self.rest, place), self.lone_labels.get(row)
        odds = odds_of("sum", value, others, total) / max(others.size, _ease_of_sum(value, others))
        if label and label.kind == "total" and value > others.max():
            reason = "labelled as a total and as large as all the others together"
            self._judge({row: reason}, label.odds * self.rest.size * value / others.max())
        elif odds >= DOUBTFUL:
            self._judge({row: "equal to the sum of the others"}, odds)
        elif (
            place in (0, others.size) and others.min() >= 0 and (others > 0).sum() >= _FEWEST_PARTS
        ):
            has_name = self.names and len(set(self.names.probe)) > 0.9 * len(self.names.probe)
            if has_name or (value <= 1.01 * total and _ease_of_sum(value, others) < np.inf):
                self._judge({row: "about as large as all the others together, or larger"}, DOUBTFUL)

    def _doubt_labels(self) -> None:
        """What the numbers do not bear out: a total anywhere, or any statistic at an end."""
        rows = [row for row, label in self.labels.items() if label.kind == "total"]
        for end in (self.rows[::-1][:END_ROWS].tolist(), self.rows[:END_ROWS].tolist()):
            rows += takewhile(self.lone_labels.__contains__, end)
        largest = int(self.rows[self.rest.argmax()]) if rows else None
        for row in np.intersect1d(rows, self.rows).tolist() if rows else ():
            # In a list of words, "all" and "total" are words like any other.
            text = self.labels[row].text
            if not text.islower() or row not in self.lone_labels or row == largest:
                is_named_so = not self.names or self.names.cells[row].as_py() == text
                how = "as a summary" if is_named_so else quoted(text)
                self.found.doubts.setdefault(row, f"labelled {how}")

    def _doubt_indents(self) -> None:
        """Rows whose names stand further left than those below them, and which are all larger."""
        if not self.names:
            return
        cells = pc.fill_null(self.names.cells.take(self.rows), "")
        lengths = np.asarray(pc.utf8_length(cells))
        indents = lengths - np.asarray(pc.utf8_length(pc.utf8_ltrim(cells, " \u00a0\t.")))
        heads = np.flatnonzero((np.diff(indents) > 0) & (indents < lengths)[:-1])
        # Names that are aligned on the right all have one length.
        is_outline = np.count_nonzero(indents) > heads.size > 0 and np.ptp(lengths) > 0
        if is_outline and (self.rest[heads] >= self.rest[heads + 1]).all():
            reason = "above indented rows that it may contain"
            self._judge(dict.fromkeys(self.rows[heads].tolist(), reason), DOUBTFUL)


def _is_sorted(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _ease_of_sum(value: float, parts: Floats) -> float:
    """How much likelier than chance it is that an outermost value is the sum of these."""
    if abs(2 * parts.max() - value) <= abs(value) / 100:
        return np.inf  # In 1, 1, 2, 4, 8 every value is such a sum.
    return parts.size if _is_sorted(parts) else 1
