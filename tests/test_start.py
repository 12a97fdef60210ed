"""start.py's decisions, with the programs that it calls replaced."""

import ast
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import start


class Machine:
    def __init__(self):
        self.calls = []
        self.pip = lambda: 0
        self.complaints = ""

    def call(self, command, **options):
        if "venv" in command:
            self.calls.append("venv")
            start.VENV.mkdir(exist_ok=True)
            for file in start.VENV.iterdir():
                file.unlink()
            return 0
        return 0 if start.VENV.exists() else 1

    def pip_install(self, arguments):
        self.calls.append("pip")
        return self.pip(), self.complaints

    def start(self, *arguments):
        self.calls = []
        start.main(list(arguments))
        return self.calls


@pytest.fixture
def machine(monkeypatch, tmp_path):
    machine, venv = Machine(), tmp_path / ".venv"
    for name in ("INSTALLED", "UNFINISHED"):
        monkeypatch.setattr(start, name, venv / getattr(start, name).name)
    monkeypatch.setattr(start, "VENV", venv)
    monkeypatch.setattr(start.subprocess, "call", machine.call)
    monkeypatch.setattr(start, "pip_install", machine.pip_install)
    monkeypatch.setattr(start, "hand_over", lambda arguments: machine.calls.append(arguments[1]))
    monkeypatch.setenv("PYTHONPATH", "")
    monkeypatch.chdir(tmp_path)
    return machine


def test_each_requirement_is_installed_once(machine):
    assert machine.start() == ["venv", "pip", "surrogate_core.cli.launcher"]
    assert machine.start("--test") == ["pip", "pytest"]
    assert machine.start() == ["surrogate_core.cli.launcher"]


def test_an_interrupted_install_starts_afresh(machine):
    def interrupt():
        raise KeyboardInterrupt

    machine.pip = interrupt
    with pytest.raises(SystemExit, match="interrupted"):
        machine.start()
    machine.pip = lambda: 0
    assert machine.start() == ["venv", "pip", "surrogate_core.cli.launcher"]


def test_a_failed_update_leaves_the_dashboard_working(machine):
    machine.start()
    machine.pip = lambda: 1
    with pytest.raises(SystemExit, match="installation failed"):
        machine.start("--test")
    assert machine.start() == ["surrogate_core.cli.launcher"]


def test_an_old_python_can_read_the_script_and_is_told_what_to_do(machine, monkeypatch):
    ast.parse(Path(start.__file__).read_text(encoding="utf-8"), feature_version=(3, 6))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"3\.11 or newer.*3\.9"):
        patch.setattr(sys, "version_info", (3, 9, 0))
        machine.start()
    assert not machine.calls


NO_VERSION = "ERROR: No matching distribution found for numba>=0.68\n"
NO_NETWORK = "WARNING: Retrying (Retry(total=4)) after connection broken by 'NewConnectionError'\n"


@pytest.mark.parametrize(
    ("complaints", "advice"),
    [
        (NO_VERSION, "no ready-made version of numba>=0.68 for Python"),
        ("ERROR: ResolutionImpossible: for help visit", "no ready-made version of some packages"),
        (NO_NETWORK + NO_VERSION, "internet connection"),
        ("ERROR: Could not install packages: [Errno 28] No space left on device", "disk is full"),
    ],
)
def test_a_failed_install_names_its_own_cause(machine, complaints, advice):
    machine.pip, machine.complaints = lambda: 1, complaints
    with pytest.raises(SystemExit, match=advice) as stop:
        machine.start()
    assert ("connection" in str(stop.value)) == (NO_NETWORK in complaints)


def test_pip_is_not_misled_by_the_users_variables(machine, monkeypatch):
    seen = {}
    machine.pip = lambda: seen.update(os.environ) or 0
    for name in ("PYTHONPATH", "PIP_TARGET", "PIP_INDEX_URL"):
        monkeypatch.setenv(name, "theirs")
    machine.start()
    assert [name for name, value in seen.items() if value == "theirs"] == ["PIP_INDEX_URL"]


