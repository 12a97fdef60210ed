"""The real frame around small pages, with work whose length does not depend on the machine."""

import threading
import time

import plotly.graph_objects as go
import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.session import jobs, navigation, state
from pages.session.analysis import Source, Values
from pages.widgets import controls, sidebar
from pages.widgets.display import show_chart
from surrogate_core.data.sample import Observations
from surrogate_core.families import FAMILIES
from surrogate_core.presentation.charts import style
from surrogate_core.runtime.progress import Progress

HOSTILE = "![x](http://127.0.0.1:9/x.png) <b>b</b> **c** $d$ www.e.org f@g.org :red[h] :smile: a_b_"


def count(steps):
    for step in range(steps):
        time.sleep(0.05)
        yield Progress(step / steps, partial=step)
    return f"counted {steps}"


def work():
    for title, steps in (("Short", 100), ("Endless", 100_000)):
        with jobs.section():
            counted = jobs.result(
                title,
                steps,
                lambda steps=steps: count(steps),
                steps / 20,
                f"Start {title}",
                ask_from=0,
                draw_partial=lambda step: st.text(f"reached {step}"),
            )
            st.text(counted)
    navigation.end_page()


def chart():
    values = Values(Observations([1, 10, 100]), "<a href='x'>size</a>", "$km$")
    if state.analysis().values is None:
        state.load(Source(HOSTILE, values))
    controls.field(st.number_input, "seed", "Seed", "Seed", step=1)
    figure = style.Chart(
        style.axis(style.value_title(state.analysis()), log=True), style.axis("Share", log=True)
    ).figure()
    figure.add_trace(go.Scatter(x=[1, 1e3, 1e5], y=[1, 1e-3, 1e-7], mode="markers", name="Data"))
    for slope, name in enumerate(FAMILIES, 1):
        line = style.family_line(name)
        figure.add_scatter(x=[2, 1e5], y=[1, 0.3**slope], mode="lines", line=line, name=name)
    show_chart(
        figure,
        "Points on a straight line follow a power law.",
        "survival",
        on_click=lambda point: state.change(seed=point["x"]),
    )


def seed():
    controls.field(st.number_input, "seed", "Seed", "Seed", step=1)
    navigation.end_page()


class SlowKey:
    """Looking it up stands for a thread that loses the processor in the middle of a run."""

    def __init__(self, note):
        self.note = note

    def __eq__(self, other):
        return self.note == other.note

    def __hash__(self):
        time.sleep(0.2)
        return hash(self.note)


def busy():
    note = st.text_input("Note")
    st.checkbox("Something else")
    st.session_state["runs"] = st.session_state.get("runs", 0) + 1
    st.caption(f"Run {st.session_state['runs']}")
    time.sleep(0.3)
    done = None
    with jobs.section():
        done = jobs.result("Busy", SlowKey(note), lambda: count(1), 1, ask_from=0)
    st.text(f"{done} for “{note}”")


def late():
    """Draws and ends while the server, short of the processor, is taking in a timer's request."""
    sessions = runtime.get_instance()._session_mgr
    session = sessions.get_active_session_info(get_script_run_ctx().session_id).session
    request_rerun, arrived = session.request_rerun, threading.Event()

    def stalled(request):
        session.request_rerun = request_rerun
        arrived.set()
        time.sleep(0.5)
        request_rerun(request)

    session.request_rerun = stalled
    st.fragment(lambda: st.text("Timer set"), run_every=0.3)()
    arrived.wait()
    st.text("Drawn last")
    navigation.end_page()


def replaced():
    """A slow job's bar gives way to a line of text, while its timer's requests are on their way."""
    if st.checkbox("Something else"):
        # The job must go on, since the sidebar runs the page once more when the last one ends.
        jobs.begin_run(on_same_page=False)
        st.session_state["shown"] = st.session_state.get("shown", 0) + 1
        st.text(f"Shown {st.session_state['shown']} times")
        time.sleep(0.5)
        navigation.end_page()
    sessions = runtime.get_instance()._session_mgr
    session = sessions.get_active_session_info(get_script_run_ctx().session_id).session
    request_rerun = session.request_rerun

    def stalled(request):
        if request.fragment_id:
            time.sleep(0.05)
        else:
            session.request_rerun = lambda late: time.sleep(0.1) or request_rerun(late)
            time.sleep(1)
        request_rerun(request)

    session.request_rerun = stalled
    jobs.result("Slow", 0, lambda: count(100_000))
    navigation.end_page()


st.set_page_config(layout="wide")
PAGES = work, chart, seed, busy, late, replaced
page = st.navigation([st.Page(page, title=page.__name__) for page in PAGES])
with sidebar.summary():
    navigation.run(page)
