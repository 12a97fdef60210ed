"""Each row of the first answer in a few words."""

from surrogate_core.inference.first_answer.results import Row
from surrogate_core.runtime import significant


def fold_range(row: Row) -> str:
    """Such as "a 250-fold range"."""
    fold = significant(10**row.decades, 2)
    return (
        f"{'an' if fold.split(',')[0] in ('11', '18') or fold[0] == '8' else 'a'} {fold}-fold range"
    )
