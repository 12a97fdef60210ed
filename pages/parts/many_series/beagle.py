"""The paper's study of words beside the one just computed."""

from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from pages.datasets.case_studies import CASE_STUDIES
from pages.parts.many_series.source import NamedSeries
from pages.session import jobs
from pages.session.text import number, p_value
from pages.widgets.downloads import show_table
from surrogate_core.runtime import Computation, part
from surrogate_core.studies import SeriesResults, SeriesTest, study_series

_STUDY = CASE_STUDIES["beagle"]
_WORDS = 1000
_PAPER_COUNTS = {(1, 1.5): 614, (0.5, 1): 169}
_PAPER_WORDS = {
    "interest": "CV near 1, high p-value",
    "strait": "CV far above 1, low p-value",
    "chapter": "CV far below 1, low p-value",
}
_HANDLINGS = {"Here, values exact as in the paper": 0.0, "Here, allowing for whole numbers": 1.0}


def compare_with_paper(source: NamedSeries, results: SeriesResults, seed: int) -> None:
    """Draws nothing unless the text is the Beagle."""
    waits = source.series.values.get(_STUDY.word or "") if source.words else None
    if (
        not isinstance(waits, np.ndarray)
        or (waits.size, waits.sum(), waits.max()) != _STUDY.fingerprint
    ):
        return
    st.subheader("Beside Moore and Altmann's paper", anchor=False)
    test, paper = results.test, _STUDY.results[0]
    asked = test.family.name, test.statistic, test.xmin, test.xmax, test.direction
    published = paper.family, paper.statistic, paper.xmin, None, paper.alternative
    if asked != published or len(results.rows) != _WORDS:
        st.caption(
            f"To compare, test {_WORDS:,} words against the exponential by the coefficient of "
            f"variation, in either direction, from {paper.xmin} up."
        )
        return
    named = jobs.result(
        "Testing the paper's words", (source.key, test, seed), lambda: _named(source, test, seed)
    )
    if named is None:
        return
    rows = []
    for (low, high), count in _PAPER_COUNTS.items():
        ours = str(sum(low <= row.statistic < high for row in results.rows))
        rows.append([f"Words with a CV from {low} to {high}", str(count), ours, ours])
    for place, (word, finding) in enumerate(_PAPER_WORDS.items()):
        found = [study.rows[place] for study in named]
        cells = [f"CV {number(row.statistic, 3)}, {p_value(row.pvalue)}" for row in found]
        rows.append([f"“{word}”", finding, *cells])
    table = pd.DataFrame(rows, columns=["Finding", "The paper", *_HANDLINGS])
    show_table(table, "The paper's findings beside ours", "words-beside-the-paper")
    st.caption(
        "CV is the coefficient of variation. The paper does not say how it split the text into "
        "words, so the counts differ a little. Allowing for whole numbers is our usual handling."
    )


def _named(source: NamedSeries, test: SeriesTest, seed: int) -> Computation[list[SeriesResults]]:
    series, studies = {word: source.series.values[word] for word in _PAPER_WORDS}, []
    for place, resolution in enumerate(_HANDLINGS.values()):
        steps = study_series(series, replace(test, resolution=resolution), seed)
        studies.append((yield from part(steps, place / 2, (place + 1) / 2)))
    return studies
