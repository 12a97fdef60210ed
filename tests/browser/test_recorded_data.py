"""Censored data, from an upload to the published fit."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.shared_files import shared_file


@pytest.mark.slow
def test_salinity_gives_the_published_lognormal(page):
    page.goto("/")
    salinity = shared_file("data/everyday/salinity.csv")
    page.locator(".st-key-data-file input[type=file]").set_input_files(salinity)
    expect(page.get_by_test_id("stMain")).to_contain_text("108 values: 60 above a limit")
    driver.settle(page)
    page.get_by_text("Each family, and the range").click()
    driver.settle(page)
    page.locator(".st-key-row-lognormal button").dispatch_event("click")

    table = page.locator(".st-key-table-parameters")
    expect(table).to_contain_text("Lognormal")
    expect(page.get_by_text("all 108 values are fitted")).to_be_visible()
    expect(page.get_by_text("Turnbull's estimate")).to_be_visible()
    driver.settle(page)
    with page.expect_download() as download:
        table.get_by_test_id("stDownloadButton").get_by_role("button").click()
    numbers = pd.read_csv(download.value.path())
    assert numbers["estimate"][:2].tolist() == pytest.approx([3.38537, 0.496138], rel=1e-4)
