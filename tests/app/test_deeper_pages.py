"""Rejection curves, Convergence and Many series, without a browser."""

import numpy as np
import pandas as pd
import pytest

from surrogate_core.families import FAMILIES
from surrogate_core.studies import rejection_curves
from tests.app.driver import dataset_of, go_to, open_page, press, run, settings_of, text_of

COUNTS = np.random.default_rng(1).geometric(0.1, 80).astype(float)
FLAT = np.random.default_rng(1).uniform(1, 5, 300)


def curves(data, **settings):
    app = open_page("rejection_curves", data, **settings)
    app.number_input(key="curves.tests").set_value(20)
    run(app.number_input(key="curves.sizes").set_value(4))
    return run(app.button(key="start.Testing subsamples").click())


def upload(app, kind, name, content):
    return run(app.file_uploader(key=f"many.{kind}").set_value((name, content, "text/plain")))


def table_of(app):
    return app.dataframe[-1].value.set_index("Series")


def wide_table():
    columns = {f"true {k}": FAMILIES["exponential"].example(300, rng=k) for k in range(3)}
    return pd.DataFrame(columns | {"**flat**": FLAT, "constant": 2.0})


def many_series(table):
    app = open_page("many_series")
    upload(app, "table", "series.csv", table.to_csv(index=False).encode())
    return run(next(box for box in app.selectbox if box.label == "Family").set_value("exponential"))


def test_zeros_are_no_pile():
    rain = np.append(np.zeros(200), np.random.default_rng(1).gamma(2, 3, 200))
    app = open_page("rejection_curves", rain, families=["with_mass(gamma, 0)"], xmin=None)
    assert "Subsamples come from all 400 values" in text_of(app)
    assert "pile up" not in text_of(app)


@pytest.mark.parametrize(
    ("name", "xmin", "word"),
    [
        ("powerlaw", 1, "Long enough"),
        ("lognormal", 1, "Long enough"),
        ("geometric", 1, "Long enough"),
        ("uniform", 1, "no chain"),
        ("weibull", 1, "proposes a whole new data set"),
        ("gamma", None, "Long enough"),
        ("gaussian", None, "drawn directly"),
    ],
)
@pytest.mark.slow
def test_every_kind_of_sampler_gets_curves_and_a_word_on_its_chain(name, xmin, word):
    how = {"xmin": xmin, "xmax": xmin and 60, "statistics": ["ks", "quantile:0.9"]}
    app = curves(COUNTS[:40], families=[name], **how)
    assert not app.error
    assert len(app.dataframe[0].value) == 2 * 4
    app.session_state["convergence.error"] = app.session_state["convergence.drift"] = True
    go_to(app, "convergence")
    assert bool(app.error) == (word == "no chain")
    assert word in text_of(app.main)
    assert "paper" not in text_of(app.main)


def test_curves_that_stay_low_share_one_sentence():
    x = FAMILIES["exponential"].example(100, 1)
    text = text_of(curves(x, families=["exponential"], xmin=1, statistics=["ks", "max"]))
    assert "**KS distance, Largest value:** even 100 values do not rule the family out" in text


def test_curves_say_how_many_values_are_enough_and_go_when_a_setting_changes():
    how = {"statistics": ["ks", "mean"], "methods": ["constrained", "typical"]}
    app = curves(FLAT, families=["exponential"], xmin=1, **how)
    assert "values are enough to see this" in text_of(app)
    assert "share the data's value" in text_of(app)
    assert "subsamples overlap" in text_of(app)
    run(app.number_input(key="setting.seed").set_value(2))
    assert not app.dataframe


@pytest.mark.parametrize(
    ("name", "xmin", "smallest", "n_tests"),
    [("exponential", 1, 8, 1000), ("gamma", None, 8, 100), ("gev", None, 30, 100)],
)
def test_a_slow_fit_gets_fewer_and_larger_subsamples(name, xmin, smallest, n_tests, monkeypatch):
    asked = []

    def record(fitted, trials, sizes, n_tests, *_):
        asked.append((sizes[0], n_tests))
        return rejection_curves(fitted, trials, sizes[-1:], 1, 1)

    monkeypatch.setattr("surrogate_core.studies.rejection_curves", record)
    app = open_page("rejection_curves", FLAT, families=[name], xmin=xmin, statistics=["ks"])
    run(app.button(key="start.Testing subsamples").click())
    assert asked == [(smallest, n_tests)]


