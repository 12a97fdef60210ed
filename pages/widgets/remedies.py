"""Warnings about the data, each with the button that deals with it, and the way back."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from pages.session import analysis, navigation, state
from pages.session.analysis import Case, Question
from pages.session.settings import MAX_EDGES
from pages.session.text import inert, number
from pages.session.treatment import UNTREATED, treatments
from surrogate_core import InputError
from surrogate_core.data import (
    ABOUT_TIES,
    FEWEST_VALUES,
    Dependence,
    Observations,
    Resolution,
    grid_for,
    recording_of,
    thinning_for,
    ties_in,
)
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, OutsideSupportError, take_window
from surrogate_core.inference import Verdict, get_statistic
from surrogate_core.inference.caveats import About
from surrogate_core.presentation import sentences
from surrogate_core.presentation.caveats import words
from surrogate_core.presentation.tables import MISFIT, is_borderline
from surrogate_core.runtime import Caveat, listed


def for_verdicts(asked: Question, verdicts: Mapping[Case, Verdict | str]) -> list[Caveat | str]:
    judged = {case: found for case, found in verdicts.items() if isinstance(found, Verdict)}
    if not judged:
        return []
    return [
        *_from_tests(asked, judged),
        *for_families(asked, (verdict.nulls.fit.family for verdict in judged.values())),
        *_for_direction(asked),
    ]


def for_grid(judged: Mapping[Case, Verdict]) -> list[str]:
    """How to read the grid of p-values, and the reason for each kind of cell that has none."""
    notes = [
        f"Each cell is the p-value of one statistic by itself; {MISFIT} marks a misfit, a p-value "
        "at or below the level."
    ]
    if any(is_borderline(v, name) for v in judged.values() for name in v.tests):
        notes.append("After ± is the Monte Carlo error: about how far another seed would move p.")
    mute = [(v, name) for v in judged.values() for name in v.tests if not v.tests[name].informative]
    undefined = [sentences.single_test(v, n) for v, n in mute if sentences.is_undefined(v.tests[n])]
    if len(mute) > len(undefined):
        notes.append(
            "“Cannot tell” is neither a pass nor a failure: the surrogates share this statistic "
            "with the data, or it could not have shown a misfit here."
        )
    notes += dict.fromkeys(undefined)
    notes += dict.fromkeys(why for v in judged.values() for why in v.skipped.values())
    return notes


def for_families(asked: Question, families: Iterable[Family]) -> list[str]:
    """A whole-number family can stay chosen from earlier data, or come with a link."""
    whole = analysis.has_every_whole_number(asked.sample)
    return [
        f"The {family.in_prose} expects every whole number, but these values are rounded more "
        "coarsely. The gaps alone count against it, so choose a continuous family instead."
        for family in dict.fromkeys(families)
        if family.whole_numbers and not whole
    ]


def _from_tests(asked: Question, judged: Mapping[Case, Verdict]) -> list[Caveat | str]:
    """Poor mixing is told once, with the figures of the worst chain."""
    poor = [v.mixing for v in judged.values() if v.mixing and v.mixing.poor]
    told: dict[str, tuple[Caveat | str, list[str]]] = {}
    for case, verdict in judged.items():
        for each in verdict.caveats:
            each = max(poor, key=lambda mixing: mixing.correlation) if each in poor else each
            told.setdefault(words(each), (each, []))[1].append(asked.settings.case_title(case))
    return [
        each if len(names) == len(judged) else About(listed(names), each)
        for each, names in told.values()
    ]


def _for_direction(asked: Question) -> list[str]:
    chosen = asked.settings
    statistics = [get_statistic(name) for name in chosen.statistics]
    distances = [sentences.statistic_in_prose(each) for each in statistics if each.goodness_of_fit]
    if chosen.alternative != "less" or not distances:
        return []
    return [
        f"In the direction “lower”, {listed(distances)} can show only that a fit is "
        "suspiciously close, never that it is poor. Use the usual direction for that."
    ]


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
    warning: str | type[Caveat]
    """The end of the warning that it answers, or any caveat of a kind."""
    setting: str
    value: Any
    label: str | None
    """None if it cannot be had; `help` then says why."""
    help: str


def show_with_remedies(caveats: Iterable[Caveat | str], *, start_over: bool = False) -> None:
    """With `start_over`, the cutoff and the families are taken from the new first answer."""
    offered: set[str] = set()
    with st.container():
        for each in caveats:
            warning, found = words(each), each.caveat if isinstance(each, About) else each
            remedy = next((r for r in _remedies() if _answers(r.warning, found)), None)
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


def _described(sample: Observations) -> str:
    found = recording_of(sample, 0)
    if found.bins:
        return f"The {sample.size:,} values are {found.describe()}."
    kinds = {"below a limit": found.below, "above a limit": found.above}
    kinds["between two limits"] = found.between
    told = listed([f"{count:,} {kind}" for kind, count in kinds.items() if count] or ["none"])
    return f"Known only by a limit (censored), among the {sample.size:,} values: {told}."


def _answers(kind: str | type[Caveat], found: Caveat | str) -> bool:
    return str(found).endswith(kind) if isinstance(kind, str) else isinstance(found, kind)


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


def _find(sample: Observations, resolution: Resolution) -> list[Remedy]:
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
        step = thinning.step * (sample.thinning.step if sample.thinning else 1)
        if thinning.kept >= _FEWEST_THINNED:
            label = f"Thin to {thinning.kept:,} values"
            hint = f"Keeps one value in every {step:,}. Fewer values show fewer misfits."
            found.append(Remedy(Dependence, "thin", step, label, hint))
        else:
            why = (
                f"Here that would leave only {thinning.kept}, too few to test. If the rows are "
                "sorted by group, compare the groups on the Groups page."
            )
            found.append(Remedy(Dependence, "thin", step, None, why))
    return found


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
