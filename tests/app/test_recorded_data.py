"""Bins, censoring and the remedies for piles, heaps and dependence, as a visitor meets them."""

import numpy as np
import pytest
from scipy.signal import lfilter

from pages.datasets import saved
from pages.datasets.examples import load_example
from tests.app import driver
from tests.app.driver import (
    analysis_of,
    applied_in,
    dataset_of,
    go_to,
    open_page,
    run,
    settings_of,
    text_of,
)
from tests.app.test_data_page import answer, choose, upload

_draws = np.random.default_rng(1)
CAPPED = np.minimum(_draws.lognormal(1, 0.5, 150), 4.0)
SERIES = lfilter([1], [1, -0.9], _draws.normal(size=1500))


def press(app, key):
    return run(app.button(key=key).click())


def told(app, phrase):
    return text_of(app.main).count(phrase)


def test_a_pile_is_allowed_for_and_told_once_and_a_click_undoes_that():
    app = open_page("test", CAPPED, xmin=None, families=["lognormal"], n_surrogates=99)
    assert applied_in(app) == f"{(CAPPED == 4).sum()} values tested as “4 or more”"
    assert told(app, "Not ruled out]") == 1 and not app.warning
    undo = next(each for each in app.button if each.label == "Take every value as exact")
    assert told(run(undo.click()), "Ruled out]") == 1 and applied_in(app) == "Values taken as exact"
    assert "tested as “4 or more”" in applied_in(driver.press(app, "Allow for piles"))
    assert "tested as “4 or more”" in go_to(app, "report").code[0].value


def test_a_series_is_allowed_for_and_a_click_says_that_its_order_means_nothing():
    app = open_page("test", SERIES, xmin=None, families=["gaussian"], n_surrogates=39)
    assert "worth about" in applied_in(app) and not app.warning
    assert told(app, "subsets of well-separated values") and told(app, "all 1,500 values")
    assert "Hartung" in go_to(app, "report").code[0].value
    app = driver.press(go_to(app, "test"), "The order means nothing")
    assert applied_in(app) == "Order ignored" and not told(app, "subsets")
    assert settings_of(app).families == ("gaussian",)
    assert saved.unpack(saved.pack(dataset_of(app))).analysis.settings.dependence == "ignore"
    assert "worth about" in applied_in(driver.press(app, "Allow for the order"))


def test_a_flag_is_asked_about_and_can_be_turned_round():
    app = upload(open_page(), "days,status\n5.5,1\n8,0\n2.5,1\n4,1\n")
    assert told(app, "is only a limit (censored)?") == 1
    assert dataset_of(answer(app)).sample.bounds[1].tolist() == [5.5, np.inf, 2.5, 4]
    assert told(choose(app, "flag.value", "1"), "values: 3 above a limit.") == 1
    assert told(driver.press(app, "Undo"), "is only a limit (censored)?") == 1


def test_a_table_of_ranges_loads_at_once_and_the_test_page_says_why_it_has_no_band():
    app = upload(open_page(), "age,n\nunder 5,9\n5-9,30\n10-19,41\n20-49,22\n50-79,7\n80+,1\n")
    assert told(app, "The 110 values are counted in 6 bins.") == 1
    assert told(app, "From below 5 to 80 or more") == 1
    assert dataset_of(choose(app, "boundary", "halfway")).sample.bounds[1][0] == 4.5
    assert told(go_to(app, "test"), "There is no band here") == 1


@pytest.mark.parametrize("resolution", ["down:1", "up:1", "significant:2"])
def test_rounding_can_be_declared(resolution):
    app = open_page("data", [1.0, 2, 2, 3, 7])
    run(app.radio(key="setting.resolution").set_value(resolution.partition(":")[0]))
    assert settings_of(app).resolution == resolution
    assert settings_of(run(app.number_input[0].set_value(3))).resolution == f"{resolution[:-1]}3"


def test_a_value_that_was_rounded_up_to_an_edge_goes_in_the_bin_below():
    for resolution, start in (("up:1", 0), ("down:1", 5)):
        chosen = analysis_of([5.0], resolution=resolution, bin_edges=(0, 5, 10))
        assert chosen.sample.bounds[0] == pytest.approx(start)


def test_a_link_and_a_saved_file_carry_the_treatments_and_the_untreated_data():
    query = {"example": "penguin-flippers", "thin": "2", "high_limit": "200", "xmin": "none"}
    query |= {"bin_edges": "170,180,185,190,195,200", "resolution": "down:1"}
    app = open_page("fit", query=query)
    assert "76 values after thinning" in text_of(app.sidebar)
    assert app.query_params["bin_edges"] in (query["bin_edges"], [query["bin_edges"]])
    opened = saved.unpack(saved.pack(dataset_of(app))).analysis
    whole = load_example("penguin-flippers").values.sample
    assert (opened.loaded.sample.digest, opened.settings.thin) == (whole.digest, 2)
