"""The calls that the parsing process answers. It holds one open file at a time."""

import importlib
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from .base import Limits, Part, Parts, RefusalError

_parts: Parts = {}


def attempt(function: Callable[..., Any], *arguments: Any) -> Any:
    """Return the result of a call, or the `RefusalError` that the user must be told of."""
    try:
        return function(*arguments)
    except RefusalError as error:
        return error
    except ImportError as error:
        return RefusalError(
            f"Reading this file needs the package {error.name}, which is missing or broken. "
            "Install it with pip, or save the data as CSV."
        )


def open_file(parser: str, data: bytes, limits: Limits) -> list[str]:
    warnings.simplefilter("ignore")
    # The caller watches the memory on every system. Linux can also refuse it at once.
    if sys.platform == "linux":
        import resource

        most_memory = limits.most["memory"][0] * 5 // 4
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
