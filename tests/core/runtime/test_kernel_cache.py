"""The kernel cache saves compilations, and none of its faults is fatal."""

import errno
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

import pytest

from surrogate_core.kernels import disk_cache

SOURCE = """
from surrogate_core.kernels.jit import kernel

@kernel
def double(x):
    return 2 * x
"""


@pytest.fixture
def restart(tmp_path, monkeypatch):
    """Call a kernel as a new process would, and say whether it had to be compiled."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "small.py").write_text(SOURCE)

    def restart(x=21, folder=tmp_path):
        disk_cache._folder.cache_clear()
        spec = importlib.util.spec_from_file_location("small", folder / "small.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "small", module)
        spec.loader.exec_module(module)
        assert module.double(x) == 2 * x
        return "compiled" if module.double.stats.cache_misses else "loaded"

    return restart


def test_each_signature_is_compiled_once_until_the_source_changes(restart, tmp_path):
    assert [restart(x) for x in (1, 0.25, 1, 0.25)] == ["compiled"] * 2 + ["loaded"] * 2
    (tmp_path / "copy").mkdir()
    (tmp_path / "copy" / "small.py").write_text(SOURCE)
    assert restart(folder=tmp_path / "copy") == "loaded"
    (tmp_path / "callee.py").write_text("CONSTANT = 1")
    assert restart() == "compiled"


def flipped(content):
    place = content.index(b"double")  # Still a valid pickle.
    return content[:place] + b"t" + content[place + 1 :]


@pytest.mark.parametrize("damage", [lambda content: b"", lambda content: content[:999], flipped])
def test_a_damaged_file_is_replaced(restart, tmp_path, damage):
    restart()
    (file,) = tmp_path.rglob("*.kernel")
    file.write_bytes(damage(file.read_bytes()))
    assert [restart(), restart()] == ["compiled", "loaded"]


def test_another_signatures_code_is_never_run(restart, tmp_path):
    restart(1), restart(0.25)
    first, second = tmp_path.rglob("*.kernel")
    second.write_bytes(first.read_bytes())
    assert {restart(1), restart(0.25)} == {"compiled", "loaded"}


def test_a_full_disk_leaves_no_half_file(restart, tmp_path, monkeypatch):
    def full(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full)
        assert [restart(), restart()] == ["compiled", "compiled"]
    assert not [*tmp_path.rglob("*.part"), *tmp_path.rglob("*.kernel")]
    assert [restart(), restart()] == ["compiled", "loaded"]


def test_a_lock_that_is_never_released_only_delays(restart, tmp_path, monkeypatch):
    restart()
    (file,) = tmp_path.rglob("*.kernel")
    file.unlink()
    monkeypatch.setattr(disk_cache, "_LONGEST_WAIT_SECONDS", 0.1)
    with disk_cache.FileLock(file.with_suffix(".lock")):
        assert restart() == "compiled"


def test_no_home_folder_is_needed(restart, tmp_path, monkeypatch):
    def unknown_user(uid):
        raise KeyError(uid)

    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(pytest.importorskip("pwd"), "getpwuid", unknown_user)
    assert [restart(), restart()] == ["compiled", "compiled"]
    assert not (tmp_path / "~").exists()


def test_two_cold_processes_compile_each_signature_once_between_them(restart):
    program = (
        "import sys, small; print(flush=True); sys.stdin.readline()\n"
        "assert [small.double(x) for x in {0}] == [2 * x for x in {0}]\n"
        "print(len(small.double.stats.cache_misses))"
    )
    how = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    env = os.environ | {"PYTHONPATH": str(Path(disk_cache.__file__).parents[2])}
    values = [1, 0.25, 1j]
    processes = [
        subprocess.Popen([sys.executable, "-c", program.format(order)], env=env, **how)
        for order in (values, values[::-1])
    ]
    for process in processes:
        process.stdout.readline()
    for process in processes:  # Both have imported, and now start together.
        print(file=process.stdin, flush=True)
    assert sum(int(process.communicate(timeout=120)[0]) for process in processes) == len(values)
    assert {restart(x) for x in values} == {"loaded"}
