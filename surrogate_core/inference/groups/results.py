"""What a comparison of groups returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from surrogate_core.families import Family
from surrogate_core.fitting import Fit
from surrogate_core.inference.intervals.uncertainty import Interval
from surrogate_core.inference.pvalues import rejects
from surrogate_core.runtime import (
    Caveat,
    Result,
    worded,
)

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class GroupComparison(Result):
    """Whether groups differ under a family. `to_frame()` gives a line for each group.

    Attributes
    ----------
    summary : str
        The answer in words.
    pvalue : float
        Small if the groups differ.
    exact : bool
        Whether that p-value holds at any sizes. With censored values it never quite does.
    parameter : str or None
        The one that was compared; None if the whole distributions were.
    names : tuple of str
    fits : tuple of Fit
        Each group's own, in the order of `names`.
    intervals : tuple of dict of str to Interval
        For each group, the 95% interval of each fitted parameter.
    pooled : Fit or None
        The one member that fits all the groups best, if whole distributions were compared.
    pairs : dict of (str, str) to float
        The p-value of each pair, allowing for the number of pairs.
    family_pvalues : tuple of float
        Of the family within each group, allowing for the number of groups; NaN where it could
        not be tested, or the test cannot tell.
    different : tuple of (str, str)
    ruled_out : tuple of str
        The pairs, and the groups, whose p-value is at most `alpha`.
    alpha : float
    notes : tuple of str
        What each group is worth, where its neighbouring values resemble each other.
    warnings : tuple of str
        Why the p-value is not exact: unlike rounding or bins.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> x = sc.family("gamma").example(200, rng=1)
    >>> sc.compare_groups({"a": x[:100], "b": 2 * x[100:]}, "gamma", rng=1).different
    (('a', 'b'),)
    """

    family: Family
    pvalue: float
    exact: bool
    parameter: str | None
    names: tuple[str, ...]
    fits: tuple[Fit, ...]
    intervals: tuple[dict[str, Interval], ...]
    pooled: Fit | None
    pairs: dict[tuple[str, str], float]
    family_pvalues: tuple[float, ...]
    alpha: float
    caveats: tuple[Caveat, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(worded(self, "worth").splitlines())

    @property
    def differ(self) -> bool:
        return rejects(self.pvalue, self.alpha)

    @property
    def different(self) -> tuple[tuple[str, str], ...]:
        return tuple(pair for pair, p in self.pairs.items() if rejects(p, self.alpha))

    @property
    def ruled_out(self) -> tuple[str, ...]:
        pairs = zip(self.names, self.family_pvalues, strict=True)
        return tuple(name for name, p in pairs if rejects(p, self.alpha))

    @property
    def summary(self) -> str:
        return worded(self)

    def to_frame(self) -> "pd.DataFrame":
        """One line for each group, with each parameter's estimate and the ends of its interval."""
        import pandas as pd

        return pd.DataFrame(
            {"group": name, "n": fit.n, "xmin": fit.xmin, "family_pvalue": p}
            | {
                f"{parameter}{suffix}": getattr(found, field)
                for parameter, found in intervals.items()
                for suffix, field in (("", "estimate"), ("_low", "low"), ("_high", "high"))
            }
            for name, fit, p, intervals in zip(
                self.names, self.fits, self.family_pvalues, self.intervals, strict=True
            )
        )
