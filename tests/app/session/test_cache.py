import numpy as np
import pandas as pd

from pages.session.cache import Cache, size_in_bytes
from surrogate_core.runtime.progress import Progress


def test_the_least_recently_used_entry_goes_first():
    cache = Cache(max_entries=2, max_bytes=10**6)
    cache.put("a", 1)
    cache.put("b", 2)
    cache.get("a")
    cache.put("c", 3)
    assert [cache.get(key) for key in "abc"] == [1, None, 3]


def test_bytes_are_bounded_and_an_oversized_value_evicts_nothing():
    cache = Cache(max_entries=100, max_bytes=2500)
    for key in "abccc":
        cache.put(key, np.zeros(1000, np.uint8))
    cache.put("d", np.zeros(3000, np.uint8))
    assert [cache.get(key) is not None for key in "abcd"] == [False, True, True, False]


def test_size_counts_nested_arrays_once_and_views_in_full():
    array = np.zeros(100_000)
    nested = Progress(1.0, {"views": [array[:1], array[:2]], "table": pd.DataFrame({"x": array})})
    assert 1_600_000 < size_in_bytes(nested) < 1_610_000
