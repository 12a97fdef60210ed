"""start.py's decisions, with the programs that it calls replaced."""

import ast
import os
import shutil
import subprocess
import sys
import threading
import zipfile
from importlib.util import find_spec
from pathlib import Path

import pytest

import start


class Machine:
    def __init__(self):
        self.calls = []
        self.pip = lambda: 0
        self.app = lambda: None
        self.complaints = ""

    def call(self, command, **options):
        if "venv" in command:
            self.calls.append("venv")
            python = Path(command[-1], start.PYTHON)
            python.parent.mkdir()
            python.touch()
            return 0
        return 0 if Path(command[0]).exists() else 1

    def pip_install(self, python, arguments):
        self.calls.append("pip")
        return self.pip(), self.complaints

    def hand_over(self, command):
        self.calls.append("pytest" if "pytest" in command else "app")
        app, self.app = self.app, lambda: None
        app()

    def start(self, *arguments):
        self.calls = []
        start.main(list(arguments))
        return self.calls


@pytest.fixture
def checkout(monkeypatch, tmp_path):
    """A copy that needs one small package, for a user with an empty home folder."""
    folder = tmp_path / "check out"
    folder.mkdir()
    for name in ("start.py", "pyproject.toml"):
        shutil.copy(start.ROOT / name, folder)
    (folder / "requirements.txt").write_text("tiny>=1  # A comment.")
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    monkeypatch.delenv("SURROGATE_LAB_ENV", raising=False)
    return folder


@pytest.fixture
def machine(monkeypatch, checkout):
    machine = Machine()
    monkeypatch.setattr(start, "ROOT", checkout)
    monkeypatch.setattr(start.subprocess, "call", machine.call)
    monkeypatch.setattr(start, "pip_install", machine.pip_install)
    monkeypatch.setattr(start, "hand_over", machine.hand_over)
    monkeypatch.setenv("PYTHONPATH", "")
    monkeypatch.chdir(checkout)
    return machine


def test_each_requirement_is_installed_once(machine):
    assert machine.start() == ["venv", "pip", "app"]
    assert machine.start("--test") == ["pip", "pytest"]
    assert machine.start() == ["app"]


def test_a_folder_that_is_not_ours_is_never_touched(machine, checkout, monkeypatch):
    theirs = checkout / ".venv" / start.PYTHON
    theirs.parent.mkdir(parents=True)
    theirs.write_text("Made by uv, with no pip.")
    before = set(checkout.rglob("*"))
    assert machine.start() == ["venv", "pip", "app"]
    assert start.environment_folder().is_relative_to(Path.home().resolve())
    monkeypatch.setenv("SURROGATE_LAB_ENV", ".venv")
    with pytest.raises(SystemExit, match="left alone"):
        machine.start()
    assert set(checkout.rglob("*")) == before and "uv" in theirs.read_text()


def test_a_chosen_folder_is_made_afresh_around_the_users_files(machine, checkout, monkeypatch):
    folder = checkout / "chosen"
    folder.mkdir()
    monkeypatch.setenv("SURROGATE_LAB_ENV", "chosen")
    machine.start()
    mine, stale = folder / "thesis.csv", (folder / start.PYTHON).with_name("stale")
    mine.touch()
    (folder / start.PYTHON).rename(stale)
    assert machine.start() == ["venv", "pip", "app"]
    assert mine.exists() and not stale.exists()


def test_other_requirements_get_another_environment_even_while_the_first_runs(machine, checkout):
    file = checkout / "requirements.txt"

    def start_the_other():
        file.write_text("tiny>=2")
        assert machine.start() == ["venv", "pip", "app"]

    machine.app = start_the_other
    machine.start()
    file.write_text("# Only the comments differ.\ntiny>=1")
    assert machine.start() == ["app"]


