"""The first answer for the loaded data, and the settings that carry one of its rows further."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import streamlit as st

from pages.session import jobs, state
from pages.session.treatment import variable_of
from surrogate_core.inference import DEFAULT_STATISTIC, Identification, Row, identification
from surrogate_core.runtime import Computation

_TITLE = "Trying each family"
_MOST_FAMILIES = 3


def first_answer(every_row: bool = False, *, settings_shown: bool = True) -> Identification | None:
    """None while it runs. New data take their settings from it.

    `every_row` adds each family's range, which takes several times as long. A page that has
    `settings_shown`, such as a cutoff or families, is run again once they are taken.
    """
    sample, chosen = state.require_dataset().sample, state.settings()
    variable = variable_of(sample, chosen)
    so_far: Identification | None = jobs.known(_TITLE, key()) if every_row else None

    def work() -> Computation[Identification]:
        if so_far is not None:
            return so_far.with_every_row()
        return identification(variable, None, chosen.alpha, chosen.seed, every_row)

    found = jobs.result("Finding each family's range" if every_row else _TITLE, key(), work)
    if found is not None:
        _start_from(found, settings_shown)
    return found


def key() -> Hashable:
    """All that the first answer depends on."""
    sample, chosen = state.require_dataset().sample, state.settings()
    said = chosen.treat_as, chosen.low_bound, chosen.high_bound
    return sample.digest, chosen.alpha, chosen.resolution, chosen.seed, said


def settings_are_ready() -> bool:
    """False, with progress drawn, while new data still wait for their first answer."""
    if state.awaits_first_answer() and state.require_dataset().sample.tally[0].size > 2:
        first_answer()
        return not state.awaits_first_answer()
    return True


def settings_for(found: Identification, row: Row) -> dict[str, Any]:
    """The row's own test, beside the best of the families that pass from the same cutoff."""
    xmin = row.xmin if row.n else row.first_tested
    passing = (each for each in found.known_rows if each.n and not each.turned_into)
    xmax = found.variable.xmax_under(row.kind)
    alike = [
        e.family for e in passing if (e.xmin, found.variable.xmax_under(e.kind)) == (xmin, xmax)
    ]
    families = list(dict.fromkeys([row.family, *alike]))[:_MOST_FAMILIES]
    return {
        "xmin": xmin,
        "xmax": xmax,
        "families": families,
        "known": [entry for entry in state.settings().known if entry[0] not in families],
        "statistics": [DEFAULT_STATISTIC],
        "alternative": None,
        "methods": ["constrained"],
    }


def _start_from(found: Identification, settings_shown: bool) -> None:
    if not state.awaits_first_answer():
        return
    row = found.described
    if row is not None and not row.n:
        row = replace(row, first_tested=row.xmin)
    if row is not None:
        state.take_suggestions(settings_for(found, row))
        if settings_shown:
            st.rerun()
    else:
        state.await_first_answer(False)
