"""The frame around every page: sidebar, state and the message for bad input."""

from dataclasses import replace

import pytest
import streamlit as st

from pages.session import navigation, state
from pages.widgets import findings
from surrogate_core import InputError
from surrogate_core.data.sample import Observations
from tests.app.driver import dataset_of, open_page, run, settings_of, source_of, text_of

FIRES = source_of(Observations([1, 2, 3]), "Fires")


@pytest.fixture
def page_doing(monkeypatch):
    """Open the app on a page whose whole body is `action`."""
    enter_page = navigation.enter_page

    def open_with(action, data=FIRES, **settings):
        def enter_and_act():
            enter_page()
            action()
            navigation.end_page()

        monkeypatch.setattr(navigation, "enter_page", enter_and_act)
        return open_page("fit", data, **settings)

    return open_with


def test_bad_input_becomes_one_message_and_the_data_stay(page_doing):
    def refuse():
        raise InputError("The column [a] is empty.")

    app = page_doing(refuse)
    assert [error.value for error in app.error] == [r"The column \[a\] is empty."]
    assert dataset_of(app).source is FIRES
    assert "Fires" in text_of(app.sidebar)


def test_a_click_reaches_the_page_once(page_doing):
    app = page_doing(lambda: st.text(st.button("Go")))
    assert run(app.button[0].click()).text[0].value == "True"
    assert run(app).text[0].value == "False"


def test_a_page_without_data_says_so(page_doing):
    assert "no data yet" in page_doing(findings.require_data, data=None).info[0].value


def test_the_sidebar_shows_a_found_cutoff_only_beside_its_settings(page_doing):
    def find():
        state.put(replace(state.analysis(), found_cutoff=2.0))

    def find_then_change():
        find()
        state.change(xmin_family="lognormal")

    assert "2 (automatic)" in text_of(page_doing(find).sidebar)
    assert "2 (automatic)" not in text_of(page_doing(find_then_change).sidebar)


def test_new_values_reset_the_cutoff_and_keep_the_seed(page_doing):
    app = page_doing(lambda: state.load(source_of([4, 5, 6])), xmin=2, seed=5)
    assert (settings_of(app).xmin, settings_of(app).seed) == ("auto", 5)
