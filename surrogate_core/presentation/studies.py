"""Rejection curves as sentences and as a table."""

from collections.abc import Sequence

import pandas as pd

from surrogate_core.inference import get_statistic
from surrogate_core.runtime import number
from surrogate_core.studies import ENOUGH_POWER, RejectionCurve


def findings(curves: Sequence[RejectionCurve], n: int) -> str:
    """A Markdown list, for a tail of n values. The curves that stay low share the last item."""
    several_kinds = len({curve.method for curve in curves}) > 1

    def name(curve: RejectionCurve) -> str:
        return get_statistic(curve.statistic).label + f" ({curve.method})" * several_kinds

    items, low = [], []
    for curve in curves:
        if finding := _finding(curve, n):
            items.append(f"**{name(curve)}:** {finding}")
        else:
            low.append(curve)
    if low:
        items.append(
            f"**{', '.join(map(name, low))}:** even {low[0].sizes[-1]:,} values do not rule the "
            "family out reliably. It is ruled out in at most "
            f"{max(curve.rate.max() for curve in low):.0%} of the subsamples of any size."
        )
    return "\n".join(f"- {item}" for item in items)


def _finding(curve: RejectionCurve, n: int) -> str | None:
    if not curve.informative:
        return (
            "cannot tell, so there is no curve. The surrogates share the data's value, "
            "or the test overlooks a far value, or its chain is too short."
        )
    enough, often = curve.enough, f"at least {ENOUGH_POWER:.0%} of the time"
    if enough is None:
        return None
    if enough == curve.sizes[0]:
        return f"even {curve.sizes[0]:,} values rule the family out {often}."
    rough = number(min(float(f"{enough:.2g}"), n))
    caution = " That is most of your values, so take it as a rough guide." * (enough > n / 2)
    return (
        f"about {rough} values are enough to see this misfit; from there on the family is "
        f"ruled out {often}.{caution}"
    )


def table(curves: Sequence[RejectionCurve]) -> pd.DataFrame:
    return pd.concat(
        pd.DataFrame(
            {
                "Statistic": get_statistic(curve.statistic).label,
                "Surrogates": curve.method,
                "Values": curve.sizes,
                "Rejection rate": curve.rate,
                "95% band, low": curve.low,
                "95% band, high": curve.high,
            }
        )
        for curve in curves
    )
