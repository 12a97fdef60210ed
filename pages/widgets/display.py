"""Charts, tables, verdicts and notes on a page, with their downloads."""

import mimetypes
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from pages.session import exhibits
from pages.session.computing import Case
from pages.session.jobs import successes
from pages.session.settings import Settings
from pages.session.text import inert
from surrogate_core.inference import Verdict
from surrogate_core.presentation import sentences
from surrogate_core.presentation.charts.style import tick_decades
from surrogate_core.presentation.markup import COPY_BUTTON
from surrogate_core.presentation.spreadsheet import csv_bytes
from surrogate_core.presentation.tables import MISFIT

_USUAL_LABEL = "Download CSV"


def download(label: str, data: Any, file_name: str, key: str, help: str, **style: Any) -> None:
    """A button that downloads text, bytes, or what a function returns on the click.

    That function runs on another thread, so it must not touch `st` or `state`.
    """
    style = {"icon": ":material/download:", "on_click": "ignore", **style}
    mime = mimetypes.guess_type(file_name)[0] or "application/octet-stream"
    st.download_button(label, data, file_name=file_name, mime=mime, key=key, help=help, **style)


def csv_button(
    table: pd.DataFrame | Callable[[], pd.DataFrame], key: str, label: str = _USUAL_LABEL
) -> None:
    """Like `download`, for "<key>.csv"."""

    def content() -> bytes:
        return csv_bytes(table if isinstance(table, pd.DataFrame) else table())

    hint = "A table at full precision, which any spreadsheet opens."
    kind = "tertiary" if label == _USUAL_LABEL else "secondary"
    download(label, content, f"{key}.csv", f"csv.{key}", hint, type=kind)


def show_table(
    table: pd.DataFrame, description: str, name: str, key: str = "", **arguments: Any
) -> Any:
    """A table with its download button. `description` is read out by screen readers.

    `name` is the download's. Further arguments, and the result, are those of `st.dataframe`.
    """
    exhibits.add(exhibits.Table(table, table, name))
    key = key or f"table.{name}"
    shown = st.dataframe(table, hide_index=True, alt=description, key=key, **arguments)
    csv_button(table, name)
    return shown


_DOWNLOAD_BUTTONS = Path(__file__).with_name("download_buttons.html").read_text(encoding="utf-8")
_CONFIG = {"modeBarButtonsToRemove": ["toImage", "autoScale2d"], "showSendToCloud": False}


def show_chart(
    figure: go.Figure,
    how_to_read: str,
    key: str,
    *,
    finding: str | None = None,
    alt: str | None = None,
    on_click: Callable[[dict[str, Any]], None] | None = None,
) -> None:
    """Draw a chart, the line on how to read it, and a control that saves it as SVG or PNG.

    `finding` stands above the chart in ordinary print. It and `how_to_read` are Markdown, and
    together the text for screen readers unless there is an `alt`.
    `key` is unique on the page and names the downloaded files. `on_click` receives a clicked
    point ("x", "y", "curve_number", "point_index", "customdata") once, before the page reruns,
    so it can call `state.change`.
    """
    chart_key = f"plot.{key}"

    def clicked() -> None:
        points = st.session_state[chart_key]["selection"]["points"]
        if on_click is not None and points:
            on_click(points[0])

    tick_decades(figure)
    exhibits.add(exhibits.Chart(figure, f"{finding or ''} {how_to_read}", key))
    with st.container(key=f"chart-{key}", gap="xsmall"):
        if finding:
            st.markdown(finding)
        st.plotly_chart(
            figure,
            key=chart_key,
            alt=alt or f"{finding or ''} {how_to_read}".strip(),
            config=_CONFIG,
            on_select="ignore" if on_click is None else clicked,
            selection_mode="points",
        )
        with st.container(horizontal=True):
            st.caption(how_to_read, width="stretch")
            st.html(_DOWNLOAD_BUTTONS, width="content", unsafe_allow_javascript=True)


_BADGES = {
    sentences.RULED_OUT: ":red-badge[:material/close: Ruled out]",
    sentences.NOT_RULED_OUT: ":blue-badge[:material/radio_button_unchecked: Not ruled out]",
    sentences.CANNOT_TELL: ":gray-badge[:material/question_mark: Cannot tell]",
    sentences.NO_VERDICT: ":gray-badge[:material/question_mark: No verdict]",
}


def show_verdicts(
    verdicts: Mapping[Case, Verdict | str], chosen: Settings, *, briefly: bool = False
) -> None:
    """`briefly` leaves the reason why a verdict is exact or approximate to a tooltip."""
    bases = [sentences.basis(each) for each in successes(verdicts).values() if each.strongest]
    shared = len(bases) > 1 and len(set(bases)) == 1 and not briefly
    for case, verdict in verdicts.items():
        badge, scope = (
            _BADGES[sentences.outcome(verdict)],
            sentences.scope(verdict, chosen.xmin, chosen.xmax),
        )
        title = f"**{inert(chosen.case_title(case))}** {badge} {scope}"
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
