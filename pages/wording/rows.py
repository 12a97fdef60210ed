"""The rows of the first answer in words."""

from pages.session.text import number
from surrogate_core.families import FAMILIES
from surrogate_core.inference import Row


def extent(row: Row, total: int) -> str:
    """Such as "from 11 up (607 values, 2.4 decades)"."""
    if row.n == 0:
        return "ruled out everywhere" if row.was_tested else "too few values to test"
    facts = [] if row.n == total else [f"{row.n:,} values"]
    if row.is_power_law and row.decades >= 1:
        facts.append(f"{number(row.decades, 2)} decades")
    if row.xmin is None:
        text = "all values"
    elif row.n == total:
        text = f"all values, if cut off at {number(row.xmin)}"
    else:
        text = f"from {number(row.xmin)} up"
    return f"{text} ({', '.join(facts)})" if facts else text


def reservation(row: Row) -> str:
    if row.caution:
        return (
            f"means little: {row.caution if row.is_power_law and row.decades < 1 else 'few values'}"
        )
    if row.n and row.fit and row.fit.limit:
        return f"acts as the {FAMILIES[row.fit.limit].in_prose}"
    return "" if row.settled else "borderline"