@pytest.mark.slow
def test_a_real_install_ignores_packages_on_pythonpath(tmp_path):
    """A checkout that needs one small package, which a folder of wheels offers."""
    checkout, elsewhere = tmp_path / "checkout", tmp_path / "elsewhere"
    (checkout / "surrogate_core/cli").mkdir(parents=True)
    (checkout / "surrogate_core/cli/launcher.py").write_text("import tiny; print(tiny.__file__)")
    (checkout / "surrogate_core/__init__.py").touch()
    shutil.copy(start.__file__, checkout)
    with zipfile.ZipFile(tmp_path / "tiny-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("tiny.py", "")
        wheel.writestr("tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1")
        wheel.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        wheel.writestr("tiny-1.dist-info/RECORD", "")
        wheel.extractall(elsewhere)
    variables = {"PYTHONPATH": str(elsewhere), "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}

    def run(requirement):
        (checkout / "requirements.txt").write_text(requirement)
        command, env = [sys.executable, checkout / "start.py"], os.environ | variables
        return subprocess.run(command, env=env, cwd=elsewhere, capture_output=True, text=True)

    assert "no ready-made version of tiny>=2" in run("tiny>=2").stderr
    assert run("tiny>=1  # A comment.").returncode == 0
    assert list((checkout / ".venv").rglob("tiny.py"))


def test_after_a_failed_first_install_another_python_makes_its_own_environment(machine):
    machine.pip, machine.complaints = lambda: 1, NO_VERSION
    with pytest.raises(SystemExit):
        machine.start()
    machine.pip = lambda: 0
    assert machine.start() == ["venv", "pip", "surrogate_core.cli.launcher"]


@pytest.mark.parametrize(
    ("version", "system", "advice"),
    [
        ((3, 14), "macosx-10.15-x86_64", "Install Python 3.13 from https://www.python.org"),
        ((3, 13), "win-arm64", "Install Python 3.13 for Intel processors"),
        ((3, 13), "macosx-10.13-x86_64", "newer version of the operating system"),
    ],
)
def test_where_there_is_no_wheel_the_python_to_install_is_named(
    monkeypatch, version, system, advice
):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", version)
        patch.setattr(start.sysconfig, "get_platform", lambda: system)
        said = start.install_advice(NO_VERSION)
    assert advice in said


@pytest.mark.skipif(os.name == "nt", reason="Windows may have the library")
def test_a_missing_windows_runtime_is_named():
    with pytest.raises(SystemExit, match=r"Visual C\+\+ runtime"):
        start.check_windows()


@pytest.mark.skipif(os.name == "nt", reason="It needs sh")
@pytest.mark.parametrize(
    ("has_python", "status", "said"),
    [(True, 0, "started a b"), (True, 3, "Press Enter"), (False, 1, "python.org/downloads")],
)
def test_a_double_click_starts_or_keeps_the_reason_in_view(tmp_path, has_python, status, said):
    folder, programs = tmp_path / "my lab", tmp_path / "bin"
    folder.mkdir()
    programs.mkdir()
    (programs / "dirname").symlink_to(shutil.which("dirname"))
    if has_python:
        (programs / "python3").symlink_to(os.path.realpath(sys.executable))
    (folder / "start.py").write_text(f"import sys; print('started', sys.argv[1]); exit({status})")
    command = [shutil.copy(start.ROOT / "start.command", folder), "a b"]
    run = subprocess.run(
        command, env={"PATH": str(programs)}, input="\n", capture_output=True, text=True
    )
    assert run.returncode == status
    assert said in run.stdout + run.stderr
    assert ("Press Enter" in run.stderr) == (status != 0)


def test_the_batch_file_has_the_line_ends_that_windows_needs():
    text = (start.ROOT / "start.bat").read_bytes()
    assert text.count(b"\n") == text.count(b"\r\n")
