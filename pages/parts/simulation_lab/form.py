"""The paper's simulation figures as presets, and the controls that turn one into a study."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal, TypeAlias

import streamlit as st

from pages.session import state
from pages.session.settings import MAX_SEED, Settings
from pages.widgets import choices
from pages.widgets.controls import own
from surrogate_core import InputError
from surrogate_core.families import FAMILIES, Family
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


Ask = Callable[..., Any]
"""Like `controls.own`, with a name in place of the key."""


def plan(preset_name: str, effort_name: str) -> Plan:
    """Draw the controls, folded away. Bad entries raise `InputError` once all are drawn."""
    preset = PRESETS[preset_name]
    effort, study = preset.effort(effort_name), preset.study
    tests, resets = study in ("size", "transitions"), st.session_state.get(_RESETS, 0)

    def ask(widget: Ask, label: str, name: str, hint: str, *values: Any, **more: Any) -> Any:
        """Each preset has widgets of its own, which start from its values."""
        return own(widget, label, f"lab.{preset_name}.{resets}.{name}", hint, *values, **more)

    def listing(name: str, label: str, hint: str) -> str:
        usual = " ".join(map(str, getattr(effort, name)))
        return str(ask(st.text_input, label, f"{effort_name}.{name}", hint, usual))

    with st.expander("Change the study", icon=":material/tune:"):
        what, amount, parameters = st.tabs(["What to study", "How much", "Parameters"])
        with what:
            processes = _families(ask, "processes", preset.processes)
            nulls = [] if study == "estimation" else _families(ask, "nulls", PAPER_FAMILIES)
            statistics = () if study == "timing" else _statistics(ask, preset.statistics, tests)
            side = "usual"
            if tests:
                sides = {name or "usual": title for name, title in choices.DIRECTIONS.items()}
                hint = "Which side of the surrogates counts against a family."
                side = _select(ask, "Direction", "direction", hint, sides, preset.alternative)
        with amount:
            single, spaces = study == "transitions", " Separate them with spaces."
            hint = "How many values a sample has." + spaces * (not single)
            sizes = listing("sizes", "Sample size" if single else "Sample sizes", hint)
            hint = f"The chain's steps from one surrogate to the next.{spaces}"
            transitions = listing("transitions", "Transitions", hint) if single else None
            with st.container(horizontal=True):
                number, name = partial(ask, st.number_input), f"{effort_name}.repeats"
                hint, usual = "More samples give smoother curves and take longer.", effort.repeats
                repeats = number("Samples for each point", name, hint, 2, _MOST_REPEATS, usual, 100)
                hint = "How many made-up data sets each sample is compared with."
                ends = 1, _MOST_SURROGATES, preset.n_surrogates, 10
                n_surrogates = number("Surrogates of each sample", "surrogates", hint, *ends)
                alpha, sampler = SizePowerPlan.alpha, ""
                if tests:
                    hint = "A test rules a family out if its p-value is at most this."
                    alpha = number("Level", "level", hint, value=alpha, step=0.01, format="%g")
                if study != "timing":
                    names, hint = choices.SAMPLER_LABELS, choices.SAMPLER_HELP
                    sampler = _select(ask, "Sampler", "sampler", hint, names, preset.sampler)
                hint = "The same seed gives the same made-up data, and so the same result."
                own(st.number_input, "Seed", _SEED, hint, 0, MAX_SEED, Settings.seed)
        with parameters:
            xmin = _cutoff(ask)
            params = {name: _parameters(ask, name) for name in processes}
            known = {name: _known(ask, name) for name in nulls}
        hint = "Puts every study on this page back as it started."
        reset = partial(st.session_state.update, {_RESETS: resets + 1})
        st.button("Undo my changes", "lab.reset", hint, reset, icon=":material/undo:")

    alternative = None if side == "usual" else side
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


def _families(ask: Ask, role: str, default: tuple[str, ...]) -> list[str]:
    label, explanation = {
        "processes": ("True processes", "The distributions that the data are really drawn from."),
        "nulls": ("Families to test", "The null hypotheses: each is a column of the grid."),
    }[role]
    settings = state.settings()
    offered = [name for name in settings.names if role == "nulls" or name in FAMILIES]
    box = partial(st.multiselect, format_func=settings.labels(offered).__getitem__)
    return list(ask(box, label, role, explanation, offered, default))


def _select(ask: Ask, label: str, name: str, hint: str, names: dict[str, str], start: str) -> str:
    return str(ask(st.selectbox, label, name, hint, names, list(names).index(start), names.get))


def _statistics(ask: Ask, default: tuple[str, ...], several: bool) -> tuple[str, ...]:
    names = choices.statistic_names()
    hint = "The number that sums up each data set. Your own from the Test page are offered too."
    if several:
        return tuple(
            ask(st.multiselect, "Statistics", "statistics", hint, names, default, names.get)
        )
    return (_select(ask, "Statistic", "statistic", hint, names, default[0]),)


def _whole_numbers(text: str, what: str) -> tuple[int, ...]:
    # "1,000" could be one number or two, so a comma separates only before a space.
    words = re.sub(r"[,;](\s|$)", " ", text).split()
    if not all(re.fullmatch(r"[0-9]{1,12}", word) for word in words):
        raise InputError(f"Give the {what} as whole numbers with spaces between: 10 100 1000.")
    numbers = tuple(sorted(set(map(int, words))))
    if len(numbers) > _MOST_STEPS:
        raise InputError(f"Give at most {_MOST_STEPS} numbers as {what}.")
    return numbers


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


def _cutoff(ask: Ask) -> float | None:
    hint = (
        "With all values, each process has its whole range. One with no natural start, such as a "
        "power law, still starts at 1."
    )
    rule = ask(st.selectbox, "Cutoff (xmin)", "cut", hint, ["All values", "Typed"], 1, width=200)
    box = partial(st.number_input, value=1.0, format="%g", width=200)
    hint = "No value is drawn below this, and every test knows it."
    return ask(box, "Draw from", "xmin", hint) if rule == "Typed" else None


def _parameters(ask: Ask, name: str) -> dict[str, float]:
    kind, box, given = (
        FAMILIES[name],
        partial(st.number_input, step=0.1, format="%g", width=260),
        {},
    )
    with st.container(horizontal=True):
        for each, value in kind.example_params.items():
            label = f"{kind.label}: {kind.words.parameter_with_name(each, cut=True)}"
            hint = f"Of the true process: {kind.formula}"
            given[each] = ask(box, label, f"{name}.{each}", hint, value=value)
    return given


def _known(ask: Ask, name: str) -> dict[str, float]:
    kind, given = state.settings().kind(name), {}
    box = partial(
        st.number_input, value=None, format="%g", placeholder="Unknown: fit it", width=360
    )
    for each in kind.exact_if_known:
        hint = f"With a known {each}, the test of this family is exact."
        label = f"{kind.label} under test: known {each}"
        given[each] = ask(box, label, f"{name}.known.{each}", hint)
    return {parameter: value for parameter, value in given.items() if value is not None}
