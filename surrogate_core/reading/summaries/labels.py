"""What rows are called, and which statistic a label claims that its row holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.reading.cells import Kind
from surrogate_core.reading.numbers import matches
from surrogate_core.reading.table import Column, Table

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
    "sum": f"{_TOTAL}|world",
    "sum of some": f"(?:{_TOTAL})[ :(,_-].*|.*[ _](?:sub)?(?:total|gesamt|insgesamt|ergebnis)|"
    "all|all .*|overall|both|both sexes|world .*|global|worldwide|combined|national|alle|ensemble",
    "mean": "(?:overall |grand |arithmetic |weighted )?(?:mean|average|avg|mittelwert|durchschnitt|"
    f"moyenne|m[eé]dia|promedio|gemiddelde){_OF}|.* (?:average|mean)",
    "median": f"(?:median[ae]?|médiane|50%){_OF}",
    "standard deviation": "s[.]?d|std|st[d.]* ?dev(?:iation)?(?:[.]?[sp])?|"
    "standard dev(?:iation)?|standardabweichung|[eé]cart.type",
    "standard error": "s[.]?e|sem|st[d.]* ?err(?:or)?|standard error.*",
    "variance": "var|(?:sample )?variance|varianz",
    "minimum": f"(?:min|minimum|m[ií]nimo|lowest|smallest){_OF}",
    "maximum": f"(?:max|maximum|m[aá]ximo|highest|largest){_OF}",
    "range": "range|spannweite",
    "other": "mode|skew(?:ness)?|kurtosis|cv|iqr|q[13]|[27]5%|.*(?:quartile|percentile)|"
    "(?:1st|3rd) qu|geometric mean",
}
_AROUND = "[ :.*=_-]*"
_STATISTICS = {
    statistic: re.compile(f"(?i){_AROUND}(?:{words}){_AROUND}").fullmatch
    for statistic, words in _WORDS.items()
}
_ANY = f"(?i){_AROUND}(?:{'|'.join(_WORDS.values())}){_AROUND}"
_MOST_COLUMNS = 12


@dataclass(frozen=True)
class Label:
    text: str
    statistic: str
    recurs: bool

    @property
    def odds(self) -> float:
        """What the word is worth as evidence. One that recurs may be a category or a rating."""
        return (3_000 if self.statistic == "sum" else 100) / (100 if self.recurs else 1)


def summary_labels(table: Table) -> list[dict[int, Label]]:
    """For each column that has any, the rows that are labelled as summaries."""
    if "labels" not in table.memo:
        names = [*table.names()[:2], *table.names(Kind.TEXT)]
        columns = [table.columns[name] for name in dict.fromkeys(names)][:_MOST_COLUMNS]
        found = (_labels_in(column) for column in columns if column.is_text)
        table.memo["labels"] = [labels for labels in found if labels]
    return list(table.memo["labels"])


def row_labels(table: Table, rows: Sequence[int], values: str) -> list[str]:
    """From the column of text that best tells the rows apart, or else from the first column."""
    best = label_column(table) or next((n for n in table.names()[:1] if n != values), None)
    if best is None:
        return [""] * len(rows)
    cells = table.columns[best].text_at(rows)
    if table.columns[best].kind is Kind.NUMBER:
        return [
            f"{best} {cell.removesuffix('.0')}" if cell[:1].isdigit() else cell for cell in cells
        ]
    return cells


def label_column(table: Table) -> str | None:
    if "label column" not in table.memo:
        variety = {name: len(set(table.columns[name].probe)) for name in table.names(Kind.TEXT)}
        table.memo["label column"] = max(variety, key=variety.__getitem__, default=None)
    name: str | None = table.memo["label column"]
    return name


def _labels_in(column: Column) -> dict[int, Label]:
    size = len(column.cells)
    if size <= SEARCHED_ROWS or (column.kind is Kind.TEXT and _mentions_total(column)):
        rows = np.flatnonzero(matches(column.cells, _ANY))
    else:
        rows = np.r_[:END_ROWS, size - END_ROWS : size]
    texts = [text.strip() for text in column.cells.take(rows).to_pylist()]
    labels = {
        text: Label(text, statistic, uses > 1)
        for text, uses in Counter(texts).items()
        if len(text) <= 100 and not (column.kind is Kind.NUMBER and text.endswith("%"))
        if (statistic := next((name for name, fits in _STATISTICS.items() if fits(text)), None))
    }
    return {r: labels[text] for r, text in zip(rows.tolist(), texts, strict=True) if text in labels}


def _mentions_total(column: Column) -> bool:
    """One search through all the text rules out most columns far sooner than one a cell."""
    everything = pa.array([bytes(column.cells.buffers()[2] or b"")], pa.large_binary())
    return bool(pc.match_substring_regex(everything, "(?i)total|sum|gesamt|world")[0].as_py())
