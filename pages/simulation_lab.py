"""Simulation lab: try the method on data whose true distribution is known."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import streamlit as st

from pages.parts.simulation_lab import form
from pages.parts.simulation_lab.form import EFFORTS, PRESETS
from pages.parts.simulation_lab.views import VIEWS, process_title
from pages.session import jobs, navigation, server
from pages.widgets.controls import own, pick
from pages.widgets.display import show_chart, show_table
from surrogate_core.presentation.charts.studies import PanelGrid, grid_figure
from surrogate_core.presentation.sentences import from_cutoff
from surrogate_core.runtime import Computation

navigation.enter_page()

COLUMNS_PER_CHART = 5
PANEL_PIXELS = 135

st.title("Simulation lab", anchor=False)
st.markdown(
    "Try the method on made-up data, where the truth is known. Each study starts as a figure of "
    "the paper in which Moore and Altmann introduced the method. Your own data play no part."
)

with st.container(horizontal=True, vertical_alignment="bottom"):
    hint = "A false alarm rules out a true family. Power is how often a false one is ruled out."
    preset = pick("Study", "lab.preset", hint, {name: each.title for name, each in PRESETS.items()})
    hint = "Quick takes seconds and gives rough curves. Full repeats as often as the paper did."
    row = partial(st.segmented_control, default=EFFORTS[0], required=True)
    effort = own(row, "Effort", "lab.effort", hint, EFFORTS)
st.markdown(f"**{PRESETS[preset].question}**")

plan = form.plan(preset, effort)
seed, view = form.seed(), VIEWS[type(plan)]
starts = {process.xmin for process in plan.processes}
shared = from_cutoff(plan.processes[0].xmin) if len(starts) == 1 else ""
titles = [process_title(p) + ("" if shared else from_cutoff(p.xmin)) for p in plan.processes]
st.caption(f"{view.describe(plan)} Data{shared}: {'; '.join(titles)}.")


def work() -> Computation[Any]:
    return (yield from view.run(plan, seed, server.executor()))


def draw(grid: PanelGrid, rows: Sequence[int], columns: Sequence[int]) -> None:
    # On a phone the grid scrolls sideways, rather than shrink until it cannot be read.
    width = PANEL_PIXELS * min(len(columns), COLUMNS_PER_CHART)
    st.html(
        "<style>.st-key-panels {overflow-x: auto} "
        f".st-key-panels [class*='st-key-plot-'] {{min-width: {width}px}}</style>"
    )
    with st.container(key="panels"):
        for first in range(0, len(columns), COLUMNS_PER_CHART):
            figure = grid_figure(grid, rows, columns[first : first + COLUMNS_PER_CHART])
            show_chart(figure, view.how_to_read, f"simulation-{first // COLUMNS_PER_CHART + 1}")


def draw_partial(partial: Any) -> None:
    grid = view.grid(partial)
    draw(grid, [0], range(len(grid.columns)))


def choose(what: str, titles: list[str], start_with_one: bool = False) -> Sequence[int]:
    names = [title.replace("\n", ": ") for title in titles]
    hint = f"One of the study's {what}, or all of them."
    box = partial(st.selectbox, index=int(start_with_one))
    chosen = own(box, what.capitalize(), f"lab.{what}", hint, ["All", *names])
    return [names.index(chosen)] if chosen in names else range(len(names))


how = "Simulating", (plan, seed), work, plan.seconds(), "Run the study"
result = jobs.result(*how, ask_from=0, draw_partial=draw_partial)

st.markdown("\n".join(f"- {finding}" for finding in view.findings(result)))
panels = view.grid(result)
with st.container(horizontal=True):
    shown = choose("rows", panels.rows, start_with_one=True), choose("columns", panels.columns)
draw(panels, *shown)

with st.expander("The numbers", icon=":material/table:"):
    show_table(view.table(result), "Every point of the study", "simulation")
