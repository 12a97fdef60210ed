"""Every page, with every example and random settings: a message is fine, a traceback is not.

SURROGATE_LAB_TEST_SEEDS=20 runs twenty times as many random visits.
"""

import os
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from streamlit.runtime.state.common import TESTING_KEY

from pages.datasets.case_studies import CASE_STUDIES
from pages.datasets.examples import catalogue, load_example, suggested_settings
from pages.parts.simulation_lab.form import PRESETS
from pages.session import server
from pages.session.navigation import SECTIONS
from pages.session.settings import ALTERNATIVES, SAMPLERS
from surrogate_core.data.sample import Observations, binned, censored
from surrogate_core.families import FAMILIES
from surrogate_core.inference.statistics import KINDS, STATISTICS
from surrogate_core.reading import Recipe
from tests.app.driver import go_to, open_page, run, source_of
from tests.shared_files import SHARED, shared_file

SEEDS = range(int(os.environ.get("SURROGATE_LAB_TEST_SEEDS", "1")))
PAGES = [name for name, _, _ in (*SECTIONS["Analyse"], *SECTIONS["Look deeper"])]
FOLDED_PARTS = (
    "guide",
    "data.rows",
    "convergence.checks",
    "convergence.error",
    "estimate.surrogates",
    "fit.scan",
    "fit.comparison",
    "test.scan",
    "test.download",
)
CHOOSERS = ("selectbox", "radio", "select_slider", "button_group")
INPUTS = (*CHOOSERS, "multiselect", "checkbox", "toggle", "number_input", "slider", "text_input")
MARKUP = "**a** <b>$x$</b> ![i](i.png) `:red[%{y}] {0} \\"

_draws = np.random.default_rng(1)
_lives = np.random.default_rng(2).lognormal(1, 0.6, 60).round(1)
AWKWARD = {
    "negative": Observations(_draws.normal(-5, 3, 200)),
    "zeros": Observations(_draws.geometric(0.3, 200) - 1.0),
    "three values": Observations([1.5, 2.0, 40.0]),
    "one value": Observations([7.0] * 30),
    "counts": Observations([0.0, 1, 2, 3, 5, 8, 90], [40, 300, 80, 30, 9, 2, 1]),
    "nearly all ones": Observations([1.0] * 300 + [2, 2, 3]),
    "vast range": Observations(10 ** _draws.uniform(-40, 40, 100)),
    "narrow range": Observations(1e9 + _draws.random(100)),
    "bins": binned([-np.inf, 5, 10, 20, 25, 50, 200, np.inf], [9, 30, 41, 0, 22, 7, 2]),
    "censored": censored(
        np.r_[[-np.inf] * 8, _lives], np.r_[[0.5] * 8, _lives + [0, 0, 0, 1, np.inf] * 12]
    ),
}
QUICK = ("negative", "zeros", "one value")


@pytest.fixture(autouse=True)
def small_work_only(monkeypatch):
    """The caps of a shared server, set low, turn away or stop whatever takes long."""
    monkeypatch.setattr(server, "work_cap", lambda: 0.3)
    monkeypatch.setattr(server, "time_limit", lambda: 10.0)
    monkeypatch.setenv("SURROGATE_LAB_DATA", str(SHARED / "data"))


def load(name):
    if name in AWKWARD:
        return source_of(AWKWARD[name], MARKUP, MARKUP, MARKUP), {}
    if name in CASE_STUDIES:
        shared_file(f"data/{CASE_STUDIES[name].file.local}")
    return load_example(name), suggested_settings(name)


def random_settings(rng, sample):
    """Each setting is changed only now and then, so that most visits get as far as a result."""
    values = np.repeat(*sample.tally)
    typed = float(values[-min(rng.choice([3, 30, 300, 1000]), values.size)])
    own = [f"{name}:{kind.example}" for name, kind in KINDS.items()]
    knowable = [(name, key) for name, family in FAMILIES.items() for key in family.exact_if_known]
    often = {
        "families": rng.sample(list(FAMILIES), rng.randint(1, 3)),
        "statistics": rng.sample([*STATISTICS, *own], rng.randint(1, 3)),
        "xmin": rng.choice(["auto", None, typed, typed - 0.3 * abs(typed)]),
        "methods": rng.choice([["constrained"], ["typical"], ["constrained", "typical"]]),
    }
    seldom = {
        "known": [(*where, rng.choice([0.5, 1, 3])) for where in knowable],
        "xmin_family": rng.choice(list(FAMILIES)),
        "xmax": float(rng.choice([values[-1], values[-2], 2 * values[-1], rng.choice(values)])),
        "min_tail": rng.choice([3, 10, 100]),
        "resolution": rng.choice([0, 0, 0.1, 1, 10]),
        "alternative": rng.choice(ALTERNATIVES),
        "alpha": rng.choice([0.01, 0.2, 0.5, 0.99]),
        "sampler": rng.choice(SAMPLERS),
        "transitions": rng.choice([1, 50, 2000]),
    }
    chosen = {name: value for name, value in often.items() if rng.random() < 0.8}
    chosen |= {name: value for name, value in seldom.items() if rng.random() < 0.3}
    low, high = np.quantile(values, [0.1, 0.9]).tolist()
    recorded = {
        "resolution": rng.choice(["down:1", "up:0.1", "significant:2"]),
        "low_limit": low if low < high else None,
        "high_limit": high,
        "bin_edges": sorted({*np.quantile(values, np.linspace(0, 1, 8))}) if low < high else [],
        "thin": 2 if sample.ordered and values.size > 10 else None,
    }
    chosen |= {name: value for name, value in recorded.items() if rng.random() < 0.12}
    return chosen | {"n_surrogates": rng.choice([19, 39]), "seed": rng.randrange(1000)}


