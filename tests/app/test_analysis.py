"""Nothing that the visitor chose is lost, or comes back, by the way in which it is held."""

import io
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import surrogate_core as sc
from pages.datasets import saved
from pages.parts.report import script
from pages.session.analysis import Analysis, Source
from pages.session.series import GROUPS
from pages.session.settings import Settings
from surrogate_core.presentation.spreadsheet import csv_bytes
from surrogate_core.reading import Flag
from tests.app.driver import applied_in, dataset_of, go_to, open_page, press, run, text_of
from tests.app.test_data_page import PAGES, choose, upload, values_of
from tests.app.test_groups_page import choose as choose_by_label
from tests.app.test_one_table import save  # noqa: F401
from tests.app.test_report_extras import reopened

_draws = np.random.default_rng(1)
FRAME = pd.DataFrame(
    {
        "days": np.r_[77.0, _draws.gamma(4, 9, 59).round(2)],
        "cost": _draws.normal(500, 40, 60).round(2),
        "gone": np.arange(60) % 5 == 0,
        "site": ["a", "b"] * 30,
    }
).astype({"gone": int})
CSV = FRAME.drop(columns="gone").to_csv(index=False)
ANSWERS = {"flag": Flag("gone", "1", "above"), "missing_codes": (77.0,), "left_out": (3,)}
SAID = {"treat_as": "lifetimes", "families": ("weibull",), "own_units": "d"}


def workbook():
    file = io.BytesIO()
    with pd.ExcelWriter(file) as book:
        FRAME.to_excel(book, sheet_name="first", index=False)
        FRAME[["days"]].add(0.5).to_excel(book, sheet_name="second", index=False)
    return file.getvalue()


def answered(file):
    data = Analysis().with_source(Source("file", file=file))
    return data.with_content(data.parse()).changed(ANSWERS).read().changed(SAID)


@pytest.mark.parametrize(
    ("file", "steps"),
    [
        (workbook, [{"sheet": "second"}, {"sheet": "first"}]),
        (lambda: FRAME.to_csv(index=False).encode(), [{"separator": ","}]),
        (lambda: FRAME.to_csv(index=False).encode(), [{"header": True}, {"encoding": "utf-8"}]),
    ],
)
def test_answers_and_settings_stay_with_the_table_that_they_were_made_for(file, steps):
    data = before = answered(file())
    assert (before.sample.size, bool(before.sample.intervals)) == (58, True)
    for step in steps:
        data = data.changed(step).read()
        if step == {"sheet": "second"}:  # It has a column of the same name, and none of them.
            assert (data.sample.size, data.sample.intervals, data.units) == (60, None, "")
    assert (data.sample.digest, data.chosen) == (before.sample.digest, before.chosen)
    assert (data.units, data.awaits) == ("d", False)


def test_a_click_that_was_meant_for_the_last_file_changes_nothing():
    app = upload(open_page(), "x\n1,250\n2,500\n13,125\n")
    next(each for each in app.button if each.key.startswith("choice.")).click()
    upload(app, "x\n1.5\n2.5\n7.25\n")
    assert values_of(app) == [1.5, 2.5, 7.25] and dataset_of(app).options.decimal is None


def test_groups_are_saved_after_the_column_was_changed_and_no_other_column_is(save):  # noqa: F811
    app = go_to(upload(open_page(n_surrogates=39), CSV), "groups")
    choose(go_to(app, "data"), "column", "cost")
    content = save(app)
    groups = saved.unpack(content).analysis.source.splits[GROUPS]
    assert (list(groups.values), groups.columns) == (["a", "b"], ("cost", "site"))
    assert len(go_to(reopened(content), "groups").table[0].value) == 2
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        whole = b"".join(map(archive.read, archive.namelist()))
    assert FRAME["cost"][1].tobytes() in whole and FRAME["days"][1].tobytes() not in whole


def test_no_series_are_saved_unless_a_page_used_them(save):  # noqa: F811
    content = save(upload(open_page(n_surrogates=39), CSV))
    assert zipfile.ZipFile(io.BytesIO(content)).namelist() == ["analysis.json", "values.f64"]


def test_a_series_that_is_analysed_remembers_where_it_came_from():
    app = go_to(upload(open_page(n_surrogates=39), CSV + "-9999,480,b\n"), "many_series")
    run(choose_by_label(app, "What to test", "site").selectbox(key="many.picked").set_value("b"))
    press(app, "Analyse this series")
    assert values_of(app) == FRAME["days"][1::2].tolist() and dataset_of(app).column == "days: b"
    assert "Only the series “b” of “site”" in applied_in(go_to(app, "fit"))
    assert "−9999 taken as missing" in applied_in(app)
    assert "only the series “b” of “site”" in go_to(app, "report").code[0].value
    assert "2 series" in text_of(go_to(app, "many_series"))
    undo = [each for each in go_to(app, "data").button if each.label == "Undo"]
    assert values_of(run(undo[-1].click())) == FRAME["days"].tolist()


def test_a_real_file_of_format_3_keeps_its_code_its_bins_its_groups_and_its_warning():
    content = Path(__file__).with_name("datasets") / "saved_files" / "version-3-codes.surrogate"
    app = reopened(content.read_bytes())
    data = dataset_of(app)
    assert data.loaded.sample.values.tolist() == [*range(1, 61), -9999]
    assert (data.chosen.bin_edges, data.chosen.high_limit) == ((-10_000, 0, 20, 40, 50), 50)
    assert "looks like a code" in applied_in(app) and "put in 4 bins" in applied_in(app)
    assert go_to(app, "groups").table[0].value["Group"].tolist() == ["a", "c"]


def test_old_files_and_links_do_not_follow_todays_defaults(monkeypatch):
    defaults = Settings.__init__.__defaults__
    monkeypatch.setattr(Settings.__init__, "__defaults__", (*defaults[:-1], 77))
    assert Settings().transitions == 77
    first = Path(__file__).with_name("datasets") / "saved_files" / "version-1.surrogate"
    assert saved.unpack(first.read_bytes()).analysis.chosen.transitions is None
    app = open_page("how_it_works", query={"example": "blackouts"})
    assert dataset_of(app).chosen.transitions is None


def test_sampling_weights_reach_every_page_the_script_and_a_saved_file(save, tmp_path, monkeypatch):  # noqa: F811
    app = choose(upload(open_page(), CSV), "weights", "cost")
    expected = sc.weighted(FRAME["days"], FRAME["cost"])
    assert dataset_of(app).sample.digest == expected.digest
    for name in PAGES:
        for part in ("fit.scan", "fit.comparison"):
            app.session_state[part] = True
        said = text_of(go_to(app, name).main)
        assert "weight" in said and not re.search(r"\bp [=<]", said), name
    again = dataset_of(reopened(save(app)))
    assert again.sample.digest == expected.digest

    (tmp_path / "data.csv").write_bytes(csv_bytes(script.data_table(again.sample)))
    monkeypatch.chdir(tmp_path)
    ran = {}
    exec(script.script(again), ran)
    assert ran["x"].digest == expected.digest


def test_weights_outlast_a_limit_and_are_saved_with_censored_rows():
    data = answered(FRAME.to_csv(index=False).encode()).changed({"weights": "cost"}).read()
    data = data.changed({"low_limit": 15})
    assert data.sample.is_weighted and data.sample.intervals
    assert saved.unpack(saved.pack(data)).analysis.sample.digest == data.sample.digest
