"""The loop of the parsing process: one reply to each request, until its input closes."""

import importlib
import os
import pickle
import signal
import sys
import warnings
from contextlib import suppress
from typing import IO, Any

from .base import LimitError, Limits, Parts, RefusalError

READY = b"parser ready "


def send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8))
    pipe.write(message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    length = pipe.read(8)
    message = pipe.read(int.from_bytes(length))
    if len(length) < 8 or len(message) < int.from_bytes(length):
        raise EOFError
    return message


def main(most_memory: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    warnings.simplefilter("ignore")
    _cap(most_memory)
    # Whatever a library prints must not get among the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    replies.write(b"\n%s%d\n" % (READY, os.getpid()))
    replies.flush()
    parts: Parts = {}
    with suppress(EOFError, BrokenPipeError):
        while True:
            send(replies, _reply(parts, *pickle.loads(receive(sys.stdin.buffer))))


def _cap(memory: int) -> None:
    """The caller watches the memory on every system. Linux can also refuse it at once."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # A lower cap is in place.
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))


def _reply(parts: Parts, request: str, *arguments: Any) -> bytes:
    outcome: tuple[str, Any]
    try:
        return pickle.dumps(("done", _answer(parts, request, *arguments)), protocol=5)
    except LimitError as error:
        outcome = "limit", error.args
    except RefusalError as error:
        outcome = "refused", str(error)
    except MemoryError:
        outcome = "memory", None
    except ImportError as error:
        outcome = "absent", error.name
    except BaseException:  # A panic in Rust is no Exception.
        outcome = "damaged", None
    return pickle.dumps(outcome)


def _answer(parts: Parts, request: str, *arguments: Any) -> Any:
    if request == "read":
        return parts[arguments[0]]()
    parts.clear()
    if request == "open":
        parser, data, limits = arguments
        module, function = parser.split(".")
        opener = getattr(importlib.import_module(f".{module}", __package__), function)
        parts.update(opener(data, Limits(*limits)))
    return list(parts)