def as_table(sample, rng):
    """Some of the values in three groups, for Many series."""
    values = rng.choices(*sample.tally, k=120)
    table = pd.DataFrame({MARKUP: values, "group": ["a", "<i>b</i>", "*c*"] * 40})
    return table.to_csv(index=False).encode()


def inputs_of(app, kinds=INPUTS):
    return [widget for widget in app.main if widget.type in kinds]


def change_a_widget(app, rng, leave="setting."):
    """Set a widget at random, other than those whose keys start as in `leave`."""
    widgets = [w for w in inputs_of(app) if not (w.disabled or str(w.key).startswith(leave))]
    if not widgets:
        return
    widget = rng.choice(widgets)
    if widget.type in ("checkbox", "toggle"):
        widget.set_value(not widget.value)
    elif widget.type == "text_input":
        widget.set_value(rng.choice(["", "a", "5 20", "0", MARKUP]))
    elif widget.type in ("number_input", "slider"):
        near = type(widget.value or 1.0)((widget.value or 1.0) * rng.choice([-1, 0, 0.5, 2]))
        if (widget.min is None or widget.min <= near) and (
            widget.max is None or near <= widget.max
        ):
            widget.set_value(near)
    elif widget.options:
        # AppTest knows options only by their labels, which it would format a second time.
        formatters = app.session_state[TESTING_KEY]
        formatters[widget.id] = str
        label = rng.choice(widget.options)
        widget.set_value([label] if widget.type == "multiselect" else label)
    run(app)


def press_start(app):
    for key in [button.key for button in app.main.button if str(button.key).startswith("start.")]:
        if key in [button.key for button in app.main.button]:
            run(app.button(key=key).click())


def visit(app, page, rng):
    for key in FOLDED_PARTS:
        app.session_state[key] = rng.random() < 0.3
    if page == "rejection_curves":
        app.session_state["curves.tests"] = 10
        app.session_state["curves.sizes"] = 3
        app.session_state["curves.largest"] = 100
    go_to(app, page)
    press_start(app)
    assert_all_have_help(app)
    if rng.random() < 0.3:
        change_a_widget(app, rng)
        press_start(app)


def assert_all_have_help(app):
    widgets = inputs_of(app, (*INPUTS, "text_area", "file_uploader"))
    assert not [widget.label for widget in widgets if not widget.proto.help]


def visits():
    """The synthetic examples are much alike, so each seed takes a quarter of them.

    The quick suite takes a few kinds of data, and leaves the others to `-m slow`.
    """
    synthetic = [name for name in catalogue() if name.startswith("synthetic-")]
    others = [name for name in (*catalogue(), *CASE_STUDIES, *AWKWARD) if name not in synthetic]
    return [
        pytest.param(name, seed, marks=() if name in QUICK else pytest.mark.slow)
        for seed in SEEDS
        for name in (*others, *synthetic[seed % 4 :: 4])
    ]


@pytest.mark.parametrize(("name", "seed"), visits())
def test_no_page_fails_with_random_settings(name, seed):
    rng = random.Random(f"{name} {seed}")
    data, suggested = load(name)
    settings = suggested | random_settings(rng, data.values.sample)
    print(settings)  # Shown if the test fails.
    with_table = replace(data, file=as_table(data.values.sample, rng), is_text=False)
    app = open_page("data", replace(with_table, recipe=Recipe()), **settings)
    for page in PAGES:
        visit(app, page, rng)


@pytest.mark.parametrize("step", range(6))
@pytest.mark.parametrize("seed", SEEDS)
def test_no_step_of_the_lesson_fails(step, seed):
    rng = random.Random(f"{step} {seed}")
    app = open_page("how_it_works")
    steps = app.selectbox(key="lesson.step")
    run(steps.set_value(steps.options[step]))
    for _ in range(3):
        assert_all_have_help(app)
        change_a_widget(app, rng, leave="lesson.step")
        if app.main.button:
            run(rng.choice(app.main.button).click())


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("seed", SEEDS)
def test_no_study_of_the_lab_fails(preset, seed):
    rng = random.Random(f"{preset} {seed}")
    app = open_page("simulation_lab", seed=seed)
    run(app.selectbox(key="lab.preset").set_value(preset))
    for widget in inputs_of(app):
        if widget.key.endswith(".sizes"):
            widget.set_value(rng.choice(["4", "12", "5 20"]))
        elif widget.key.endswith(".repeats"):
            widget.set_value(3)
    run(app)
    for _ in range(3):
        change_a_widget(app, rng, leave=("lab.preset", "lab.effort"))
        press_start(app)
        assert_all_have_help(app)
