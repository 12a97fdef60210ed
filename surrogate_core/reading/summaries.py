"""Rows that sum up the others. Left in, one of them would become the largest value.

A row is judged by the odds against chance: those of its label, such as "Total", times those of its
being so near to the sum, mean or other statistic of other rows.
"""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, takewhile
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.reading.cells import Kind
from surrogate_core.reading.columns import is_label
from surrogate_core.reading.notes import quoted
from surrogate_core.reading.numbers import matches
from surrogate_core.reading.table import Column, Table, remembered
from surrogate_core.runtime import Flags, Floats, Ints

_SHOWN = 4

_OTHER_COLUMNS = 3
_MOST_LEVELS = 5
_FEWEST_PARTS = 5
_TRIED_ROWS = 100
_MISS = 0.05
"""What a row that does not add up does to the odds of those that it is weighed with."""
_BESIDE = "labelled as a summary, beside one that adds up"
_ANY_CLAIM = ("sum", "mean", "count")

SEARCHED_ROWS = 50_000
"""Longer tables are searched for totals by label only, and for other summaries at their ends."""
END_ROWS = 20

_TOTAL = (
    "(?:grand |sub-? ?)?totals?|totale|totaal|totalt|sum|summe|summa|suma|somme|soma|gesamt|"
    "insgesamt|zusammen|(?:gesamt|zwischen)(?:summe|ergebnis)|sous-total|razem|ogółem|celkem|"
    "toplam|yhteensä|итого|всего|合計|合计|总计|小計|σ"
)
_OF = "(?: ?[(].*| (?:of|for) .*| values?)?"
_WORDS = {
    "count": f"n|n ?=|nobs|obs|observations|valid n|anzahl|sample size|(?:total )?count{_OF}|"
    "(?:number|no[.]?) of .*",
    "total": f"{_TOTAL}|world",
    "all": f"(?:{_TOTAL})[ :(,_-].*|.*[ _](?:sub)?(?:total|gesamt|insgesamt|ergebnis)|"
    "all|all .*|overall|both|both sexes|world .*|global|worldwide|combined|national|alle|ensemble",
    "mean": "(?:mean|average|avg|mittelwert|durchschnitt|moyenne|m[eé]dia|promedio|gemiddelde)"
    f"{_OF}|.* (?:average|mean)",
    "other": "(?:median[ae]?|médiane|min|max|(?:min|max)imum|m[ií]nimo|m[aá]ximo|lowest|smallest|"
    f"highest|largest){_OF}|s[.]?[de]|sem?|std|(?:st[d.]*|standard) ?(?:dev|err).*|"
    "standardabweichung|[eé]cart.type|var|(?:sample )?variance|varianz|range|spannweite|mode|"
    "skew(?:ness)?|kurtosis|cv|iqr|q[13]|(?:25|50|75)%|.*(?:quartile|percentile)|(?:1st|3rd) qu",
}
_CLAIMS = {"total": ("sum", "mean"), "all": ("sum",), "other": ("median", "SD")}
"""What a row with each kind of label may equal. A "Total" of ages is their mean."""
_AROUND = "[ :.*=_-]*"
_KINDS = {kind: re.compile(f"(?i){_AROUND}(?:{words}){_AROUND}") for kind, words in _WORDS.items()}
_ANY = f"(?i){_AROUND}(?:{'|'.join(_WORDS.values())}){_AROUND}"
_RATING = re.compile("(?i).*(?:above|below|than) average")
_MOST_COLUMNS = 12

SURE = 10_000
"""The odds at which a row is left out. Chance reaches odds of k at most once in k tries."""
DOUBTFUL = 100
"""The odds at which a row is pointed out."""
_PROBE = 2_000
_COSTLY: dict[str, Callable[[Floats], Any]] = {"median": np.median, "SD": lambda x: x.std(ddof=1)}

