"""Warnings about the data, each with the button that deals with it, and the way back."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from pages.session import state
from pages.session.settings import MAX_EDGES
from pages.session.text import inert, number
from pages.session.treatment import UNTREATED, treatments
from surrogate_core import InputError
from surrogate_core.data import (
    ABOUT_TIES,
    Resolution,
    Sample,
    check_dependence,
    grid_for,
    recording_of,
    thinning_for,
    ties_in,
)
from surrogate_core.runtime import listed

_FOUND, _REFUSAL = "remedies.found", "remedies.refusal"
_FEWEST_THINNED = 20
"""Fewer values rule out nothing, so thinning to them is no remedy."""
_UNDO = {
    "low_limit": "Undo the lower limit",
    "high_limit": "Undo the upper limit",
    "bin_edges": "Undo the bins",
    "thin": "Undo the thinning",
}


@dataclass(frozen=True)
class Remedy:
    warning: str | None
    setting: str
    value: Any
    label: str | None
    """None if it cannot be had; `help` then says why."""
    help: str


def show_with_remedies(
    warnings: Iterable[str], of_order: Collection[str] = (), *, start_over: bool = False
) -> None:
    """`of_order` are warnings of dependence in a tail, which thinning all the data answers too.

    With `start_over`, the cutoff and the families are taken from the new first answer.
    """
    offered: set[str] = set()
    with st.container():
        for warning in warnings:
            remedy = next((each for each in _remedies() if _answers(each, warning, of_order)), None)
            if remedy is None or remedy.setting in offered:
                st.warning(inert(warning), icon=":material/warning:")
                continue
            offered.add(remedy.setting)
            if remedy.label is None:
                st.warning(inert(f"{warning} {remedy.help}"), icon=":material/warning:")
                continue
            text, action = st.columns([4, 1], vertical_alignment="center")
            text.warning(inert(warning), icon=":material/warning:")
            with action:
                st.button(
                    inert(remedy.label),
                    key=f"remedy.{remedy.setting}",
                    width="stretch",
                    on_click=_change,
                    args=(remedy.setting, remedy.value, start_over),
                    help=f"{remedy.help} You can undo it.",
                )


def show_treatments(*, describe: bool = False, start_over: bool = False) -> None:
    """One line on what was done to the data, and with `describe` on their bins or censoring."""
    sample, chosen = state.require_dataset().sample, state.settings()
    done = treatments(sample, chosen)
    told = list(done.values())
    if describe and sample.intervals and "bin_edges" not in done:
        told.insert(0, _described(sample))
    if refusal := st.session_state.pop(_REFUSAL, None):
        st.error(inert(refusal), icon=":material/error:")
    if not told:
        return
    with st.container(horizontal=True, vertical_alignment="center", key="treatments"):
        st.markdown(inert(" ".join(told)), width="content")
        for name in done:
            st.button(
                _UNDO[name],
                key=f"undo.{name}",
                type="tertiary",
                icon=":material/undo:",
                on_click=_change,
                args=(name, UNTREATED[name], start_over),
            )


def _described(sample: Sample) -> str:
    found = recording_of(sample, 0)
    if found.bins:
        return f"The {sample.size:,} values are {found.describe()}."
    kinds = {"below a limit": found.below, "above a limit": found.above}
    kinds["between two limits"] = found.between
    told = listed([f"{count:,} {kind}" for kind, count in kinds.items() if count] or ["none"])
    return f"Known only by a limit (censored), among the {sample.size:,} values: {told}."


def _answers(remedy: Remedy, warning: str, of_order: Collection[str]) -> bool:
    """A warning may begin with the names of the families that it is about."""
    texts = [remedy.warning, *(of_order if remedy.setting == "thin" else ())]
    return any(text and warning.endswith(text) for text in texts)


def _change(setting: str, value: Any, start_over: bool) -> None:
    changes = {setting: value}
    if setting == "resolution" and not start_over and (cutoff := state.cutoff()) is not None:
        # The question is whether the ties decide a verdict. A new search would test other values.
        changes["xmin"] = cutoff
    try:
        state.update_settings(**changes)
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)
    else:
        state.await_first_answer(start_over)


def _remedies() -> list[Remedy]:
    sample, resolution = state.require_dataset().sample, state.settings().resolution
    key, found = st.session_state.get(_FOUND, (None, list[Remedy]()))
    if key != (sample.digest, resolution):
        found = _find(sample, resolution)
        st.session_state[_FOUND] = (sample.digest, resolution), found
    return list(found)


def _find(sample: Sample, resolution: Resolution) -> list[Remedy]:
    ties, found = ties_in(sample, grid_for(sample, resolution)), []
    for pile in ties.piles:
        side = "less" if pile.side == "low" else "more"
        label = f"Treat them as “{number(pile.limit, 6)} or {side}”"
        hint = "Fits and tests then use only that these values lie beyond the limit."
        found.append(Remedy(pile.warning, f"{pile.side}_limit", pile.limit, label, hint))
    if (heaps := ties.heaping) and len(heaps.edges) <= MAX_EDGES:
        label = f"Use bins of width {number(heaps.width, 6)}"
        hint = "Fits and tests then use only which bin each value is in."
        found.append(Remedy(heaps.warning, "bin_edges", heaps.edges, label, hint))
    if resolution == 0 and grid_for(sample, "auto") is not None:
        hint = "Fits and tests then treat each value as rounded. The rounding is set on Data."
        found.append(Remedy(ABOUT_TIES, "resolution", "auto", "Allow for rounding", hint))
    if (thinning := thinning_for(sample)).step > 1:
        dependence = check_dependence(sample)
        warning = dependence.warning if dependence else None
        step = thinning.step * (sample.thinning.step if sample.thinning else 1)
        if thinning.kept >= _FEWEST_THINNED:
            label = f"Thin to {thinning.kept:,} values"
            hint = f"Keeps one value in every {step:,}. Fewer values show fewer misfits."
            found.append(Remedy(warning, "thin", step, label, hint))
        else:
            why = (
                f"Here that would leave only {thinning.kept}, too few to test. If the rows are "
                "sorted by group, compare the groups on the Groups page."
            )
            found.append(Remedy(warning, "thin", step, None, why))
    return found
