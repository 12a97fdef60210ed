"""Constrained surrogates: exact tests of whether data follow a family of distributions."""

from typing import Any as _Any

from surrogate_core.data import binned, counted
from surrogate_core.diagnostics import convergence
from surrogate_core.families import (
    family,
    formula_family,
    mirrored,
    mixture,
    shifted,
    stretched,
    with_mass,
)
from surrogate_core.fitting import Fit, fit, select_xmin
from surrogate_core.inference import (
    combined_pvalue,
    compare_families,
    compare_groups,
    estimate,
    identify,
    interval,
    surrogate_test,
    surrogates,
)
from surrogate_core.reading import read_table, read_values
from surrogate_core.runtime import InputError, __version__
from surrogate_core.runtime import plot_with as _plot_with
from surrogate_core.studies import many_series, rejection_curve

__all__ = [
    "Fit",
    "InputError",
    "__version__",
    "binned",
    "combined_pvalue",
    "compare_families",
    "compare_groups",
    "convergence",
    "counted",
    "estimate",
    "family",
    "fit",
    "formula_family",
    "identify",
    "interval",
    "many_series",
    "mirrored",
    "mixture",
    "read_table",
    "read_values",
    "rejection_curve",
    "select_xmin",
    "shifted",
    "stretched",
    "surrogate_test",
    "surrogates",
    "with_mass",
]


def _plot(result: object, **options: _Any) -> _Any:
    from surrogate_core.charts.results import plot  # Only a figure needs Plotly.

    return plot(result, **options)


_plot_with(_plot)
