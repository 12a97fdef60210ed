"""The rounding that was found in the data, and the user's say in it."""

import streamlit as st

from pages.session import jobs, state
from pages.session.dataset import Dataset
from pages.session.text import inert
from pages.widgets.controls import setting
from pages.wording.sentences import declared_rounding
from surrogate_core.data import Grid, Sample, Steps, find_grid, rounding_warning

_FOUND, _EXACT, _GIVEN = "As found", "Exact, as in the paper", "Rounded to a step that I give"


def choose_rounding(data: Dataset) -> None:
    finding = jobs.computed("Looking for rounding", data.sample.digest, lambda: _find(data.sample))
    if finding is None:
        return
    grid, warning = finding
    resolution = state.settings().resolution
    found = grid.describe() if grid else "none found"
    title = declared_rounding(resolution) or found
    if warning and not (resolution == 0 and grid):
        st.warning(inert(warning), icon=":material/warning:")

    with st.expander(f"Rounding: {inert(title)}", key="data.rounding"):
        st.markdown(
            f"Rounding in these data: **{inert(found)}**. Rounded values tie, and a test that "
            "takes them for exact can rule out a true family far too often."
        )
        steps = {
            _FOUND: "auto",
            _EXACT: 0.0,
            _GIVEN: grid.step if isinstance(grid, Steps) and not grid.logarithmic else 1.0,
        }
        setting(
            st.radio,
            "resolution",
            "Treat the values as",
            options=list(steps),
            horizontal=True,
            to_widget=lambda step: {"auto": _FOUND, 0.0: _EXACT}.get(step, _GIVEN),
            from_widget=steps.get,
            help="Fits, plots and tests all follow this choice.",
        )
        if resolution and isinstance(resolution, float):
            setting(
                st.number_input,
                "resolution",
                "Step",
                key="setting.resolution.step",
                min_value=0.0,
                format="%g",
                width=200,
                help="1 for whole numbers, 0.1 for one decimal, 1000 for thousands.",
            )


def _find(sample: Sample) -> tuple[Grid | None, str | None]:
    grid = find_grid(sample)
    return grid, rounding_warning(sample, grid)
