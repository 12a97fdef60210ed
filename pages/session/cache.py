"""A store of results that forgets the least recently used. Pages reach it through `jobs`."""

import sys
import threading
from collections import OrderedDict
from collections.abc import Hashable
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd


class Cache:
    """Bounded in entries and in bytes, and safe to share between threads. Values are not copied."""

    def __init__(self, max_entries: int, max_bytes: int) -> None:
        self._max_entries = max_entries
        self._max_bytes = max_bytes
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        """The value, or None."""
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Any) -> None:
        """Keep a value, unless it alone is larger than the cache."""
        size = size_in_bytes(value)
        if size > self._max_bytes:
            return
        with self._lock:
            self._bytes += size - self._entries.pop(key, (None, 0))[1]
            self._entries[key] = value, size
            while len(self._entries) > self._max_entries or self._bytes > self._max_bytes:
                self._bytes -= self._entries.popitem(last=False)[1][1]


def size_in_bytes(value: Any) -> int:
    """Roughly the memory that a value keeps alive, code aside."""
    total = 0
    seen: set[int] = set()
    pending = [value]
    while pending:
        item = pending.pop()
        if id(item) in seen or callable(item) or isinstance(item, ModuleType):
            continue
        seen.add(id(item))
        if isinstance(item, pd.DataFrame | pd.Series):
            total += int(np.sum(item.memory_usage(deep=True)))
        elif isinstance(item, np.ndarray):
            if isinstance(item.base, np.ndarray):
                pending.append(item.base)  # A view keeps the whole of its base.
            else:
                total += item.nbytes
        else:
            total += sys.getsizeof(item)
            if isinstance(item, dict):
                pending.extend(list(item.values()))
            elif isinstance(item, list | tuple | set | frozenset):
                pending.extend(item)
            elif hasattr(item, "__dict__"):
                pending.append(vars(item))
    return total
