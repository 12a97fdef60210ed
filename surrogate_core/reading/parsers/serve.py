"""The calls that the parsing process answers. It holds one open file at a time."""

import importlib
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .base import LimitError, Limits, Part, Parts, RefusalError

_parts: Parts = {}


def attempt(function: Callable[..., Any], *arguments: Any) -> tuple[str, Any]:
    """Return how a call ended, and its result or what the user must be told."""
    try:
        return "done", function(*arguments)
    except LimitError as error:
        return "limit", error.args
    except RefusalError as error:
        return "refused", str(error)
    except ImportError as error:
        return "absent", error.name


def open_file(parser: str, data: bytes, limits: Limits, most_memory: int) -> list[str]:
    warnings.simplefilter("ignore")
    # The caller watches the memory on every system. Linux can also refuse it at once.
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError):  # A lower cap is in place.
            resource.setrlimit(resource.RLIMIT_DATA, (most_memory, most_memory))
    module, function = parser.split(".")
    opener = getattr(importlib.import_module(f".{module}", __package__), function)
    _parts.update(opener(data, limits))
    return list(_parts)


def read_part(name: str) -> Part:
    return _parts[name]()


def close_file() -> None:
    _parts.clear()
