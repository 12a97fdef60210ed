"""Compiled kernels on disk. Whatever goes wrong here costs a compilation and nothing else.

Numba's own cache raises on a damaged file or a full disk, and numbers a kernel's files through an
index that two processes can write at once, which can pair a signature with another's code. Here
each signature has one file of its own, with a checksum, and there is no index.
"""

import gc
import hashlib
import inspect
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import numpy as np
from filelock import FileLock
from numba.core import caching, compiler, compiler_lock, serialize
from platformdirs import user_cache_path

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_LONGEST_WAIT_SECONDS = 120
"""How long to wait for another process that is compiling the same kernel, or is suspended."""


def keep_on_disk(dispatcher: Any) -> None:
    """Make a Numba function load its compiled code, or save it for the next process."""
    folder = _folder(Path(inspect.getfile(dispatcher.py_func)).parent)
    if folder is not None:
        store = dispatcher._cache = _Store(folder, dispatcher)
        dispatcher.compile = store.taking_turns(dispatcher.compile)


class _Store(caching.NullCache):
    def __init__(self, folder: Path, dispatcher: Any) -> None:
        self._folder = folder
        self._function = dispatcher.py_func
        self._context = dispatcher.targetctx

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        with suppress(Exception):
            content = self._file(sig).read_bytes()
            checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            # Damaged machine code would not raise: it would crash, or give wrong numbers.
            if hashlib.sha256(pickled).digest() == checksum:
                saved_sig, parts = pickle.loads(pickled)
                if saved_sig == sig:  # Two classes of one name print alike, and so share a file.
                    return compiler.CompileResult._rebuild(target_context, *parts)
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # Addresses that hold in this process only.
            return
        unfinished = self._folder / f"{uuid.uuid4().hex[:16]}.part"
        with suppress(Exception):
            try:
                pickled = serialize.dumps((sig, cres._reduce()))
                unfinished.write_bytes(hashlib.sha256(pickled).digest() + pickled)
                unfinished.replace(self._file(sig))
            finally:
                unfinished.unlink(missing_ok=True)

    def taking_turns(self, compile_: Callable[[Any], Any]) -> Callable[[Any], Any]:
        """Of several processes that miss one kernel, one compiles it and the others load it."""

        def compile_once(sig: Any) -> Any:
            # Numba's lock comes first, as it does when one kernel calls another.
            with compiler_lock.global_compiler_lock, ExitStack() as turn:
                with suppress(Exception):
                    file = self._file(sig)
                    if not file.exists():
                        self._folder.mkdir(parents=True, exist_ok=True)
                        lock = FileLock(file.with_suffix(".lock"), timeout=_LONGEST_WAIT_SECONDS)
                        turn.enter_context(lock)
                        turn.enter_context(_without_collections())
                return compile_(sig)

        return compile_once

    def _file(self, sig: Any) -> Path:
        function = self._function
        captured = [cell.cell_contents for cell in function.__closure__ or ()]
        identity = (
            (function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            (serialize.dumps(captured), str(sig), self._context.codegen().magic_tuple()),
            (sys.implementation.cache_tag, numba.__version__, np.__version__),
        )
        return self._folder / f"{function.__name__}-{_digest(repr(identity).encode())}.kernel"


@contextmanager
def _without_collections() -> Iterator[None]:
    """The compiler makes so many objects that collecting garbage takes a tenth of its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@cache
def _folder(sources: Path) -> Path | None:
    """A folder named after all the source that kernels in `sources` can call, if one can be had."""
    try:
        files = [*sorted(Path(__file__).parent.glob("*.py")), *sorted(sources.glob("*.py"))]
        folder = _root() / _digest(b"".join(file.read_bytes() for file in files))
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, RuntimeError, KeyError):  # The last two say that there is no home folder.
        return None
    return folder


def _root() -> Path:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen).absolute()
    # Without a home folder, some versions of platformdirs leave the ~ in place.
    return user_cache_path("surrogate-lab").expanduser() / "kernels"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
