"""The menu of pages. Every page begins with `navigation.enter_page()`."""

import runpy
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from pages.session import delivery, jobs
from surrogate_core import __version__

_ROOT = Path(__file__).parents[2]
_LOGO, _ICON = (str(_ROOT / "assets" / f"{name}.svg") for name in ("logo", "icon"))
_INSIDE_FRAME = "inside_frame"
VISIT = "navigation.visit"
"""The session holds here the page's title and a count that rises with each change of page."""

end_page = delivery.end_page

# Section -> (file name and address, title, icon).
SECTIONS = {
    "Analyse": (
        ("data", "Data", "table"),
        ("fit", "Fit", "show_chart"),
        ("test", "Test", "rule"),
        ("estimate", "Estimate", "straighten"),
        ("report", "Report", "description"),
    ),
    "Look deeper": (
        ("groups", "Groups", "compare_arrows"),
        ("rejection_curves", "Rejection curves", "trending_up"),
        ("convergence", "Convergence", "timeline"),
        ("many_series", "Many series", "stacks"),
    ),
    "Learn": (
        ("how_it_works", "How it works", "school"),
        ("simulation_lab", "Simulation lab", "science"),
    ),
}


def enter_page() -> None:
    """Make sure that the calling page runs inside app.py.

    On a server that has drawn nothing yet, Streamlit runs a linked file of pages/ on its own.
    AppTest does so on every run, and `st.rerun()` here would make it lose clicks on buttons.
    """
    if not st.session_state.pop(_INSIDE_FRAME, False):
        runpy.run_path(str(_ROOT / "app.py"))
        st.stop()  # noqa: TID251


def menu() -> StreamlitPage:
    """Draw the menu and return the page that the visitor chose."""
    # Without an icon of our own, the browser would fetch each page's icon from the web.
    # The "About" entry makes the toolbar show its menu, which holds the choice of theme.
    st.set_page_config(
        page_icon=_ICON,
        layout="wide",
        menu_items={"About": f"**Surrogate Lab** {__version__}"},
    )
    st.logo(_LOGO, size="large", icon_image=_ICON)
    st.html(_ROOT / "assets" / "contrast.css")
    st.html(_ROOT / "assets" / "steady.css")
    st.html(_ROOT / "assets" / "lesson.css")
    sections = {
        section: [
            st.Page(_script(name), title=title, icon=f":material/{icon}:")
            for name, title, icon in entries
        ]
        for section, entries in SECTIONS.items()
    }
    # The default page, which is the first, answers only to "/". For "/data" to be an address
    # too, a hidden copy takes over as the default while the visitor is there.
    if urlsplit(st.context.url or "").path.rstrip("/").endswith("/data"):
        sections["Analyse"].append(
            st.Page(
                _script("data"), title="Data", url_path="start", default=True, visibility="hidden"
            )
        )
    return st.navigation(sections, expanded=True)


def run(page: StreamlitPage) -> None:
    """Run a page. An `InputError` ends it with one plain message."""
    st.session_state[_INSIDE_FRAME] = True
    title, count = st.session_state.get(VISIT, ("", 0))
    st.session_state[VISIT] = page.title, count + (title != page.title)
    if title != page.title:
        jobs.forget_clicks()
    jobs.begin_run(on_same_page=title == page.title)
    with jobs.ending_early():
        page.run()
    jobs.end_run()
    delivery.wait_for_server()


def run_within(name: str) -> None:
    """Run another page's script at this place of the present one."""
    st.session_state[_INSIDE_FRAME] = True
    runpy.run_path(str(_script(name)))


def _script(name: str) -> Path:
    return _ROOT / "pages" / f"{name}.py"
