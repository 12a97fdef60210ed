import errno
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from streamlit.web import bootstrap

from benchmarks.dashboard import free_port
from pages.session import server
from surrogate_core.cli import launcher, warmup
from surrogate_core.runtime import WorkerProcess

ROOT = Path(__file__).parents[3]


@pytest.fixture
def launch(monkeypatch):
    """Run the command up to the point where Streamlit takes over, and return its arguments."""
    given = []
    monkeypatch.setattr("streamlit.web.cli.main", lambda arguments, name: given.extend(arguments))
    monkeypatch.setattr(bootstrap, "_fix_sys_path", bootstrap._fix_sys_path)
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(launcher, "start_helper", lambda: None)

    def run(*arguments):
        launcher.main(arguments)
        return given

    return run


def test_by_default_only_this_computer_is_served(launch):
    arguments = launch()
    assert Path(arguments[1]) == ROOT.resolve() / "app.py"
    assert "--server.address=127.0.0.1" in arguments
    assert "--server.allowedHosts=*" not in arguments
    assert not server.is_served()


def test_options_reach_the_dashboard(launch, tmp_path):
    arguments = launch("--serve", "127.0.0.1", f"--data={tmp_path}", f"--examples={ROOT}")
    assert "--client.showErrorDetails=none" in arguments
    assert server.is_served()
    assert (server.data_folder(), server.examples_folder()) == (tmp_path.resolve(), ROOT.resolve())


def test_a_file_reaches_the_dashboard_and_is_not_taken_for_an_address(launch, capsys):
    file = ROOT / "assets" / "examples" / "incomes.csv"
    assert "--server.address=127.0.0.1" in launch(str(file), "--serve", "127.0.0.1")
    assert server.given_file() == file.absolute()
    for arguments, cause in (["absent.csv"], "no file"), (["--serve", str(file)], "file first"):
        with pytest.raises(SystemExit):
            launch(*arguments)
        assert cause in capsys.readouterr().err


def test_a_busy_port_is_explained_and_passed_over_unless_it_was_asked_for(
    launch, monkeypatch, capsys
):
    with socket.create_server(("127.0.0.1", 0)) as other:
        busy = other.getsockname()[1]
        with pytest.raises(SystemExit, match="another port"):
            launch(f"--port={busy}")
        assert f"Port {busy} is in use" in capsys.readouterr().err
        free = free_port()
        monkeypatch.setattr(launcher, "_USUAL_PORTS", [busy, free])
        assert f"--server.port={free}" in launch()


def test_reserved_ports_are_passed_over_even_if_all_usual_ones_are(launch, monkeypatch, capsys):
    create_server, reserved = socket.create_server, range(8450, 8550)

    def as_on_windows(address):
        if address[1] in reserved:
            raise PermissionError(errno.EACCES, "forbidden by its access permissions")
        return create_server(address)

    monkeypatch.setattr(socket, "create_server", as_on_windows)
    with pytest.raises(SystemExit, match="another port"):
        launch("--port=8501")
    assert "Port 8501 is reserved" in capsys.readouterr().err
    flags = dict(argument.split("=") for argument in launch()[2:])
    assert int(flags["--server.port"]) not in (0, *reserved)


@pytest.mark.parametrize("on_the_path", [True, False])
def test_streamlit_adds_the_apps_folder_only_if_it_is_missing(launch, monkeypatch, on_the_path):
    folder = str(ROOT.resolve())
    path = [each for each in sys.path if each != folder]
    monkeypatch.setattr(sys, "path", path + [folder] * on_the_path)
    app = launch()[1]
    bootstrap._fix_sys_path(app)
    assert sys.path == ([*path, folder] if on_the_path else [folder, *path])


def test_the_compiling_process_is_ended_once_it_has_done(monkeypatch):
    worker = WorkerProcess({})
    monkeypatch.setattr(warmup, "WorkerProcess", lambda environment: worker)
    monkeypatch.setattr(warmup, "thread_count", lambda: 2)
    monkeypatch.setattr(warmup, "_help", int)
    warmup.start_helper.__wrapped__()
    worker._process.wait(60)
    assert worker.pid is not None


def test_the_library_and_the_command_import_neither_streamlit_nor_plotly():
    code = (
        "import sys, surrogate_core.cli.launcher; print({'streamlit', 'plotly'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT).strip() == b"set()"
