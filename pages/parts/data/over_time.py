"""The values over time, and what a click can make of them."""

from collections.abc import Iterator

import numpy as np
import streamlit as st

from pages.session import jobs
from pages.session.analysis import Analysis
from pages.widgets import controls
from pages.widgets.display import show_chart
from surrogate_core.data import CHANGES, Choice, Observations, possible_extremes
from surrogate_core.presentation.charts.fits import run_chart


@jobs.section()
def show_over_time(data: Analysis) -> None:
    """A series has it open. Rows that share their dates are seldom about time, so it is folded."""
    x = data.loaded.sample
    if x.times is None:
        return
    with st.expander("Over time", expanded=x.is_series, key=f"data.time.{x.is_series}"):
        if data.selection:
            base = data.selection.series or x
            key = data.reading_key
            offers = jobs.computed("Looking at the dates", key, lambda: list(_offers(data, base)))
            with st.container(horizontal=True, gap="xsmall", key="over-time"):
                for each in offers:
                    controls.button(each.label, f"data.take.{each.label}", each.changes)
        how = "Each value at its date. A long record shows the highs and lows of each stretch."
        show_chart(run_chart(x.values, None, data, x.times), how, "over-time")


def _offers(data: Analysis, base: Observations) -> Iterator[Choice]:
    """Yield the steps that the values allow, but for those that are taken already."""
    recipe = data.recipe
    if base.is_series and recipe.transform in (None, *CHANGES):
        for name, words in CHANGES.items():
            if name != recipe.transform and (name == "changes" or np.all(base.values > 0)):
                yield Choice(words.capitalize(), {"transform": name})
    for name, words in possible_extremes(base).items():
        if name != recipe.extremes:
            yield Choice(words.removeprefix("the ").capitalize(), {"extremes": name})
    if not recipe.negate:
        yield Choice("Turn the sign round", {"negate": True})
