"""What only a browser shows of the lesson and the lab: slides that fit, a grid that fills in."""

import re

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


@pytest.mark.parametrize("screen", [(1280, 720), (1024, 768)])
@pytest.mark.slow
def test_each_slide_fits_a_projector_with_its_caption(page, screen):
    usual = page.viewport_size
    page.set_viewport_size(dict(zip(("width", "height"), screen, strict=True)))
    try:
        page.goto("/how_it_works")
        main, forward = page.get_by_test_id("stMain"), page.get_by_role("button", name="Next")
        for slide in range(6):
            if slide:
                forward.click()
            expect(main.get_by_role("combobox", name="Slide")).to_have_value(
                re.compile(f"^{slide + 1}")
            )
            settle(page)
            expect(main.get_by_test_id("stCaptionContainer")).to_be_in_viewport(ratio=1)
            expect(main.get_by_test_id("stMetric").last).to_be_in_viewport(ratio=1)
        expect(forward).to_be_disabled()
    finally:
        page.set_viewport_size(usual)
