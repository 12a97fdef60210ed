"""What selected values are called, and all that was done to get them."""

from surrogate_core.reading.bounds import EDGES
from surrogate_core.reading.edges import DEGREES
from surrogate_core.reading.notes import Change
from surrogate_core.reading.selection import TRANSFORMS, Recipe, Selection
from surrogate_core.reading.table import Table
from surrogate_core.reading.wording import counted, quoted


def described(table: Table, recipe: Recipe, selection: Selection) -> tuple[str, list[str]]:
    column = selection.column
    notes = [*table.notes, *selection.notes]
    if recipe.row_filter and recipe.row_filter.value:
        notes.append(recipe.row_filter.note(selection.account.filtered_out))
    if recipe.upper is not None:
        notes.append(
            f"Each value lies from “{column}” to “{recipe.upper}”; an empty cell is an open end."
        )
        column = _shared_words(column, recipe.upper)
    if recipe.edge is not None:
        notes.append(f"Each number in column “{column}” is {EDGES[recipe.edge]}.")
    if recipe.counts is not None:
        told = f"Each row counts as often as column “{recipe.counts}” says."
        notes.append(Change(told, f"rows counted by {quoted(str(recipe.counts))}"))
    if recipe.transform:
        taken = TRANSFORMS[recipe.transform]
        notes.append(Change(f"Took {taken}.", f"turned into {taken.split(':')[0]}"))
    if recipe.transform and recipe.transform not in DEGREES:
        column = f"{column}: {TRANSFORMS[recipe.transform]}"
    if count := selection.account.not_positive:
        brief = f"{counted(count, 'zero or negative value')} left out"
        notes.append(Change("Left out the values that are zero or negative.", brief))
    return column, notes


def _shared_words(first: str, second: str) -> str:
    """“dose_low” and “dose_high” are the ends of a dose."""
    words, others = (name.replace("_", " ").split() for name in (first, second))
    return " ".join(word for word in words if word in others) or "Value"
