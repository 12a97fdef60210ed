"""Compiles or loads the kernels once per process, behind the first page."""

import math
import threading
import time

from numba.core import event
from streamlit import config

from surrogate_core.runtime import finish

_PAUSE_SECONDS = 1.0
"""A shorter pause between two kernels does not make the message flicker."""


class _Compiling(event.Listener):
    """Numba compiles one kernel at a time, and says nothing when it loads one from disk."""

    depth = 0
    ended = -math.inf

    def on_start(self, event: event.Event) -> None:
        self.depth += 1
        if _once.locked() and _second.acquire(blocking=False):
            threading.Thread(target=_compile_beside, name="second-compiler", daemon=True).start()

    def on_end(self, event: event.Event) -> None:
        self.ended = time.monotonic()
        self.depth -= 1


_once, _second = threading.Lock(), threading.Lock()
_compiling = _Compiling()


def start() -> None:
    if not config.get_option("global.appTest") and _once.acquire(blocking=False):
        threading.Thread(target=_warm_up, name="warm-up", daemon=True).start()


def is_compiling() -> bool:
    """Also for kernels that are left until they are needed, such as another family's."""
    return _compiling.depth > 0 or time.monotonic() - _compiling.ended < _PAUSE_SECONDS


def _compile_beside() -> None:
    """For a server that was not started by the launcher, which has done this already."""
    from surrogate_core.cli.warmup import start_helper

    start_helper()


def _warm_up() -> None:
    # Imported here so that the first page does not wait for the whole library.
    from surrogate_core.cli.warmup import warm_up

    finish(warm_up())


event.register("numba:compile", _compiling)