_MOST_BETWEEN = 2
"""Between two groups there may be the totals of higher levels."""
_OFTEN = 3
_LAGS = (2, 3)


@dataclass(frozen=True)
class Label:
    """A cell that calls its row a summary: its text, its key in `_WORDS`, and its frequency."""

    text: str
    kind: str
    uses: int

    @property
    def claims(self) -> tuple[str, ...]:
        """The statistics that a row with this label may equal."""
        return _CLAIMS.get(self.kind, (self.kind,))

    @property
    def odds(self) -> float:
        """The odds that the label alone gives. One that recurs may be a category or a rating."""
        return (3_000 if self.kind == "total" else 100) / (100 if self.uses > 1 else 1)


@dataclass
class Summaries:
    """The rows that are summaries (`reasons`) and that may be (`doubts`), each with the reason."""

    reasons: dict[int, str] = field(default_factory=dict)
    doubts: dict[int, str] = field(default_factory=dict)

    @property
    def noun(self) -> str:
        are_totals = all(
            re.search(r"\b(sum|summing|total)\b", why) for why in self.reasons.values()
        )
        return "total row" if are_totals else "summary row"


def named_values(table: Table, name: str, values: Floats, rows: list[int]) -> str:
    """Name the first few of these rows for a message, as in `60 (“Total”), 12 (row 7)`."""
    told = [
        f"{values[row]:,.12g} ({quoted(label) if label else f'row {row + 1:,}'})"
        for row, label in zip(rows, row_labels(table, rows[:_SHOWN], name), strict=False)
    ]
    return ", ".join(told) + (f" and {len(rows) - _SHOWN:,} more" if len(rows) > _SHOWN else "")


def with_reasons(table: Table, name: str, reasons: dict[int, str]) -> str:
    """Name the first few of these rows for a message, each with why it is a summary."""
    values, by_reason = table.plain(name), dict[str, list[int]]()
    for row in sorted(reasons, key=lambda row: -abs(values[row])):
        by_reason.setdefault(reasons[row], []).append(row)
    told = [
        f"{named_values(table, name, values, rows)}, {'each ' * (len(rows) > 1)}{reason}"
        for reason, rows in list(by_reason.items())[:_SHOWN]
    ]
    return "; ".join(told) + ("; …" if len(by_reason) > _SHOWN else ".")


def find_summaries(table: Table, name: str, among: Flags | None = None) -> Summaries:
    """Find the summary rows of a column, or of the rows `among` it.

    A rate adds up to nothing, so rows that sum up the first few other columns count too.
    """
    own, values = _in_column(table, name, among), table.plain(name)
    reasons = dict(own.reasons)
    if table.n_rows <= SEARCHED_ROWS and table.names(Kind.TEXT):
        measures = (other for other in table.names(Kind.NUMBER) if not is_label(table, other))
        for other in islice(measures, _OTHER_COLUMNS):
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
        self.table, self.values, self.found = table, table.plain(name), Summaries()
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
        """Search level by level, since a total adds up only once its subtotals are gone."""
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
        """Leave the rows out if the odds are sure, and doubt them if the odds are doubtful."""
        if odds >= SURE and 0 < len(reasons) < self.rows.size - 1:
            self.found.reasons |= reasons
            kept = ~np.isin(self.rows, list(reasons))
            self.rows, self.rest = self.rows[kept], self.rest[kept]
        elif odds >= DOUBTFUL:
            self.found.doubts = reasons | self.found.doubts

    def _jointly(self, odds: dict[int, float]) -> float:
        """Return the odds of the best label times those of each distinct value. Odds of 0 are a
        miss.
        """
        held = [row for row in odds if odds[row]]
        word = max((self.labels[row].odds for row in held if row in self.labels), default=1)
        distinct = {self.values[row]: odds[row] for row in held}
        factors = [*distinct.values(), *[_MISS] * (len(odds) - len(held))]
        return word * math.exp(min(sum(map(math.log, factors)), 100))

    def _at_end(self, direction: int) -> None:
        """Look among the last (1) or first (-1) rows for the sum or mean of all the others."""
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
        """Return which of these rows are statistics of the `parts`, and their joint odds."""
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
        """Return the odds against an empty row, or the end of the names, between these rows."""
        breaks = list(self.table.gaps)
        if self.names:
            breaks += (np.flatnonzero(np.diff(matches(self.names.text, ""))) + 1).tolist()
        return self.rows.size / len(breaks) if any(above < at <= below for at in breaks) else 1

    def _by_label(self, labels: dict[int, Label], kind: str) -> None:
        """Look for the totals or means of groups, weighing all rows with such a label as one."""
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
        """Look for subtotals above (1) or below (-1) their parts, whatever they are called."""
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
        """Judge the largest value, wherever it stands, if it is about the sum of the others or
        more.
        """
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
        """Doubt the labels that the numbers do not bear out: totals anywhere, others at an end."""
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
        """Doubt the rows that stand above indented ones, if none is smaller than the next."""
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
    """Return the factor by which the parts' pattern raises the chance that `value` is their sum."""
    if abs(2 * parts.max() - value) <= abs(value) / 100:
        return np.inf  # In 1, 1, 2, 4, 8 every value is such a sum.
    return parts.size if _is_sorted(parts) else 1


