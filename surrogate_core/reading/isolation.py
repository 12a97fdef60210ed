"""Native parsers, run in a process whose death, hunger or hang costs only that one file.

The process is a plain interpreter that is spoken to through pipes. `multiprocessing` would fork
a server that has threads, or on Windows and macOS run the user's script a second time.
"""

import atexit
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from surrogate_core.reading import limits
from surrogate_core.reading.parsers.base import Part
from surrogate_core.reading.parsers.serve import READY, receive, send
from surrogate_core.runtime import InputError

# Loaded under a name of its own, the folder does not bring in the package around it.
_START = """
import sys, types
folder, memory, *sys.path[:] = sys.argv[1:]
package = sys.modules["surrogate_parsers"] = types.ModuleType("surrogate_parsers")
package.__path__ = [folder]
from surrogate_parsers.serve import main
main(int(memory))
"""
_LEAN = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system", "RUST_BACKTRACE": "0"}
_OUT_OF_MEMORY = (b"memory allocation of", b"bad_alloc", b"MemoryError", b"capacity overflow")
_WATCH_SECONDS = 0.02
_IDLE_SECONDS = 60
_MOST_IDLE_BYTES = 300 * limits.MEGABYTE
_AT_ONCE = 2


class _Parser:
    def __init__(self) -> None:
        folder, cap = Path(__file__).with_name("parsers"), limits.MAX_PARSER_BYTES * 5 // 4
        try:
            self._complaints = tempfile.TemporaryFile()  # noqa: SIM115
            self._process = subprocess.Popen(
                [
                    sys.executable,
                    "-P",
                    "-c",
                    _START,
                    str(folder),
                    str(cap),
                    *filter(None, sys.path),
                ],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._complaints,
                env=os.environ | _LEAN,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise InputError(
                f"The process that reads this kind of file could not be started: {error}. "
                "Try again, or save the data as CSV."
            ) from error
        self._watched: psutil.Process | None = None

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    @property
    def memory(self) -> int:
        with suppress(psutil.Error):
            return int(self._watched.memory_info().rss) if self._watched else 0
        return 0

    def ask(self, *request: Any) -> tuple[str, Any]:
        """How the request ended, and its result. A process that is left in doubt is stopped."""
        replies: list[bytes] = []
        talk = threading.Thread(target=self._exchange, args=(request, replies), daemon=True)
        deadline = time.monotonic() + limits.MAX_PARSER_SECONDS
        talk.start()
        try:
            talking = True  # A quick reply is held to the limits too.
            while talking:
                talk.join(_WATCH_SECONDS)
                talking = talk.is_alive()
                if self.memory > limits.MAX_PARSER_BYTES:
                    return "memory", None
                if time.monotonic() > deadline:
                    return "time", None
            if replies:
                outcome: tuple[str, Any] = pickle.loads(replies[0])
                return outcome
            self._complaints.seek(0)
            last_words = self._complaints.read()[-2_000:]
            if self._watched is None:
                return "refused", f"The reading process did not start: {last_words[-200:]!r}."
            return "memory" if any(
                sign in last_words for sign in _OUT_OF_MEMORY
            ) else "damaged", None
        finally:
            if not replies:
                self._process.kill()
                talk.join()
                self.stop()

    def _exchange(self, request: tuple[Any, ...], replies: list[bytes]) -> None:
        requests, answers = self._process.stdin, self._process.stdout
        assert requests is not None and answers is not None
        with suppress(OSError, EOFError, ValueError, MemoryError, psutil.Error):
            if self._watched is None:
                # In a virtual environment on Windows, the process that was started is a launcher.
                greeting = next((line for line in answers if line.startswith(READY)), b"")
                self._watched = psutil.Process(int(greeting.removeprefix(READY)))
            send(requests, pickle.dumps(request, protocol=5))
            replies.append(receive(answers))

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        for file in (self._process.stdin, self._process.stdout, self._complaints):
            with suppress(OSError):
                if file is not None:
                    file.close()


class _Pool:
    """Keeps one process for a minute, as the next file or sheet often follows at once."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._turns = threading.Semaphore(_AT_ONCE)
        self._lock = threading.Lock()
        self._idle: tuple[_Parser, threading.Timer] | None = None

    @contextmanager
    def borrow(self) -> Iterator[_Parser]:
        with self._turns:
            parser = self._swap(None)
            if parser is not None and not parser.is_alive:
                parser.stop()
            if parser is None or not parser.is_alive:
                parser = _Parser()
            try:
                yield parser
            finally:
                is_lean = parser.is_alive and parser.memory < _MOST_IDLE_BYTES
                spare = (
                    self._swap(parser) if is_lean and parser.ask("close")[0] == "done" else parser
                )
                if spare is not None:
                    spare.stop()

    def retire(self) -> None:
        if parser := self._swap(None):
            parser.stop()

    def _swap(self, parser: _Parser | None) -> _Parser | None:
        with self._lock:
            before, self._idle = self._idle, None
            if parser is not None:
                timer = threading.Timer(_IDLE_SECONDS, self.retire)
                timer.daemon = True
                timer.start()
                self._idle = parser, timer
        if before is None:
            return None
        before[1].cancel()
        return before[0]


_POOL = _Pool()
atexit.register(_POOL.retire)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_POOL.reset)


@contextmanager
def opened(
    parser: str, data: bytes, form: str
) -> Iterator[tuple[list[str], Callable[[str], Part]]]:
    """The names of a file's parts, and a function that reads one. Both raise only `InputError`."""
    sizes = (
        limits.MAX_UNPACKED_BYTES,
        limits.MAX_ROWS,
        limits.MAX_COLUMNS,
        limits.MAX_CELLS,
        limits.MAX_SHEET_CELLS,
    )
    with _POOL.borrow() as process:

        def ask(*request: Any) -> Any:
            ending, result = process.ask(*request)
            if ending == "done":
                return result
            if ending == "limit":
                getattr(limits, result[0])(*result[1:])
            raise _failure(ending, result, form)

        yield ask("open", parser, data, sizes), lambda name: ask("read", name)


def _failure(ending: str, detail: Any, form: str) -> InputError:
    if ending == "memory":
        return limits.too_hungry(form)
    if ending == "time":
        return limits.too_slow(form)
    if ending == "refused":
        return InputError(detail)
    if ending == "absent":
        return InputError(
            f"Reading this {form} needs the package {detail}, which is missing or broken. "
            "Install it with pip, or save the data as CSV."
        )
    return InputError(
        f"The {form} cannot be opened: it is damaged, incomplete or locked with a password. "
        "Save it again, or save the data as CSV."
    )
