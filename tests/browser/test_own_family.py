"""All values, and a typed formula, as a visitor uses them."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.browser.test_main_path import choose
from tests.shared_files import shared_file


@pytest.mark.slow
def test_servings_are_fitted_with_no_cutoff_and_a_typed_formula_is_tested(page):
    page.goto("/")
    servings = shared_file("data/everyday/groundbeef.csv")
    page.locator(".st-key-data-file input[type=file]").set_input_files(servings)
    expect(page.get_by_test_id("stSidebar")).to_contain_text("254 values")
    driver.settle(page)

    driver.go_to(page, "Fit")
    choose(page, "setting-xmin-kind", "All values")
    expect(page.get_by_text("all 254 values are fitted")).to_be_visible()
    page.get_by_text("A family of your own").click()
    page.locator(".st-key-own_family-text input").fill("x^(k-1) * exp(-(x/s)^k)")
    page.keyboard.press("Enter")
    # The Weibull's published fit to these data has shape 2.186 and scale 83.35 (83.353 as rounded).
    expect(page.get_by_text(re.compile(r"k = 2\.19, s = 83\.4"))).to_be_visible()
    expect(page.locator(".st-key-chart-own-family .js-plotly-plot")).to_be_visible()
    driver.settle(page)
    page.get_by_role("button", name="Add to the families").click()
    expect(page.locator(".st-key-table-parameters")).to_contain_text("Formula x^(k−1)")

    driver.go_to(page, "Test")
    verdict = page.locator("[class*='st-key-verdict-formula-']")
    expect(verdict).to_contain_text("Not ruled out for all 254 values")
