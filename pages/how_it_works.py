"""How it works: a lesson for a projector, one idea at a time."""

from collections.abc import Iterable
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.session import jobs, navigation, state
from pages.session.text import number
from pages.widgets.controls import own, pick
from pages.widgets.display import show_chart
from surrogate_core import family
from surrogate_core.families import Family
from surrogate_core.inference import pvalues
from surrogate_core.presentation.charts import lesson as charts
from surrogate_core.presentation.sentences import p_value
from surrogate_core.views import lesson

navigation.enter_page()

MOST_MOVES = 500
MANY_MOVES = 25
LEVEL = 0.1
WORKING = "Preparing the example"
EXPONENTIAL = family("exponential")
RECIPES = {
    "constrained": "Keep the sum",
    "typical": "Use the best fit",
    "bootstrap": "Pick from the data",
    "shuffle": "Reorder the data",
}

seed = state.settings().seed


def slide(headline: str, sentence: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Draw an idea, and return the places of its picture and of its controls and numbers."""
    with st.container(gap=None):
        st.header(headline, anchor=False)
        st.markdown(f'<span style="font-size: 1.35rem">{sentence}</span>', unsafe_allow_html=True)
    picture, side = st.columns([3, 2], gap="medium")
    return picture, side


def choose_family(key: str, families: list[Family]) -> Family:
    labels = {member.name: member.label for member in families}
    hint = "Each family keeps its own summary of the data."
    return family(pick("Family", f"lesson.{key}.family", hint, labels, EXPONENTIAL.name))


def count_moves(key: str) -> int:
    """Draw the buttons that step a chain, and return how many moves it has made."""
    name = f"lesson.{key}.moves"
    moves: int = st.session_state.get(name, 0)
    buttons = (
        ("one", "One move", moves + 1, "Takes one random step."),
        ("many", f"{MANY_MOVES} moves", moves + MANY_MOVES, f"Up to {MOST_MOVES} in all."),
        ("reset", "Reset", 0, "Goes back to the data."),
    )
    row = st.container(horizontal=True, gap="xsmall")
    for button, label, after, explanation in buttons:
        step = partial(st.session_state.update, {name: min(after, MOST_MOVES)})
        kind: Any = "primary" if button == "one" else "secondary"
        at_end = after > 0 and moves == MOST_MOVES
        row.button(label, f"lesson.{key}.{button}", explanation, step, type=kind, disabled=at_end)
    return moves


def show_numbers(walk: lesson.Trajectory, names: Iterable[str]) -> None:
    summaries, columns = walk.summaries(), st.columns(2)
    for name, column in zip(names, cycle(columns)):
        value, held = summaries[name]
        column.metric(
            name,
            number(value, 4),
            delta=("kept" if held else "changed") if walk.moves else None,
            delta_color="green" if held else "off",
            delta_arrow="off",
        )


def show_values(walk: lesson.Trajectory) -> None:
    st.metric("Values", ", ".join(f"{value:.1f}" for value in walk.states[-1]))


def the_chain() -> None:
    picture, side = slide(
        "Could these values come from this kind of distribution?",
        "To find out, make up data that suit that family just as well, and compare. A family "
        "judges data by a number or two, and each move keeps those.",
    )
    with side:
        moves = count_moves("chain")
        chosen = choose_family("chain", lesson.families_with_a_chain())
    walk = jobs.computed(
        WORKING,
        ("chain", chosen, moves, seed),
        lambda: lesson.walk(chosen, lesson.FEW_VALUES, lesson.XMIN, moves, seed),
    )
    with picture:
        show_chart(
            charts.values_chart(walk),
            "After many moves the bars are a **constrained surrogate**: new values, exactly as "
            "likely as the data, whatever the family's parameters.",
            "chain",
        )
    with side:
        show_numbers(walk, walk.summaries())
        st.metric("Moves", f"{moves} ({walk.stays} stayed put)" if walk.stays else str(moves))


def the_pair() -> None:
    picture, side = slide("Two values slide along a line", "A move jumps to a random point on it.")
    with side:
        moves = count_moves("pair")
        chosen = choose_family("pair", [EXPONENTIAL, family("powerlaw")])
    walk = jobs.computed(
        WORKING, ("pair", chosen, moves, seed), lambda: lesson.pair_walk(chosen, moves, seed)
    )
    with picture:
        show_chart(
            charts.pair_chart(walk, lesson.pair_curve(chosen)),
            "No value may cross the dashed cutoff. The power law's curve is a straight line in "
            "the logarithms, and its moves are even along that.",
            "pair",
        )
    with side:
        show_values(walk)
        show_numbers(walk, ["Sum", "Product"])


def the_triple() -> None:
    picture, side = slide(
        "Three values turn on a circle",
        "The Gaussian keeps two sums. A move below the cutoff is refused, and stays put.",
    )
    with side:
        moves = count_moves("triple")
        hint = "No value may be below this. A higher cutoff forbids more of the circle."
        xmin = own(st.slider, "Cutoff", "lesson.triple.cutoff", hint, 0.5, 1.9, 1.5, 0.1, "%.1f")
    walk = jobs.computed(
        WORKING,
        ("triple", xmin, moves, seed),
        lambda: lesson.walk(family("gaussian"), lesson.TRIPLE, xmin, moves, seed),
    )
    with picture:
        show_chart(
            charts.triple_chart(walk, *lesson.triple_circle(xmin), lesson.triple_plane(xmin)),
            "Drag to turn. The triangle has the right sum and no value below the cutoff. The "
            "circle has the right sum of squares too.",
            "triple",
        )
    with side:
        show_values(walk)
        show_numbers(walk, ["Sum", "Sum of squares"])
        st.metric("Moves refused", f"{walk.stays} of {moves}")


def four_kinds() -> None:
    picture, side = slide(
        "Four ways to make up data", "Only constrained surrogates are new and keep the sum."
    )
    draws = st.session_state.get("lesson.kinds.draws", 0)
    again = partial(st.session_state.update, {"lesson.kinds.draws": draws + 1})
    hint = "Makes a new surrogate of each kind."
    side.button("Draw again", "lesson.kinds.again", hint, again, type="primary")
    kinds = jobs.computed(
        WORKING, ("kinds", seed + draws), lambda: lesson.one_of_each_kind(EXPONENTIAL, seed + draws)
    )
    with picture:
        show_chart(
            charts.kinds_chart(np.array(lesson.FEW_VALUES), kinds),
            "Each row is six values laid end to end. The family is the exponential.",
            "kinds",
        )
    for method in kinds:
        side.metric(method.capitalize(), RECIPES[method])


def the_p_value() -> None:
    picture, side = slide(
        "A p-value is a rank", "How many exponential surrogates reach as high as the data?"
    )
    hint = f"The other {len(lesson.ORDINARY_VALUES)} values stay as they are."
    largest = own(side.slider, "The data's largest value", "lesson.largest", hint, 8, 30, 12)
    ranking = jobs.computed(
        WORKING, ("rank", largest, seed), lambda: lesson.rank_largest(EXPONENTIAL, largest, seed)
    )
    with picture:
        show_chart(
            charts.ranking_chart(ranking),
            "Each dot is one surrogate's largest value. The data count as one more, so p is "
            "never 0.",
            "p-value",
        )
    ruled_out = pvalues.rejects(ranking.pvalue, LEVEL)
    with side:
        st.metric("As large, with the data", f"{ranking.as_large + 1} of {lesson.N_SURROGATES + 1}")
        st.metric("As a share", p_value(ranking.pvalue))
        st.metric(
            f"{'At most' if ruled_out else 'Above'} the level of {LEVEL:g}",
            "Ruled out" if ruled_out else "Not ruled out",
        )
        st.markdown("p is not the chance that the family is true, and a large p proves nothing.")


def the_straight_line() -> None:
    picture, side = slide(
        "A straight line proves little",
        "These values are lognormal, yet a piece of any smooth curve looks straight.",
    )
    hint = f"Of {lesson.IMPOSTOR_SIZE:,} values. They stay the same; only the cutoff moves."
    slider = partial(side.select_slider, format_func="{:,}".format)
    size = own(slider, "Test the largest", "lesson.tail", hint, lesson.TAIL_SIZES, 100)
    found, passing = jobs.computed(
        WORKING,
        ("line", size, seed),
        lambda: (lesson.impostor(size, seed), lesson.impostors_that_pass(size, LEVEL, seed)),
    )
    with picture:
        show_chart(
            charts.impostor_chart(found),
            "On log axes a power law is a straight line. Test more values: R² stays high, but the "
            "test finds the bend.",
            "straight-line",
        )
    ruled_out = pvalues.rejects(found.pvalue, LEVEL)
    with side:
        left, right = st.columns(2)
        left.metric("Straightness (R²)", f"{found.straightness:.2f}")
        right.metric("Range", f"{number(float(f'{10**found.decades:.2g}'))}-fold")
        st.metric(
            f"The power law, with {p_value(found.pvalue)}",
            "Ruled out" if ruled_out else "Not ruled out",
        )
        st.metric("Other such data sets that pass", f"{passing} of {lesson.N_IMPOSTORS}")
        st.markdown("A short tail cannot show the bend. Ask what a pass rests on.")


STEPS = {
    "1 · The chain": the_chain,
    "2 · A pair": the_pair,
    "3 · A triple": the_triple,
    "4 · Four kinds": four_kinds,
    "5 · The p-value": the_p_value,
    "6 · A straight line": the_straight_line,
}

TITLES = list(STEPS)


def turn(label: str, place: int) -> None:
    exists = 0 <= place < len(TITLES)
    go = partial(st.session_state.update, {"lesson.step": TITLES[place % len(TITLES)]})
    hint = TITLES[place] if exists else "There are no more slides this way."
    st.button(label, f"lesson.{label.lower()}", hint, go, disabled=not exists)


with st.container(horizontal=True, vertical_alignment="center", key="lesson-bar"):
    st.title("How it works", anchor=False, width="stretch")
    box = partial(st.selectbox, label_visibility="collapsed", width=190)
    hint = "Six short steps. Each runs the same code as a real test."
    step = own(box, "Slide", "lesson.step", hint, TITLES)
    turn("Back", TITLES.index(step) - 1)
    turn("Next", TITLES.index(step) + 1)
with st.container(key=f"lesson-{STEPS[step].__name__}"):
    STEPS[step]()
