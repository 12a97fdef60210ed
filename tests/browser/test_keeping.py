"""Work outlasts a reload and a saved file, and no other tab can reach it."""

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import tab
from tests.app.test_one_table import TABLE
from tests.browser.driver import go_to, settle

FILE = {"name": "sites.csv", "mimeType": "text/csv", "buffer": TABLE.encode()}


def compare_two_sites(page):
    page.goto("/groups")
    page.locator(".st-key-groups-file input[type=file]").set_input_files(FILE)
    expect(page.get_by_text("From: sites.csv")).to_be_visible()
    settle(page)
    pick(page, "Groups", "By site")
    pick(page, "Range", "From a cutoff")
    page.get_by_role("spinbutton", name="Cutoff").fill("12")
    page.keyboard.press("Enter")
    settle(page)
    return page.locator(".st-key-groups-answer").inner_text()


def pick(page, label, option):
    page.get_by_role("combobox", name=label, exact=True).click()
    page.get_by_role("option", name=option).click()
    settle(page)


def shows(page, answer):
    expect(page.get_by_role("spinbutton", name="Cutoff")).to_have_value("12")
    settle(page)
    assert page.locator(".st-key-groups-answer").inner_text() == answer


@pytest.mark.slow
@pytest.mark.journey
def test_a_reload_keeps_the_work_and_a_copied_address_does_not(page, browser, address):
    answer = compare_two_sites(page)
    for _ in range(2):
        page.reload()
        shows(page, answer)
    assert page.url == f"{address}/groups"
    with tab(browser, address) as stranger, page.context.new_page() as neighbour:
        for other in (stranger, neighbour):
            other.goto(page.url)
            other.reload()
            settle(other)
            expect(other.get_by_test_id("stSidebar")).to_contain_text("none yet")
    expect(page.locator(".st-key-reloading")).to_have_css("display", "none")
    go_to(page, "Data")
    expect(page.get_by_role("combobox", name="Column", exact=True)).to_be_visible()


@pytest.mark.slow
def test_a_reopened_report_has_its_groups(page):
    answer = compare_two_sites(page)
    go_to(page, "Report")
    with page.expect_download() as download:
        page.get_by_role("button", name="Save analysis").click()
    content = download.value.path().read_bytes()
    page.goto("/")
    page.get_by_text("Open a saved analysis").first.click()
    page.locator(".st-key-saved-uploader input[type=file]").set_input_files(
        {"name": "a.surrogate", "mimeType": "application/zip", "buffer": content}
    )
    expect(page.get_by_test_id("stSidebar")).to_contain_text("sites.csv")
    go_to(page, "Report")
    expect(page.get_by_role("button", name="Download report")).to_be_visible()
    expect(page.get_by_role("checkbox", name="Add “Groups”")).to_be_checked()
    go_to(page, "Groups")
    shows(page, answer)
