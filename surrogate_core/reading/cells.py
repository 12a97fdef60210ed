"""What one cell of text looks like. The patterns suit both Python's `re` and Arrow's RE2."""

import re
from collections.abc import Sequence
from enum import Enum
from functools import lru_cache

from surrogate_core.reading.parsers.base import UNCALCULATED

JUDGED_CELLS = 60
"""A row is judged by this many of its first cells, since it may have thousands."""

SPACES = " \u00a0\u202f\u2009"
CURRENCY = (
    "(?:(?:US|AU|CA|NZ|HK|[ACRS])?[$]|[€£¥₹₩₽₺₪₫฿¢￥]|"
    "USD|EUR|GBP|CHF|JPY|CNY|AUD|CAD|BRL|INR|SEK|NOK|DKK|PLN|kr[.]?|zł|Kč|Rs[.]?|Fr[.])"
)
SPREADSHEET_ERROR = (
    "#(?:N/A|NA|NV|DIV/0!|VALUE!|WERT!|REF!|NAME[?]|NUM!|NULL!|SPILL!|CALC!|ERROR!|#+)"
)
MISSING = (
    "(?i:|[-–—.?*:…]+|n[./]?a[.]?|k[.]a[.]|-?nan|nat|null|none|nil|missing|unknown|"
    f"no data|not available|: [a-z]{{1,3}}|<na>|[\\\\]N|{SPREADSHEET_ERROR})"
)
_EXPONENT = "(?:[eEdD][-+]?[0-9]+)?"


def _number(decimal: str, thousands: str) -> str:
    marks = (f"[{thousands}]", f"[{SPACES}]", "['’]")
    grouped = "|".join(f"[1-9][0-9]{{0,2}}(?:{mark}[0-9]{{3}})+" for mark in marks)
    lakhs = "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if thousands == "," else ""
    whole = f"(?:[0-9]+|{grouped}{lakhs})"
    return f"[-+]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}"


NUMBER = {".": _number(".", ","), ",": _number(",", ".")}
"""A bare number, by its decimal mark."""

FULL_WIDTH = dict(zip("０１２３４５６７８９．，－％", "0123456789.,-%", strict=True))
"""Digits and signs as East Asian keyboards type them."""

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
POWER_OF_TEN = f"(?:.*[×x*·] ?)?10⁻?[{_RAISED}]+"
"""Not 10 with a footnote."""

REMARKS = (
    f"^(?:[~≈*†]|ca?[.]|about |approx[.]? |[epr] |[(][epr][)])[{SPACES}]*([^*]*[0-9][^*]*)$",
    f"^(.*[0-9].*?)(?:[{SPACES}]*(?:[*†‡§]+|\\[[^\\]]{{1,20}}\\]))+$",
    f"^(.*[0-9%])[{SPACES}]*[{_RAISED}ᵃᵇᶜᵈᵉᵖʳ⁽][{_RAISED}ᵃᵇᶜᵈᵉᵖʳ⁾,)]*$",
    f"^(.*[0-9%])(?:[{SPACES}]*[(](?:[0-9]{{1,2}}|[A-Za-z.]{{1,5}})[)]|[ ]+[0-9a-z][)])$",
    "^(.*[0-9]) ?(?:±|[+]/-) ?[0-9.,]+$",
    "^([^#]*[0-9])(?: *# | +#[A-Za-z]| *// | *(?:;| %| !| <-| --) [A-Za-z]).*$",
)
"""What may stand around a number and leave its value alone, which is the pattern's one group:
"about", footnote marks, a margin of error, a comment."""

UNDRESS = (
    ('^\'|^="|"$', ""),
    ("[−–]", "-"),
    (" ?[×x*·] ?10\\^([-+]?[0-9]+)$", r"e\1"),
    (f"^([-+(]?)[{SPACES}]*{CURRENCY}[{SPACES}]*", r"\1"),
    (f"[{SPACES}]*(?:{CURRENCY}|[%‰])([)]?)$", r"\1"),
    ("^[(]([0-9.,' ]+)[)]$", r"-\1"),
    ("^([0-9][0-9.,]*[0-9]|[0-9])-$", r"-\1"),
)
"""Replacements that leave a bare number: text marks, signs, currency, accountants' negatives."""

