"""The program that a `WorkerProcess` runs: it replies to each call, until its input closes.

It is run by its path, and imports little, so that it starts in a moment.
"""

import io
import os
import pickle
import signal
import sys
from contextlib import suppress
from importlib.util import find_spec, module_from_spec
from typing import Any

READY = b"worker ready "


class _Unpickler(pickle.Unpickler):
    """An unpickler that imports no code of the user's, which might do anything on import."""

    def __init__(self, request: bytes, packages: list[str]) -> None:
        super().__init__(io.BytesIO(request))
        self._packages = packages

    def find_class(self, module: str, name: str) -> Any:
        if module.partition(".")[0] not in self._packages:
            raise pickle.UnpicklingError(module)
        return super().find_class(module, name)


def _reply(request: bytes, packages: list[str]) -> bytes:
    try:
        function, arguments = _Unpickler(request, packages).load()
        return pickle.dumps((True, function(*arguments)), protocol=5)
    except BaseException as error:  # A panic in Rust is no Exception.
        return pickle.dumps((False, type(error).__name__))


def _main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    packages, bare_packages, *sys.path[:] = sys.argv[1:]
    for spec in filter(None, map(find_spec, bare_packages.split())):
        sys.modules[spec.name] = module_from_spec(spec)
    # Whatever a library prints must not get among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    replies.write(b"\n%s%d\n" % (READY, os.getpid()))
    with suppress(EOFError, BrokenPipeError):
        while True:
            replies.flush()
            # A message is pickled twice, so that one which cannot be loaded spoils no other.
            pickle.dump(_reply(pickle.load(sys.stdin.buffer), packages.split()), replies)


if __name__ == "__main__":
    _main()
