"""The rounding that was found in the data, and the user's say in it."""

import streamlit as st

from pages.session import jobs, state
from pages.session.dataset import Dataset
from pages.session.text import inert
from pages.widgets.choices import setting
from surrogate_core.data import (
    Digits,
    Grid,
    Observations,
    Resolution,
    Steps,
    find_grid,
    rounding_of,
)
from surrogate_core.presentation.sentences import declared_rounding

_KINDS = {
    "auto": "As found",
    "exact": "Exact, with no rounding",
    "nearest": "Rounded to a step that I give",
    "down": "Rounded down",
    "up": "Rounded up",
    "significant": "Significant digits",
}
_USUAL_DIGITS = 2


def choose_rounding(data: Dataset) -> None:
    if data.sample.intervals and data.sample.intervals.binned:
        return
    finding = jobs.computed("Looking for rounding", data.sample.digest, lambda: _find(data.sample))
    if finding is None:
        return
    grid, resolution = finding[0], state.settings().resolution
    found = grid.describe() if grid else "none found"
    kind, size = _parts(resolution)
    step = grid.step if isinstance(grid, Steps) and not grid.logarithmic else 1.0
    step = size if kind in ("nearest", "down", "up") else step
    digits = grid.digits if isinstance(grid, Digits) else _USUAL_DIGITS
    choices = {
        label: _joined(each, digits if each == "significant" else step)
        for each, label in _KINDS.items()
    }
    title = declared_rounding(resolution) or found
    with st.expander(f"Rounding: {inert(title)}", key="data.rounding"):
        st.markdown(
            f"Rounding in these data: **{inert(found)}**. Rounded values tie, and a test that "
            "takes them for exact can rule out a true family far too often."
        )
        setting(
            st.radio,
            "resolution",
            "Treat the values as",
            options=list(choices),
            horizontal=True,
            to_widget=lambda chosen: _KINDS[_parts(chosen)[0]],
            from_widget=choices.get,
            help="Ages are rounded down, and billed minutes up; the numbers cannot show that. "
            "Fits, plots and tests all follow this choice.",
        )
        if kind == "significant":
            setting(
                st.number_input,
                "resolution",
                "Digits",
                key="setting.resolution.digits",
                min_value=1,
                max_value=10,
                width=200,
                to_widget=lambda _: int(size),
                from_widget=lambda given: _joined(kind, given),
                help="2 for values such as 0.47, 12 and 3,400.",
            )
        elif size:
            setting(
                st.number_input,
                "resolution",
                "Step",
                key="setting.resolution.step",
                min_value=0.0,
                format="%g",
                width=200,
                to_widget=lambda _: size,
                from_widget=lambda given: _joined(kind, given),
                help="1 for whole numbers, 0.1 for one decimal, 1000 for thousands.",
            )


def _parts(resolution: Resolution) -> tuple[str, float]:
    if not isinstance(resolution, str):
        return "nearest" if resolution else "exact", resolution
    kind, _, size = resolution.partition(":")
    return kind, float(size or 0)


def _joined(kind: str, size: float) -> Resolution:
    if kind == "auto":
        return kind
    if kind == "exact" or not size:
        return 0.0
    return size if kind == "nearest" else f"{kind}:{size}"


def _find(sample: Observations) -> tuple[Grid | None]:
    """In a tuple, since a job's None means that it is still running."""
    grid = find_grid(sample)
    return (rounding_of(grid),)
