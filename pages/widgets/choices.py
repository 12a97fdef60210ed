"""The controls for the shared settings. Each draws itself and returns the value in force."""

from functools import partial

import streamlit as st

from pages.session import analysis, state
from pages.session.settings import MAX_SEED, MAX_SURROGATES, METHODS
from pages.session.text import inert
from pages.widgets.controls import setting
from surrogate_core import InputError
from surrogate_core.inference import ALTERNATIVES, KINDS, SAMPLERS, STATISTICS, get_statistic

DIRECTIONS = {
    "usual": "Each statistic's usual direction",
    "less": "Lower than the surrogates",
    "greater": "Higher than the surrogates",
    "two-sided": "Either lower or higher",
}
SAMPLER_LABELS = {"fast": "Fast", "paper": "Moore and Altmann's chain", "general": "General"}
SAMPLER_HELP = (
    "All make the same kind of constrained surrogate. “Fast” takes the quickest way for each "
    "family. The chain of the method's authors needs many more steps. “General” works for any "
    "family, and is always used for those that have no sampler of their own."
)

# In a column, Streamlit would hide the chosen entries that do not fit on one line.
_wrapping_list = partial(st.multiselect, wrap=True)


def statistics(label: str = "Statistics") -> tuple[str, ...]:
    analysis.possible_defaults()
    chosen: tuple[str, ...] = setting(
        _wrapping_list,
        "statistics",
        label,
        options=list(STATISTICS),
        format_func=lambda name: get_statistic(name).label,
        help="A statistic is one number that sums up a data set. Each notices another kind of "
        "misfit. The verdict allows for how many you try.",
    )
    return chosen


def own_statistic(key: str = "own") -> None:
    """Adds a statistic with one number to choose to the chosen ones. Each page needs its `key`."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox(
            "A statistic of your own",
            list(KINDS),
            format_func=lambda name: KINDS[name].title,
            key=f"{key}.kind",
            persist_state="session",
            help="Pick a kind, give its number, and add it to the statistics.",
        )
        kind = KINDS[name]
        st.number_input(
            kind.number_label,
            value=float(kind.example),
            format="%g",
            key=f"{key}.{name}",
            persist_state="session",
            help=f"Must be {kind.rule}. {kind.detects}",
        )
        st.button(
            "Add",
            key=f"{key}.add",
            on_click=_add_statistic,
            args=(key,),
            help="Adds this to the chosen statistics.",
        )
    if refusal := st.session_state.pop(f"{key}.refusal", None):
        st.warning(inert(refusal))


def _add_statistic(key: str) -> None:
    """Reads the boxes itself, since a number that was just typed arrives with the click."""
    name = st.session_state[f"{key}.kind"]
    number = st.session_state.get(f"{key}.{name}", KINDS[name].example)
    try:
        state.update_settings(statistics=(*state.settings().statistics, f"{name}:{number}"))
    except InputError as error:
        st.session_state[f"{key}.refusal"] = str(error)


def direction() -> str | None:
    chosen: str | None = setting(
        st.selectbox,
        "alternative",
        "Direction",
        options=["usual", *ALTERNATIVES],
        format_func=DIRECTIONS.get,
        to_widget=lambda alternative: alternative or "usual",
        from_widget=lambda shown: None if shown == "usual" else shown,
        help="Which side counts against a family. Usually only a large distance from the fit "
        "does, and either side of any other statistic. Choose before you see the result.",
    )
    return chosen


def methods() -> tuple[str, ...]:
    chosen: tuple[str, ...] = setting(
        _wrapping_list,
        "methods",
        "Kinds of surrogate",
        options=METHODS,
        format_func=str.capitalize,
        help="Surrogates are made-up data sets that do follow the family. Constrained ones are "
        "exactly as likely as your data under every member of it. Typical ones are drawn from "
        "the best fit alone, which is the older and less exact way.",
    )
    return chosen


def surrogate_count(more_help: str = "") -> int:
    chosen: int = setting(
        st.number_input,
        "n_surrogates",
        "Number of surrogates",
        min_value=1,
        max_value=MAX_SURROGATES,
        step=1000,
        help="More surrogates give a steadier p-value and take longer." + more_help,
    )
    return chosen


def level() -> float:
    chosen: float = setting(
        st.number_input,
        "alpha",
        "Level",
        step=0.01,
        format="%g",
        help="A family is ruled out if its p-value is at most this. At 0.1, a family that is "
        "true is ruled out by bad luck one time in ten.",
    )
    return chosen


def seed() -> int:
    chosen: int = setting(
        st.number_input,
        "seed",
        "Seed",
        min_value=0,
        max_value=MAX_SEED,
        step=1,
        help="The same seed gives the same random surrogates, and so the same result.",
    )
    return chosen


def sampler() -> str:
    chosen: str = setting(
        st.selectbox,
        "sampler",
        "Sampler",
        options=SAMPLERS,
        format_func=SAMPLER_LABELS.get,
        help=SAMPLER_HELP,
    )
    return chosen


def transitions() -> int | None:
    chosen: int | None = setting(
        st.number_input,
        "transitions",
        "Transitions",
        value=None,
        min_value=1,
        step=1000,
        placeholder="Automatic",
        help="The small random steps from one surrogate of a chain to the next. Empty means "
        "N (log₂N + 10) for N values, or just a few for the general sampler, each of whose steps "
        "proposes a whole new data set. Samplers that need no chain ignore it.",
    )
    return chosen
