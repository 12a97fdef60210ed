"""Tests of whether groups share one member of a family, or agree on one quantity.

If it does, every way of dealing is as likely as the one that was seen. So the test is exact for
any sizes, and stays so if the family is wrong; the family only says which differences to look for.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from surrogate_core.data import (
    FEWEST_VALUES,
    Grid,
    Intervals,
    Observations,
    Recording,
    Resolution,
    Window,
    censored,
    centred,
    design_effect,
    general_effect,
    in_series,
    rounding_of,
)
from surrogate_core.families import Family
from surrogate_core.fitting import Fit, FitSurface, Xmin, fit, fit_alike, grid_under
from surrogate_core.inference.intervals.uncertainty import Uncertainty
from surrogate_core.inference.pvalues import pvalue
from surrogate_core.runtime import Computation, Floats, InputError, Ints, Progress

_FEW = 200
"""Beyond this many values, those with like scores are dealt as one, so long data cost no more."""
_LIKE = 0.1
"""In standard deviations of a score. Rounding to it loses under a thousandth of its variance."""
_MOST_DEALT = 10**9 - 1
"""NumPy's limit."""


def pool(samples: list[Observations]) -> Observations:
    """The groups as one sample, with the rows in order. Groups that share their bins keep them."""
    rows = Intervals.joined(*(each.entries for each in samples))
    return Observations.of_rows(rows, np.concatenate([each.weights for each in samples]))


def rounded_alike(
    samples: Mapping[str, Observations], family: Family, resolution: Resolution, seed: int
) -> tuple[Mapping[str, Observations], Grid | None]:
    """The samples on the coarsest of their grids, and that grid if they had different ones.

    Otherwise the digits alone would tell the groups apart. A value is first spread over its own
    cell, so that those halfway between two coarser points go to either. Beside bins
    or censored values, its cell becomes one more interval instead.
    """
    grids = {name: grid_under(family, each, resolution) for name, each in samples.items()}
    roundings = {name: rounding_of(grid) for name, grid in grids.items()}
    if len(set(roundings.values())) == 1:
        return samples, None
    if any(each.intervals for each in samples.values()):
        return {name: _in_cells(each, grids[name]) for name, each in samples.items()}, None
    middle = np.median(np.concatenate([each.values for each in samples.values()]), keepdims=True)
    coarsest = max(filter(None, roundings.values()), key=lambda grid: float(grid.widths(middle)[0]))
    alike, rng = {}, np.random.default_rng(seed)
    for name, sample in samples.items():
        x, grid = sample.values, roundings[name]
        if grid is not None and grid != coarsest and sample.counts is None:
            x = rng.uniform(*grid.edges(x))
        alike[name] = Observations(coarsest.snap(x), sample.counts, ordered=sample.ordered)
        if alike[name].tally[0].size < FEWEST_VALUES:
            return samples, None  # On such different scales, digits matter little.
    return alike, coarsest


def _in_cells(sample: Observations, grid: Grid | None) -> Observations:
    if grid is None:
        return sample
    recording = Recording.of(grid)
    cells = recording.bounds(recording.rounded(sample.entries))
    return censored(*cells, sample.counts, ordered=sample.ordered)


@dataclass(frozen=True)
class Pooled:
    fit: Fit
    """Of all the groups as one sample. A cutoff chosen there is the same for every deal."""
    table: Ints
    """How often each group, as a row, has each of the tail's distinct values."""
    own: list[Window]
    """Each group's part of the tail, with its order if it is a series."""

    @classmethod
    def of(
        cls,
        samples: Mapping[str, Observations],
        family: Family,
        xmin: Xmin,
        xmax: float | None,
        resolution: Resolution,
    ) -> "Pooled":
        everyone = pool(list(samples.values()))
        fitted = fit(everyone, family, xmin, xmax=xmax, resolution=resolution)
        window, ends = (
            fitted.window,
            np.cumsum([0, *(each.values.size for each in samples.values())]),
        )
        if window.n > _MOST_DEALT:
            raise InputError("Groups can be compared on fewer than a billion values in all.")
        places = window.places_of(everyone)
        places, counts = np.maximum(places, 0), everyone.weights * (places >= 0)
        table = [
            np.bincount(places[start:stop], counts[start:stop], window.values.size)
            for start, stop in itertools.pairwise(ends)
        ]
        pairs = zip(samples.values(), table, strict=True)
        own = [in_series(window, each).with_counts(row.astype(float)) for each, row in pairs]
        return cls(fitted, np.array(table).astype(np.int64), own)

    def pvalue(
        self, deals: int, rng: Any, rows: tuple[int, ...] | None = None
    ) -> Computation[float]:
        """The permutation p-value for the groups in `rows`, by default all.

        Dealing destroys dependence within a group, so the data's statistic has it divided out.
        """
        table, fitted = self.table if rows is None else self.table[list(rows)], self.fit
        if rows is not None:
            fitted = fit_alike(fitted.window.with_counts(table.sum(axis=0)), fitted.family, fitted)
            table = table[:, table.any(axis=0)]
        own = self.own if rows is None else [self.own[row] for row in rows]
        by = _by_scores if fitted.family.regular else _by_refits
        table, measure, seen = by(fitted, table, own)
        generator, sizes, null = np.random.default_rng(rng), table.sum(axis=1), np.empty(deals)
        dealt, everything = np.empty_like(table), table.sum(axis=0)
        for deal in range(deals):
            if deal % 100 == 0:
                yield Progress(deal / deals)
            dealt[-1] = everything
            for row, size in enumerate(sizes[:-1]):
                dealt[row] = generator.multivariate_hypergeometric(dealt[-1], size)
                dealt[-1] -= dealt[row]
            null[deal] = measure(dealt)
        return pvalue(seen, null, "greater")


