"""Helper processes, for tasks that are mostly Python and so gain nothing from threads.

The caller works through its tasks itself, and an idle helper takes some off the same queue. So
nobody waits for a helper to start, and a task that one cannot do is simply put back.

`multiprocessing` would run the user's script again in each helper, or fork a process that has
threads.
"""

import atexit
import io
import multiprocessing
import os
import pickle
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, Any

from surrogate_core.runtime.progress import Computation, finish

_WORTH_A_START = 1.0
"""Seconds of such work so far: about what a helper takes to start. A short script gets none."""
_IDLE_SECONDS = 300.0
_BRIEF_SECONDS = 0.03
"""A handover waits up to 5 ms for the caller's GIL, twice. That matters after so brief a task."""
_PIPE_ROOM = 4000
"""Bytes that any system's pipe takes unread. With more, both sides could wait to write."""
_MOST_HELPERS = 3
"""Each takes about 250 MB."""
_KNOWN_PACKAGES = {"surrogate_core", "numpy", "builtins", "functools", "collections"}
"""A helper imports no code of the user's, which might do anything on import."""


@dataclass(eq=False)
class Errand:
    """Tasks that the caller and the helpers both draw on, by their places."""

    function: Callable[[Any], Computation[Any]]
    tasks: Sequence[Any]
    waiting: deque[int]
    arrived: SimpleQueue[tuple[int, Any]] = field(default_factory=SimpleQueue)
    at_work: set["_Helper"] = field(default_factory=set)
    refused: bool = False

    def take(self) -> int | None:
        try:
            return self.waiting.popleft()
        except IndexError:
            return None

    def settle(self, place: int, reply: bytes) -> None:
        """Pass on a helper's result. With none, this task and all that wait are the caller's."""
        try:
            self.arrived.put((place, pickle.loads(reply)))
        except Exception:
            self.refused = True
            self.waiting.appendleft(place)

    def arrivals(self, seconds: float) -> dict[int, Any]:
        """The results that have come in, after waiting up to so long for the first."""
        found: dict[int, Any] = {}
        with suppress(Empty):
            while True:
                found.update([self.arrived.get(timeout=0 if found else seconds)])
        return found

    def call_off(self) -> None:
        self.refused = True
        for helper in list(self.at_work):
            helper.process.kill()


class Crew:
    """The helpers of this process. Each has a thread here that hands it tasks."""

    def __init__(self) -> None:
        self._errands: list[Errand] = []
        self._changed = threading.Condition()
        self._seconds, self._size, self._broken = 0.0, 0, False

    @property
    def at_work(self) -> int:
        return sum(len(errand.at_work) for errand in list(self._errands))

    @contextmanager
    def offering(self, errand: Errand) -> Iterator[None]:
        """If the caller leaves early, a helper that still works for it is ended."""
        with self._changed:
            self._errands.append(errand)
            self._changed.notify_all()
        try:
            yield
        finally:
            with self._changed:
                self._errands.remove(errand)
            errand.call_off()

    def note_work(self, seconds: float, wanted: int) -> None:
        """Start helpers, up to `wanted`, once the work that was done without them would pay."""
        with self._changed:
            self._seconds += seconds
            while self._seconds >= _WORTH_A_START and self._size < wanted and not self._broken:
                self._size += 1
                threading.Thread(target=self._employ, name="helper", daemon=True).start()

    def _employ(self) -> None:
        helper = None
        with suppress(OSError, EOFError):
            helper = _Helper()
            while errand := self._next_errand():
                helper.run(errand)
        if helper:
            helper.end()
        with self._changed:
            self._seconds, self._size, self._broken = 0.0, self._size - 1, helper is None

    def _next_errand(self) -> Errand | None:
        def oldest() -> Errand | None:
            return next((each for each in self._errands if each.waiting and not each.refused), None)

        with self._changed:
            return self._changed.wait_for(oldest, _IDLE_SECONDS)


def crew() -> Crew:
    return _crew_of(os.getpid())


@cache
def _crew_of(process: int) -> Crew:
    """A forked child inherits the crew but not its threads."""
    return Crew()


def helper_count(threads: int) -> int:
    """None for a worker of someone else's pool, or where Python is built into another program."""
    is_python = Path(sys.executable or "").name.lower().startswith("python")
    allowed = os.environ.get("SURROGATE_LAB_HELPERS", "") != "0"
    if not (allowed and is_python) or multiprocessing.parent_process():
        return 0
    return min(threads - 1, _MOST_HELPERS)


class _Helper:
    def __init__(self) -> None:
        """Returns once the process is ready."""
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as helpers; helpers.serve()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pipesize=2**20,  # Each further read of a long reply would wait for the GIL.
            env=os.environ | {"PYTHONPATH": path, "SURROGATE_LAB_THREADS": "1"},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self.process.stdin
        assert self.process.stdout
        self._requests, self._replies = self.process.stdin, self.process.stdout
        atexit.register(self.process.kill)
        try:
            _receive(self._replies)
        except EOFError:
            self.end()
            raise

    def run(self, errand: Errand) -> None:
        """A task that fails goes back to the caller, who then meets the error itself."""
        sent: deque[int] = deque()
        try:
            self._hand_over(errand, errand.function, sent)
            while sent:
                started = time.monotonic()
                reply = _receive(self._replies)
                brief = time.monotonic() - started < _BRIEF_SECONDS
                place = sent.popleft()
                if not sent:
                    errand.at_work.discard(self)
                errand.settle(place, reply)
                # The helper keeps the function, with any data that are bound to it.
                if not sent:
                    self._hand_over(errand, None, sent)
                # The last tasks are not sent ahead, since the caller may be free for them first.
                if brief and len(errand.waiting) > 2:
                    self._hand_over(errand, None, sent)
        finally:  # Any that are left were with a process that is gone.
            errand.at_work.discard(self)
            for place in sent:
                errand.settle(place, b"")

    def _hand_over(self, errand: Errand, function: Any, sent: deque[int]) -> None:
        """What cannot be pickled is sent as nothing, which fails there like any other task."""
        if errand.refused or (place := errand.take()) is None:
            return
        request = b""
        with suppress(Exception):
            request = pickle.dumps((function, errand.tasks[place]), pickle.HIGHEST_PROTOCOL)
        if sent and len(request) > _PIPE_ROOM:
            errand.waiting.appendleft(place)
            return
        errand.at_work.add(self)
        sent.append(place)
        _send(self._requests, request)

    def end(self) -> None:
        atexit.unregister(self.process.kill)
        with suppress(OSError), self.process:
            self.process.kill()


def serve() -> None:
    """A helper's life. It ends with its input, and so with the process that started it."""
    requests, replies = sys.stdin.buffer, sys.stdout.buffer
    function: Any = None
    sys.stdout, reply = sys.stderr, b""
    while True:
        _send(replies, reply)
        request, reply = _receive(requests), b""
        with suppress(Exception):
            new_function, task = _OwnCodeOnly(io.BytesIO(request)).load()
            function = new_function or function
            reply = pickle.dumps(finish(function(task)), pickle.HIGHEST_PROTOCOL)


class _OwnCodeOnly(pickle.Unpickler):
    def find_class(self, module: str, name: str) -> Any:
        if module.partition(".")[0] not in _KNOWN_PACKAGES:
            raise pickle.UnpicklingError(module)
        return super().find_class(module, name)


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    size = pipe.read(8)
    if len(size) < 8:
        raise EOFError
    return pipe.read(int.from_bytes(size))
