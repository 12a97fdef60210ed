"""A choice stays with what it was made for."""

import numpy as np

from pages.session.settings import Settings
from tests.app.driver import change, dataset_of, go_to, open_page, press, run, settings_of
from tests.app.test_data_page import choose, click, upload, values_of

RNG = np.random.default_rng(1)
DAYS, COSTS = RNG.gamma(4, 9, 60).round(2), RNG.normal(500, 40, 60).round(2)
TABLE = "days,cost,censored,site\n" + "\n".join(
    f"{days},{cost},{int(row % 5 == 0)},{'ab'[row % 2]}"
    for row, (days, cost) in enumerate(zip(DAYS, COSTS, strict=True))
)


def on_days():
    return press(upload(open_page(n_surrogates=39), TABLE), "No, all values are exact")


def say(app, kind):
    return run(next(box for box in app.selectbox if box.label.startswith("These")).set_value(kind))


def test_a_left_out_row_units_and_a_transform_stay_with_their_column():
    app = click(on_days(), f"leave_out.{DAYS.argmax()}")
    run(app.text_input(key="setting.own_units").set_value("days"))
    groups = go_to(app, "groups")
    assert groups.table[0].value["Values"].astype(int).sum() == 59
    run(next(box for box in app.selectbox if box.label == "Values").set_value("cost"))
    press(app, "No, all values are exact")
    assert app.table[0].value["Values"].astype(int).sum() == 60
    waits = values_of(
        choose(choose(go_to(app, "data"), "column", "days"), "transform", "waiting_times")
    )
    choose(app, "column", "cost")
    assert (values_of(app), dataset_of(app).units) == (COSTS.tolist(), "")
    choose(app, "column", "days")
    assert (values_of(app), dataset_of(app).units) == (waits, "days")


def test_censoring_and_settings_wait_while_another_column_is_looked_at():
    app = say(choose(on_days(), "flag", "censored"), "Lifetimes")
    run(go_to(app, "fit").multiselect(key="setting.families").set_value(["exponential"]))
    data, chosen = dataset_of(app), settings_of(app)
    press(choose(go_to(app, "data"), "column", "cost"), "No, all values are exact")
    assert dataset_of(app).sample.intervals is None and settings_of(app).treat_as is None
    assert settings_of(app).families != chosen.families
    choose(app, "column", "days")
    assert data.sample.intervals and dataset_of(app).sample.digest == data.sample.digest
    assert settings_of(app) == chosen


def test_what_is_said_of_a_column_outlasts_a_row_that_is_left_out():
    app = click(say(on_days(), "Lifetimes"), f"leave_out.{DAYS.argmax()}")
    assert (len(values_of(app)), settings_of(app).treat_as) == (59, "lifetimes")


def test_a_new_rounding_changes_the_families_unless_they_were_chosen_by_hand():
    counts = "n\n" + "\n".join(map(str, RNG.poisson(3, 300)))
    app = upload(open_page(), counts)
    suggested = settings_of(app).families
    run(app.radio(key="setting.resolution").set_value("down"))
    assert settings_of(app).families != suggested
    run(go_to(app, "fit").multiselect(key="setting.families").set_value(["exponential"]))
    run(go_to(app, "data").radio(key="setting.resolution").set_value("auto"))
    assert settings_of(app).families == ("exponential",)


def test_a_statistic_comes_back_with_the_cutoff_that_allows_it():
    app = open_page("test", DAYS, xmin=-5, families=["gaussian"], n_surrogates=39)
    assert "log_kurtosis" not in settings_of(app).statistics
    change(app, xmin=1)
    assert settings_of(run(app)).statistics == Settings.statistics


def test_the_labs_seed_is_its_own():
    app = open_page("simulation_lab", DAYS, seed=3)
    run(app.number_input(key="lab.seed").set_value(8))
    assert settings_of(app).seed == 3
