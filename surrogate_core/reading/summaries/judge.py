"""Which rows are summaries. Arithmetic decides; a label lowers the evidence that it needs."""

from collections import defaultdict

import numpy as np

from surrogate_core.reading.summaries import runs
from surrogate_core.reading.summaries.arithmetic import (
    STATISTICS,
    Parts,
    grid_of,
    own_step,
    step_of,
)
from surrogate_core.reading.summaries.labels import (
    END_ROWS,
    SEARCHED_ROWS,
    Label,
    nameless_rows,
    row_labels,
    summary_labels,
)
from surrogate_core.reading.summaries.result import SHOWN, Summaries
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import counted, quoted
from surrogate_core.runtime import Flags, Floats, Ints

_MANY = 5
_FINE = 200
"""A value of this many rounding steps seldom equals a sum or a mean by chance."""
_MOST_LEVELS = 6
_NEAREST_LABELS = 40
_NAMES = {"sd": "standard deviation", "se": "standard error", "sum of some": "sum"}


class Judge:
    """Takes summaries out of one column, rule by rule. `rest` has the values still in it."""

    def __init__(self, table: Table, name: str, among: Flags | None) -> None:
        self.table, self.name, self.values = table, name, table.numbers(name).values
        self.is_open = ~np.isnan(self.values) if among is None else among & ~np.isnan(self.values)
        self.by_column = summary_labels(table)
        self.labels = {
            row: label for each in reversed(self.by_column) for row, label in each.items()
        }
        self.nameless = nameless_rows(table)
        self.found = Summaries()
        self._update()
        inner = self.rest[END_ROWS:-END_ROWS] if self.rest.size > 4 * END_ROWS else self.rest
        self.step = step_of(inner[: max(inner.size // 2, 3)])
        self.grid = grid_of(self.rest, self.step)

    def decide(self) -> Summaries:
        if self.rows.size > 1:
            with np.errstate(all="ignore"):
                self._at_end(from_below=True)
                self._at_end(from_below=False)
                for labels in (*self.by_column, self.nameless):
                    self._by_label(labels)
                self._by_runs()
                self._by_sum_of_all()
                self._by_label_and_size()
        return self.found

    def _update(self) -> None:
        is_whole = bool(self.is_open.all())
        self.rows = np.arange(self.values.size) if is_whole else np.flatnonzero(self.is_open)
        self.rest = self.values if is_whole else self.values[self.rows]

    def _leave_out(self, reasons: dict[int, str], is_proven: bool = True) -> None:
        if 0 < len(reasons) < self.rows.size:
            self.found.reasons |= reasons
            self.found.proven |= reasons.keys() if is_proven else set()
            self.is_open[list(reasons)] = False
            self._update()

    def _is_fine(self, value: float) -> bool:
        return abs(value) >= _FINE * self.grid

    def _is_sorted(self) -> bool:
        steps = np.diff(self.rest)
        return steps.size > 2 and bool((steps >= 0).all() or (steps <= 0).all())

    def _at_end(self, from_below: bool) -> None:
        """A block of last or first rows that are statistics of all the rows before it."""
        rows, values = (self.rows, self.rest) if from_below else (self.rows[::-1], self.rest[::-1])
        depth = min(END_ROWS, rows.size - 2)
        if depth < 1:
            return
        total = float(self.rest[:-depth].sum() if from_below else self.rest[depth:].sum())
        gaps, best, most, is_proven = np.array(self.table.gaps), dict[int, str](), 0, False
        for start in range(rows.size - depth, rows.size):
            low, high = sorted(rows[start - 1 : start + 1].tolist())
            is_apart = bool(((gaps > low) & (gaps <= high)).any())
            is_apart |= rows[start] in self.nameless and rows[start - 1] not in self.nameless
            parts = Parts(values[:start], self.step, total)
            block, hits = self._block(rows[start:].tolist(), parts, is_apart)
            # On a tie the smaller block wins: a minimum holds for fewer rows too.
            if block and hits >= most:
                best, most = block, hits
                is_proven = hits > 1 or rows[start] in self.labels or self._is_fine(values[start])
            total += float(values[start])
        self._leave_out(best, is_proven and most > 0)

    def _block(self, rows: list[int], parts: Parts, is_apart: bool) -> tuple[dict[int, str], int]:
        """The summaries among these rows, if they are proof enough, and how many add up."""
        fewest = 2 if is_apart else 3 if self._is_fine(self.values[rows[0]] / 5) else _MANY
        if not (is_apart or rows[0] in self.labels):
            # With nothing else to show it, a block begins with its sum or its mean, or a count.
            first = [self.values[row] for row in rows[:2]]
            is_sum = self._is_fine(10 * first[0]) and parts.add_up_to(first[0], fewest)
            begins = is_sum or self._is_plainly_mean(first[0], parts)
            if not (
                begins or (first[0] == parts.values.size and parts.add_up_to(first[-1], _MANY))
            ):
                return {}, 0
        held = {row: self._statistic(row, parts) for row in rows}
        # A named row under a total, such as a territory that it does not cover, is a value.
        count = next(
            (n for n, r in enumerate(rows) if not held[r] and r not in self.labels), len(rows)
        )
        labelled = [n for n, row in enumerate(rows) if held[row] and row in self.labels]
        if count and labelled and labelled[0] < count:
            count = max(count, labelled[-1] + 1)
        if count and is_apart and len(rows) < parts.values.size and not self._has_names(rows):
            count = len(rows)  # Beside a sum or a mean, the rest are statistics too.
        beyond, rows = len(rows) - count, rows[:count]
        is_whole = not beyond
        hits = {held[row] for row in rows} - {None}
        claimed = {self.labels[row].statistic for row in rows if row in self.labels}
        if any(held[row] and row in self.labels for row in rows):
            # The last word of a list by frequency may be "min", and have the smallest count.
            is_proof = len(hits) > 1 or bool(hits & {"sum", "sum of some", "mean", "sd"})
            is_proof = is_proof or (is_whole and (is_apart or not self._is_sorted()))
        elif "sum" in hits:
            is_proof = any(parts.add_up_to(self.values[row], fewest) for row in rows)
            is_proof = is_proof and (is_whole or (self._is_fine(parts.total) and beyond <= 2))
        elif "mean" in hits:
            mean = next(self.values[row] for row in rows if held[row] == "mean")
            digits = abs(mean) >= _FINE / 2 * own_step(mean) or own_step(mean) < self.step
            is_proof = is_whole and (
                self._is_plainly_mean(mean, parts) or (is_apart and (digits or len(hits) > 1))
            )
        else:  # Weighted, or of rows that were since deleted: the labels alone must show it.
            is_proof = (
                is_whole and bool(claimed & {"sum", "mean"}) and (is_apart or len(claimed) > 1)
            )
            is_proof = is_proof and all(row in self.labels for row in rows)
        if not is_proof or (len(rows) == 1 and rows[0] in self.labels and self._recurs(rows[0])):
            return {}, 0
        return {row: _reason(held[row], self.labels.get(row)) for row in rows}, len(hits)

    def _has_names(self, rows: list[int]) -> bool:
        return any(row_labels(self.table, rows, self.name))

    def _recurs(self, row: int) -> bool:
        return sum(label == self.labels[row] for label in self.labels.values()) > 2

    def _is_plainly_mean(self, value: float, parts: Parts) -> bool:
        """It has more decimals than any value, and enough of them to leave no doubt."""
        step = own_step(value)
        return (
            parts.values.size >= 3
            and parts.have("mean", value)
            and step < step_of(parts.values)
            and float(np.ptp(parts.values)) >= _FINE * step
        )

    def _statistic(self, row: int, parts: Parts) -> str | None:
        value, label = self.values[row], self.labels.get(row)
        if label is None:
            return next((name for name in STATISTICS if parts.have(name, value)), None)
        # In a column of rates or ages, the row "Total" holds the mean.
        is_total = label.statistic == "sum" and self._is_fine(value)
        claims = [label.statistic, "mean"] if is_total else [label.statistic]
        return next((name for name in claims if parts.have(name, value, True)), None)

    def _by_label(self, labels: dict[int, Label]) -> None:
        """Labelled rows anywhere, against the rows up to the next label or gap on either side."""
        rows = np.array([row for row in labels if self.is_open[row]], np.int64)
        is_part = self.is_open.copy()
        is_part[rows] = False
        if not rows.size or not is_part.any():
            return
        places, values = np.flatnonzero(is_part), self.values[is_part]
        sums = np.r_[0, np.cumsum(values)]
        edges = np.unique(np.searchsorted(places, [0, *labels, *self.table.gaps, is_part.size]))
        everything = Parts(values, self.step)
        by_label: defaultdict[Label, list[int]] = defaultdict(list)
        for row in rows.tolist():
            by_label[labels[row]].append(row)

        def holds(row: int, label: Label) -> bool:
            at = int(np.searchsorted(edges, np.searchsorted(places, row)))
            is_stacked = row - 1 in labels or row + 1 in labels
            is_sum = label.statistic.startswith("sum")
            is_single = len(by_label[label]) == 1
            if not label.text and is_single and not self._is_fine(self.values[row]):
                return False
            if not (is_sum or is_stacked or not is_single or self._is_fine(self.values[row])):
                return False
            # A total of a higher level stands next to one of a lower level.
            reach = _NEAREST_LABELS if is_sum and is_stacked else 1
            others = {*edges[max(at - reach, 0) : at + reach + 1].tolist()}
            others |= {0, values.size} if is_sum and is_single else set()
            spans = (sorted((int(edges[at]), other)) for other in others)
            fewest = 1 if label.statistic == "sum" or (label.text and not is_single) else 2
            return everything.have(label.statistic, self.values[row], True) or any(
                Parts(values[a:b], self.step, sums[b] - sums[a]).have(
                    label.statistic, self.values[row], True
                )
                for a, b in spans
                if b - a >= fewest
            )

        reasons: dict[int, str] = {}
        for label, own in by_label.items():
            tried = own[:: len(own) // 100 + 1]
            # In a long table, the rows "Total" may lie anywhere, and still add up to the rest.
            total = float(self.values[own].sum())
            together = label.statistic.startswith("sum") and everything.have("sum", total, True)
            if (together and (label.text or len(own) > 1)) or sum(
                holds(row, label) for row in tried
            ) > 0.6 * len(tried):
                reasons |= dict.fromkeys(own, _reason(label.statistic, label, "other rows"))
        # A lone Max is a name. Beside a mean that holds, even a mode is a summary.
        major = {row for row in reasons if labels[row].statistic.startswith(("sum", "mean"))}
        reasons = {row: reasons[row] for row in major}
        for row in sorted(major):
            for direction in (-1, 1):
                near = row + direction
                while (
                    near in labels
                    and labels[near].text
                    and self.is_open[near]
                    and near not in reasons
                ):
                    label = labels[near]
                    if labels[row].statistic != "mean" and not holds(near, label):
                        break
                    reasons[near] = _reason(None, label)
                    near += direction
        self._leave_out(reasons)

    def _by_runs(self) -> None:
        """Level by level, subtotals above or below their parts, whatever they are called."""
        if self.rows.size > SEARCHED_ROWS or self.rest.min() < 0 or self._is_sorted():
            return
        if not 0 < float(self.rest.sum()) < np.inf:
            return
        for direction, side in ((1, "below"), (-1, "above")):
            is_part = np.zeros(self.values.size, bool)
            for _ in range(_MOST_LEVELS):
                rows, values = self._positive(direction)
                is_expected = np.isin(rows + direction, list(self.found.proven)) & ~is_part[rows]
                groups = runs.find_groups(values, is_expected) if rows.size > 3 else []
                for group in groups:
                    is_part[rows[group.head + 1 : group.end]] = True
                reason = f"it equals the sum of the rows {side} it"
                self._leave_out({int(rows[group.head]): reason for group in groups})
                if not groups:
                    break
            rows, values = self._positive(direction)
            is_known = rows.size > 0 and int(rows[0]) - direction in self.found.proven
            reason = f"with its neighbours it equals the sum of the rows {side} them"
            self._leave_out(
                dict.fromkeys(rows[: runs.count_regions(values, is_known)].tolist(), reason)
            )

    def _positive(self, direction: int) -> tuple[Ints, Ints]:
        values = runs.on_grid(self.rest, self.step)
        return self.rows[values > 0][::direction], values[values > 0][::direction]

    def _by_sum_of_all(self) -> None:
        place = int(self.rest.argmax())
        row, value = int(self.rows[place]), float(self.rest[place])
        miss = abs(float(self.rest.sum()) - 2 * value)
        if not miss <= 5e-3 * value:
            return
        others = Parts(np.delete(self.rest, place), self.step)
        adds_up = others.add_up_to(value, 3 if self._is_fine(value / 5) else _MANY)
        is_at_end = place in (0, self.rows.size - 1)
        if adds_up and self._is_fine(10 * value if is_at_end else value):
            self._leave_out({row: _reason("sum", None)}, self._is_fine(value))
        elif (adds_up or self.rows.size > 2 * _MANY) and 2 * others.values.max() != value:
            self._doubt(row, "it is close to the sum of all the others, and may be their total")

    def _by_label_and_size(self) -> None:
        """A total that does not add up, as under a top ten, is still no smaller than any part."""
        totals: defaultdict[Label, list[int]] = defaultdict(list)
        for row, label in self.labels.items():
            if self.is_open[row] and label.statistic.startswith(("sum", "mean")):
                totals[label].append(row)
        if not totals:
            return
        is_part = self.is_open.copy()
        is_part[[row for rows in totals.values() for row in rows]] = False
        parts: Floats = self.values[is_part]
        ends = (self.rows[0], self.rows[-1])
        for label, rows in totals.items() if parts.size else ():
            value = float(self.values[rows].max())
            is_plain = label.statistic == "sum" and not label.text.islower()
            is_last = rows == [ends[1]] and not self._is_sorted()
            is_total = label.statistic != "mean" and value > parts.max()
            if len(rows) > 2:
                is_total = is_total and label.text.lower() == "world"
            else:
                is_total = is_total and (is_plain or is_last or value >= float(parts.sum()))
            if is_total:
                reason = f"it is labelled {quoted(label.text)}, and is as large as a total"
                self._leave_out(dict.fromkeys(rows, reason), is_proven=is_plain)
                if (
                    len(self.found.doubts) < SHOWN
                    and parts.min() >= 0
                    and float(parts.sum()) > 1.5 * float(self.values[rows].sum())
                ):
                    self.found.doubts.append(
                        f"The other rows add up to far more than {quoted(label.text)}, so some of "
                        "them may be sums too. Check the largest values."
                    )
            elif len(self.found.doubts) < SHOWN and (
                is_plain or value > parts.max() or (rows[-1] == ends[1] and is_last)
            ):
                self.found.doubts.append(
                    f"Kept {counted(len(rows), 'row')} labelled {quoted(label.text)}: the numbers "
                    "do not show a summary of other rows. If it is one, leave it out."
                )

    def _doubt(self, row: int, reason: str) -> None:
        (label,) = row_labels(self.table, [row], self.name)
        where = quoted(label) if label else f"row {row + 1:,}"
        self.found.doubts.append(f"Kept {self.values[row]:,.12g} ({where}), though {reason}.")


def _reason(statistic: str | None, label: Label | None, of: str = "the others") -> str:
    if statistic is None:
        return f"it is labelled {quoted(label.text)}" if label else "it stands among summaries"
    names = _NAMES | {"min": "smallest", "max": "largest"}
    return f"it equals the {names.get(statistic, statistic)} of {of}"
