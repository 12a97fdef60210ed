"""A store of results that forgets the least recently used. Pages reach it through `jobs`."""

import sys
import threading
from collections.abc import Hashable
from contextlib import suppress
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
from cachetools import LRUCache


class Cache:
    """Bounded in entries and in bytes, and safe to share between threads. Values are not copied."""

    def __init__(self, max_entries: int, max_bytes: int) -> None:
        # Charging each entry at least its share of the bytes bounds their number too.
        least = max_bytes // max_entries
        self._entries: LRUCache[Hashable, Any] = LRUCache(
            max_bytes, lambda value: max(size_in_bytes(value), least)
        )
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        """The value, or None."""
        with self._lock:
            return self._entries.get(key)

    def put(self, key: Hashable, value: Any) -> None:
        """Keep a value, unless it alone is larger than the cache."""
        with self._lock, suppress(ValueError):
            self._entries[key] = value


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
