"""What the report and a saved analysis take from the other pages."""

import html
from dataclasses import replace

import pytest

from pages.datasets import page_choices, saved
from pages.datasets.examples import PENGUIN_TABLE
from pages.parts.report import findings
from pages.parts.report.contents import report_html
from pages.session.text import inert, plain
from surrogate_core import InputError
from surrogate_core.data import Observations
from surrogate_core.families import FAMILIES
from tests.app.datasets.test_saved import edited
from tests.app.driver import (
    analysis_of,
    change,
    dataset_of,
    go_to,
    open_page,
    run,
    source_of,
    text_of,
)

UNITS = "<b>*km*</b> www.a.example"
DATA = source_of(Observations(FAMILIES["exponential"].example(80, 1)), "Waits", "wait", UNITS)
QUICK = {"xmin": 1, "families": ["exponential"], "statistics": ["ks"], "n_surrogates": 39}
PAGES = ("fit", "test", "estimate", "rejection_curves", "convergence", "simulation_lab", "report")


@pytest.fixture
def report(monkeypatch):
    """Goes to the Report page, and returns the body of its document."""
    gather, gathered = findings.gather, []
    monkeypatch.setattr(
        findings, "gather", lambda *how: gathered.append(gather(*how)) or gathered[-1]
    )

    def body(app):
        go_to(app, "report")
        return report_html(gathered[-1]).partition("<main>")[2]

    return body


def test_the_report_holds_what_was_made_and_nothing_stale(report):
    with_groups = replace(DATA, file=PENGUIN_TABLE.read_bytes())
    app = open_page("estimate", with_groups, **QUICK)
    headline = next(each.value for each in app.markdown if each.value.startswith("####"))
    go_to(go_to(go_to(app, "groups"), "convergence"), "rejection_curves")
    assert "Rejection curves" not in report(app)
    go_to(app, "rejection_curves")
    run(app.number_input(key="curves.tests").set_value(10))
    run(app.button(key="start.Testing subsamples").click())

    body = report(app)
    titles = ["Which distribution", "Verdicts", "Estimates", "Groups", "Rejection", "Convergence"]
    places = [body.index(f"<h2>{title}") for title in titles]
    assert places == sorted(places)
    assert UNITS in plain(headline) and html.escape(plain(headline)) in body
    assert "Split R-hat" in body
    assert "<b>*km" not in body and "**" not in body
    run(app.checkbox(key="report.with.groups").uncheck())
    assert "<h2>Groups" not in report(app)

    change(app, statistics=["max"])
    body = report(app)
    assert ["<h2>Estimates" in body, "<h2>Rejection" in body] == [False, False]
    assert "<h2>Convergence" in body and "have changed since" in text_of(app)
    app.session_state["state.analysis"] = analysis_of(DATA.values.sample.values[1:], **QUICK)
    assert "<h2>Convergence" not in report(app)


@pytest.mark.parametrize("text", ["a*b_c **d**", "- x", "1. `y` a@b ``z`` \\", "# 5 $", "`a:b`"])
def test_users_text_reads_the_same_in_the_report(text):
    assert plain(f"#### **{inert(text)}**") == text


@pytest.fixture
def choices_of(monkeypatch):
    gather, gathered = page_choices.gathered, []
    monkeypatch.setattr(page_choices, "gathered", lambda: gathered.append(gather()) or gathered[-1])
    return lambda app: go_to(app, "report") and gathered[-1]


def reopened(content):
    app = open_page()
    uploader = app.file_uploader(key="saved.uploader")
    return run(uploader.set_value(("analysis.surrogate", content, "application/zip")))


def test_a_saved_analysis_keeps_each_pages_choices(choices_of):
    app = open_page("rejection_curves", DATA, **QUICK)
    run(app.number_input(key="curves.sizes").set_value(4))
    run(go_to(app, "estimate").button_group(key="estimate.question").set_value("largest_of"))
    run(app.number_input[0].set_value(250.0))
    again = reopened(saved.pack(dataset_of(app), choices_of(app)))
    assert "largest of the next 250 values" in text_of(go_to(again, "estimate"))
    assert go_to(again, "rejection_curves").number_input(key="curves.sizes").value == 4


@pytest.mark.slow
def test_the_pages_controls_are_saved_and_survive_options_that_do_not_exist(choices_of):
    app, shown = open_page("fit", DATA, **QUICK), {}
    for page in PAGES:
        go_to(app, page)
        for kind in ("selectbox", "number_input", "slider", "button_group", "checkbox"):
            shown |= {each.key: each.value for each in app.main.get(kind) if each.value is not None}
    choices = choices_of(app)
    passing = ("setting.", "own", "test.download_count")
    assert {key for key in shown if not key.startswith(passing)} <= set(choices)

    unknown = {key: "no such" for key, value in choices.items() if isinstance(value, str)}
    again = reopened(saved.pack(dataset_of(app), choices | unknown))
    for page in PAGES:
        assert go_to(again, page).title


@pytest.mark.parametrize(
    "choices",
    [[], {"curves.sizes": 99}, {"curves.sizes": "4"}, {"estimate.years.a": float("nan")}],
)
def test_a_choice_that_no_control_could_hold_is_refused(choices):
    with pytest.raises(InputError, match="choice"):
        saved.unpack(edited(choices=choices))


def test_a_file_cannot_set_anything_but_choices():
    assert page_choices.checked({"state.analysis": 1, "curves.sizes": 4}) == {"curves.sizes": 4}