_Statistic = tuple[Ints, Callable[[Ints], float], float]
"""The table to deal, the statistic of a deal, and that of the data."""


def _mean_effect(effects: Sequence[Any], table: Ints) -> Any:
    """Return Rao and Scott's (1981) mean of the groups' design effects."""
    return 1 + np.average(np.subtract(effects, 1), axis=0, weights=table.sum() - table.sum(axis=1))


def _by_scores(fitted: Fit, table: Ints, own: Sequence[Window]) -> _Statistic:
    """Rao's score statistic, which approximates the likelihood ratio and needs no further fit.

    It adds up how hard each group pulls the common fit away, in units of what chance would do.
    Groups differ most often in position, then in spread, then in shape, so the pulls in those
    directions count 1, 1/2, 1/3. Equal weights would let a shift drown among further parameters.

    A censored value pulls less, so chance is then measured within each group. In long samples
    that keeps the level however each was censored, as Janssen and Mayer show for the log-rank test.
    """
    surface, counts = FitSurface(fitted.family, fitted.window, fitted), table.sum(axis=0)
    scores = np.zeros((1, counts.size))
    if surface.axes:
        scores = np.nan_to_num(surface.scores, posinf=0, neginf=0)
    if surface.axes and surface.window is not fitted.window:  # It was condensed.
        scores = np.array(
            [np.interp(fitted.window.values, surface.window.values, row) for row in scores]
        )
    weights = np.sqrt(counts)
    pulls = (scores - scores @ counts[:, None] / counts.sum()) * weights
    pulls /= np.linalg.norm(pulls, axis=1, keepdims=True) + 1e-300
    _, lengths, directions = np.linalg.svd(pulls, full_matrices=False)
    basis = directions[lengths > 1e-6]
    ranks = 2 * (np.cumsum(counts) - counts / 2) / counts.sum() - 1
    shapes = np.polynomial.legendre.legvander(ranks, len(basis))[:, 1:] * weights[:, None]
    ordered = basis.T @ np.linalg.qr(basis @ shapes)[0] if len(basis) else basis.T
    standard: Floats = ordered / weights[:, None] * np.sqrt(counts.sum())
    effects = [
        [design_effect(each, centred(each, column)) for column in standard[row > 0].T]
        if each.order
        else np.ones(len(basis))
        for each, row in zip(own, table, strict=True)
    ]
    if counts.size > _FEW:
        table, standard = _merged(table, standard)
    shares, sizes = 1 / np.arange(1, len(basis) + 1), table.sum(axis=1, keepdims=True)
    squares = standard**2 if fitted.window.is_censored else None

    def measure(dealt: Ints, shares: Floats = shares) -> float:
        # One value's worth of variance keeps a group with no spread finite.
        variances = sizes if squares is None else dealt @ squares + 1
        return float(((dealt @ standard) ** 2 / variances).sum(axis=0) @ shares)

    return table, measure, measure(table, shares / _mean_effect(effects, table))


def _merged(table: Ints, scores: Floats) -> tuple[Ints, Floats]:
    """The table and the scores, with entries of like score merged.

    Merging by position would put a censored value among exact ones.
    """
    steps = np.rint(scores / _LIKE)
    order = np.lexsort(steps.T) if steps.size else np.arange(len(steps))
    starts = np.flatnonzero(np.append(True, np.diff(steps[order], axis=0).any(axis=1)))
    totals = np.add.reduceat((scores * table.sum(axis=0)[:, None])[order], starts)
    merged = np.add.reduceat(table[:, order], starts, axis=1)
    return merged, totals / merged.sum(axis=0)[:, None]


def _by_refits(fitted: Fit, table: Ints, own: Sequence[Window]) -> _Statistic:
    """The likelihood ratio itself, for a family whose likelihood has no slopes at its peak."""

    def measure(dealt: Ints) -> float:
        tails = (fitted.window.with_counts(counts.astype(float)) for counts in dealt)
        try:
            return sum(fit_alike(window, fitted.family).log_likelihood for window in tails)
        except InputError:  # A group of equal values, whose likelihood has no bound.
            return np.inf

    seen, effect = measure(table), _mean_effect(list(map(general_effect, own)), table)
    common = fitted.log_likelihood
    return table, measure, seen if effect == 1 else common + (seen - common) / effect


_FARTHEST_Z = 1e3


def pvalue_of_common(groups: Sequence[Uncertainty], parameter: str) -> float:
    """The p-value for a common value, at which each group's z-value is standard normal.

    The least sum of their squares is then chi-squared, with one degree of freedom spent on the
    value. It is the likelihood ratio test, with each group's own correction for its size.
    """
    from scipy.optimize import minimize_scalar  # Slow to import.

    quantity = groups[0].quantity(parameter)
    estimates = np.array([group.estimate(quantity) for group in groups])
    line = groups[0].line(quantity)
    places = np.clip(line.place(estimates), *line.reach)

    def squares(place: float) -> float:
        value = float(line.restore(np.array([place]))[0])
        z_values = [group.averaged_z(quantity, value) for group in groups]
        return float((np.minimum(np.abs(z_values), _FARTHEST_Z) ** 2).sum())

    # A corrected z-value is 0 a little way from the estimate, so the search looks beyond those.
    margin = 1 / np.sqrt(min(group.fit.n for group in groups))
    bounds = float(places.min() - margin), float(places.max() + margin)
    precision = 0.01 / np.sqrt(sum(group.fit.n for group in groups))
    least = minimize_scalar(squares, bounds=bounds, method="bounded", options={"xatol": precision})
    return max(float(special.chdtrc(len(groups) - 1, least.fun)), 1e-300)
