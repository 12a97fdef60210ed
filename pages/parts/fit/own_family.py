"""A typed formula or a SciPy distribution: a preview of its curve, and the way into the list."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from pages.session import computing, jobs, own_families, state
from pages.session.analysis import Analysis
from pages.session.settings import Settings
from pages.session.text import inert, number
from pages.widgets.controls import own
from pages.widgets.display import show_chart
from surrogate_core import InputError
from surrogate_core.families import FUNCTIONS, LONGEST, parameters_in
from surrogate_core.fitting import Fit
from surrogate_core.presentation.charts.fits import View, best_view
from surrogate_core.views import Overlay, Quantiles

SHOWN = "own_family.shown"

_FORMULA, _SCIPY = "A formula", "From SciPy"
_EXAMPLE = "x^(a-1) * exp(-(x/b)^c)"
_PREVIEW_HEIGHT = 300


def choose_own_family() -> None:
    data = state.analysis()
    with st.container(border=True):
        controls, preview = st.columns(2, gap="medium")
    with controls:
        row = partial(st.segmented_control, required=True, label_visibility="collapsed")
        hint = "Type a density, or pick one of SciPy's continuous distributions."
        kind = own(row, "Kind", "own_family.kind", hint, [_FORMULA, _SCIPY], default=_FORMULA)
        try:
            trial = _with_formula(data) if kind == _FORMULA else _with_scipy(data)
        except InputError as error:
            preview.warning(inert(str(error)), icon=":material/warning:")
            return
        if trial is None:
            preview.info("Its curve will be drawn here, over your data.")
            return
        hint = "It can then be used on every page, and is saved with the analysis."
        st.button("Add to the families", "own_family.add", hint, _add, (trial,), type="primary")
    with preview:
        _show_preview(data, trial)


def _with_formula(data: Analysis) -> Settings | None:
    """The settings with this formula as their last family."""
    hint = (
        "Leave out the constant in front: the formula is scaled to integrate to 1. Use "
        f"`+ - * / ^`, round brackets, pi, e and {', '.join(FUNCTIONS)}. Press Enter to see it."
    )
    box = partial(st.text_input, placeholder=_EXAMPLE, max_chars=LONGEST)
    text = own(box, "Density, in x and up to five parameters", "own_family.text", hint).strip()
    with st.container(horizontal=True):
        low = _end("from", None if data.sample.has_negatives else 0.0)
        high = _end("to", None)
    if not text:
        return None
    with st.container(horizontal=True):
        start = tuple((name, _start(name)) for name in parameters_in(text))
    formula, chosen = own_families.as_formula([text, start, low, high]), state.settings()
    # Those that are not in use make room, the oldest first.
    used = {*chosen.families, chosen.xmin_family, *(owner for owner, _, _ in chosen.known)}
    kept = [each for each in chosen.formulas if each != formula]
    spare = [each for each in kept if own_families.from_formula(each).name not in used]
    if len(kept) == own_families.MOST_FORMULAS and spare:
        kept.remove(spare[0])
    name = own_families.from_formula(formula).name
    return _with_family(chosen, name, formulas=[*kept, formula])


def _with_scipy(data: Analysis) -> Settings | None:
    box = partial(st.selectbox, index=None, placeholder="Type a name, such as nakagami")
    hint = "The continuous distributions of scipy.stats, with SciPy's names for the parameters."
    picked = own(box, "Distribution", "own_family.scipy", hint, own_families.scipy_names())
    if picked is None:
        return None
    family, chosen = own_families.from_scipy(picked), state.settings()
    known = [entry for entry in chosen.known if entry[0] != family.name]
    label, usual = "Do not shift it (location 0)", not data.sample.has_negatives
    hint = "Usual for sizes and durations. A fitted shift often runs into the smallest value."
    has_start = math.isfinite(family.knowing(loc=0).support[0])
    if has_start and own(st.checkbox, label, "own_family.unshifted", hint, usual):
        known.append((family.name, "loc", 0.0))
    return _with_family(chosen, family.name, known=known)


def _with_family(chosen: Settings, name: str, **changes: Any) -> Settings:
    others = [each for each in chosen.families if each != name]
    return chosen.changed({"families": [*others, name], **changes})


def _end(side: str, default: float | None) -> Any:
    key = f"own_family.{side}.{default}"
    st.session_state.setdefault(key, default)  # A box with a value of its own cannot be emptied.
    box = partial(st.number_input, value=None, format="%g", placeholder="No limit")
    return own(box, f"x runs {side}", key, "The density is zero outside this range.")


def _start(name: str) -> Any:
    box = partial(st.number_input, value=1.0, format="%g", width=110)
    hint = "A first guess. It seldom matters, unless the formula has several humps."
    return own(box, f"Start {inert(name)} at", f"own_family.start.{name}", hint)


def _add(trial: Settings) -> None:
    state.change(formulas=trial.formulas, families=trial.families, known=trial.known)
    st.session_state[SHOWN] = False


@jobs.section()
def _show_preview(data: Analysis, trial: Settings) -> None:
    name = trial.families[-1]
    asked = replace(computing.Question.of(data, data.cutoff), settings=trial)
    key = asked.tail_key, trial.family(name)

    def fitted() -> tuple[list[Fit], View, Overlay | list[Quantiles]]:
        fits = [asked.fit(name)]
        view = best_view(data.sample, fits)
        return fits, view, view.points(data.sample, fits)

    fits, view, points = jobs.computed("Drawing your family", key, fitted)
    chart = view.chart(points, fits, data).update_layout(height=_PREVIEW_HEIGHT)
    estimates = ", ".join(f"{each} = {number(value, 3)}" for each, value in fits[0].params.items())
    show_chart(chart, inert(f"Its best fit to your values: {estimates}."), "own-family")
