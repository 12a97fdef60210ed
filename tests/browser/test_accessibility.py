"""Every page passes axe in both themes, and the main path needs no mouse."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from pages.session.navigation import SECTIONS
from tests.browser.driver import go_to, settle

TITLES = [title for entries in SECTIONS.values() for _, title, _ in entries]
BACKGROUNDS = {"light": "rgb(255, 255, 255)", "dark": "rgb(15, 20, 27)"}
COLOUR = ["color-contrast", "link-in-text-block"]
TABLE = "a,b\n" + "\n".join(f"{1.07**k:.4f},{k * k}" for k in range(1, 61))
SMALL_STUDIES = {
    "Rejection curves": ("More settings", "Subsamples of each size", "10"),
    "Simulation lab": ("How much", "Sample sizes", "4 8"),
}

# Markup that Streamlit writes and offers no way to change: rule -> elements.
STREAMLITS_OWN = {
    "list": '[data-testid="stSidebarNavItems"]',  # The menu puts a div between its ul and its li.
    "listitem": '[data-testid="stSidebarNavItems"] li',
}


def violations(page, **options):
    response = Axe().run(page, options={"resultTypes": ["violations"], **options}).response
    return [
        f"{rule['id']}: {node['html'][:200]} {node['failureSummary']}"
        for rule in response["violations"]
        if rule["impact"] in ("serious", "critical")
        for node in rule["nodes"]
        if not is_streamlits_own(page, rule["id"], node["target"][0])
    ]


def is_streamlits_own(page, rule, target):
    matches = "([target, own]) => document.querySelector(target).matches(own)"
    return rule in STREAMLITS_OWN and page.evaluate(matches, [target, STREAMLITS_OWN[rule]])


def bring_up_results(page, title):
    main = page.get_by_test_id("stMain")
    if title == "Many series":
        table = {"name": "table.csv", "mimeType": "text/csv", "buffer": TABLE.encode()}
        main.locator(".st-key-many-table input[type=file]").set_input_files(table)
        expect(main).to_contain_text("All series")
    if title == "Simulation lab":
        main.get_by_text("Change the study").click()
    if title in SMALL_STUDIES:
        part, label, value = SMALL_STUDIES[title]
        main.get_by_text(part).click()
        box = main.get_by_label(label, exact=True)
        box.fill(value)
        box.press("Enter")
    settle(page)
    start = main.locator('[class*="st-key-start-"] button:visible')
    if start.count():
        start.click()
        expect(main.locator(".js-plotly-plot").first).to_be_visible()
        settle(page)


def switch_theme(page, theme):
    page.emulate_media(color_scheme=theme)
    expect(page.get_by_test_id("stApp")).to_have_css("background-color", BACKGROUNDS[theme])
    settle(page)


@pytest.mark.slow
def test_no_page_has_a_serious_violation(page):
    """The themes differ only in colour, so each page's second theme gets only those rules."""
    found, themes = [], ["light", "dark"]
    page.goto("/?example=blackouts")
    for title in TITLES:
        go_to(page, title)
        bring_up_results(page, title)
        page.mouse.move(0, 0)
        found += [f"{title}, {themes[0]}: {fault}" for fault in violations(page)]
        themes.reverse()
        switch_theme(page, themes[0])
        found += [f"{title}, {themes[0]}: {fault}" for fault in violations(page, runOnly=COLOUR)]
    assert not found, "\n".join(found)


def tab_to(page, target, key="Tab"):
    expect(target).to_be_visible()
    for _ in range(80):
        page.keyboard.press(key)
        if target.evaluate("element => element === document.activeElement"):
            return
    pytest.fail(f"{key} never reaches {target}")


def pick(page, key, option):
    tab_to(page, page.locator(f".st-key-{key} input"))
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type(option)
    expect(page.get_by_role("option", name=option).first).to_be_visible()
    page.keyboard.press("Enter")
    settle(page)


@pytest.mark.slow
def test_the_keyboard_alone_leads_from_an_example_to_another_statistic(page):
    page.goto("/")
    settle(page)
    pick(page, "data-example", "US surnames")
    tab_to(page, page.get_by_role("button", name="Load example"))
    page.keyboard.press("Enter")
    expect(page.get_by_test_id("stSidebar")).to_contain_text("US surnames")
    settle(page)

    tab_to(page, page.get_by_role("link", name="See where the data depart"))
    page.keyboard.press("Enter")
    grid = page.locator(".st-key-table-p-values")
    expect(grid).to_contain_text("KS distance")
    settle(page)
    pick(page, "setting-statistics", "Gini")
    expect(grid).to_contain_text("Gini")
