"""Native parsers, run in a process whose death, hunger or hang costs only that one file."""

import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, partial
from typing import Any

import psutil

from surrogate_core.reading.limits import LIMITS, MEGABYTE
from surrogate_core.reading.parsers import serve
from surrogate_core.reading.parsers.base import Part, RefusalError
from surrogate_core.runtime import InputError, WorkerProcess

_LEAN = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system", "RUST_BACKTRACE": "0"}
_OUT_OF_MEMORY = ("memory allocation of", "bad_alloc", "MemoryError", "capacity overflow")
_WATCH_SECONDS = 0.02
_IDLE_SECONDS = 60
_MOST_IDLE_BYTES = 300 * MEGABYTE
_AT_ONCE = 2


@contextmanager
def opened(
    parser: str, data: bytes, form: str
) -> Iterator[tuple[list[str], Callable[[str], Part]]]:
    """The names of a file's parts, and a function that reads one. Both raise only `InputError`."""
    with _pool(os.getpid()).borrow() as worker:
        ask = partial(_watched, worker, form)
        names = ask(serve.open_file, parser, data, replace(LIMITS, error=RefusalError))
        yield names, partial(ask, serve.read_part)


def _watched(worker: WorkerProcess, form: str, *call: Any) -> Any:
    """Return the result of a call, or raise `InputError`. A process left in doubt is killed."""
    start, future, done = time.monotonic(), worker.submit(serve.attempt, *call), False
    try:
        while not done:  # A quick reply is held to the limits too.
            done = bool(wait([future], _WATCH_SECONDS).done)
            LIMITS.check(memory=_memory(worker), seconds=time.monotonic() - start)
    finally:
        if not done:
            worker.kill()
    if (error := future.exception()) is None:
        if isinstance(result := future.result(), RefusalError):
            raise InputError(str(result))
        return result
    if worker.pid is None:
        raise InputError(f"The reading process did not start: {str(error)[-200:]!r}.")
    if any(sign in str(error) for sign in _OUT_OF_MEMORY):
        raise InputError(LIMITS.most["memory"][1])
    raise InputError(
        f"The {form} cannot be opened: it is damaged, incomplete or locked with a password. "
        "Save it again, or save the data as CSV."
    )


def _memory(worker: WorkerProcess) -> int:
    with suppress(psutil.Error):
        return int(psutil.Process(worker.pid).memory_info().rss) if worker.pid else 0
    return 0


class _Pool:
    """Keeps one process for a minute, as the next file or sheet often follows at once."""

    def __init__(self) -> None:
        self._turns = threading.Semaphore(_AT_ONCE)
        self._lock = threading.Lock()
        self._idle: tuple[WorkerProcess, threading.Timer] | None = None

    @contextmanager
    def borrow(self) -> Iterator[WorkerProcess]:
        with self._turns:
            worker = self._swap(None)
            if worker and not worker.is_alive:
                worker.shutdown()
            if not (worker and worker.is_alive):
                worker = _start()
            try:
                yield worker
            finally:
                keep = False
                with suppress(InputError):
                    if worker.is_alive and _memory(worker) < _MOST_IDLE_BYTES:
                        keep = _watched(worker, "file", serve.close_file) is None
                if spare := self._swap(worker) if keep else worker:
                    spare.shutdown()

    def retire(self) -> None:
        if worker := self._swap(None):
            worker.shutdown()

    def _swap(self, worker: WorkerProcess | None) -> WorkerProcess | None:
        """Make this the idle worker, and return the one that was."""
        with self._lock:
            before, self._idle = self._idle, None
            if worker:
                timer = threading.Timer(_IDLE_SECONDS, self.retire)
                timer.daemon = True
                timer.start()
                self._idle = worker, timer
        if before is None:
            return None
        before[1].cancel()
        return before[0]


@cache
def _pool(process: int) -> _Pool:
    """Return the pool of this process id, since a forked child must not use its parent's."""
    return _Pool()


def _start() -> WorkerProcess:
    try:
        return WorkerProcess(_LEAN, bare_packages=["surrogate_core", "surrogate_core.reading"])
    except OSError as error:
        raise InputError(
            f"The process that reads this kind of file could not be started: {error}. "
            "Try again, or save the data as CSV."
        ) from error
