"""What the letters after a number mean: a multiple, a unit, a status flag, a limit or a sign.

No cell can tell alone: `m` is metres beside `km`, and millions beside `k`. So a column decides.
"""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from surrogate_core.data import Finding, changed
from surrogate_core.reading.cells import (
    CREDIT,
    CURRENCY,
    DEBIT,
    FLAG,
    MULTIPLES,
    SUFFIXED,
    UNDETECTED,
    Kind,
    kind_of,
    undress,
)
from surrogate_core.reading.notes import ambiguity, listed, quoted

_DIMENSIONS = [
    {name: size for names, size in sizes.items() for name in names.split()}
    for sizes in (
        {"nm": 1e-9, "µm μm um": 1e-6, "mm": 1e-3, "cm": 1e-2, "m metre meter": 1, "km": 1e3}
        | {"in inch inche": 0.0254, "ft foot feet": 0.3048, "yd yard": 0.9144, "mi mile": 1609.344},
        {"µg μg ug": 1e-6, "mg": 1e-3, "g gram": 1, "kg": 1e3, "t tonne": 1e6}
        | {"oz": 28.349523125, "lb": 453.59237},
        {"µl μl ul": 1e-6, "ml mL": 1e-3, "cl": 1e-2, "l L litre liter": 1},
        {"m2 m²": 1, "ha hectare": 1e4, "km2 km²": 1e6},
        {"W": 1, "kW": 1e3, "MW": 1e6, "GW": 1e9},
        {"Wh": 1, "kWh": 1e3, "MWh": 1e6, "GWh": 1e9, "TWh": 1e12},
        {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9},
        {"B byte": 1, "kB KB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12}
        | {"KiB": 2**10, "MiB": 2**20, "GiB": 2**30, "TiB": 2**40},
        {"ns": 1e-9, "µs μs us": 1e-6, "ms": 1e-3, "s sec second": 1, "m min minute": 60}
        | {"h hr hour": 3_600, "d day": 86_400, "wk week": 604_800}
        | {"mo month": 2_629_800, "y yr year": 31_557_600},
    )
]
_UNITS = {name for sizes in _DIMENSIONS for name in sizes}
_ORDINALS = {"st", "nd", "rd", "th"}
_SPLIT = re.compile(SUFFIXED).fullmatch


@dataclass(frozen=True)
class Meaning:
    """The unit, and the factor of each suffix that can be read ("" stands for no suffix)."""

    factors: dict[str, float]
    unit: str = ""
    findings: list[Finding] = field(default_factory=list)


def without_shared_unit(cells: Sequence[str]) -> list[str] | None:
    """Return the cells as bare numbers if most end in one word or in known units, or else None."""
    parts = [_SPLIT(undress(cell.strip())) if len(cell) < 60 else None for cell in cells]
    words = Counter(_stem(_multiple(part["suffix"])[1]) for part in parts if part)
    present = sum(kind_of(cell) is not Kind.MISSING for cell in cells) if words else 0
    if words.total() < max(2, present / 2):
        return None
    shared = {words.most_common(1)[0][0], "", *_UNITS} - _ORDINALS
    is_lettered = any(len(word) == 1 for word in words.keys() - shared)  # Such as M beside F.
    spare = words.total() > 3 and not is_lettered
    if sum(words[word] for word in shared) < 0.9 * words.total() - spare:
        return None
    return [
        part["number"] if part and _stem(_multiple(part["suffix"])[1]) in shared else cell
        for cell, part in zip(cells, parts, strict=True)
    ]


def are_mixed_units(heading: str, cells: Sequence[str]) -> bool:
    """Return whether a column of text names several currencies, multiples or like units."""
    words = {_stem(cell) for cell in cells}
    form = f"{CURRENCY}|°.|(?:[mµμunk]?g|m?mol|I?U|k?m)/\\w{{1,3}}"
    form += "|[CFK]" * bool(re.search("(?i)unit", heading)) + "|.*" * (
        "currency" in heading.lower()
    )
    return (len(words) > 1 and all(re.fullmatch(form, word) for word in words)) or any(
        words <= sizes.keys() and len({sizes[word] for word in words}) > 1
        for sizes in (*_DIMENSIONS, MULTIPLES)
    )


def interpret(
    tally: Counter[str], examples: Mapping[str, str], is_money: bool, choice: str | None
) -> Meaning:
    """Decide what the suffixes of a column mean, or ask if the user's `choice` is needed.

    `tally` counts the cells by suffix, with its leading space, and `examples` has a cell of each.
    """
    if choice is None:
        _ask_about_marks(tally, examples)
    if converted := _convert(tally, examples, choice):
        return converted
    multiples = {suffix: size for suffix in tally if (size := _multiple(suffix)[0]) > 1}
    if multiples and not _are_multiples(tally, multiples, examples, is_money, choice):
        multiples = {}
    notes: list[Finding] = []
    are_bytes = not is_money and re.fullmatch("[0-9]{3}B", examples.get("B", ""))
    if are_bytes and 1e3 in multiples.values():
        multiples["B"] = 1  # File sizes: 512B beside 1.5K.
    if multiples:
        sizes = {suffix.split()[0]: size for suffix, size in multiples.items()}
        told = ", ".join(
            f"{name} as {sizes[name]:,.0f}" for name in sorted(sizes, key=sizes.__getitem__)
        )
        notes.append(changed(f"Read {told}.", f"{listed(list(sizes))} multiplied out"))

    rests = {
        suffix: _multiple(suffix)[1] if suffix in multiples else suffix.strip() for suffix in tally
    }
    words: Counter[str] = Counter()
    for suffix, rest in rests.items():
        words[_stem(rest)] += tally[suffix]
    stem, uses = words.most_common(1)[0]
    unit = ""
    # A unit of one letter is on every number; on only some, it is a flag.
    is_flag = _is_mark(stem) and (uses < tally.total() or choice in ("below", "negative"))
    if stem and uses > tally.total() / 2 and not is_flag:
        unit = next(rests[each] for each, _ in tally.most_common() if _stem(rests[each]) == stem)
        told = f"Read the numbers without their unit, {quoted(unit)}."
        notes.append(changed(told, f"{quoted(unit)} taken as the unit"))
    readable = {suffix for suffix, rest in rests.items() if _stem(rest) in ("", _stem(unit))}
    factors = {suffix: multiples.get(suffix, 1) for suffix in readable}
    if choice == "negative" and (debits := _debits(tally)):
        factors |= dict.fromkeys(debits, -1)
        shown = listed([examples[suffix] for suffix in debits])
        notes.append(changed(f"Read amounts such as {shown} as negative.", "signs changed"))
    flags = [
        suffix
        for suffix, rest in rests.items()
        if suffix not in factors
        and (_is_mark(rest) or (choice is not None and (rest in MULTIPLES or len(rest) == 1)))
    ]
    if flags:
        shown = listed([examples[suffix] for suffix in flags])
        told = f"Read numbers without the status letter that follows them, as in {shown}."
        notes.append(changed(told, "letters after numbers ignored"))
    return Meaning({suffix: multiples.get(suffix, 1) for suffix in flags} | factors, unit, notes)


def _is_mark(letters: str) -> bool:
    return re.fullmatch(f"{FLAG}|{UNDETECTED}|{DEBIT}|{CREDIT}", letters) is not None


def _debits(tally: Counter[str]) -> list[str]:
    """Return the suffixes of negative amounts: debits, or credits if they alone are marked."""
    is_paired = {suffix.strip() for suffix in tally} - {""} == {"D", "C"}
    found = ([s for s in tally if re.fullmatch(mark, s.strip())] for mark in (DEBIT, CREDIT))
    return [s for s in tally if s.strip() == "D"] if is_paired else next(filter(None, found), [])


def _ask_about_marks(tally: Counter[str], examples: Mapping[str, str]) -> None:
    """Ask about letters that may mark some numbers as detection limits or as debits."""
    limits = [suffix for suffix in tally if re.fullmatch(UNDETECTED, suffix.strip())]
    for marked, choice, meaning in (
        (limits, "below", "a detection limit, with the true value below it"),
        (_debits(tally), "negative", "a negative amount"),
    ):
        if marked and len(tally) > 1:
            letters = marked[0].strip()
            text = f"The {letters} in {quoted(examples[marked[0]])} may mark {meaning}. Does it?"
            answers = {choice: "Yes", "ignore": "No, take the numbers as written"}
            raise ambiguity(text, "suffixes", answers)


def _stem(word: str) -> str:
    word = word.strip().removesuffix(".")
    return word if word in _UNITS or len(word) < 3 else word.removesuffix("s")


def _multiple(suffix: str) -> tuple[float, str]:
    """Return the multiple that a suffix begins with, or 1, and the rest of the suffix."""
    first, _, rest = suffix.strip().partition(" ")
    name = first if len(first) < 3 else _stem(first.lower())
    return (MULTIPLES[name], rest) if name in MULTIPLES else (1, suffix.strip())


def _convert(
    tally: Counter[str], examples: Mapping[str, str], choice: str | None
) -> Meaning | None:
    """Convert several units of one quantity to the commonest. Return None if they are no such
    units.
    """
    for sizes in _DIMENSIONS:
        known = {suffix: sizes[_stem(suffix)] for suffix in tally if _stem(suffix) in sizes}
        covered = sum(tally[suffix] for suffix in known)
        if len(set(known.values())) < 2 or covered <= 0.7 * tally.total():
            continue
        letters = [suffix.strip() for suffix in known]
        are_flags, has_others = all(map(_is_mark, letters)), covered < tally.total()
        is_doubtful = are_flags or (has_others and max(map(len, letters)) == 1)
        if is_doubtful and choice != "convert":
            if choice or (are_flags and has_others):
                return None
            text = f"What are the letters in {listed([examples[suffix] for suffix in known])}?"
            answers = {"convert": "Units: convert them", "ignore": "Flags: ignore them"}
            raise ambiguity(text, "suffixes", answers)
        target = max(known, key=lambda suffix: (tally[suffix], -known[suffix]))
        others = [suffix.strip() for suffix in known if known[suffix] != known[target]]
        told = f"Converted {listed(others, 6)} to {quoted(target)}."
        factors = {suffix: size / known[target] for suffix, size in known.items()}
        return Meaning(factors, target.strip(), [changed(told, f"converted to {quoted(target)}")])
    return None


def _are_multiples(
    tally: Counter[str],
    multiples: dict[str, float],
    examples: Mapping[str, str],
    is_money: bool,
    choice: str | None,
) -> bool:
    """Return whether letters such as K and M multiply their numbers, or ask if that is in doubt."""
    if choice is not None:
        return choice == "multiply"
    names = {suffix.split()[0] for suffix in multiples}
    if is_money or "k" in names or any(len(name) > 1 for name in names):
        return True
    beside_letters = any(len(s.strip()) == 1 and s not in multiples for s in tally)
    in_every_cell = sum(tally[suffix] for suffix in multiples) > 0.9 * tally.total()
    if list(multiples) == [" b"] or (names == {"m"} and not tally[""]):
        return False  # A break in a series, and metres.
    if len(set(multiples.values())) > 1 and ("K" in names or not beside_letters):
        return True
    attached = {"K", "M"} if in_every_cell else {"K", "M", "B", " K"}
    if attached.issuperset(multiples) and not beside_letters:
        return True
    suffix = next(iter(multiples))
    text = f"What does the {suffix.split()[0]} in {quoted(examples[suffix])} stand for?"
    answers = {"multiply": f"× {multiples[suffix]:,.0f}", "ignore": "A unit or a flag"}
    raise ambiguity(text, "suffixes", answers)
