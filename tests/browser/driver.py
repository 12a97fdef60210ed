"""Steps that the browser tests share. The server and the tab come from benchmarks/dashboard.py."""


def settle(page):
    """Wait until the page has run and shows no job in progress; fail on a traceback."""
    page.wait_for_function(
        """() => {
            const idle = document.querySelector('[data-test-script-state="notRunning"]')
                && document.querySelector('[data-testid="stSidebarNav"]')
                && !document.querySelector(
                    '[data-testid="stMain"] [class*="st-key-cancel-"], [data-testid="stSkeleton"]');
            window.idlePolls = idle ? (window.idlePolls ?? 0) + 1 : 0;
            if (window.idlePolls < 5) return false;
            window.idlePolls = 0;
            return true;
        }""",
        polling=80,
    )
    assert not page.get_by_test_id("stException").all_inner_texts()
    assert not page.get_by_text("failed unexpectedly").all_inner_texts()


def go_to(page, title):
    """Follow the menu, which keeps the visitor's data; `page.goto` starts afresh."""
    page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click()
    settle(page)


def leave(page):
    """End the visit and forget it, so that the tab can serve the next test as a new visitor."""
    page.goto("/_stcore/health")  # On the same site, the tab keeps its compiled scripts.
    page.evaluate("localStorage.clear(); sessionStorage.clear()")
    page.emulate_media(color_scheme="light")
    page.mouse.move(0, 0)
