"""Each row of the first answer in a few words."""

from surrogate_core.fitting import Fit
from surrogate_core.inference.first_answer.results import Row
from surrogate_core.runtime import number, significant, to_its_error


def no_proof(alpha: float) -> str:
    return (
        "“Not ruled out” is no proof: it means that made-up data from that family look no "
        f"different. A true family is ruled out by bad luck {alpha * 100:g}% of the time."
    )


def parameters_in_words(fit: Fit) -> str:
    """Such as "mean 171, SD 9", each with the digits that its error supports."""
    words, errors = fit.distribution.family.words, fit.standard_errors
    return ", ".join(
        f"{words.parameter(name, cut=fit.xmin is not None)} {to_its_error(value, errors.get(name))}"
        for name, value in fit.params.items()
    )


def row_extent(row: Row, total: int) -> str:
    """Such as "from 11 up (607 values, a 250-fold range)"."""
    if row.n == 0:
        return row.why_nowhere
    facts = [] if row.n == total else [f"{row.n:,} values"]
    if row.is_power_law and row.decades >= 1:
        facts.append(fold_range(row))
    if row.xmin is None:
        text = "all values" if row.n == total else "all but the strays"
    elif row.n == total:
        text = f"all values, if cut off below {number(row.xmin)}"
    else:
        text = f"from {number(row.xmin)} up"
    return f"{text} ({', '.join(facts)})" if facts else text


def row_reservation(row: Row) -> str:
    doubts = [f"acts as the {row.turned_into.in_prose}"] if row.n and row.turned_into else []
    if row.caution:
        narrow = row.is_power_law and row.decades < 1
        doubts.append(f"means little: {row.caution if narrow else 'few values'}")
    return "; ".join(doubts) or ("" if row.settled else "borderline")


def fold_range(row: Row) -> str:
    """Such as "a 250-fold range"."""
    fold = significant(10**row.decades, 2)
    return (
        f"{'an' if fold.split(',')[0] in ('11', '18') or fold[0] == '8' else 'a'} {fold}-fold range"
    )
