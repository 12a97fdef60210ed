"""From a dated file to return periods, with its steps kept in links, files and scripts."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import surrogate_core as sc
from pages.datasets import saved
from pages.parts.report import script
from pages.session.analysis import Analysis, Source
from surrogate_core.cli import check
from surrogate_core.presentation.first_answer import further
from surrogate_core.presentation.spreadsheet import csv_bytes
from tests.app.datasets.test_links import query_of
from tests.app.driver import applied_in, dataset_of, go_to, open_page, press, run, text_of

DAYS = pd.date_range("1981-07-01", "2020-12-31")
HEAT = pd.Series(
    70 - 20 * np.cos(DAYS.day_of_year / 58.1) + np.random.default_rng(3).normal(0, 4, DAYS.size),
    DAYS,
).round(1)
FILE = HEAT[::-1].rename_axis("date").rename("heat").to_csv().encode()
YEARLY = HEAT["1982":].groupby(lambda day: day.year)


def analysis(**changes):
    return Analysis().with_source(Source("heat.csv", file=FILE)).read().changed(changes).read()


def test_a_click_takes_yearly_maxima_and_the_link_keeps_them(monkeypatch, tmp_path):
    (tmp_path / "heat.csv").write_bytes(FILE)
    monkeypatch.setenv("SURROGATE_LAB_EXAMPLES", str(tmp_path))
    app = open_page(query={"example": "file-heat.csv", "format": "4"})
    app = press(app, "Largest of each year")
    assert "largest of each year (1 incomplete year left out)" in applied_in(app)
    for each in (app, open_page(query=query_of(app))):
        assert dataset_of(each).sample.values.tolist() == YEARLY.max().tolist()
        assert dataset_of(each).chosen.treat_as == "maxima"
    app = run([each for each in app.button if each.label == "Undo"][-1].click())
    assert (dataset_of(app).sample.size, dataset_of(app).chosen.treat_as) == (DAYS.size, None)


@pytest.mark.parametrize(("way", "sign"), [("above", 1), ("below", -1)])
def test_a_question_in_years_is_put_to_the_yearly_extremes(way, sign):
    app = go_to(open_page("how_it_works", Source("heat.csv", file=FILE)), "estimate")
    app = run(next(each for each in app.selectbox if each.label == "Values").set_value(way))
    app = run(app.toggle(key="estimate.assume").set_value(True))
    extremes = YEARLY.max() if sign > 0 else -YEARLY.min()
    level = sign * stats.genextreme(*stats.genextreme.fit(extremes, 0.1)).isf(0.01)
    told = text_of(app).partition("Once in 100 years")[2]
    assert float(told.split("**")[1]) == pytest.approx(level, abs=0.6)
    assert "Left out 1981" in text_of(app)


def test_turning_the_sign_keeps_the_same_rows():
    lows = analysis(extremes="yearly_min")
    turned = lows.changed({"negate": True}).read()
    assert (turned.sample.values == -lows.sample.values).all()
    assert (lows.chosen.treat_as, turned.chosen.treat_as) == ("minima", "maxima")


def test_the_script_takes_the_steps_and_a_saved_file_keeps_the_dates(tmp_path, monkeypatch):
    data = analysis(transform="percent_changes", negate=True, extremes="yearly_max")
    start = script.starting_values(data)
    (tmp_path / "data.csv").write_bytes(csv_bytes(script.data_table(start)))
    monkeypatch.chdir(tmp_path)
    exec(script.script(data).partition("tail =")[0], ran := {})
    assert (start.size, ran["x"].digest) == (DAYS.size, data.sample.digest)
    again = saved.unpack(saved.pack(data)).analysis
    assert (again.sample.digest, again.chosen.treat_as) == (data.sample.digest, "maxima")


def test_both_tails_get_a_word_only_where_both_are_heavy():
    x = np.random.default_rng(1).standard_t(2, 2000)
    for values, expected in ((x, True), (np.abs(x) - 0.5, False)):
        found = sc.identify(values, ["gaussian"], rng=1)
        assert ("Both tails" in " ".join([found.summary, *further(found)])) == expected


def test_check_takes_yearly_maxima_as_maxima(tmp_path, capsys):
    (tmp_path / "heat.csv").write_bytes(FILE)
    check.main([str(tmp_path / "heat.csv"), "--extremes", "yearly_max", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert (found["n"], found["description"]["family"] in ("gev", "gumbel")) == (39, True)
