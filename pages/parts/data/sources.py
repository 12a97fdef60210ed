"""The ways in: an example, one's own data, a case study and a saved analysis."""

import json
import uuid
from collections.abc import Callable
from functools import cache
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

import streamlit as st

from pages.datasets import case_studies, examples, links, saved
from pages.datasets.case_studies import CASE_STUDIES
from pages.session import computing, state
from pages.session.analysis import Source
from pages.session.text import inert
from pages.widgets import controls
from pages.widgets.display import show_code
from surrogate_core import InputError

_WANTED = "data.wanted_study"
_FORMATS = (
    "CSV, text, Excel, OpenDocument, SPSS, Stata, SAS, R, MATLAB, Parquet, JSON or .npy, "
    "compressed or not. Titles, footnotes and totals can stay in."
)


def choose_source() -> None:
    offers: tuple[Callable[[], None], ...] = _offer_examples, _offer_upload, _offer_case_studies
    for column, offer in zip(st.columns(3, border=True), offers, strict=True):
        with column:
            offer()
    with st.expander("Open a saved analysis", key="data.saved", type="compact"):
        controls.upload(
            "Open a saved analysis",
            "saved.uploader",
            "A file from “Save analysis” on the Report page. It replaces your data and settings.",
            lambda _, content: saved.reopen(content),
            type=saved.EXTENSION,
        )


def _offer_examples() -> None:
    def load() -> None:
        state.load(examples.load_example(st.session_state["data.example"]))

    catalogue = examples.catalogue()
    titles = {key: example.title for key, example in catalogue.items()}
    hint = "Well-known data, and draws from a known family. Loading one replaces your data."
    key = controls.pick("**Try an example**", "data.example", hint, titles)
    button = "data.load_example"
    st.button("Load example", button, None, controls.attempt, (button, load), type="primary")
    controls.show_refusal(button, st.error)
    st.caption(inert(catalogue[key].blurb))


def _offer_upload() -> None:
    def take_pasted() -> None:
        text = st.session_state["data.pasted"]
        state.load(Source("Pasted data", file=text.encode(errors="replace")))

    controls.upload("**Bring your own**", "data.file", _FORMATS, links.open_content)
    # A key for each source closes it after use. Closing it through its state would leave the
    # browser's idea of it behind, and cost a click.
    key = f"data.pasting.{state.analysis().source.token}"
    paste = st.popover("Paste instead", icon=":material/content_paste:", key=key)
    with paste, st.form("data.paste_form", border=False):
        hint = "One column or several, with or without names on top."
        st.text_area("Numbers, or spreadsheet cells", key="data.pasted", height=200, help=hint)
        st.form_submit_button("Use these", key="data.use_pasted", on_click=take_pasted)


def _offer_case_studies() -> None:
    titles = {key: study.title for key, study in CASE_STUDIES.items()}
    hint = "Loading one replaces your data and settings with those of Moore and Altmann's paper."
    study = CASE_STUDIES[controls.pick("**Repeat a case study**", "data.study", hint, titles)]
    at_hand = case_studies.is_at_hand(study)

    def want() -> None:
        key, beside = st.session_state["data.study"], state.analysis().source.token
        st.session_state[_WANTED] = key, not at_hand, beside, uuid.uuid4()

    st.button("Load case study" if at_hand else "Download and load", "data.load_study", None, want)
    host = urlsplit(case_studies.address(study)).hostname or "its address"
    where = "" if at_hand else f" The file is fetched once, from {host}."
    st.caption(inert(f"From the paper behind this method, with its settings.{where}"))


def fetch_wanted_study() -> None:
    """Load the case study that was asked for, unless other data have been loaded since."""
    key, may_download, beside, _ = wanted = st.session_state.get(_WANTED, (None,) * 4)
    if beside != state.analysis().source.token:
        return
    study, fetch = (
        CASE_STUDIES[key],
        case_studies.obtain if may_download else case_studies.open_local,
    )
    found = computing.outcome("Fetching the case study", wanted, lambda: fetch(study))
    if not isinstance(found, InputError):
        links.load_study(found)
        return
    st.warning(
        f"{inert(str(found))} Get the file from this address on any computer, and add it below.",
        icon=":material/cloud_off:",
    )
    show_code(case_studies.address(study), "address", wrap_lines=True)
    controls.upload(
        f"The file {inert(PurePosixPath(study.file.path).name)}",
        f"data.study_file.{study.key}",
        "It is checked against the published values, and loaded with the paper's settings.",
        lambda _, content: links.load_study(case_studies.open_bytes(study, content)),
    )


def preload_charts() -> None:
    """Have the browser prepare its chart code while the user is still choosing a file.

    Streamlit loads that code on first use, which would take half of the wait for the first answer.
    """
    st.html(_preloading_script(), unsafe_allow_javascript=True)


@cache
def _preloading_script() -> str:
    """If Streamlit renames these files, nothing is found and nothing is preloaded."""
    folder = Path(st.__file__).parent / "static" / "static" / "js"
    parts = "PlotlyChart", "DataFrame", "Metric"
    names = [path.name for part in parts for path in folder.glob(f"{part}.*.js")]
    return f"""<script>setTimeout(() => {{
      for (const name of {json.dumps(names)}) import(`./static/js/${{name}}`).catch(() => {{}});
    }}, 500);</script>"""