MULTIPLES = {
    name: size
    for names, size in {
        "k K thousand tsd": 1e3,
        "lakh": 1e5,
        "m M mn million mln mio": 1e6,
        "crore": 1e7,
        "b B G bn Bn billion bln mrd": 1e9,
        "T tn trillion": 1e12,
    }.items()
    for name in names.split()
}
FLAG = "(?:[a-fijn-suvxzA-FJPRUX]|b?d?e?[pu]|b?de?|be)"
"""The status letters of statistical offices, such as p for provisional."""
UNDETECTED = "(?:U[JL]?|LT|ND|BDL)"
"""A laboratory's letters for "not found", after the limit of detection."""
DEBIT, CREDIT = "(?:D[RrB]|dr|(?i:debit))[.]?", "(?:C[Rr]|cr|(?i:credit))[.]?"
SUFFIXED = (
    f"(?P<number>[-+]?[.]?[0-9](?:[0-9.,'’{SPACES}]*[0-9])?(?:[eE][-+]?[0-9]+)?)"
    f"(?P<suffix>[{SPACES}]?[A-Za-zÀ-ÖØ-öø-ÿµμΩ°А-я/][^0-9,;|\t]{{0,24}}[23]?)"
)
"""A number and the letters after it. `suffixes.py` says what they mean."""
_SURE_SUFFIX = (
    f"[{SPACES}]?(?:[kKMB]|(?i:{'|'.join(name for name in MULTIPLES if len(name) > 1)})s?[.]?)|"
    f"[{SPACES}]{FLAG}|[epr]|[{SPACES}]?(?:{UNDETECTED}|{DEBIT}|{CREDIT})"
)

_BOUND = "[$€£]?[0-9][0-9.,]*[kKM%]?"
_WORD = "(?: ?[A-Za-zµμ°%][^0-9]{0,15})?"
RANGE = (
    f"(?:[\\[(]? ?{_BOUND} ?(?:-|–|—|to|bis|[.][.]|- ?<) ?{_BOUND} ?[\\])]?|"
    f"[\\[(]{_BOUND}[,;] ?{_BOUND}[\\])]|{_BOUND} ?(?:[+]|or more|and over))"
)
_LIMIT = "[-+$€£]?[.]?[0-9][0-9.,]*(?:[eE][-+]?[0-9]+)?"
_END = (
    "([-+−]?[$€£]?[.]?[0-9](?:[0-9.,'’]*[0-9])?(?: [0-9]{3})*(?:e[-+]?[0-9]+)?"
    "(?: ?[%€]|[kmb]| [a-zµμ°][a-z/²³.]{0,15}|[a-df-zµμ°][a-z/²³]{0,7})??)"
)
_UNIT = "( ?[a-zµμ°%][a-z/²³.]{0,15})?"
_UP = "over|above|more|up|older|higher|greater|longer"
_DOWN = "under|below|less|fewer|younger|lower"
_TO = "(?:-|–|—|to|bis|[.][.]) ?(?:<|under |less than |unter )?"
_INFINITY = "(?:inf|infinity|∞)"
INTERVAL_FORMS = {
    "below": (
        f"(?:<=?|≤|=<|less than|fewer than|under|below|up to|at most|unter|bis) ?{_END}",
        f"{_END} (?:or|and|&) (?:{_DOWN})",
        f"[\\[(][-−]{_INFINITY}[,;] ?{_END}[\\])]",
    ),
    "from": (
        f"(?:>=|≥|=>|at least|ab) ?{_END}",
        f"{_END} (?:or|and|&) (?:{_UP})",
        f"{_END} ?(?:[+]|plus){_UNIT}",
        f"\\[{_END}[,;] ?[+]?{_INFINITY}[\\])]",
    ),
    "above": (
        f"(?:>|more than|greater than|over|above|über) ?{_END}",
        f"[(]{_END}[,;] ?[+]?{_INFINITY}[\\])]",
    ),
    "between": (
        f"[\\[(]? ?{_END} ?{_TO} ?{_END} ?[\\])]?",
        f"[\\[(]{_END}(?:, |; ?){_END}[\\])]",
        f"[\\[(]{_END},{_END}[\\])]",
    ),
}
"""The ways to write a bound or a range, in any case. Each group captures an end or a unit."""
OPEN_END = f"(?i:[-+−]?{_INFINITY}|[+]|(?:(?:or|and|&) )?(?:{_UP}|{_DOWN}))"
"""What may stand for the absent end in a column of lower or upper ends."""
UNSTATED_LIMIT = (
    "(?i:[<>] ?[LU]?(?:LOD|LOQ|DL|MDL|RL)|BDL|BLQ|n[./]? ?d[.]?|(?:not |non-?|un)detect(?:ed)?)"
)
"""Bounds with no number. "n.d." may also be "no data", so it is asked about, not `MISSING`."""
_ONE_SIDED = "|".join(form for kind in ("below", "from", "above") for form in INTERVAL_FORMS[kind])
INTERVAL = f"(?:(?i:{_ONE_SIDED})[.]?|{RANGE}){_WORD}|{UNSTATED_LIMIT}"
"""Cells that say only between which limits a value lies. None is ever read as a number."""

