"""What each result's `plot()` draws."""

from functools import singledispatch
from typing import Any

import plotly.graph_objects as go

from surrogate_core.fitting import Fit
from surrogate_core.inference import Identification, SurrogateTest
from surrogate_core.presentation.charts import fits, nulls, studies, style
from surrogate_core.runtime import InputError, one_of, significance_level
from surrogate_core.studies import RejectionCurve

_KINDS = {
    "survival": fits.SURVIVAL,
    "histogram": fits.DENSITY,
    "qq": fits.QUANTILES,
    "probability": fits.PAPER,
}


def plot(result: object, **options: Any) -> go.Figure:
    figure = _figure(result, **options)
    style.tick_decades(figure)
    return figure


@singledispatch
def _figure(result: object, **options: Any) -> go.Figure:
    raise TypeError(f"A {type(result).__name__} has no figure.")


@_figure.register
def _of_fit(fit: Fit, kind: str | None, label: str) -> go.Figure:
    sample = fit.data
    view = fits.best_view(sample, [fit])
    if kind is not None:
        view = fits.usual_view(_KINDS[one_of(kind, "kind", _KINDS)], sample, [fit])
    return view.chart(view.points(sample, [fit]), [fit], style.Name(str(label)))


@_figure.register
def _of_test(test: SurrogateTest, alpha: float) -> go.Figure:
    figure = nulls.statistic_chart(test, significance_level(alpha))
    if figure is None:
        raise InputError(
            f"There is nothing to draw: {test.label} takes no range of values in these "
            "surrogates. Choose another statistic."
        )
    return figure


@_figure.register
def _of_identification(found: Identification, label: str) -> go.Figure:
    figure = fits.answer_chart(found, style.Name(str(label)))
    if figure is None:
        raise InputError(f"There is no fit to draw. {found.summary}")
    return figure


@_figure.register
def _of_curve(curve: RejectionCurve) -> go.Figure:
    return studies.rejection_chart([curve], curve.sizes.tolist(), curve.n)
