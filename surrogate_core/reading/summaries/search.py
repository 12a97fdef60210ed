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
from surrogate_core.reading.summaries.chance import (
    DOUBTFUL,
    STATISTICS,
    SURE,
    odds_near,
    odds_of,
    step_of,
)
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
_CLAIMS = {"sum": ("sum", "mean"), "sum of some": ("sum",), "other": ()}
"""What a label may stand for, if not just what it says. A "Total" of ages is their mean."""
_UNLABELLED = {"sum": 1 / 2, "mean": 1 / 4} | dict.fromkeys(STATISTICS, 1 / 32)
"""A row without a label may be any statistic, so each gets only a share of its odds."""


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
    if among is not None:
        return _Search(table, name, among).run()
    if ("summaries", name) not in table.memo:
        table.memo["summaries", name] = _Search(table, name, None).run()
    found: Summaries = table.memo["summaries", name]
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
        names = label_column(table) if table.n_rows <= SEARCHED_ROWS else None
        self.names = table.columns[names] if names else None

    def run(self) -> Summaries:
        """Level by level, since a total adds up only when its subtotals are out of the way."""
        for _ in range(_MOST_LEVELS if self.rows.size > 2 else 0):
            before = self.rows.size
            with np.errstate(all="ignore"):
                for direction in (1, -1):
                    self._at_end(direction)
                for labels in self.by_column:
                    self._by_label(labels)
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

    def _at_end(self, direction: int) -> None:
        """A block of last (1) or first (-1) rows that are statistics of all the rows before it."""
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
        if best:
            self._judge(dict.fromkeys(outer, "set apart from the data by a summary"), DOUBTFUL)

    def _block(self, rows: list[int], parts: Floats, total: float) -> tuple[dict[int, str], float]:
        """The summaries among these rows, and the odds of all. A row that is none counts against."""
        step, reasons, product = step_of(parts), dict[int, str](), 1.0
        has_anchor, seen = False, set[float]()
        for row in rows:
            value, label = float(self.values[row]), self.labels.get(row)
            label = None if label is None or label.recurs else label
            weights = dict.fromkeys(_claims(label), label.odds) if label else _UNLABELLED
            if not label and (not reasons or parts.size > SEARCHED_ROWS):
                weights = {name: weights[name] for name in ("sum", "mean", "count")}
            held = {n: w * odds_of(n, value, parts, total, step) for n, w in weights.items()}
            statistic = max(held, key=held.__getitem__, default="")
            odds = held.get(statistic, 0)
            if odds and statistic == "sum" and not label:
                odds /= _ease_of_sum(value, parts)
            if odds >= 1 and (label or value not in seen):
                reasons[row], product = f"equal to the {statistic} of the others", product * odds
                has_anchor |= bool(label) or statistic in ("sum", "mean")
            elif label:
                reasons[row] = _BESIDE
            elif reasons:
                product *= _MISS
            else:
                break
            seen.add(value)
        return (reasons, product) if has_anchor else ({}, 0)

    def _set_apart(self, above: int, below: int) -> float:
        """The odds against an empty row, or the end of the names, falling between these rows."""
        breaks = list(self.table.gaps)
        if self.names:
            breaks += (np.flatnonzero(np.diff(matches(self.names.text, ""))) + 1).tolist()
        return self.rows.size / len(breaks) if any(above < at <= below for at in breaks) else 1

    def _by_label(self, labels: dict[int, Label]) -> None:
        """The totals or the means of groups. All the rows with such a label are weighed as one."""
        for kind in ("sum", "sum of some", "mean"):
            own = [row for row, label in labels.items() if label.statistic == kind]
            own = np.intersect1d(own, self.rows).astype(int).tolist() if own else []
            beside = _companions(own, labels)
            is_part = ~np.isin(self.rows, [*own, *beside]) if own else None
            if is_part is None or is_part.sum() < 2:
                continue
            places, parts = self.rows[is_part], self.rest[is_part]
            edges = np.unique(places.searchsorted([0, *own, *self.table.gaps, self.values.size]))
            sums, step = np.r_[0, np.cumsum(parts)], step_of(parts)
            statistic, reasons, odds = _claims(labels[own[0]])[0], {}, dict[float, float]()
            for turn, row in enumerate(own):
                value, at = float(self.values[row]), edges.searchsorted(places.searchsorted(row))
                spans = [edges[max(at - 1, 0) : at + 1], edges[at : at + 2], edges[[0, -1]]]
                groups = [
                    (parts[a:b], sums[b] - sums[a]) for a, b in (s for s in spans if s[1:].size)
                ]
                if parts.size % len(own) == 0:  # One block of rows for each category.
                    groups.append((parts[turn :: len(own)], parts[turn :: len(own)].sum()))
                held = max(odds_of(statistic, value, *group, step) for group in groups)
                if held:
                    reasons[row] = f"equal to the {statistic} of other rows"
                if held and turn < _TRIED_ROWS:
                    others = np.delete(self.rest, self.rows.searchsorted(row))
                    odds[value] = max(min(held, odds_near(value, 0, others)) / len(groups), 1)
                if turn >= _TRIED_ROWS and 2 * len(reasons) < turn:
                    break
            if 2 * len(reasons) >= len(own):
                log_odds = sum(map(math.log10, odds.values())) + math.log10(_MISS) * (
                    len(own) - len(reasons)
                )
                worth = max(labels[row].odds for row in reasons) * 10 ** min(log_odds, 99)
                reasons |= {row: _BESIDE for row, head in beside.items() if head in reasons}
                self._judge(reasons, worth if worth >= SURE or len(own) > 1 else 0)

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
        place = int(self.rest.argmax())
        row, value = int(self.rows[place]), float(self.rest[place])
        total, label = float(self.rest.sum()) - value, self.labels.get(row)
        if not (total > 0 and value >= 0.99 * total):
            return
        others = np.delete(self.rest, place)
        odds = odds_of("sum", value, others, total, step_of(others))
        odds /= max(others.size, _ease_of_sum(value, others))
        if label and label.statistic == "sum" and not label.recurs and value > others.max():
            reason = "labelled as a total and as large as all the others together"
            self._judge({row: reason}, label.odds * self.rest.size * value / others.max())
        elif odds >= SURE:
            self._judge({row: "equal to the sum of the others"}, odds)
        elif others.min() >= 0 and np.count_nonzero(others) >= _FEWEST_PARTS:
            has_name = self.names and len(set(self.names.probe)) > 0.9 * len(self.names.probe)
            is_outermost = place in (0, others.size)
            is_close = value <= 1.01 * total and _ease_of_sum(value, others) < np.inf
            if (has_name and is_outermost) or (
                is_close and (is_outermost or odds >= DOUBTFUL / 10)
            ):
                self._judge({row: "about as large as all the others together, or larger"}, DOUBTFUL)

    def _doubt_labels(self) -> None:
        """Totals, and means at an end of the table, that the numbers do not bear out."""
        doubts = self.found.doubts
        totals = [row for row, label in self.labels.items() if label.statistic.startswith("sum")]
        largest = self.rows[self.rest.argmax()]
        for row in np.intersect1d(totals, self.rows).tolist() if totals else ():
            label = self.labels[row]
            is_plain = label.statistic == "sum" and not (label.text.islower() and not label.recurs)
            if is_plain or (not label.recurs and row == largest):
                doubts.setdefault(row, f"labelled {quoted(label.text)}")
        for rows in (self.rows[::-1][:END_ROWS].tolist(), self.rows[:END_ROWS].tolist()):
            run = list(takewhile(lambda r: r in self.labels and not self.labels[r].recurs, rows))
            if any(self.labels[row].statistic == "mean" for row in run):
                doubts.update({r: "labelled as a summary" for r in run if r not in doubts})

    def _doubt_indents(self) -> None:
        """Rows whose names stand further left than those below them, and which are all larger."""
        if not self.names:
            return
        cells = pc.fill_null(self.names.cells.take(self.rows), "")
        lengths = np.asarray(pc.utf8_length(cells))
        indents = lengths - np.asarray(pc.utf8_length(pc.utf8_ltrim(cells, " \u00a0\t.")))
        heads = np.flatnonzero((np.diff(indents) > 0) & (indents < lengths)[:-1])
        is_aligned_right = np.ptp(lengths) == 0
        if np.count_nonzero(indents) > heads.size > 0 and not is_aligned_right:
            if (self.rest[heads] >= self.rest[heads + 1]).all():
                reason = "above indented rows that it may contain"
                self._judge(dict.fromkeys(self.rows[heads].tolist(), reason), DOUBTFUL)


def _claims(label: Label) -> tuple[str, ...]:
    return _CLAIMS.get(label.statistic, (label.statistic,))


def _companions(heads: list[int], labels: dict[int, Label]) -> dict[int, int]:
    """The rows, such as SD and N, whose labels recur only next to the heads; each with its head."""
    beside, own = dict[int, int](), set(heads)
    for head in heads:
        for direction in (1, -1):
            row = head + direction
            while row in labels and row not in own and labels[row].recurs:
                beside.setdefault(row, head)
                row += direction
    elsewhere = {label for row, label in labels.items() if row not in beside} if beside else ()
    return {row: head for row, head in beside.items() if labels[row] not in elsewhere}


def _is_sorted(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def _ease_of_sum(value: float, parts: Floats) -> float:
    """How much likelier than chance it is that an outermost value is the sum of these."""
    if abs(2 * parts.max() - value) <= abs(value) / 100:
        return np.inf  # In 1, 1, 2, 4, 8 every value is such a sum.
    return parts.size if _is_sorted(parts) else 1
