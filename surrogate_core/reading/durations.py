"""Durations such as 1:02:10, `2 days 01:00:00` or `1h 30m`, in seconds."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from surrogate_core.reading.cells import CLOCK_DURATION, WORDED_DURATION
from surrogate_core.reading.options import AmbiguityError
from surrogate_core.reading.wording import quoted
from surrogate_core.runtime import Flags, Floats

_SECONDS = {"d": 86_400, "h": 3_600, "m": 60, "s": 1}


def parse_durations(cells: pa.Array, clock: str | None) -> Floats:
    """Every cell must match `DURATION`. `clock` says what one with two parts, 12:30, means."""
    worded, _ = _seconds(cells, WORDED_DURATION)
    clocked, has = _seconds(cells, CLOCK_DURATION)
    short = has["m"] & ~has["h"]
    has_fraction = np.asarray(pc.match_substring_regex(cells, "[.,]"))
    # Beside 1:02:10, or with a fraction, two parts are minutes and seconds.
    if clock is None and short.any() and not (has["h"].any() or has_fraction.any()):
        raise AmbiguityError(
            f"A time such as {quoted(cells[int(short.argmax())].as_py())} may be minutes and "
            "seconds, or hours and minutes. Say which (clock='m:ss' or clock='h:mm').",
            {"Minutes and seconds": ("clock", "m:ss"), "Hours and minutes": ("clock", "h:mm")},
        )
    if clock == "h:mm":
        clocked[short] *= 60
    return np.asarray(np.where(has["m"], clocked, worded).round(9), np.float64)


def _seconds(cells: pa.Array, pattern: str) -> tuple[Floats, dict[str, Flags]]:
    found = pc.extract_regex(cells, f"^(?:{pattern})$")
    total, has = np.zeros(len(cells)), {}
    for name, length in _SECONDS.items():
        text = pc.replace_substring(pc.fill_null(pc.struct_field(found, name), ""), ",", ".")
        has[name] = np.asarray(pc.not_equal(text, ""))
        total += length * np.asarray(pc.cast(pc.if_else(has[name], text, "0"), pa.float64()))
    return total, has