@remembered
def summary_labels(table: Table) -> list[dict[int, Label]]:
    """Return the labels of summaries by row, for each column that has any."""
    names = dict.fromkeys([*table.names()[:2], *table.names(Kind.TEXT)])
    columns = [table.columns[name] for name in names][:_MOST_COLUMNS]
    return [labels for column in columns if column.is_text and (labels := _labels_in(column))]


def row_labels(table: Table, rows: Sequence[int], values: str) -> list[str]:
    """Return a label for each row, from `label_column` or else from the first column."""
    best = label_column(table) or next((n for n in table.names()[:1] if n != values), None)
    if best is None:
        return [""] * len(rows)
    cells = table.columns[best].text_at(rows)
    if table.columns[best].kind is Kind.NUMBER:
        return [
            f"{best} {cell.removesuffix('.0')}" if cell[:1].isdigit() else cell for cell in cells
        ]
    return cells


@remembered
def label_column(table: Table) -> str | None:
    """Return the column of text that best tells the rows apart, or None."""
    return max(table.names(Kind.TEXT), key=lambda n: len(set(table.columns[n].probe)), default=None)


def _labels_in(column: Column) -> dict[int, Label]:
    """Return the cells of a column that call their row a summary, by row."""
    size = len(column.cells)
    if size <= SEARCHED_ROWS or (column.kind is Kind.TEXT and _mentions_total(column)):
        rows = np.flatnonzero(matches(column.cells, _ANY))
    else:
        rows = np.r_[:END_ROWS, size - END_ROWS : size]
    texts = [text.strip() for text in column.cells.take(rows).to_pylist()]
    labels = {
        text: Label(text, kind, uses)
        for text, uses in Counter(texts).items()
        if len(text) <= 100 and not (column.kind is Kind.NUMBER and text.endswith("%"))
        if (kind := next((kind for kind in _KINDS if _KINDS[kind].fullmatch(text)), None))
        and not _RATING.fullmatch(text)
    }
    return {r: labels[text] for r, text in zip(rows.tolist(), texts, strict=True) if text in labels}


def _mentions_total(column: Column) -> bool:
    """Search all of a column's text for a total at once, which is far quicker than cell by cell."""
    everything = pa.array([bytes(column.cells.buffers()[2] or b"")], pa.large_binary())
    return bool(pc.match_substring_regex(everything, "(?i)total|sum|gesamt|world")[0].as_py())


