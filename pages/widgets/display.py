"""Verdicts, warnings and small tables on a page."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

import pandas as pd
import streamlit as st

from pages.session import exhibits
from pages.session.analysis import Case
from pages.session.settings import Settings
from pages.session.text import inert
from pages.widgets.downloads import csv_button
from pages.wording import sentences
from pages.wording.tables import MISFIT
from surrogate_core.inference import Verdict
from surrogate_core.reports.markup import COPY_BUTTON

K = TypeVar("K")
T = TypeVar("T")

_BADGES = {
    sentences.RULED_OUT: ":red-badge[:material/close: Ruled out]",
    sentences.NOT_RULED_OUT: ":blue-badge[:material/radio_button_unchecked: Not ruled out]",
    sentences.CANNOT_TELL: ":gray-badge[:material/question_mark: Cannot tell]",
    sentences.NO_VERDICT: ":gray-badge[:material/question_mark: No verdict]",
}


def successes(results: Mapping[K, T | str]) -> dict[K, T]:
    """The results that are not reasons for having none."""
    return {key: result for key, result in results.items() if not isinstance(result, str)}


def show_verdicts(
    verdicts: Mapping[Case, Verdict | str], chosen: Settings, *, briefly: bool = False
) -> None:
    """`briefly` leaves the reason why a verdict is exact or approximate to a tooltip."""
    bases = [sentences.basis(each) for each in successes(verdicts).values() if each.strongest]
    shared = len(bases) > 1 and len(set(bases)) == 1 and not briefly
    for case, verdict in verdicts.items():
        badge, scope = _BADGES[sentences.outcome(verdict)], sentences.scope(verdict, chosen)
        title = f"**{inert(sentences.case_title(case, chosen))}** {badge} {scope}"
        judged = verdict if isinstance(verdict, Verdict) and verdict.strongest else None
        with st.container(gap="xxsmall", key=f"verdict-{'-'.join(case)}"):
            if judged and briefly:
                kind = "exact" if judged.basis.exact else "approximate"
                st.markdown(f"{title} :small[({kind} test)]", help=inert(sentences.basis(judged)))
            else:
                st.markdown(title)
            st.markdown(inert(f"{sentences.grounds(verdict)} {sentences.weight(verdict)}"))
            if judged and not (briefly or shared):
                st.caption(inert(sentences.basis(judged)))
    if shared:
        st.caption(inert(f"{bases[0]} This holds for each verdict."))


def show_warnings(warnings: Iterable[str]) -> None:
    with st.container():
        for warning in warnings:
            st.warning(exhibits.said(inert(warning), "warning"), icon=":material/warning:")


def show_code(text: str, key: str, language: str | None = None, **arguments: Any) -> None:
    """Show text to paste, under a Copy button. Further arguments are those of `st.code`.

    Streamlit's own button goes with `disableDataExport`.
    """
    with st.container(key=f"copyable-{key}", gap="xsmall"):
        st.html(COPY_BUTTON, unsafe_allow_javascript=True)
        st.code(text, language, **arguments)


def show_text_table(table: pd.DataFrame, numbers: pd.DataFrame, key: str, alt: str) -> None:
    """A few rows of text that wraps, and a download of the numbers behind them."""
    exhibits.add(exhibits.Table(table, numbers, key))
    with st.container(key=f"table-{key}", gap="xsmall"):
        marked = table.map(_marked).rename(columns=inert)
        st.table(marked, hide_index=True, border="horizontal", alt=alt)
        csv_button(numbers, key)


def _marked(cell: str) -> str:
    unbroken = "  \n".join(map(inert, cell.split("\n"))).replace("p = ", "p&nbsp;=&nbsp;")
    return unbroken.replace(MISFIT, f":red[**{MISFIT}**]")
