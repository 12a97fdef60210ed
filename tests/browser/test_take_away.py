"""Copy buttons and the workbook, as a visitor uses them."""

import openpyxl
from playwright.sync_api import expect

from surrogate_core.presentation import markup
from tests.browser import driver


def pasted(page):
    page.evaluate("""() => {
        const field = Object.assign(document.createElement("textarea"), { id: "pasted" });
        document.body.append(field);
        field.focus();
    }""")
    page.keyboard.press("ControlOrMeta+V")
    return page.evaluate("() => { const text = pasted.value; pasted.remove(); return text; }")


def test_the_copied_text_and_the_workbook_hold_the_same_whole_sheet(page, tmp_path):
    page.goto("/fit?example=mixed-flippers")
    driver.settle(page)
    page.get_by_text("Use this distribution").click()
    page.get_by_role("button", name="Download workbook").wait_for()
    driver.settle(page)
    page.get_by_role("button", name="Copy", exact=True).click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    rows = [line.split("\t") for line in pasted(page).splitlines()]
    assert len(rows) > 100
    assert rows[-1] == ["Last row", str(len(rows))]

    with page.expect_download() as download:
        page.get_by_role("button", name="Download workbook").click()
    download.value.save_as(file := tmp_path / download.value.suggested_filename)
    sheet = openpyxl.load_workbook(file).active
    assert sheet.max_row == len(rows)
    assert sheet["B4"].value.replace("_xlfn.", "") == rows[3][1]


def test_a_report_copies_its_text_where_there_is_no_clipboard_api(browser):
    text = "a\t<b>&amp;\n\n  c\n" * 500
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content(markup.code("First", "", "other") + markup.code("Second", "", text))
        assert page.evaluate("navigator.clipboard === undefined")
        page.get_by_text("Second").click()
        page.get_by_role("button", name="Copy").click()
        assert pasted(page) == text
