"""The three ways in: an example, one's own data, and a case study."""

import uuid
from pathlib import PurePosixPath
from urllib.parse import urlsplit

import streamlit as st

from pages.datasets import case_studies, draft, examples, opening
from pages.datasets.adopt import adopt
from pages.datasets.case_studies import CASE_STUDIES, CaseData, CaseStudy
from pages.session import jobs
from pages.session.text import inert
from pages.session.upload import Upload
from pages.widgets import saved_controls
from pages.widgets.display import show_code
from surrogate_core import InputError

_WANTED = "data.wanted_study"
_PASTING = "data.pasting"
_REFUSAL = "data.refusal"


def choose_source() -> None:
    example, own, study = st.columns(3, border=True)
    with example:
        _offer_examples()
    with own:
        _offer_upload()
    with study:
        _offer_case_studies()
    with st.expander("Open a saved analysis", key="data.saved", type="compact"):
        saved_controls.opener()


def finish_loading() -> None:
    """What a choice of source still needs. It stays in view when the choices are folded away."""
    if refusal := st.session_state.pop(_REFUSAL, None):
        st.error(inert(refusal), icon=":material/error:")
    _fetch_wanted_study()


def _offer_examples() -> None:
    catalogue = examples.catalogue()
    key = st.selectbox(
        "**Try an example**",
        list(catalogue),
        format_func=lambda key: catalogue[key].title,
        key="data.example",
        persist_state="session",
        help="Well-known data, and draws from a known family. Loading one replaces your data.",
    )
    st.button(
        "Load example",
        key="data.load_example",
        type="primary",
        on_click=_load_example,
        args=(catalogue,),
    )
    st.caption(inert(catalogue[key].blurb))


def _load_example(catalogue: dict[str, examples.Example]) -> None:
    example = catalogue[st.session_state["data.example"]]
    _forget_unfinished()
    try:
        if example.path is None:
            adopt(example.load())
        else:
            draft.begin(example.title, examples.example_bytes(example.path), example.key)
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)


def _offer_upload() -> None:
    st.file_uploader(
        "**Bring your own**",
        key="data.file",
        on_change=_take_file,
        help=(
            "CSV, text, Excel, OpenDocument, SPSS, Stata, SAS, R, MATLAB, Parquet, JSON or .npy, "
            "compressed or not. Titles, footnotes and totals can stay in."
        ),
    )
    paste = st.popover(
        "Paste instead",
        icon=":material/content_paste:",
        key=_PASTING,
        on_change="rerun",
        help="For a few numbers.",
    )
    with paste, st.form("data.paste_form", border=False):
        st.text_area(
            "Numbers, or spreadsheet cells",
            key="data.pasted",
            height=200,
            help="One column or several, with or without names on top.",
        )
        st.form_submit_button("Use these", key="data.use_pasted", on_click=_take_pasted)


def _take_file() -> None:
    file = st.session_state["data.file"]
    _forget_unfinished()
    try:
        if file is not None:
            opening.open_content(file.name, file.getvalue())
    except InputError as error:
        st.session_state[_REFUSAL] = str(error)


def _take_pasted() -> None:
    st.session_state[_PASTING] = False
    _forget_unfinished()
    draft.begin("Pasted data", st.session_state["data.pasted"].encode(errors="replace"))


def _offer_case_studies() -> None:
    key = st.selectbox(
        "**Repeat a case study**",
        list(CASE_STUDIES),
        format_func=lambda key: CASE_STUDIES[key].title,
        key="data.study",
        persist_state="session",
        help="Loading one replaces your data and settings with those of Moore and Altmann's paper.",
    )
    study = CASE_STUDIES[key]
    at_hand = case_studies.is_at_hand(study)
    st.button(
        "Load case study" if at_hand else "Download and load",
        key="data.load_study",
        on_click=_want_study,
        args=(not at_hand,),
    )
    host = urlsplit(case_studies.address(study)).hostname or "its address"
    where = "" if at_hand else f" The file is fetched once, from {host}."
    st.caption(inert(f"From the paper behind this method, with its settings.{where}"))


def _want_study(may_download: bool) -> None:
    _forget_unfinished()
    st.session_state[_WANTED] = st.session_state["data.study"], may_download, uuid.uuid4()


def _fetch_wanted_study() -> None:
    wanted = st.session_state.get(_WANTED)
    if wanted is None:
        return
    key, may_download, _ = wanted
    study = CASE_STUDIES[key]

    def fetch() -> CaseData | str:
        try:
            return case_studies.obtain(study) if may_download else case_studies.open_local(study)
        except InputError as error:
            return str(error)

    outcome = jobs.computed("Fetching the case study", wanted, fetch)
    if isinstance(outcome, str):
        _offer_by_hand(study, outcome)
    elif outcome is not None:
        _load_study(outcome)


def _offer_by_hand(study: CaseStudy, failure: str) -> None:
    st.warning(
        f"{inert(failure)} Get the file from this address on any computer, and add it below.",
        icon=":material/cloud_off:",
    )
    show_code(case_studies.address(study), "address", wrap_lines=True)
    file = st.file_uploader(
        f"The file {inert(PurePosixPath(study.file.path).name)}",
        key=f"data.study_file.{study.key}",
        help="It is checked against the published values, and loaded with the paper's settings.",
    )
    if file is not None:
        try:
            _load_study(case_studies.open_bytes(study, file.getvalue()))
        except InputError as error:
            st.error(inert(str(error)), icon=":material/error:")
        else:
            st.rerun()


def _load_study(case: CaseData) -> None:
    _forget_unfinished()
    adopt(case.dataset, None if case.text is None else Upload(case.dataset.name, case.text))


def _forget_unfinished() -> None:
    draft.discard()
    st.session_state.pop(_WANTED, None)
