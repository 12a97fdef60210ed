import pytest
from playwright.sync_api import expect

from tests.browser import driver
from tests.shared_files import shared_file


def load_case_study(page, title):
    page.goto("/")
    driver.settle(page)
    box = page.locator(".st-key-data-study").get_by_role("combobox")
    box.click()
    box.fill(title)
    page.get_by_role("option", name=title).click()
    driver.settle(page)
    page.get_by_role("button", name="Load case study").click()
    expect(page.get_by_test_id("stSidebar")).to_contain_text(title)
    driver.settle(page)


def set_number(page, label, value):
    box = page.get_by_role("spinbutton", name=label)
    box.fill(str(value))
    box.press("Enter")
    driver.settle(page)


@pytest.mark.slow
def test_curves_go_on_while_the_page_is_left_and_others_are_cancelled(page):
    shared_file("data/fires/fireSize-2019.npy")
    main, sidebar = page.get_by_test_id("stMain"), page.get_by_test_id("stSidebar")
    load_case_study(page, "Australian bushfires")
    driver.go_to(page, "Rejection curves")
    main.get_by_text("More settings").click()
    set_number(page, "Subsamples of each size", 300)
    main.get_by_role("button", name="Draw the curves").click()
    expect(main.get_by_role("button", name="Cancel")).to_be_visible()
    driver.go_to(page, "Many series")
    driver.go_to(page, "Rejection curves")
    expect(main).to_contain_text("values are enough to see this misfit")

    main.get_by_text("More settings").click()
    set_number(page, "Surrogates for each subsample", 19_999)
    expect(main).not_to_contain_text("values are enough")
    main.get_by_role("button", name="Draw the curves").click()
    expect(main.locator(".scatterlayer .point").first).to_be_visible()
    driver.go_to(page, "Many series")
    expect(sidebar).to_contain_text("Testing subsamples:")
    sidebar.get_by_text("Rejection curves", exact=True).click()
    main.get_by_role("button", name="Cancel").click()
    expect(main).to_contain_text("Testing subsamples: cancelled.")


@pytest.mark.slow
def test_the_words_of_the_beagle_stand_beside_the_papers(page):
    shared_file("data/words/944.txt")
    main = page.get_by_test_id("stMain")
    load_case_study(page, "Words in Darwin")
    driver.go_to(page, "Many series")
    start = main.get_by_role("button", name="Start")
    if start.count():  # With many cores the work is short enough to start by itself.
        start.click()
    expect(main).to_contain_text("of 1,000 series")
    driver.settle(page)
    comparison = main.get_by_test_id("stDataFrame").first
    for cell in ("614", "600", "CV 1.97, p = 0.002"):
        expect(comparison).to_contain_text(cell)

    search = main.get_by_role("textbox", name="Search by name")
    search.fill("chapter")
    search.press("Enter")
    points = main.locator(".st-key-chart-p-value-by-size .scatterlayer .point")
    expect(points).to_have_count(1)
    driver.settle(page)
    points.click(force=True)
    expect(main).to_contain_text("chapter has")
    main.get_by_role("button", name="Analyse this series").click()
    expect(page.get_by_test_id("stSidebar")).to_contain_text("Wait for the word “chapter”")


@pytest.mark.slow
def test_a_click_on_a_row_brings_that_series_into_view(page):
    page.goto("/many_series")
    driver.settle(page)
    page.get_by_role("button", name="Try an example").click()
    table = page.get_by_test_id("stDataFrame").locator(".dvn-scroller")
    expect(table).to_be_visible()
    driver.settle(page)
    table.click(position={"x": 40, "y": 52})
    expect(page.get_by_role("button", name="Analyse this series")).to_be_in_viewport()
    expect(page.locator(".st-key-chart-one-series .plot-container")).to_be_in_viewport(ratio=0.9)
