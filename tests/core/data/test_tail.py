"""A tail's stand-ins."""

import math

import numpy as np

from surrogate_core.data import Window


def test_a_condensed_tail_of_any_length_keeps_every_count_in_order():
    for size in range(401, 1200):
        few = Window(np.arange(float(size)), np.ones(size), 0.0, math.inf, None).condensed(400)
        assert few.n == size and few.values.size <= 400 and (np.diff(few.values) > 0).all()
