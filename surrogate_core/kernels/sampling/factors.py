"""A chain on whole numbers that keeps their product.

Each value is a row: the value, the number of its distinct primes, and those primes in ascending
order, each packed as 64 × prime + multiplicity. A pair's product is never formed, so it cannot
overflow.
"""

import math

import numpy as np

from surrogate_core.kernels.bits import Word, below, word
from surrogate_core.kernels.jit import kernel, routine
from surrogate_core.kernels.sampling.moves import distinct_rows
from surrogate_core.runtime import Ints

LARGEST_WHOLE = 2**53 - 1
"""Floats hold every whole number up to here, and none of them has more than 13 distinct primes."""

_ROW = 16
_ATTEMPTS = 4
_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23)  # Miller-Rabin is certain with these below 3.8e18
_TRIAL_LIMIT = 256


@kernel
def factorise(values: Ints) -> Ints:
    rows = np.zeros((values.size, _ROW), np.int64)
    for place in range(values.size):
        row = rows[place]
        row[0] = remaining = values[place]
        while remaining > 1:
            prime, multiplicity = _some_prime_factor(remaining), 0
            while remaining % prime == 0:
                remaining //= prime
                multiplicity += 1
            slot = 2 + row[1]
            while slot > 2 and row[slot - 1] > 64 * prime:
                row[slot] = row[slot - 1]
                slot -= 1
            row[slot] = 64 * prime + multiplicity
            row[1] += 1
    return rows


@kernel
def refactorise_pairs(rows: Ints, least: float, most: float, transitions: int, noise: Word) -> None:
    """Give random pairs a uniformly random factorisation of their product with both in range.

    Every factorisation is proposed equally often whichever one the pair has now, so a few
    attempts at the same pair keep the move symmetric.
    """
    pooled = np.empty(2 * _ROW, np.int64)
    taken = np.empty(2 * _ROW, np.int64)
    for turn in range(transitions):
        seed = word(noise, turn)
        i, j, _ = distinct_rows(seed, -1, rows.shape[0])
        count = _pool(rows[i], rows[j], pooled)
        for attempt in range(_ATTEMPTS):
            first = second = 1.0
            for place in range(count):
                prime, multiplicity = pooled[place] >> 7, pooled[place] & 127
                taken[place] = below(word(seed, 32 * attempt + place), multiplicity + 1)
                for power in range(multiplicity):
                    first *= prime if power < taken[place] else 1
                    second *= 1 if power < taken[place] else prime
            if least <= min(first, second) and max(first, second) <= most:
                _share_out(pooled, taken, count, rows[i], rows[j])
                rows[i, 0], rows[j, 0] = first, second
                break


@routine
def _pool(first: Ints, second: Ints, pooled: Ints) -> int:
    """Merge two rows' primes, packed as 128 × prime + multiplicity."""
    i = j = 2
    count = 0
    while i < 2 + first[1] or j < 2 + second[1]:
        p = first[i] >> 6 if i < 2 + first[1] else LARGEST_WHOLE + 1
        q = second[j] >> 6 if j < 2 + second[1] else LARGEST_WHOLE + 1
        pooled[count] = 128 * min(p, q) + (first[i] & 63) * (p <= q) + (second[j] & 63) * (q <= p)
        i += p <= q
        j += q <= p
        count += 1
    return count


@routine
def _share_out(pooled: Ints, taken: Ints, count: int, first: Ints, second: Ints) -> None:
    first[1] = second[1] = 0
    for place in range(count):
        prime, left = pooled[place] >> 7, (pooled[place] & 127) - taken[place]
        first[2 + first[1]] = 64 * prime + taken[place]
        first[1] += taken[place] > 0
        second[2 + second[1]] = 64 * prime + left
        second[1] += left > 0


@routine
def _some_prime_factor(n: int) -> int:
    for divisor in range(2, _TRIAL_LIMIT):
        if divisor * divisor > n:
            return n
        if n % divisor == 0:
            return divisor
    while not _is_prime(n):
        n = _pollard_divisor(n)
    return n


@routine
def _times(a: int, b: int, n: int) -> int:
    """a × b mod n. The float quotient is off by a few at most, and the products wrap exactly."""
    quotient = np.uint64(float(a) * float(b) / n)
    return int(np.int64(np.uint64(a) * np.uint64(b) - quotient * np.uint64(n)) % n)


@routine
def _is_prime(n: int) -> bool:
    odd, halvings = n - 1, 0
    while odd % 2 == 0:
        odd //= 2
        halvings += 1
    for witness in _WITNESSES:
        x, base, exponent = 1, witness, odd
        while exponent:
            if exponent & 1:
                x = _times(x, base, n)
            base = _times(base, base, n)
            exponent >>= 1
        passed = x == 1
        for _ in range(halvings):
            passed |= x == n - 1
            x = _times(x, x, n)
        if not passed:
            return False
    return True


@routine
def _pollard_divisor(n: int) -> int:
    shift, divisor = 0, n
    while divisor == n:
        shift += 1
        slow = fast = 2
        divisor = 1
        while divisor == 1:
            slow = (_times(slow, slow, n) + shift) % n
            fast = (_times(fast, fast, n) + shift) % n
            fast = (_times(fast, fast, n) + shift) % n
            divisor = math.gcd(abs(slow - fast), n)
    return divisor
