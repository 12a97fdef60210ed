import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

from pages.datasets import saved
from pages.datasets.migrations import FORMAT_VERSION
from pages.session.analysis import Analysis
from pages.session.own_families import from_formula
from pages.session.series import GROUPS, MANY_SERIES, Split
from pages.session.settings import Settings
from surrogate_core import InputError
from surrogate_core.data import Finding
from surrogate_core.data.sample import Observations, binned, censored
from tests.app.driver import dataset_of, open_page, run, settings_of, source_of

SAMPLES = Path(__file__).with_name("saved_files")
DATA = source_of(
    Observations([0.1, 2.5, 1e15], [3, 2, 1]),
    "Größen",
    "size",
    "km²",
    (Finding("detail", "A note."),),
)
SETTINGS = Settings(xmin=0.1, families=("weibull",), known=(("weibull", "shape", 0.7),), seed=7)
FORMULA = ("x^(a-1) * exp(-x/b)", (("a", 1.0), ("b", 2.0)), 0.0, None)
OWN = {"formulas": [FORMULA], "families": ["weibull", "scipy:nakagami", from_formula(FORMULA).name]}
CENSORED = source_of(
    censored([-np.inf, 1, 2, 7], [0.5, 1, 4, np.inf], [3, 2, 1, 4]), "A", "b", "km²"
)
BINNED = source_of(binned([0, 1, 5, 6, np.inf], [4, 0, 9, 2]), "Bins")
TREATED = {"resolution": "down:1", "low_limit": 0.5, "high_limit": 6, "bin_edges": [0, 2, 4, 8]}
SAVED = {1: (DATA, SETTINGS), 2: (CENSORED, SETTINGS.changed({"xmin": None, **OWN, **TREATED}))}
SAID = {"treat_as": "lifetimes", "low_bound": 0, "families": ["with_mass(gamma, 0)"]}
SAVED[3] = DATA, SETTINGS.changed(SAID)
SAVED[4] = SAVED[3]
FORMS = {"b": DATA.values.sample, "c": CENSORED.values.sample, "d": BINNED.values.sample}
FINDINGS = (
    Finding("applied", "Left out “Total”.", "1 row left out"),
    Finding("applied", "A warning.", "A warning."),
)
SERIES = {"a": np.array([3, 0.5]), **FORMS}, {"e": "None of its rows has a number."}, FINDINGS
SPLITS = {
    GROUPS: Split("Größen", "size", *SERIES, ("size", "site")),
    MANY_SERIES: Split("Book", "Wait", {"the": np.array([4.0, 9])}, words=True),
}


def packed(data=DATA, **more):
    return saved.pack(Analysis().with_source(data, SETTINGS), **more)


def edited(members=None, **manifest):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(packed())) as old:
        contents = {name: old.read(name) for name in old.namelist()}
    contents["analysis.json"] = json.dumps(json.loads(contents["analysis.json"]) | manifest)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new:
        for name, content in (contents | (members or {})).items():
            new.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    "data", [DATA, CENSORED, BINNED, source_of(Observations([3, 1 / 3, -2]), "In file order")]
)
def test_data_and_settings_come_back_exactly(data):
    opened = saved.unpack(packed(data)).analysis
    assert vars(opened.values) == vars(data.values) | {"sample": opened.sample}
    assert (opened.name, opened.settings) == (data.name, SETTINGS)
    assert opened.sample.digest == data.values.sample.digest


def test_what_belongs_above_the_answer_comes_back_as_such():
    data = source_of(DATA.values.sample, findings=FINDINGS)
    assert saved.unpack(packed(data)).analysis.values.findings == FINDINGS


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_sample_of_every_format_version_opens(version):
    opened = saved.unpack((SAMPLES / f"version-{version}.surrogate").read_bytes()).analysis
    written, chosen = SAVED[version]
    if version <= 3:  # Those releases took every series as independent values.
        chosen = chosen.changed({"dependence": "ignore"})
    assert opened.values.sample.digest == written.values.sample.digest
    assert (opened.units, opened.chosen) == ("km²", chosen)


def test_series_of_every_form_come_back_exactly():
    for content in (packed(splits=SPLITS), (SAMPLES / "version-3.surrogate").read_bytes()):
        opened = saved.unpack(content).analysis.source.splits
        for page, split in SPLITS.items():
            assert opened[page].digest == split.digest
            assert vars(opened[page]) | {"values": split.values} == vars(split)


def with_series(*entries, numbers=(1, 2), **about):
    about = {"name": "", "column": "", "columns": [], "words": False, "problems": {}} | about
    listing = {GROUPS: {"findings": [], "series": entries, **about}}
    return {"series.json": json.dumps(listing), "series.f64": np.array(numbers, "<f8").tobytes()}


@pytest.mark.parametrize(
    ("members", "manifest", "cause"),
    [
        ({}, {"version": FORMAT_VERSION + 1}, "newer"),
        ({}, {"version": "1"}, "damaged"),
        ({}, {"data": None}, "damaged"),
        ({}, {"written_by": "\ud800"}, "damaged"),
        ({}, {"settings": {"alpha": 7}}, "level"),
        ({}, {"settings": {"thin": 2}}, "no order"),
        ({}, {"settings": {"bin_edges": [2, 1]}}, "above the one before"),
        ({"analysis.json": "[" * 100_000}, {}, "damaged"),
        ({"series.json": "{}"}, {}, "damaged"),
        (with_series(["a", "plain", [3]]), {}, "damaged"),
        (with_series(["a", "plain", [2.0]]), {}, "damaged"),
        (with_series(["a", "censored", [2]]), {}, "damaged"),
        (with_series([7, "plain", [2]]), {}, "damaged"),
        (with_series(["a", "plain", [2]], numbers=(1, np.nan)), {}, "damaged"),
        (with_series(["a", "plain", [2]], columns="ab"), {}, "damaged"),
        ({}, {"made": [1]}, "damaged"),
        ({"values.f64": b"123"}, {}, "damaged"),
        ({"values.f64": b"\xff" * 24}, {}, "NaN"),
        ({"values.f64": bytes(8008)}, {}, "unpacks to more"),
        ({str(name): "" for name in range(200)}, {}, "damaged"),
    ],
)
def test_a_bad_file_names_its_cause(members, manifest, cause, monkeypatch):
    monkeypatch.setattr(saved, "MAX_VALUES", 1000)
    with pytest.raises(InputError, match=cause):
        saved.unpack(edited(members, **manifest))


def test_damage_to_any_byte_is_refused_or_harmless():
    good = packed()
    for place in range(len(good)):
        flipped = good[:place] + bytes([good[place] ^ 0x55]) + good[place + 1 :]
        for content in (good[:place], flipped):
            try:
                data = saved.unpack(content).analysis
            except InputError:
                continue
            assert (data.sample.digest, data.settings) == (DATA.values.sample.digest, SETTINGS)


def test_the_uploader_opens_a_good_file_and_a_bad_one_leaves_the_work_alone():
    app = open_page()
    for content in (packed(), b"not a zip"):
        uploader = app.file_uploader(key="saved.uploader")
        run(uploader.set_value(("a.surrogate", content, "application/octet-stream")))
        assert (dataset_of(app).name, settings_of(app)) == (DATA.name, SETTINGS)
    assert "damaged" in app.error[0].value
