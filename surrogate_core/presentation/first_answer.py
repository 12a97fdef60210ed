"""The first answer in words."""

from surrogate_core.fitting import Fit
from surrogate_core.inference import Identification, Row, fold_range
from surrogate_core.runtime import listed, number, to_its_error

ROUGH = (
    "These p-values are for the overall fit (Zhang's A), and each test stops once its verdict is "
    "plain. Another statistic, such as the KS distance, gives another p-value."
)


def further(found: Identification) -> list[str]:
    """What there is to say beyond the summary."""
    gaussian = [f"Are the values Gaussian? {found.gaussian}"] * bool(found.gaussian)
    return [*found.notes, *gaussian]


def standing(found: Identification) -> list[dict[str, str]]:
    """The families that pass on some range, in words."""
    return [
        {
            "Family": row.label,
            "Not ruled out on": "; ".join(
                filter(None, [row_extent(row, found.n), row_reservation(row)])
            ),
            "p-value": number(row.pvalue, 2),
            "Fit": parameters_in_words(row.fit)
            + (f" (of the {row.fit.limit_family.in_prose})" if row.fit.limit_family else ""),
        }
        for row in found.rows
        if row.n and row.fit
    ]


def others(found: Identification) -> list[str]:
    """A sentence on the families that pass nowhere, and one on those that had no test."""
    names: dict[str, list[str]] = {}
    for row in found.rows:
        if not row.n:
            names.setdefault(row_extent(row, found.n), []).append(row.kind.in_prose)
    return [f"{extent.capitalize()}: the {listed(each)}." for extent, each in names.items()]


def method(found: Identification) -> str:
    strays = (
        f"The description and the ranges leave out {len(found.strays):,} of the {found.n:,} values "
        "as outliers, since that gave a better score. "
    ) * bool(found.strays)
    return (
        f"For the description, {len(found.ranking)} fits were ranked by BIC less twice the log of "
        "a prior weight that favours everyday families. The best was taken, unless it was plainly "
        f"ruled out and another within 10 of its score plainly passed. {strays}"
        f"To find its range, each of {len(found.rows)} families was fitted by maximum likelihood "
        "and tested on all N values, and then on the largest N/√2, N/2 and so on, until it was "
        f"not ruled out at a level of {found.alpha:g}. Each test ranked Zhang's Z_A among "
        "constrained surrogates (Moore and Altmann), or typical ones for an irregular fit and "
        "where they are quicker for counts, and stopped once its verdict was plain."
    )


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