def step_of(values: Floats) -> float:
    """Return the power of ten to which the values are rounded, or 0 if they are not."""
    probe = values[:: values.size // _PROBE + 1]
    return next((10.0**-d for d in range(8) if (probe.round(d) == probe).all()), 0.0)


def odds_of(statistic: str, value: float, parts: Floats, total: float) -> float:
    """Return 1 / P(a value like the parts comes this near to their statistic), or 0 if far."""
    known = {"sum": total, "mean": total / parts.size, "count": parts.size}
    exact = known[statistic] if statistic in known else float(_COSTLY[statistic](parts))
    if not (miss := abs(value - exact)) <= 0.51 + abs(value) / 100:
        return 0.0
    # Rounded parts miss their rounded total by about the step times √n.
    slack = step_of(parts) * {"sum": math.sqrt(parts.size), "count": 0}.get(statistic, 0.5)
    rounding = max(0.501 * step_of(np.array([value])), 1e-9 * abs(value))
    return odds_near(value, miss, parts) if miss <= rounding + min(slack, abs(value) / 100) else 0


def odds_near(value: float, miss: float, others: Floats) -> float:
    """Return 1 / P(a value like the others falls within `miss` of this one).

    P is the width of that target times the density there, estimated from the k nearest others.
    """
    if not value:
        return 1.0  # Zero is the sum and the mean of too many things.
    probe = others[:: others.size // _PROBE + 1]
    width, distances = 2 * miss + _grid(np.append(probe, value)), np.sort(np.abs(probe - value))
    k = min(probe.size, max(3, math.isqrt(probe.size)))
    chance = k / probe.size * width / max(2 * distances[k - 1], width)
    if distances[0] > (largest := np.abs(probe).max()):  # The density falls off beyond the others.
        chance *= max(largest / distances[0], 0.01)
    return 1 / max(float(chance), float(np.mean(distances <= width / 2)))


def _grid(values: Floats) -> float:
    """Return the largest number that divides all the values, such as 100 for round hundreds."""
    step, largest = step_of(values), float(np.abs(values).max())
    if not step or largest > 2**53 * step:
        return 1e-9 * largest
    return step * int(np.gcd.reduce(np.rint(values / step).astype(np.int64)))


def find_subtotals(values: Ints) -> tuple[list[int], list[int]]:
    """Return the indices of the sure and of the doubtful subtotals among positive values.

    A subtotal equals the sum of a run of values after it. A running sum that takes k steps to reach
    v lands on a given point of a grid g with a chance of about k g / v. The inverse is the odds of
    the match, and groups that follow each other multiply theirs.
    """
    chains = list(_chains(values))
    # An identity among a few rows is no layout of the table, so the groups must fill half of it.
    strong = [(heads, length) for heads, length, odds in chains if odds >= SURE and len(heads) > 1]
    is_layout = 2 * sum(length for _, length in strong) >= values.size
    sure = [head for heads, _ in strong if is_layout for head in heads]
    # One or two such rows in the middle of a long column are what chance gives.
    is_striking = sum(len(heads) for heads, *_ in chains) >= _OFTEN
    return sure, [head for heads, *_ in chains if is_striking or not heads[0] for head in heads]


def _chains(values: Ints) -> Iterator[tuple[list[int], int, float]]:
    """Yield each series of adjoining groups as its subtotals' indices, its span and its odds."""
    ends, odds = _matching_runs(values)
    if odds.max() < 10:
        return
    # Deflated amounts lie on a hidden grid, and so match runs further down just as often.
    by_chance = sum(np.count_nonzero(_matching_runs(values, lag)[1] > 1) for lag in _LAGS)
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
            score *= float(odds[start]) / DOUBTFUL
            yield list(range(start, end)), end - start + again[0], score
        else:
            yield heads, end - start, score


def _matching_runs(values: Ints, lag: int = 0) -> tuple[Ints, Floats]:
    """Return for each value the end of the run that adds up to it, and the odds (0 if none)."""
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
