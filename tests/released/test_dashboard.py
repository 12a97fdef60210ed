"""The flags, variables, addresses and saved files of every release keep their meaning."""

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from pages.datasets import saved
from pages.datasets.examples import suggested_settings
from pages.datasets.migrations import LEFT_OUT
from pages.session import navigation, server
from pages.session.settings import Settings
from surrogate_core.cli import check, launcher
from surrogate_core.runtime.pool import thread_count
from tests.app.conftest import restore_main_module  # noqa: F401
from tests.app.driver import APP, open_page, settings_of
from tests.released.record import RELEASES, over_released

ADDRESSES = (
    "data fit test estimate report rejection_curves convergence many_series how_it_works "
    "simulation_lab groups"
)
LATEST = RELEASES[max(RELEASES)]


def released_part(settings, release=LATEST):
    as_saved = json.loads(json.dumps(settings.as_dict()))
    return {name: as_saved[name] for name in release["settings"]}


@pytest.mark.parametrize("address", ADDRESSES.split())
def test_pages_keep_their_addresses(address):
    assert address in [entry[0] for section in navigation.SECTIONS.values() for entry in section]
    assert (APP.parent / "pages" / f"{address}.py").is_file()


@over_released("examples")
def test_an_example_keeps_its_settings(release, name, record):
    settings = Settings().changed(LEFT_OUT | suggested_settings(name))
    assert released_part(settings, release) == release["settings"] | record


@over_released("flags")
def test_commands_keep_their_flags(release, name, record):
    parser = {"app": launcher, "check": check}[name]._parser()
    assert set(record) <= {flag for action in parser._actions for flag in action.option_strings}


def test_a_link_keeps_the_meaning_of_what_it_leaves_out():
    app = open_page("how_it_works", query={"example": "blackouts", "seed": "7"})
    assert released_part(settings_of(app)) == LATEST["settings"] | {"seed": 7}


def test_a_saved_file_keeps_the_meaning_of_what_it_leaves_out():
    file = io.BytesIO()
    sample = APP.parent / "tests/app/datasets/saved_files/version-1.surrogate"
    with zipfile.ZipFile(sample) as old, zipfile.ZipFile(file, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name == "analysis.json":
                content = json.dumps(json.loads(content) | {"settings": {}})
            new.writestr(name, content)
    data = saved.unpack(file.getvalue()).analysis
    assert released_part(data.chosen) == LATEST["settings"]
    assert data.sample.values.tolist() == [0.1, 2.5, 1e15]
    assert data.sample.counts.tolist() == [3, 2, 1]


def test_flags_reach_the_server(monkeypatch, tmp_path):
    started = []
    monkeypatch.setattr("streamlit.web.cli.main", lambda flags, name: started.extend(flags))
    monkeypatch.setattr(launcher, "_choose_port", lambda address, port: port)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    folders = ["--data", str(tmp_path), "--examples", str(tmp_path)]
    serving = ["--serve", "127.0.0.2", "--scheduler", "tcp://127.0.0.1:1"]
    launcher.main(["--port", "8600", "--no-browser", *folders, *serving])
    assert {"--server.port=8600", "--server.address=127.0.0.2"} <= set(started)
    assert server.is_served()
    assert server.data_folder() == server.examples_folder() == tmp_path.resolve()
    assert os.environ["SURROGATE_LAB_SCHEDULER"] == "tcp://127.0.0.1:1"


def test_the_version_flag(capsys):
    with pytest.raises(SystemExit):
        launcher.main(["--version"])
    assert capsys.readouterr().out.startswith("Surrogate Lab ")


@pytest.mark.parametrize(
    ("variable", "value", "read", "expected"),
    [
        ("SURROGATE_LAB_THREADS", "3", thread_count, 3),
        ("SURROGATE_LAB_SERVED", "1", server.is_served, True),
        ("SURROGATE_LAB_DATA", "a", server.data_folder, Path("a")),
        ("SURROGATE_LAB_EXAMPLES", "b", server.examples_folder, Path("b")),
        ("SURROGATE_LAB_DOWNLOADS", "http://127.0.0.1/", server.download_base, "http://127.0.0.1"),
    ],
)
def test_variables_keep_their_meaning(monkeypatch, variable, value, read, expected):
    monkeypatch.setenv(variable, value)
    assert read() == expected


def test_kernels_are_kept_where_numba_cache_dir_says(tmp_path):
    program = "import surrogate_core as sc; sc.family('uniform').example(3)"
    variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-c", program], env=variables, cwd=APP.parent, check=True)
    assert list(tmp_path.rglob("*.kernel"))
