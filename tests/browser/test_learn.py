"""What only a browser shows of the Simulation lab: a grid that fills in."""

import pytest
from playwright.sync_api import expect

from tests.browser.driver import go_to, settle


@pytest.mark.slow
def test_a_study_fills_in_survives_a_page_switch_and_can_be_cancelled(page):
    page.goto("/simulation_lab")
    settle(page)
    page.get_by_text("Change the study").click()
    page.get_by_text("How much").click()
    sizes = page.get_by_role("textbox", name="Sample sizes")
    sizes.fill("4 100000")  # One size that ends at once, and one that outlasts the test.
    sizes.press("Enter")
    expect(page.get_by_text("This takes about")).to_contain_text("minutes")
    page.get_by_role("button", name="Run the study").click()
    points = page.locator(".st-key-panels .scatterlayer .point")
    expect(points.first).to_be_attached()

    go_to(page, "How it works")
    page.get_by_role("button", name="One move").click()
    expect(page.get_by_test_id("stMetricDelta").filter(has_text="kept")).to_have_count(1)

    page.get_by_test_id("stSidebarNav").get_by_text("Simulation lab").click()
    expect(points.first).to_be_attached()
    expect(page.locator(".st-key-panels").get_by_text("False alarms", exact=True)).to_have_count(2)
    page.get_by_test_id("stMain").get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("Simulating: cancelled.")).to_be_visible()
    expect(points).to_have_count(0)


def test_the_button_does_not_slide_away_while_the_form_above_it_opens(page):
    page.goto("/simulation_lab")
    settle(page)
    heights = page.evaluate(
        """async () => {
            const top = () => document.querySelector('[class*="st-key-start-"] button')
                .getBoundingClientRect().top;
            const seen = new Set([top()]), end = performance.now() + 800;
            document.querySelector('[data-testid="stMain"] summary').click();
            while (performance.now() < end || seen.size < 2) {
                await new Promise(requestAnimationFrame);
                seen.add(top());
            }
            return [...seen];
        }"""
    )
    assert len(heights) == 2, heights
