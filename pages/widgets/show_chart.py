"""Puts a figure on the page."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from pages.session import exhibits
from surrogate_core.charts.style import tick_decades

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
    so it can call `state.update_settings`.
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
