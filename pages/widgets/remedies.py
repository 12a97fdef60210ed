"""What is said beside fits and verdicts, with a button where one deals with it."""

from collections.abc import Iterable, Mapping

import streamlit as st

from pages.session import computing, navigation
from pages.session.computing import Case, Question
from pages.session.text import inert, number
from pages.widgets import controls
from surrogate_core import InputError
from surrogate_core.data import (
    FEWEST_VALUES,
)
from surrogate_core.fitting import Fit, OutsideSupportError, take_window
from surrogate_core.inference import Verdict, get_statistic
from surrogate_core.inference.caveats import About
from surrogate_core.presentation import sentences
from surrogate_core.presentation.caveats import words
from surrogate_core.presentation.tables import MISFIT, is_borderline
from surrogate_core.runtime import Caveat, listed


def for_verdicts(asked: Question, verdicts: Mapping[Case, Verdict | str]) -> list[Caveat | str]:
    judged = {case: found for case, found in verdicts.items() if isinstance(found, Verdict)}
    return [*_from_tests(asked, judged), *_for_direction(asked)] if judged else []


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


def show_caveats(caveats: Iterable[Caveat | str]) -> None:
    with st.container():
        for each in caveats:
            st.warning(inert(words(each)), icon=":material/warning:")


def offer_to_leave_out(asked: Question, refused: Iterable[str]) -> None:
    """A button for each different remedy, for those of these families that have one."""
    sample, chosen, cutoff = asked.sample, asked.settings, asked.data.cutoff
    remedies = {}
    for name in refused:
        try:
            take_window(sample, chosen.family(name), cutoff, chosen.xmax, chosen.resolution)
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
            controls.button(
                f"Go on without {'that value' if count == 1 else f'those {count:,} values'}",
                f"leave_out.{place}",
                dict(remedy),
                icon=":material/content_cut:",
                help=f"Every family is then cut to the values {kept}. Your data stay as they are.",
            )


def fit_or_stop(name: str) -> Fit:
    """One family's fit. Without one the page ends here, with the reason and any remedy."""
    asked = computing.question()
    fitted = computing.fits(asked, name)[name]
    if isinstance(fitted, str):
        st.error(inert(fitted), icon=":material/error:")
        offer_to_leave_out(asked, [name])
        navigation.end_page()
    return fitted
