"""What a visitor waits for in Chromium: from a click to the last chart of a page, and a start."""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Locator, Page

from benchmarks.dashboard import chromium, dashboard, free_port, serving, tab
from benchmarks.timing import duration, print_header, print_row
from pages.session.navigation import SECTIONS

_TITLES = [title for entries in SECTIONS.values() for _, title, _ in entries]
_SIZES = (10**4, 10**6)
_TAIL_FROM, _TAIL_SHARE = 10, 0.1
_LONGEST_WAIT_MS = 900_000
_CHOOSING_MS = 4000
"""The time it takes to choose a file, in which the browser loads its chart code."""
_STOPWATCH = Path(__file__).with_name("stopwatch.js")


def main() -> None:
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        files = {size: _write_values(Path(folder), size) for size in _SIZES}
        kernels = {"NUMBA_CACHE_DIR": str(Path(folder) / "kernels")}
        print_header(
            "Start", "Data page", "First answer", "Fit drawn", "Test drawn", "Message meanwhile"
        )
        for name in ("First start", "Restart"):
            _time_start(browser, name, kernels)
        with dashboard() as address:
            with tab(browser, address) as page:
                _open(page, "/test?example=blackouts")  # The server loads its kernels.
            for size, file in files.items():
                with tab(browser, address) as page:
                    _time_pages(page, file, size)
                with tab(browser, address) as page:
                    _time_upload(page, _write_lognormal(Path(folder), size))


def _write_lognormal(folder: Path, size: int) -> Path:
    path, values = folder / "lognormal.csv", np.random.default_rng(1).lognormal(3, 0.5, size)
    np.savetxt(path, values, "%.3f", header="size", comments="")
    return path


def _write_values(folder: Path, size: int) -> Path:
    """A power-law tail over a body that rises towards it."""
    rng, in_tail = np.random.default_rng(1), round(size * _TAIL_SHARE)
    shares = np.append(rng.beta(3, 2, size - in_tail), 1 + rng.pareto(1.5, in_tail))
    path = folder / f"{size}.csv"
    np.savetxt(path, _TAIL_FROM * rng.permutation(shares), "%.17g", header="size", comments="")
    return path


def _time_start(browser: Browser, name: str, env: dict[str, str]) -> None:
    """Seconds since the command was given, for a visitor who loads an example at once."""
    began = time.perf_counter()
    port = free_port()
    command = [
        sys.executable,
        "-m",
        "surrogate_core.cli.launcher",
        "--no-browser",
        f"--port={port}",
    ]
    with serving(command, port, env) as address, tab(browser, address) as page:
        _open(page, "/")
        moments = [time.perf_counter()]
        page.get_by_role("button", name="Load example").click()
        page.locator(".st-key-first-answer").wait_for(timeout=_LONGEST_WAIT_MS)
        moments.append(time.perf_counter())
        for title in ("Fit", "Test"):
            _visit(page, title)
            moments.append(time.perf_counter())
        told = page.evaluate("stopwatch.sawMessage")
    print_row(name, *(duration(moment - began) for moment in moments), "yes" if told else "no")


def _time_upload(page: Page, file: Path) -> Locator:
    _open(page, "/")
    uploader = page.locator(".st-key-data-file input[type=file]")
    page.wait_for_timeout(_CHOOSING_MS)
    uploader.set_input_files(file)
    seconds, answered = _wait(page, chart=True), page.evaluate("stopwatch.answered")
    note = f"to the sentence and its chart; {duration(seconds)} to the whole page"
    print_row(f"Upload of {file.name}", duration(answered), "", note)
    return uploader


def _time_pages(page: Page, file: Path, size: int) -> None:
    print_header(f"{size:,} values", "First visit", "Cached", "Note")
    uploader = _time_upload(page, file)

    # Groups comes last, since its example replaces the data.
    for title in sorted([*_TITLES[1:], _TITLES[0]], key=lambda title: title == "Groups"):
        if title == "Groups":
            seconds, notes = _load_example_table(page, file), ["on the example table"]
        else:
            seconds, notes = _visit(page, title), []
        start = page.locator('[class*="st-key-start-"] button:visible')
        if start.count():
            notes.append(f"with “{start.inner_text().splitlines()[-1]}” pressed")
            seconds += _timed(
                page, start.click, chart=title != "Many series"
            )  # One series has none.
        _visit(page, "Report" if title == "How it works" else "How it works")
        print_row(title, duration(seconds), duration(_visit(page, title)), ", ".join(notes))

    _visit(page, "Data")
    _timed(page, lambda: uploader.set_input_files(file), chart=True)
    _visit(page, "Test")
    page.get_by_text("Direction, level").click()
    for name, key, new, old in (("level", "alpha", 0.05, 0.1), ("seed", "seed", 2, 1)):
        both = [_enter(page, f"setting-{key}", value) for value in (new, old)]
        note = "all surrogates anew" if key == "seed" else ""
        print_row(f"Test: another {name}", *map(duration, both), note)


def _open(page: Page, path: str) -> None:
    page.add_init_script(path=_STOPWATCH)
    page.goto(path)
    _wait(page, chart=False)


def _load_example_table(page: Page, loaded: Path) -> float:
    page.get_by_test_id("stSidebarNav").get_by_text("Groups", exact=True).click()
    page.get_by_text(f"From: {loaded.name}").click()
    page.locator(".st-key-example_table button:visible").click()
    page.get_by_text("From: Penguins").wait_for()
    return _wait(page, chart=True)


def _visit(page: Page, title: str) -> float:
    return _timed(page, page.get_by_test_id("stSidebarNav").get_by_text(title, exact=True).click)


def _enter(page: Page, key: str, value: float) -> float:
    box = page.locator(f".st-key-{key} input")
    box.fill(str(value))
    return _timed(page, lambda: box.press("Enter"))


def _timed(page: Page, action: Callable[[], None], *, chart: bool = False) -> float:
    """Seconds from an action until the page is complete. With `chart`, it must show one."""
    action()
    return _wait(page, chart=chart)


def _wait(page: Page, *, chart: bool) -> float:
    reading = page.wait_for_function(
        "chart => stopwatch.read(chart)", arg=chart, polling=50, timeout=_LONGEST_WAIT_MS
    )
    if failure := page.evaluate("stopwatch.failure()"):
        raise RuntimeError(f"The page failed: {failure}")
    return float(reading.json_value())


if __name__ == "__main__":
    main()
