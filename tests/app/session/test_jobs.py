import pytest
from streamlit.testing.v1 import AppTest

from pages.session import jobs
from surrogate_core import InputError
from surrogate_core.runtime.progress import Progress
from tests.app.driver import run, text_of
from tests.app.session.test_background import PATIENCE, Endless


def visitor(ask):
    """A page that shows `ask(key)`, for the key typed into its one box."""

    def page(ask):
        import streamlit as st

        from pages.session import jobs

        jobs._visitor().drawn.clear()  # As the frame does.
        key, found = st.number_input("Key", value=1), None
        with jobs.section():
            found = ask(key)
        st.text(repr(found))

    return AppTest.from_function(page, args=(ask,), default_timeout=PATIENCE)


def doubling(calls, key):
    calls.append(key)
    yield Progress(0.5)
    return 2 * key


def test_results_are_cached_by_key_and_not_shared_between_visitors():
    calls = []
    app = run(visitor(lambda key: jobs.result("Doubling", key, lambda: doubling(calls, key))))
    for key in (1, 2, 1, 2):
        assert run(app.number_input[0].set_value(key)).text[0].value == str(2 * key)
    assert calls == [1, 2]
    other = visitor(lambda key: jobs.result("Doubling", key, lambda: doubling(calls, 50)))
    assert run(other).text[0].value == "100"


def test_work_on_request_waits_for_its_button():
    calls = []

    def ask(key):
        return jobs.result("Doubling", key, lambda: doubling(calls, key), seconds=200, ask_from=0)

    app = run(visitor(ask))
    assert "about 3 minutes" in text_of(app)
    assert run(app.button(key="start.Doubling").click()).text[0].value == "2"
    assert run(app.number_input[0].set_value(5)).text[0].value == "None"
    assert calls == [1]


def test_a_shared_server_refuses_work_above_its_cap(monkeypatch):
    monkeypatch.setenv("SURROGATE_LAB_SERVED", "1")
    calls = []
    app = run(visitor(lambda key: jobs.result("X", key, lambda: doubling(calls, 1), seconds=999)))
    assert "allows 2 minutes" in app.warning[0].value
    assert not calls


def failing(error):
    def fail():
        raise error

    return visitor(lambda key: jobs.computed("Fitting", key, fail))


def test_bad_input_is_a_message_and_a_bug_fails_a_test():
    assert run(failing(InputError("No *good*."))).error[0].value == r"No \*good\*."
    assert failing(KeyError("bug")).run().exception


@pytest.fixture
def in_background(monkeypatch):
    monkeypatch.setattr(jobs, "_under_app_test", lambda: False)


def test_a_bug_is_a_message_to_a_visitor(in_background, monkeypatch):
    monkeypatch.setattr(jobs, "_QUICK_SECONDS", PATIENCE)
    assert "data and settings are unchanged" in run(failing(KeyError("bug"))).error[0].value


def test_new_settings_cancel_the_old_job_and_a_cancelled_one_stays_so(in_background):
    works = {1: Endless(), 2: Endless()}
    app = run(visitor(lambda key: jobs.result("Waiting", key, works[key])))
    run(app.number_input[0].set_value(2))
    assert works[1].closed.wait(PATIENCE)
    assert not works[2].closed.is_set()
    app.button(key="cancel.Waiting").click().run()
    assert works[2].closed.wait(PATIENCE)
    assert "Waiting: cancelled." in text_of(run(run(app)))
    assert app.button(key="again.Waiting")


def test_a_click_that_comes_with_a_new_setting_is_for_that_setting():
    def ask(key):
        return jobs.result("Doubling", key, lambda: doubling([], key), seconds=key, ask_from=0)

    app = run(visitor(ask))
    app.number_input[0].set_value(4)
    assert run(app.button(key="start.Doubling").click()).text[0].value == "8"
    assert run(app.number_input[0].set_value(5)).text[0].value == "None"


def test_a_click_does_not_carry_a_new_setting_past_the_cap(monkeypatch):
    monkeypatch.setenv("SURROGATE_LAB_SERVED", "1")
    calls = []

    def ask(key):
        return jobs.result("Doubling", key, lambda: doubling(calls, key), seconds=key, ask_from=0)

    app = run(visitor(ask))
    app.number_input[0].set_value(999)
    assert "allows 2 minutes" in run(app.button(key="start.Doubling").click()).warning[0].value
    assert 999 not in calls


@pytest.mark.parametrize("on_same_page", [True, False])
def test_work_that_its_page_no_longer_shows_is_cancelled(in_background, on_same_page):
    work = Endless()

    def ask(key):
        jobs.begin_run(on_same_page)
        if key != 2:
            with jobs.section():
                jobs.result("Waiting", 0, work)
        jobs.end_run()

    app = run(visitor(ask))
    job = app.session_state["jobs"].jobs["Waiting"]
    assert run(app) and job.running
    run(app.number_input[0].set_value(2))
    assert job.cancelled == on_same_page
    job.cancel()