_PART = "[0-9]{1,9}(?:[.][0-9]+)?"
CLOCK_DURATION = (
    "(?:(?P<d>[0-9]{1,9}) ?(?:d|days?),? )?(?:(?P<h>[0-9]{1,9}):)?(?P<m>[0-9]{1,9}):"
    "(?P<s>[0-5][0-9](?:[.,][0-9]+)?)"
)
WORDED_DURATION = (
    f"(?i:P?(?:(?P<d>{_PART}) ?d(?:ays?)?,? ?)?T?(?:(?P<h>{_PART}) ?h(?:rs?|ours?)?,? ?)?"
    f"(?:(?P<m>{_PART}) ?m(?:in(?:ute)?s?)?,? ?)?(?:(?P<s>{_PART}) ?s(?:ec(?:ond)?s?)?)?)"
)
DURATION = re.sub("[?]P<.>", "?:", f"{CLOCK_DURATION}|{WORDED_DURATION}")
COMPOUND = "(?i:PT[0-9].*|.*[0-9][^0-9.,]+[0-9].*)"
"""Of the cells that match `DURATION`, those that can be nothing else. 5m may be metres."""

_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[.]?"
_CLOCK = "[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.][0-9]+)?)?(?: ?[ap]m)?"
DATE = (
    "(?i:(?:[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}|"
    "[0-9]{1,2}[-/.][0-9]{1,2}[-/.](?:[0-9]{4}|[0-9]{2})|[12][0-9]{3}-(?:0[1-9]|1[0-2])|"
    f"[0-9]{{1,2}}[- ]{_MONTH}[- ][0-9]{{2,4}}|{_MONTH} [0-9]{{1,2}},? [0-9]{{4}})"
    f"(?:[T ]{_CLOCK} ?(?:Z|UTC|GMT|[-+][0-9]{{2}}:?(?:[0-9]{{2}})?)?)?|{_CLOCK})"
)

_IS_NUMBER = re.compile(f"{NUMBER['.']}|{NUMBER[',']}|[-+]?(?i:inf|infinity)").fullmatch
_IS_MISSING = re.compile(f"{MISSING}|{UNSTATED_LIMIT}|{UNCALCULATED}").fullmatch
_IS_DATE = re.compile(DATE).fullmatch
_IS_DURATION = re.compile(f"(?={COMPOUND})(?:{DURATION})").fullmatch
_IS_MARKED = re.compile(
    f"(?:{NUMBER['.']}|{NUMBER[',']})(?:{_SURE_SUFFIX})|[0-9]+[.][0-9]+[mb]|[<>≤≥]=? ?{_LIMIT}|"
    f"{_LIMIT}[kKM]?[+]"
).fullmatch
_UNDRESS = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (*((remark, r"\1") for remark in REMARKS), *UNDRESS)
]
_NARROW = str.maketrans(FULL_WIDTH)
_LONGEST_NUMBER = 400


class Kind(Enum):
    """What a cell holds, or most cells of a column."""

    MISSING = "missing"
    NUMBER = "number"
    DATE = "date"
    TEXT = "text"


def undress(cell: str) -> str:
    """Return a cell without the remarks, currency signs and other marks around its number."""
    cell = cell.translate(_NARROW)
    for pattern, replacement in _UNDRESS:
        cell = pattern.sub(replacement, cell)
    return cell


def kind_of(cell: str) -> Kind:
    """Return what a cell holds.

    A number with marks, and a bound such as <5, count as numbers, since neither is a heading.
    """
    cell = cell.strip()
    return Kind.TEXT if len(cell) > _LONGEST_NUMBER else _kind_of(cell)


@lru_cache(maxsize=20_000)
def _kind_of(cell: str) -> Kind:
    if _IS_NUMBER(cell):
        return Kind.NUMBER
    if _IS_MISSING(cell):
        return Kind.MISSING
    if not any(map(str.isdigit, cell)):
        return Kind.TEXT
    if _IS_DURATION(cell):
        return Kind.NUMBER
    if _IS_DATE(cell):
        return Kind.DATE
    cell = undress(cell)
    return Kind.NUMBER if _IS_NUMBER(cell) or _IS_MARKED(cell) else Kind.TEXT


def is_datum(cell: str) -> bool:
    """Return whether a cell holds a number or a date."""
    return kind_of(cell) in (Kind.NUMBER, Kind.DATE)


def has_data(row: Sequence[str]) -> bool:
    """Return whether any of the first cells of a row holds a number or a date."""
    return any(map(is_datum, row[:JUDGED_CELLS]))


def is_year(cell: str) -> bool:
    """Return whether a cell is a year, with any mark that a heading may carry, as in 2021 (p)."""
    year = f"(?:1[89]|20)[0-9]{{2}}(?:[.]0| ?(?:[*†‡(\\[{_RAISED}ᵃᵇᶜᵈᵉᵖʳ].*|{FLAG}|[0-9a-z][)]))?"
    return re.fullmatch(year, cell.strip()) is not None
