"""start.py's decisions, with the programs that it calls replaced."""

import ast
import sys
from pathlib import Path

import pytest

import start


class Machine:
    def __init__(self):
        self.calls = []
        self.pip = lambda: 0

    def call(self, command, **options):
        if "venv" in command:
            self.calls.append("venv")
            start.VENV.mkdir(exist_ok=True)
            for file in start.VENV.iterdir():
                file.unlink()
            return 0
        if "install" in command:
            self.calls.append("pip")
            return self.pip()
        return 0 if start.VENV.exists() else 1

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
    with pytest.raises(SystemExit, match="internet connection"):
        machine.start("--test")
    assert machine.start() == ["surrogate_core.cli.launcher"]


def test_an_old_python_can_read_the_script_and_is_told_what_to_do(machine, monkeypatch):
    ast.parse(Path(start.__file__).read_text(encoding="utf-8"), feature_version=(3, 6))
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"3\.11 or newer.*3\.9"):
        patch.setattr(sys, "version_info", (3, 9, 0))
        machine.start()
    assert not machine.calls
