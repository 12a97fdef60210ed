"""How it works and the Simulation lab, which need no data."""

from contextlib import closing

import numpy as np
import pytest

from pages.parts.simulation_lab.form import PRESETS
from pages.parts.simulation_lab.views import VIEWS
from surrogate_core.families import FAMILIES
from surrogate_core.presentation.charts.studies import grid_figure
from surrogate_core.studies.estimation_study import EstimationPlan
from surrogate_core.studies.processes import Process
from surrogate_core.studies.size_power import SizePowerPlan
from surrogate_core.studies.timing import TimingPlan
from tests.app.driver import go_to, open_page, run, text_of


def press(app, key):
    return run(app.button(key=key).click())


def metrics_of(app):
    return {metric.label: metric.value for metric in app.metric}


def kept(app):
    return [metric.value for metric in app.metric if metric.delta == "kept"]


def step(app, number):
    steps = app.selectbox(key="lesson.step")
    return run(steps.set_value(steps.options[number - 1]))


def shrunk(preset):
    """The lab on a preset, cut down to a few samples."""
    app = run(open_page("simulation_lab").selectbox(key="lab.preset").set_value(preset))
    app.number_input(key=f"lab.{preset}.0.Quick.repeats").set_value(2)
    return run(app.text_input(key=f"lab.{preset}.0.Quick.sizes").set_value("8"))


def test_the_chain_moves_and_its_constraint_holds():
    app = open_page("how_it_works")
    before = metrics_of(app)
    after = metrics_of(press(app, "lesson.chain.many"))
    assert kept(app) == [before["Sum"]]
    assert after["Product"] != before["Product"]
    assert metrics_of(go_to(go_to(app, "data"), "how_it_works")) == after
    assert metrics_of(press(app, "lesson.chain.reset")) == before


def test_the_other_steps():
    app = open_page("how_it_works")
    assert kept(press(step(app, 2), "lesson.pair.one")) == ["9"]
    assert kept(press(step(app, 3), "lesson.triple.many")) == ["15", "101"]
    assert metrics_of(run(app.slider[0].set_value(0.5)))["Moves refused"] == "0 of 25"
    assert press(step(app, 4), "lesson.kinds.again").get("plotly_chart")
    assert "Not ruled out" in metrics_of(step(app, 5)).values()
    assert "Ruled out" in metrics_of(run(app.slider[0].set_value(30))).values()


@pytest.mark.parametrize("preset", PRESETS)
def test_every_preset_runs_and_has_a_full_setting(preset):
    app = press(shrunk(preset), "start.Simulating")
    assert app.get("plotly_chart")
    assert app.dataframe[0].value["True process"].nunique() == len(PRESETS[preset].processes)
    run(app.segmented_control(key="lab.effort").set_value("Full"))
    assert "This takes about" in text_of(app.main)
    assert not app.dataframe


def test_many_families_with_a_known_parameter_and_a_page_switch():
    app = shrunk("max_less")
    app.multiselect(key="lab.max_less.0.processes").set_value(["weibull", "geometric"])
    nulls = ["powerlaw", "uniform", "weibull", "shifted_powerlaw", "geometric", "beta", "poisson"]
    run(app.multiselect(key="lab.max_less.0.nulls").set_value(nulls))
    run(app.number_input(key="lab.max_less.0.weibull.known.shape").set_value(0.5))
    app = go_to(go_to(press(app, "start.Simulating"), "data"), "simulation_lab")
    sizes = app.dataframe[0].value.query("Measures == 'False alarms'")
    assert {"Weibull (shape 0.5)", "Geometric"} <= set(sizes["Family tested"])
    tested = app.dataframe[0].value.query("Surrogates == 'Constrained'")["Family tested"]
    assert "Shifted power law" in set(tested)
    assert len(app.get("plotly_chart")) == 2
    assert len(run(app.selectbox(key="lab.columns").set_value("Uniform")).get("plotly_chart")) == 1


def test_with_all_values_only_a_process_with_no_natural_start_is_cut():
    app = shrunk("ks")
    run(app.selectbox(key="lab.ks.0.cut").set_value("All values"))
    assert text_of(app.main).count(" from 1 up") == 2  # The power law and the uniform.
    sizes = press(app, "start.Simulating").dataframe[0].value.query("Measures == 'False alarms'")
    assert "Gaussian" in set(sizes["Family tested"])


@pytest.mark.parametrize(
    ("kind", "name", "entry", "cause"),
    [
        ("text_input", "Quick.sizes", "1,000", "whole numbers with spaces"),
        ("text_input", "Quick.sizes", "", "at least one sample size"),
        ("number_input", "powerlaw.exponent", 0.5, "no power law distribution"),
        ("number_input", "level", 0.01, "too few"),
        ("multiselect", "nulls", [], "at least one family"),
    ],
)
def test_a_bad_entry_is_named_and_can_be_undone(kind, name, entry, cause):
    app = open_page("simulation_lab")
    run(getattr(app, kind)(key=f"lab.max_less.0.{name}").set_value(entry))
    assert cause in app.error[0].value
    assert not press(app, "lab.reset").error


def test_a_study_can_be_drawn_before_it_has_any_point():
    processes, nulls = (Process.of("uniform"),), (FAMILIES["exponential"], FAMILIES["geometric"])
    for plan in (
        SizePowerPlan(processes, nulls, ("max",), None, (8,)),
        EstimationPlan(processes, "max", (8,)),
        TimingPlan(processes, nulls, (8,)),
    ):
        view = VIEWS[type(plan)]
        with closing(view.run(plan, 1, None)) as steps:
            grid = view.grid(next(steps).partial)
        figure = grid_figure(grid, range(len(grid.rows)), range(len(grid.columns)))
        curves = list(figure.select_traces({"name": "Typical"}))
        assert curves
        assert all(np.isnan(curve.y).all() for curve in curves)