def test_a_running_app_shares_its_environment_and_keeps_it_from_change(machine):
    def start_others():
        assert machine.start() == ["app"]
        with pytest.raises(SystemExit, match="is running"):
            machine.start("--test")
        (start.environment_folder() / start.PYTHON).unlink()
        with pytest.raises(SystemExit, match="is running"):
            machine.start()
        assert not machine.calls

    machine.app = start_others
    machine.start()
    assert machine.start() == ["venv", "pip", "app"]


def test_a_second_start_waits_for_the_first_ones_install(machine, monkeypatch):
    waiting, second = threading.Event(), threading.Thread(target=start.main, args=([],))
    monkeypatch.setattr(start, "say", lambda message: "Waiting" in message and waiting.set())

    def pip():
        second.start()
        assert waiting.wait(60)
        return 0

    machine.pip = pip
    machine.start()
    second.join(60)
    assert machine.calls == ["venv", "pip", "app", "app"]


def test_the_lock_passes_to_the_app_and_dies_with_it(tmp_path):
    path, app = tmp_path / "lock", [sys.executable, "-c", "print(flush=True); input()"]
    program = (
        f"import start; file = open({str(path)!r}, 'ab+'); start.lock(file, shared=True); "
        f"start.hand_over({app!r})"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with path.open("ab+") as file:
        with subprocess.Popen([sys.executable, "-c", program], cwd=start.ROOT, **pipes) as process:
            process.stdout.readline()
            assert not start.lock(file)
            process.kill()
        assert start.lock(file)


def test_an_interrupted_install_starts_afresh(machine):
    def interrupt():
        raise KeyboardInterrupt

    machine.pip = interrupt
    with pytest.raises(SystemExit, match="interrupted"):
        machine.start()
    machine.pip = lambda: 0
    assert machine.start() == ["venv", "pip", "app"]


def test_a_failed_update_leaves_the_dashboard_working(machine):
    machine.start()
    machine.pip = lambda: 1
    with pytest.raises(SystemExit, match="installation failed"):
        machine.start("--test")
    assert machine.start() == ["app"]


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


def hide_modules(*folders):
    """Put files there that end any process that takes them for the modules of these names."""
    for folder in folders:
        folder.mkdir(exist_ok=True)
        for name in (*filter(find_spec, sys.stdlib_module_names), "pip", "tiny"):
            (folder / f"{name}.py").write_text(f"raise SystemExit('The wrong {name}.py ran.')")


@pytest.mark.slow
def test_a_real_install_ignores_the_users_files_and_packages(checkout, tmp_path):
    elsewhere, work = tmp_path / "elsewhere", tmp_path / "work"
    hide_modules(checkout, work)
    (checkout / "surrogate_core/cli").mkdir(parents=True)
    launcher = "import random, sys, tiny\ndef main(): print(tiny.__file__, *sys.argv[1:])"
    (checkout / "surrogate_core/cli/launcher.py").write_text(launcher)
    with zipfile.ZipFile(tmp_path / "tiny-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("tiny.py", "")
        wheel.writestr("tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1")
        wheel.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        wheel.writestr("tiny-1.dist-info/RECORD", "")
        wheel.extractall(elsewhere)
    variables = {"PYTHONPATH": str(elsewhere), "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}

    def begin():
        command, env = [sys.executable, checkout / "start.py", "a b"], os.environ | variables
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        return subprocess.Popen(command, env=env, cwd=work, **pipes)

    printed, news = zip(*[process.communicate() for process in (begin(), begin())], strict=True)
    (installed,) = Path.home().resolve().rglob("tiny.py")
    assert printed == (f"{installed} a b\n",) * 2
    assert "".join(news).count("Installing what") == 1
    (checkout / "requirements.txt").write_text("tiny>=2")
    assert "no ready-made version of tiny>=2" in begin().communicate()[1]


def test_after_a_failed_first_install_another_python_makes_its_own_environment(machine):
    machine.pip, machine.complaints = lambda: 1, NO_VERSION
    with pytest.raises(SystemExit):
        machine.start()
    machine.pip = lambda: 0
    assert machine.start() == ["venv", "pip", "app"]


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
