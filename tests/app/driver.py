"""Runs the dashboard without a browser. Jobs finish within the run that starts them."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from pages.session.analysis import Analysis, Source, Values
from pages.session.settings import Settings
from surrogate_core.data.sample import as_sample

APP = Path(__file__).parents[2] / "app.py"
TIMEOUT_SECONDS = 300  # The first run may compile kernels.


def source_of(sample, name="Test", column="", units="", findings=(), **more):
    return Source(name, Values(as_sample(sample), column, units, findings), **more)


def analysis_of(data, **settings):
    """`data` is a Source, values or None."""
    if data is None:
        return Analysis(chosen=Settings(**settings))
    source = data if isinstance(data, Source) else source_of(data)
    return Analysis().with_source(source, Settings(**settings))


def open_page(page="data", data=None, query=None, **settings):
    """The app after one run of a page. `query` is the address's."""
    app = AppTest.from_file(APP, default_timeout=TIMEOUT_SECONDS)
    app.session_state["state.analysis"] = analysis_of(data, **settings)
    app.query_params.update(query or {})
    return go_to(app, page)


def go_to(app, page):
    return run(app.switch_page(f"pages/{page}.py"))


def run(app_or_widget):
    """Rerun, as in `run(app.button(key="start.Testing").click())`, and fail on a traceback."""
    app = app_or_widget.run()
    assert not app.exception, "\n".join([app.exception[0].message, *app.exception[0].stack_trace])
    return app


def dataset_of(app):
    return app.session_state["state.analysis"]


def settings_of(app):
    return dataset_of(app).settings


def change(app, **changes):
    """As a control on another page would, without a run."""
    app.session_state["state.analysis"] = dataset_of(app).changed(changes)
    return app


def press(app, words):
    """Click the first button whose label has these words."""
    return run(next(each for each in app.button if words in each.label.replace("\\", "")).click())


def applied_in(app):
    """The line above the answer."""
    texts = [each.value.replace("\\", "") for each in app.main.markdown]
    return "; ".join(t.partition(" ")[2] for t in texts if t.startswith(":material/check:"))


def text_of(block):
    """The prose of `app`, `app.main` or `app.sidebar`, without Markdown's backslashes."""
    kinds = "title header subheader markdown caption text success info warning error"
    values = [element.value for kind in kinds.split() for element in getattr(block, kind)]
    return "\n".join(values).replace("\\", "")
