"""From a file of yearly maxima to the 100-year level."""

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.browser.test_main_path import download
from tests.shared_files import shared_file


def pick(page, label, option):
    box = page.get_by_role("combobox", name=label)
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()
    driver.settle(page)


@pytest.mark.slow
@pytest.mark.journey
def test_port_piries_hundred_year_level(page, tmp_path):
    page.goto("/")
    levels = shared_file("data/everyday/portpirie.csv")
    page.locator(".st-key-data-file input[type=file]").set_input_files(levels)
    expect(page.get_by_test_id("stSidebar")).to_contain_text("65 values")
    driver.settle(page)
    driver.go_to(page, "Estimate")
    pick(page, "Time", "One value a year")
    expect(page.locator(".st-key-estimate-lead")).to_contain_text("the 100-year level")
    page.get_by_text("Assume one family").click()
    driver.settle(page)
    pick(page, "Family", "Generalised extreme value")

    answer = page.locator(".st-key-estimate-answer")
    expect(answer).to_contain_text("Once in 100 years, on average, a value passes 4.69")
    expect(answer).to_contain_text("families that are not ruled out")
    expect(answer).to_be_in_viewport(ratio=1)
    expect(page.locator(".st-key-chart-return-levels")).to_contain_text("Return period (years)")
    found = pd.read_csv(download(page, "Download CSV", tmp_path)).iloc[0]
    assert found["estimate"] == pytest.approx(4.688, abs=5e-4)
    assert found["high"] - found["estimate"] > 2 * (found["estimate"] - found["low"]) > 0
    expect(answer).to_contain_text(f"{found['low']:.2f} to {found['high']:.2f}")


def open_job(page, name, column):
    page.goto("/")
    file = shared_file(f"data/jobs/{name}.csv")
    page.locator(".st-key-data-file input[type=file]").set_input_files(file)
    expect(page.get_by_test_id("stSidebar")).to_contain_text(" values")
    driver.settle(page)
    pick(page, "Column", column)


@pytest.mark.slow
@pytest.mark.journey
def test_clemsons_hundred_year_heat_from_its_days(page):
    open_job(page, "clemson_daily", "tmax")
    expect(page.locator(".st-key-chart-over-time")).to_contain_text("1980")
    driver.go_to(page, "Estimate")
    lead = page.locator(".st-key-estimate-lead")
    expect(lead).to_contain_text("Once in 100 years")
    assert float(lead.locator("strong").first.inner_text()) == pytest.approx(105.5, abs=0.6)


@pytest.mark.slow
@pytest.mark.journey
def test_the_worst_day_in_100_from_prices(page):
    open_job(page, "sp500_prices", "close")
    page.locator(".st-key-over-time").get_by_role("button", name="Percentage changes").click()
    driver.settle(page)
    page.reload()
    expect(page.locator(".st-key-applied")).to_contain_text("percentage changes")
    driver.go_to(page, "Estimate")
    pick(page, "Values", "Low")
    pick(page, "Time", "In days")
    lead = page.locator(".st-key-estimate-lead")
    expect(lead).to_contain_text("Once in 100 days")
    answer = lead.locator("strong").first.inner_text().replace("−", "-").removesuffix("%")
    assert float(answer) == pytest.approx(-2.6, abs=0.05)
