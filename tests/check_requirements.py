"""requirements.txt is true: its lowest versions work, and other systems have wheels for it.

This takes minutes and needs the package index, so pytest runs it only when it is named, as in
`.ci/run --full`. Run it on the oldest Python: the lowest versions have no wheels for the newest.
"""

import re
import subprocess
import sys

import pytest
from packaging.requirements import Requirement

import start

SYSTEMS = {
    "win_amd64": {"sys_platform": "win32", "platform_machine": "AMD64"},
    "macosx_12_0_x86_64": {"sys_platform": "darwin", "platform_machine": "x86_64"},
    "macosx_12_0_arm64": {"sys_platform": "darwin", "platform_machine": "arm64"},
}
PYTHONS = [start.dotted(start.OLDEST_PYTHON), start.dotted(start.SAFEST_PYTHON)]
FOR_TYPES_AND_STYLE = re.compile(r"mypy|ruff|import-linter|types-.*|.*-stubs")
LEFT_OUT = ["tests/browser", "tests/app/test_every_page.py"]
"""The slowest tests. The others run the whole library and draw each page."""
NO_ENDLESS_TEST = ["-o", "faulthandler_timeout=600", "-o", "faulthandler_exit_on_timeout=true"]
"""Other versions round otherwise, and nothing can interrupt a kernel that then never ends."""


def requirements(testing=False, **system):
    """Those that apply. pip would judge their markers by this computer, whatever its --platform."""
    for requirement in map(Requirement, start.requirements(testing)):
        if requirement.marker is None or requirement.marker.evaluate(system):
            requirement.marker = None
            yield requirement


def at_its_lowest(requirement):
    bounds = [bound.version for bound in requirement.specifier if bound.operator in (">=", "==")]
    assert bounds, f"{requirement} has no lowest version"
    return f"{requirement.name}=={bounds[0]}"


def run(*command):
    subprocess.run([*map(str, command)], cwd=start.ROOT, check=True)


@pytest.mark.parametrize("python", PYTHONS)
@pytest.mark.parametrize("system", SYSTEMS)
def test_every_package_has_a_wheel(system, python, tmp_path):
    wanted = requirements(python_version=python, **SYSTEMS[system])
    target = ["--platform", system, "--python-version", python, "--only-binary", ":all:"]
    run(sys.executable, "-m", "pip", "download", "--dest", tmp_path, *target, *wanted)
    assert list(tmp_path.glob("numba-*.whl"))


def test_the_lowest_versions_pass_the_tests(tmp_path):
    python = tmp_path / "bin" / "python"
    tools = [
        tool for tool in requirements(testing=True) if not FOR_TYPES_AND_STYLE.fullmatch(tool.name)
    ]
    run(sys.executable, "-m", "venv", tmp_path)
    run(python, "-m", "pip", "install", *map(at_its_lowest, requirements()), *tools)
    ignored = [f"--ignore={path}" for path in LEFT_OUT]
    run(python, "-m", "pytest", "-n", "auto", *ignored, *NO_ENDLESS_TEST)
