"""Rejection curves as sentences and as a table."""

from collections.abc import Sequence

import pandas as pd

from pages.session.text import number
from surrogate_core.inference import get_statistic
from surrogate_core.studies import ENOUGH_POWER, RejectionCurve


def sentence(curve: RejectionCurve, n: int) -> str:
    """In Markdown, for a tail of n values."""
    lead = f"**{get_statistic(curve.statistic).label}, {curve.method}:**"
    if not curve.informative:
        return f"{lead} these surrogates all share the data's value, so there is no curve."
    enough, often = curve.enough, f"at least {ENOUGH_POWER:.0%} of the time"
    if enough is None:
        return (
            f"{lead} no size up to {curve.sizes[-1]:,} values is enough to rule the family out "
            f"reliably. The highest rate is {curve.rate.max():.0%}."
        )
    if enough == curve.sizes[0]:
        return f"{lead} even {curve.sizes[0]:,} values rule the family out {often}."
    rough = number(min(float(f"{enough:.2g}"), n))
    caution = " That is most of your values, so take it as a rough guide." * (enough > n / 2)
    return (
        f"{lead} about {rough} values are enough to see this misfit; from there on the family is "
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
