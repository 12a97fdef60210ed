"""The guesses that a user may overrule, and the error that asks them to."""

from dataclasses import dataclass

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


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. `None` leaves the matter to be guessed."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    header: bool | None = None
    decimal: str | None = None
    skip_ragged: bool = False
    several_columns: bool = False
    """The caller asked for a second column, so a line such as `1,9` is not one number."""

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}.")


class AmbiguityError(InputError):
    """The file can be read in several ways. Each answer names the option that settles it."""

    def __init__(self, message: str, answers: dict[str, tuple[str, object]]) -> None:
        super().__init__(message)
        self.answers = answers

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self), self.answers)
