"""Installs a wheel and a git address into fresh environments, and runs `check` and the app.

This takes minutes and needs the package index, so pytest runs it only when it is named, as in
.ci/run. The git install is of the last commit.
"""

import html
import json
import shutil
import subprocess
import sys

import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import APP, free_port, serving, tab
from tests.browser import driver

ROOT = APP.parent
DARK_BACKGROUND = "rgb(15, 20, 27)"
LIST_FILES = "from importlib.metadata import files; print(*files('surrogate-lab'), sep='\\n')"


def output(*command, cwd):
    return subprocess.run(command, cwd=cwd, check=True, text=True, stdout=subprocess.PIPE).stdout


def wheel(folder):
    output(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=folder)
    return next(folder.glob("*.whl"))


def git_address(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize(("source", "options"), [(wheel, []), (git_address, ["--serve=127.0.0.1"])])
def test_an_install_serves_the_whole_dashboard(source, options, browser, tmp_path):
    venv = tmp_path / "venv"
    python = venv / "bin" / "python"
    output(sys.executable, "-m", "venv", venv, cwd=tmp_path)
    output(python, "-m", "pip", "install", source(tmp_path), cwd=tmp_path)

    files = output(python, "-c", LIST_FILES, cwd=tmp_path).splitlines()
    added = {name.split("/")[0] for name in files if ".dist-info/" not in name}
    assert added == {"surrogate_core", ".."}  # The command itself is in ../../../bin.

    output("chmod", "-R", "a-w", venv, cwd=tmp_path)
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    shutil.copy(ROOT / "assets" / "examples" / "incomes.csv", elsewhere)
    check = [venv / "bin" / "surrogate-lab", "check", "incomes.csv", "--json", "--report=out.html"]
    answer = json.loads(output("env", "PYTHONPATH=", *check, cwd=elsewhere))
    assert answer["n"] == 235 and answer["rows"][0]["n"] > 0
    assert html.escape(answer["summary"]) in (elsewhere / "out.html").read_text(encoding="utf-8")

    port = free_port()
    command = [venv / "bin" / "surrogate-lab", f"--port={port}", "--no-browser", *options]
    with (
        serving(command, port, {"PYTHONPATH": ""}, cwd=tmp_path) as address,
        tab(browser, address, color_scheme="dark") as page,
    ):
        page.goto("/fit?example=blackouts")
        driver.settle(page)
        expect(page.get_by_test_id("stApp")).to_have_css("background-color", DARK_BACKGROUND)
        expect(page.locator(".js-plotly-plot").first).to_be_visible()
        driver.go_to(page, "Test")
        expect(page.get_by_test_id("stMain")).to_contain_text("uled out")
