import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import APP, dashboard, tab
from tests.browser import driver


@pytest.fixture(scope="module")
def shell_address(browser):
    root = str(APP.parent)
    script = Path(__file__).with_name("shell_app.py")
    env = {
        "PYTHONPATH": root,
        "STREAMLIT_SERVER_ADDRESS": "127.0.0.1",
        "STREAMLIT_BROWSER_GATHER_USAGE_STATS": "false",
    }
    with dashboard(env, script) as address:
        yield address


@pytest.fixture(scope="module")
def shell_tab(browser, shell_address):
    with tab(browser, shell_address) as page:
        yield page


@pytest.fixture
def shell(shell_tab):
    yield shell_tab
    driver.leave(shell_tab)


@pytest.mark.slow
def test_a_job_survives_a_page_switch_and_another_is_cancelled(shell, browser, shell_address):
    shell.goto("/")
    main, sidebar = shell.get_by_test_id("stMain"), shell.get_by_test_id("stSidebar")
    shell.get_by_role("button", name="Start Endless").click()
    expect(main).to_contain_text("reached")
    expect(main).to_contain_text(re.compile("(minutes|hours) left"))  # By how busy the machine is.
    shell.get_by_role("button", name="Start Short").click()
    expect(main.get_by_role("button", name="Cancel")).to_have_count(2)
    driver.go_to(shell, "seed")
    expect(sidebar).to_contain_text("Endless:")

    with tab(browser, shell_address) as other:
        other.goto("/")
        driver.settle(other)
        expect(other.get_by_role("button", name="Start Endless")).to_be_visible()

    sidebar.get_by_text("work", exact=True).click()
    expect(main).to_contain_text("counted 100")
    main.get_by_role("button", name="Cancel").click()
    expect(main).to_contain_text("Endless: cancelled.")
    driver.go_to(shell, "seed")
    driver.go_to(shell, "work")
    main.get_by_role("button", name="Start again").click()
    expect(main).to_contain_text("reached")
    main.get_by_role("button", name="Cancel").click()


@pytest.fixture
def busy(shell):
    shell.goto("/busy")
    expect(shell.get_by_text("None for")).to_be_visible()
    driver.settle(shell)
    return shell


@pytest.mark.slow
def test_a_press_outlasts_the_run_that_leaving_a_box_starts(busy):
    busy.get_by_label("Note").fill("new")
    busy.get_by_role("button", name="Start").hover()
    busy.mouse.down()
    expect(busy.get_by_text("None for “new”")).to_be_visible()
    busy.mouse.up()
    expect(busy.get_by_text("counted 1 for “new”")).to_be_visible()


@pytest.mark.parametrize("then", ["input[type=checkbox]", "a[href$=seed]"], ids=["tick", "leave"])
@pytest.mark.slow
def test_a_click_outlasts_an_interruption_of_its_run(busy, then):
    busy.evaluate(
        """async then => {
            const find = selector => document.querySelector(selector);
            const run = () => find('[data-testid="stMain"] [data-testid="stCaptionContainer"]');
            const before = run().textContent;
            find('[class*="st-key-start-"] button').click();
            while (run().textContent === before) await new Promise(go => setTimeout(go, 5));
            find(then).click();
        }""",
        then,
    )
    if "seed" in then:
        expect(busy.get_by_role("spinbutton", name="Seed")).to_be_visible()
        driver.go_to(busy, "busy")
    expect(busy.get_by_text("counted 1")).to_be_visible()


def test_a_page_that_ends_early_is_shown_whole_though_a_timer_fires(shell):
    shell.goto("/late")
    expect(shell.get_by_text("Drawn last")).to_be_visible()


def test_the_timer_of_a_bar_that_is_gone_neither_blanks_the_page_nor_undoes_a_click(shell):
    shell.goto("/replaced")
    main = shell.get_by_test_id("stMain")
    expect(main).to_contain_text("Slow: ")
    shell.get_by_text("Something else").click()
    shell.wait_for_timeout(4000)  # The late requests are answered within two seconds.
    expect(main).to_contain_text("Shown 1 times", timeout=20_000)
    expect(main.get_by_role("progressbar")).to_have_count(0, timeout=5000)


def test_a_chart_downloads_as_svg_and_png(shell):
    shell.goto("/chart")
    expect(shell.locator(".scatterlayer .point")).to_have_count(3)
    for kind, start in (("svg", b"<svg"), ("png", b"\x89PNG")):
        shell.locator(".chart-downloads summary").click()
        with shell.expect_download() as download:
            shell.get_by_role("button", name=kind).click()
        assert download.value.suggested_filename == f"survival.{kind}"
        content = download.value.path().read_bytes()
        assert content.startswith(start)
        assert kind == "png" or b"Share" in content


def test_a_setting_follows_code_and_survives_page_switches(shell):
    shell.goto("/chart")
    seed = shell.get_by_role("spinbutton", name="Seed")
    driver.settle(shell)
    shell.locator(".scatterlayer .point").nth(1).click(force=True)
    expect(seed).to_have_value("1000")
    for title in ("seed", "work", "chart", "seed"):
        driver.go_to(shell, title)
        if title != "work":
            expect(seed).to_have_value("1000")
    seed.fill("-4")
    seed.press("Enter")
    expect(shell.get_by_text("The seed must be a whole number")).to_be_visible()
    expect(seed).to_have_value("1000")
    seed.fill("7")
    seed.press("Enter")
    expect(shell.get_by_test_id("stSidebar")).to_contain_text("Seed: 7")
    driver.go_to(shell, "chart")
    expect(seed).to_have_value("7")


def test_users_text_stays_text(shell):
    shell.goto("/chart")
    summary = shell.get_by_test_id("stSidebarUserContent")
    expect(summary).to_contain_text(
        "![x](http://127.0.0.1:9/x.png) <b>b</b> **c** $d$ www.e.org f@g.org :red[h] :smile: a_b_"
    )
    expect(summary.locator("a, img, b, em, .katex")).to_have_count(0)
    expect(shell.locator(".xtitle")).to_have_text("<a href='x'>size</a> ($km$)")


@pytest.mark.parametrize("path", ["/data", "/test"])
@pytest.mark.slow
def test_a_link_to_a_cold_server_shows_the_menu(browser, path):
    with dashboard() as address, tab(browser, address) as page:
        page.goto(path)
        expect(page.get_by_text("Look deeper")).to_be_visible()
        driver.settle(page)
        assert page.title().lower() == path[1:]
        assert page.url == address + path
        expect(page.get_by_role("dialog")).to_have_count(0)
        driver.go_to(page, "Fit")
        driver.go_to(page, "Data")
        assert page.title() == "Data"
        page.get_by_test_id("stMainMenu").get_by_role("button").click()
        expect(page.get_by_role("menuitemradio", name="Dark")).to_be_visible()
