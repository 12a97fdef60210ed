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


@dataclass(frozen=True)
class Label:
    text: str
    kind: str
    uses: int

    @property
    def claims(self) -> tuple[str, ...]:
        return _CLAIMS.get(self.kind, (self.kind,))

    @property
    def odds(self) -> float:
        """What the word is worth as evidence. One that recurs may be a category or a rating."""
        return (3_000 if self.kind == "total" else 100) / (100 if self.uses > 1 else 1)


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
        text: Label(text, kind, uses)
        for text, uses in Counter(texts).items()
        if len(text) <= 100 and not (column.kind is Kind.NUMBER and text.endswith("%"))
        if (kind := next((kind for kind in _KINDS if _KINDS[kind].fullmatch(text)), None))
        and not _RATING.fullmatch(text)
    }
    return {r: labels[text] for r, text in zip(rows.tolist(), texts, strict=True) if text in labels}


def _mentions_total(column: Column) -> bool:
    """One search through all the text rules out most columns far sooner than one a cell."""
    everything = pa.array([bytes(column.cells.buffers()[2] or b"")], pa.large_binary())
    return bool(pc.match_substring_regex(everything, "(?i)total|sum|gesamt|world")[0].as_py())
