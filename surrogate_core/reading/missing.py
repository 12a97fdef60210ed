"""Cells that give no value: empty ones, text, and codes such as −9999 that stand for "missing"."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from surrogate_core.data import Finding, changed
from surrogate_core.reading.cells import UNSTATED_LIMIT
from surrogate_core.reading.notes import AmbiguityError, counted, listed, question, quoted, written
from surrogate_core.reading.numbers import Numbers
from surrogate_core.reading.parsers.base import UNCALCULATED
from surrogate_core.reading.recipe import Recipe
from surrogate_core.reading.summaries import SURE, step_of
from surrogate_core.reading.table import Column, Table
from surrogate_core.runtime import Flags, Floats

_FEW = 3
_SHARE_TO_ASK = 0.02
_TRACE = "(?i:t|tr|trace)[.]?"

_REPEATED_DIGIT = re.compile(r"9+|9+[678]|99+00?|88+|77+|666+")
_MISSING_LABEL = re.compile(
    r"(?i)refus|declin|(?:n.?t|not) (?:know|sure|appl|avail|answ|ask|stat|rec|asc|say)|unknown|"
    r"missing|no (?:answer|response|data)|inapp|skip|prefer not|^(?:n/?a|dk|iap|niu)$|"
    r"wei(?:ß|ss) nicht|keine angabe|verweigert|ne sait pas|no sabe|no contesta"
)
_PRICE = re.compile(r"(?i)price|preis|cost|fee|fare|rent\b|msrp|[$€£¥]")
_MACHINE_LIMITS = (32_767, 32_768, 65_535, 2**31 - 1, 2**31, 2**32 - 1)
_FILL_VALUES_FROM = 1e20
_FEWEST_OTHERS = 5
_MOST_CODES = 4
_PILE = 4


def on_gaps(
    table: Table, name: str, numbers: Numbers, kept: Flags, recipe: Recipe
) -> Iterator[Finding]:
    """Yield what became of the `kept` rows in which a column has no number.

    Bounds, and more than a few cells of text, raise a question unless the recipe drops them.
    """
    if missing := int(np.count_nonzero(numbers.missing & kept)):
        rows = counted(missing, "row")
        yield changed(
            f"Left out {rows} with no number (missing).", f"{rows} with no number left out"
        )
    unreadable = kept & np.isnan(numbers.values) & ~numbers.missing
    if not (count := int(np.count_nonzero(unreadable))):
        return
    cells = Counter(table.columns[name].text.filter(unreadable)[:10_000].to_pylist())
    (word, uses), present = (
        cells.most_common(1)[0],
        numbers.values[kept & ~np.isnan(numbers.values)],
    )
    are_bounds = numbers.intervals is not None and bool((numbers.intervals & unreadable).any())
    what = "only a limit or a range" if are_bounds else "no finite number"
    told = f"{counted(count, 'cell')} with {what}: {listed(list(cells))}."
    is_limit = re.fullmatch(f"{UNSTATED_LIMIT}|{_TRACE}", word)
    is_many = present.size > 0 and count > max(_FEW, _SHARE_TO_ASK * present.size)
    is_open = are_bounds or (is_many and word != UNCALCULATED)
    is_open |= (is_many or bool(is_limit and recipe.intervals)) and "text" not in recipe.as_is
    if recipe.drop_unreadable or not is_open:
        yield changed(f"Left out {told}", f"{counted(count, 'unreadable row')} left out")
        return
    # One word in most of these cells may be a mark for "none" or "too little to measure".
    is_mark = is_limit or (
        word != UNCALCULATED and uses > count / 2 and not re.search("[0-9]", word)
    )
    meanings = {"0": "0"} if recipe.intervals and is_mark else {}
    if meanings and (present > 0).any() and not recipe.transform:
        least = f"{present[present > 0].min():.12g}".replace(".", numbers.decimal or ".")
        meanings[f"<{least}"] = f"below {least}, the smallest amount recorded"
    answers: dict[str, dict[str, object]] = {
        f"{quoted(word)} is {meaning}": {"read_as": (*recipe.read_as, (word, cell))}
        for cell, meaning in meanings.items()
    }
    text = (
        f"Column {quoted(name)} has {told} If they are the largest or the smallest values, "
        "leaving them out distorts the distribution. What do they stand for?"
    )
    if word == UNCALCULATED:
        text = f"Column {quoted(name)} has {told} To calculate them, open and save the workbook."
    if are_bounds and not recipe.intervals:
        text += (
            " To keep limits, use the Data page, or give a scipy.stats.CensoredData as the data."
        )
    drop = {"They are missing: leave them out": {"drop_unreadable": True}}
    raise AmbiguityError(question(text, answers | drop))


def find_codes(name: str, column: Column, values: Floats) -> tuple[list[float], list[float]]:
    """Return the values that surely stand for "missing", and those that may."""
    labelled = [code for code in column.codes if code in values]
    sure = [code for code in labelled if _MISSING_LABEL.search(column.codes[code])]
    doubtful = list[float]()
    for sign in (-1, 1, -1):  # Codes at one end can hide those at the other.
        rest = values[~np.isin(values, sure + doubtful)] if sure or doubtful else values
        codes = _codes_at_end(rest, sign)
        are_prices = sign > 0 and _PRICE.search(" ".join([name, *column.probe[:5]]))
        is_sure = codes and not are_prices and _are_beyond_chance(codes, rest)
        is_sure = is_sure or set(codes) <= set(labelled)
        (sure if is_sure else doubtful).extend(codes)
    return (sure, doubtful) if not sure or not np.isin(values, sure).all() else ([], [])


def told_codes(column: Column, codes: list[float]) -> str:
    """Write codes for a message, each with the label that the file gives it."""
    labels = {code: f" ({quoted(label)})" for code, label in column.codes.items()}
    return " and ".join(written(code) + labels.get(code, "") for code in codes)


def _codes_at_end(values: Floats, sign: int) -> list[float]:
    """Return the largest (1) or smallest (-1) values, if they look like codes and lie apart."""
    rest, run, codes = values, list[float](), list[float]()
    while rest.size and len(run) < _MOST_CODES:
        if not _has_digits_of_code(end := float(rest.max() if sign > 0 else rest.min())):
            break
        rest = rest[rest != end]
        run.append(end)
        # Codes such as 97, 98 and 99 bear each other out.
        uses = np.count_nonzero(np.abs(values[np.isin(values, run)] - end) <= abs(end) / 10)
        pile = np.count_nonzero(values == end)
        if rest.size >= _FEWEST_OTHERS and _lies_apart(end, int(uses), int(pile), rest):
            codes = list(run)
    return codes


def _has_digits_of_code(value: float) -> bool:
    size = abs(value)
    if value in (-1, -7, -8) or size in _MACHINE_LIMITS or size >= _FILL_VALUES_FROM:
        return True
    return size >= 9 and bool(_REPEATED_DIGIT.fullmatch(f"{size:.12g}".replace(".", "")))


def _lies_apart(code: float, uses: int, pile: int, rest: Floats) -> bool:
    """Return whether a code is further from the rest than their spread explains, or is piled up."""
    low, high = float(rest.min()), float(rest.max())
    gap = max(low - code, code - high)
    if abs(code) >= _FILL_VALUES_FROM:
        return abs(code) > 1e6 * max(abs(low), abs(high))
    if code < 0 <= low:
        # −1 may be the end of a scale, or of differences, unless it leaves a gap.
        return code < -1 or (uses > 1 and high > 1 and (low > 1 or bool((rest % 1).any())))
    if abs(code) >= 999 and pile >= _PILE * np.count_nonzero(rest == (high if code > 0 else low)):
        return True  # A long tail may reach up to a code, but does not pile up on it.
    # Chance gives a short code, such as 9 or 98, more often than a long one.
    fewest = 3 if abs(code) < 10 else 2 if abs(code) < 99 else 1
    return uses >= fewest and high > low and gap > (high - low) * (2 if uses == 1 else 0.5)


def _are_beyond_chance(codes: list[float], values: Floats) -> bool:
    """Return whether values that look like codes can be nothing else.

    A far value lands on a given number with a chance of about step / size, and k of them with its
    k-th power. Real values pile up too: on a cap, on prices, on −1, and on a short 9 or 99.
    """
    is_code = np.isin(values, codes)
    rest, code = values[~is_code], codes[-1]
    low, high, step = rest.min(), rest.max(), step_of(rest) or 1e-8
    odds = (abs(code) + 1) / step * (10 if code < 0 <= low else 1)
    if code < 0:
        is_apart = code < -1 and (low >= 0 or low - code >= (high - low) / 2)
    else:
        end_in_nine = np.mean(np.rint(rest / step) % 10 == 9) > 0.5
        is_apart = code - high >= high - low and code / step > 990 and not end_in_nine
    return bool(is_apart and is_code.sum() * np.log(odds) >= np.log(SURE))
