"""Every file, paste and click is taken, also on a machine that is short of time."""

import sys

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import APP, free_port, serving, tab
from tests.browser.driver import settle

# Each job outlasts the moment for which a run waits, so a run ends without the file's controls.
SLOWED = """
import time
from streamlit.web.cli import main
from pages.session.background import Job

drive = Job._drive
Job._drive = lambda job, steps: time.sleep(0.9) or drive(job, steps)
main()
"""
REFUSED = {"words.csv": b"a,b\nx,y\n", "empty.csv": b"", "commas.csv": b"1,250\n2,500\n13,125\n"}


def send(page, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    page.locator(".st-key-data-file input[type=file]").set_input_files(file)


@pytest.mark.slow
@pytest.mark.journey
def test_the_file_after_a_refused_one_is_taken_every_time(browser):
    port = free_port()
    command = [sys.executable, "-c", SLOWED, "run", APP, f"--server.port={port}"]
    server = serving([*command, "--server.headless=true"], port, cwd=APP.parent)
    with server as address, tab(browser, address) as page:
        page.goto("/")
        sidebar = page.get_by_test_id("stSidebar")
        for turn, (name, content) in enumerate([*REFUSED.items()] * 4):
            send(page, name, content)
            expect(page.get_by_test_id("stAlert").filter(has_text=name)).to_be_visible()
            page.wait_for_timeout(100 * turn)
            send(page, f"good{turn}.csv", b"x\n" + b"1.5\n" * (turn + 2))
            expect(sidebar).to_contain_text(f"good{turn}.csv · x ({turn + 2} values)")
            settle(page)
            expect(sidebar).to_contain_text(f"good{turn}.csv")


@pytest.mark.slow
def test_one_click_opens_the_box_for_pasting_every_time(page):
    page.goto("/")
    for count in (3, 4, 5):
        settle(page)
        if count > 3:
            page.get_by_text("Load other data").click()
        box = page.get_by_role("textbox", name="Numbers, or spreadsheet cells")
        for again in (False, True):
            page.get_by_role("button", name="Paste instead").click()
            expect(box).to_be_visible(timeout=5000)
            if not again:
                page.keyboard.press("Escape")
                expect(box).to_be_hidden()
        box.fill("\n".join(f"{n}.5" for n in range(count)))
        page.get_by_role("button", name="Use these").click()
        expect(page.get_by_test_id("stSidebar")).to_contain_text(f"({count} values)")
        expect(box).to_be_hidden()


@pytest.mark.slow
def test_a_click_after_each_search_opens_that_series(page):
    page.goto("/many_series")
    page.get_by_role("button", name="Try an example").click()
    search = page.get_by_role("textbox", name="Search by name")
    for name in ("Body mass (g)", "Flipper length (mm)"):
        search.fill(name)
        search.press("Enter")
        settle(page)
        page.get_by_test_id("stDataFrame").locator(".dvn-scroller").click(
            position={"x": 40, "y": 52}
        )
        expect(page.locator(".st-key-one-series")).to_contain_text(f"{name} has")
