"""A bar for each family over the values where it is not ruled out. Each row is a button."""

import html
import re
from collections.abc import Sequence

import streamlit as st

from pages.session import identification, state
from pages.session.text import inert, number
from surrogate_core.charts.style import GUIDE_COLOUR, family_line, translucent
from surrogate_core.inference import Identification, Row, row_extent, row_reservation
from surrogate_core.views import RangeAxis

_STYLE = """
[class*="st-key-row-"] button {
    position: relative; justify-content: start; min-height: 0; padding: 0 0 0.95rem;
    text-align: left; border-radius: 0;
}
[class*="st-key-row-"] button > div { justify-content: start; }
[class*="st-key-row-"] button::after {
    content: ""; position: absolute; inset: auto 0 0.3rem; height: 0.55rem; border-radius: 2px;
}
.range-ticks { position: relative; height: 1.4rem; font-size: 0.82rem; }
.range-ticks span { position: absolute; transform: translateX(-50%); white-space: nowrap; }
"""


def show_ranges(found: Identification, axis: RangeAxis, title: str) -> None:
    """The first few rows and the pure power law's; the rest are folded away."""
    kept = {row.family for row in found.leading}
    st.html(f"<style>{_STYLE}{''.join(_bar(row, axis) for row in found.rows)}</style>")
    st.markdown("Click a family to go on with it, on that range.")
    _show_rows(found, found.leading, axis, title)
    rest = [row for row in found.rows if row.family not in kept]
    if rest:
        more = f"{len(rest)} more families"
        with st.expander(more, key="data.rows", type="compact", on_change="rerun") as part:
            if part.open:
                _show_rows(found, rest, axis, title)


def _show_rows(found: Identification, rows: Sequence[Row], axis: RangeAxis, title: str) -> None:
    with st.container(gap=None):
        for row in rows:
            doubt = row_reservation(row)
            label = f"**{inert(row.label)}:** {row_extent(row, found.n)}"
            if st.button(
                f"{label} · *{doubt}*" if doubt else label,
                key=_key(row),
                type="tertiary",
                width="stretch",
                on_click=_choose,
                args=(found, row),
            ):
                st.switch_page("pages/fit.py")
        ticks = "".join(
            f'<span style="left:{axis.share(tick):.2%}">{_tick(tick, axis.log)}</span>'
            for tick in axis.ticks()
        )
        st.html(
            f'<div aria-hidden="true"><div class="range-ticks">{ticks}</div>'
            f'<div style="text-align:center;font-size:0.875rem">{html.escape(title)}</div></div>'
        )


def _key(row: Row) -> str:
    """It becomes part of a CSS class."""
    return f"row-{re.sub(r'[^a-z0-9_]', '-', row.family)}"


def _choose(found: Identification, row: Row) -> None:
    state.update_settings(**identification.settings_for(found, row))


def _bar(row: Row, axis: RangeAxis) -> str:
    """Stripes mark a row that means little, as its words do."""
    start = min(axis.share(row.span[0]), 0.99) if row.n else 1
    colour, track = family_line(row.family)["color"], translucent(GUIDE_COLOUR)
    fill = f"linear-gradient({colour}, {colour})"
    if row.caution:
        fill = f"repeating-linear-gradient(120deg, {colour} 0 2px, transparent 2px 6px)"
    bar = f"{fill} right / {1 - start:.2%} 100% no-repeat"
    return f".st-key-{_key(row)} button::after {{ background: {bar}, {track}; }}"


def _tick(value: float, log: bool) -> str:
    mantissa, power = f"{value:.0e}".split("e")
    if log and mantissa == "1" and abs(int(power)) >= 3:
        return f"10<sup>{number(int(power))}</sup>"
    return number(value, 12)
