import os

import pytest

from benchmarks.dashboard import chromium, dashboard, find_chromium, tab
from tests.browser.driver import leave
from tests.shared_files import SHARED


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI, a browser test that skips has failed."""
    report = yield
    if report.skipped and os.environ.get("CI") == "true":
        report.outcome = "failed"
        report.longrepr = f"A browser test may not skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        pytest.skip("browser tests need Chromium on the PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def address(browser):
    """One server for all tests. It finds the case studies' files without a download."""
    with dashboard({"SURROGATE_LAB_DATA": str(SHARED / "data")}) as address:
        yield address


@pytest.fixture(scope="session")
def shared_tab(browser, address):
    """A new tab would spend two seconds on fetching and compiling Streamlit's scripts again."""
    with tab(browser, address) as page:
        yield page


@pytest.fixture
def page(shared_tab):
    yield shared_tab
    leave(shared_tab)