def test_a_statistic_that_needs_positive_values_is_left_out_of_the_curves():
    app = curves(
        FLAT - 3, families=["exponential"], xmin=-2, statistics=["log_kurtosis", "ks", "max"]
    )
    assert "Log-kurtosis needs values above zero" in text_of(app)
    assert set(app.dataframe[0].value["Statistic"]) == {"KS distance", "Largest value"}


def test_convergence_compares_samplers_and_flags_a_short_chain():
    app = open_page("convergence", FLAT, families=["gaussian"], xmin=1)
    assert len(app.success) == 1 and "would need no more than" in text_of(app)
    run(app.number_input(key="setting.transitions").set_value(5))
    assert [warning.value[:9] for warning in app.warning] == ["Too short"]
    assert "would need more than 5" in text_of(app) and "or the fast sampler" not in text_of(app)
    run(app.selectbox(key="deeper.family.gaussian").set_value("powerlaw"))
    assert "needs no convergence" in text_of(app)
    opened = {"convergence.error": True, "convergence.worst": True, "convergence.epsilon": 2}
    for key, value in opened.items():
        app.session_state[key] = value
    assert "the measured error exceeds the bound" in text_of(run(app))
    assert f"r̃ = {150 * np.log2(300 * 4):,.0f}" in text_of(app)


def test_every_column_is_tested_and_a_bad_one_gets_a_reason():
    app = many_series(wide_table() - 1)  # The exponential's examples start at 1.
    run(app.selectbox(key="many.table.cutoff").set_value("all"))
    table = table_of(app)
    assert table["Verdict"].tolist() == [*["Not ruled out"] * 3, "Ruled out", "Not tested"]
    assert "are the same" in table["Note"]["constant"]
    run(app.text_input(key="many.search").set_value("*FL"))
    assert table_of(app).index.tolist() == ["**flat**"]
    run(app.text_input(key="many.search").set_value("nothing"))
    assert table_of(app).empty


def test_a_lone_misfit_among_many_columns_is_found_by_default():
    columns = np.random.default_rng(1).exponential(size=(100, 120))
    table = pd.DataFrame(columns).add_prefix("s").assign(flat=np.linspace(5, 6, 100) ** 1.1)
    app = many_series(table.sample(frac=1, random_state=1))
    run(app.selectbox(key="many.table.cutoff").set_value("all"))
    for start in [button for button in app.button if button.label == "Start"]:
        run(start.click())  # With many cores the work is short enough to start by itself.
    assert table_of(app)["Verdict"]["flat"] == "Ruled out"


def test_a_long_table_is_split_by_group_and_a_series_can_be_analysed():
    app = many_series(wide_table().melt(var_name="region", value_name="size"))
    assert table_of(app).index.tolist() == wide_table().columns.tolist()
    run(app.selectbox(key="many.picked").set_value("constant"))
    assert "are the same" in app.error[0].value
    run(app.selectbox(key="many.picked").set_value("true 1"))
    assert f"p = {table_of(app)['p-value']['true 1']:.2g}," in text_of(app)
    run(app.button(key="many.analyse").click())
    np.testing.assert_allclose(dataset_of(app).sample.values, wide_table()["true 1"])
    assert settings_of(app).xmin_family == "exponential"


def test_a_text_is_split_into_words_and_a_bad_file_leaves_it_in_place():
    words = np.random.default_rng(1).choice(list("abcdefghijklmnopqrst"), 2000)
    app = upload(open_page("many_series"), "text", "book.txt", " ".join(words).encode())
    assert len(table_of(app)) == 20
    upload(app, "table", "empty.csv", b"")
    assert "empty.csv" in app.error[0].value
    assert len(table_of(press(app, "Keep the earlier"))) == 20


def test_a_chain_that_is_not_in_use_raises_no_alarm():
    app = open_page("convergence", FLAT, xmin=1, families=["powerlaw"], transitions=3)
    assert "needs no convergence" in text_of(app) and "For comparison only" in text_of(app)
    assert not app.warning
