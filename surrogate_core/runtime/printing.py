"""Numbers and lists as a reader wants them."""

import math

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, digits: int = 4) -> str:
    """12,446 or 32.5 or 1.2 × 10⁻⁷: `digits` significant figures, but every whole digit."""
    if math.isnan(value):
        return "undefined"
    size = abs(value)
    if math.isinf(size):
        text = "∞"
    elif size == 0 or 1e-4 <= size < 1e12:
        decimals = max(digits - 1 - math.floor(math.log10(size or 1)), 0)
        text = _trimmed(f"{size:,.{decimals}f}")
    else:
        mantissa, exponent = f"{size:.{digits - 1}e}".split("e")
        text = f"{_trimmed(mantissa)} × 10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    return f"−{text}" if value < 0 else text


def significant(value: float, digits: int) -> str:
    """As `number`, but with whole digits rounded too: 12,446 becomes 12,000."""
    return number(float(f"{value:.{digits}g}"), digits)


def to_its_error(value: float, error: float | None) -> str:
    """To the place of the error's first digit, but with two digits at least: 171.3, or 14,000."""
    if not (error and math.isfinite(error) and math.isfinite(value) and value):
        return number(value, 3)
    digits = max(math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 1, 2)
    return significant(value, digits)


def digits_to_tell_apart(low: float, high: float, more: int = 3) -> int:
    """Those that the two share, and `more`."""
    if not (math.isfinite(high - low) and high > low):
        return more
    return more + max(math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))), 0)


def listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _trimmed(decimal: str) -> str:
    return decimal.rstrip("0").rstrip(".") if "." in decimal else decimal
