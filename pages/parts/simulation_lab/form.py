"""The paper's simulation figures as presets, and the controls that turn one into a study."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import streamlit as st

from pages.session import state
from pages.session.settings import MAX_SEED, Settings
from pages.widgets import choices
from surrogate_core import InputError
from surrogate_core.families import FAMILIES, Family
from surrogate_core.inference import ALTERNATIVES, SAMPLERS, STATISTICS, get_statistic
from surrogate_core.studies import EstimationPlan, Process, SizePowerPlan, TimingPlan

PAPER_FAMILIES = ("powerlaw", "lognormal", "exponential", "gaussian", "uniform")
EFFORTS = ("Quick", "Full")

_DESCRIPTIVE = ("mean", "variance", "cv", "skewness", "kurtosis", "log_skewness", "log_kurtosis")
_ALL_SIZES = (4, 8, 16, 32, 64, 128, 256, 512, 1024)


@dataclass(frozen=True)
class Effort:
    sizes: tuple[int, ...]
    repeats: int
    transitions: tuple[int, ...] = ()


@dataclass(frozen=True)
class Preset:
    """Where a caption of the supplement contradicts itself, its first sentence is followed."""

    title: str
    question: str
    study: Literal["size", "transitions", "estimation", "timing"] = "size"
    statistics: tuple[str, ...] = ("max",)
    alternative: str = "less"
    processes: tuple[str, ...] = PAPER_FAMILIES
    n_surrogates: int = 19
    sampler: str = "fast"
    quick: Effort = Effort((4, 16, 64, 256), 100)
    full: Effort = Effort(_ALL_SIZES, 1000)

    def effort(self, name: str) -> Effort:
        return self.quick if name == EFFORTS[0] else self.full


def _by_statistic(figure: str, side: str, alternative: str) -> Preset:
    return Preset(
        f"False alarms and power: seven statistics, too {side} (Figure {figure})",
        f"On lognormal data, which statistic best exposes a wrong family by being too {side}?",
        statistics=_DESCRIPTIVE,
        alternative=alternative,
        processes=("lognormal",),
        quick=Effort((4, 16, 64, 256), 250),
    )


def _estimation(figure: str, words: str, statistic: str) -> Preset:
    return Preset(
        f"Estimation: {words} (Figure {figure})",
        f"From one sample, how well do surrogates estimate the expected {words}?",
        study="estimation",
        statistics=(statistic,),
        n_surrogates=100,
        quick=Effort((4, 8, 16, 64), 400),
        full=Effort(_ALL_SIZES, 10_000),
    )


PRESETS = {
    "max_less": Preset(
        "False alarms and power: largest value too small (Figure 4)",
        "How often is a family ruled out because the largest value is too small for it?",
    ),
    "max_greater": Preset(
        "False alarms and power: largest value too large (Figure S1)",
        "How often is a family ruled out because the largest value is too large for it?",
        alternative="greater",
    ),
    "ks": Preset(
        "False alarms and power: KS distance (Figure S2)",
        "How often is a family ruled out because the data lie too far from its best fit?",
        statistics=("ks",),
        alternative="greater",
    ),
    "cv": Preset(
        "False alarms and power: coefficient of variation (Figure S3)",
        "How often is a family ruled out because the data are too spread out, or too little?",
        statistics=("cv",),
        alternative="two-sided",
    ),
    "log_skewness": Preset(
        "False alarms and power: log-skewness (Figure S4)",
        "How often is a family ruled out because the logarithms are too lopsided, or too little?",
        statistics=("log_skewness",),
        alternative="two-sided",
    ),
    "statistics_less": _by_statistic("S5", "small", "less"),
    "statistics_greater": _by_statistic("S6", "large", "greater"),
    "transitions": Preset(
        "False alarms and power against transitions (Figure S7)",
        "How many steps must the chain take between surrogates for a test to reach full power?",
        study="transitions",
        sampler="paper",
        quick=Effort((64,), 100, (4, 32, 256, 2048)),
        full=Effort((64,), 1000, tuple(2**power for power in range(14))),
    ),
    "estimate_max": _estimation("5", "largest value", "max"),
    "estimate_cv": _estimation("S8", "coefficient of variation", "cv"),
    "timing": Preset(
        "Computing time per surrogate (Figure S13)",
        "How long does one surrogate take on this computer?",
        study="timing",
        quick=Effort((16, 64, 256, 1024, 4096), 3),
    ),
}


Plan: TypeAlias = SizePowerPlan | EstimationPlan | TimingPlan

_MOST_ROWS = 20
_MOST_STEPS = 20
_MOST_TRANSITIONS = 10_000_000
_MOST_REPEATS = 100_000
_MOST_SURROGATES = 10_000
_SEED = "lab.seed"
_RESETS = "lab.resets"


@dataclass(frozen=True)
class _Form:
    """Each preset has widgets of its own, so it starts from its values and keeps its changes."""

    preset_name: str
    effort_name: str

    @property
    def preset(self) -> Preset:
        return PRESETS[self.preset_name]

    @property
    def effort(self) -> Effort:
        return self.preset.effort(self.effort_name)

    def ask(self, widget: Callable[..., Any], name: str, label: str, **arguments: Any) -> Any:
        key = f"lab.{self.preset_name}.{st.session_state.get(_RESETS, 0)}.{name}"
        return widget(label, key=key, persist_state="session", **arguments)


def plan(preset_name: str, effort_name: str) -> Plan:
    """Draw the controls, folded away. Bad entries raise `InputError` once all are drawn."""
    form = _Form(preset_name, effort_name)
    study = form.preset.study
    tests = study in ("size", "transitions")
    with st.expander("Change the study", icon=":material/tune:"):
        what, amount, parameters = st.tabs(["What to study", "How much", "Parameters"])
        with what:
            processes = _families(form, "processes", form.preset.processes)
            nulls = [] if study == "estimation" else _families(form, "nulls", PAPER_FAMILIES)
            statistics = () if study == "timing" else _statistics(form, several=tests)
            alternative = _direction(form) if tests else None
        with amount:
            sizes = _sizes(form)
            transitions = _transitions(form) if study == "transitions" else None
            with st.container(horizontal=True):
                repeats, n_surrogates = _repeats(form), _surrogate_count(form)
                alpha = _level(form) if tests else 0.0
                sampler = "" if study == "timing" else _sampler(form)
                _seed()
        with parameters:
            xmin = _cutoff(form)
            params = {name: _parameters(form, name) for name in processes}
            known = {name: _known(form, name) for name in nulls}
        st.button(
            "Undo my changes",
            key="lab.reset",
            icon=":material/undo:",
            on_click=_reset,
            help="Puts every study on this page back as it started.",
        )

    kind = state.settings().kind
    true = tuple(_process(name, xmin, params[name]) for name in processes)
    tested: tuple[Family, ...] = tuple(kind(name).knowing(**known[name]) for name in nulls)
    ns = _whole_numbers(sizes, "sample sizes")
    if study == "timing":
        return TimingPlan(true, tested, ns, repeats, n_surrogates)
    if study == "estimation":
        return EstimationPlan(true, statistics[0], ns, repeats, n_surrogates, sampler)
    if len(true) * len(statistics) > _MOST_ROWS:
        raise InputError(
            f"The grid has a row for each process and statistic, and at most {_MOST_ROWS} rows. "
            "Choose fewer of either."
        )
    steps = None if transitions is None else _whole_numbers(transitions, "transitions")
    if steps and steps[-1] > _MOST_TRANSITIONS:
        raise InputError(f"The number of transitions can be at most {_MOST_TRANSITIONS:,}.")
    return SizePowerPlan(
        true, tested, statistics, alternative, ns, steps, repeats, n_surrogates, alpha, sampler
    )


def seed() -> int:
    """The lab's own, so that trying another leaves the visitor's analysis as it is."""
    return int(st.session_state.get(_SEED, Settings.seed))


def _seed() -> None:
    st.number_input(
        "Seed",
        0,
        MAX_SEED,
        Settings.seed,
        key=_SEED,
        persist_state="session",
        help="The same seed gives the same made-up data, and so the same result.",
    )


def _reset() -> None:
    st.session_state[_RESETS] = st.session_state.get(_RESETS, 0) + 1


def _families(form: _Form, role: str, default: tuple[str, ...]) -> list[str]:
    label, explanation = {
        "processes": ("True processes", "The distributions that the data are really drawn from."),
        "nulls": ("Families to test", "The null hypotheses: each is a column of the grid."),
    }[role]
    settings = state.settings()
    offered = [name for name in settings.names if role == "nulls" or name in FAMILIES]
    chosen: list[str] = form.ask(
        st.multiselect,
        role,
        label,
        options=offered,
        default=default,
        format_func=settings.labels(offered).__getitem__,
        help=explanation,
    )
    return chosen


def _statistics(form: _Form, several: bool) -> tuple[str, ...]:
    options = list(dict.fromkeys([*STATISTICS, *state.settings().statistics]))
    default = form.preset.statistics
    shared = {
        "options": options,
        "format_func": lambda name: get_statistic(name).label,
        "help": "The number that sums up each data set. Those of your own from the Test page "
        "are offered too.",
    }
    if several:
        return tuple(
            form.ask(st.multiselect, "statistics", "Statistics", default=default, **shared)
        )
    index = options.index(default[0])
    return (form.ask(st.selectbox, "statistic", "Statistic", index=index, **shared),)


def _direction(form: _Form) -> str | None:
    options = ["usual", *ALTERNATIVES]
    chosen: str = form.ask(
        st.selectbox,
        "direction",
        "Direction",
        options=options,
        index=options.index(form.preset.alternative),
        format_func=choices.DIRECTIONS.get,
        help="Which side of the surrogates counts against a family.",
    )
    return None if chosen == "usual" else chosen


def _sizes(form: _Form) -> str:
    single = form.preset.study == "transitions"
    return _list(
        form,
        "sizes",
        "Sample size" if single else "Sample sizes",
        form.effort.sizes,
        "How many values a sample has." + ("" if single else " Separate sizes with spaces."),
    )


def _transitions(form: _Form) -> str:
    explanation = "The chain's steps from one surrogate to the next. Separate them with spaces."
    return _list(form, "transitions", "Transitions", form.effort.transitions, explanation)


def _list(form: _Form, name: str, label: str, numbers: tuple[int, ...], explanation: str) -> str:
    text: str = form.ask(
        st.text_input,
        f"{form.effort_name}.{name}",
        label,
        value=" ".join(map(str, numbers)),
        help=explanation,
    )
    return text


def _whole_numbers(text: str, what: str) -> tuple[int, ...]:
    # "1,000" could be one number or two, so a comma separates only before a space.
    words = re.sub(r"[,;](\s|$)", " ", text).split()
    if not all(re.fullmatch(r"[0-9]{1,12}", word) for word in words):
        raise InputError(f"Give the {what} as whole numbers with spaces between: 10 100 1000.")
    numbers = tuple(sorted(set(map(int, words))))
    if len(numbers) > _MOST_STEPS:
        raise InputError(f"Give at most {_MOST_STEPS} numbers as {what}.")
    return numbers


def _repeats(form: _Form) -> int:
    count: int = form.ask(
        st.number_input,
        f"{form.effort_name}.repeats",
        "Samples for each point",
        value=form.effort.repeats,
        min_value=2,
        max_value=_MOST_REPEATS,
        step=100,
        help="More samples give smoother curves and take longer.",
    )
    return count


def _surrogate_count(form: _Form) -> int:
    count: int = form.ask(
        st.number_input,
        "surrogates",
        "Surrogates of each sample",
        value=form.preset.n_surrogates,
        min_value=1,
        max_value=_MOST_SURROGATES,
        step=10,
        help="How many made-up data sets each sample is compared with.",
    )
    return count


def _level(form: _Form) -> float:
    alpha: float = form.ask(
        st.number_input,
        "level",
        "Level",
        value=SizePowerPlan.alpha,
        step=0.01,
        format="%g",
        help="A test rules a family out if its p-value is at most this.",
    )
    return alpha


def _sampler(form: _Form) -> str:
    chosen: str = form.ask(
        st.selectbox,
        "sampler",
        "Sampler",
        options=SAMPLERS,
        index=SAMPLERS.index(form.preset.sampler),
        format_func=choices.SAMPLER_LABELS.get,
        help=choices.SAMPLER_HELP,
    )
    return chosen


def _process(name: str, xmin: float | None, params: dict[str, float]) -> Process:
    """With all values, a family that has no natural start keeps that of its example."""
    process = Process.of(name, xmin, **params)
    if xmin is None:
        with suppress(InputError):
            uncut = replace(process, xmin=None)
            if uncut.family.start.from_data is None:
                _ = uncut.distribution
                return uncut
    return process


def _cutoff(form: _Form) -> float | None:
    rule = form.ask(
        st.selectbox,
        "cut",
        "Cutoff (xmin)",
        options=["All values", "Typed"],
        index=1,
        width=200,
        help="With all values, each process has its whole range. One with no natural start, such "
        "as a power law, still starts at 1.",
    )
    if rule != "Typed":
        return None
    xmin: float = form.ask(
        st.number_input,
        "xmin",
        "Draw from",
        value=1.0,
        format="%g",
        width=200,
        help="No value is drawn below this, and every test knows it.",
    )
    return xmin


def _parameters(form: _Form, name: str) -> dict[str, float]:
    kind = FAMILIES[name]
    with st.container(horizontal=True):
        return {
            parameter: form.ask(
                st.number_input,
                f"{name}.{parameter}",
                f"{kind.label}: {kind.words.parameter_with_name(parameter, cut=True)}",
                value=value,
                step=0.1,
                format="%g",
                width=260,
                help=f"Of the true process: {kind.formula}",
            )
            for parameter, value in kind.example_params.items()
        }


def _known(form: _Form, name: str) -> dict[str, float]:
    kind = state.settings().kind(name)
    given = {
        parameter: form.ask(
            st.number_input,
            f"{name}.known.{parameter}",
            f"{kind.label} under test: known {parameter}",
            value=None,
            format="%g",
            placeholder="Unknown: fit it",
            width=360,
            help=f"With a known {parameter}, the test of this family is exact.",
        )
        for parameter in kind.exact_if_known
    }
    return {parameter: value for parameter, value in given.items() if value is not None}
