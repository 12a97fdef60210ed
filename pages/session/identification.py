"""The first answer for the loaded data, and the settings that carry one of its rows further."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from pages.session import jobs, state
from surrogate_core.inference import DEFAULT_STATISTIC, Identification, Row, identification
from surrogate_core.runtime import Computation

_TITLE = "Trying each family"
_MOST_FAMILIES = 3


def first_answer(
    draw_partial: Callable[[Identification], None] | None = None,
) -> Identification | None:
    """None while it runs. New data take their settings from it as soon as its best row is sure."""
    sample, chosen = state.require_dataset().sample, state.settings()

    def work() -> Computation[Identification]:
        return identification(sample, None, chosen.alpha, chosen.resolution, chosen.seed)

    def so_far(found: Identification) -> None:
        _start_from(found)
        if draw_partial is not None:
            draw_partial(found)

    key = sample.digest, chosen.alpha, chosen.resolution, chosen.seed
    found = jobs.result(_TITLE, key, work, draw_partial=so_far)
    if found is not None:
        _start_from(found)
    return found


def settings_are_ready() -> bool:
    """False, with progress drawn, while new data still wait for their first answer."""
    if state.awaits_first_answer() and state.require_dataset().sample.tally[0].size > 2:
        first_answer()
        return not state.awaits_first_answer()
    return True


def settings_for(found: Identification, row: Row) -> dict[str, Any]:
    """The row's own test, beside the best of the families that pass from the same cutoff."""
    xmin = row.xmin if row.n else row.first_tested
    passing = (each for each in found.rows if each.n and not each.acts_as)
    alike = [each.family for each in passing if each.xmin == xmin]
    families = list(dict.fromkeys([row.family, *alike]))[:_MOST_FAMILIES]
    return {
        "xmin": xmin,
        "xmax": None,
        "families": families,
        "known": [entry for entry in state.settings().known if entry[0] not in families],
        "statistics": [DEFAULT_STATISTIC],
        "alternative": None,
        "methods": ["constrained"],
    }


def _start_from(found: Identification) -> None:
    if not (state.awaits_first_answer() and found.summary):
        return
    closest = found.closest and found.closest.family.name
    row = found.best or (
        found[closest] if closest and closest in found else next(iter(found.rows), None)
    )
    if row is not None:
        state.update_settings(**settings_for(found, row))
        st.rerun()  # Controls that show the old settings may be on the page already.
    state.await_first_answer(False)
