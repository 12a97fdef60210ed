"""The guesses that a user may overrule."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from surrogate_core.runtime import InputError

ONE_COLUMN = "none"
ONE_LIST = "list"
SEPARATORS = {
    ",": "comma",
    ";": "semicolon",
    "\t": "tab",
    "|": "vertical bar",
    " ": "spaces",
    ONE_COLUMN: "none (one column)",
    ONE_LIST: "any (one list of numbers)",
}
DECIMAL_MARKS = {".": "point", ",": "comma"}
SUFFIXES = {
    "multiply": "K is a thousand, M a million",
    "ignore": "units or flags, to be ignored",
    "convert": "units, to be converted",
    "below": "U marks a detection limit",
    "negative": "DR marks a negative amount",
}
QUOTES = {"pair": "may enclose several lines", "line": "end with their line"}
CLOCKS = {"m:ss": "minutes and seconds", "h:mm": "hours and minutes"}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. `None` leaves the matter to be guessed."""

    sheet: str | int | None = None
    member: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    header: bool | None = None
    decimal: str | None = None
    suffixes: str | None = None
    clock: str | None = None
    quotes: str | None = None
    skip_ragged: bool = False
    several_columns: bool = False
    """The caller asked for a second column, so a line such as `1,9` is not one number."""
    wanted: str | None = None
    """The column that the caller will ask for, by which its sheet can be found."""

    def __post_init__(self) -> None:
        check_choice("decimal", self.decimal, DECIMAL_MARKS)
        check_choice("separator", self.separator, SEPARATORS)
        check_choice("suffixes", self.suffixes, SUFFIXES)
        check_choice("clock", self.clock, CLOCKS)
        check_choice("quotes", self.quotes, QUOTES)
        check_choice("header", self.header, (True, False))

    def for_typed_cells(self) -> "ReadOptions":
        """Return these options without those that apply only to text files."""
        return replace(self, encoding=None, separator=None, header=None)


def check_choice(name: str, value: object, choices: Iterable[object]) -> None:
    """Refuse an argument that is neither None nor one of its choices."""
    if value is not None and value not in list(choices):
        raise InputError(f"{name} must be {' or '.join(map(repr, choices))}, not {value!r}.")
