"""The way on when a family cannot give some of the values."""

from collections.abc import Iterable

import streamlit as st

from pages.session import analysis, navigation, state
from pages.session.text import number
from surrogate_core import InputError
from surrogate_core.data import FEWEST_VALUES
from surrogate_core.fitting import Fit, OutsideSupportError, take_window


def offer_to_leave_out(refused: Iterable[str]) -> None:
    """A button for each different remedy, for those of these families that have one."""
    sample, chosen = state.require_dataset().sample, state.settings()
    if chosen.xmin == "auto" and state.cutoff() is None:
        return
    remedies = {}
    for name in refused:
        try:
            take_window(sample, chosen.family(name), state.cutoff(), chosen.xmax, chosen.resolution)
        except OutsideSupportError as error:
            ends = {"xmin": error.xmin, "xmax": error.xmax}
            changes = {end: value for end, value in ends.items() if value is not None}
            if changes and sample.size - error.count >= FEWEST_VALUES:
                remedies[tuple(changes.items())] = error.count
        except InputError:
            continue
    with st.container(horizontal=True):
        for place, (remedy, count) in enumerate(remedies.items()):
            kept = " ".join(
                f"{'from' if end == 'xmin' else 'up to'} {number(value, 6)}"
                for end, value in remedy
            )
            st.button(
                f"Go on without {'that value' if count == 1 else f'those {count:,} values'}",
                key=f"leave_out.{place}",
                icon=":material/content_cut:",
                on_click=_cut,
                args=(dict(remedy),),
                help=f"Every family is then cut to the values {kept}. Your data stay as they are.",
            )


def fit_or_stop(name: str) -> Fit:
    """One family's fit. Without one the page ends here, with the reason and any remedy."""
    fitted = analysis.family_fit(name)
    if fitted is None:
        offer_to_leave_out([name])
        navigation.end_page()
    return fitted


def _cut(ends: dict[str, float]) -> None:
    state.update_settings(**ends)
