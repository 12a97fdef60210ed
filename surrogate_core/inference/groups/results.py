"""What a comparison of groups returns, and how it reads."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from surrogate_core.families import Family, as_stated
from surrogate_core.fitting import Fit
from surrogate_core.inference.intervals.uncertainty import Interval
from surrogate_core.inference.pvalues import rejects
from surrogate_core.runtime import digits_to_tell_apart, listed, noted, number

if TYPE_CHECKING:
    import pandas as pd

_MOST_PAIRS_NAMED = 4


@dataclass(frozen=True, repr=False)
class GroupComparison:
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
    warnings : tuple of str
        Why the p-value is not exact: unlike rounding or bins, or dependence within a group.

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
    warnings: tuple[str, ...] = ()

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
        return " ".join(filter(None, [self.doubt(), self.verdict()]))

    def doubt(self) -> str:
        """For which groups the family is ruled out, if any."""
        if not self.ruled_out:
            return ""
        who = listed(list(self.ruled_out))
        who = "every group" if len(self.ruled_out) == len(self.names) else who
        standing = (
            "A difference that is found is still real, but one may be missed."
            if self.exact
            else "The comparison below may mislead."
        )
        return (
            f"The {self.family.in_prose} is ruled out for {who}, so its curve and intervals are "
            f"doubtful there. {standing}"
        )

    def verdict(self) -> str:
        count, family = len(self.names), self.family.in_prose
        everyone = "both groups" if count == 2 else f"all {count} groups"
        p = "p < 0.0001" if self.pvalue < 1e-4 else f"p = {self.pvalue:.2g}"
        where = ""
        if self.pooled and (window := self.pooled.window).start == "cutoff":
            where = f" from {number(as_stated(window.xmin, window.grid))} up"
        cut = any(fit.xmin is not None for fit in self.fits)
        name = self.family.words.parameter(self.parameter or "distribution", cut=cut)
        what = f"{family} {name}"
        if not self.differ:
            return (
                f"No difference was found: one {what} could serve {everyone}{where} ({p}). That "
                "does not show that they are the same."
            )
        found = f"The groups differ: no one {what} serves {everyone}{where} ({p})."
        found += f" {self._direction(name)}"
        if count == 2:
            return found
        alike = [pair for pair in self.pairs if pair not in self.different]
        if not self.different or not alike:
            return f"{found} {'No single pair stands out.' if alike else 'Every pair differs.'}"
        few = min(self.different, tuple(alike), key=len)
        if len(few) > _MOST_PAIRS_NAMED:
            return f"{found} Of the {len(self.pairs)} pairs, {len(self.different)} differ."
        named = "; ".join(f"{a} and {b}" for a, b in few)
        if few == self.different:
            return f"{found} A difference shows between {named}."
        return f"{found} A difference shows in every pair but {named}."

    def _direction(self, parameter: str) -> str:
        """Which group is larger, by the compared parameter or else by the fitted medians."""
        if self.parameter:
            sizes = [each[self.parameter].estimate for each in self.intervals]
            return f"The {parameter} is {self._extremes(sizes)}."
        quartiles = np.array([fit.distribution.ppf([0.25, 0.5, 0.75]) for fit in self.fits])
        medians = quartiles[:, 1]
        gaps = quartiles[medians.argmax()] - quartiles[medians.argmin()]
        if (gaps >= 0).all() and gaps[1] > 0:
            return f"The typical value (the fitted median) is {self._extremes(medians.tolist())}."
        widths = quartiles[:, 2] - quartiles[:, 0]
        if np.ptp(widths) > 0:
            return f"The spread of the middle half is {self._extremes(widths.tolist())}."
        means = [float(np.average(f.window.values, weights=f.window.counts)) for f in self.fits]
        return f"The mean is {self._extremes(means)}."

    def _extremes(self, sizes: list[float]) -> str:
        digits = digits_to_tell_apart(min(sizes), max(sizes), 1)
        high, low = (
            f"{self.names[place]} ({number(sizes[place], max(digits, 3))})"
            for place in (int(np.argmax(sizes)), int(np.argmin(sizes)))
        )
        if len(sizes) == 2:
            return f"larger for {high} than for {low}"
        return f"largest for {high} and smallest for {low}"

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

    def __repr__(self) -> str:
        width, lines = max(map(len, self.names)), [self.summary, ""]
        for name, fit, intervals in zip(self.names, self.fits, self.intervals, strict=True):
            cells = [f"n = {fit.n}", *([] if fit.xmin is None else [f"xmin = {number(fit.xmin)}"])]
            cells += [
                f"{key} = {number(each.estimate)} ({number(each.low)} to {number(each.high)})"
                for key, each in intervals.items()
            ]
            lines.append(f"{name:<{width}}  {', '.join(cells)}")
        return "\n".join([*lines, *noted(self.warnings)])
