"""What a fit and a cutoff search return, with the standard errors of a compiled fit."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from surrogate_core.data import (
    FEWEST_VALUES,
    Finding,
    Intervals,
    Observations,
    Recorded,
    Resolution,
    Window,
    general_effect,
)
from surrogate_core.families import (
    REAL,
    Axis,
    Distribution,
    ExcessDistribution,
    Family,
    Scope,
    code_for,
)
from surrogate_core.fitting.likelihood import Surface, Transform
from surrogate_core.fitting.newton import peak_at
from surrogate_core.runtime import (
    Caveat,
    Floats,
    Result,
    lazy,
    plotted,
    printed,
)

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


@dataclass(frozen=True, repr=False)
class Cutoff:
    """The cutoff at which a family fits best. As the `xmin` of a test, its choice is allowed for.

    Attributes
    ----------
    xmin : float
        On rounded data a cell edge, and for a whole-number family the first whole number.
    n : int
        The number of values from there up.
    ks : float
        The Kolmogorov-Smirnov distance between them and their fit.
    family : Family
    min_tail : int
        The fewest values that a candidate had to leave.
    exhaustive : bool
        False if only `candidates` of the possible cutoffs were tried.
    candidates : int
    first_recorded : float or None
        On rounded data, the smallest value that it keeps.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> cutoff = sc.select_xmin(sc.family("powerlaw").example(500, rng=1), "powerlaw")
    >>> cutoff.exhaustive, cutoff.n >= 50
    (True, True)
    """

    xmin: float
    n: int
    ks: float
    family: Family
    min_tail: int
    exhaustive: bool
    candidates: int = 0
    first_recorded: float | None = field(default=None, compare=False)

    @property
    def stated(self) -> float:
        """The same cutoff as a reader would give it: 75,000 for the cell edge 74,999.5."""
        return self.xmin if self.first_recorded is None else self.first_recorded

    __repr__ = printed


Xmin: TypeAlias = float | Literal["auto"] | Cutoff | None


class Held(NamedTuple):
    """The recorded values that are masses, and how many of the data lie on each."""

    cells: Intervals
    counts: Floats

    @property
    def points(self) -> Floats:
        return self.cells.values

    def added_to(self, rows: Recorded, window: Window) -> Recorded:
        def with_held(others: Any, own: Any) -> Any:
            held = np.repeat(own, self.counts.astype(np.int64)).astype(others.dtype)
            return np.hstack([others, np.broadcast_to(held, (len(others), held.size))])

        outcomes = rows.outcomes
        if outcomes is not None:
            outcomes = with_held(outcomes, self.cells.places_in(window.recording.bins))
        return Recorded(with_held(rows.values, self.points), outcomes)


@dataclass(frozen=True, repr=False)
class Fit(Result):
    """The maximum-likelihood member of a family.

    Attributes
    ----------
    family : Family
    params : dict of str to float
    standard_errors : dict of str to float
        From the curvature of the likelihood, with the cutoff taken as given. NaN on an edge. They
        allow for sampling weights and for dependence between neighbours.
    limit : str or None
        The name of the family that this one turns into, if that fits best. `params` and
        `distribution` are then that family's.
    xmin : float or None
        The cutoff: on rounded data a cell edge, and for a whole-number family a whole number.
        With no cutoff it is None, unless the family had to start at the smallest value.
    n : int
        The number of values fitted.
    effective_size : float
        What they are worth, which under sampling weights is less than `n`.
    ks : float
        The Kolmogorov-Smirnov distance between them and the fit.
    log_likelihood : float
        Of the interval for a rounded, binned or censored value, and else of the density.
    distribution : Distribution
    cutoff : Cutoff or None
        The search that chose xmin, if one did.
    warnings : tuple of str
        What a reader must know to use `params`.

    Examples
    --------
    >>> import surrogate_core as sc
    >>> fit = sc.fit([1.0, 2.0, 3.0, 6.0], "exponential", resolution=0)
    >>> round(fit.params["rate"], 4), fit.xmin, fit.n
    (0.3333, None, 4)
    """

    family: Family
    params: dict[str, float]
    limit_family: Family | None
    n: int
    ks: float
    distribution: Distribution
    window: Window
    cutoff: Cutoff | None = None
    caveats: tuple[Caveat, ...] = ()
    errors_found: dict[str, float] | None = field(default=None, compare=False)
    """The standard errors, where the search for the fit gave them for free."""
    at_edge: tuple[str, ...] = ()
    """The parameters that ran to an extreme where the family turns into none with a name."""
    smooth: bool = True
    """Whether the likelihood has a rounded peak here, and not a corner."""
    sample: Observations | None = field(default=None, compare=False)
    """All the data, where the fit was made from them and not from a bare tail."""
    resolution: Resolution = field(default=0, compare=False)
    """As it was asked for. It is 0 where there is nothing, or nothing more, to allow for."""
    findings: tuple[Finding, ...] = field(default=(), compare=False)
    """The piles and heaps that it allows for, if it was made for a verdict."""
    rest: "Fit | None" = field(default=None, compare=False)
    """For a family with masses: the fit of the values that lie on none."""
    held: Held | None = field(default=None, compare=False)

    @property
    def moving(self) -> "Fit":
        """The fit of the values that differ from one surrogate to another."""
        return self.rest or self

    @property
    def data(self) -> Observations:
        return self.sample or self.window.observations

    @property
    def effective_size(self) -> float:
        return self.window.effective_size

    @property
    def limit(self) -> str | None:
        return self.limit_family.name if self.limit_family else None

    @property
    def is_interior(self) -> bool:
        """Whether it is a smooth peak, away from every edge of the family."""
        return self.smooth and not (self.limit or self.at_edge)

    @property
    def xmin(self) -> float | None:
        if self.window.start == "support":
            return None
        return self.window.xmin + 0.5 if self.family.whole_numbers else self.window.xmin

    @property
    def n_parameters(self) -> int:
        """How many numbers were taken from the data, a start at the smallest value included."""
        return self.family.n_fitted + (self.moving.window.start == "data")

    @lazy
    def log_likelihood(self) -> float:
        masses = self.distribution.log_masses(self.window)
        return float((self.window.counts * masses).sum())

    @lazy
    def standard_errors(self) -> dict[str, float]:
        if isinstance(self.distribution, ExcessDistribution):
            return compiled_errors(self.distribution, self.window)
        return dict(self.errors_found or {})

    def plot(self, kind: str | None = None, *, label: str = "Value") -> "Figure":
        """The data with this fit drawn over them, as on the Fit page.

        Parameters
        ----------
        kind : {"survival", "histogram", "qq", "probability"}, optional
            By default a survival curve on log axes for a long tail, and else a histogram.
        label : str
            The name of the values, for the axis.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> import surrogate_core as sc
        >>> figure = sc.fit(sc.family("gamma").example(200, rng=1), "gamma").plot(label="Wait")
        >>> figure.layout.xaxis.title.text
        'Wait'
        """
        return plotted(self, kind=kind, label=label)

    def as_code(self, tool: str) -> str:
        """Text to paste into another tool, for shares below a value, percentiles and draws.

        Any cutoff, mass or mixture is built in. Where the tool has no closed form, the text holds
        a table and says how accurate that is. Like `distribution`, it describes only the values
        within the cutoffs, and says so.

        Parameters
        ----------
        tool : {"scipy", "r", "excel"}
            The first defines `distribution`; the second `share_below`, `percentile` and `draw`.
            The third gives cells, parted by tabs, to paste at A1.

        Returns
        -------
        str

        Examples
        --------
        >>> import surrogate_core as sc
        >>> fit = sc.fit([1.0, 2.0, 3.0, 6.0], "exponential", resolution=0)
        >>> fit.as_code("scipy").splitlines()[3]
        'distribution = stats.expon(loc=0, scale=3)'
        """
        total, scope = self.data.size, Scope()
        if self.n < total:
            scope = Scope(
                f"It describes only the {self.n:,} of {total:,} values within the cutoffs, so its "
                "shares, percentiles and draws are not those of all the values.",
                "(within the cutoffs only)",
            )
        return code_for(self.distribution, tool, scope)

    def to_frame(self) -> "pd.DataFrame":
        """One line for each parameter, with its estimate and standard error."""
        import pandas as pd

        errors = self.standard_errors
        return pd.DataFrame(
            [(name, value, errors.get(name, math.nan)) for name, value in self.params.items()],
            columns=["parameter", "estimate", "standard_error"],
        )


_STAND_INS = 4000


def compiled_errors(fitted: ExcessDistribution, window: Window) -> dict[str, float]:
    """Each fitted parameter's standard error, given the cutoff; NaN where there is none."""
    family, exceedance, few = fitted.family, fitted.exceedance, window.condensed(_STAND_INS)
    size = max(round(window.effective_size / general_effect(window)), FEWEST_VALUES)
    if (edge_errors := family.edge_errors(exceedance, size)) is not None:
        return dict(edge_errors)
    params, limit = fitted.describe()
    names = [name for name in params if limit or name not in family.known]

    def members(thetas: Floats) -> list[ExcessDistribution]:
        return [
            fitted.having(rate=rate, curvature=curvature) for rate, curvature in thetas.tolist()
        ]

    def terms(thetas: Floats) -> Floats:
        return np.array([each.log_masses(few) for each in members(thetas)])

    def likelihood(thetas: Floats) -> Floats:
        return np.asarray(terms(thetas) @ few.counts / few.total)

    def reported(thetas: Floats) -> Floats:
        return np.array([[each.params.get(k, np.nan) for k in names] for each in members(thetas)])

    mean_excess = few.counts @ fitted.coordinate.excess(few.values, window.xmin) / few.total
    axes = {0: Axis(REAL, exceedance.rate, abs(exceedance.rate) + 1 / float(mean_excess))}
    if exceedance.curvature:
        axes[1] = Axis(REAL, exceedance.curvature, exceedance.curvature)
    surface = Surface(
        likelihood, Transform(np.array([exceedance.rate, exceedance.curvature]), axes)
    )
    with np.errstate(all="ignore"):
        peak = peak_at(surface, surface.transform.zero)
        if not peak.converged or (exceedance.rate == 0 and limit):
            return dict.fromkeys(names, np.nan)
        errors = surface.standard_errors(peak, few, terms, peak.curvatures > 0, reported)
    return dict(zip(names, errors.tolist(), strict=True))
