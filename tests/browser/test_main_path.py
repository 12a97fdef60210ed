"""From a file to a verdict and a report, as a visitor does it."""

import re

import pytest
from playwright.sync_api import expect

from pages.datasets.case_studies import CASE_STUDIES
from tests.browser import driver
from tests.shared_files import shared_file


def choose(page, key, option):
    box = page.locator(f".st-key-{key} input")
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option, exact=True).click()
    page.keyboard.press("Escape")
    driver.settle(page)


def only(page, key, option):
    """Leave one entry in a list that may not be empty."""
    box = page.locator(f".st-key-{key}")
    others = box.get_by_role("button", name=re.compile(f"^Remove (?!{option}$)"))
    while others.count():
        others.first.click()
        driver.settle(page)


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


@pytest.mark.slow
@pytest.mark.journey
def test_the_bushfires_pass_ks_and_fail_on_their_largest_value(page):
    page.goto("/")
    fires = shared_file("data/fires/fireSize-2019.npy")
    page.locator(".st-key-data-file input[type=file]").set_input_files(fires)
    expect(page.locator(".st-key-first-answer")).to_be_in_viewport()
    expect(page.locator(".js-plotly-plot")).to_be_visible()
    driver.settle(page)
    page.get_by_role("button", name="The order means nothing").click()  # As the paper takes it.
    driver.settle(page)
    page.get_by_text("Rounding: whole numbers").click()
    page.get_by_text("Exact, with no rounding").click()
    driver.settle(page)

    driver.go_to(page, "Fit")
    choose(page, "setting-xmin-kind", "Automatic")
    choose(page, "setting-xmin_family", "Lognormal")
    if "Lognormal" not in page.locator(".st-key-setting-families").inner_text():
        choose(page, "setting-families", "Lognormal")
    expect(page.get_by_text("The cutoff is 32.5, where the lognormal fits best")).to_be_visible()

    driver.go_to(page, "Test")
    verdict = page.locator(".st-key-verdict-lognormal-constrained")
    page.get_by_text("Direction, level and more").click()
    if "KS distance" not in page.locator(".st-key-setting-statistics").text_content():
        choose(page, "setting-statistics", "KS distance")
    only(page, "setting-statistics", "KS distance")
    expect(verdict).to_contain_text(re.compile("Not ruled out.*The KS distance"))
    choose(page, "setting-statistics", "Largest value")
    only(page, "setting-statistics", "Largest value")
    choose(page, "setting-alternative", "Lower than the surrogates")
    expect(verdict).to_contain_text(re.compile("Ruled out.*largest value, 12,446, is smaller"))


def test_a_click_on_a_point_moves_the_cutoff(page):
    page.goto("/fit?example=moby-dick")
    driver.settle(page)
    third_grey_point = page.locator(".scatterlayer .trace").first.locator(".point").nth(2)
    third_grey_point.hover(force=True)
    expect(page.locator(".hovertext")).to_be_visible()
    third_grey_point.click(force=True)
    expect(page.get_by_text("The cutoff is 3. ")).to_be_visible()


@pytest.mark.parametrize("key", ["bushfires", "beagle", "neuron-degrees", "cities-uk"])
@pytest.mark.slow
def test_a_case_study_gives_the_papers_verdicts(page, key):
    study = CASE_STUDIES[key]
    shared_file(f"data/{study.file.local}")
    page.goto("/")
    choose(page, "data-study", study.title)
    page.get_by_role("button", name="Load case study").click()
    rows = page.locator(".st-key-table-beside-the-paper tbody tr")
    expect(rows).to_have_count(len(study.results))
    for row, result in zip(rows.all(), study.results, strict=True):
        expect(row.locator("td").nth(2)).to_contain_text(
            "Ruled out" if result.ruled_out else "Not ruled out"
        )


@pytest.mark.slow
@pytest.mark.journey
def test_the_report_opens_offline_and_a_saved_analysis_reopens(page, browser, tmp_path):
    page.goto("/report?example=blackouts&seed=7&resolution=0")
    driver.settle(page)
    verdict = page.locator(".st-key-verdict-powerlaw-constrained")
    p = re.search(r"p = [\d.]+", verdict.inner_text())[0]
    report = download(page, "Download report", tmp_path)
    saved = download(page, "Save analysis", tmp_path)

    with browser.new_context(offline=True) as offline:
        reader, requests, errors = offline.new_page(), [], []
        reader.on("request", lambda request: requests.append(request.url))
        reader.on("pageerror", lambda error: errors.append(error))
        reader.goto(report.as_uri())
        expect(reader.locator(".js-plotly-plot .cartesianlayer")).to_have_count(11)
        expect(reader.locator(".verdict").first).to_contain_text(p)
        assert (requests, errors) == ([report.as_uri()], [])
        with reader.expect_download() as started:
            reader.locator(".download summary").first.click()
            reader.get_by_role("button", name="SVG").first.click()
        assert started.value.path().read_text().startswith("<svg")

    page.goto("/")
    page.get_by_text("Open a saved analysis").first.click()
    page.locator(".st-key-saved-uploader input[type=file]").set_input_files(saved)
    expect(page.locator(".st-key-first-answer")).to_be_visible()
    driver.go_to(page, "Report")
    expect(verdict).to_contain_text(p)


@pytest.mark.slow
def test_shared_choices_show_on_every_page_that_has_them(page):
    page.goto("/fit?example=blackouts&families=gaussian&statistics=gini&n_surrogates=99")
    driver.settle(page)
    for title, fields in [
        ("Test", {"families": "Gaussian", "statistics": "Gini"}),
        ("Rejection curves", {"statistics": "Gini"}),
        ("Test", {"families": "Gaussian", "statistics": "Gini"}),
        ("Fit", {"families": "Gaussian"}),
    ]:
        driver.go_to(page, title)
        for field, shown in fields.items():
            assert shown in page.locator(f".st-key-setting-{field}").text_content()
