"""Runs the dashboard without a browser. Jobs finish within the run that starts them."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from pages.session.dataset import Dataset
from pages.session.settings import Settings
from surrogate_core.data.sample import Observations

APP = Path(__file__).parents[2] / "app.py"
TIMEOUT_SECONDS = 300  # The first run may compile kernels.


def open_page(page="data", data=None, query=None, **settings):
    """The app after one run of a page. `data` is a Dataset or values; `query` is the address's."""
    app = AppTest.from_file(APP, default_timeout=TIMEOUT_SECONDS)
    if data is not None:
        is_dataset = isinstance(data, Dataset)
        app.session_state["state.dataset"] = (
            data if is_dataset else Dataset(Observations(data), "Test")
        )
    app.session_state["state.settings"] = Settings(**settings)
    app.query_params.update(query or {})
    return go_to(app, page)


def go_to(app, page):
    return run(app.switch_page(f"pages/{page}.py"))


def run(app_or_widget):
    """Rerun, as in `run(app.button(key="start.Testing").click())`, and fail on a traceback."""
    app = app_or_widget.run()
    assert not app.exception, "\n".join([app.exception[0].message, *app.exception[0].stack_trace])
    return app


def settings_of(app):
    return app.session_state["state.settings"]


def dataset_of(app):
    return app.session_state["state.dataset"]


def text_of(block):
    """The prose of `app`, `app.main` or `app.sidebar`, without Markdown's backslashes."""
    kinds = "title header subheader markdown caption text success info warning error"
    values = [element.value for kind in kinds.split() for element in getattr(block, kind)]
    return "\n".join(values).replace("\\", "")
